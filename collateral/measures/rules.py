"""How much of which holdings a measure takes (DFV-56 art. 12). Pure."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from dcv.money import ZERO


@dataclass(frozen=True)
class Stock:
    nominal: Decimal
    multiple: Decimal
    # What one unit of nominal counts toward the measure. Zero if it cannot take this one.
    worth: Decimal


def take(lacking: Decimal, stocks: Iterable[Stock]) -> tuple[list[Decimal], Decimal]:
    """The nominal taken from each stock in turn, rounded up to the multiple, and what is then still lacking."""
    taken = []
    for stock in stocks:
        nominal = ZERO
        if lacking > 0 and stock.worth:
            lots = (lacking / (stock.worth * stock.multiple)).to_integral_value(ROUND_CEILING)
            nominal = min(stock.nominal, lots * stock.multiple)
        lacking -= nominal * stock.worth
        taken.append(nominal)
    return taken, max(lacking, ZERO)


def give_back(excess: Decimal, stocks: Iterable[Stock]) -> list[Decimal]:
    """The nominal freed from each stock in turn, rounded down, so that the measure stays covered."""
    freed = []
    for stock in stocks:
        nominal = stock.nominal
        if excess < nominal * stock.worth:
            lots = (max(excess, ZERO) / (stock.worth * stock.multiple)).to_integral_value(ROUND_FLOOR)
            nominal = lots * stock.multiple
        excess -= nominal * stock.worth
        freed.append(nominal)
    return freed
