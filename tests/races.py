"""Forcing two real connections, in threads, to reach the same point before either goes on."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from django.db import connection

from dcv import locks
from dcv.actions import door

# How long the side that has the lock waits for the other, which the lock keeps away.
PATIENCE = 1.0


def no_locks(**keys):
    pass


def race(*jobs):
    """Each job's result, or the exception that it raised."""

    def run(job):
        try:
            return job()
        except Exception as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


def meet_before(monkeypatch, *places):
    """Make two threads wait for each other on reaching these functions."""
    barrier = threading.Barrier(2, timeout=PATIENCE if locks.hold is not no_locks else 60)

    def after_meeting(original):
        def waiting(*args, **kwargs):
            with suppress(threading.BrokenBarrierError):
                barrier.wait()
            return original(*args, **kwargs)

        return waiting

    for owner, name in places:
        monkeypatch.setattr(owner, name, after_meeting(getattr(owner, name)))


def call(actor, action, **values):
    return lambda: door.submit(actor=actor, action=action, values=values)


def outcomes(answers):
    return sorted(
        type(a).__name__ if isinstance(a, Exception) else a.refusal.code if a.refusal else a.status for a in answers
    )
