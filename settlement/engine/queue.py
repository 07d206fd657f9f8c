"""Which orders settle, and in what order. Pure: it is given balances, and touches neither database nor clock.

Whenever a balance grows, the first waiting order that can now settle does, and so on until none can.
An order settles whole (DFV-56 art. 4.10), and one that cannot blocks no other.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from settlement.ledger.moves import Move, Slot, needs


class Queue:
    def __init__(self) -> None:
        self.balances: dict[Slot, Decimal] = {}
        self._orders: list[Sequence[Move]] = []
        # Each waiting order sleeps on one balance that it lacks, the smallest need on top.
        self._sleeping: dict[Slot, list[tuple[Decimal, int]]] = defaultdict(list)

    def offer(self, moves: Sequence[Move]) -> Iterator[int]:
        """Take the next order of the queue, and yield the place of each order that then settles.

        `balances` must already have every slot of its moves.
        """
        ready = [len(self._orders)]
        self._orders.append(moves)
        while ready:
            place = heapq.heappop(ready)
            order = self._orders[place]
            lacking = next(((slot, need) for slot, need in needs(order).items() if need > self.balances[slot]), None)
            if lacking:
                heapq.heappush(self._sleeping[lacking[0]], (lacking[1], place))
                continue
            for move in order:
                self.balances[move.source] -= move.amount
                self.balances[move.target] += move.amount
            for move in order:
                sleepers = self._sleeping[move.target]
                while sleepers and sleepers[0][0] <= self.balances[move.target]:
                    heapq.heappush(ready, heapq.heappop(sleepers)[1])
            yield place
