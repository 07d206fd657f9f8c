"""The real processes around a market, and what the benchmarks share in driving them."""

import json
import shutil
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from typing import Any

import psutil
from django.conf import settings
from django.db import connection

from benchmarks.market import START, Market, set_clock
from compliance.integrity import chain
from compliance.integrity.verify import verify
from dcv import celery, db, signing
from dcv.monitoring import counters, metrics
from dcv.runtime import schema, services
from dcv.runtime.processes import Child

PATIENCE = 1800


class FaultFound(Exception):
    """The product did something wrong, so no figure of this run counts."""


def wait_until(is_done: Callable[[], object], *, pause: float = 0.02, patience: float = PATIENCE) -> None:
    deadline = time.monotonic() + patience
    while not is_done():
        if time.monotonic() > deadline:
            raise FaultFound(f"Nothing came of {patience} seconds of waiting.")
        time.sleep(pause)


def percentile(values: Sequence[float], rank: int) -> float:
    """By nearest rank."""
    return sorted(values)[-(-len(values) * rank // 100) - 1]


def engine_is_idle() -> bool:
    return not db.rows("SELECT FROM settlement_queueplace WHERE lacks = '' LIMIT 1")


def outbox_is_idle() -> bool:
    query = """
        SELECT (SELECT max(id) FROM dcv_event) = max(highest) FROM compliance_block
        WHERE stream = 'trail' AND id <= (SELECT block FROM interchange_dispatch)
    """
    return bool(db.rows(query)[0][0])


def verify_books() -> None:
    chain.extend()
    if faults := verify(signing.trusted()).faults:
        raise FaultFound(f"The books are not intact: {faults[0]}")


class Client:
    """Of the web server, on a connection of its own."""

    def __init__(self, port: int, headers: dict[str, str]) -> None:
        self.port, self.headers = port, headers

    def call(self, path: str, body: bytes | None = None) -> tuple[int, bytes]:
        link = HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            link.request("POST" if body else "GET", path, body, self.headers)
            return (response := link.getresponse()).status, response.read()
        finally:
            link.close()

    def json(self, path: str, body: bytes | None = None) -> Any:
        status, content = self.call(f"/api/v1/{path}", body)
        if status != 200:
            raise FaultFound(f"{path} answered {status}: {content[:300]!r}")
        return json.loads(content)


class Rig:
    def __init__(self, market: Market, servers: Sequence[Child], scale: float = 1) -> None:
        self.market, self.servers, self.scale = market, servers, scale
        self.port = 0
        # The largest resident size, in MB, that any process of each part has reached.
        self.peaks: dict[str, int] = defaultdict(int)

    def size(self, full: int) -> int:
        return max(10, int(full * self.scale))

    def client(self, code: str) -> Client:
        return Client(self.port, {"Authorization": f"Bearer {self.market.tokens[code]}", "Accept-Language": "en"})

    @contextmanager
    def fresh(self) -> Iterator[Market]:
        """The market as it was built, with its books verified afterwards."""
        self.use_copy_of("base")
        set_clock(START)
        self.market.dice.seed(56)
        yield self.market
        verify_books()

    def use_copy_of(self, name: str) -> None:
        self.administer("DROP DATABASE dcv WITH (FORCE)", f"CREATE DATABASE dcv TEMPLATE {name}")
        shutil.rmtree(settings.HOME.path / "seals", ignore_errors=True)

    def administer(self, *statements: str) -> None:
        connection.close()
        with connection._nodb_cursor() as cursor:
            for statement in statements:
                cursor.execute(statement)

    @contextmanager
    def running(self) -> Iterator[dict[str, Child]]:
        """As `dcv serve` runs them, once both workers take tasks."""
        schema.grant_embedded()
        counters.run(lambda redis: redis.flushall())
        with services.listen("127.0.0.1", 0) as listener, services.started(settings.HOME, listener) as children:
            self.port, stop = listener.getsockname()[1], threading.Event()
            for name in (probes := ("claims", "sessions")):
                celery.call(name)
            wait_until(
                lambda: all((counters.run(lambda r: r.hmget(metrics.FINISHED, probes)) or [[None]])[0]), patience=120
            )
            watcher = threading.Thread(target=self._watch, args=(children, stop))
            watcher.start()
            try:
                yield children
            finally:
                stop.set()
                watcher.join()

    def _watch(self, children: dict[str, Child], stop: threading.Event) -> None:
        while not stop.wait(0.5):
            for name, child in (children | {server.name: server for server in self.servers}).items():
                with suppress(psutil.Error):
                    top = psutil.Process(child.process.pid)
                    largest = max(process.memory_info().rss for process in (top, *top.children()))
                    self.peaks[name] = max(self.peaks[name], largest // 10**6)

    @contextmanager
    def held_back(self, *keys: tuple[int, int]) -> Iterator[Callable[[str], float]]:
        """The processes start behind these locks. Yields what lets them go and calls for some work, and says when."""

        def release(work: str) -> float:
            started = time.monotonic()
            db.rows("SELECT pg_advisory_unlock_all()")
            celery.call(work)
            return started

        db.run("ANALYZE")
        for key in keys:
            db.rows("SELECT pg_advisory_lock(%s, %s)", key)
        with self.running():
            yield release
