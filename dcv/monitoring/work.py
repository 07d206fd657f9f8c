"""Logging and counting what the workers do. Celery imports this in a worker."""

import logging
import time
from collections.abc import Sequence
from typing import Any

from celery import signals, states

from dcv.monitoring import metrics

logger = logging.getLogger(__name__)


@signals.task_prerun.connect
def _begin(task: Any, **_: object) -> None:
    task.request.started = time.monotonic()


@signals.task_postrun.connect
def _end(task: Any, args: Sequence[str], retval: object, state: str, **_: object) -> None:
    """A sweep that found nothing is counted, but not logged."""
    metrics.note_work(args[0], has_failed=state != states.SUCCESS)
    if retval and state == states.SUCCESS:
        milliseconds = round((time.monotonic() - task.request.started) * 1000)
        logger.info("work", extra={"facts": {"work": args[0], "done": retval, "milliseconds": milliseconds}})
