"""Prometheus metrics. They are the whole depository's, whichever process is asked."""

import time
from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple

from django.http import HttpResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric

from dcv import db, hooks
from dcv.monitoring import counters

BUCKETS = (0.025, 0.05, 0.1, 0.2, 0.5, 1, 2.5, 10, float("inf"))
DURATIONS, STATUSES, FINISHED, FAILED = (f"dcv:{name}" for name in ("durations", "statuses", "finished", "failed"))
REPLICATION = """
    SELECT current_setting('transaction_read_only')::boolean, current_setting('synchronous_standby_names') <> '',
        (SELECT count(*) FROM pg_stat_replication)
"""


class Gauge(NamedTuple):
    name: str
    meaning: str
    value: int


def note_request(channel: str, status: int, seconds: float) -> None:
    bucket = next(edge for edge in BUCKETS if seconds <= edge)
    counters.run(
        lambda redis: (
            redis.hincrby(STATUSES, f"{channel} {status}")
            .hincrby(DURATIONS, f"{channel} {bucket}")
            .hincrbyfloat(DURATIONS, f"{channel} sum", seconds)
        )
    )


def note_work(name: str, *, has_failed: bool) -> None:
    counters.run(lambda redis: redis.hincrby(FAILED, name) if has_failed else redis.hset(FINISHED, name, time.time()))


class _Collector:
    def collect(self) -> Iterator[Metric]:
        for name, meaning, value in (gauge for gauges in hooks.run("GAUGES") for gauge in gauges):
            yield GaugeMetricFamily(f"dcv_{name}", meaning, value)
        [(_, is_synchronous, standbys)] = db.rows(REPLICATION)
        yield GaugeMetricFamily("dcv_commits_synchronous", "1 if a commit waits for a standby", is_synchronous)
        yield GaugeMetricFamily("dcv_standbys", "Servers that follow the primary", standbys)
        counted = counters.run(lambda redis: [redis.hgetall(key) for key in (DURATIONS, STATUSES, FINISHED, FAILED)])
        yield GaugeMetricFamily("dcv_redis_up", "1 if Redis answers", counted is not None)
        if counted:
            yield from _of_requests(*counted[:2])
            yield _by_work(GaugeMetricFamily, "finished_timestamp_seconds", "When it last ended well", counted[2])
            yield _by_work(CounterMetricFamily, "failures", "Times that it raised an error", counted[3])


def _of_requests(durations: dict[str, str], statuses: dict[str, str]) -> Iterator[Metric]:
    times = HistogramMetricFamily("dcv_http_duration_seconds", "Time to the start of an answer", labels=["channel"])
    for channel in sorted({key.split()[0] for key in durations}):
        totals = accumulate(int(durations.get(f"{channel} {edge}", 0)) for edge in BUCKETS)
        buckets = [(str(edge).replace("inf", "+Inf"), total) for edge, total in zip(BUCKETS, totals, strict=True)]
        times.add_metric([channel], buckets, float(durations.get(f"{channel} sum", 0)))
    answers = CounterMetricFamily("dcv_http_responses", "Answers", labels=["channel", "status"])
    for key, count in sorted(statuses.items()):
        answers.add_metric(key.split(), int(count))
    yield from (times, answers)


def _by_work(kind: Any, name: str, meaning: str, values: dict[str, str]) -> Any:
    family = kind(f"dcv_work_{name}", meaning, labels=["work"])
    for work, value in sorted(values.items()):
        family.add_metric([work], float(value))
    return family


def page() -> HttpResponse:
    return HttpResponse(generate_latest(_Collector()), content_type=CONTENT_TYPE_PLAIN_0_0_4)
