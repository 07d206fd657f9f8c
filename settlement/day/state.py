"""The business date is stored state. Only the open and the close move it."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property

from dcv import clock
from dcv.calendar import Calendar
from dcv.phrases import show_span
from settlement.day.models import Closure, Day, DayStatus, Hours, Parameters
from settlement.orders.models import OrderKind

USUAL_HOURS = (time(7), time(20))


def calendar() -> Calendar:
    return Calendar(frozenset(Closure.objects.filter(cancelled=False).values_list("date", flat=True)))


@dataclass(frozen=True)
class Timetable:
    """One date's hours. The day runs from the earliest opening to the latest close."""

    date: date
    hours: dict[str, tuple[time, time]]

    @property
    def opens_at(self) -> datetime:
        return clock.at(self.date, min(opens for opens, _ in self.hours.values()))

    @property
    def closes_at(self) -> datetime:
        return clock.at(self.date, max(closes for _, closes in self.hours.values()))

    def takes(self, kind: str, moment: datetime) -> bool:
        opens, closes = self.hours[kind]
        return clock.at(self.date, opens) <= moment < clock.at(self.date, closes)

    def early_cut_offs(self) -> list[tuple[str, time]]:
        """The kinds of order that stop being taken before the day closes."""
        return [(kind, closes) for kind, _, closes in self.lines() if closes < self.closes_at.time()]

    def lines(self) -> list[tuple[str, time, time]]:
        return [(str(OrderKind(kind).label), *hours) for kind, hours in self.hours.items()]


def timetable_of(day: date) -> Timetable:
    latest = Hours.objects.filter(since__lte=day).order_by("kind", "-since", "-id").distinct("kind")
    return Timetable(day, dict.fromkeys(OrderKind.values, USUAL_HOURS) | {h.kind: (h.opens, h.closes) for h in latest})


@dataclass(frozen=True)
class Today:
    date: date
    is_open: bool

    @cached_property
    def calendar(self) -> Calendar:
        return calendar()

    @cached_property
    def timetable(self) -> Timetable:
        return timetable_of(self.date)

    @cached_property
    def next(self) -> Timetable:
        return timetable_of(self.calendar.after(self.date))

    @property
    def minutes_left(self) -> int:
        return max(0, -((clock.now() - self.timetable.closes_at) // timedelta(minutes=1)))

    @property
    def time_left(self) -> str:
        return show_span(self.timetable.closes_at - clock.now())


def current() -> Today:
    """Before the depository is founded, a closed day."""
    latest = Day.objects.order_by("-date").values_list("date", "status").first()
    return Today(latest[0], latest[1] == DayStatus.OPEN) if latest else Today(clock.today(), False)


def business_date() -> date:
    return current().date


def booking_date() -> date:
    """A closed day's books never change: what is posted after its close belongs to the next."""
    today = current()
    return today.date if today.is_open else today.calendar.after(today.date)


def parameters() -> Parameters:
    return Parameters.objects.get()


def found() -> None:
    """Begin as if the previous business day had closed."""
    Parameters.objects.create(pk=1)
    Day.objects.create(date=Calendar().before(clock.today()), status=DayStatus.CLOSED)
