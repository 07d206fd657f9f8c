"""Business days (DFV-56 art. 2 and 10.1.b). Pure: the days that the operator declared closed are passed in."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import holidays

ONE_DAY = timedelta(days=1)


@cache
def holidays_of(year: int, language: str = "es") -> dict[date, str]:
    return dict(holidays.country_holidays("CO", years=year, language="es" if language[:2] == "es" else "en_US"))


def _banks_open(day: date) -> bool:
    return day.weekday() < 5 and day not in holidays_of(day.year)


@cache
def year_end(year: int) -> date:
    """The year's last business day, on which the depository gives no service."""
    day = date(year, 12, 31)
    while not _banks_open(day):
        day -= ONE_DAY
    return day


@dataclass(frozen=True)
class Calendar:
    closures: frozenset[date] = frozenset()

    def is_business_day(self, day: date) -> bool:
        return _banks_open(day) and day != year_end(day.year) and day not in self.closures

    def after(self, day: date) -> date:
        return self._step(day, ONE_DAY)

    def days_after(self, day: date, count: int) -> date:
        for _ in range(count):
            day = self.after(day)
        return day

    def business_day_at(self, day: date, count: int) -> date:
        """As `days_after`, but a day 0 that has been closed since gives way to the next business day."""
        return self.on_or_after(self.days_after(day, count))

    def days_before(self, day: date, count: int) -> date:
        for _ in range(count):
            day = self.before(day)
        return day

    def between(self, start: date, end: date) -> int:
        """The business days after `start`, up to and including `end`."""
        return sum(self.is_business_day(start + ONE_DAY * step) for step in range(1, (end - start).days + 1))

    def on_or_after(self, day: date) -> date:
        return self.after(day - ONE_DAY)

    def before(self, day: date) -> date:
        return self._step(day, -ONE_DAY)

    def _step(self, day: date, step: timedelta) -> date:
        day += step
        while not self.is_business_day(day):
            day += step
        return day
