"""A record's digest. The hashing is done here and not in the database, which is what is being doubted."""

import hashlib
from collections.abc import Sequence
from typing import Any

from compliance.integrity.models import Stream
from dcv import db

FORMAT = 1
SIZE = hashlib.sha256().digest_size
TABLES: dict[str, str] = {Stream.LEDGER: "settlement_posting", Stream.TRAIL: "dcv_event"}

# Stored digests depend on these, column for column. To cover more, add a format.
# Moments and dates are spelled so that no setting of the session changes them.
QUERIES = {
    (Stream.TRAIL.value, 1): """
        SELECT id, ROW(
            id, extract(epoch FROM at), to_char(business_date, 'YYYY-MM-DD'), name, outcome, actor_entity_id, user_id,
            actor_name, role, channel, host(address), entities, readers, request_id, subject_resource, subject_key,
            data, before, after, refusal_code, refusal
        )::text
        FROM dcv_event WHERE id = ANY(%s::bigint[])
    """,
    # With whose each balance is, since renaming an account would move its securities too.
    (Stream.LEDGER.value, 1): """
        SELECT posting.id, ROW(
            posting.id, extract(epoch FROM posting.at), to_char(business_date, 'YYYY-MM-DD'), posting.kind, order_id,
            request_id, reverses_id, note, entry.id, entry.amount, entry.balance_after, balance.id, balance.bucket,
            entity.code, account.code, account.document_type, account.document_number, security.code
        )::text
        FROM settlement_posting AS posting
        LEFT JOIN settlement_entry AS entry ON entry.posting_id = posting.id
        LEFT JOIN settlement_balance AS balance ON balance.id = entry.balance_id
        LEFT JOIN depositors_entity AS entity ON entity.id = balance.entity_id
        LEFT JOIN depositors_account AS account ON account.id = balance.account_id
        LEFT JOIN settlement_security AS security ON security.id = balance.security_id
        WHERE posting.id = ANY(%s::bigint[]) ORDER BY posting.id, entry.id
    """,
}


def digests(stream: str, numbers: Sequence[int], *, format: int = FORMAT) -> dict[int, bytes]:
    """Of those of the records that exist."""
    found: dict[int, Any] = {}
    for number, text in db.rows(QUERIES[stream, format], [db.array(numbers)]):
        if number in found:
            found[number].update(text.encode())
        else:
            found[number] = hashlib.sha256(text.encode())
    return {number: digest.digest() for number, digest in found.items()}
