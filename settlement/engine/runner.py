"""Settling in batches: read the due orders, decide in plain Python, and write everything in one commit."""

from collections.abc import Collection, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any

from django.db import transaction

from dcv import celery, clock, db, hooks, locks
from dcv.audit import trail
from dcv.phrases import Phrase
from settlement.day import state
from settlement.engine import notes
from settlement.engine.queue import Place, Queue, Sleeper
from settlement.ledger import posting
from settlement.ledger.models import PostingKind
from settlement.ledger.moves import Move, Slot
from settlement.orders import events, legs
from settlement.orders.models import OrderStatus

BATCH = 2000
# The status is an expression so that the rows are found by their key, and not by reading the whole queue.
SETTLE = """
    UPDATE settlement_order SET status = 'settled', ended_at = %s
    WHERE id = ANY(%s::bigint[]) AND status || '' = 'accepted'
"""

Settled = tuple[Any, Sequence[Move]]


class _Books:
    """What one batch has read."""

    def __init__(self) -> None:
        self.rows: dict[int, Any] = {}
        self.moves: dict[Place, Sequence[Move]] = {}
        self.balances: dict[Slot, Decimal] = {}
        self.floors: dict[Slot, Decimal] = {}

    def read(self, places: Sequence[Place], also: Collection[Slot] = ()) -> None:
        self.rows |= {row.id: row for row in legs.rows([place[2] for place in places if place not in self.moves])}
        self.moves |= (new := {place: legs.moves(self.rows[place[2]]) for place in places})
        slots = {slot for moves in new.values() for move in moves for slot in move[:2]}.union(also)
        if slots := slots - self.balances.keys():
            self.balances |= posting.balances(slots)
            self.floors |= notes.floors(slots)

    def sleepers(self, slot: Slot) -> list[Sleeper]:
        return notes.sleepers(slot)


def wake() -> None:
    celery.wake("settle")


def settle_all() -> int:
    """Settle until nothing more can. Safe to call at any time, from any number of workers."""
    total, has_more = 0, True
    while has_more:
        count, has_more = _settle_batch()
        total += count
    return total


@transaction.atomic
def _settle_batch() -> tuple[int, bool]:
    """Stopping anywhere changes no order's turn: what is left is awake, or sleeps on a balance noted as grown."""
    locks.hold(shared=[locks.GATE], alone=[locks.ENGINE])
    today = state.current()
    if not today.is_open:
        return 0, False
    awake, grown = notes.awake(today.date, BATCH), notes.take_grown()
    if not awake and not grown:
        return 0, False
    books, last = _Books(), awake[-1] if len(awake) == BATCH else None
    books.read(awake, grown)
    queue = Queue(books, awake, grown)
    settled = list(islice(queue.settle(tries=4 * BATCH, last=last), BATCH))
    if settled:
        book([(books.rows[place[2]], books.moves[place]) for place in settled])
    notes.put_to_sleep(queue.asleep)
    if not queue.is_done:
        notes.note_growth(books.balances)
    return len(settled), bool(last) or not queue.is_done


def book(settled: Sequence[Settled], kind: PostingKind = PostingKind.SETTLEMENT, *, together: bool = False) -> None:
    """The caller is the engine, or holds the gate alone. `together` is for orders that pay for each other."""
    # A payment between two parties that share a cash account settles with nothing to post.
    if moving := [(row, legs.through_house(row, moves)) for row, moves in settled if moves]:
        posting.post(
            [posting.Draft(kind=kind, moves=moves, order_id=row.id) for row, moves in moving], together=together
        )
    if db.run(SETTLE, [clock.now(), db.array(row.id for row, _ in settled)]) != len(settled):
        raise RuntimeError("An order changed while it was being settled. Nothing was posted.")
    hooks.run("AFTER_SETTLEMENT", [row for row, _ in settled if row.operation_id])
    details = events.status_change(OrderStatus.ACCEPTED, OrderStatus.SETTLED)
    details |= {"data": {"how": Phrase(", by liquidity saving").to_json()}} if together else {}
    trail.record([events.event(events.SETTLED, row, **details) for row, _ in settled])
