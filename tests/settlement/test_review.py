"""What a checker and a party are shown of the money market."""

from tests import money_market as mm
from tests.market import FRIDAY, TOMORROW, M, notices_of, text_of, two_leg_terms


def shown_to_checker(market, code, action, **values):
    number = market.must(f"{code}.maker", action, **values).request_id
    return text_of(market.browser(f"{code}.checker").get(f"/requests/{number}/"))


def test_a_repo_that_its_securities_do_not_cover_is_flagged(market):
    covered = shown_to_checker(market, "BANREP", "central_bank.repo", **mm.EXPANSION | {"final_date": "2027-03-02"})
    assert "$ 99,000,000.00" in covered and "At 100, of 2 Mar 2026" in covered and "do not cover" not in covered
    bare = shown_to_checker(market, "BANREP", "central_bank.repo", **mm.EXPANSION | {"amount": 500 * M})
    assert "they are worth $ 400,000,000.00 less" in bare


def test_a_proposal_and_its_acceptance_read_differently_and_show_the_amount(market):
    terms = {"operation": mm.proposed(market).pk, "date": TOMORROW}
    accepting = shown_to_checker(market, "GAMA", "operation.terminate", **terms)
    assert "takes effect at once" in accepting and "$ 100,100,000.00" in accepting
    terms = {"operation": terms["operation"], "final_date": FRIDAY, "final_amount": 10_040_000}
    proposing = shown_to_checker(market, "GAMA", "operation.change_term", **terms)
    assert "only a proposal" in proposing and "Is a digit missing?" in proposing


def test_a_dropped_proposal_cannot_be_accepted_and_a_lapsed_one_is_announced(market):
    operation = mm.proposed(market)
    market.must("GAMA", "operation.drop_proposal", operation=operation.pk)
    assert market.refusal("ALFA", "operation.drop_proposal", operation=operation.pk) == "not_pending"
    market.must("GAMA", "operation.terminate", operation=operation.pk, date=TOMORROW)
    market.close()
    operation.refresh_from_db()
    assert operation.return_date == FRIDAY
    assert sum("lapsed at the close" in text for text in notices_of("ALFA")) == 1


def test_an_early_redemption_shows_what_the_issuer_pays(market):
    market.issue("C31", pays="2026-03-01", coupon="3.65", holders={"ALFA": 100 * M}, redeemable=True)
    page = shown_to_checker(market, "DCV", "security.redeem_early", security="C31", date=FRIDAY, price=101, order="O")
    assert "$ 101,050,000.00" in page


def test_a_cash_only_order_goes_from_the_payer_to_the_payee(market):
    market.must(
        "MEC", "interbank.submit", reference="I", lender="GAMA", borrower="ALFA", amount=M, rate=9, final_date=FRIDAY
    )
    [order] = market.browser("ALFA.maker").get("/api/v1/orders").json()["items"]
    assert (order["from"], order["to"]) == ("GAMA", "ALFA")


def test_an_order_settled_in_part_shows_what_was_ordered_and_the_close_says_so_first(market):
    order = mm.expansion_repo(market, nominal=1250 * M, amount=1000 * M).orders.get()
    warned = shown_to_checker(market, "DCV", "day.close", date=order.date)
    assert "only as far as they can: 1" in warned and "which will fail" not in warned
    market.close()
    page = text_of(market.browser("ALFA.maker").get(f"/orders/{order.pk}/"))
    assert "ordered for 1,250,000,000" in page and f"/orders/{order.parts.get().pk}/" in page


def test_a_top_up_leaves_the_first_amount_as_it_was(market):
    loan = mm.pool_loan(market)
    market.price("T30", 110)
    row = market.browser("GAMA.maker").get(f"/api/v1/operations/{loan.pk}").json()
    assert (row["amount"], row["topped_up"]) == ("105000000.00", "10500000")


def test_a_difference_says_when_its_price_is_old(market):
    repo = market.two_legs(final_date=TOMORROW)
    market.advance(FRIDAY)
    page = text_of(market.browser("ALFA.maker").get(f"/claims/{repo.pk}/"))
    assert "the price of 2 Mar 2026, as none was published later" in page


def test_a_final_amount_far_from_the_first_is_flagged_either_way(market):
    for kind, final in (("repo", 1004 * M), ("loan", 1)):
        terms = two_leg_terms(kind, final_amount=final)
        assert "Is a digit wrong?" in shown_to_checker(market, "MEC", "trade.submit", **terms)
    assert "Is a digit" not in shown_to_checker(market, "MEC", "trade.submit", **two_leg_terms())


def test_a_price_from_before_a_coupon_is_flagged_and_no_facility_lends_on_it(market):
    market.issue("C31", pays=TOMORROW, holders={"ALFA": 200 * M})
    mm.open_facilities(market)
    market.advance(TOMORROW)
    award = mm.EXPANSION | {"security": "C31"}
    assert "before its last coupon" in shown_to_checker(market, "BANREP", "central_bank.repo", **award)
    borrowing = mm.BORROWING | {"security": "C31"}
    assert market.refusal("ALFA", "facility.intraday_repo", **borrowing) == "no_price"
    market.price("C31", 100)
    assert market.refusal("ALFA", "facility.intraday_repo", **borrowing) is None


def test_dropping_a_proposal_shows_its_terms(market):
    page = shown_to_checker(market, "GAMA", "operation.drop_proposal", operation=mm.proposed(market).pk)
    assert "early, on 3 Mar 2026" in page


def test_a_preview_says_why_a_facility_would_not_lend(market):
    mm.open_facilities(market)
    typed = mm.BORROWING | {"amount": 99 * M}
    preview = market.browser("ALFA.maker").post("/actions/facility.intraday_repo/preview/", typed)
    assert "These securities back at most 98,000,000" in text_of(preview)
