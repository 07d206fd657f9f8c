"""An embargo and a delivery want the same securities. Each race is forced, on real connections."""

import threading

import pytest

from collateral.measures import planning
from collateral.measures.models import Measure
from dcv import locks
from dcv.actions import door
from settlement.engine import runner
from settlement.orders import intake
from settlement.orders.models import Order
from tests import legal
from tests.market import M, trade_terms
from tests.races import call, meet_before, no_locks, outcomes, race

EVERYTHING = legal.EMBARGO | {"amount": 1000 * M}


def confirmation(market):
    number = market.must("DCV.maker", "measure.register", **EVERYTHING).request_id
    return call(market.actor("DCV.checker"), "request.confirm", request=number)


def in_turn(monkeypatch, first, second):
    """The second starts once the first has its lock."""
    inside, hold = threading.Event(), locks.hold
    monkeypatch.setattr(locks, "hold", lambda **keys: (hold(**keys), inside.set()))
    return race(first, lambda: inside.wait(30) and second())


def end_of_day(market):
    market.catch_up()
    market.close()
    return market.holding("BETA"), market.holding("ALFA", bucket="embargoed")


@pytest.mark.parametrize("first", ["embargo", "delivery"])
def test_an_embargo_racing_a_delivery_never_shares_its_securities(committed, monkeypatch, first):
    confirm, send = confirmation(committed), call(committed.machine("MEC"), "trade.submit", **trade_terms())
    with monkeypatch.context() as patch:
        meet_before(patch, (planning, "must_wait"), (intake.db, "copy_objects"))
        answers = in_turn(patch, *((confirm, send) if first == "embargo" else (send, confirm)))
    assert outcomes(answers) == ["confirmed", "executed"]
    assert Measure.objects.get().status == ("applied" if first == "embargo" else "deferred")
    assert end_of_day(committed) == ((0, 1000 * M) if first == "embargo" else (100 * M, 900 * M))


def test_without_the_locks_an_embargo_takes_what_an_accepted_order_owes(committed, monkeypatch):
    confirm, send = confirmation(committed), call(committed.machine("MEC"), "trade.submit", **trade_terms())
    monkeypatch.setattr(locks, "hold", no_locks)
    # The order has passed its controls and is stored only once the embargo has chosen what to take.
    chosen, book, store = threading.Event(), Measure.book, intake.db.copy_objects
    checked = threading.Event()
    monkeypatch.setattr(intake.db, "copy_objects", lambda *args: (checked.set(), chosen.wait(30), store(*args)))
    monkeypatch.setattr(Measure, "book", lambda *args, **more: (chosen.set(), book(*args, **more)))
    race(send, lambda: checked.wait(30) and confirm())
    assert Order.objects.get().accepted_at <= Measure.objects.get().notified_at
    assert end_of_day(committed) == (0, 1000 * M)


def test_an_embargo_racing_the_engine_gets_only_what_is_left(committed, monkeypatch):
    confirm = confirmation(committed)
    door.submit(actor=committed.machine("MEC"), action="trade.submit", values=trade_terms())
    with monkeypatch.context() as patch:
        meet_before(patch, (planning, "must_wait"), (runner, "book"))
        settled, _ = in_turn(patch, runner.settle_all, confirm)
    assert (settled, Measure.objects.get().status) == (1, "applied")
    assert end_of_day(committed) == (100 * M, 900 * M)


@pytest.mark.parametrize("locked", [True, False])
def test_two_systems_cannot_both_use_the_last_of_the_cover(committed, monkeypatch, locked):
    committed.waiting_trade()
    legal.embargo(committed, amount=750 * M)
    if not locked:
        monkeypatch.setattr(locks, "hold", no_locks)
    meet_before(monkeypatch, (intake.db, "copy_objects"))
    answers = race(*(call(committed.machine(code), "trade.submit", **trade_terms()) for code in ("MEC", "SEN")))
    assert outcomes(answers) == ["executed", "under_measure" if locked else "executed"]
