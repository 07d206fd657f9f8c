"""The audit trail as a list, and each event's page."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import django_filters
from django.apps import apps
from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.access import AUDITORS, Channel, Kind, Role, who
from dcv.actions import describe
from dcv.actions.base import ACTIONS
from dcv.audit import timeline
from dcv.audit.models import Event, Outcome
from dcv.fields import Choice, Date, Flag, Moment, Number, Status, Text
from dcv.phrases import Phrase
from dcv.portal.filters import Filters, since, until
from dcv.portal.home import Panel
from dcv.portal.listing import LISTINGS, Column, Listing, register

TOPICS = [
    ("session", _("Sign-ins")),
    ("user", _("Users")),
    ("credential", _("Machine credentials")),
    ("account", _("Accounts")),
    ("trade", _("Trades")),
    ("transfer", _("Free transfers")),
    ("order", _("Orders")),
    ("cash", _("Cash")),
    ("security", _("Issues")),
    ("depositor", _("Depositors")),
    ("day", _("Business days")),
    ("list", _("Exports")),
]


class EventFilters(Filters):
    outcome = django_filters.ChoiceFilter(label=_("Outcome"), choices=Outcome.choices)
    topic = django_filters.ChoiceFilter("name", "startswith", label=_("Topic"), choices=TOPICS)
    who = django_filters.CharFilter(label=_("Who"), method="by_person")
    start = since("at")
    end = until("at")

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
    search = ("=subject_key", "=request__reference", "=name")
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

    def prepare(self, rows: Sequence[Any]) -> None:
        entities = apps.get_model("depositors.Entity").objects.all()
        if not self.actor.oversees:
            entities = entities.filter(pk=self.actor.entity_id)
        codes = dict(entities.values_list("id", "code"))
        for row in rows:
            row.line = timeline.Line(row, self.actor)
            row.for_whom = ", ".join(codes[pk] for pk in row.entities if pk in codes)

    def get_changes(self, row: Event) -> str:
        return "; ".join(f"{label}: {before} → {after}" for label, before, after in changes(row))

    def context(self, row: Event) -> dict[str, Any]:
        return {
            "facts": describe.facts(row.name, row.data, self.actor) if row.name in ACTIONS else [],
            "changes": changes(row),
        }


def changes(event: Event) -> list[tuple[str, str, str]]:
    """Each changed value with its label, before and after, in the reader's language."""
    listing = LISTINGS.get(event.subject_resource or "requests")
    found = []
    for name in {**event.before, **event.after}:
        try:
            field = listing.model._meta.get_field(name) if listing else None
        except FieldDoesNotExist:
            field = None
        label = listing.change_labels.get(name) if listing else None
        label = label or getattr(field, "verbose_name", name)
        found.append((str(label), _show(field, event.before.get(name)), _show(field, event.after.get(name))))
    return found


def _show(field: object, value: Any) -> str:
    if value is None or value == "":
        return "—"
    if isinstance(value, bool):
        return Flag("").show(value)
    if isinstance(value, dict):
        return str(Phrase.from_json(value))
    if isinstance(field, models.DecimalField):
        return money.figure(Decimal(value))
    if isinstance(field, models.DateField):
        return Date("").show_stored(value)
    return str(dict(getattr(field, "flatchoices", ())).get(value, value))


REFUSALS = Panel(AUDITORS, _("Latest refusals"), "audit", "outcome=refused", empty=_("Nothing was refused."), most=5)
LATEST = Panel(AUDITORS, _("Latest events"), "audit", empty=Trail.empty, most=15)
