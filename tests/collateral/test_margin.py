"""DFV-56 art. 26. tests/scenarios takes a missed call to each of its ends."""

from datetime import date, time
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from collateral.margin import runs
from collateral.margin.models import Execution, Line, MarginRun, Uncovered
from dcv import clock
from dcv.actions import door
from depositors.sanctions.models import Breach
from tests import legal
from tests import money_market as mm
from tests.legal import fresh
from tests.margin import adhere, at, called, calls, cover, posted, reported, run
from tests.market import FRIDAY, TODAY, TOMORROW, M, notices_of, text_of, trade_terms, two_leg_terms

WEDNESDAY = date(2026, 3, 4)


def page(market, user, url):
    return text_of(market.browser(user).get(url))


def test_only_uncleared_forwards_and_operations_of_an_adhering_system_are_margined(market):
    market.two_legs()
    adhere(market)
    market.trade()
    market.must("SEN", "trade.submit", **two_leg_terms())
    market.must("CRCC", "trade.submit", **two_leg_terms())
    market.must(
        "MEC", "interbank.submit", reference="I", lender="GAMA", borrower="ALFA", amount=M, rate=9, final_date=FRIDAY
    )
    kept = market.trade(buyer="MHCP", date=FRIDAY)
    market.must("DCV", "margin.end_adhesion", system="MEC", reason="X")
    market.two_legs()
    run(market)
    lines = MarginRun.objects.latest("id").lines.all()
    assert [(line.order, str(line.entity), line.required) for line in lines] == [(kept, "ALFA", 3 * M)]
    assert market.refusal("MHCP", "margin.post", amount=1) == "invalid"


def test_a_repos_buyer_needs_nothing_until_a_measure_frees_its_securities(market):
    called(market)
    assert (cover("ALFA"), cover("GAMA")) == ((2_400_000, 0), (0, 0))
    legal.embargo(market, account="GAMA", amount=M)
    run(market)
    assert cover("GAMA") == (1_600_000, 0)


def test_a_loan_against_securities_counts_its_backing_less_the_fee_and_coupons(market):
    adhere(market)
    market.issue("C31", pays=TOMORROW, holders={"ALFA": 100 * M})
    market.must("DCV", "haircut.publish", security="C31", haircut=10)
    market.fund("MHCP", 10 * M)
    backing = {"collateral": "T34", "collateral_nominal": 105 * M, "fee": M, "amount": None, "final_amount": None}
    market.two_legs("loan", buyer="BETA", security="C31", **backing)
    run(market)
    assert (cover("ALFA")[0], cover("BETA")[0]) == (14 * M, 6 * M)
    market.advance(TOMORROW)
    assert (cover("ALFA")[0], cover("BETA")[0]) == (4 * M, 16 * M)


def test_the_morning_run_waits_for_its_hour_and_runs_once(market):
    called(market)
    market.advance(TOMORROW, time(7))
    for hour, count in ((7, 0), (8, 1), (9, 1)):
        at(market, hour)
        assert MarginRun.objects.filter(occasion="morning", business_date=TOMORROW).count() == count
    assert [call.status for call in calls("ALFA")] == ["lapsed", "called"]


def test_the_basic_margin_is_called_for_the_close_and_reported_the_next_day(market):
    adhere(market)
    run(market)
    at(market, 15)
    for expected in (2_400_000, 4_800_000):
        market.two_legs()
        assert [runs.run_for_new_trades() for _ in range(2)] == [1, 0]
        [call] = calls("ALFA")
        assert (call.missing, call.meet_by, call.run.lines.count()) == (expected, clock.at(TODAY, time(20)), 2)
    assert call.run.standing_lines().count() == 4
    at(market, 20)
    market.advance(TOMORROW)
    assert [call.status for call in calls("ALFA")] == ["warned"]
    at(market, 14)
    assert Uncovered.objects.count() == 2


def test_a_rise_after_the_deadline_is_another_call_and_ends_nothing_today(market):
    called(market)
    at(market, 11, 30)
    market.price("T30", 90)
    newer = market.two_legs()
    run(market)
    market.must("ALFA", "margin.post", amount=2_400_000)
    at(market, 16)
    first, second = calls("ALFA")
    assert (first.status, second.status, second.missing) == ("met", "called", 22 * M)
    assert (second.meet_by, fresh(newer).status) == (clock.at(TOMORROW, time(12)), "open")


def test_a_call_that_prices_have_cured_gets_no_warning(market):
    called(market)
    market.price("T30", 103)
    at(market, 12)
    assert [call.status for call in calls("ALFA")] == ["met"]
    assert not any("Warning" in text for text in notices_of("SFC"))


def test_the_report_lists_only_the_latest_operations_and_each_goes_to_its_own_system(market):
    adhere(market)
    market.must("DCV", "margin.adhere", system="SEN", agreement="A-2", authorised=True)
    covered, partly = market.two_legs(), market.two_legs()
    other = market.order(market.must("SEN", "trade.submit", **two_leg_terms()))
    run(market)
    market.must("ALFA", "margin.post", amount=3 * M)
    at(market, 14)
    assert list(Uncovered.objects.order_by("id").values_list("order__operation", "gap")) == [
        (partly.pk, 1_800_000),
        (other.operation_id, 2_400_000),
    ]
    assert [row["order"] for row in market.system("SEN").get("/api/v1/uncovered").json()["items"]] == [other.pk]
    assert sorted(str(case.system) for case in Breach.objects.filter(obligation="26.2.a", status="reported")) == [
        "MEC",
        "SEN",
    ]
    assert all(any(text.startswith("Warning: ALFA") for text in notices_of(code)) for code in ("ALFA", "SFC", "AMV"))
    market.must("ALFA", "margin.post", amount=2 * M)
    at(market, 16)
    assert [fresh(op).status for op in (covered, partly, other.operation)] == ["open", "open", "defaulted"]


def test_an_operation_that_has_not_started_is_only_cancelled(market):
    adhere(market)
    operation = market.two_legs(date=WEDNESDAY)
    run(market)
    at(market, 16)
    assert (fresh(operation).status, Execution.objects.count()) == ("cancelled", 0)


def test_when_both_sides_are_short_the_operation_ends_once(market):
    adhere(market)
    operation = market.two_legs("simultaneous")
    run(market)
    at(market, 16)
    assert (fresh(operation).status, sorted(Uncovered.objects.values_list("status", flat=True))) == (
        "defaulted",
        ["default", "default"],
    )


@pytest.mark.parametrize(("price", "taken"), [(99, 1_400_000), (102, 0)])
def test_a_default_at_maturity_takes_margin_only_from_a_defaulter_who_owes(market, price, taken):
    posted(market)
    market.must("DCV", "cash.withdraw", entity="ALFA", amount=90 * M)
    market.advance(FRIDAY)
    market.price("T30", price)
    market.advance(date(2026, 3, 9))
    assert (cover("ALFA")[1], market.cash("GAMA"), Execution.objects.count()) == (
        5 * M - taken,
        1900 * M + taken,
        bool(taken),
    )


def test_a_forward_that_fails_on_its_date_is_made_good_from_margin(market):
    adhere(market)
    market.must("BETA", "margin.post", amount=100 * M)
    market.trade(nominal=600 * M, amount=600 * M, date=TOMORROW)
    market.advance(TOMORROW)
    market.price("T30", 97)
    market.advance(WEDNESDAY)
    assert (market.cash("ALFA"), Execution.objects.get().status) == (18 * M, "paid")


def test_a_closure_moves_a_calls_deadlines(market):
    adhere(market)
    at(market, 15)
    market.two_legs()
    run(market)
    market.must("DCV", "calendar.declare_closure", date=TOMORROW, reason="Sismo", force_majeure=True)
    assert calls("ALFA")[0].decide_by == clock.at(WEDNESDAY, time(16))


def test_margin_cannot_be_withdrawn_ahead_of_the_run_that_would_see_a_trade(market):
    posted(market)
    market.two_legs()
    assert market.refusal("ALFA", "margin.withdraw", amount=200_001) == "insufficient_collateral"
    assert market.refusal("ALFA", "margin.withdraw", amount=200_000) is None


def test_a_substitution_may_not_deepen_a_shortfall(market):
    called(market)
    market.must("ALFA", "margin.post", amount=980_000)
    swap = {"amount": 980_000, "new_security": "T30"}
    assert market.refusal("ALFA", "margin.substitute", **swap, new_nominal=900_000) == "insufficient_collateral"
    market.must("ALFA", "margin.substitute", **swap, new_nominal=M)
    assert (cover("ALFA")[1], market.holding("ALFA", bucket="margin"), market.cash("ALFA")) == (980_000, M, 100 * M)


def test_only_free_own_securities_are_posted_and_no_measure_takes_them(market):
    adhere(market)
    market.must("ALFA", "margin.post", security="T30", nominal=100 * M)
    legal.pledge(market, nominal=850 * M)
    assert market.refusal("ALFA", "margin.post", security="T30", nominal=51 * M) == "insufficient_balance"
    assert market.refusal("ALFA", "margin.post", account="ALFA/ANA", security="T30", nominal=M) == "forbidden"
    assert legal.embargo(market, amount=1000 * M).lacking == 100 * M
    market.must("ALFA", "margin.withdraw", security="T30", nominal=M)
    assert market.refusal("ALFA", "margin.post", security="T30", nominal=M) == "under_measure"


def test_a_depositor_without_a_cash_account_posts_its_agents_cash_without_learning_its_balance(market):
    refusal = market.do("FIDU", "margin.post", {"amount": 501 * M}).refusal
    assert (refusal.code, any(letter.isdigit() for letter in str(refusal))) == ("insufficient_balance", False)
    market.must("FIDU", "margin.post", amount=M)
    assert (market.cash("BETA"), cover("FIDU")) == (499 * M, (0, M))
    assert market.refusal("DCV", "depositor.withdraw", entity="FIDU", notice="C", owes_nothing=True) == "in_use"


def test_each_criterion_of_eligibility_refuses_by_name(market):
    def why(security="T30"):
        return str(market.do("ALFA.maker", "margin.post", {"security": security, "nominal": M}).refusal).partition(
            ". "
        )[2]

    market.must("DCV", "depository.register", code="EXT", name="Depósito ficticio", contract="C", is_foreign=True)
    market.register_issue("F31", coupon=5, issued="2025-01-15", matures="2031-01-15", foreign_depository="EXT")
    assert (why("F31"), why()) == ("It is not administered by this depository.", "It has no haircut.")
    market.must("DCV", "haircut.publish", security="T30", haircut=1)
    assert why() == "It has had a price on too few days."
    for day in range(23, 28):
        market.must("DCV", "price.publish", security="T30", date=f"2026-02-{day}", clean=95)
    for clean, reason in (("96.91", "Its last move was too large for its haircut."), ("96.9", "")):
        market.must("DCV", "price.publish", security="T30", clean=clean)
        assert why() == reason


def test_a_suspended_issue_stops_counting_on_the_next_business_day(market):
    called(market)
    market.must("ALFA", "margin.post", security="T30", nominal=5 * M)
    market.must("DCV", "security.suspend", security="T30", reason="X")
    run(market)
    assert cover("ALFA")[1] == 4_900_000
    market.advance(TOMORROW)
    assert (cover("ALFA")[1], calls("ALFA")[-1].missing) == (0, 2_400_000)
    market.must("ALFA", "margin.post", amount=2_400_000)
    assert market.refusal("ALFA", "margin.withdraw", security="T30", nominal=5 * M) is None


def test_a_posted_issue_pays_its_coupon_to_its_holder_and_its_maturity_into_margin(market):
    adhere(market)
    market.issue("C31", pays=TOMORROW, holders={"CUST": 10 * M})
    market.issue("M26", pays=TOMORROW, matures=TOMORROW, holders={"CUST": 30 * M})
    market.fund("MHCP", 34 * M)
    for security in ("C31", "M26"):
        market.must("DCV", "haircut.publish", security=security, haircut=0)
        market.must("CUST", "margin.post", security=security, nominal=10 * M)
    market.advance(TOMORROW)
    assert (market.cash("CUST"), cover("CUST")[1]) == (23 * M, 21 * M)
    assert market.refusal("CUST", "margin.withdraw", amount=11 * M) is None


def test_a_missing_price_is_never_zero_and_the_operator_is_told_once_a_day(market):
    posted(market)
    market.register_issue("NEW", coupon=5, issued="2025-01-15", matures="2028-01-15")
    market.trade(security="NEW", date=FRIDAY)
    run(market), run(market)
    assert (cover("ALFA")[0], cover("BETA")[0]) == (2_400_000, 0)
    assert notices_of("DCV").count("Margin depends on NEW. It has no price.") == 1
    assert market.refusal("ALFA", "margin.withdraw", amount=1) == "no_price"
    assert "It has no price" in page(market, "BETA.maker", "/margin/BETA/")


def test_a_stale_price_still_holds_and_is_shown_as_such(market):
    posted(market)
    market.advance(TOMORROW)
    assert "Its price is stale" not in page(market, "ALFA.maker", "/margin/ALFA/")
    market.advance(WEDNESDAY)
    assert (cover("ALFA")[0], notices_of("DCV")[-1]) == (2_400_000, "Margin depends on T30. Its price is stale.")
    assert "Its price is stale" in page(market, "ALFA.maker", "/margin/ALFA/")


def test_a_call_is_explained_and_reproduced_after_prices_and_haircuts_have_changed(market):
    called(market)
    [call] = calls("ALFA")
    market.price("T30", 50)
    market.must("DCV", "haircut.publish", security="T30", haircut=9)
    shown = page(market, "ALFA.auditor", f"/margin-calls/{call}/")
    assert all(words in shown for words in ("$ 100,400,000.00", "$ 100,000,000.00", "$ 2,000,000.00", "A − M + B"))
    assert "every line comes out the same" in page(market, "SFC.auditor", f"/margin-runs/{call.run}/")
    Line.objects.filter(run=call.run, duty="pays").update(required=1)
    assert runs.mismatches(call.run) == 1


def test_the_depositors_page_suggests_what_meets_the_call_and_shows_a_move(market):
    called(market)
    market.hold("ALFA", "T34", 100 * M)
    context = market.browser("ALFA.maker").get("/margin/ALFA/").context
    assert [(str(each.pool.security), each.nominal) for each, _ in context["suggestions"]] == [
        ("T30", 2_500_000),
        ("T34", 2_600_000),
    ]
    assert {line.shift: line.required for line in context["outlook"]}[Decimal(-5)] == 7_300_000
    assert context["time_left"] == "3 h 00 min"
    assert market.browser("GAMA.maker").get("/margin/ALFA/").status_code == 404


def test_the_operator_sees_the_worst_first(market):
    reported(market)
    market.must("BETA", "margin.post", amount=M)
    rows = market.browser("DCV.maker").get("/api/v1/margin").json()["items"]
    assert [(row["entity"], row["status"]) for row in rows] == [
        ("ALFA", "short"),
        ("GAMA", "covered"),
        ("BETA", "covered"),
    ]


def test_a_run_takes_as_many_queries_for_many_operations_as_for_few(market):
    def queries(count):
        door.submit_many(
            actor=market.machine("MEC"), action="trade.submit", items=[trade_terms(date=FRIDAY) for _ in range(count)]
        )
        with CaptureQueriesContext(connection) as captured:
            runs.perform(MarginRun(occasion="on_demand"))
        return len(captured)

    adhere(market)
    queries(1)
    assert queries(2) == queries(60)


def test_the_central_bank_may_adhere_for_its_own_repos(market):
    adhere(market, "BANREP")
    repo = mm.expansion_repo(market)
    market.price("T30", 50)
    run(market)
    at(market, 14)
    market.must("BANREP", "margin.decide", order=repo.orders.get().pk, choice="default")
    assert (fresh(repo).status, cover("BANREP")) == ("defaulted", (0, 0))


@pytest.mark.parametrize(
    "terms", [{"warning_at": "14:00"}, {"decision_at": "20:00"}, {"decay": 1}, {"confidence": 100}, {"priced_days": 21}]
)
def test_a_policy_that_could_not_work_is_refused(market, terms):
    assert market.refusal("DCV", "margin.set_policy", **terms) == "invalid"
