"""The advisory locks that order all changes. But for `if_free`, each is held until its transaction ends.

An action holds the gate alone, so what it checked is still true when it writes. Order intake and the engine
share the gate: they run beside each other, and never beside a close, an annulment or a change of reference data.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import OperationalError, connection
from psycopg.errors import LockNotAvailable

from dcv import db
from dcv.refusals import Refusal

Key = tuple[int, int]

GATE: Key = (1, 0)
ENGINE: Key = (2, 0)
# Taken by intake after its sender's lock, and only while a limit on commitments or an uncovered measure is at stake.
COMMITMENTS: Key = (4, 0)
CHAIN: Key = (5, 0)
VERIFICATION: Key = (6, 0)
IMPORTS: Key = (7, 0)
DISPATCH: Key = (8, 0)
OUTBOX: Key = (9, 0)
SAVING: Key = (10, 0)
MIGRATION: Key = (11, 0)


def sender(entity_id: int) -> Key:
    """Keeps two calls with one reference from both finding it unused."""
    return (3, entity_id)


def hold(*, alone: Iterable[Key] = (), shared: Iterable[Key] = ()) -> None:
    """Take the locks in key order, so that no two transactions can wait for each other."""
    if not connection.in_atomic_block:
        raise RuntimeError("A lock taken outside a transaction is released at once.")
    wanted = sorted([(key, "") for key in alone] + [(key, "_shared") for key in shared])
    taking = "".join(f"; SELECT pg_advisory_xact_lock{mode}({key[0]:d}, {key[1]:d})" for key, mode in wanted)
    try:
        db.run(f"SET LOCAL lock_timeout = '{settings.LOCK_TIMEOUT_SECONDS:g}s'{taking}")
    except OperationalError as error:
        if isinstance(error.__cause__, LockNotAvailable):
            raise Refusal("busy", "The depository is busy with a long task. Nothing was done; try again.") from error
        raise


def take_if_free(key: Key) -> bool:
    return bool(db.rows("SELECT pg_try_advisory_xact_lock(%s, %s)", key)[0][0])


@contextmanager
def if_free(key: Key) -> Iterator[bool]:
    """For work of several transactions that one process should do. Says whether this one has the lock."""
    [(is_ours,)] = db.rows("SELECT pg_try_advisory_lock(%s, %s)", key)
    try:
        yield is_ours
    finally:
        if is_ours:
            db.run("SELECT pg_advisory_unlock(%s, %s)", key)
