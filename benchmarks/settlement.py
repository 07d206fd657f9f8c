"""Orders settled a second beside pgbench, one order's latency, and what a stuck queue costs the others."""

import json
import re
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from django.conf import settings

from benchmarks.market import PLENTY
from benchmarks.rig import FaultFound, Rig, engine_is_idle, outbox_is_idle, percentile, wait_until
from dcv import db, locks
from dcv.runtime import servers
from settlement.orders.models import Order, OrderStatus

ORDERS, STUCK = 20_000, 50_000
CLIENTS, BATCH = 2, 1000
RATE, SECONDS, WARM_UP = 20, 20, 40


def _pgbench(rig: Rig) -> float:
    """Its default script, at scale 10 so that its four clients seldom wait for one row."""
    command: list[Any] = [servers.postgres_binaries() / "pgbench", "-h", settings.HOME.postgres_sockets, "-U", "dcv"]
    rig.administer("DROP DATABASE IF EXISTS pgbench", "CREATE DATABASE pgbench")
    subprocess.run([*command, "-i", "-s", "10", "pgbench"], check=True, capture_output=True)
    rig.administer("CHECKPOINT")
    timed = ["-c", "4", "-j", "2", "-T", "10" if rig.scale >= 1 else "5", "pgbench"]
    said = subprocess.run([*command, *timed], check=True, capture_output=True, text=True).stdout
    rig.administer("DROP DATABASE pgbench")
    return float(re.findall(r"tps = ([0-9.]+)", said)[0])


def _require_settled(count: int) -> None:
    if (settled := Order.objects.filter(status=OrderStatus.SETTLED).count()) != count:
        raise FaultFound(f"{settled} orders settled, of {count}.")


def _stick(rig: Rig, count: int) -> None:
    """Purchases by the tenth busiest bank, each for more than it will ever have."""
    market = rig.market
    market.must("DCV", "parameters.set", largest_order=5 * PLENTY)
    terms = {"seller": market.banks[0], "buyer": market.banks[9], "amount": str(2 * PLENTY)}
    market.accept((market.trade(**terms) for _ in range(count)), settle=True)


def _engine(rig: Rig, count: int, *, stuck: int = 0, to_the_outbox: bool = False) -> dict[str, float]:
    with rig.fresh() as market:
        market.endow_all()
        _stick(rig, stuck)
        market.accept(market.trade() for _ in range(count))
        with rig.held_back(locks.ENGINE, locks.CHAIN) as release:
            started = release("settle")
            wait_until(engine_is_idle)
            seconds = {"engine": time.monotonic() - started}
            if to_the_outbox:
                wait_until(outbox_is_idle, pause=0.2)
                seconds["outbox"] = time.monotonic() - started
        _require_settled(count)
    return seconds


def _api(rig: Rig, count: int) -> float:
    with rig.fresh() as market:
        market.endow_all()
        trades = [market.trade() for _ in range(count)]
        bodies = [json.dumps({"items": trades[start : start + BATCH]}).encode() for start in range(0, count, BATCH)]
        db.run("ANALYZE")
        with rig.running(), ThreadPoolExecutor(CLIENTS) as pool:
            started = time.monotonic()
            list(pool.map(lambda body: rig.client("MEC").json("actions/trade.submit/batch", body), bodies))
            wait_until(engine_is_idle)
            seconds = time.monotonic() - started
        _require_settled(count)
    return seconds


def settlement(rig: Rig) -> dict[str, Any]:
    count, pgbench = rig.size(ORDERS), _pgbench(rig)
    seconds, api = _engine(rig, count, to_the_outbox=True), _api(rig, count)
    # It waits on the disk, whose speed wanders. The better of two runs is the harder to beat.
    pgbench = max(pgbench, _pgbench(rig))
    return {
        "orders": count,
        "pgbench_per_second": round(pgbench),
        "engine_per_second": round(count / seconds["engine"]),
        "api_per_second": round(count / api),
        "engine_to_pgbench": round(count / seconds["engine"] / pgbench, 2),
        "api_to_pgbench": round(count / api / pgbench, 2),
        "through_outbox_per_second": round(count / seconds["outbox"]),
    }


def _latencies(rig: Rig, *, stuck: int = 0) -> list[float]:
    """Each is sent on time whatever became of the last, and counts from when it was due to be sent."""
    with rig.fresh() as market:
        market.endow_all()
        _stick(rig, stuck)
        trades = [market.trade() for _ in range(WARM_UP + rig.size(RATE * SECONDS))]
        db.run("ANALYZE")
        with rig.running(), ThreadPoolExecutor(8) as pool:
            client, started = rig.client("MEC"), time.monotonic() + 0.1
            due = {trade["reference"]: started + place / RATE for place, trade in enumerate(trades)}

            def send(trade: dict[str, Any]) -> None:
                time.sleep(max(0, due[trade["reference"]] - time.monotonic()))
                client.json("actions/trade.submit", json.dumps(trade).encode())

            sent, taken = [pool.submit(send, trade) for trade in trades], {}
            query = "SELECT reference FROM settlement_order WHERE reference = ANY(%s::text[]) AND status = 'settled'"

            def have_all_settled() -> bool:
                awaited = [key for key, at in due.items() if key not in taken and at <= time.monotonic()]
                taken.update({key: time.monotonic() - due[key] for (key,) in db.rows(query, [db.array(awaited)])})
                return len(taken) == len(trades) or any(each.done() and each.exception() for each in sent)

            wait_until(have_all_settled, pause=0.01)
            for each in sent:
                each.result()
    return [taken[trade["reference"]] for trade in trades[WARM_UP:]]


def _in_milliseconds(seconds: list[float]) -> dict[str, int]:
    return {f"p{rank}_ms": round(percentile(seconds, rank) * 1000) for rank in (50, 95, 100)}


def latency(rig: Rig) -> dict[str, Any]:
    return {"per_second": RATE, **_in_milliseconds(_latencies(rig))}


def scaling(rig: Rig) -> dict[str, Any]:
    few, stuck = rig.size(5000), rig.size(STUCK)
    small, large, hindered = (_engine(rig, n, stuck=m)["engine"] for n, m in ((few, 0), (10 * few, 0), (few, stuck)))
    return {
        "orders": few,
        "seconds": round(small, 2),
        "times_for_ten_times": round(large / small, 1),
        "stuck_orders": stuck,
        "times_with_stuck": round(hindered / small, 2),
        "latency_with_stuck": _in_milliseconds(_latencies(rig, stuck=stuck)),
    }
