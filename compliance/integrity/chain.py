"""Extending the chain. A worker does it, behind the engine, and the close seals what it has come to."""

import base64
import hashlib
import json
from datetime import UTC

from django.db import transaction

from compliance.integrity import records, witness
from compliance.integrity.models import Block, Seal, Stream
from dcv import clock, db, hooks, locks, signing

LARGEST_BLOCK = 5000
# A transaction reserves at most a batch's numbers, so one that is this far behind was never used.
FARTHEST_BEHIND = 100_000
START = "0" * 64
# Drawing a number locks its sequence until the transaction ends. Another role's session shows no start.
OLDER = """
    SELECT EXISTS (
        SELECT FROM pg_locks LEFT JOIN pg_stat_activity USING (pid)
        WHERE relation = pg_get_serial_sequence(%s, 'id')::regclass AND coalesce(xact_start <= %s, true)
            AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
    )
"""


def hash_of(block: Block, previous: str) -> str:
    head = [previous, block.pk, block.stream, block.format, block.records, block.highest, block.awaited]
    head.append(block.linked_at.astimezone(UTC).isoformat())
    return hashlib.sha256(json.dumps(head).encode() + bytes(block.digests)).hexdigest()


def signed_part(block: Block) -> bytes:
    return f"DCV block {block.hash}".encode()


def _may_be_filled(stream: str, last: Block) -> bool:
    """Whether any transaction that could have drawn a number before this block is still running."""
    db.run("SELECT pg_stat_clear_snapshot()")
    return bool(db.rows(OLDER, [records.TABLES[stream], last.linked_at])[0][0])


def _link(stream: str) -> int:
    """Numbers are drawn before a commit, so records do not appear in their order. A gap waits while it may fill."""
    last = Block.objects.filter(stream=stream).only("highest", "awaited", "linked_at").order_by("-id").first()
    highest, awaited = (last.highest, last.awaited) if last else (0, [])
    # Asked first: what has committed by then is found below.
    is_over = bool(last and awaited and not _may_be_filled(stream, last))
    query = f"SELECT id FROM {records.TABLES[stream]} WHERE id > %s OR id = ANY(%s::bigint[]) ORDER BY id LIMIT %s"
    numbers = [row[0] for row in db.rows(query, [highest, db.array(awaited), LARGEST_BLOCK])]
    if not numbers and not is_over:
        return 0
    [(now,)] = db.rows("SELECT clock_timestamp()")
    top, digests = max([highest, *numbers]), records.digests(stream, numbers)
    still = [n for n in awaited if not is_over or (len(numbers) == LARGEST_BLOCK and n > numbers[-1])]
    gaps = [n for n in (*still, *range(max(highest, top - FARTHEST_BEHIND) + 1, top)) if n not in digests]
    place, previous = Block.objects.order_by("-id").values_list("id", "hash").first() or (0, START)
    block = Block(id=place + 1, stream=str(stream), format=records.FORMAT, records=numbers, highest=top, awaited=gaps)
    block.digests, block.linked_at = b"".join(digests[number] for number in numbers), now
    block.hash, block.key = hash_of(block, previous), signing.current().fingerprint
    block.signature = signing.sign(signed_part(block))
    witness.keep_if_lost()
    block.save(force_insert=True)
    witness.note_head(block)
    return len(numbers)


def extend() -> int:
    """Until it has caught up. Returns the records that it linked."""
    total = 0
    for stream in Stream:
        count = LARGEST_BLOCK
        while count == LARGEST_BLOCK:
            with transaction.atomic():
                locks.hold(alone=[locks.CHAIN])
                total += (count := _link(stream.value))
    return total


def digest_of(seal: Seal) -> str:
    return hashlib.sha256(seal.text.encode()).hexdigest()


def text_of(seal: Seal, head: str, previous: Seal | None) -> str:
    earlier = digest_of(previous) if previous else START
    return f"DCV seal 1\ndate: {seal.date}\nblock: {seal.block}\nhead: {head}\nprevious: {earlier}\n"


def signature_of(seal: Seal) -> str:
    return base64.b64encode(seal.signature).decode()


def seal_day() -> None:
    """In the close's transaction, once its last posting is made."""
    extend()
    place, head = Block.objects.order_by("-id").values_list("id", "hash").first() or (0, START)
    seal = Seal(
        date=hooks.provide("business_date"), block=place, sealed_at=clock.now(), key=signing.current().fingerprint
    )
    seal.text = text_of(seal, head, Seal.objects.order_by("date").last())
    seal.signature = signing.sign(seal.text.encode())
    seal.save()
    witness.note_seal(f"{seal.date} {digest_of(seal)}")
