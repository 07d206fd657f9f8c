"""How many calls one caller may make in a minute of the clock."""

import time
from decimal import Decimal

from django.conf import settings

from dcv.monitoring import counters
from dcv.refusals import Refusal

MINUTE = 60


def seconds_left() -> int:
    return MINUTE - int(time.time()) % MINUTE


def count(kind: str, caller: object) -> None:
    """Refuses past the limit for that kind of caller. It is not audited, or a flood would fill the trail."""
    key, most = f"dcv:rate:{kind}:{caller}:{int(time.time()) // MINUTE}", settings.RATE_LIMITS[kind]
    replies = counters.run(lambda redis: redis.incr(key).expire(key, 2 * MINUTE))
    if replies and replies[0] > most:
        raise Refusal(
            "too_many",
            "The limit is {most} calls a minute. Nothing was done; try again in {seconds} seconds.",
            most=Decimal(most),
            seconds=seconds_left(),
        )
