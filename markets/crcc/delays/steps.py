"""What the clock will do to a delay. The workers, the simulator and its page all read the same steps."""

from collections.abc import Callable
from datetime import date, datetime, time
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv import clock
from markets.crcc.delays import rules
from markets.crcc.delays.charges import Term
from markets.crcc.delays.models import Delay
from markets.crcc.timetable.hours import Timetable

TO_DIFFERENCES = _("It goes to differences")


class Step(NamedTuple):
    at: datetime
    title: StrOrPromise
    # None for what a person may or must do by then.
    do: Callable[[], None] | None = None
    # It waits for the next open, if the day is closing.
    sends_order: bool = False


class Count:
    """One delay's days. A day lost to a closure or a crisis is none of them."""

    def __init__(self, delay: Delay, hours: Timetable) -> None:
        self.delay, self.hours, self.calendar = delay, hours, hours.today.calendar
        self.today = self.calendar.between(delay.due_on, hours.today.date)

    def day(self, number: int) -> date:
        """What was left of a day 0 that was lost falls on the day of return."""
        return self.calendar.business_day_at(self.delay.due_on, number)

    def at(self, number: int, hour: time) -> datetime:
        return clock.at(self.day(number), hour)

    def opens(self, number: int, window: str) -> datetime:
        return self.hours.opens(window, self.day(number))

    def closes(self, number: int, window: str) -> datetime:
        return self.hours.closes(window, self.day(number))

    def term(self, course: rules.Course, hour: time) -> Term:
        """For its difference. One that arises after its usual day is due on the next."""
        return Term(course.pay_day - self.today if self.today <= course.pay_day else 1, hour)
