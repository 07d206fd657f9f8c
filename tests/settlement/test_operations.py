from datetime import date, time
from decimal import Decimal

import pytest

from dcv import clock
from dcv.actions import door
from settlement.money_market import returns
from settlement.money_market.models import Operation
from settlement.runs.models import Run
from tests.market import FRIDAY, TODAY, TOMORROW, M, notices_of, status_of, two_leg_terms

AGAINST_T34 = {
    "buyer": "BETA",
    "amount": None,
    "final_amount": None,
    "collateral": "T34",
    "collateral_nominal": 110 * M,
}


@pytest.mark.parametrize(
    ("kind", "change", "code"),
    [
        ("repo", {"final_date": None}, "invalid"),
        ("repo", {"final_amount": None}, "invalid"),
        ("repo", {"final_date": "2026-02-27"}, "invalid"),
        ("repo", {"final_date": "2027-03-02"}, None),
        ("repo", {"final_date": "2027-03-03"}, "term_too_long"),
        ("repo", {"final_amount": "2000000000000.01"}, "above_maximum"),
        ("repo", {"fee": 1}, "invalid"),
        ("outright", {}, "invalid"),
        ("loan", {"amount": "99999999.99"}, "insufficient_collateral"),
        ("loan", {"rate": 5}, "invalid"),
        ("loan", AGAINST_T34 | {"collateral_nominal": 99_900_000}, "insufficient_collateral"),
        ("loan", AGAINST_T34 | {"collateral_nominal": 110_000_001}, "bad_multiple"),
        ("loan", AGAINST_T34 | {"collateral": "T30"}, "invalid"),
        ("loan", AGAINST_T34 | {"amount": M}, "invalid"),
        ("loan", AGAINST_T34 | {"fee": 0}, None),
    ],
)
def test_the_controls_of_a_first_leg(market, kind, change, code):
    assert market.refusal("MEC", "trade.submit", **two_leg_terms(kind, **change)) == code


def test_a_return_that_would_fall_on_the_maturity_is_refused(market):
    market.issue("C31", pays="2026-03-09", matures="2026-03-09")
    assert (
        market.refusal("MEC", "trade.submit", **two_leg_terms(security="C31", final_date="2026-03-07"))
        == "matures_in_term"
    )


def test_a_first_leg_that_fails_or_is_annulled_cancels_the_return(market):
    failing, annulled = market.two_legs(buyer="CUST"), market.two_legs(date=TOMORROW)
    market.must("MEC", "order.annul", order=annulled.orders.get().pk)
    market.advance(FRIDAY)
    assert [(status_of(operation), operation.return_status) for operation in (failing, annulled)] == [
        ("cancelled",) * 2
    ] * 2


def test_a_return_is_irrevocable_and_a_leg_is_not_reversed(market):
    repo = market.two_legs(final_date=TOMORROW)
    market.advance(TOMORROW)
    first, back = repo.orders.order_by("id")
    assert market.refusal("MEC", "order.annul", order=back.pk) == "forbidden"
    assert market.refusal("DCV", "posting.reverse", posting=first.postings.get().pk, reason="X") == "invalid"


def test_the_return_follows_an_amended_first_leg_and_its_paying_agent(market):
    repo = market.two_legs(buyer="FIDU", date=TOMORROW)
    market.must("MEC", "order.amend", order=repo.orders.get().pk, side="seller", account="ALFA/LUIS", reason="X")
    market.hold("ALFA/LUIS", "T30", 100 * M)
    market.fund("ALFA", 400_000)
    market.advance(TOMORROW)
    assert market.refusal("ALFA", "account.close", account="ALFA/LUIS", reason="X") == "in_use"
    market.advance(FRIDAY)
    assert (market.holding("ALFA/LUIS"), market.cash("BETA")) == (100 * M, 500_400_000)


@pytest.mark.parametrize("when", ["asked", "cut-off", "close"])
def test_an_intraday_return_is_entered_when_the_seller_asks_or_at_the_cut_off(market, when):
    repo = market.two_legs(final_date=TODAY, final_amount=100 * M)
    assert status_of(repo) == "open"
    if when == "asked":
        assert market.refusal("GAMA", "operation.call_return", operation=repo.pk) == "forbidden"
        market.must("ALFA", "operation.call_return", operation=repo.pk)
    elif when == "cut-off":
        clock.stop_at(clock.at(TODAY, time(19)))
        market.catch_up()
        assert market.refusal("MEC", "trade.submit", **two_leg_terms(final_date=TODAY)) == "outside_hours"
    else:
        market.close()
    assert (status_of(repo), market.holding("ALFA")) == ("returned", 1000 * M)


@pytest.mark.parametrize("kind", ["repo", "simultaneous"])
def test_an_early_end_needs_both_parties_and_pays_the_yield_pro_rata(market, kind):
    operation = market.two_legs(kind)
    market.fund("ALFA", M)
    market.must("ALFA", "operation.terminate", operation=operation.pk, date=TOMORROW)
    market.advance(TOMORROW)
    # Yesterday's proposal has lapsed, and a party does not agree with itself.
    for _ in range(2):
        market.must("GAMA", "operation.terminate", operation=operation.pk, date=TOMORROW)
    assert status_of(operation) == "open"
    [offer] = [o for o in market.browser("ALFA.maker").get(f"/operations/{operation.pk}/").context["offers"] if o.label]
    market.must("ALFA", offer.action, **offer.given)
    assert (status_of(operation), market.cash("GAMA")) == ("returned", 2000 * M + 100_000)
    assert market.refusal("ALFA", "operation.terminate", operation=operation.pk, date=TOMORROW) == "not_pending"


def test_only_a_repos_term_changes_and_within_a_year(market):
    repo, simultaneous = market.two_legs(), market.two_legs("simultaneous")
    longer = {"final_date": "2026-03-14", "final_amount": 101 * M}
    assert market.refusal("ALFA", "operation.change_term", operation=simultaneous.pk, **longer) == "invalid"
    assert (
        market.refusal("ALFA", "operation.change_term", operation=repo.pk, **longer | {"final_date": "2027-03-03"})
        == "term_too_long"
    )
    market.must("GAMA", "operation.change_term", operation=repo.pk, **longer | {"final_amount": 102 * M})
    market.both(repo, "operation.change_term", **longer)
    assert (repo.return_date, repo.final_amount) == (date(2026, 3, 16), 101 * M)


def test_a_closure_moves_a_return_at_the_same_amount(market):
    repo = market.two_legs()
    market.must("DCV", "calendar.declare_closure", date=FRIDAY, reason="X", force_majeure=True)
    repo.refresh_from_db()
    assert (repo.return_date, repo.final_amount) == (date(2026, 3, 9), 100_400_000)


def test_commitments_count_on_either_side_within_a_batch_and_not_when_cleared(market):
    market.must("DCV", "limit.set", entity="GAMA", ceiling=200_800_000)
    items = [two_leg_terms(), two_leg_terms("simultaneous", seller="GAMA", buyer="BETA"), two_leg_terms()]
    answers = door.submit_many(actor=market.machine("MEC"), action="trade.submit", items=items)
    assert [answer.refusal and answer.refusal.code for answer in answers] == [None, None, "limit_exceeded"]
    assert market.refusal("CRCC", "trade.submit", **two_leg_terms()) is None
    assert market.browser("GAMA.maker").get("/api/v1/limits").json()["items"][0]["headroom"] == "0.00"
    market.must("DCV", "limit.set", entity="GAMA")
    assert market.refusal("MEC", "trade.submit", **two_leg_terms()) is None


@pytest.mark.parametrize(("rate", "final"), [("10.95", "100080000"), ("0", "99960000")])
def test_a_loan_against_cash_returns_it_with_the_net_yield(market, rate, final):
    assert market.two_legs("loan", final_amount=None, rate=rate, fee_rate="3.65").final_amount == Decimal(final)


def test_a_loan_against_securities_ends_early_for_part_of_its_fee(market):
    loan = market.two_legs("loan", **AGAINST_T34, fee_rate="3.65")
    assert loan.fee == 40_000
    market.both(loan, "operation.terminate", date=TOMORROW)
    market.advance(TOMORROW)
    assert (status_of(loan), market.cash("ALFA")) == ("returned", 10_000)


def test_an_interbank_loans_return_stays_due_until_it_is_paid(market):
    terms = {"lender": "GAMA", "borrower": "ALFA", "amount": 360 * M, "rate": "10", "final_date": TOMORROW}
    loan = market.order(market.must("MEC", "interbank.submit", reference="I", **terms)).operation
    market.advance(FRIDAY)
    assert (status_of(loan), loan.return_status, market.cash("ALFA")) == ("open", "accepted", 360 * M)
    assert sum("has not repaid" in text for text in notices_of("SFC")) == 3
    market.fund("ALFA", 100_000)
    assert (status_of(loan), market.cash("GAMA")) == ("returned", 2000 * M + 100_000)


def test_the_ladder_and_the_cash_projection_show_the_returns_ahead(market):
    market.two_legs()
    market.two_legs("loan", **AGAINST_T34, fee=5000)
    market.two_legs(final_date=TODAY)
    browser = market.browser("ALFA.trader")
    rungs = browser.get("/api/v1/ladder").json()["items"]
    assert [(rung["date"], rung["operations"], rung["net"], rung["running_net"]) for rung in rungs] == [
        ("2026-03-02", 1, "-100400000.00", "-100400000.00"),
        ("2026-03-06", 2, "-100395000.00", "-200795000.00"),
    ]
    page = browser.get("/cash/ALFA/").context
    assert (page["row"].projected, page["later"][0][1]) == (99_600_000, -795_000)


def test_the_returns_batch_survives_being_killed_and_being_run_twice(market, settings, monkeypatch):
    for _ in range(5):
        market.two_legs(final_date=TOMORROW)
    monkeypatch.setattr(returns, "CHUNK", 2)
    settings.DUE_WORK = []
    market.advance(TOMORROW)
    steps, report = iter((1, 0)), returns.progress.report
    with monkeypatch.context() as broken, pytest.raises(ZeroDivisionError):
        broken.setattr(returns.progress, "report", lambda *a, **k: (report(*a, **k), 1 / next(steps)))
        returns.enter_due()
    assert Run.objects.values_list("status", "done", "total").get() == ("running", 2, 5)
    assert (returns.enter_due(), returns.enter_due()) == (3, 0)
    assert Run.objects.values_list("status", "done", "total").get() == ("finished", 5, 5)
    assert [operation.orders.count() for operation in Operation.objects.all()] == [2] * 5


def test_a_payment_within_one_cash_account_settles_with_nothing_to_post(market):
    terms = {"reference": "I", "lender": "BETA", "borrower": "FIDU", "amount": M, "rate": "9", "final_date": TOMORROW}
    first = market.order(market.must("MEC", "interbank.submit", **terms))
    market.advance(TOMORROW)
    assert (status_of(first.operation), first.postings.count(), market.cash("BETA")) == ("returned", 0, 500 * M)


def test_a_change_of_term_tries_the_other_partys_limit_only_on_terms_that_it_proposed(market):
    market.must("DCV", "limit.set", entity="GAMA", ceiling=150 * M)
    terms = {"operation": market.two_legs().pk, "final_date": FRIDAY, "final_amount": 151 * M}
    market.must("ALFA", "operation.change_term", **terms)
    assert market.refusal("GAMA", "operation.change_term", **terms) == "limit_exceeded"


def test_an_amendment_passes_the_commitment_to_the_new_depositor(market):
    amendment = {"order": market.two_legs(date=TOMORROW).orders.get().pk, "side": "buyer", "account": "CUST/FONDO"}
    market.must("DCV", "limit.set", entity="CUST", ceiling=100 * M)
    assert market.refusal("MEC", "order.amend", **amendment, reason="X") == "limit_exceeded"
    market.must("DCV", "limit.set", entity="CUST", ceiling=101 * M)
    assert market.refusal("MEC", "order.amend", **amendment, reason="X") is None


def test_amending_one_side_of_a_loan_leaves_the_others_agent(market):
    market.must("DCV", "agent.authorise", entity="FIDU", agent="GAMA", agreement="A-2")
    terms = AGAINST_T34 | {"buyer": "FIDU", "paying_agent": "GAMA", "date": TOMORROW, "fee": 50_000}
    loan = market.two_legs("loan", **terms)
    market.must("MEC", "order.amend", order=loan.orders.get().pk, side="seller", account="ALFA/LUIS", reason="X")
    loan.refresh_from_db()
    assert (loan.seller_account.code, loan.buyer_cash.code) == ("ALFA/LUIS", "GAMA")
