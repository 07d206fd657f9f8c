"""A delay that meets a contingency, a redemption, a second late party or a default."""

from datetime import date, time, timedelta
from itertools import count

import pytest

from dcv import clock
from markets.crcc.delays.models import Charge, Delay
from markets.crcc.equities.models import Share
from markets.crcc.members.models import Member
from settlement.money_market.models import Claim
from tests import emergency
from tests.crcc import (
    REPO,
    borrow,
    late_loan,
    late_shares,
    obligation,
    page_of,
    ready_to_borrow,
    ready_to_clear,
    simultaneous,
)
from tests.margin import at
from tests.market import FRIDAY, TOMORROW, M, status_of

WEDNESDAY, THURSDAY, MONDAY = date(2026, 3, 4), date(2026, 3, 5), date(2026, 3, 9)


def charges(*reasons):
    rows = Charge.objects.filter(reason__in=reasons or ["difference", "buy_in", "fee"]).order_by("id")
    return list(rows.values_list("debtor__code", "creditor__code", "amount"))


def defaulters():
    return list(Member.objects.filter(status="defaulted").values_list("entity__code", flat=True))


def cleared_issue(house, code, **terms):
    house.issue(code, **terms)
    house.must("DCV", "price.publish", security=code, price=100, date="2026-02-27")
    house.must("CRCC", "ccp.set_fluctuation", security=code, fluctuation=4)


def late_return(house):
    """On its last day. GAMA has sold the securities to BETA, and ALFA lacks 100,000 of the cash."""
    ready_to_clear(house)
    simultaneous(house, final_date=WEDNESDAY)
    house.trade(seller="GAMA", buyer="BETA")
    house.fund("CRCC", 200 * M)
    house.advance(MONDAY)
    house.price("T30", 103)
    return Delay.objects.get(late__code="GAMA")


def test_a_try_that_a_contingency_cancelled_does_not_come_back_after_differences(house):
    delay = late_loan(house)
    emergency.contingency(house)
    emergency.cancelled(house, delay.order)
    house.must("CRCC", "delay.settle_differences", delay=delay.pk)
    house.trade(seller="BETA", buyer="GAMA")
    house.close()
    assert (house.holding("GAMA"), house.cash("MHCP")) == (100 * M, 100 * M)


@pytest.mark.parametrize("cancelled", ["try", "purchase"])
def test_a_buy_in_delivers_once_whatever_a_contingency_cancelled(house, cancelled):
    delay = late_loan(house, THURSDAY)
    house.hold("CRCC", "T30", 100 * M)
    emergency.contingency(house)
    if cancelled == "try":
        house.must("GAMA", "delay.retry", delay=delay.pk)
        emergency.cancelled(house, Delay.objects.get().order)
    house.must("CRCC", "delay.buy_in", delay=delay.pk, seller="BETA", amount=100 * M)
    if cancelled == "purchase":
        emergency.cancelled(house, purchase := Delay.objects.get().purchase)
        house.must("CRCC", "order.retransmit", order=purchase.pk)
    house.fund("CRCC", 100 * M)
    house.catch_up()
    house.close()
    assert (status_of(delay), Delay.objects.count(), house.holding("CRCC")) == ("bought_in", 1, 100 * M)


def test_an_issue_that_is_redeemed_in_a_delay_is_still_the_houses_to_collect(house):
    cleared_issue(house, "M26", pays=WEDNESDAY, matures=WEDNESDAY)
    ready_to_borrow(house)
    borrow(house, security="M26")
    house.trade(seller="GAMA", buyer="BETA", security="M26")
    house.advance(WEDNESDAY)
    assert (charges(), Claim.objects.count()) == ([("GAMA", "MHCP", 110 * M)], 0)


def test_after_a_buy_in_the_house_and_not_the_late_member_faces_the_one_that_lacks_cash(house):
    delay = late_return(house)
    assert house.refusal("CRCC", "delay.buy_in", delay=delay.pk, seller="BETA", amount=1) == "off_market"
    house.must("CRCC", "delay.buy_in", delay=delay.pk, seller="BETA", amount=103 * M)
    at(house, 17)
    assert charges() == [("GAMA", "CRCC", 2_900_000), ("CRCC", "ALFA", 2_900_000)]


def test_a_member_that_is_ready_on_the_last_day_is_not_the_one_who_pays(house):
    ready_to_clear(house)
    house.must("BETA", "ccp.deposit", amount=50 * M)
    house.advance(WEDNESDAY)
    simultaneous(house, seller="GAMA", buyer="BETA", final_date=FRIDAY)
    house.advance(FRIDAY)
    house.must("DCV", "cash.withdraw", entity="BETA", amount=house.cash("BETA"))
    house.hold("GAMA", "T30", 100 * M)
    house.price("T30", 103)
    at(house, 17)
    assert list(Delay.objects.order_by("id").values_list("late__code", "status")) == [
        ("GAMA", "settled"),
        ("BETA", "closed_out"),
    ]
    assert charges() == []


def test_a_borrower_that_lacks_only_the_fee_returns_the_securities_and_owes_that(house):
    house.must("CRCC", "ccp.set_policy", loan_fee_rate="3.65")
    house.must("ALFA", "ccp.deposit", security="T30", nominal=200 * M)
    at(house, 15, 30)
    borrow(house, "ALFA")
    house.advance(WEDNESDAY)
    assert (Delay.objects.get().status, charges()) == ("settled", [("ALFA", "MHCP", 10_000)])


def test_collateral_that_is_no_longer_cleared_is_still_executed(house):
    house.must("ALFA", "ccp.deposit", security="T30", nominal=1000 * M)
    at(house, 15, 30)
    borrow(house, "ALFA")
    house.transfer("ALFA", nominal=100 * M)
    house.must("CRCC", "ccp.set_fluctuation", security="T30")
    house.advance(FRIDAY)
    assert (house.holding("CRCC"), Charge.objects.get().from_collateral) == (100 * M, 100 * M)


def test_a_defaulters_deposit_pays_its_difference(house):
    obligation(house, product="loan", amount=None)
    house.advance(MONDAY)
    house.must("CRCC", "ccp.set_status", entity="GAMA", status="defaulted", reason="Insolvente")
    assert (charges("refund"), house.cash("CRCC"), house.cash("BETA")) == ([], 0, 501_005_000)
    assert house.browser("GAMA.maker").get("/api/v1/delays").json()["items"][0]["cost"] == "1005000.00"


def test_a_sale_waits_for_a_loan_due_that_day_and_for_the_day_after_its_cure(house):
    loan = obligation(house, product="loan", amount=None, deliverer="BETA", receiver="GAMA")
    sale = obligation(house, receiver="ALFA")
    at(house, 14)
    house.must("CRCC", "obligation.record", trade=sale.trade, paid=True)
    house.advance(TOMORROW)
    at(house, 18)
    house.must("CRCC", "obligation.record", trade=loan.trade, quantity=1000)
    house.advance(WEDNESDAY)
    assert not sale.delays.exists()
    at(house, 17)
    assert sale.delays.get().due_on == WEDNESDAY


def test_a_sale_also_waits_through_the_day_on_which_the_loan_is_bought_in(house):
    loan = obligation(house, product="loan", amount=None, deliverer="BETA", receiver="GAMA")
    sale = obligation(house, receiver="ALFA")
    at(house, 14)
    house.must("CRCC", "obligation.record", trade=sale.trade, paid=True)
    house.advance(MONDAY)
    house.must("CRCC", "delay.buy_in", delay=loan.delays.get().pk, amount=M)
    at(house, 18)
    house.must("CRCC", "delay.complete_purchase", delay=loan.delays.get().pk)
    house.catch_up()
    assert not sale.delays.exists()


def test_what_is_due_at_once_is_done_while_the_clock_runs(house, monkeypatch):
    delay = late_loan(house)
    start, ticks = clock.now(), count()
    monkeypatch.setattr(clock, "now", lambda: start + timedelta(microseconds=next(ticks)))
    house.trade(seller="BETA", buyer="GAMA")
    house.catch_up()
    assert status_of(delay) == "settled"


def test_no_deadline_of_a_later_day_comes_while_a_day_is_left_open(house):
    delay = late_shares(house)
    house.wait_until(clock.at(TOMORROW, time(10, 5)))
    assert (status_of(delay), Charge.objects.get().status) == ("late", "owed")
    house.advance(TOMORROW, time(10, 5))
    assert (status_of(delay), Charge.objects.get().status, defaulters()) == ("late", "paid", [])


def test_a_difference_that_a_crisis_interrupts_is_due_at_its_hour_on_the_day_of_return(house):
    late_loan(house, THURSDAY)
    house.must("DCV", "cash.withdraw", entity="GAMA", amount=house.cash("GAMA"))
    at(house, 17, 5)
    emergency.declare(house)
    emergency.end(house, MONDAY)
    house.advance(MONDAY, time(18, 59))
    assert defaulters() == []
    at(house, 19)
    assert defaulters() == ["GAMA"]


def test_a_crisis_moves_the_grace_of_a_repos_first_leg_to_the_day_of_return(house):
    Share.objects.update(passes=True)
    row = obligation(house, **REPO | {"final_date": FRIDAY})
    house.must("CRCC", "obligation.record", trade=row.trade, paid=True)
    at(house, 18, 5)
    emergency.declare(house)
    emergency.end(house, WEDNESDAY)
    house.advance(WEDNESDAY)
    assert defaulters() == []
    house.close()
    assert defaulters() == ["GAMA"]


def test_a_missing_uvr_does_not_keep_the_day_of_a_redemption_from_opening(house):
    house.must("DCV", "index.publish", index="UVR", date="2026-02-27", value=400)
    cleared_issue(house, "U26", pays=WEDNESDAY, matures=WEDNESDAY, unit="UVR")
    ready_to_borrow(house, amount=500 * M)
    borrow(house, security="U26", nominal=M)
    house.trade(seller="GAMA", buyer="BETA", security="U26", nominal=M)
    house.advance(WEDNESDAY)
    assert (house.state()["date"], charges()) == ("2026-03-04", [("GAMA", "MHCP", 440 * M)])


def ready_for_a_coupon(house):
    """ALFA has C31, which pays 10% on Wednesday."""
    cleared_issue(house, "C31", pays=WEDNESDAY, holders={"ALFA": 100 * M})
    house.fund("MHCP", 500 * M)
    ready_to_clear(house)


def test_after_a_buy_in_the_late_buyer_still_owes_its_coupon(house):
    ready_for_a_coupon(house)
    operation = simultaneous(house, security="C31", final_date=THURSDAY).operation
    house.advance(WEDNESDAY)
    house.trade(seller="GAMA", buyer="BETA", security="C31")
    house.must("DCV", "cash.withdraw", entity="ALFA", amount=house.cash("ALFA"))
    house.fund("CRCC", 200 * M)
    house.advance(date(2026, 3, 10))
    house.must("CRCC", "delay.buy_in", delay=Delay.objects.get(late__code="GAMA").pk, seller="BETA", amount=100 * M)
    at(house, 17)
    assert charges("difference") == [("ALFA", "CRCC", 100_000)]
    house.must("GAMA", "coupon.pass_on", coupon=operation.coupons.get().pk, amount=10 * M)
    assert operation.coupons.get().status == "paid"


@pytest.mark.parametrize(("price", "owed"), [(100, []), (98, [("GAMA", "ALFA", 2 * M)])])
def test_a_first_legs_difference_counts_the_coupon_that_its_seller_kept(house, price, owed):
    ready_for_a_coupon(house)
    house.price("C31", 110)
    house.must("DCV", "cash.withdraw", entity="GAMA", amount=house.cash("GAMA"))
    simultaneous(house, security="C31", amount=110 * M, final_amount=110_100_000, final_date=THURSDAY)
    house.advance(THURSDAY)
    house.price("C31", price)
    at(house, 17)
    assert charges() == owed


def test_a_purchase_that_cannot_settle_is_called_off_and_made_elsewhere(house):
    delay = late_loan(house, THURSDAY)
    house.fund("CRCC", 100 * M)
    house.must("CRCC", "delay.buy_in", delay=delay.pk, seller="BETA/EVA", amount=100 * M)
    first = Delay.objects.get().purchase
    shown = {
        by: house.browser(f"{by}.maker").get(f"/api/v1/delays/{delay.pk}").json()["purchase"] for by in ("CRCC", "GAMA")
    }
    assert shown == {"CRCC": first.pk, "GAMA": None}
    house.must("CRCC", "delay.call_off_purchase", delay=delay.pk, reason="Otra cuenta")
    assert (status_of(first), status_of(delay)) == ("cancelled", "late")
    house.must("CRCC", "delay.buy_in", delay=delay.pk, seller="BETA", amount=100 * M)
    house.catch_up()
    assert status_of(delay) == "bought_in"


def test_an_unpaid_penalty_is_the_late_members_next_deadline_and_not_the_others(house):
    house.must("DCV", "cash.withdraw", entity="GAMA", amount=house.cash("GAMA"))
    delay = late_shares(house, TOMORROW)
    seen = [house.browser(f"{by}.maker").get(f"/api/v1/delays/{delay.pk}").json() for by in ("GAMA", "BETA")]
    assert [(row["next_deadline"][11:16], row["cost"]) for row in seen] == [("10:00", "1000.00"), ("17:00", None)]


@pytest.mark.parametrize(("hour", "ends"), [(16, "late"), (17, "closed_out")])
def test_the_checker_is_warned_when_calling_a_purchase_off_ends_the_delay(house, hour, ends):
    delay = late_shares(house, MONDAY)
    house.must("CRCC", "delay.buy_in", delay=delay.pk, amount=M)
    at(house, hour)
    number = house.must("CRCC.maker", "delay.call_off_purchase", delay=delay.pk, reason="No calzó").request_id
    warnings = house.browser("CRCC.checker").get(f"/requests/{number}/").context["description"].warnings
    house.must("CRCC.checker", "request.confirm", request=number)
    house.catch_up()
    assert (status_of(delay), bool(warnings)) == (ends, ends == "closed_out")


def test_the_member_that_was_ready_is_told_when_it_would_owe_the_difference(house):
    ready_to_clear(house)
    simultaneous(house)
    house.fund("ALFA", M)
    house.trade(seller="GAMA", buyer="BETA")
    house.advance(MONDAY)
    house.price("T30", 90)
    assert "the other party would owe $ 10,100,000.00" in page_of(house, "ALFA.maker", Delay.objects.get())


def test_both_parties_of_a_late_treasury_loan_are_named_to_each_other(house):
    late_loan(house)
    for reader in ("MHCP.maker", "GAMA.maker"):
        [delay] = house.browser(reader).get("/api/v1/delays").json()["items"]
        assert (delay["late"], delay["affected"]) == ("GAMA", "MHCP")
