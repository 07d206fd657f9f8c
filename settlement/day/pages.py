"""The operator's view of the day, and the calendar, hours and parameters that everyone reads."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _

from dcv import calendar, clock, fields
from dcv.access import EVERYONE, OVERSEERS, readers
from dcv.fields import Choice, Date, Flag, Moment, Money, Percent, Status, Text, Time
from dcv.money import ZERO
from dcv.portal.filters import Filters, on_date
from dcv.portal.listing import Column, Listing, Offer, register
from settlement.day import state, totals
from settlement.day.models import Closure, Day, DayStatus, Hours, Parameters
from settlement.orders.models import OrderKind, OrderStatus

DAYS_AHEAD = 180


class DayFilters(Filters):
    start = on_date("date", "gte", _("From"))
    end = on_date("date", "lte", _("Until"))


@register
class Days(Listing):
    name = "days"
    title = _("Business days")
    singular = _("Business day")
    icon = "sun"
    who = readers(*OVERSEERS)
    model = Day
    filters = DayFilters
    order = ("-date",)
    empty = _("No day has been opened yet.")
    template = "settlement/day.html"
    columns = (
        Column("date", Date(_("Business date")), sort="date"),
        Column("opened_at", Moment(_("Opened"))),
        Column("closed_at", Moment(_("Closed at"))),
        Column("extended_until", Moment(_("Extended until")), page=False),
        Column("settled", fields.Count(_("Orders settled")), "counts.settled"),
        Column("settled_amount", Money(_("Cash settled")), "amounts.settled"),
        Column("waiting", fields.Count(_("Orders waiting")), "counts.accepted"),
        Column("failed", fields.Count(_("Orders failed")), "counts.failed"),
        Column("status", Status(_("Status"), DayStatus)),
    )

    def rows(self) -> QuerySet[Day]:
        """Without the day before the founding, which only gives the first open a date to follow."""
        return Day.objects.filter(opened_at__isnull=False)

    def prepare(self, rows: Sequence[Any]) -> None:
        found = totals.of(rows)
        for row in rows:
            both = dict.fromkeys(OrderStatus.values, (0, ZERO)) | found[row.date]
            row.counts, row.amounts = ({status: pair[side] for status, pair in both.items()} for side in (0, 1))

    def context(self, row: Day) -> dict[str, Any]:
        return {
            "timetable": state.timetable_of(row.date, row.extended_until),
            "is_live": row.date == state.business_date(),
            "automatic": state.parameters().automatic,
        }

    def offers(self, row: Day) -> list[Offer]:
        today = state.current()
        if row.date != today.date or (not today.is_under_way and today.next.date > clock.today()):
            return []
        return [Offer("day.close" if today.is_under_way else "day.open")]

    def name_of(self, key: str) -> str:
        return f"{self.singular} {Date('').show_stored(key)}"


def days_off(start: date) -> list[tuple[date, str]]:
    """The coming weekdays without service, each with its reason."""
    reasons = dict(Closure.objects.filter(cancelled=False, date__gte=start).values_list("date", "reason"))
    for year in (start.year, start.year + 1):
        reasons |= calendar.holidays_of(year, get_language() or "es")
        reasons[calendar.year_end(year)] = gettext("The year's last business day")
    end = start + timedelta(days=DAYS_AHEAD)
    return sorted((day, why) for day, why in reasons.items() if start <= day <= end and day.weekday() < 5)


@register
class Closures(Listing):
    name = "closures"
    title = _("Calendar")
    singular = _("Closure")
    icon = "calendar"
    who = EVERYONE
    model = Closure
    order = ("-date", "-id")
    empty = _("The operator has declared no closure.")
    actions = ("calendar.declare_closure",)
    template = "settlement/closure.html"
    preface = "settlement/calendar_preface.html"
    columns = (
        Column("date", Date(_("Date")), sort="date"),
        Column("reason", Text(_("Reason")), wrap=True),
        Column("force_majeure", Flag(_("Force majeure"))),
        Column("declared_at", Moment(_("Declared")), sort="id"),
        Column("cancelled", Flag(_("Called off"))),
        Column("number", fields.Number(_("No.")), "id", page=False),
    )

    def rows(self) -> QuerySet[Closure]:
        return Closure.objects.all()

    def preface_context(self) -> dict[str, Any]:
        return {"days_off": days_off(state.business_date())}

    def offers(self, row: Closure) -> list[Offer]:
        is_over = row.cancelled or row.date <= state.business_date()
        return [] if is_over else [Offer("calendar.cancel_closure", {"date": row.date})]


@register
class HoursChanges(Listing):
    name = "hours"
    title = _("Hours")
    icon = "clock"
    who = EVERYONE
    model = Hours
    order = ("-since", "-id")
    empty = _("The hours have never been changed.")
    actions = ("hours.set",)
    preface = "settlement/hours_card.html"
    change_labels = dict(OrderKind.choices)
    columns = (
        Column("since", Date(_("Since")), sort="since"),
        Column("kind", Choice(_("Kind of order"), OrderKind), sort="kind"),
        Column("opens", Time(_("Opens"))),
        Column("closes", Time(_("Closes"))),
        Column("reason", Text(_("Reason")), wrap=True),
    )

    def rows(self) -> QuerySet[Hours]:
        return Hours.objects.all()

    def preface_context(self) -> dict[str, Any]:
        return {"timetable": state.timetable_of(state.booking_date())}


@register
class ParameterRow(Listing):
    name = "parameters"
    title = _("Parameters")
    singular = _("Parameters")
    icon = "adjustments"
    who = EVERYONE
    model = Parameters
    empty = _("The depository has not been founded yet.")
    template = "settlement/parameters.html"
    columns = (
        Column("largest_order", Money(_("Largest order"))),
        Column("automatic", Flag(_("The day opens and closes by timetable"))),
        Column("intraday_cut_off", Time(_("Intraday cut-off"))),
        Column("loan_margin", Percent(_("Least margin of a loan between depositors"))),
        Column("saving_minutes", fields.Count(_("Minutes between runs of liquidity saving"))),
        Column("saving_seconds", fields.Count(_("Seconds that a run may search"))),
    )

    def rows(self) -> QuerySet[Parameters]:
        return Parameters.objects.all()

    def name_of(self, key: str) -> str:
        return str(self.title)

    def entrance(self) -> str:
        return reverse("parameters-detail", args=[1])

    def offers(self, row: Parameters) -> list[Offer]:
        return [Offer("parameters.set")]
