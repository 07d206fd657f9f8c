"""The lists of crises, and of what each changed."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from crisis.causes import Cause
from crisis.reconciliation.rules import loose_ends
from crisis.suspension.models import Adjustment, Crisis, CrisisStatus, Rule
from dcv.access import EVERYONE, Actor, Kind, readers
from dcv.fields import Choice, Date, Moment, Money, Number, Status, Text
from dcv.portal.filters import Filters, by_number
from dcv.portal.home import Panel
from dcv.portal.listing import LISTINGS, Column, Listing, Offer, register


class CrisisState(Status):
    """An active crisis is not good news, as an active user is."""

    def look(self, value: str) -> str:
        return "suspended" if value == CrisisStatus.ACTIVE else value


class CrisisFilters(Filters):
    suspends = django_filters.BooleanFilter(label=_("Service suspended"), method="by_suspension")
    cause = django_filters.ChoiceFilter(label=_("Scenario"), choices=Cause.choices)

    def by_suspension(self, rows: QuerySet[Crisis], name: str, value: bool) -> QuerySet[Crisis]:
        return (rows.filter if value else rows.exclude)(suspension__isnull=False, suspension__resumed_at=None)


@register
class Crises(Listing):
    name = "crises"
    title = _("Crises")
    singular = _("Crisis")
    icon = "urgent"
    who = EVERYONE
    model = Crisis
    filters = CrisisFilters
    empty = _("No crisis has been declared.")
    actions = ("crisis.declare", "crisis.decree")
    template = "crisis/crisis.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("cause", Choice(_("Scenario"), Cause), wrap=True),
        Column(
            "declared_by",
            Text(_("Declared by")),
            lambda row: row.suspension and (row.authority or gettext("The crisis committee")),
            wrap=True,
        ),
        Column("sfc_reference", Text(_("The SFC's statement")), page=False),
        Column("decree", Text(_("Decree")), page=False),
        Column("declared_at", Moment(_("Since"))),
        Column("ended_at", Moment(_("Ended at")), page=False),
        Column("return_date", Date(_("Day of return")), "suspension.return_on"),
        Column("resumed_at", Moment(_("Service resumed")), "suspension.resumed_at"),
        Column("status", CrisisState(_("Status"), CrisisStatus), note="remark"),
    )

    def rows(self) -> QuerySet[Crisis]:
        crises = Crisis.objects.select_related("suspension")
        return crises if self.actor.oversees else crises.exclude(status=CrisisStatus.NOT_CARRIED)

    def caption(self, row: Crisis) -> str:
        return f"{row.get_cause_display()} · {row.get_status_display()}"

    def context(self, row: Crisis) -> dict[str, Any]:
        is_preparing = self.actor.oversees and row.suspends
        return {"loose_ends": loose_ends(row.suspension) if row.suspension and is_preparing else []}

    def offers(self, row: Crisis) -> list[Offer]:
        crisis, offers = {"crisis": row.pk}, []
        if row.suspends:
            label = gettext("Change the day of return") if row.ended_at else ""
            offers = [
                Offer("crisis.report_readiness"),
                Offer("reconciliation.submit"),
                Offer("crisis.end_by_decree" if row.decree else "crisis.end", crisis, label),
                Offer("bulletin.send", {"stage": "end" if row.ended_at else "start"}),
            ]
        return [*offers, Offer("crisis.attach", crisis)]


def name_and_link(line: Adjustment, actor: Actor) -> tuple[str, str]:
    listing = LISTINGS[line.subject_resource]
    url = reverse(f"{listing.name}-detail", args=[line.subject_key]) if actor in listing.who else ""
    return f"{listing.singular} {line.subject_key}", url


class AdjustmentFilters(Filters):
    crisis = by_number("suspension__crises", _("Crisis"))
    rule = django_filters.ChoiceFilter(label=_("Rule"), choices=Rule.choices)


@register
class Adjustments(Listing):
    name = "adjustments"
    title = _("Changed by a crisis")
    icon = "calendar-repeat"
    who = readers(*Kind)
    model = Adjustment
    filters = AdjustmentFilters
    order = ("-suspension", "id")
    empty = _("No crisis has moved or annulled anything.")
    columns = (
        Column("about", Text(_("Object"))),
        Column("rule", Choice(_("Rule"), Rule), wrap=True),
        Column("text", Text(_("What changes")), str, wrap=True),
        Column("amount", Money(_("Amount")), sort="amount"),
        Column("return_date", Date(_("Day of return")), "suspension.return_on", page=False),
        Column("subject_resource", Text(_("Kind of object")), page=False),
        Column("subject_key", Text(_("Key")), page=False),
    )

    def rows(self) -> QuerySet[Adjustment]:
        """A user who is limited to some accounts reads it on each order's page instead."""
        rows, actor = Adjustment.objects.select_related("suspension"), self.actor
        if actor.oversees:
            return rows
        return rows.filter(entities__contains=[actor.entity_id]) if actor.visible is None else rows.none()

    def get_about(self, row: Adjustment) -> str:
        return name_and_link(row, self.actor)[0]

    def link(self, row: Adjustment) -> str:
        return name_and_link(row, self.actor)[1]


IN_FORCE = Panel(readers(*Kind), _("The crisis that suspends the service"), "crises", "suspends=true")
