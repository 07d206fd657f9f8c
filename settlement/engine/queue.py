"""Which orders settle, and in what order. Pure: it asks its books, and touches neither database nor clock.

Whenever a balance grows, the first waiting order that can now settle does, and so on until none can.
An order settles whole (DFV-56 art. 4.10), and one that cannot blocks no other: it sleeps on a balance that it lacks,
and is not looked at again until that balance covers it.
"""

import heapq
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import count, islice
from typing import Protocol

from settlement.ledger.moves import Move, Slot, needs

# An order's priority, turn and number, which sort as the queue does.
Place = tuple[str, int, int]
Sleeper = tuple[Place, Decimal]
READ_AHEAD = 50


class Books(Protocol):
    # Of the orders that have been read, with the balance of every slot that they touch.
    moves: dict[Place, Sequence[Move]]
    balances: dict[Slot, Decimal]
    # The least need among a slot's sleepers, where it has any.
    floors: dict[Slot, Decimal]

    def read(self, places: Sequence[Place]) -> None: ...

    def sleepers(self, slot: Slot) -> list[Sleeper]:
        """Those that an earlier batch left on it, in the order of the queue."""


class Queue:
    def __init__(self, books: Books, awake: Iterable[Place], grown: Iterable[Slot]) -> None:
        self.books = books
        # The orders that it tried and could not settle, each with the balance that it lacks and its need.
        self.asleep: dict[Place, tuple[Slot, Decimal]] = {}
        self._sleepers: dict[Slot, list[Sleeper]] = defaultdict(list)
        self._recalled: set[Slot] = set()
        # Each slot offers only its first sleeper that it covers, so a long queue is not woken all at once.
        self._ready: list[tuple[Place, int, Slot | None]] = sorted((place, 0, None) for place in awake)
        self._offers = count(1)
        for slot in grown:
            self._offer(slot)

    @property
    def is_done(self) -> bool:
        return not self._ready

    def settle(self, *, tries: int, last: Place | None = None) -> Iterator[Place]:
        """Yields each order as it settles. It stops after `last`, behind which are orders that it has not seen."""
        balances = self.books.balances
        for _ in range(tries):
            if not self._ready or (last and self._ready[0][0] > last):
                return
            place, _, slot = heapq.heappop(self._ready)
            if slot and not self._rouse(slot, place):
                continue
            moves = self.books.moves[place]
            lacking = next((pair for pair in needs(moves).items() if pair[1] > balances[pair[0]]), None)
            if lacking:
                self._sleep(place, *lacking)
            else:
                self.asleep.pop(place, None)
                for move in moves:
                    balances[move.source] -= move.amount
                    balances[move.target] += move.amount
                for move in moves:
                    self._offer(move.target)
            if slot:
                self._offer(slot, after=place)
            if not lacking:
                yield place

    def _sleep(self, place: Place, slot: Slot, need: Decimal) -> None:
        self.asleep[place] = (slot, need)
        insort(self._sleepers[slot], (place, need))
        self.books.floors[slot] = min(need, self.books.floors.get(slot, need))

    def _rouse(self, slot: Slot, place: Place) -> bool:
        """False if it was offered twice, and has gone."""
        sleepers = self._sleepers[slot]
        at = bisect_left(sleepers, (place,))
        if at == len(sleepers) or sleepers[at][0] != place:
            return False
        if place not in self.books.moves:
            self.books.read([place, *islice(self._covered(slot, at + 1), READ_AHEAD)])
        del sleepers[at]
        return True

    def _covered(self, slot: Slot, start: int) -> Iterator[Place]:
        balance = self.books.balances[slot]
        return (place for place, need in islice(self._sleepers[slot], start, None) if need <= balance)

    def _offer(self, slot: Slot, *, after: Place | None = None) -> None:
        floors = self.books.floors
        if slot not in floors or floors[slot] > self.books.balances[slot]:
            return
        if slot not in self._recalled:
            self._recalled.add(slot)
            self._sleepers[slot] = sorted([*self._sleepers[slot], *self.books.sleepers(slot)])
        sleepers = self._sleepers[slot]
        if first := next(self._covered(slot, bisect_left(sleepers, (after,)) if after else 0), None):
            heapq.heappush(self._ready, (first, next(self._offers), slot))
        elif sleepers:
            floors[slot] = min(need for _, need in sleepers)
        else:
            del floors[slot]
