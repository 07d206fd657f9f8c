"""Proposing a haircut from price history (DFV-56 art. 26.1.d). Pure. Moves and haircuts are percentages."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_CEILING, Decimal
from itertools import pairwise
from statistics import NormalDist

from dcv.calendar import Calendar

# The first moves only seed the volatility. At least as many again are needed to test it.
SEED = 5
LONGEST = 250


@dataclass(frozen=True)
class Day:
    date: date
    move: Decimal
    # The haircut that the moves before it gave.
    bound: Decimal

    @property
    def is_breach(self) -> bool:
        return abs(self.move) > self.bound


@dataclass(frozen=True)
class Proposal:
    volatility: Decimal
    plain: Decimal
    # What the backtest multiplies the plain haircut by. One if it passed.
    factor: Decimal
    days: list[Day]
    allowed: int

    @property
    def haircut(self) -> Decimal:
        return min(self.plain * self.factor, Decimal(100)).quantize(Decimal("0.01"), ROUND_CEILING)

    @property
    def breaches(self) -> int:
        return sum(day.is_breach for day in self.days)


def daily_moves(prices: Sequence[tuple[date, Decimal]], calendar: Calendar) -> list[tuple[date, Decimal]]:
    """Logarithmic. One across days without a price is scaled to a day, by the square root of their number."""
    return [
        (later, (new / old).ln() * 100 / Decimal(max(1, calendar.between(earlier, later))).sqrt())
        for (earlier, old), (later, new) in pairwise(prices)
    ]


def propose(moves: Sequence[tuple[date, Decimal]], *, decay: Decimal, confidence: Decimal) -> Proposal | None:
    """The one-day quantile of an exponentially weighted volatility, raised if need be until its backtest passes.

    Either side can lose, so a move either way counts, and twice the tail's share of the days may breach.
    """
    if len(moves) < 2 * SEED:
        return None
    quantile = Decimal(f"{NormalDist().inv_cdf(float(confidence / 100)):.6f}")
    variance, days = sum((move**2 for _, move in moves[:SEED]), Decimal(0)) / SEED, []
    for day, move in moves[SEED:]:
        days.append(Day(day, move, quantile * variance.sqrt()))
        variance = decay * variance + (1 - decay) * move**2
    allowed = int(len(days) * 2 * (100 - confidence) / 100)
    # No factor would have stretched a bound of zero, which follows a price that had never moved.
    ratios = sorted((abs(day.move) / day.bound for day in days if day.bound), reverse=True)
    factor = max([Decimal(1), *ratios[allowed : allowed + 1]])
    if variance:
        # One jump after a calm spell would otherwise multiply a haircut far past anything that the price has done.
        largest = max(abs(move) for _, move in moves)
        factor = min(factor, max(Decimal(1), largest / (quantile * variance.sqrt())))
    return Proposal(variance.sqrt(), quantile * variance.sqrt(), factor, days, allowed)
