"""The audit trail as a list, and each event's page."""

from collections.abc import Sequence
from datetime import time
from typing import Any

import django_filters
from django import forms
from django.apps import apps
from django.db.models import Q, QuerySet
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from dcv.access import AUDITORS, Channel, Kind, Role, who
from dcv.actions import describe
from dcv.actions.base import ACTIONS
from dcv.audit import timeline
from dcv.audit.differences import differences
from dcv.audit.models import Event, Outcome
from dcv.audit.trail import EVENTS
from dcv.fields import Choice, Date, Moment, Number, Status, Text
from dcv.portal.filters import Filters, since, until
from dcv.portal.home import Panel
from dcv.portal.listing import LISTINGS, Column, Listing, register

TOPICS = [
    ("session", _("Sign-ins")),
    ("user", _("Users")),
    ("credential", _("Machine credentials")),
    ("account", _("Accounts")),
    ("trade", _("Trades sent by systems")),
    ("transfer", _("Free transfers")),
    ("order", _("Orders")),
    ("offer", _("Offers")),
    ("deal", _("Deals")),
    ("compensation", _("Compensations")),
    ("ccp", _("Clearing house")),
    ("saving", _("Liquidity saving")),
    ("operation", _("Repos and loans")),
    ("lending", _("Securities lending")),
    ("margin", pgettext_lazy("posted", "Margin")),
    ("pledge", _("Pledges")),
    ("measure", _("Measures")),
    ("insolvency", _("Insolvency measures")),
    ("breach", _("Breach cases")),
    ("attachment", _("Documents")),
    ("payment", _("Payments")),
    ("price", _("Prices")),
    ("cash", _("Cash")),
    ("security", _("Issues")),
    ("depositor", _("Depositors")),
    ("day", _("Business days")),
    ("contingency", _("Contingencies")),
    ("crisis", _("Crises")),
    ("review", _("Reviews")),
    ("certificate", _("Certificates")),
    ("invoice", _("Invoices")),
    ("complaint", _("Complaints")),
    ("message", _("ISO 20022 messages")),
    ("import", _("Spreadsheets")),
    ("list", _("Exports")),
]


def action_choices() -> list[tuple[str, str]]:
    """Many share a title, such as "Attach a document", so each is shown with its name."""
    return sorted(((name, f"{action.title} ({name})") for name, action in ACTIONS.items()), key=lambda pair: pair[1])


def kind_choices() -> list[tuple[str, str]]:
    lists = (listing for name, listing in LISTINGS.items() if name == getattr(listing.model, "resource", ""))
    return sorted(((listing.name, str(listing.title)) for listing in lists), key=lambda pair: pair[1])


def by_hour(label: StrOrPromise) -> django_filters.TimeFilter:
    widget = forms.TimeInput(attrs={"type": "time"})
    return django_filters.TimeFilter(label=label, widget=widget, method="by_hours")


class EventFilters(Filters):
    outcome = django_filters.ChoiceFilter(label=_("Outcome"), choices=Outcome.choices)
    topic = django_filters.ChoiceFilter("name", "startswith", label=_("Topic"), choices=TOPICS)
    who = django_filters.CharFilter(label=_("Who"), method="by_person")
    entity = django_filters.CharFilter(label=_("Entity"), method="by_entity")
    action = django_filters.ChoiceFilter("name", label=_("Action"), choices=action_choices)
    kind = django_filters.ChoiceFilter("subject_resource", label=_("Kind of object"), choices=kind_choices)
    object = django_filters.CharFilter("subject_key", label=_("Object"))
    start = since("at")
    end = until("at")
    after = by_hour(_("From the hour"))
    before = by_hour(_("Until the hour"))

    def by_hours(self, events: QuerySet[Event], name: str, value: time) -> QuerySet[Event]:
        """From 22:00 until 06:00 runs over midnight."""
        after, before = (
            self.form.cleaned_data.get("after") or time.min,
            self.form.cleaned_data.get("before") or time.max,
        )
        late, early = Q(at__time__gte=after), Q(at__time__lte=before)
        return events.filter(late & early if after <= before else late | early)

    def by_entity(self, events: QuerySet[Event], name: str, code: str) -> QuerySet[Event]:
        """Done by it or for it. Anyone but an overseer can ask only about their own."""
        entities = apps.get_model("depositors.Entity").objects.filter(code=code.upper())
        found = (entities if self.actor.oversees else entities.filter(pk=self.actor.entity_id)).first()
        return events.filter(Q(actor_entity=found) | Q(entities__contains=[found.pk])) if found else events.none()

    def by_person(self, events: QuerySet[Event], name: str, value: str) -> QuerySet[Event]:
        # Searching must not reveal the names that the list hides.
        own = events if self.actor.oversees else events.filter(actor_entity_id=self.actor.entity_id)
        return own.filter(actor_name__icontains=value)


@register
class Trail(Listing):
    name = "audit"
    title = _("Audit trail")
    singular = _("Event")
    icon = "history"
    who = AUDITORS | who(Kind, [Role.MACHINE])
    model = Event
    filters = EventFilters
    search = ("=subject_key", "=name", "~data")
    search_hint = _("Number, code or any value")
    live = True
    empty = _("Nothing has happened yet.")
    template = "dcv/event.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("at", Moment(_("When")), sort="id"),
        Column("business_date", Date(_("Business date")), page=False),
        Column("who", Text(_("Who")), "line.who"),
        Column("role", Choice(_("Role"), Role), page=False),
        Column("for_whom", Text(_("For whom"))),
        Column("name", Text(_("Action")), page=False),
        Column("description", Text(_("What")), "line.sentence", wrap=True, note="line.why"),
        Column("outcome", Status(_("Outcome"), Outcome)),
        Column("refusal_code", Text(_("Refusal code")), page=False),
        Column("refusal", Text(_("Why it was refused")), "line.why", page=False),
        Column("changes", Text(_("Changes")), page=False),
        Column("channel", Choice(_("Channel"), Channel), page=False),
        Column("address", Text(_("Address")), "line.address", page=False),
        Column("request", Number(_("Request")), "request_id", page=False),
        Column("subject_resource", Text(_("Kind of object")), page=False),
        Column("subject_key", Text(_("Object")), page=False),
    )

    def rows(self) -> QuerySet[Event]:
        return timeline.visible(self.actor)

    def matching(self, text: str) -> Q:
        is_number = text.isascii() and text.isdigit() and len(text) < 19
        return super().matching(text) | (Q(request_id=int(text)) if is_number else Q()) | self.by_words(text)

    def by_words(self, text: str) -> Q:
        """Each word is in the event's sentence as this reader sees it, or among its values."""
        sentences = {
            name: slugify(str(each)) for name, each in (EVENTS | {n: a.sentence for n, a in ACTIONS.items()}).items()
        }
        match = Q()
        for word in text.split():
            names = [name for name, sentence in sentences.items() if slugify(word) and slugify(word) in sentence]
            match &= Q(name__in=names) | Q(subject_key=word.upper()) | Q(data__icontains=word)
        return match

    def prepare(self, rows: Sequence[Any]) -> None:
        entities = apps.get_model("depositors.Entity").objects.all()
        if not self.actor.oversees:
            entities = entities.filter(pk=self.actor.entity_id)
        codes = dict(entities.values_list("id", "code"))
        for row in rows:
            row.line = timeline.Line(row, self.actor)
            row.for_whom = ", ".join(codes[pk] for pk in row.entities if pk in codes)

    def get_changes(self, row: Event) -> str:
        return "; ".join(
            f"{label}: {before} → {after}"
            for label, before, after in differences(row.subject_resource, row.before, row.after)
        )

    def context(self, row: Event) -> dict[str, Any]:
        return {
            "facts": describe.facts(row.name, row.data, self.actor) if row.name in ACTIONS else [],
            "changes": differences(row.subject_resource, row.before, row.after),
        }


REFUSALS = Panel(AUDITORS, _("Latest refusals"), "audit", "outcome=refused", empty=_("Nothing was refused."), most=5)
LATEST = Panel(AUDITORS, _("Latest events"), "audit", empty=Trail.empty, most=15)
