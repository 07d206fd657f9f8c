"""Working everything out again: the chain, its records, the seals, and the books. It writes nothing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import islice

from django.db import connection, transaction

from compliance.integrity import chain, records, witness
from compliance.integrity.models import Block, Seal, Stream
from dcv import db
from dcv.phrases import Phrase
from dcv.signing import Verifier
from settlement.day.models import Day
from settlement.ledger.models import Balance, Bucket
from settlement.securities.models import Security

MOST_FAULTS = 20

UNLINKED = """
    SELECT id FROM {table} AS record WHERE id <= %s AND id <> ALL(%s) AND NOT EXISTS (
        SELECT FROM (SELECT unnest(records) AS id FROM compliance_block WHERE stream = %s) AS linked
        WHERE linked.id = record.id
    ) ORDER BY id LIMIT 20
"""
BACKDATED = """
    SELECT id, business_date FROM settlement_posting
    LEFT JOIN (
        SELECT unnest(records) AS id, id AS block FROM compliance_block WHERE stream = 'ledger'
    ) AS linked USING (id)
    JOIN LATERAL (SELECT block FROM compliance_seal WHERE date >= business_date ORDER BY date LIMIT 1) AS seal ON true
    WHERE linked.block IS NULL OR linked.block > seal.block ORDER BY id LIMIT 20
"""
ORPHANS = """
    SELECT id FROM settlement_entry AS entry
    WHERE NOT EXISTS (SELECT FROM settlement_posting WHERE id = entry.posting_id) ORDER BY id LIMIT 20
"""
UNBALANCED = """
    SELECT DISTINCT posting_id FROM settlement_entry AS entry
    JOIN settlement_balance AS balance ON balance.id = entry.balance_id
    GROUP BY posting_id, security_id HAVING sum(entry.amount) <> 0 ORDER BY posting_id LIMIT 20
"""
DISCONTINUED = """
    SELECT DISTINCT ON (balance_id) balance_id, posting_id FROM (
        SELECT *, sum(amount) OVER (PARTITION BY balance_id ORDER BY id) AS expected FROM settlement_entry
    ) AS entry WHERE balance_after <> expected ORDER BY balance_id, id LIMIT 20
"""
MISSTATED = """
    SELECT id, amount, coalesce(total, 0) FROM settlement_balance LEFT JOIN (
        SELECT balance_id AS id, sum(amount) AS total FROM settlement_entry GROUP BY balance_id
    ) AS posted USING (id) WHERE amount <> coalesce(total, 0) ORDER BY id LIMIT 20
"""
UNBACKED = """
    SELECT security_id, coalesce(sum(amount) FILTER (WHERE bucket <> ALL(%(sources)s)), 0),
           -coalesce(sum(amount) FILTER (WHERE bucket = ANY(%(sources)s)), 0)
    FROM settlement_balance GROUP BY security_id HAVING sum(amount) <> 0 ORDER BY security_id LIMIT 20
"""


@dataclass
class Result:
    faults: list[Phrase] = field(default_factory=list)
    counts: dict[str, int] = field(default_factory=lambda: dict.fromkeys(Stream.values, 0))
    seals: int = 0
    sealed_through: date | None = None


class _Check:
    def __init__(self, keys: Mapping[str, Verifier], witnessed: list[str]) -> None:
        self.keys, self.witnessed, self.result = keys, witnessed, Result()

    def is_signed(self, item: Block | Seal, message: bytes) -> bool:
        return item.key in self.keys and self.keys[item.key].accepts(message, bytes(item.signature))

    def blocks(self) -> Iterator[Phrase]:
        place, previous = 0, chain.START
        for block in Block.objects.order_by("id").iterator(chunk_size=20):
            about = {
                "number": block.pk,
                "kind": block.stream in Stream.values and Stream(block.stream),
                "first": block.records[:1],
            }
            if block.pk != place + 1:
                yield Phrase("Block {number} of the chain is missing.", number=place + 1)
            elif chain.hash_of(block, previous) != block.hash or (block.stream, block.format) not in records.QUERIES:
                yield Phrase(
                    "Block {number} does not follow from the one before. It starts at: {kind} {first}.", **about
                )
            elif not self.is_signed(block, chain.signed_part(block)):
                yield Phrase("Block {number} was not signed with a trusted key. It starts at: {kind} {first}.", **about)
            else:
                yield from self.records_of(block)
            place, previous = block.pk, block.hash

    def records_of(self, block: Block) -> Iterator[Phrase]:
        now, then = records.digests(block.stream, block.records, format=block.format), bytes(block.digests)
        self.result.counts[block.stream] += len(block.records)
        for place, number in enumerate(block.records):
            if number not in now:
                yield Phrase("{kind} {number}: it was deleted.", kind=Stream(block.stream), number=number)
            elif now[number] != then[place * records.SIZE : (place + 1) * records.SIZE]:
                yield Phrase("{kind} {number}: it was altered.", kind=Stream(block.stream), number=number)

    def insertions(self) -> Iterator[Phrase]:
        for stream in Stream:
            last = Block.objects.filter(stream=stream).order_by("-id").values_list("highest", "awaited").first() or (
                0,
                [],
            )
            for (number,) in db.rows(UNLINKED.format(table=records.TABLES[stream]), [*last, stream.value]):
                yield Phrase("{kind} {number}: it was put in afterwards.", kind=stream, number=number)

    def seals(self) -> Iterator[Phrase]:
        seals, previous = list(Seal.objects.order_by("date")), None
        heads = {
            0: chain.START,
            **dict(Block.objects.filter(pk__in=[s.block for s in seals]).values_list("id", "hash")),
        }
        for seal in seals:
            if not self.is_signed(seal, seal.text.encode()):
                yield Phrase("The seal of {date} was not signed with a trusted key.", date=seal.date)
            elif seal.text != chain.text_of(seal, heads.get(seal.block, ""), previous):
                yield Phrase("The chain, or an earlier seal, is not what was sealed on {date}.", date=seal.date)
            previous = seal
        self.result.seals, self.result.sealed_through = len(seals), previous.date if previous else None
        for day in (
            Day.objects.filter(closed_at__isnull=False).exclude(date__in=Seal.objects.values("date")).order_by("date")
        ):
            yield Phrase("The close of {date} has no seal.", date=day.date)
        known = {f"{seal.date} {chain.digest_of(seal)}" for seal in seals}
        for line in (line for line in self.witnessed if line not in known and not witness.has_block(line)):
            yield Phrase(
                "A seal or a block that was recorded outside the database is no longer in it: {line}", line=line[:80]
            )
        for number, day in db.rows(BACKDATED):
            yield Phrase("Posting {number} is dated {date}, but is not under that day's seal.", number=number, date=day)

    def books(self) -> Iterator[Phrase]:
        for (number,) in db.rows(ORPHANS):
            yield Phrase("Entry {number} belongs to no posting.", number=number)
        for (number,) in db.rows(UNBALANCED):
            yield Phrase("Posting {number} does not balance.", number=number)
        for balance, number in db.rows(DISCONTINUED):
            yield Phrase(
                "Posting {number} does not continue from the balance {balance}.", number=number, balance=_name(balance)
            )
        for balance, amount, total in db.rows(MISSTATED):
            yield Phrase(
                "The balance {balance} is {amount}, but its entries add up to {total}.",
                balance=_name(balance),
                amount=amount,
                total=total,
            )
        for security, held, issued in db.rows(UNBACKED, {"sources": [Bucket.ISSUED.value, Bucket.EXTERNAL.value]}):
            asset = Security.objects.filter(pk=security or 0).first() or "COP"
            yield Phrase(
                "The holdings of {asset} add up to {held}, but {issued} is outstanding.",
                asset=asset,
                held=held,
                issued=issued,
            )

    def faults(self) -> Iterator[Phrase]:
        for part in (self.blocks, self.insertions, self.seals, self.books):
            yield from part()


def _name(balance: int) -> object:
    return Balance.objects.filter(pk=balance).first() or balance


def verify(keys: Mapping[str, Verifier]) -> Result:
    """Of one instant, while work goes on. The first fault is the earliest in the chain."""
    # Read first: a line is in the database before it is outside.
    check, is_own = _Check(keys, witness.lines()), not connection.in_atomic_block
    with transaction.atomic():
        if is_own:
            db.run("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        check.result.faults = list(islice(check.faults(), MOST_FAULTS))
    return check.result
