"""DFV-56 art. 32A to 32C, and annex 3."""

from datetime import time

import pytest
from django.db import IntegrityError, transaction

from collateral.margin import runs
from crisis.contingency import replacing
from crisis.contingency.models import Contingency, Intervention
from dcv import clock
from dcv.actions import door
from depositors.sanctions.models import Breach
from settlement.day import state, timetable
from settlement.orders.models import Order
from tests import emergency, legal, margin
from tests import money_market as mm
from tests.emergency import cancelled, contingency, stuck
from tests.legal import fresh
from tests.market import (
    FRIDAY,
    TODAY,
    TOMORROW,
    M,
    notices_of,
    status_of,
    text_of,
    trade_terms,
    transfer_terms,
    two_leg_terms,
)

FOR_MEC = {"system": "MEC", "their_reference": "MEC-1", "report": "Por teléfono"}


def test_everyone_is_told_before_and_after(market):
    order = market.waiting_trade()
    assert market.refusal("DCV", "contingency.cancel_order", order=order.pk, reason="X") == "no_contingency"
    contingency(market, kinds="repo")
    assert market.refusal("DCV", "contingency.cancel_order", order=order.pk, reason="X") == "no_contingency"
    assert market.refusal("DCV", "contingency.activate", **emergency.CONTINGENCY) == "duplicate"
    assert "A contingency is active" in text_of(market.browser("ALFA.admin").get("/"))
    market.must("DCV", "contingency.end", treatment="Nada que tratar.")
    for code in ("ALFA", "MHCP", "MEC", "SFC"):
        first, last = notices_of(code)[-2:]
        assert first.endswith("is active, for Repo: Falla la mensajería. Se retransmite.")
        assert last.endswith("has ended. Nada que tratar.")


@pytest.mark.parametrize(("by", "action"), [("MEC", "order.retransmit"), ("DCV", "contingency.create_again")])
def test_a_cancelled_order_is_entered_again_once_on_its_terms_and_in_its_turn(market, by, action):
    order = cancelled(market)
    younger = market.waiting_trade(nominal=200 * M)
    assert market.refusal("DCV", "contingency.end", treatment="X") == "in_use"
    assert market.refusal("MEC", "trade.submit", **trade_terms(amount=600 * M)) == "duplicate"
    market.must("DCV", "contingency.ask_retransmission", order=order.pk)
    assert notices_of("MEC")[-1] == f"MEC is asked to retransmit order {order.pk} before the close."
    new = market.order(market.must(by, action, order=order.pk))
    assert market.refusal("MEC", "order.retransmit", order=order.pk) == "not_pending"
    assert market.refusal("DCV", "contingency.create_again", order=order.pk) == "not_pending"
    with pytest.raises(IntegrityError), transaction.atomic():
        replacing.replace(fresh(order))
    market.fund("BETA", 100 * M)
    assert (status_of(order), status_of(new), status_of(younger)) == ("cancelled", "settled", "accepted")
    assert (new.replaces, new.reference, market.cash("ALFA"), market.holding("BETA")) == (
        order,
        order.reference,
        600 * M,
        100 * M,
    )


def test_a_cancelled_order_still_binds_against_a_measure_and_the_close_creates_it(market):
    order = cancelled(market)
    measure = legal.embargo(market, amount=1000 * M)
    market.fund("BETA", 100 * M)
    market.close()
    assert (fresh(order).replacement.status, fresh(measure).lacking) == ("settled", 100 * M)


def test_a_cancelled_order_outlives_a_crisis(market):
    order = cancelled(market)
    market.fund("BETA", 100 * M)
    emergency.lose_days_until(market, TOMORROW)
    assert fresh(order).replacement.status == "settled"


def test_both_legs_of_an_operation_can_be_replaced_and_it_is_margined_once(market):
    margin.adhere(market)
    contingency(market)
    operation = market.two_legs(
        buyer="BETA", amount=600 * M, final_amount=601 * M, nominal=700 * M, final_date=TOMORROW
    )
    first = cancelled(market, operation.orders.get())
    assert fresh(operation).status == "pending"
    market.fund("BETA", 100 * M)
    market.must("MEC", "order.retransmit", order=first.pk)
    market.price("T30", 80)
    margin.run(market)
    assert (fresh(operation).status, margin.cover("ALFA")[0]) == ("open", 52_200_000)
    market.advance(TOMORROW)
    back = cancelled(market, fresh(operation).return_order)
    market.fund("ALFA", M)
    market.must("DCV", "contingency.carry_out", order=back.pk, function="pledge", reason="X")
    assert (fresh(operation).status, fresh(operation).return_status, market.holding("ALFA")) == (
        "returned",
        "settled",
        1000 * M,
    )


def test_an_alternative_function_settles_without_the_engine_and_shows_in_the_reports(market):
    contingency(market)
    order = market.order(door.submit(actor=market.machine("MEC"), action="trade.submit", values=trade_terms()))
    terms = {"order": order.pk, "reason": "El motor no responde"}
    assert "Free transfer" in str(
        door.submit(
            actor=market.actor("DCV.maker"), action="contingency.carry_out", values=terms | {"function": "pledge"}
        ).refusal
    )
    number = door.submit(
        actor=market.actor("DCV.maker"), action="contingency.carry_out", values=terms | {"function": "free_transfer"}
    ).request_id
    door.submit(actor=market.actor("DCV.checker"), action="request.confirm", values={"request": number})
    assert (status_of(order), market.cash("ALFA"), market.holding("BETA")) == ("cancelled", 99 * M, 100 * M)
    buyer = market.browser("BETA.maker")
    new = buyer.get("/api/v1/orders").json()["items"][0]
    assert (new["kind"], new["status"], new["function"], new["replaces"]) == (
        "outright",
        "settled",
        "free_transfer",
        order.pk,
    )
    assert "Free transfer of securities" in text_of(buyer.get("/interventions/?export=csv"))
    assert market.browser("GAMA.maker").get("/api/v1/interventions").json()["items"] == []
    market.catch_up()
    assert market.cash("ALFA") == 99 * M


def test_an_alternative_function_needs_the_balances(market):
    order = stuck(market)
    refusal = market.refusal("DCV", "contingency.carry_out", order=order.pk, function="free_transfer", reason="X")
    assert (refusal, status_of(order)) == ("insufficient_balance", "accepted")


def test_a_trade_created_for_a_system_is_its_own_and_cannot_then_be_sent(market):
    contingency(market)
    order = market.order(market.must("DCV", "contingency.create_trade", **two_leg_terms(reference=None), **FOR_MEC))
    assert (order.status, order.sender.code, order.operation.sender.code, order.reference) == (
        "settled",
        "MEC",
        "MEC",
        "MEC-1",
    )
    assert market.refusal("MEC", "trade.submit", **two_leg_terms(reference="MEC-1")) == "duplicate"
    assert market.refusal("DCV", "contingency.create_trade", **trade_terms(reference=None), **FOR_MEC) == "duplicate"
    market.trade(reference="MEC-2")
    sent = FOR_MEC | {"their_reference": "MEC-2"}
    assert market.refusal("DCV", "contingency.create_trade", **trade_terms(reference=None), **sent) == "duplicate"


def test_a_transfer_created_for_depositors_replaces_a_half_that_was_waiting(market):
    contingency(market)
    half = market.transfer("ALFA", target="BETA")
    order = market.order(
        market.must(
            "DCV", "contingency.create_transfer", **transfer_terms(target="BETA"), their_reference="A-1", report="X"
        )
    )
    assert (status_of(half), order.replaces, order.status, market.holding("BETA")) == ("cancelled", half, "settled", M)


def test_a_payment_and_a_pledge_have_their_alternatives(market):
    market.issue("C31", pays=TOMORROW, holders={"ALFA": 100 * M})
    market.advance(TOMORROW)
    contingency(market)
    payment = market.browser("DCV.maker").get("/api/v1/payments?status=due").json()["items"][0]["number"]
    assert market.refusal("DCV", "contingency.pay", payment=payment, reason="X") == "insufficient_balance"
    for action, values in (
        ("cash.deposit", {"entity": "MHCP", "amount": 10 * M}),
        ("contingency.pay", {"payment": payment, "reason": "X"}),
    ):
        number = door.submit(actor=market.actor("DCV.maker"), action=action, values=values).request_id
        door.submit(actor=market.actor("DCV.checker"), action="request.confirm", values={"request": number})
    assert market.cash("ALFA") == 10 * M

    assert market.refusal("DCV", "contingency.pledge", **legal.PLEDGE, function="pledge", report="X") == "invalid"
    pledge = market.must("DCV", "contingency.pledge", **legal.PLEDGE, report="X").subject.key
    assert market.holding("ALFA", bucket="pledged") == 100 * M
    market.must("DCV", "contingency.release", pledge=pledge, report="X")
    assert market.holding("ALFA", bucket="pledged") == 0
    assert list(Intervention.objects.order_by("id").values_list("function", flat=True)) == [
        "funds_transfer",
        "measure",
        "measure",
    ]


def test_a_restricted_participant_reads_but_enters_and_confirms_nothing_until_the_end(market):
    pending = market.must("ALFA.maker", "transfer.deliver", **transfer_terms()).request_id
    contingency(market)
    for code in ("ALFA", "SEN"):
        market.must("DCV", "contingency.restrict", entity=code, reason="Su sistema duplica órdenes")
    assert market.refusal("DCV", "contingency.restrict", entity="DCV", reason="X") == "invalid"
    assert market.refusal("ALFA.maker", "transfer.deliver", **transfer_terms()) == "access_restricted"
    assert market.refusal("ALFA.checker", "request.confirm", request=pending) == "access_restricted"
    assert market.refusal("SEN", "trade.submit", **trade_terms()) == "access_restricted"
    assert "access is restricted" in text_of(market.browser("ALFA.maker").get("/orders/"))
    assert market.refusal("ALFA", "user.lock", user="ALFA.trader", reason="X") is None
    assert market.trade().status == "settled"
    market.must("DCV", "contingency.end", treatment="X")
    assert market.refusal("ALFA.checker", "request.confirm", request=pending) is None


def test_anonymity_is_lifted_on_record_and_nothing_else_of_a_settled_order_changes(market):
    order = mm.pool_loan(market).orders.get()
    borrower, lift = market.browser("GAMA.maker"), {"order": order.pk, "reason": "Para conciliar"}
    assert "ALFA" not in text_of(borrower.get(f"/orders/{order.pk}/"))
    assert market.refusal("DCV", "contingency.lift_anonymity", **lift) == "no_contingency"
    with pytest.raises(IntegrityError), transaction.atomic():
        Order.objects.filter(pk=order.pk).update(blind=False, date=FRIDAY)
    contingency(market)
    market.must("DCV", "contingency.lift_anonymity", **lift)
    assert "ALFA" in text_of(borrower.get(f"/operations/{order.operation_id}/"))
    assert "ALFA" in text_of(borrower.get(f"/orders/{order.pk}/"))
    assert (Intervention.objects.get().act, Intervention.objects.get().reason) == ("disclosure", "Para conciliar")


def test_extended_hours_keep_the_value_date_and_bring_no_sanction(market):
    margin.adhere(market)
    margin.run(market)
    order = market.waiting_trade()
    market.two_legs()
    runs.run_for_new_trades()
    market.must("DCV", "hours.extend", until="2026-03-03 02:00", reason="Mensajería")
    assert Contingency.objects.get().fault == "Mensajería"
    market.wait_until(clock.at(TOMORROW, time(1, 30)))
    timetable.keep()
    market.fund("BETA", 100 * M)
    assert (status_of(order), order.postings.get().business_date) == ("settled", TODAY)
    assert [call.status for call in margin.calls("ALFA")] == ["called"]
    assert market.trade(buyer="GAMA", date=TOMORROW).is_forward
    clock.stop_at(clock.at(TOMORROW, time(2)))
    assert market.refusal("MEC", "trade.submit", **trade_terms()) == "outside_hours"
    timetable.keep()
    assert (state.current().date, state.current().is_open, Breach.objects.count()) == (TODAY, False, 0)


def test_the_hours_end_by_six_of_the_next_business_day(market):
    def extend(until):
        return market.refusal("DCV", "hours.extend", until=until, reason="X")

    assert [extend(f"2026-03-{at}") for at in ("02 20:00", "03 06:01", "04 01:00", "03 06:00", "03 05:00")] == [
        "invalid",
        "too_late",
        "too_late",
        None,
        "invalid",
    ]
    market.advance(FRIDAY)
    assert [extend(f"2026-03-{at}") for at in ("07 06:01", "07 06:00", "09 06:00")] == ["too_late", None, None]
    market.close()
    assert extend("2026-03-09 06:00") == "too_late"


def test_no_measure_takes_the_securities_of_a_return_that_is_to_be_entered_again(market):
    first, second = market.two_legs(final_date=TODAY), market.two_legs(final_date=TODAY)
    market.must("DCV", "cash.withdraw", entity="ALFA", amount=200 * M)
    market.must("ALFA", "operation.call_return", operation=first.pk)
    contingency(market)
    order = cancelled(market, fresh(first).return_order)
    legal.embargo(market, account="GAMA", amount=150 * M)
    market.must("ALFA", "operation.call_return", operation=second.pk)
    market.must("DCV", "contingency.create_again", order=order.pk)
    market.fund("ALFA", 300 * M)
    assert fresh(first).status == "returned"


def test_a_basic_call_lapses_at_an_early_close_of_hours_extended_past_midnight(market):
    margin.adhere(market)
    margin.run(market)
    market.two_legs()
    runs.run_for_new_trades()
    market.must("DCV", "hours.extend", until="2026-03-03 02:00", reason="Falla de red")
    margin.at(market, 19)
    market.close()
    assert [call.status for call in margin.calls("ALFA")] == ["lapsed"]
