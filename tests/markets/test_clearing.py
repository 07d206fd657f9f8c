"""The clearing house in fixed income. tests/scenarios takes each delay to each of its ends."""

from datetime import date

import pytest

from dcv import celery
from dcv.portal.listing import LISTINGS
from interchange.iso.models import Message
from markets.crcc.clearing.models import Clearing
from markets.crcc.delays.models import Delay
from markets.sen.trading.models import Offer
from settlement.ledger.models import Entry
from tests import crcc, emergency, legal, messages, sen
from tests.crcc import LOAN, borrow, extension, late_loan, ready_to_borrow, ready_to_clear, simultaneous
from tests.margin import at
from tests.market import FRIDAY, TODAY, TOMORROW, M, notices_of, status_of, text_of
from tests.markets.test_screen import names_on_pages


def suspend(code):
    return lambda m: m.must("CRCC", "ccp.set_status", entity=code, status="suspended", reason="Mora")


def limit(market):
    terms = {"segments": "fixed_income", "is_market_maker": True, "limit": 100 * M - 1}
    market.must("CRCC", "ccp.set_member", entity="GAMA", **terms)


def other_issuer(market):
    market.register("OTRO", "issuer", "Otro emisor ficticio")
    market.register_issue("O30", issuer="OTRO", coupon=5, issued="2020-09-18", matures="2030-09-18")


def small_issue(market):
    market.register_issue("S30", coupon=5, issued="2020-09-18", matures="2030-09-18", authorised=99 * M)


@pytest.mark.parametrize(
    ("number", "code", "prepare", "terms"),
    [
        (1, "member_suspended", suspend("GAMA"), {}),
        (1, "member_suspended", suspend("MHCP"), {}),
        (2, "not_eligible", other_issuer, {"security": "O30"}),
        (3, "limit_exceeded", limit, {}),
        (4, "bad_multiple", None, {"nominal": M + 1}),
        (5, "above_maximum", small_issue, {"security": "S30"}),
        (6, "term_too_long", None, {"final_date": FRIDAY}),
        (7, "depositor_disabled", lambda m: legal.sanction(m, entity="GAMA"), {}),
        (8, "insufficient_collateral", None, {"nominal": 100_100_000}),
    ],
)
def test_a_loan_is_refused_by_the_check_that_fails(house, number, code, prepare, terms):
    ready_to_borrow(house)
    if number == 5:
        prepare(house)
        house.must("DCV", "price.publish", security="S30", price=100, date="2026-02-27")
        house.must("CRCC", "ccp.set_fluctuation", security="S30", fluctuation=4)
    elif prepare:
        prepare(house)
    refusal = house.do("GAMA", "ccp.borrow", LOAN | terms).refusal
    assert (refusal.code, f"Check {number} of art. 3.2.1.2" in str(refusal)) == (code, True)


def test_a_loan_is_valued_at_the_last_close_and_pays_the_fee_with_its_return(house):
    house.must("CRCC", "ccp.set_policy", loan_fee_rate="3.65")
    ready_to_borrow(house)
    house.price("T30", 150)
    assert borrow(house).buyer_collateral == 104 * M
    house.advance(TOMORROW)
    assert (house.holding("GAMA"), house.cash("MHCP")) == (0, 10_000)


def test_collateral_that_is_needed_stays_and_no_measure_takes_it(house):
    house.must("ALFA", "ccp.deposit", security="T30", nominal=1000 * M)
    at(house, 15, 30)
    borrow(house, "ALFA", account="ALFA/ANA")
    # What is left must count for 104 million, at 96%.
    assert house.refusal("ALFA", "ccp.withdraw", security="T30", nominal=891_700_000) == "insufficient_collateral"
    house.must("ALFA", "ccp.withdraw", security="T30", nominal=891_600_000)
    legal.embargo(house, account="ALFA", amount=5000 * M)
    assert house.holding("ALFA", bucket="guarantee") == 108_400_000


def test_both_legs_pass_through_the_house_outside_the_depositorys_limits(house):
    house.must("DCV", "limit.set", entity="ALFA", ceiling=1)
    ready_to_clear(house)
    operation = simultaneous(house).operation
    house.fund("ALFA", 100_000)
    for party in ("ALFA", "GAMA"):
        assert house.refusal(party, "operation.terminate", operation=operation.pk, date=TOMORROW)
    house.advance(FRIDAY)
    through = Entry.objects.filter(balance__entity__code="CRCC").values_list("amount", flat=True)
    assert sorted(map(abs, through)) == [100 * M] * 6 + [100_100_000] * 2
    assert (house.cash("CRCC"), house.holding("ALFA"), house.cash("GAMA")) == (0, 950 * M, 1_950_100_000)


def test_a_first_tier_simultanea_is_cleared_and_names_only_the_house(house):
    sen.open_sen(house)
    messages.certify(house, "ALFA")
    house.must("CRCC", "ccp.set_fluctuation", security="T31", fluctuation=4)
    house.must("ALFA", "ccp.deposit", security="T30", nominal=100 * M)
    house.must("GAMA", "ccp.deposit", amount=50 * M)
    terms = sen.OFFER | sen.MONEY | {"board": "SIML", "side": "sell"}
    house.advance(TOMORROW)
    assert house.refusal("BANREP.trader", "offer.place", **terms) == "not_enrolled"
    assert house.refusal("BETA.trader", "offer.place", **terms) == "insufficient_collateral"
    made = sen.money(house, "simultaneous", board="SIML")
    assert (sen.status(made), Clearing.objects.get().pk) == ("running", made.order_id)
    at(house, 16, 30)
    assert house.refusal("ALFA.trader", "offer.place", **terms) == "outside_hours"
    house.trade(seller="GAMA", buyer="BANREP", security="T31", nominal=sen.B)
    house.fund("ALFA", 10 * M)
    house.advance(date(2026, 3, 12))
    celery.work.run("messages")
    assert (sen.status(made), Delay.objects.get().status) == ("closed_out", "closed_out")
    assert not any(b"GAMA" in bytes(each.content) for each in Message.objects.filter(entity__code="ALFA"))
    assert names_on_pages(house, "ALFA", "GAMA") == set()
    assert not Offer.objects.filter(status="open")


def test_a_member_corrects_its_account_until_the_first_leg_settles(house):
    ready_to_clear(house)
    cleared = simultaneous(house, date="2026-03-04", nominal=50 * M)
    house.must("ALFA", "ccp.correct", cleared=cleared.pk, account="ALFA/ANA")
    house.advance(date(2026, 3, 4))
    assert (house.holding("ALFA/ANA"), house.holding("GAMA")) == (0, 50 * M)
    assert house.refusal("ALFA", "ccp.correct", cleared=cleared.pk, account="ALFA") == "not_pending"


def test_loans_are_extended_twice_and_only_after_the_depository(house):
    ready_to_borrow(house)
    first, _ = (extension(house, stretch="treasury_loans") for _ in range(2))
    assert house.refusal("BETA", "extension.request", stretch="treasury_loans", reason="X") == "limit_exceeded"
    assert house.refusal("CRCC", "extension.grant", extension=first.pk) == "outside_hours"
    house.must("DCV", "hours.extend", until="2026-03-02 21:00", reason="Petición de la cámara")
    house.must("CRCC", "extension.grant", extension=first.pk)
    assert "until 21:00" in notices_of("ALFA")[-1]
    assert "Extended" in text_of(house.browser("ALFA.maker").get("/crcc/"))
    at(house, 20, 59)
    assert borrow(house).operation.status == "open"


def test_each_try_is_a_new_order_and_the_member_may_send_the_last(house):
    delay = late_loan(house)
    assert (status_of(delay.order), status_of(delay.order.replaces)) == ("accepted", "failed")
    assert house.refusal("GAMA", "delay.retry", delay=delay.pk) == "duplicate"
    house.advance(date(2026, 3, 5))
    house.trade(seller="BETA", buyer="GAMA")
    house.must("GAMA", "delay.retry", delay=delay.pk)
    house.catch_up()
    assert (status_of(delay), house.holding("GAMA")) == ("settled", 0)


def test_a_purchase_that_does_not_settle_leaves_the_delay_to_differences(house):
    delay = late_loan(house, date(2026, 3, 5))
    house.must("CRCC", "delay.buy_in", delay=delay.pk, seller="BETA", amount=100 * M)
    assert status_of(delay) == "buying"
    purchase = delay.purchase
    at(house, 17)
    assert (status_of(delay), status_of(purchase), house.cash("MHCP")) == ("closed_out", "cancelled", 100 * M)


def test_days_lost_to_a_crisis_are_no_days_of_a_delay(house):
    delay = late_loan(house)
    emergency.lose_days_until(house, date(2026, 3, 10))
    house.catch_up()
    row = LISTINGS["delays"](house.actor("GAMA.maker")).find(str(delay.pk))
    assert (row.status, row.day, status_of(row.order)) == ("late", 1, "accepted")


def test_a_member_leaves_only_when_it_has_nothing_there(house):
    house.must("GAMA", "ccp.deposit", amount=M)
    leaving = {"entity": "GAMA", "status": "withdrawn", "reason": "Retiro"}
    assert house.refusal("CRCC", "ccp.set_status", **leaving) == "in_use"
    house.must("GAMA", "ccp.withdraw", amount=M)
    house.must("CRCC", "ccp.set_status", **leaving)
    assert house.refusal("GAMA", "ccp.deposit", amount=M) == "forbidden"
    assert house.refusal("CRCC", "obligation.submit", trade="A", date=TODAY, **crcc.SPOT) == "not_enrolled"
