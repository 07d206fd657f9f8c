"""Calendar months, each named by its first day. Pure."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.utils import dateformat

from dcv import money
from dcv.calendar import ONE_DAY
from dcv.fields import Date


def following(month: date) -> date:
    return (month + timedelta(days=31)).replace(day=1)


def last_day(month: date) -> date:
    return following(month) - ONE_DAY


def later(day: date, count: int) -> date:
    """The same day so many months on, or that month's last."""
    year, month = divmod(day.year * 12 + day.month - 1 + count, 12)
    first = date(year, month + 1, 1)
    return min(first + timedelta(days=day.day - 1), last_day(first))


def between(first: date, today: date) -> Iterator[date]:
    """From the one that has `first`, up to the last that has ended."""
    month = first.replace(day=1)
    while following(month) <= today:
        yield month
        month = following(month)


def name(month: date) -> str:
    return dateformat.format(month, r"F \d\e Y").lower() if money.in_spanish() else dateformat.format(month, "F Y")


class Month(Date):
    def show(self, value: date) -> str:
        return name(value)
