"""The arithmetic of operations with two legs. Pure. Rates are percentages a year."""

from datetime import date
from decimal import Decimal

from dcv.money import centavos
from settlement.prices.bonds import anniversary


def latest_end(start: date) -> date:
    """The term is at most a year (Decree 2555 of 2010, art. 2.36.3.1.1 to 3)."""
    return anniversary(start, start.year + 1)


def interbank_interest(amount: Decimal, rate: Decimal, days: int) -> Decimal:
    """A nominal rate, paid at the end (DFV-135 num. 24.a), on a year of 360 days."""
    return centavos(amount * rate * days / 36000)


def loan_yield(amount: Decimal, rate: Decimal, days: int) -> Decimal:
    """A loan's fee, or its net yield when `rate` is the remuneration less the fee (DFV-135 num. 25.f and g)."""
    return centavos(amount * rate * days / 36500)


def compounded(amount: Decimal, rate: Decimal, days: int) -> Decimal:
    """At an effective yearly rate, as the central bank quotes its own."""
    return centavos(amount * (1 + rate / 100) ** (Decimal(days) / 365))


def effective_rate(first: Decimal, final: Decimal, days: int) -> Decimal | None:
    """The inverse of `compounded`. None where the amounts are too far apart for a rate to mean anything."""
    growth = (final / first) ** (Decimal(365) / days)
    return round((growth - 1) * 100, 4) if growth < 100 else None


def accrued_until(day: date, *, first: Decimal, final: Decimal, start: date, end: date) -> Decimal:
    """The first amount and the agreed yield, pro rata by calendar days (DFV-56 art. 26.2.a.i)."""
    return centavos(first + (final - first) * max(0, (day - start).days) / (end - start).days)


def difference(*, backing: Decimal, securities: Decimal, owed_to_seller: Decimal, owed_to_buyer: Decimal) -> Decimal:
    """After a default (art. 22.7, 23.6 and 24.iv.g). The seller owes it if it is positive, and the buyer if negative.

    `backing` is what the seller would have handed back: the final amount, or the backing's value less the fee.
    """
    return centavos(backing - securities - owed_to_seller + owed_to_buyer)


def largest_part(
    *, nominal: Decimal, amount: Decimal, multiple: Decimal, securities: Decimal, cash: Decimal
) -> Decimal:
    """The most whole multiples that both balances allow, with the cash pro rata (art. 4.10)."""
    affordable = cash * nominal / amount if amount else nominal
    return min(nominal, securities, affordable) // multiple * multiple
