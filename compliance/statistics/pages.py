"""The bulletins in the portal, with the month so far above them."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from compliance.months import Month
from compliance.statistics import figures
from compliance.statistics.bulletin import Bulletin
from compliance.statistics.models import Interim, Statistics
from dcv.access import Kind, readers
from dcv.fields import Amount, Money, Percent
from dcv.portal.listing import Column, Listing, register
from settlement.day import state


@register
class Bulletins(Listing):
    name = "statistics"
    title = _("Statistics")
    icon = "chart-bar"
    who = readers(*Kind)
    model = Statistics
    order = ("-month",)
    empty = _("No bulletin is published yet. Each month's comes out as the next one opens.")
    preface = "compliance/month_so_far.html"
    columns = (
        Column("month", Month(_("Month")), sort="month"),
        Column("custody", Money(_("Nominal in custody")), "totals.custody"),
        Column("orders", Amount(_("Orders settled")), "totals.orders"),
        Column("settled", Money(_("Cash settled")), "totals.settled"),
        Column("efficiency", Percent(_("Efficiency, by number"), shown=2), "totals.efficiency"),
        Column(
            "efficiency_by_value", Percent(_("Efficiency, by value"), shown=2), "totals.efficiency_by_value", page=False
        ),
        Column("exposure", Money(_("Money-market exposure")), "totals.exposure"),
        Column("commitments", Money(_("Pending commitments")), "totals.commitments", page=False),
    )

    def rows(self) -> QuerySet[Statistics]:
        return Statistics.objects.all()

    def prepare(self, rows: Sequence[Any]) -> None:
        for row in rows:
            row.totals = Bulletin(row.month, row.figures).totals

    def preface_context(self) -> dict[str, Any]:
        """For the overseers alone: from one minute to the next, a total would give away a single trade."""
        if not self.actor.oversees:
            return {}
        interim = Interim.objects.filter(month=state.business_date().replace(day=1)).first() or figures.add_up()
        return {"bulletin": Bulletin(interim.month, interim.figures), "as_of": interim.at}

    def link(self, row: Statistics) -> str:
        return f"{reverse('bulletin')}?month={row.month:%Y-%m}"
