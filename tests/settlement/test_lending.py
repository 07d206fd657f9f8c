import re
from decimal import Decimal

import pytest

from dcv.portal.listing import LISTINGS
from tests import money_market as mm
from tests.dcv.test_every_route import everything_read_by
from tests.market import FRIDAY, TOMORROW, M, status_of

ISSUER = mm.OFFER | {"account": "MHCP", "mode": "issuer", "margin": "0"}


def test_a_loan_against_cash_takes_the_margin_and_returns_it_less_the_fee(market):
    loan = mm.pool_loan(market)
    assert (status_of(loan), loan.amount, loan.final_amount, market.holding("GAMA")) == (
        "open",
        105 * M,
        104_958_000,
        100 * M,
    )
    market.advance(FRIDAY)
    assert (status_of(loan), market.cash("ALFA")) == ("returned", 42_000)


def test_a_demand_waits_until_each_has_authorised_the_other_and_expires_at_the_close(market):
    assert market.refusal("GAMA", "lending.demand", **mm.DEMAND) == "not_enrolled"
    mm.enrol(market, "ALFA")
    mm.enrol(market, "GAMA")
    market.must("ALFA", "lending.offer", **mm.OFFER)
    demand, too_large = mm.borrow(market), mm.borrow(market, nominal=201 * M)
    market.must("ALFA", "lending.authorise", counterparty="GAMA", authorised=True)
    assert status_of(demand) == "waiting"
    assert [row["account"] for row in market.browser("ALFA.maker").get("/api/v1/loan-demands").json()["items"]] == [
        None
    ] * 2
    market.must("GAMA", "lending.authorise", counterparty="ALFA", authorised=True)
    market.close()
    assert (status_of(demand), status_of(too_large)) == ("filled", "expired")


@pytest.mark.parametrize(
    "offer",
    [{"fee_rate": "4.01"}, {"mode": "semi_blind"}, {"backing": "securities"}, {"longest": 3}, {"account": "ALFA/ANA"}],
)
def test_an_offer_that_does_not_fit_is_not_taken(market, offer):
    mm.enrol(market, "ALFA", "GAMA")
    market.must("ALFA", "lending.offer", **mm.OFFER | offer)
    assert mm.borrow(market).status == "waiting"


def test_the_cheapest_offer_is_taken_and_a_lender_at_its_limit_is_passed_over(market):
    mm.enrol(market, "ALFA", "BETA", "GAMA")
    market.hold("BETA", "T30", 500 * M)
    market.must("ALFA", "lending.offer", **mm.OFFER)
    market.must("BETA", "lending.offer", **mm.OFFER | {"account": "BETA", "fee_rate": "1"})
    market.must("DCV", "limit.set", entity="BETA", ceiling=150 * M)
    assert [mm.borrow(market).operation.seller.code for _ in range(2)] == ["BETA", "ALFA"]


def test_cash_backing_is_topped_up_once_it_is_worth_less_than_the_loan(market):
    loan = mm.pool_loan(market)
    market.price("T30", 105)
    assert loan.orders.count() == 1
    market.price("T30", 110)
    loan.refresh_from_db()
    assert (loan.amount, loan.final_amount, market.cash("ALFA")) == (115_500_000, 115_458_000, 115_500_000)
    market.advance(FRIDAY)
    assert (status_of(loan), market.cash("GAMA")) == ("returned", 2000 * M - 42_000)


def test_securities_backing_is_topped_up_in_multiples_and_called_again_after_failing(market):
    market.hold("GAMA", "T34", 105 * M)
    loan = mm.pool_loan(market, collateral="T34")
    market.price("T34", 90)
    market.advance(TOMORROW)
    assert list(loan.orders.filter(leg="top_up").order_by("id").values_list("status", "nominal")) == [
        ("failed", 11_700_000),
        ("accepted", 11_700_000),
    ]
    market.hold("GAMA", "T34", 11_700_000)
    assert market.holding("ALFA", "T34", "immobilised") == 116_700_000
    market.advance(FRIDAY)
    assert (market.holding("GAMA", "T34"), market.cash("ALFA")) == (116_700_000, 40_000)


def test_an_issuer_lends_new_securities_that_are_cancelled_on_return(market):
    assert market.refusal("ALFA", "lending.offer", **ISSUER | {"account": "ALFA"}) == "forbidden"
    market.must("MHCP", "lending.offer", **ISSUER)
    assert market.refusal("GAMA", "lending.demand", **mm.DEMAND | {"mode": "issuer"}) == "not_offered"
    market.must("MHCP", "lending.authorise", counterparty="GAMA", authorised=True)
    loan = mm.borrow(market, mode="issuer").operation
    assert (market.state()["outstanding.T30"], market.cash("MHCP")) == ("1150000000", 100 * M)
    market.advance(FRIDAY)
    assert (status_of(loan), market.state()["outstanding.T30"], market.cash("MHCP")) == (
        "returned",
        "1050000000",
        Decimal(40_000),
    )


@pytest.mark.parametrize(
    ("mode", "reader", "hidden"), [("blind", "GAMA", "ALFA"), ("blind", "ALFA", "GAMA"), ("semi_blind", "GAMA", "ALFA")]
)
def test_a_blind_counterparty_shows_nowhere_in_the_whole_life_of_a_loan(market, mode, reader, hidden):
    market.issue("C31", pays=TOMORROW, holders={"ALFA": 100 * M})
    market.fund("MHCP", 10 * M)
    mm.enrol(market, "ALFA", "GAMA")
    market.must("ALFA", "lending.offer", **mm.OFFER | {"security": "C31", "mode": mode})
    loan = mm.borrow(market, security="C31", mode=mode).operation
    market.advance(TOMORROW)
    market.price("C31", 110)
    market.must("GAMA", "coupon.pass_on", coupon=loan.coupons.get().pk, amount=10 * M)
    market.must("DCV", "cash.withdraw", entity="ALFA", amount=market.cash("ALFA"))
    market.both(loan, "operation.terminate", date=TOMORROW)
    market.advance(FRIDAY)
    market.must(hidden, "claim.pay_in_securities", operation=loan.pk, security="T30", nominal=M)
    market.must("ALFA", "claim.pay", claim=loan.pk, amount=loan.claim.amount)

    auditor = market.actor(f"{reader}.auditor")
    keys = {"attachments": [], "message-file": [], "import-file": [], "tickets": []}
    for name, listing in LISTINGS.items():
        rows = (
            listing(auditor).rows().order_by("-pk")[: 25 if name in ("audit", "requests") else 10]
            if listing.template and auditor in listing.who
            else ()
        )
        keys[name] = [listing(auditor).key_of(row) for row in rows]
    browser = market.browser(f"{reader}.auditor")
    # Its own authorising of the other is all that may name it.
    own_doing = f"whether {hidden} is authorised"
    read = everything_read_by(browser, keys, auditor, exports=reader == "GAMA" and mode == "blind")
    pages = {url: text for url, text in read if "counterparties" not in url}
    is_of_that = re.compile(r"^/(audit|requests)/\d+/")
    pages = {url: text for url, text in pages.items() if not (is_of_that.match(url) and own_doing in text)}
    shown = {url for url, text in pages.items() if hidden in text.replace(own_doing, "")}
    found = [browser.get(f"/api/v1/orders?{key}={hidden}").json()["items"] for key in ("q", "account")]
    assert (bool(shown), all(found), any(found)) == (mode != "blind",) * 3, shown


def test_a_corrected_price_resizes_or_withdraws_a_waiting_top_up(market):
    loan = mm.pool_loan(market)
    market.must("DCV", "cash.withdraw", entity="GAMA", amount=market.cash("GAMA"))
    for price in (990, 110, 100):
        market.price("T30", price)
    assert list(loan.orders.filter(leg="top_up").order_by("id").values_list("status", "amount")) == [
        ("cancelled", 934_500_000),
        ("cancelled", 10_500_000),
    ]


def test_a_borrower_bounds_the_margin_and_cash_loans_rank_by_net_cost(market):
    mm.enrol(market, "ALFA", "GAMA")
    for terms in ({"fee_rate": "1"}, {"fee_rate": "2", "rate": "9"}, {"fee_rate": "0", "rate": "10", "margin": "50"}):
        market.must("ALFA", "lending.offer", **mm.OFFER | terms)
    assert [mm.borrow(market, **terms).operation.amount for terms in ({}, {"highest_margin": 50})] == [105 * M, 150 * M]
    assert mm.borrow(market).operation.fee_rate == 2


@pytest.mark.parametrize(("lender", "borrower"), [("FIDU", "BETA"), ("BETA", "FIDU")])
def test_a_blind_loan_never_joins_a_paying_agent_and_its_client(market, lender, borrower):
    mm.enrol(market, lender, borrower)
    market.hold(lender, "T30", 200 * M)
    for mode, status in (("blind", "waiting"), ("semi_blind", "filled")):
        market.must(lender, "lending.offer", **mm.OFFER | {"account": lender, "mode": mode})
        assert mm.borrow(market, account=borrower, mode=mode).status == status


def test_an_offer_whose_fee_would_use_up_the_backing_is_passed_over(market):
    mm.enrol(market, "ALFA", "GAMA")
    market.must("ALFA", "lending.offer", **mm.OFFER | {"fee_rate": 100, "longest": 366})
    assert mm.borrow(market, highest_fee_rate=100, final_date="2027-03-02").status == "waiting"
