"""The most valuable set of orders that the balances allow together, as nearly as the time allows.

It is given figures, and touches no database. Whatever it returns has been checked in whole numbers.
"""

from collections import Counter
from collections.abc import Collection
from time import monotonic
from typing import NamedTuple

from settlement.liquidity import search, solver
from settlement.liquidity.problem import Problem
from settlement.liquidity.walk import Walk

# Up to this many orders, every set is tried that could be the best, for this part of the time.
SHORT, EXHAUSTIVE = 40, 0.3
# The walk's part of the time, and its steps for each order.
WALK, WALK_STEPS = 0.5, 100
# It is tried again among this many of the busiest balances, which can make up nearly any sum.
BUSIEST = (40, 20, 10)
# With less time than this HiGHS only gets ready, and it can relax about this many orders a second.
SOLVER_SECONDS, RELAXED_A_SECOND = 0.3, 20_000


class Choice(NamedTuple):
    orders: set[int]
    # No allowed set is worth more.
    bound: int


def choose(problem: Problem, *, seconds: float, near: Collection[int] | None = None) -> Choice:
    """`near` is an earlier choice, to be adjusted to balances that have changed a little."""
    until, orders, bound = monotonic() + seconds, set(), 0
    parts = sorted(problem.reduced().parts(), key=lambda part: len(part.values))
    left = sum(len(part.values) for part in parts)
    for part in parts:
        found = _of_part(part, (until - monotonic()) * len(part.values) / left, near)
        orders |= found.orders
        bound, left = bound + found.bound, left - len(part.values)
    if not problem.allows(orders):
        raise RuntimeError("The set that was chosen overdraws a balance.")
    return Choice(orders, bound)


def _of_part(part: Problem, seconds: float, near: Collection[int] | None) -> Choice:
    until, everything = monotonic() + seconds, part.value(part.values)
    if part.allows(part.values):
        return Choice(set(part.values), everything)
    orders, is_best = set[int](), False
    if len(part.values) <= SHORT:
        orders, is_best = search.best(part, until=monotonic() + seconds * EXHAUSTIVE)
    if is_best:
        return Choice(orders, part.value(orders))
    can_relax = max(len(part.values), SHORT) < seconds * RELAXED_A_SECOND
    start = part.values.keys() if near is None else part.values.keys() & near
    mended = search.mend(part, start, until=monotonic() + seconds / (20 if can_relax else 1))
    orders = max(search.mend(part, orders), mended, key=part.value)
    return _nearly(part, orders, until, near) if can_relax else Choice(orders, everything)


def _nearly(part: Problem, orders: set[int], until: float, near: Collection[int] | None) -> Choice:
    seconds = max(0, until - monotonic())
    found = _walk(part, seconds * WALK, near)
    orders = max(orders, found.orders, key=part.value)
    for count in BUSIEST:
        if count < len(part.balances) and monotonic() < until:
            orders = max(orders, _among_busiest(part, orders, count, seconds / 30), key=part.value)
    choice = Choice(search.mend(part, orders), found.bound)
    return choice if near is not None else _improved(part, choice, until)


def _walk(part: Problem, seconds: float, near: Collection[int] | None = None) -> Choice:
    until, relaxed = monotonic() + seconds, solver.relax(part, seconds=seconds)
    walk = Walk(part, relaxed.orders if near is None else part.values.keys() & near, relaxed.prices)
    return Choice(walk.run(steps=WALK_STEPS * len(part.values), until=until), relaxed.bound)


def _among_busiest(part: Problem, orders: set[int], count: int, seconds: float) -> set[int]:
    """The other orders stay as they are."""
    busiest = dict(Counter(balance for changes in part.changes.values() for balance, _ in changes).most_common(count))
    free = {order for order, changes in part.changes.items() if all(balance in busiest for balance, _ in changes)}
    balances = part.after(orders - free)
    inner = part.only(free, balances)
    found = (orders - free) | (_walk(inner, seconds).orders if inner.balances and any(inner.changes.values()) else free)
    return found if part.allows(found) else orders


def _improved(part: Problem, choice: Choice, until: float) -> Choice:
    orders, bound = choice
    barred: list[set[int]] = []
    while (seconds := until - monotonic()) > SOLVER_SECONDS and part.value(orders) < bound:
        solved = solver.improve(part, orders, barred=barred, seconds=seconds - SOLVER_SECONDS / 2)
        orders, bound = max(orders, search.mend(part, solved.orders), key=part.value), min(bound, solved.bound)
        if part.allows(solved.orders):
            # Its own figure for a set that it has proved the best is off by its rounding.
            bound = part.value(orders) if solved.is_finished else bound
            break
        barred.append(solved.orders)
    return Choice(orders, max(bound, part.value(orders)))
