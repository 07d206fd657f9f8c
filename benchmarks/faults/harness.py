"""Each fault in turn, waiting after it until work has resumed by itself; and at the end, what must hold."""

import os
import random
import sys
import time
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any

from django.conf import settings
from django.db import Error, connection

from benchmarks.faults.clients import Clients
from benchmarks.faults.cluster import Cluster, family, kill, with_standby
from benchmarks.market import LOT, START, Market
from benchmarks.rig import FaultFound, outbox_is_idle, verify_books, wait_until
from dcv import celery, db
from dcv.monitoring import counters
from dcv.runtime import schema, services
from dcv.runtime.processes import Child
from settlement.orders.pending import due_orders, shortfalls

PATIENCE = 120
CASH, NOMINAL = 20 * LOT, 40 * LOT
ENDINGS = """
    SELECT reference, id, status,
        (SELECT count(*) FROM dcv_event WHERE subject_key = entered.id::text
            AND name IN ('order.settled', 'order.failed')),
        (SELECT count(*) FROM settlement_posting WHERE order_id = entered.id),
        (SELECT count(*) FROM interchange_message WHERE order_id = entered.id AND type LIKE 'sese.025%')
    FROM settlement_order AS entered
"""
GAPS = (
    "SELECT entity_id FROM interchange_message WHERE sequence IS NOT NULL GROUP BY 1 HAVING max(sequence) <> count(*)"
)


class Harness:
    def __init__(self, cluster: Cluster, redis: Child, machines: Sequence[dict[str, Child]], clients: Clients) -> None:
        self.cluster, self.redis, self.machines, self.clients = cluster, redis, machines, clients
        self.dice = random.Random(clients.seed)

    def faults(self, *, everywhere: bool) -> dict[str, Callable[[], object]]:
        """A part is killed on one machine, while the others go on, or `everywhere`, so that it must come back."""

        def of(part: str, start: int = 0) -> list[Any]:
            machines = self.machines if everywhere else [self.dice.choice(self.machines)]
            return [process for machine in machines for process in family(machine[part])[start:]]

        return {
            "kill a books worker, whole": lambda: kill(*of("books")),
            "kill a books worker's processes": lambda: kill(*of("books", 1)),
            "kill a background worker": lambda: kill(*of("background")),
            "kill beat": lambda: kill(*of("beat")),
            "kill a web server": lambda: kill(*of("web")),
            "kill PostgreSQL": lambda: kill(*family(self.cluster.primary)),
            "kill Redis": lambda: kill(*family(self.redis)),
            "empty Redis": lambda: counters.run(lambda redis: redis.flushall()),
            "deliver every task twice": lambda: list(map(celery.call, sorted([*settings.BACKGROUND_WORK] * 2))),
        }

    def wait(self, is_done: Callable[[], object]) -> None:
        """Meanwhile it only starts again what has stopped, as `dcv serve` does."""

        def look() -> object:
            self.clients.check()
            for child in (self.cluster.primary, self.redis, *(c for parts in self.machines for c in parts.values())):
                child.keep_alive()
            try:
                return is_done()
            except Error:
                connection.close()
                return False

        wait_until(look, pause=0.3, patience=PATIENCE)

    def resumption(self) -> float:
        """The seconds until an order that is acknowledged from now on has its confirmation in the outbox."""
        started, earlier = time.monotonic(), set(self.clients.acknowledged.copy())

        def has_settled() -> object:
            later = [
                number for reference, number in self.clients.acknowledged.copy().items() if reference not in earlier
            ]
            return db.rows(
                "SELECT FROM interchange_message WHERE order_id = ANY(%s) AND type LIKE 'sese.025%%'", [later]
            )

        self.wait(has_settled)
        return time.monotonic() - started

    def inflict(self, rounds: int) -> dict[str, float]:
        """Returns the longest that work took to resume after each. The one failover comes in the last round."""
        longest: dict[str, float] = {}
        self.resumption()
        for left in reversed(range(rounds)):
            faults = self.faults(everywhere=left % 2 == 0) | (
                {} if left else {"fail over to the standby": self.cluster.fail_over}
            )
            self.clients.market.must("DCV", "queue.optimise")
            for name in self.dice.sample(list(faults), len(faults)):
                time.sleep(self.dice.random())
                faults[name]()
                seconds = round(self.resumption(), 1)
                longest[name] = max(seconds, longest.get(name, 0))
                print(f"{name}: work resumed in {seconds} s", file=sys.stderr)
        return longest


def _endings(acknowledged: dict[str, int]) -> Counter[str]:
    """Each has one event that ends it. One that settled has one posting, and a confirmation for each of its three."""
    rows = db.rows(ENDINGS)
    stored = {reference: number for reference, number, *_ in rows}
    if lost := [reference for reference, number in acknowledged.items() if stored.get(reference) != number]:
        raise FaultFound(f"{len(lost)} acknowledged orders were lost, such as {lost[0]}.")
    if len(rows) != len(acknowledged):
        raise FaultFound(f"There are {len(rows)} orders, for {len(acknowledged)} references.")
    for reference, _, *found in rows:
        if found not in (["settled", 1, 1, 3], ["failed", 1, 0, 0]):
            raise FaultFound(f"{reference} has this status, and these endings, postings and confirmations: {found}")
    if db.rows(GAPS):
        raise FaultFound("An outbox has a gap.")
    return Counter(row[2] for row in rows)


def run(running: Sequence[Child], options: Namespace) -> dict[str, Any]:
    primary, redis = running
    market = Market(banks=6, issues=2)
    schema.migrate()
    market.build()
    market.must("DCV", "parameters.set", saving_seconds=1)
    market.endow_all(cash=CASH, nominal=NOMINAL)
    expected = Counter({"cash": CASH * len(market.banks)} | dict.fromkeys(market.prices, NOMINAL * len(market.banks)))
    schema.grant_embedded()
    with ExitStack() as stack:
        cluster = stack.enter_context(with_standby(primary, settings.HOME, is_synchronous=not options.asynchronous))
        os.environ["DATABASE_URL"] = cluster.url
        listeners = [stack.enter_context(services.listen("127.0.0.1", 0)) for _ in range(options.machines)]
        machines = [stack.enter_context(services.started(settings.HOME, listener)) for listener in listeners]
        clients = Clients(market, [listener.getsockname()[1] for listener in listeners], options.seed)
        harness = Harness(cluster, redis, machines, clients)
        with clients.working(expected) as finish:
            resumed = harness.inflict(options.rounds)
            harness.wait(finish)
        # The close would settle it too, and so hide an order that the engine had forgotten.
        harness.wait(lambda: all(shortfalls(list(due_orders(START))).values()))
        market.must("DCV", "day.close", date=START)
        harness.wait(outbox_is_idle)
        endings = _endings(clients.acknowledged)
        verify_books()
    counts = {name: clients.counts[name] for name in ("reads", "sent_again", "repeats_answered")}
    return {
        "seed": options.seed,
        "acknowledged": len(clients.acknowledged),
        **endings,
        **counts,
        "resumed_in_seconds": resumed,
    }
