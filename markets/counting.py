"""Counting faults over a running year, and the days of suspension that they earn. Pure.

DFV-135 num. 13.b and art. 4.6.3.1 of the CRCC's circular have the same ladder.
"""

from collections.abc import Iterable
from datetime import date, timedelta

from django.db import models
from django.utils.translation import pgettext_lazy

from dcv.calendar import Calendar
from settlement.prices.bonds import anniversary

LADDER = (1, 3, 5)


class Standing(models.TextChoices):
    SCHEDULED = "scheduled", pgettext_lazy("consequence", "Still to start")
    IN_FORCE = "in_force", pgettext_lazy("consequence", "In force")
    ENDED = "ended", pgettext_lazy("consequence", "Over")
    LIFTED = "lifted", pgettext_lazy("consequence", "Lifted")


AHEAD = (Standing.SCHEDULED, Standing.IN_FORCE)


def standing(day: date, first: date, last: date | None, *, is_lifted: bool) -> Standing:
    if is_lifted:
        return Standing.LIFTED
    return Standing.SCHEDULED if day < first else Standing.ENDED if day > (last or day) else Standing.IN_FORCE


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


def first_free_day(event: date, taken: Iterable[date], calendar: Calendar) -> date:
    """Its usual first day, unless that is not after all of `taken`: today, and the last day of each earlier term."""
    return max(first_day(event, calendar), calendar.after(max(taken)))


def last_day(starts_on: date, days: int, calendar: Calendar) -> date:
    """Never stored, so that a day lost to a closure or a crisis serves none of the term."""
    return calendar.days_after(calendar.on_or_after(starts_on), days - 1)
