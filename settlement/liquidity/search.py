"""Choosing without a solver, in exact arithmetic: a quick guess for any queue, and the best for a short one."""

from collections.abc import Iterable
from math import inf
from time import monotonic

from settlement.liquidity.problem import Problem

# Enough for any eight orders, whatever the time.
FREE_STEPS = 2**9


def mend(problem: Problem, orders: Iterable[int], *, until: float = inf) -> set[int]:
    """Drop orders until nothing is overdrawn, and then take in any that fit, the most valuable first.

    Nothing, if the dropping has not ended in time.
    """
    chosen, values = set(orders), problem.values
    left = problem.after(chosen)
    overdrawn = {balance for balance, amount in left.items() if amount < 0}
    while overdrawn:
        short = min(overdrawn)
        takers = [pair for pair in problem.debits[short] if pair[0] in chosen]
        while left[short] < 0:
            if monotonic() > until:
                return set()
            takers.remove(taker := min(takers, key=lambda pair: _harm(problem, left, -left[short], *pair)))
            chosen.remove(taker[0])
            for balance, change in problem.changes[taker[0]]:
                left[balance] -= change
                if left[balance] < 0:
                    overdrawn.add(balance)
        overdrawn.remove(short)
    rest = sorted(values.keys() - chosen, key=lambda order: (-values[order], order))
    while True:
        for order in rest:
            if all(left[balance] + change >= 0 for balance, change in problem.changes[order]):
                chosen.add(order)
                for balance, change in problem.changes[order]:
                    left[balance] += change
        if len(rest) == len(rest := [order for order in rest if order not in chosen]):
            return chosen


def _harm(problem: Problem, left: dict[int, int], missing: int, order: int, taken: int) -> tuple[float, int]:
    """What dropping it loses, with what that overdraws elsewhere, for each peso that it mends. Only a ranking."""
    harm = problem.values[order]
    for balance, change in problem.changes[order]:
        if change > left[balance] and change > 0:
            harm += 4 * (change - max(left[balance], 0))
    return harm / min(taken, missing), -order


def best(problem: Problem, *, until: float) -> tuple[set[int], bool]:
    """The best that it found, and whether none is better. Of equal sets, that with the earliest orders."""
    orders = sorted(problem.values)
    # What each balance would come to, if every order still undecided that pays into it did, and no other.
    most = problem.ceilings()
    found: list[int] = []
    record, steps, is_cut_short = -1, 0, False

    def decide(place: int, taken: list[int], within_reach: int) -> None:
        nonlocal steps, found, record, is_cut_short
        steps += 1
        is_cut_short = is_cut_short or (steps > FREE_STEPS and monotonic() > until)
        if within_reach <= record or is_cut_short:
            return
        if place == len(orders):
            found, record = taken, within_reach
            return
        order = orders[place]
        for is_taken in (True, False):
            losses = [(balance, abs(change)) for balance, change in problem.changes[order] if (change < 0) == is_taken]
            if all(most[balance] >= loss for balance, loss in losses):
                for balance, loss in losses:
                    most[balance] -= loss
                decide(place + 1, taken + [order] * is_taken, within_reach - problem.values[order] * (not is_taken))
                for balance, loss in losses:
                    most[balance] += loss

    decide(0, [], problem.value(orders))
    return set(found), not is_cut_short
