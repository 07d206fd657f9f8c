"""Counts that all processes share, in Redis. While it is down nothing is counted, and nothing waits for it."""

import logging
import time
from collections.abc import Callable
from functools import cache
from typing import Any

from django.conf import settings
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

logger = logging.getLogger(__name__)
PAUSE_SECONDS = 5
_paused_until = 0.0


@cache
def _client(url: str) -> Redis:
    # Celery spells a socket's address in its own way.
    url = url.replace("redis+socket://", "unix://").replace("virtual_host=", "db=")
    return Redis.from_url(
        url, socket_timeout=1, socket_connect_timeout=1, retry=Retry(NoBackoff(), 0), decode_responses=True
    )


def run(commands: Callable[[Any], object]) -> list[Any] | None:
    """`commands` fills a pipeline. Returns their replies, or None without Redis."""
    global _paused_until
    if time.monotonic() < _paused_until:
        return None
    # Held here: threads that start together each make one, and one that the cache drops would close its connections.
    client = _client(settings.CELERY_BROKER_URL)
    try:
        commands(pipeline := client.pipeline(transaction=False))
        return list(pipeline.execute())
    except RedisError as error:
        logger.warning("Redis does not answer, so rates are not limited or counted: %s", error)
        _paused_until = time.monotonic() + PAUSE_SECONDS
        return None
