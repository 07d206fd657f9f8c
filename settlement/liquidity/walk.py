"""A local search from the solver's fractional answer, which overdraws balances once it is rounded.

Each step takes an overdrawn balance and puts in or takes out the one or two of its orders that help the most. An
overdraft has a price, which rises while it lasts and falls again once none is left. Prices only rank the moves:
whether a set is allowed is decided in whole numbers.
"""

import random
from collections.abc import Collection, Mapping
from statistics import median
from time import monotonic

from settlement.liquidity.problem import Problem

# Found by trial, on queues like the benchmark's.
SAMPLE = 40
RISE = 0.1
FALL = 0.97
FIRST_PREMIUM = 0.01
# Any overdraft costs as if it were larger by this part of a typical order.
TOLL = 0.4
REST = 2


class Walk:
    def __init__(self, problem: Problem, start: Collection[int], prices: Mapping[int, float]) -> None:
        """`prices` say what one more peso in each balance would be worth."""
        self.problem, self.prices, self.dice = problem, prices, random.Random(0)
        self.left, self.value = problem.after(start), problem.value(start)
        # What changing each order's side would do: 1 puts it in, and -1 takes it out.
        self.sign = {order: -1 if order in start else 1 for order in problem.values}
        self.overdrawn = [balance for balance, amount in self.left.items() if amount < 0]
        self.weights = {balance: price + FIRST_PREMIUM for balance, price in prices.items()}
        self.toll = median(abs(change) for changes in problem.changes.values() for _, change in changes) * TOLL
        self.rests_until = dict.fromkeys(problem.values, 0)
        self.orders: dict[int, list[tuple[int, int, list[tuple[int, int]]]]] = {b: [] for b in problem.balances}
        for order, changes in problem.changes.items():
            for balance, change in changes:
                self.orders[balance].append((order, change, [pair for pair in changes if pair[0] != balance]))

    def run(self, *, steps: int, until: float) -> set[int]:
        """The best set that it came upon with nothing overdrawn."""
        balances, record, calm = list(self.orders), 0, 0
        best: dict[int, int] = {}
        for step in range(1, steps):
            if not self.overdrawn:
                if self.value > record:
                    best, record = dict(self.sign), self.value
                calm += 1
                if calm % 10 == 0:
                    self.weights = {b: p + (self.weights[b] - p) * FALL**10 for b, p in self.prices.items()}
            if step % 20 == 0 and monotonic() > until:
                break
            self._step(self.dice.choice(self.overdrawn or balances), step)
        return {order for order, sign in best.items() if sign < 0}

    def _options(self, balance: int, step: int) -> list[tuple[float, int, int]]:
        """What changing each of some orders gains everywhere but on this balance, and what it does to this one."""
        left, weights, toll, found = self.left, self.weights, self.toll, []
        orders = self.orders[balance]
        for order, change, others in orders if len(orders) <= SAMPLE else self.dice.choices(orders, k=SAMPLE):
            if self.rests_until[order] > step:
                continue
            sign = self.sign[order]
            gain: float = self.problem.values[order] * sign
            for other, amount in others:
                if (before := left[other]) < 0:
                    gain += weights[other] * (toll - before)
                if (after := before + amount * sign) < 0:
                    gain -= weights[other] * (toll - after)
            found.append((gain, change * sign, order))
        return found

    def _step(self, balance: int, step: int) -> None:
        options, weight, toll, now = self._options(balance, step), self.weights[balance], self.toll, self.left[balance]
        record = -weight * (toll - now) if now < 0 else 0
        move: tuple[int, ...] = ()
        options.sort(reverse=True)
        for place, (gain, change, order) in enumerate(options):
            after = now + change
            if (score := gain if after >= 0 else gain - weight * (toll - after)) > record:
                record, move = score, (order,)
            for more, further, second in options[place + 1 :]:
                if (score := gain + more) <= record:
                    break
                if after + further < 0:
                    score -= weight * (toll - after - further)
                if score > record and second != order:
                    record, move = score, (order, second)
        for order in move:
            self._change(order, step)
        if not move and now < 0:
            self.weights[balance] += RISE * (weight - self.prices[balance]) + FIRST_PREMIUM

    def _change(self, order: int, step: int) -> None:
        sign = self.sign[order]
        self.sign[order], self.rests_until[order] = -sign, step + REST + self.dice.randrange(REST + 1)
        self.value += self.problem.values[order] * sign
        for balance, change in self.problem.changes[order]:
            before = self.left[balance]
            self.left[balance] = after = before + change * sign
            if after < 0 <= before:
                self.overdrawn.append(balance)
            elif before < 0 <= after:
                self.overdrawn.remove(balance)
