"""Extending the chain. A worker does it, behind the engine, and the close seals what it has come to."""

import base64
import hashlib
import json
from functools import partial
from pathlib import Path

from django.conf import settings
from django.db import connection, transaction

from compliance.integrity import records
from compliance.integrity.models import Block, Seal, Stream
from dcv import clock, hooks, locks, signing

LARGEST_BLOCK = 5000
# A transaction reserves at most a batch's numbers, so one that is this far behind was never used.
FARTHEST_BEHIND = 100_000
START = "0" * 64


def hash_of(block: Block, previous: str) -> str:
    head = [previous, block.pk, block.stream, block.format, block.records, block.highest, block.awaited]
    return hashlib.sha256(json.dumps(head).encode() + bytes(block.digests)).hexdigest()


def signed_part(block: Block) -> bytes:
    return f"DCV block {block.hash}".encode()


def _given_up(stream: str) -> int:
    """A number that was unused at two closes in a row is awaited no longer."""
    earlier = Seal.objects.order_by("-date").values("block")[1:2]
    blocks = Block.objects.filter(stream=stream, pk__lte=earlier).order_by("-id")
    return blocks.values_list("highest", flat=True).first() or 0


def _link(stream: str) -> int:
    """Numbers are drawn before a commit, so records do not appear in their order. The gaps are looked at again."""
    highest, awaited = Block.objects.filter(stream=stream).order_by("-id").values_list(
        "highest", "awaited"
    ).first() or (0, [])
    with connection.cursor() as cursor:
        query = f"SELECT id FROM {records.TABLES[stream]} WHERE id > %s OR id = ANY(%s) ORDER BY id LIMIT %s"
        cursor.execute(query, [highest, awaited, LARGEST_BLOCK])
        numbers = [row[0] for row in cursor]
    if not numbers:
        return 0
    top, digests = max(highest, numbers[-1]), records.digests(stream, numbers)
    floor = _given_up(stream)
    gaps = [
        n for n in (*awaited, *range(max(highest, top - FARTHEST_BEHIND) + 1, top)) if n > floor and n not in digests
    ]
    place, previous = Block.objects.order_by("-id").values_list("id", "hash").first() or (0, START)
    block = Block(id=place + 1, stream=str(stream), format=records.FORMAT, records=numbers, highest=top, awaited=gaps)
    block.digests = b"".join(digests[number] for number in numbers)
    block.hash, block.key = hash_of(block, previous), signing.current().fingerprint
    block.signature = signing.sign(signed_part(block))
    block.save(force_insert=True)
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


def witness() -> Path:
    """A line for each seal, outside the database, so that cutting off its last days shows too."""
    return Path(settings.HOME.path, "seals", f"{connection.settings_dict['NAME']}.txt")


def _bear_witness(path: Path, line: str) -> None:
    settings.HOME.folder("seals")
    with path.open("a") as file:
        file.write(line)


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
    transaction.on_commit(partial(_bear_witness, witness(), f"{seal.date} {digest_of(seal)}\n"), robust=True)
