"""The arithmetic of margin (DFV-56 art. 26). Pure. Haircuts and rates are percentages."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import NamedTuple

from dcv import clock
from dcv.calendar import Calendar
from dcv.money import ZERO, centavos


def requirement(*, pays: bool, cash: Decimal, value: Decimal, haircut: Decimal) -> Decimal:
    """Art. 26.1.f: what the side has lost so far, and the basic margin on top."""
    loss = cash - value if pays else value - cash
    return centavos(max(ZERO, loss + value * haircut / 100))


def gaps(requirements: Sequence[Decimal], posted: Decimal) -> list[Decimal]:
    """What each operation lacks, when the posted margin covers them in the order given."""
    found = []
    for required in requirements:
        found.append(max(ZERO, required - posted))
        posted = max(ZERO, posted - required)
    return found


def whole_multiples(wanted: Decimal, *, each: Decimal, multiple: Decimal, held: Decimal, up: bool) -> Decimal:
    """The nominal for a value, where one unit is worth `each`. Art. 26.2.b rounds down first, and then up."""
    lots = (wanted / (each * multiple)).to_integral_value(ROUND_CEILING if up else ROUND_FLOOR)
    return min(held, lots * multiple)


def forward_price(amount: Decimal, *, face: Decimal, accrued_then: Decimal, accrued_now: Decimal) -> Decimal:
    """Art. 26.2.a.i: the clean price that was agreed, and the coupon accrued until today. `face` is in pesos."""
    return centavos(amount + face * (accrued_now - accrued_then) / 100)


class Hours(NamedTuple):
    warning: time
    report: time
    decision: time


class Deadlines(NamedTuple):
    meet_by: datetime
    report_at: datetime
    decide_by: datetime


def deadlines(
    now: datetime, day: date, hours: Hours, *, notice: timedelta, calendar: Calendar, close: datetime | None = None
) -> Deadlines:
    """A call takes the first day's timetable that gives it its notice.

    The basic margin has until the `close` of its trade's day (art. 26.1.e), and is reported on the next.
    """
    if close and now + notice <= close:
        meet_by, day = close, calendar.after(day)
    else:
        while (meet_by := clock.at(day, hours.warning)) < now + notice:
            day = calendar.after(day)
    return Deadlines(meet_by, clock.at(day, hours.report), clock.at(day, hours.decision))
