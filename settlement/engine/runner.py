"""Settling in batches: read the due orders, decide in plain Python, and write everything in one commit."""

from collections.abc import Generator, Sequence
from contextlib import closing
from datetime import date
from itertools import islice
from typing import Any

from django.db import transaction

from dcv import celery, clock, hooks, locks
from dcv.audit import trail
from settlement.day import state
from settlement.engine.queue import Queue
from settlement.ledger import posting
from settlement.ledger.models import PostingKind
from settlement.ledger.moves import Move
from settlement.orders import events, legs
from settlement.orders.models import Order, OrderStatus
from settlement.orders.pending import due_orders

BATCH = 500

Settled = tuple[Any, Sequence[Move]]


def wake() -> None:
    celery.wake("settle")


def settle_all() -> int:
    """Settle until nothing more can. Safe to call at any time, from any number of workers."""
    total = 0
    while True:
        total += (count := settle_batch())
        if count < BATCH:
            return total


@transaction.atomic
def settle_batch() -> int:
    locks.hold(shared=[locks.GATE], alone=[locks.ENGINE])
    today = state.current()
    if not today.is_open:
        return 0
    with closing(_decide(today.date)) as decisions:
        settled = list(islice(decisions, BATCH))
    if settled:
        book(settled)
    return len(settled)


def _decide(day: date) -> Generator[Settled, None, None]:
    """Each batch reads from the head of the queue, so stopping anywhere changes no order's turn."""
    queue = Queue()
    seen: list[Settled] = []
    rows = (
        due_orders(day)
        .values_list("id", "sender_id", "operation_id", "leg", *legs.FIELDS, named=True)
        .iterator(chunk_size=BATCH)
    )
    while page := [(row, legs.moves(row)) for row in islice(rows, BATCH)]:
        slots = {slot for _, moves in page for move in moves for slot in (move.source, move.target)}
        queue.balances |= posting.balances(slots - queue.balances.keys())
        for row, moves in page:
            seen.append((row, moves))
            for place in queue.offer(moves):
                yield seen[place]


def book(settled: Sequence[Settled], kind: PostingKind = PostingKind.SETTLEMENT) -> None:
    """The caller is the engine, or holds the gate alone."""
    # A payment between two parties that share a cash account settles with nothing to post.
    if moving := [(row, moves) for row, moves in settled if moves]:
        posting.post([posting.Draft(kind=kind, moves=moves, order_id=row.id) for row, moves in moving])
    orders = Order.objects.filter(pk__in=[row.id for row, _ in settled], status=OrderStatus.ACCEPTED)
    if orders.update(status=OrderStatus.SETTLED, ended_at=clock.now()) != len(settled):
        raise RuntimeError("An order changed while it was being settled. Nothing was posted.")
    hooks.run("AFTER_SETTLEMENT", [row for row, _ in settled if row.operation_id])
    change = events.status_change(OrderStatus.ACCEPTED, OrderStatus.SETTLED)
    trail.record([events.event(events.SETTLED, row, **change) for row, _ in settled])
