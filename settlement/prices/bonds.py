"""The arithmetic of a TES: a fixed yearly coupon, days counted NL/365, and yearly compounding. Pure.

Prices and rates are percentages.
"""

import calendar
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

PLACES = Decimal("0.000001")
LOWEST_YIELD, HIGHEST_YIELD = Decimal(-50), Decimal(1000)


class Quote(NamedTuple):
    dirty: Decimal
    clean: Decimal
    # None where the price is so far from par, or maturity so near, that no sensible yield gives it.
    rate: Decimal | None


def days_between(start: date, end: date) -> int:
    """29 February is not counted."""
    leap_days = (date(year, 2, 29) for year in range(start.year, end.year + 1) if calendar.isleap(year))
    return (end - start).days - sum(start < day <= end for day in leap_days)


def anniversary(day: date, year: int) -> date:
    return day.replace(year=year, day=min(day.day, calendar.monthrange(year, day.month)[1]))


@dataclass(frozen=True)
class Bond:
    coupon: Decimal
    matures: date

    def dates_after(self, day: date) -> list[date]:
        """When it pays. A zero-coupon bond pays only at maturity."""
        years = range(day.year if self.coupon else self.matures.year, self.matures.year + 1)
        return [due for year in years if (due := anniversary(self.matures, year)) > day]

    def accrued(self, day: date) -> Decimal:
        last = anniversary(self.matures, day.year)
        return self.coupon * days_between(last if last <= day else anniversary(self.matures, day.year - 1), day) / 365

    def dirty_at(self, rate: Decimal, day: date) -> Decimal:
        dates, discount = self.dates_after(day), 1 / (1 + rate / 100)
        # Coupons are exactly a year apart, so only the first period needs a fractional power.
        value = Decimal(100) + self.coupon
        for _ in dates[1:]:
            value = value * discount + self.coupon
        return value * discount ** (Decimal(days_between(day, dates[0])) / 365)

    def rate_at(self, dirty: Decimal, day: date) -> Decimal | None:
        low, high = LOWEST_YIELD, HIGHEST_YIELD
        if not self.dirty_at(high, day) < dirty < self.dirty_at(low, day):
            return None
        while high - low > PLACES / 100:
            middle = (low + high) / 2
            low, high = (middle, high) if self.dirty_at(middle, day) > dirty else (low, middle)
        return low

    def quote(
        self, day: date, *, dirty: Decimal | None = None, clean: Decimal | None = None, rate: Decimal | None = None
    ) -> Quote:
        """All three, from any one. `day` is before maturity."""
        if dirty is None:
            if clean is None and rate is None:
                raise ValueError("A quote needs a price or a yield.")
            dirty = self.dirty_at(rate, day) if rate is not None else (clean or 0) + self.accrued(day)
        rate = self.rate_at(dirty, day) if rate is None else rate
        return Quote(_round(dirty), _round(dirty - self.accrued(day)), None if rate is None else _round(rate) + 0)


def _round(value: Decimal) -> Decimal:
    return value.quantize(PLACES, ROUND_HALF_UP)
