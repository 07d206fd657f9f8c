from datetime import date

from settlement.runs.models import Run
from tests import money_market as mm
from tests.market import FRIDAY, TODAY, TOMORROW, M, notices_of, status_of
from tests.settlement.test_operations import AGAINST_T34


def test_what_a_default_releases_settles_nothing_that_day(market):
    market.two_legs(final_date=TODAY)
    resale = market.trade(seller="GAMA", buyer="BETA")
    market.close()
    assert (status_of(resale), market.holding("GAMA")) == ("failed", 100 * M)
    assert any("ended without its return" in text for text in notices_of("AMV"))


def test_the_debtor_pays_the_difference_once_and_whole(market):
    claim = mm.defaulted(market)
    assert (claim.debtor.code, claim.amount, claim.due_on) == ("ALFA", 400_000, date(2026, 3, 9))
    assert market.refusal("GAMA", "claim.pay", claim=claim.pk, amount=400_000) == "forbidden"
    assert market.refusal("ALFA", "claim.pay", claim=claim.pk, amount=399_999) == "invalid"
    market.must("ALFA", "claim.pay", claim=claim.pk, amount=400_000)
    assert (status_of(claim), market.cash("GAMA")) == ("paid", 1900 * M + 400_000)
    assert market.refusal("ALFA", "claim.pay", claim=claim.pk, amount=400_000) == "not_pending"


def test_a_payment_that_fails_may_be_entered_again_and_lateness_is_reported(market):
    claim = mm.defaulted(market)
    market.must("DCV", "cash.withdraw", entity="ALFA", amount=100 * M)
    market.must("ALFA", "claim.pay", claim=claim.pk, amount=400_000)
    assert market.refusal("ALFA", "claim.pay", claim=claim.pk, amount=400_000) == "duplicate"
    market.advance(date(2026, 3, 10))
    assert sum("not paid in time" in text for text in notices_of("SFC")) == 1
    market.fund("ALFA", 400_000)
    market.must("ALFA", "claim.pay", claim=claim.pk, amount=400_000)
    assert status_of(claim) == "paid"


def test_both_may_agree_to_settle_it_in_securities(market):
    claim = mm.defaulted(market)
    market.both(claim.operation, "claim.pay_in_securities", security="T30", nominal=500_000)
    assert (status_of(claim), market.holding("GAMA"), market.cash("ALFA")) == ("paid", 100_500_000, 100 * M)


def test_a_missing_price_holds_the_difference_and_is_never_taken_as_zero(market):
    market.register_issue("N31", coupon=5, issued="2020-01-15", matures="2031-01-15")
    market.hold("ALFA", "N31", 100 * M)
    repo = market.two_legs(security="N31", final_date=TODAY)
    market.advance(TOMORROW)
    run = Run.objects.get(kind="defaults")
    assert (repo.claim.status, run.status, len(run.exceptions)) == ("unvalued", "held", 1)
    market.price("N31", 50)
    assert status_of(repo.claim) == "unvalued"
    market.must("DCV", "price.publish", security="N31", price=102, date=TODAY)
    assert (status_of(repo.claim), repo.claim.debtor.code, repo.claim.amount, status_of(run)) == (
        "owed",
        "GAMA",
        1_600_000,
        "finished",
    )


def test_a_coupon_paid_during_a_simultanea_is_owed_until_passed_on_or_marked(market):
    owed = mm.owed_coupon(market)
    assert (owed.debtor.code, owed.amount, market.cash("GAMA")) == ("GAMA", 10 * M, 1910 * M)
    assert market.refusal("GAMA", "coupon.mark_received", coupon=owed.pk) == "forbidden"
    market.must("GAMA", "coupon.pass_on", coupon=owed.pk, amount=10 * M)
    assert (status_of(owed), market.cash("ALFA")) == ("paid", 110 * M)


def test_a_default_counts_the_coupon_that_is_still_owed(market):
    owed = mm.owed_coupon(market)
    market.advance(FRIDAY)
    market.close()
    claim = owed.operation.claim
    assert (claim.debtor.code, claim.amount, status_of(owed)) == ("GAMA", 9_600_000, "netted")


def test_a_coupon_marked_as_received_is_not_counted(market):
    owed = mm.owed_coupon(market)
    market.must("ALFA", "coupon.mark_received", coupon=owed.pk)
    market.advance(FRIDAY)
    market.close()
    assert (owed.operation.claim.debtor.code, owed.operation.claim.amount) == ("ALFA", 400_000)


def test_in_a_loan_against_securities_the_backing_the_fee_and_both_coupons_count(market):
    market.issue("C31", pays=TOMORROW, holders={"ALFA": 100 * M})
    market.issue("D31", pays=TOMORROW, coupon=2, holders={"BETA": 110 * M})
    market.fund("MHCP", 20 * M)
    loan = market.two_legs("loan", **AGAINST_T34 | {"collateral": "D31"}, security="C31", fee=50_000)
    market.trade(seller="BETA", buyer="GAMA", security="C31")
    market.advance(FRIDAY)
    market.close()
    # 110,000,000 - 50,000 + 2,200,000 - 100,000,000 - 10,000,000.
    assert (loan.claim.debtor.code, loan.claim.amount) == ("ALFA", 2_150_000)
    assert (market.holding("ALFA", "D31"), market.holding("ALFA", "D31", "immobilised")) == (110 * M, 0)


def test_a_closure_takes_none_of_the_five_days(market):
    claim = mm.defaulted(market)
    market.must("DCV", "calendar.declare_closure", date="2026-03-05", reason="X", force_majeure=True)
    claim.refresh_from_db()
    assert claim.due_on == date(2026, 3, 10)


def test_a_difference_valued_after_its_deadline_is_still_reported_late(market):
    market.register_issue("N31", coupon=5, issued="2020-01-15", matures="2031-01-15")
    market.hold("ALFA", "N31", 100 * M)
    market.two_legs(security="N31", final_date=TODAY)
    market.advance(date(2026, 3, 10))
    market.must("DCV", "price.publish", security="N31", price=102, date=TODAY)
    market.advance(date(2026, 3, 12))
    assert sum("not paid in time" in text for text in notices_of("SFC")) == 1
