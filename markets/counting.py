"""Counting faults over a running year, and the days of suspension that they earn. Pure.

DFV-135 num. 13.b and art. 4.6.3.1 of the CRCC's circular have the same ladder.
"""

from collections.abc import Iterable
from datetime import date, timedelta

from dcv.calendar import Calendar
from settlement.prices.bonds import anniversary

LADDER = (1, 3, 5)


def in_running_year(days: Iterable[date]) -> int:
    """How many fall in the year of the last. A year runs from the first that falls in no earlier one."""
    count, ends = 0, date.min
    for day in sorted(days):
        if day >= ends:
            count, ends = 0, anniversary(day, day.year + 1)
        count += 1
    return count


def days_for(occasion: int) -> int:
    """Business days, for the first suspension of a running year, the second, and so on."""
    return LADDER[min(occasion, len(LADDER)) - 1]


def first_day(event: date, calendar: Calendar) -> date:
    """The last business day of the week after the event, or the next if that week has none."""
    monday = event + timedelta(days=7 - event.weekday())
    return max(calendar.before(monday + timedelta(days=7)), calendar.on_or_after(monday))


def last_day(starts_on: date, days: int, calendar: Calendar) -> date:
    """Never stored, so that a day lost to a closure or a crisis serves none of the term."""
    return calendar.days_after(calendar.on_or_after(starts_on), days - 1)
