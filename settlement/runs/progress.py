"""Reporting on a batch, in the same transaction as the work that is reported."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date

from django.db import transaction

from dcv import clock, locks, subjects
from dcv.phrases import Phrase
from dcv.subjects import NOTHING, Subject
from settlement.runs.models import Run, RunKind, RunStatus

EXCEPTIONS_KEPT = 200


@contextmanager
def step() -> Iterator[None]:
    """One piece of a batch: all of it or none, with nothing else going on. Look again inside at what is due."""
    with transaction.atomic():
        locks.hold(alone=[locks.GATE])
        yield


def report(
    kind: RunKind,
    day: date,
    *,
    subject: Subject = NOTHING,
    more: int = 0,
    left: int = 0,
    status: RunStatus | None = None,
    result: Phrase | None = None,
    exceptions: Sequence[tuple[Phrase, Subject]] = (),
    restart: bool = False,
) -> Run:
    """`more` items were done in this step, and `left` remain."""
    now = clock.now()
    run = Run.objects.filter(kind=kind, business_date=day, subject_key=subject.key).first()
    run = run or Run(kind=kind, business_date=day, started_at=now, **subjects.columns(subject))
    run.done = more + (0 if restart else run.done)
    run.total, run.updated_at = run.done + left, now
    run.status = status or (RunStatus.RUNNING if left else RunStatus.FINISHED)
    run.result = result.to_json() if result else run.result
    new = [{"text": text.to_json(), "subject": list(about)} for text, about in exceptions]
    run.exceptions = (run.exceptions + [item for item in new if item not in run.exceptions])[:EXCEPTIONS_KEPT]
    run.save()
    return run
