"""Each product's count of days, and the sums of a delay. Pure. Day 0 is the one on which it was due."""

from datetime import time
from decimal import Decimal
from typing import NamedTuple

from dcv.money import ZERO, centavos

FIXED_INCOME_PAID_BY, EQUITIES_PAID_BY = time(19), time(17)
# Art. 4.7.1.1, 18: the grace of a repo's first leg ends on its day, and that of late cash on the next.
FIRST_LEG_GRACE, CASH_GRACE = time(20), time(10)
# A purchase of shares has until this day to settle (art. 4.7.1.1, 23 and 24).
PURCHASE_SETTLES_BY = 7
OPTION_DAYS = 2
# Ours: how far a buy-in or a sale may be from the market value, in per cent. It catches a slip of the finger.
PRICE_BAND = 20


class Course(NamedTuple):
    # The days on which the house asks for the delivery again.
    retry_days: int
    # From this day it may buy the securities itself. None if it may not.
    buy_in_day: int | None
    # On this day what is still missing goes to differences, and on that one they are due.
    last_day: int
    pay_day: int


TREASURY_LOAN = Course(1, 2, 2, 2)  # Art. 3.7.1.1, 9 and 10
SIMULTANEOUS = Course(2, 3, 3, 3)  # Art. 3.7.1.1, 7 and 11
SHARES = Course(4, 5, 5, 5)  # Art. 4.7.1.1, 23 to 25
THIRD_PARTY = Course(5, None, 5, 6)  # Art. 4.6.1.5


def first_leg(term: int) -> Course:
    """Of a simultánea that returns so many business days after it starts."""
    return Course(term, None, term, 3) if term <= 3 else SIMULTANEOUS


def penalty(value: Decimal, rate: Decimal, usury: Decimal, days: int = 1) -> Decimal:
    """Art. 4.6.1.6. It serves for the interest of art. 4.6.2.1 too."""
    return centavos(value * min(rate, usury) / 100 * days / 360)


def replacement_cost(*, value: Decimal, amount: Decimal, is_delivery: bool) -> Decimal:
    """What the other party loses when an exchange of `amount` for securities worth `value` does not take place."""
    return max(ZERO, centavos(value - amount if is_delivery else amount - value))
