"""The day's large batches, each at its full size and at a tenth of it."""

import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from benchmarks.market import LOT, PLENTY, START
from benchmarks.rig import FaultFound, Rig, wait_until
from collateral.margin.models import MarginRun
from dcv import db, locks
from depositors.accounts.models import Account, AccountKind
from settlement.money_market.models import Operation, OperationStatus
from settlement.payments.models import Payment, PaymentStatus

TOMORROW = START + timedelta(days=1)


def _require(found: int, wanted: int, what: str) -> None:
    if found != wanted:
        raise FaultFound(f"{found} {what}, of {wanted}.")


def _timed(rig: Rig, work: str, is_done: Callable[[], object]) -> float:
    with rig.held_back(locks.GATE, locks.CHAIN) as release:
        if is_done():
            raise FaultFound(f"Setting up did the work that was to be timed: {work}.")
        started = release(work)
        wait_until(is_done, pause=0.1)
        return time.monotonic() - started


def _returns(rig: Rig, count: int) -> float:
    """Entered and settled."""
    with rig.fresh() as market:
        market.endow_all()
        market.accept((market.repo(TOMORROW) for _ in range(count)), settle=True)
        market.next_day()
        seconds = _timed(rig, "returns", lambda: not Operation.objects.filter(status=OperationStatus.OPEN).exists())
        _require(Operation.objects.filter(status=OperationStatus.RETURNED).count(), count, "operations returned")
    return seconds


def _margin(rig: Rig, count: int) -> float:
    """Valued, stored and called for."""
    with rig.fresh() as market:
        market.endow_all()
        market.must("DCV", "margin.adhere", system="MEC", agreement="Ficticio", authorised=True)
        end = START + timedelta(days=30)
        market.accept((market.repo(end, ("repo", "simultaneous")[n % 2]) for n in range(count)), settle=True)
        seconds = _timed(rig, "margin", MarginRun.objects.exclude(ran_at=None).exists)
        _require(MarginRun.objects.earliest("id").operations, count, "operations valued")
    return seconds


def _coupon(rig: Rig, count: int) -> float:
    """From the open, which fixes the entitlements, until it is paid."""
    with rig.fresh() as market:
        market.register_issue(
            "CUPON", coupon=7, issued=TOMORROW.replace(year=2020), matures=TOMORROW.replace(year=2034)
        )
        market.open_client(market.banks[0], "MODELO", withholding=4)
        model, banks = Account.objects.get(kind=AccountKind.CLIENT), Account.objects.filter(code__in=market.banks)
        row = {
            field.attname: getattr(model, field.attname)
            for field in Account._meta.concrete_fields
            if field.name != "id"
        }
        owners = market.dice.choices(
            list(banks.order_by("code")), [1 / n for n in range(1, len(market.banks) + 1)], k=count
        )
        rows = [
            row | {"entity_id": bank.entity_id, "code": f"{bank.code}/C{n}", "document_number": str(10**9 + n)}
            for n, bank in enumerate(owners)
        ]
        db.copy(Account, rows)
        market.endow(
            {"MHCP": PLENTY}, {(str(each["code"]), "CUPON"): LOT // 100 * market.dice.randint(1, 99) for each in rows}
        )
        day = market.close()
        db.run("ANALYZE")
        started = time.monotonic()
        market.must("DCV", "day.open", date=day)
        seconds, paid = time.monotonic() - started, Payment.objects.filter(status=PaymentStatus.PAID)
        seconds += _timed(rig, "payments", paid.exists)
        _require(paid.get().entitlements.count(), count, "holders paid")
    return seconds


def batches(rig: Rig) -> dict[str, Any]:
    found = {}
    for name, run, full in (("returns", _returns, 20_000), ("margin", _margin, 50_000), ("coupon", _coupon, 100_000)):
        tenth, whole = run(rig, rig.size(full // 10)), run(rig, rig.size(full))
        found[name] = {"size": rig.size(full), "seconds": round(whole, 1), "times_a_tenth": round(whole / tenth, 1)}
    return found
