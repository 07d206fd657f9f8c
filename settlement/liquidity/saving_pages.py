"""The runs of liquidity saving."""

from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from dcv.access import OVERSEERS, Kind, Role, readers, who
from dcv.fields import Choice, Count, Date, Moment, Money, Number, Status
from dcv.money import ZERO
from dcv.portal.filters import Filters, on_date
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, register
from settlement.day import state
from settlement.liquidity.models import Occasion, Saving, SavingStatus


class SavingFilters(Filters):
    occasion = django_filters.ChoiceFilter(label=_("Occasion"), choices=Occasion.choices)
    freed = django_filters.BooleanFilter(label=_("Settled something"), method="by_result")
    today = django_filters.BooleanFilter(label=_("Today"), method="by_today")
    start = on_date("business_date", "gte", _("From"))
    end = on_date("business_date", "lte", _("Until"))

    def by_result(self, savings: QuerySet[Saving], name: str, value: bool) -> QuerySet[Saving]:
        return (savings.filter if value else savings.exclude)(value__gt=0)

    def by_today(self, savings: QuerySet[Saving], name: str, value: bool) -> QuerySet[Saving]:
        return (savings.filter if value else savings.exclude)(business_date=state.business_date())


@register
class Savings(Listing):
    name = "savings"
    title = _("Liquidity saving")
    singular = _("Liquidity saving run")
    icon = "arrows-shuffle"
    who = readers(*OVERSEERS)
    model = Saving
    filters = SavingFilters
    live = True
    empty = _("It has not run yet. It runs by timer and before the close, whenever orders are waiting.")
    actions = ("queue.optimise",)
    template = "settlement/saving.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("business_date", Date(_("Business date")), page=False),
        Column("asked_at", Moment(_("Started")), sort="id"),
        Column("ended_at", Moment(_("Ended at")), page=False),
        Column("occasion", Choice(_("Occasion"), Occasion)),
        Column("waiting", Count(_("Orders waiting"))),
        Column("waiting_value", Money(_("Value waiting")), page=False),
        Column("settled", Count(_("Orders settled")), lambda row: row.ended_at and len(row.orders)),
        Column("value", Money(_("Value settled")), sort="value"),
        Column("bound", Money(_("The most that was possible")), page=False),
        Column("paid", Money(_("Cash paid")), page=False),
        Column("cash_used", Money(_("Cash that it took"))),
        Column("milliseconds", Count(_("Milliseconds")), page=False),
        Column("status", Status(_("Status"), SavingStatus)),
    )

    def rows(self) -> QuerySet[Saving]:
        return Saving.objects.all()

    def context(self, row: Saving) -> dict[str, Any]:
        # Rounded down, so that 100 is shown only for the best.
        share = min(Decimal(100), (row.value or ZERO) * 1000 // row.bound / 10) if row.bound else None
        return {
            "is_live": not row.ended_at,
            "share": share,
            "seconds": Decimal(row.milliseconds or 0) / 1000,
        }


TODAY = Panel(
    who([Kind.OPERATOR], [Role.MAKER, Role.CHECKER]),
    _("Freed by liquidity saving today"),
    "savings",
    "today=true&freed=true",
    most=3,
)
