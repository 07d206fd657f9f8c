"""DFV-56 art. 26.2: the ways out of a call or an execution that must stay shut."""

from datetime import date, time

from collateral.margin import runs
from collateral.margin.models import Execution
from dcv import clock
from tests import legal
from tests.legal import fresh
from tests.margin import adhere, at, called, calls, cover, reported, run
from tests.market import FRIDAY, TODAY, TOMORROW, M, status_of


def test_an_issue_that_no_longer_counts_cannot_be_taken_out_by_one_who_is_short(market):
    adhere(market)
    market.must("DCV", "margin.set_policy", move_limit=200)
    market.must("DCV", "price.publish", security="T30", date="2026-02-27", price=100)
    market.two_legs()
    everything = {"security": "T30", "nominal": 20 * M}
    market.must("ALFA", "margin.post", **everything)
    market.price("T30", 90)
    run(market)
    for hour in (15, 16):
        at(market, hour)
        assert market.refusal("ALFA", "margin.withdraw", **everything) == "insufficient_collateral"
        assert market.refusal("ALFA", "margin.substitute", **everything, new_amount=1) == "insufficient_collateral"
    market.advance(TOMORROW)
    assert Execution.objects.get().recovered == 9_990_000


def test_when_both_sides_miss_their_calls_the_one_that_owes_is_executed(market):
    adhere(market)
    market.two_legs("simultaneous")
    market.must("GAMA", "margin.post", amount=2 * M)
    market.price("T30", "101.5")
    run(market)
    at(market, 16)
    assert [(row.debtor.code, row.amount) for row in Execution.objects.all()] == [("GAMA", 1_500_000)]
    assert [calls(code)[-1].status for code in ("ALFA", "GAMA")] == ["enforced"] * 2


def test_a_later_run_leaves_the_basic_margin_until_the_close(market):
    adhere(market)
    run(market)
    operation = market.two_legs()
    runs.run_for_new_trades()
    market.price("T30", "99.99")
    run(market)
    at(market, 16)
    assert [(call.status, call.meet_by) for call in calls("ALFA")] == [("called", clock.at(TODAY, time(20)))]
    assert fresh(operation).status == "open"


def test_a_system_cannot_end_what_has_since_become_covered(market):
    adhere(market)
    other, operation = market.trade(buyer="MHCP", date=FRIDAY), market.two_legs()
    market.must("ALFA", "margin.post", amount=3 * M)
    run(market)
    at(market, 14)
    market.must("MEC", "order.annul", order=other.pk)
    assert market.refusal("MEC", "margin.decide", order=operation.orders.get().pk, choice="default") == "not_pending"


def test_an_outright_brought_forward_is_counted_once(market):
    adhere(market)
    market.fund("ALFA", 12 * M)
    market.must("ALFA", "margin.post", amount=12 * M)
    order = market.trade(nominal=600 * M, amount=600 * M, date=FRIDAY)
    run(market)
    at(market, 16)
    runs.run_for_new_trades()
    assert status_of(order) == "cancelled"
    assert cover("ALFA")[0] == 12 * M + 600 * M - order.replacement.amount


def posted_and_defaulted(market, price=100, **terms):
    """ALFA owes 11,000,000, and has posted 10,000,000 of an issue that pays tomorrow."""
    adhere(market)
    market.issue("C31", pays=TOMORROW, holders={"ALFA": 10 * M}, **terms)
    market.price("C31", price)
    market.must("DCV", "haircut.publish", security="C31", haircut=2)
    market.must("ALFA", "margin.post", security="C31", nominal=10 * M)
    market.two_legs()
    market.price("T30", 89)
    run(market)
    at(market, 16)
    return Execution.objects.get()


def test_margin_that_a_late_issuer_pays_still_answers_for_the_default(market):
    execution = posted_and_defaulted(market, matures=TOMORROW)
    market.advance(date(2026, 3, 11))
    market.fund("MHCP", 11 * M)
    assert market.refusal("ALFA", "margin.withdraw", amount=M) == "insufficient_collateral"
    market.close()
    assert (fresh(execution).recovered, fresh(execution).owed) == (11 * M, 0)


def test_securities_are_taken_net_of_a_coupon_paid_since_the_default(market):
    execution = posted_and_defaulted(market, price=110)
    market.advance(TOMORROW)
    assert (fresh(execution).recovered, fresh(execution).owed) == (10 * M, M)


def test_an_insolvent_depositor_withdraws_nothing(market):
    adhere(market)
    market.must("ALFA", "margin.post", security="T30", nominal=M)
    legal.insolvency(market)
    assert market.refusal("ALFA", "margin.withdraw", security="T30", nominal=M) == "under_measure"


def test_a_warning_that_goes_out_late_puts_off_the_rest(market):
    operation = called(market)
    clock.stop_at(clock.at(TODAY, time(15)))
    market.catch_up()
    [call] = calls("ALFA")
    assert (call.status, call.decide_by, fresh(operation).status) == ("warned", clock.at(TODAY, time(19)), "open")


def test_posting_what_was_called_meets_the_call_though_the_posted_margin_has_fallen(market):
    adhere(market)
    market.hold("ALFA", "T34", 10 * M)
    market.must("ALFA", "margin.post", security="T34", nominal=M)
    market.two_legs()
    run(market)
    at(market, 11, 50)
    market.price("T34", 90)
    run(market)
    first, second = calls("ALFA")
    assert (first.missing, second.missing) == (1_450_000, 1_545_000)
    market.must("ALFA", "margin.post", amount=1_450_000)
    assert [(call.status, call.missing) for call in calls("ALFA")] == [("met", 0), ("called", 95_000)]


def test_the_system_sees_what_is_uncovered_now_and_nothing_is_required_after_a_default(market):
    row = reported(market)
    market.must("ALFA", "margin.post", amount=2 * M)
    assert fresh(row).gap == 400_000
    market.must("MEC", "margin.decide", order=row.order_id, choice="default")
    assert cover("ALFA") == (0, 2 * M)
