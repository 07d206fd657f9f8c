"""The one function that writes to the books, and the reading of balances."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal

from dcv import clock, db, hooks
from dcv.money import ZERO
from dcv.refusals import Refusal
from settlement.day import state
from settlement.engine import notes
from settlement.ledger.models import IN_SUSPENSION, Balance, Entry, Posting, PostingKind
from settlement.ledger.moves import Move, Slot

# The array is worked out once. As a join, stale statistics could have it worked out again for each balance.
FIND = """
    SELECT entity_id, account_id, security_id, bucket, id, amount FROM settlement_balance WHERE id = ANY(ARRAY(
        SELECT id FROM settlement_balance WHERE account_id IS NULL AND entity_id = ANY(%s::bigint[])
        UNION ALL
        SELECT id FROM unnest(%s::bigint[], %s::bigint[], %s::text[]) AS wanted (account_id, security_id, bucket)
        JOIN settlement_balance USING (account_id, security_id, bucket)
    )) ORDER BY id
"""


@dataclass(frozen=True, kw_only=True)
class Draft:
    kind: PostingKind
    moves: Sequence[Move]
    order_id: int | None = None
    request_id: int | None = None
    reverses_id: int | None = None
    note: str = ""


def balances(slots: Collection[Slot]) -> dict[Slot, Decimal]:
    found = _find(slots, lock=False) if slots else {}
    return {slot: found[slot][1] if slot in found else ZERO for slot in slots}


def post(drafts: Sequence[Draft], *, together: bool = False) -> list[int]:
    """Book all the postings or none, and return their numbers. Refuses if any balance would end overdrawn.

    The caller holds the gate alone, or is the engine. Postings that pay for each other go `together`: their credits
    are entered before their debits, so that no statement shows an overdraft on the way.
    """
    today = state.current()
    if any(draft.kind not in IN_SUSPENSION for draft in drafts):
        state.require_service(today)
    slots = {slot for draft in drafts for move in draft.moves for slot in (move.source, move.target)}
    found = _find(slots, lock=True)
    missing = sorted(slots - set(found), key=str)
    for slot, new in zip(missing, Balance.objects.bulk_create(Balance(**s._asdict()) for s in missing), strict=True):
        found[slot] = (new.pk, ZERO)
    amounts = {slot: found[slot][1] for slot in slots}
    numbers = db.reserve_ids(Posting, len(drafts))
    changes = []
    for number, draft in zip(numbers, drafts, strict=True):
        for source, target, amount in draft.moves:
            if amount <= 0 or amount != round(amount, 2):
                raise ValueError(f"A move is positive and whole in hundredths, which {amount} is not.")
            changes += [(number, source, -amount), (number, target, amount)]
    entries = []
    for number, slot, amount in sorted(changes, key=lambda change: change[2] < 0) if together else changes:
        amounts[slot] += amount
        entries.append((number, found[slot][0], amount, amounts[slot]))
    if any(amount < 0 and not slot.is_source for slot, amount in amounts.items()):
        raise Refusal("insufficient_balance", "The available balance does not cover it.")
    when = {"at": clock.now(), "business_date": today.booking_date}
    # Entries go first: the database takes no entry for a posting that exists, and no posting without entries.
    db.copy_values(Entry, ("posting_id", "balance_id", "amount", "balance_after"), entries)
    db.copy(Posting, [{"id": number, **_columns(draft), **when} for number, draft in zip(numbers, drafts, strict=True)])
    notes.note_growth({move.target: amounts[move.target] for draft in drafts for move in draft.moves})
    if any(draft.kind != PostingKind.SETTLEMENT for draft in drafts):
        hooks.run("AFTER_POSTING")
    return numbers


def _columns(draft: Draft) -> dict[str, object]:
    return {
        "kind": str(draft.kind),
        "order_id": draft.order_id,
        "request_id": draft.request_id,
        "reverses_id": draft.reverses_id,
        "note": draft.note,
    }


def _find(slots: Collection[Slot], *, lock: bool) -> dict[Slot, tuple[int, Decimal]]:
    held = [slot for slot in slots if not slot.is_cash]
    arguments = [
        db.array(slot.entity_id for slot in slots if slot.is_cash),
        db.array(slot.account_id for slot in held),
        db.array(slot.security_id for slot in held),
        db.array(slot.bucket for slot in held),
    ]
    return {Slot(*row[:4]): (row[4], row[5]) for row in db.rows(FIND + " FOR NO KEY UPDATE" * lock, arguments)}
