"""Real connections, in threads. Each race is forced: both sides reach the same point before either goes on."""

import threading

import pytest
from django.db import transaction

from dcv import locks
from dcv.actions import door
from dcv.actions.decisions import Decision
from dcv.audit.models import Event
from dcv.simulator.stage import person
from settlement.engine import runner
from settlement.orders import intake
from settlement.orders.changes import Annul
from settlement.orders.models import Order
from tests.market import TODAY, M, status_of, trade_terms, transfer_terms
from tests.races import call, meet_before, no_locks, outcomes, race


@pytest.fixture(params=["with the locks", "without"])
def locked(request, monkeypatch):
    """Each race also runs without the locks, to show that it is real, and that the database then holds the line."""
    if request.param == "without":
        monkeypatch.setattr(locks, "hold", no_locks)
    return request.param != "without"


def test_a_double_confirmation_has_one_winner(committed, monkeypatch, locked):
    committed.must("ALFA", "user.invite", role="checker", all_accounts=True, **person("ALFA", "otro"))
    number = committed.must("ALFA.maker", "transfer.deliver", **transfer_terms()).request_id
    meet_before(monkeypatch, (Decision, "conclude"))
    answers = race(
        *(call(committed.actor(user), "request.confirm", request=number) for user in ("ALFA.checker", "ALFA.otro"))
    )
    assert outcomes(answers) == (["confirmed", "not_pending"] if locked else ["IntegrityError", "confirmed"])
    assert Order.objects.count() == 1


@pytest.mark.parametrize("first", ["annulment", "settlement"])
def test_an_annulment_racing_settlement_has_one_winner(committed, monkeypatch, first):
    order = committed.order(door.submit(actor=committed.machine("MEC"), action="trade.submit", values=trade_terms()))
    annul, inside = call(committed.machine("MEC"), "order.annul", order=order.pk), threading.Event()
    meet_before(monkeypatch, (Annul, "run"), (runner, "book"))
    hold = locks.hold
    monkeypatch.setattr(locks, "hold", lambda **keys: (hold(**keys), inside.set()))
    if first == "annulment":
        answer, settled = race(annul, lambda: inside.wait(30) and runner.settle_all())
        assert (answer.refusal, settled, status_of(order), committed.cash("ALFA")) == (None, 0, "cancelled", 0)
    else:
        settled, answer = race(runner.settle_all, lambda: inside.wait(30) and annul())
        assert (answer.refusal.code, settled, status_of(order)) == ("already_settled", 1, "settled")
        assert committed.cash("ALFA") == 99 * M


def test_without_the_locks_an_annulment_and_a_settlement_collide(committed, monkeypatch):
    order = committed.order(door.submit(actor=committed.machine("MEC"), action="trade.submit", values=trade_terms()))
    monkeypatch.setattr(locks, "hold", no_locks)
    meet_before(monkeypatch, (Annul, "run"), (runner, "book"))
    results = race(call(committed.machine("MEC"), "order.annul", order=order.pk), runner.settle_all)
    assert sum(isinstance(result, Exception) for result in results) == 1
    assert order.postings.count() == (status_of(order) == "settled")


def test_two_orders_after_one_balance_have_one_winner(committed, monkeypatch, locked):
    systems = [committed.machine(code) for code in ("MEC", "SEN")]
    sent = race(*(call(system, "trade.submit", **trade_terms(amount=300 * M)) for system in systems))
    assert outcomes(sent) == ["executed", "executed"]
    meet_before(monkeypatch, (runner, "book"))
    results = race(runner.settle_all, runner.settle_all)
    assert sum(isinstance(result, Exception) for result in results) == (0 if locked else 1)
    assert sorted(Order.objects.values_list("status", flat=True)) == ["accepted", "settled"]
    assert committed.cash("BETA") == 200 * M


def test_one_reference_raced_with_two_bodies_gives_one_order_and_one_refusal(committed, monkeypatch, locked):
    meet_before(monkeypatch, (intake.Desk, "__init__"))
    system = committed.machine("MEC")
    answers = race(
        *(call(system, "trade.submit", **trade_terms(reference="R", amount=amount)) for amount in (M, 2 * M))
    )
    assert outcomes(answers) == (["duplicate", "executed"] if locked else ["IntegrityError", "executed"])
    assert Order.objects.count() == 1


def test_no_order_slips_in_behind_the_close(committed, monkeypatch):
    number = committed.must("DCV.maker", "day.close", date=TODAY).request_id
    meet_before(monkeypatch, (Decision, "conclude"), (intake.db, "copy_objects"))
    race(
        call(committed.machine("MEC"), "trade.submit", **trade_terms(amount=600 * M)),
        call(committed.actor("DCV.checker"), "request.confirm", request=number),
    )
    assert not Order.objects.filter(status="accepted").exists()
    assert Event.objects.filter(name="day.close", outcome="confirmed").exists()


def test_a_lock_that_is_held_too_long_gives_a_refusal_that_is_audited(committed, settings):
    settings.LOCK_TIMEOUT_SECONDS = 0.05
    send = call(committed.machine("MEC"), "trade.submit", **trade_terms())
    with transaction.atomic():
        locks.hold(alone=[locks.GATE])
        assert outcomes(race(send)) == ["busy"]
    assert Event.objects.latest("id").refusal_code == "busy"
    assert send().status == "executed"
