"""DFV-56 annex 2, part B. Each crisis begins on Monday 2 March, with the day open."""

from datetime import date, time
from decimal import Decimal

import pytest

from collateral.margin.models import Execution
from crisis.suspension.models import Adjustment
from dcv import clock
from settlement.day import timetable
from settlement.day.models import Day
from settlement.money_market.models import Claim, OwedCoupon
from tests import emergency, legal, margin
from tests import money_market as mm
from tests.emergency import declare, end, lose_days_until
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

WEDNESDAY, THURSDAY, MONDAY = date(2026, 3, 4), date(2026, 3, 5), date(2026, 3, 9)


def test_nothing_is_accepted_settled_paid_or_failed_while_service_is_suspended(market):
    market.issue("C31", pays=TOMORROW, holders={"GAMA": 100 * M})
    waiting, half, repo = (
        market.waiting_trade(),
        market.transfer("ALFA", target="BETA"),
        market.two_legs(final_date=TOMORROW),
    )
    declare(market)
    assert market.refusal("MEC", "trade.submit", **trade_terms()) == "service_suspended"
    market.fund("BETA", 100 * M)
    market.fund("MHCP", 10 * M)
    before = market.state()
    market.advance(THURSDAY)
    assert market.state() == before | {"date": "2026-03-05"}
    assert (status_of(waiting), status_of(half), fresh(repo).return_status) == ("accepted", "unmatched", "scheduled")
    assert list(Day.objects.filter(date__gte=TODAY).order_by("date").values_list("status", flat=True)) == [
        *["lost"] * 3,
        "suspended",
    ]
    assert "waits for the day of return" in text_of(market.browser("BETA.maker").get(f"/orders/{waiting.pk}/"))


def test_b_1_2_1_to_4_what_fell_due_settles_on_the_day_of_return_and_what_is_later_keeps_its_date(market):
    first_day = market.waiting_trade()
    between, that_day, later = (market.trade(buyer="GAMA", date=day) for day in (TOMORROW, THURSDAY, FRIDAY))
    declare(market)
    market.fund("BETA", 100 * M)
    end(market, THURSDAY)
    market.advance(THURSDAY)
    found = [(o.status, o.date, o.agreed_date) for o in map(fresh, (first_day, between, that_day, later))]
    assert found == [
        ("settled", THURSDAY, TODAY),
        ("settled", THURSDAY, TOMORROW),
        ("settled", THURSDAY, None),
        ("accepted", FRIDAY, None),
    ]
    assert market.cash("ALFA") == (600 + 99 + 99) * M


def test_b_1_2_5_and_7_a_first_leg_settles_on_the_day_of_return_and_returns_on_its_agreed_date(market):
    repo = market.two_legs(date=TOMORROW)
    lose_days_until(market, THURSDAY)
    assert (fresh(repo).status, fresh(repo).date, fresh(repo).return_date) == ("open", THURSDAY, FRIDAY)
    market.fund("ALFA", 400_000)
    market.advance(FRIDAY)
    assert (fresh(repo).status, market.cash("ALFA"), market.cash("GAMA")) == ("returned", 0, 2_000_400_000)


def test_b_1_2_6_an_order_whose_security_matured_is_annulled(market):
    market.issue("M26", pays=THURSDAY, matures=THURSDAY, holders={"ALFA": 200 * M})
    operation = market.two_legs("simultaneous", security="M26", date=TOMORROW, final_date=WEDNESDAY)
    outright = market.trade(security="M26", date=TOMORROW)
    lose_days_until(market, FRIDAY)
    assert (fresh(operation).status, status_of(outright)) == ("cancelled", "cancelled")
    assert Adjustment.objects.filter(rule="matured").count() == 2
    assert sum("B.1.2.6" in notice for notice in notices_of("SFC")) == 2
    assert f"Orders annulled: {operation.orders.get()}, {outright}." in notices_of("CUST")[-1]


@pytest.mark.parametrize("final_date", [WEDNESDAY, THURSDAY])
def test_b_1_2_7_an_operation_whose_two_legs_would_meet_is_annulled(market, final_date):
    operation = market.two_legs(date=TOMORROW, final_date=final_date)
    intraday = market.two_legs(date=THURSDAY, final_date=THURSDAY)
    lose_days_until(market, THURSDAY)
    assert (fresh(operation).status, fresh(operation).return_status, fresh(intraday).status) == (
        "cancelled",
        "cancelled",
        "open",
    )


def test_b_1_2_8_returns_settle_on_the_day_of_return_at_the_agreed_amount(market):
    intraday, entered, later = (market.two_legs(final_date=day) for day in (TODAY, TODAY, WEDNESDAY))
    market.must("DCV", "cash.withdraw", entity="ALFA", amount=300 * M)
    market.must("ALFA", "operation.call_return", operation=entered.pk)
    declare(market)
    market.fund("ALFA", 301_200_000)
    end(market, FRIDAY)
    market.advance(FRIDAY)
    assert [fresh(each).status for each in (intraday, entered, later)] == ["returned"] * 3
    assert (market.cash("ALFA"), market.holding("ALFA")) == (0, 1000 * M)


def test_b_1_1_what_could_not_be_sent_is_taken_on_the_day_of_return_only(market):
    lose_days_until(market, THURSDAY)
    late = market.trade(date=TOMORROW)
    assert (late.status, late.date, late.agreed_date) == ("settled", THURSDAY, TOMORROW)
    assert market.two_legs(date=TOMORROW).status == "open"
    assert market.refusal("MEC", "trade.submit", **two_leg_terms(date=TOMORROW, final_date=THURSDAY)) == "too_late"
    assert market.refusal("MEC", "trade.submit", **trade_terms(date="2026-02-27")) == "invalid"
    market.advance(FRIDAY)
    assert market.refusal("MEC", "trade.submit", **trade_terms(date=TOMORROW)) == "invalid"


def test_a_half_entered_before_the_crisis_still_matches_on_the_day_of_return(market):
    terms = transfer_terms("ALFA", "BETA", date=TODAY)
    half = market.order(market.must("ALFA", "transfer.deliver", **terms))
    answer = market.must("BETA.maker", "transfer.receive", **terms)
    lose_days_until(market, THURSDAY)
    market.must("BETA.checker", "request.confirm", request=answer.request_id)
    assert status_of(half) == "settled"


def test_b_1_4_a_payment_that_fell_due_waits_for_the_issuer_s_funds(market):
    market.issue("C31", pays=TOMORROW, holders={"ALFA": 100 * M})
    lose_days_until(market, THURSDAY)
    assert market.cash("ALFA") == 0
    market.fund("MHCP", 10 * M)
    assert market.cash("ALFA") == 10 * M


def test_b_1_4_a_payment_that_was_funded_and_not_distributed_is_paid_on_the_day_of_return(market):
    market.issue("C31", pays=TOMORROW, holders={"ALFA": 100 * M})
    market.advance(TOMORROW)
    declare(market)
    market.fund("MHCP", 10 * M)
    end(market, THURSDAY)
    market.advance(WEDNESDAY)
    assert market.cash("ALFA") == 0
    market.advance(THURSDAY)
    assert market.cash("ALFA") == 10 * M


def test_b_1_5_the_last_published_price_holds_and_is_not_stale(market):
    margin.posted(market)
    market.price("T30", 99)
    lose_days_until(market, THURSDAY)
    assert margin.cover("ALFA")[0] == 3_380_000
    assert not [notice for notice in notices_of("DCV") if "Margin depends on" in notice]


def test_b_1_6_a_call_takes_the_day_of_return_s_timetable_and_pending_requests_go_through(market):
    operation = margin.called(market)
    posting = market.must("ALFA.maker", "margin.post", amount=5 * M).request_id
    market.must("GAMA", "margin.post", amount=M)
    release = market.must("GAMA.maker", "margin.withdraw", amount=M).request_id
    declare(market)
    margin.at(market, 17)
    assert market.refusal("ALFA.checker", "request.confirm", request=posting) == "service_suspended"
    end(market, THURSDAY)
    market.advance(THURSDAY)
    [call] = margin.calls("ALFA")
    assert (call.status, call.meet_by, fresh(operation).status) == ("called", clock.at(THURSDAY, time(12)), "open")
    assert f"Request {release} can be confirmed again." in notices_of("GAMA")
    market.must("ALFA.checker", "request.confirm", request=posting)
    market.must("GAMA.checker", "request.confirm", request=release)
    assert (fresh(call).status, margin.cover("GAMA")) == ("met", (0, 0))


def test_a_same_day_trade_that_a_crisis_delays_needs_no_margin(market):
    margin.adhere(market)
    market.waiting_trade()
    lose_days_until(market, THURSDAY)
    assert margin.cover("BETA") == (0, 0)


def test_b_1_7_coupons_and_principal_are_paid_on_the_day_of_return(market):
    market.issue("C31", pays=TOMORROW, holders={"ALFA": 100 * M})
    market.issue("M26", pays=WEDNESDAY, matures=WEDNESDAY, holders={"GAMA": 100 * M})
    market.fund("MHCP", 120 * M)
    lose_days_until(market, THURSDAY)
    assert (market.cash("ALFA"), market.cash("GAMA"), market.holding("GAMA", "M26")) == (10 * M, 2110 * M, 0)


def across_a_payment(market, kind, *, pays=WEDNESDAY, funds=10 * M, matures=None, **terms):
    """ALFA has sold to GAMA, until tomorrow, 100,000,000 of an issue with a coupon of 10%."""
    market.issue("C31", pays=pays, matures=matures, holders={"ALFA": 100 * M})
    market.fund("MHCP", funds)
    return market.two_legs(kind, **{"security": "C31", "final_date": TOMORROW} | terms)


@pytest.mark.parametrize(("pays", "final_date"), [(WEDNESDAY, FRIDAY), (TOMORROW, TOMORROW)])
def test_b_2_4_1_a_coupon_goes_to_the_holder_who_would_have_had_it_anyway(market, pays, final_date):
    across_a_payment(market, "simultaneous", pays=pays, final_date=final_date)
    lose_days_until(market, THURSDAY)
    assert market.cash("GAMA") == 1910 * M
    assert [(owed.debtor.code, owed.amount, owed.status) for owed in OwedCoupon.objects.all()] == [
        ("GAMA", 10 * M, "owed")
    ]


@pytest.mark.parametrize("kind", ["simultaneous", "loan", "repo"])
@pytest.mark.parametrize("pays", [WEDNESDAY, THURSDAY])
def test_b_2_4_2_a_return_that_the_crisis_pushed_past_a_coupon_leaves_it_with_the_seller(market, kind, pays):
    operation = across_a_payment(market, kind, pays=pays)
    lose_days_until(market, THURSDAY)
    assert (fresh(operation).status, market.holding("ALFA", "C31")) == ("returned", 100 * M)
    assert (market.cash("ALFA"), market.cash("GAMA"), OwedCoupon.objects.count()) == (9_600_000, 2_000_400_000, 0)
    assert fresh(operation).return_order.amount == (100_400_000 if kind == "repo" else 90_400_000)


def test_b_2_4_2_a_return_that_was_already_entered_is_replaced_by_a_net_one(market):
    operation = across_a_payment(market, "simultaneous")
    market.advance(TOMORROW)
    entered = fresh(operation).return_order
    lose_days_until(market, THURSDAY)
    assert (status_of(entered), fresh(entered).replacement.status, market.cash("ALFA")) == (
        "cancelled",
        "settled",
        9_600_000,
    )


def test_a_net_return_that_fails_counts_the_coupon_in_the_difference(market):
    across_a_payment(market, "simultaneous")
    market.must("DCV", "cash.withdraw", entity="ALFA", amount=100 * M)
    lose_days_until(market, THURSDAY)
    market.close()
    claim = Claim.objects.get()
    assert (claim.debtor.code, claim.amount) == ("GAMA", 9_600_000)


@pytest.mark.parametrize("kind", ["simultaneous", "loan", "repo"])
@pytest.mark.parametrize("final_amount", [100_400_000, 110 * M, 112 * M])
def test_b_2_4_a_return_whose_security_matured_settles_by_differences(market, kind, final_amount):
    operation = across_a_payment(market, kind, matures=WEDNESDAY, funds=110 * M, final_amount=final_amount)
    lose_days_until(market, THURSDAY)
    assert (fresh(operation).return_status, Claim.objects.count(), OwedCoupon.objects.count()) == ("settled", 0, 0)
    assert (market.cash("ALFA"), market.cash("GAMA")) == (210 * M - final_amount, 1900 * M + final_amount)
    assert market.state().get("outstanding.C31") is None
    assert market.browser("GAMA.maker").get(f"/operations/{operation.pk}/").status_code == 200


def test_b_2_4_a_loan_whose_security_matured_gives_its_backing_back_against_the_proceeds(market):
    market.hold("GAMA", "T34", 120 * M)
    backing = {"amount": None, "final_amount": None, "collateral": "T34", "collateral_nominal": 120 * M, "fee": 50_000}
    across_a_payment(market, "loan", matures=WEDNESDAY, funds=110 * M, **backing)
    lose_days_until(market, THURSDAY)
    assert (market.cash("ALFA"), market.cash("GAMA"), market.holding("GAMA", "T34")) == (
        110_050_000,
        1_999_950_000,
        120 * M,
    )


def test_a_difference_that_is_not_paid_on_the_day_of_return_is_a_default(market):
    margin.adhere(market)
    across_a_payment(market, "repo", matures=WEDNESDAY, funds=110 * M, final_amount=112 * M)
    market.must("DCV", "cash.withdraw", entity="ALFA", amount=100 * M)
    lose_days_until(market, THURSDAY)
    market.close()
    assert [(claim.debtor.code, claim.amount) for claim in Claim.objects.all()] == [("ALFA", 2 * M)]
    assert Execution.objects.get().amount == 2 * M


def test_measures_and_sanctions_are_recorded_and_wait_for_the_day_of_return(market):
    market.issue("C31", pays=TOMORROW, holders={"GAMA": 100 * M})
    market.fund("MHCP", 10 * M)
    case = legal.breach(market)
    declare(market)
    measure = legal.embargo(market, account="GAMA", amount=50 * M)
    short = legal.sanction(market, until=TOMORROW)
    excluded = legal.sanction(market, "depositor.exclude", entity="BETA", at_once=True)
    assert market.refusal("DCV", "breach.request_explanation", breach=case.pk) == "service_suspended"
    end(market, THURSDAY)
    market.advance(WEDNESDAY)
    assert (fresh(measure).status, fresh(short).entity.status, fresh(excluded).entity.status) == (
        "deferred",
        "active",
        "active",
    )
    market.advance(THURSDAY)
    assert (fresh(measure).status, fresh(short).entity.status, fresh(excluded).entity.status) == (
        "applied",
        "disabled",
        "excluded",
    )
    assert market.cash("JUDICIAL") == 5 * M


def test_the_lost_days_count_toward_no_deadline(market):
    claim, case = mm.defaulted(market), legal.breach(market, "asked")
    assert claim.due_on == MONDAY
    market.advance(WEDNESDAY)
    lose_days_until(market, MONDAY)
    market.close()
    assert (fresh(claim).due_on, fresh(claim).reported_late) == (date(2026, 3, 12), False)
    assert fresh(case).status == "explanation_requested"


def test_a_crisis_declared_at_night_leaves_the_closed_day_alone_and_the_timetable_ends_it(market):
    order = market.trade(date=TOMORROW)
    market.close()
    declare(market)
    assert market.refusal("MEC", "trade.submit", **trade_terms()) == "service_suspended"
    end(market, WEDNESDAY)
    end(market, THURSDAY)
    clock.stop_at(clock.at(THURSDAY, time(7)))
    timetable.keep()
    market.catch_up()
    days = Day.objects.filter(date__gte=TODAY).order_by("date").values_list("status", flat=True)
    assert (list(days), status_of(order)) == (["closed", "lost", "lost", "open"], "settled")


def test_a_second_crisis_before_the_return_or_on_its_day_loses_nothing(market):
    order = market.trade(date=TOMORROW, amount=600 * M)
    declare(market)
    end(market, WEDNESDAY)
    declare(market, cause="earthquake")
    market.advance(WEDNESDAY)
    assert market.refusal("MEC", "trade.submit", **trade_terms()) == "service_suspended"
    end(market, THURSDAY)
    market.advance(THURSDAY)
    lose_days_until(market, FRIDAY)
    market.fund("BETA", 100 * M)
    assert (status_of(order), order.date, order.agreed_date) == ("settled", FRIDAY, TOMORROW)


def test_a_closure_of_the_day_of_return_puts_it_off(market):
    order = market.trade(date=TOMORROW)
    declare(market)
    end(market, WEDNESDAY)
    market.must("DCV", "calendar.declare_closure", date=WEDNESDAY, reason="Duelo", force_majeure=True)
    market.advance(THURSDAY)
    assert status_of(order) == "settled"


def test_the_preview_changes_nothing_and_is_what_the_day_of_return_then_does(market):
    across_a_payment(market, "simultaneous")
    market.two_legs(date=TOMORROW, final_date=WEDNESDAY)
    market.trade(date=TOMORROW)
    market.two_legs(final_date=WEDNESDAY)
    operator = market.browser("DCV.maker")
    assert operator.get("/api/v1/day-of-return").json()["code"] == "no_crisis"
    declare(market)
    before = market.state()
    preview = operator.get("/api/v1/day-of-return", {"date": THURSDAY}).json()
    assert "B.2.4.2" in text_of(operator.get("/day-of-return/", {"date": THURSDAY}))
    assert "not a business day" in text_of(operator.get("/day-of-return/", {"date": "2026-03-07"}))
    assert market.browser("ALFA.maker").get("/day-of-return/").status_code == 403
    assert market.state() == before
    end(market, THURSDAY)
    market.advance(THURSDAY)
    done = [(line.rule, line.subject_key, str(line)) for line in Adjustment.objects.order_by("id")]
    assert [(line["rule"], line["subject"]["key"], line["text"]) for line in preview["adjustments"]] == done
    assert [rule for rule, *_ in done] == ["both_legs", "order", "return", "coupon", "payment"]
    projected = {row["entity"]: row["projected"] for row in preview["cash"]}
    assert projected == {code: f"{market.cash(code):.2f}" for code in ("ALFA", "BETA", "GAMA", "MHCP")}
    assert len(market.browser("BETA.maker").get("/api/v1/adjustments").json()["items"]) == 1


def test_a_decreed_crisis_has_no_vote_and_is_ended_by_decree(market):
    crisis = emergency.decree(market)
    assert (crisis.status, crisis.vote, crisis.alert.status) == ("active", None, "red")
    ending = {"crisis": crisis.pk, "return_date": TOMORROW}
    assert market.refusal("DCV", "crisis.end", **ending, **emergency.CARRIED) == "invalid"
    for day, code in ((TODAY, "invalid"), ("2026-03-07", "not_business_day"), (TOMORROW, None)):
        assert market.refusal("DCV", "crisis.end_by_decree", **ending | {"return_date": day}, decree="D-2") == code
    market.advance(TOMORROW)
    assert (market.trade().status, fresh(crisis.alert).status) == ("settled", "stood_down")

    longer = {"until": "2026-03-03 23:00", "reason": "Retorno"}
    assert market.refusal("DCV", "hours.extend", **longer) == "invalid"
    meeting = emergency.sitting(market)
    market.must("DCV", "meeting.vote", meeting=meeting.pk, motion="Extender el horario", **emergency.CARRIED)
    assert market.refusal("DCV", "hours.extend", **longer, meeting=meeting.pk) is None


def test_a_net_return_of_the_central_bank_that_settles_in_part_leaves_only_the_rest_owed(market):
    market.issue("M26", pays=WEDNESDAY, matures=WEDNESDAY, holders={"ALFA": 100 * M})
    market.fund("BANREP", 100 * M)
    market.must("BANREP", "central_bank.repo", **mm.EXPANSION | {"security": "M26", "final_date": TOMORROW})
    lose_days_until(market, THURSDAY)
    market.close()
    claim = Claim.objects.get()
    assert (claim.debtor.code, claim.amount) == ("BANREP", Decimal("9976495.79"))


def test_a_loan_whose_backing_matured_returns_against_what_the_backing_paid(market):
    market.issue("M26", pays=WEDNESDAY, matures=WEDNESDAY, holders={"GAMA": 120 * M})
    market.fund("MHCP", 132 * M)
    backing = {"amount": None, "final_amount": None, "collateral": "M26", "collateral_nominal": 120 * M, "fee": 50_000}
    loan = market.two_legs("loan", final_date=TOMORROW, **backing)
    lose_days_until(market, THURSDAY)
    assert (fresh(loan).status, market.holding("ALFA"), Claim.objects.count()) == ("returned", 1000 * M, 0)
    assert (market.cash("ALFA"), market.cash("GAMA")) == (50_000, 2_131_950_000)
    assert "which the issuer pays to the seller" in str(Adjustment.objects.get(rule="differences"))


def test_a_repo_whose_security_matured_bears_its_seller_s_withholding(market):
    taxed = {"holder": "Cliente ficticio", "mandate": "contract", "mandate_reference": "M-1", "tax_status": "taxpayer"}
    market.must("ALFA", "account.update", account="ALFA/ANA", withholding=4, **taxed)
    market.issue("M26", pays=WEDNESDAY, matures=WEDNESDAY, holders={"ALFA/ANA": 100 * M})
    market.fund("MHCP", 110 * M)
    market.two_legs(seller="ALFA/ANA", security="M26", final_date=TOMORROW)
    lose_days_until(market, THURSDAY)
    assert (market.state()["cash.TAX"], market.cash("ALFA"), market.cash("GAMA")) == (
        "400000",
        109_200_000,
        2_000_400_000,
    )


def in_uvr(market):
    market.must("DCV", "index.publish", date=TODAY, value=400)
    market.issue("U31", pays=WEDNESDAY, unit="UVR", holders={"ALFA": M})
    terms = {"security": "U31", "nominal": M, "amount": 400 * M, "final_amount": 400 * M, "final_date": TOMORROW}
    return market.two_legs("simultaneous", **terms)


def test_a_delayed_payment_waits_for_the_uvr_of_its_own_date(market):
    in_uvr(market)
    market.fund("MHCP", 100 * M)
    market.must("DCV", "index.publish", date=THURSDAY, value=410)
    lose_days_until(market, THURSDAY)
    assert market.cash("MHCP") == 100 * M
    market.must("DCV", "index.publish", date=WEDNESDAY, value=405)
    assert market.cash("MHCP") == 59_500_000


def test_a_uvr_corrected_after_the_set_off_leaves_the_change_owed(market):
    in_uvr(market)
    market.must("DCV", "index.publish", date=WEDNESDAY, value=440)
    lose_days_until(market, THURSDAY)
    market.must("DCV", "index.publish", date=WEDNESDAY, value=400)
    market.fund("MHCP", 100 * M)
    owed = OwedCoupon.objects.get()
    assert (owed.debtor.code, owed.amount, owed.status) == ("ALFA", 4 * M, "owed")


def test_only_the_debtor_of_a_difference_needs_margin_for_it(market):
    margin.adhere(market)
    across_a_payment(market, "simultaneous", matures=WEDNESDAY, funds=1)
    market.must("DCV", "cash.withdraw", entity="GAMA", amount=1900 * M)
    lose_days_until(market, THURSDAY)
    margin.run(market)
    assert (margin.cover("ALFA")[0], margin.cover("GAMA")[0]) == (0, 9_600_000)


def test_a_loan_demand_does_not_outlive_its_day(market):
    mm.enrol(market, "ALFA", "GAMA")
    demand = mm.borrow(market)
    lose_days_until(market, THURSDAY)
    assert fresh(demand).status == "expired"
