"""A queue as whole numbers: which orders are worth the most together, with no balance left below zero?"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

# What an order does to each balance that it touches.
Changes = Sequence[tuple[int, int]]


@dataclass(frozen=True)
class Problem:
    """Orders are numbered in the order of the queue. Every figure is in hundredths."""

    values: Mapping[int, int]
    changes: Mapping[int, Changes]
    balances: Mapping[int, int]

    def value(self, orders: Iterable[int]) -> int:
        return sum(self.values[order] for order in orders)

    def after(self, orders: Iterable[int]) -> dict[int, int]:
        balances = dict(self.balances)
        for order in orders:
            for balance, change in self.changes[order]:
                balances[balance] += change
        return balances

    def allows(self, orders: Iterable[int]) -> bool:
        return all(amount >= 0 for amount in self.after(orders).values())

    @cached_property
    def debits(self) -> dict[int, list[tuple[int, int]]]:
        """For each balance, the orders that take from it and how much, the largest first."""
        found: dict[int, list[tuple[int, int]]] = {balance: [] for balance in self.balances}
        for order, changes in self.changes.items():
            for balance, change in changes:
                if change < 0:
                    found[balance].append((order, -change))
        return {balance: sorted(takers, key=lambda pair: -pair[1]) for balance, takers in found.items()}

    def only(self, orders: Collection[int], balances: Mapping[int, int] | None = None) -> "Problem":
        """Without the balances that these orders cannot overdraw, even all together."""
        balances = self.balances if balances is None else balances
        taken: dict[int, int] = defaultdict(int)
        for order in orders:
            for balance, change in self.changes[order]:
                if change < 0:
                    taken[balance] -= change
        scarce = {balance: balances[balance] for balance, amount in taken.items() if amount > balances[balance]}
        changes = {order: [pair for pair in self.changes[order] if pair[0] in scarce] for order in sorted(orders)}
        return Problem({order: self.values[order] for order in changes}, changes, scarce)

    def ceilings(self) -> dict[int, int]:
        """What each balance would have if everything came in and nothing went out."""
        most = dict(self.balances)
        for changes in self.changes.values():
            for balance, change in changes:
                if change > 0:
                    most[balance] += change
        return most

    def reduced(self) -> "Problem":
        """Without the orders that take more from a balance than its ceiling."""
        most, alive = self.ceilings(), set(self.values)
        dropped, doubtful = dict.fromkeys(most, 0), set(most)
        while doubtful:
            takers = self.debits[balance := doubtful.pop()]
            while dropped[balance] < len(takers) and takers[dropped[balance]][1] > most[balance]:
                order = takers[dropped[balance]][0]
                dropped[balance] += 1
                if order in alive:
                    alive.remove(order)
                    for other, change in self.changes[order]:
                        if change > 0:
                            most[other] -= change
                            doubtful.add(other)
        return self.only(alive)

    def parts(self) -> Iterator["Problem"]:
        """Orders that share no scarce balance can be chosen apart."""
        touching: dict[int, list[int]] = defaultdict(list)
        for order, changes in self.changes.items():
            for balance, _ in changes:
                touching[balance].append(order)
        seen: set[int] = set()
        for first in self.values:
            if first in seen:
                continue
            seen.add(first)
            part = [first]
            for order in part:
                for balance, _ in self.changes[order]:
                    new = [other for other in touching.pop(balance, ()) if other not in seen]
                    seen.update(new)
                    part += new
            yield self.only(part)
