"""The list of drills."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from crisis.drills.models import Drill, DrillStatus
from dcv import clock
from dcv.access import Kind, readers
from dcv.fields import Count, Date, Flag, Number, Status, Text
from dcv.portal.filters import Filters
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, Offer, register


class DrillFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=DrillStatus.choices)
    to_report = django_filters.BooleanFilter(label=_("Report due"), method="by_report")

    def by_report(self, rows: QuerySet[Drill], name: str, value: bool) -> QuerySet[Drill]:
        return (rows.filter if value else rows.exclude)(status=DrillStatus.PLANNED, date__lte=clock.today())


@register
class Drills(Listing):
    name = "drills"
    title = _("Drills")
    singular = _("Drill")
    icon = "run"
    who = readers(*Kind)
    model = Drill
    filters = DrillFilters
    order = ("-date", "-id")
    empty = _("No drill has been planned.")
    actions = ("drill.plan",)
    template = "crisis/drill.html"
    preface = "crisis/drills_preface.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("date", Date(_("Date")), sort="date"),
        Column("process", Text(_("Critical process")), wrap=True),
        Column("hours", Count(_("Duration in hours")), page=False),
        Column("objective", Text(_("Objective")), page=False),
        Column("scope", Text(_("Scope")), page=False),
        Column("participants", Text(_("Who takes part")), page=False),
        Column("instructions", Text(_("Instructions for the participants")), page=False),
        Column("notified_on", Date(_("Notified on"))),
        Column("report_by", Date(_("Report by"))),
        Column("reported_on", Date(_("Reported on")), page=False),
        Column("is_late", Flag(_("The report is late")), page=False),
        Column("status", Status(_("Status"), DrillStatus), note="lateness"),
    )

    def rows(self) -> QuerySet[Drill]:
        drills = Drill.objects.defer("simulation")
        return drills if self.actor.oversees else drills.exclude(instructions="")

    def prepare(self, rows: Any) -> None:
        for row in rows:
            row.lateness = gettext("The report is late") if row.is_late else ""

    def caption(self, row: Drill) -> str:
        return f"{Date('').show(row.date)} · {row.process}"

    def preface_context(self) -> dict[str, Any]:
        this_year = Drill.objects.filter(date__year=clock.today().year).exclude(status=DrillStatus.CALLED_OFF)
        return {"lacks_one": self.actor.oversees and not this_year.exists()}

    def offers(self, row: Drill) -> list[Offer]:
        names = []
        if row.status == DrillStatus.PLANNED:
            names = ["attach_simulation", "report"] * (row.date <= clock.today()) + ["call_off"] * (not row.scenarios)
        return [Offer(f"drill.{name}", {"drill": row.pk}) for name in (*names, "attach")]


TO_REPORT = Panel(readers(Kind.OPERATOR), _("Drills whose report is due"), "drills", "to_report=true")
