"""Celery is the alarm clock. What is due is rows, so a task may be lost or run twice and a sweep finds the work."""

import logging
import os
import threading
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from celery import Celery, signals
from django.conf import settings
from django.db import close_old_connections
from django.utils.module_loading import import_string
from kombu.exceptions import OperationalError
from redis import RedisError

from dcv import db

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dcv.settings")

logger = logging.getLogger(__name__)
# The kinds of work that this process has called for. A stage, which has no workers, reads and clears it.
called: set[str] = set()
app = Celery("dcv")
app.config_from_object("django.conf:settings", namespace="CELERY")


@app.task(name="dcv.work")
def work(name: str) -> object:
    """Do whatever is due of one kind of settings.BACKGROUND_WORK. The result is true if there was any."""
    return import_string(settings.BACKGROUND_WORK[name][0])()


@signals.setup_logging.connect
def _keep_logging(**_: object) -> None:
    """With a receiver here, Celery leaves logging as the settings have it."""


@signals.worker_process_init.connect
def _give_way(**_: object) -> None:
    """The chain, the messages and the solver yield to settlement and to people, but not so far as to starve."""
    if "background" in app.amqp.queues.consume_from:
        os.nice(5)


@signals.task_prerun.connect
def _check_connection(**_: object) -> None:
    """As before a web request. A new connection for every task would take longer than settling an order."""
    close_old_connections()


def route(name: str, arguments: Sequence[str], *_: object, **__: object) -> dict[str, str]:
    return {"queue": "books" if arguments[0] in settings.BOOKS_WORK else "background"}


def do_due_work() -> None:
    """Here and now, until one kind of work gives no other anything more to do."""
    while sum(bool(work.run(name)) for name in settings.DUE_WORK):
        pass


def wake(name: str) -> None:
    """Ask a worker to look for work as soon as this transaction commits."""
    called.add(name)
    if settings.WAKE_WORKERS:
        db.after_commit(call, name)


@lru_cache(maxsize=16)
def _producer(process: int, thread: int) -> Any:
    """Each thread keeps its connection, since making one takes longer than accepting an order."""
    return app.amqp.Producer(app.connection_for_write(transport_options={"max_retries": 0}))


def call(name: str) -> None:
    """At once, and in one attempt, so that the caller is not kept waiting for a broker that is down."""
    try:
        work.apply_async([name], retry=False, producer=_producer(os.getpid(), threading.get_ident()))
    except (OperationalError, RedisError) as error:
        _producer.cache_clear()
        logger.warning("Redis did not take the call for %s; the next sweep will find the work: %s", name, error)
