"""The business date is stored state. Only the open and the close move it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache, cached_property
from typing import Any

from django.db.models import QuerySet

from dcv import clock, db
from dcv.calendar import Calendar
from dcv.phrases import show_span
from dcv.refusals import Refusal
from settlement.day.models import UNDER_WAY, Closure, Day, DayStatus, Hours, Parameters, Suspension
from settlement.orders.models import OrderKind

# For where a field named `date` hides the type.
Date = date
USUAL_HOURS = (time(7), time(20))
# Nearly everything asks this, and building it with the ORM costs ten times what running it does.
LATEST = """
    SELECT date, status, extended_until, EXISTS (SELECT FROM settlement_suspension WHERE resumed_at IS NULL)
    FROM settlement_day ORDER BY date DESC LIMIT 1
"""
_held: ContextVar["Callable[[], Today] | None"] = ContextVar("today", default=None)


def _closed_days() -> QuerySet[Any]:
    """A day lost to a crisis counts toward no deadline."""
    lost = Day.objects.filter(status=DayStatus.LOST).values_list("date")
    return Closure.objects.filter(cancelled=False).values_list("date").union(lost)


def calendar() -> Calendar:
    return Calendar(frozenset(day for (day,) in db.fixed_rows(_closed_days)))


@dataclass(frozen=True)
class Timetable:
    """One date's hours. The day runs from the earliest opening to the latest close."""

    date: date
    hours: dict[str, tuple[time, time]]
    extended_until: datetime | None = None

    @property
    def opens_at(self) -> datetime:
        return clock.at(self.date, min(opens for opens, _ in self.hours.values()))

    @property
    def closes_at(self) -> datetime:
        return self.extended_until or clock.at(self.date, max(closes for _, closes in self.hours.values()))

    def takes(self, kind: str, moment: datetime) -> bool:
        opens, closes = self.hours[kind]
        return clock.at(self.date, opens) <= moment < (self.extended_until or clock.at(self.date, closes))

    def early_cut_offs(self) -> list[tuple[str, time]]:
        """The kinds of order that stop being taken before the day closes."""
        if self.extended_until:
            return []
        return [(kind, closes) for kind, _, closes in self.lines() if closes < self.closes_at.time()]

    def lines(self) -> list[tuple[str, time, time]]:
        return [(str(OrderKind(kind).label), *hours) for kind, hours in self.hours.items()]


def _hours() -> QuerySet[Any]:
    return Hours.objects.order_by("since", "id").values_list("since", "kind", "opens", "closes")


def timetable_of(day: date, extended_until: datetime | None = None) -> Timetable:
    hours = dict.fromkeys(OrderKind.values, USUAL_HOURS)
    hours |= {kind: (opens, closes) for since, kind, opens, closes in db.fixed_rows(_hours) if since <= day}
    return Timetable(day, hours, extended_until and extended_until.astimezone(clock.BOGOTA))


@dataclass(frozen=True)
class Today:
    date: date
    status: str
    extended_until: datetime | None = None
    is_suspended: bool = False

    @property
    def is_open(self) -> bool:
        return self.status == DayStatus.OPEN

    @property
    def is_under_way(self) -> bool:
        """It has not closed yet, whether or not it gives service."""
        return self.status in UNDER_WAY

    def has_closed(self, day: Date) -> bool:
        """A later day without service has not: its closure may still be called off."""
        return day < self.date or (day == self.date and not self.is_under_way)

    @property
    def booking_date(self) -> Date:
        """A closed day's books never change: what is posted after its close belongs to the next."""
        return self.date if self.is_under_way else self.calendar.after(self.date)

    @cached_property
    def return_on(self) -> Date | None:
        """In a suspension, once its day of return is set."""
        planned = Suspension.objects.filter(resumed_at=None).values_list("return_on", flat=True).first()
        return planned and max(self.calendar.on_or_after(planned), self.next.date)

    @cached_property
    def lost_since(self) -> Date | None:
        """On a day of return, the first day that it makes up for."""
        ended = Suspension.objects.filter(return_on=self.date, resumed_at__isnull=False)
        return ended.values_list("starts_on", flat=True).first()

    @cached_property
    def calendar(self) -> Calendar:
        return calendar()

    @cached_property
    def timetable(self) -> Timetable:
        return timetable_of(self.date, self.extended_until)

    @cached_property
    def next(self) -> Timetable:
        return timetable_of(self.calendar.after(self.date))

    @property
    def is_early(self) -> bool:
        """It was opened by hand before its hours."""
        return clock.now() < self.timetable.opens_at

    @property
    def minutes_left(self) -> int:
        return max(0, -((clock.now() - self.timetable.closes_at) // timedelta(minutes=1)))

    @property
    def time_left(self) -> str:
        return show_span(self.timetable.closes_at - clock.now())


def current() -> Today:
    """Before the depository is founded, a closed day."""
    return (_held.get() or _read)()


def _read() -> Today:
    latest = db.rows(LATEST)
    return Today(*latest[0]) if latest else Today(clock.today(), DayStatus.CLOSED)


@contextmanager
def held() -> Iterator[None]:
    """For work that only reads, and asks for the day a dozen times. It gets one answer."""
    token = _held.set(cache(_read))
    try:
        yield
    finally:
        _held.reset(token)


def require_service(today: Today | None = None) -> None:
    if (today or current()).is_suspended:
        raise Refusal("service_suspended", "Service is suspended by a crisis, until its day of return opens.")


def require_open(today: Today | None = None) -> None:
    require_service(today := today or current())
    if not today.is_open:
        raise Refusal("outside_hours", "The day is closed. The next opens on {moment}.", moment=today.next.opens_at)


def business_date() -> date:
    return current().date


def booking_date() -> date:
    return current().booking_date


def parameters() -> Parameters:
    return Parameters.objects.get()


def found() -> None:
    """Begin as if the previous business day had closed."""
    Parameters.objects.create(pk=1)
    Day.objects.create(date=Calendar().before(clock.today()), status=DayStatus.CLOSED)
