"""How near liquidity saving comes to the most that a gridlocked queue allows."""

import time
from collections import Counter
from decimal import Decimal
from typing import Any

from django.db.models import Sum

from benchmarks.market import LOT
from benchmarks.rig import FaultFound, Rig, wait_until
from dcv import locks
from settlement.engine import runner
from settlement.liquidity.models import Saving
from settlement.orders.models import Order, OrderStatus

# Orders, the seconds that a run may search, each bank's cash for every 1,000 that it buys, and its securities for
# every 100 that it sells.
QUEUES = (
    (2000, 4, 5, 100),
    (2000, 4, 10, 100),
    (2000, 4, 20, 100),
    (2000, 4, 50, 100),
    (2000, 4, 20, 80),
    (10_000, 24, 2, 100),
    (10_000, 24, 10, 100),
    (10_000, 24, 10, 80),
)


def _queue(rig: Rig, count: int, seconds: int, cash: int, stock: int) -> dict[str, Any]:
    """The whole queue is due at once. Plain retry goes first, as it always does, and the run gets what is left."""
    with rig.fresh() as market:
        trades = [market.trade() for _ in range(count)]
        bought: Counter[str] = Counter()
        sold: Counter[tuple[str, str]] = Counter()
        for trade in trades:
            bought[trade["buyer"]] += int(Decimal(trade["amount"]))
            sold[trade["seller"], trade["security"]] += int(trade["nominal"])
        market.endow(
            {bank: amount * cash // 1000 for bank, amount in bought.items()},
            {holding: -(-nominal * stock // 100 // LOT) * LOT for holding, nominal in sold.items()},
        )
        market.accept(trades)
        runner.settle_all()
        retried = Order.objects.filter(status=OrderStatus.SETTLED).aggregate(value=Sum("amount", default=0))["value"]
        market.must("DCV", "parameters.set", saving_seconds=seconds)
        market.must("DCV", "queue.optimise")
        with rig.held_back(locks.SAVING) as release:
            started = release("savings")
            wait_until(Saving.objects.exclude(ended_at=None).exists, pause=0.05)
            taken = time.monotonic() - started
        run = Saving.objects.get()
    if run.value is None or run.bound is None or run.value > run.bound:
        raise FaultFound(f"The run settled {run.value}, with a bound of {run.bound}.")
    value, bound = run.value, run.bound
    return {
        "orders": count,
        "cash_percent": cash / 10,
        "securities_percent": stock,
        "gridlocked": run.waiting,
        "retry_percent": _percent(retried, retried + bound),
        "settled_percent": _percent(retried + value, retried + bound),
        "run_alone_percent": _percent(value, bound),
        "seconds": round(taken, 1),
    }


def _percent(part: Decimal, whole: Decimal) -> float | None:
    return int(part * 1000 / whole) / 10 if whole else None


def liquidity(rig: Rig) -> dict[str, Any]:
    return {"queues": [_queue(rig, rig.size(count), *terms) for count, *terms in QUEUES]}
