"""Requests for quote, auctions, and trades registered after the fact."""

from datetime import time, timedelta
from decimal import Decimal

import pytest

from dcv import clock
from markets.sen.deals.models import Deal
from tests.market import FRIDAY, TODAY, TOMORROW, M, text_of
from tests.sen import OFFER, TRADE, B, answer, call, deals, register, status, wait


def test_a_request_takes_the_best_answers_at_their_own_prices_up_to_its_limit(sen):
    tender = call(sen, nominal=3 * B, price=99)
    worst, _ = answer(sen, tender, "BANREP", "99.1"), answer(sen, tender, "ALFA", 99)
    better = answer(sen, tender, "BETA", "98.9")
    assert sen.refusal("BETA.trader", "offer.modify", offer=better.pk, price=99) == "only_improvement"
    sen.must("BETA.trader", "offer.modify", offer=better.pk, price="98.5")
    wait(sen, 119)
    assert deals() == []
    wait(sen, 1)
    assert deals() == [("BETA", "GAMA", B, Decimal("98.5")), ("ALFA", "GAMA", B, 99)]
    assert (status(tender), status(worst)) == ("expired", "expired")
    assert sen.refusal("ALFA.trader", "tender.answer", tender=tender.pk, nominal=B, price=90) == "too_late"


def test_only_those_invited_see_a_request_and_none_sees_its_caller_or_its_price(sen):
    terms = OFFER | {"board": "2COT", "side": "buy", "price": "98.765"}
    for invited in ("ALFA, BETA", "ALFA, BETA, CUST", "ALFA, BETA, GAMA"):
        assert sen.refusal("GAMA.trader", "tender.call", **terms, invited=invited) == "invalid"
    tender = call(sen, **terms, invited="alfa, beta fidu")
    answer(sen, tender, "BETA", "98.321")
    assert sen.refusal("BANREP.trader", "tender.answer", tender=tender.pk, nominal=B, price=99) == "forbidden"
    pages = {by: text_of(sen.browser(f"{by}.trader").get(f"/tenders/{tender.pk}/")) for by in ("ALFA", "GAMA")}
    assert not any(secret in pages["ALFA"] for secret in ("GAMA", "98.765", "98.321"))
    assert ("98.321" in pages["GAMA"], "BETA" in pages["GAMA"]) == (True, False)
    assert sen.browser("BANREP.trader").get(f"/tenders/{tender.pk}/").status_code == 404


@pytest.mark.parametrize("ahead", [True, False])
def test_an_auction_closes_every_answer_that_reaches_its_cut_off_at_that_price(sen, ahead):
    tender = call(sen, "LICI", nominal=1500 * M, price=99 if ahead else None)
    for by, price in (("ALFA", 99), ("BANREP", "99.01"), ("BETA", 98)):
        answer(sen, tender, by, price)
    assert sen.refusal("GAMA.trader", "tender.award", tender=tender.pk, price=99) == (
        "not_pending" if ahead else "too_early"
    )
    wait(sen, 120)
    if not ahead:
        assert sen.refusal("ALFA.trader", "offer.withdraw", offer=tender.answers.earliest("id").pk) == "too_late"
        sen.must("GAMA.trader", "tender.award", tender=tender.pk, price=99)
    assert (deals(), status(tender)) == ([("BETA", "GAMA", B, 99), ("ALFA", "GAMA", 500 * M, 99)], "filled")


def test_an_auction_without_a_cut_off_lapses_and_one_called_off_frees_its_answers(sen):
    silent, dropped = call(sen, "LICI", price=None), call(sen, "LICI")
    answers = [answer(sen, tender, "ALFA", 90) for tender in (silent, dropped)]
    sen.must("GAMA.trader", "offer.withdraw", offer=dropped.pk)
    wait(sen, 240)
    assert ([status(each) for each in (silent, *answers)], deals()) == (["expired"] * 3, [])


def test_a_request_for_an_interbank_loan_goes_by_rate(sen):
    terms = {"kind": "interbank", "security": None, "price": None, "rate": 10, "final_date": FRIDAY}
    tender = call(sen, **terms)
    for by, rate in (("ALFA", "10.5"), ("BETA", "10.8"), ("BANREP", 9)):
        sen.must(f"{by}.trader", "tender.answer", tender=tender.pk, nominal=B, rate=rate)
    wait(sen, 120)
    made = Deal.objects.get()
    assert (made.seller.code, made.rate, made.order.blind, sen.cash("BETA")) == (
        "BETA",
        Decimal("10.8"),
        True,
        1500 * M,
    )


def test_a_trade_is_entered_within_ten_minutes_and_confirmed_within_five(sen):
    def entered(seconds):
        moment = clock.now() - timedelta(seconds=seconds)
        return sen.refusal("ALFA.trader", "registration.enter", **TRADE, executed_at=moment)

    wait(sen, 3600)
    assert [entered(601), entered(600), entered(-60)] == ["too_late", None, "invalid"]
    first, second = register(sen), register(sen)
    wait(sen, 299)
    assert sen.refusal("BETA.trader", "registration.confirm", registration=first.pk) == "forbidden"
    sen.must("GAMA.trader", "registration.confirm", registration=first.pk)
    assert (deals(), sen.cash("ALFA"), Deal.objects.get().order.blind) == (
        [("ALFA", "GAMA", B, 99)],
        1_001_800_000,
        False,
    )
    clock.stop_at(clock.now() + timedelta(seconds=1))
    assert sen.refusal("GAMA.trader", "registration.confirm", registration=second.pk) == "too_late"


def test_a_trade_made_overnight_counts_from_the_opening(sen):
    def entered(hour):
        return sen.refusal("ALFA.trader", "registration.enter", **TRADE, executed_at=clock.at(TODAY, hour))

    clock.stop_at(clock.at(TODAY, time(20)))
    sen.advance(TOMORROW, time(7))
    wait(sen, 600)
    assert (entered(time(21)), entered(time(19))) == (None, "too_late")
    wait(sen, 1)
    assert entered(time(21)) == "too_late"


def test_a_registration_keeps_to_the_rules_of_its_kind_and_to_credit_lines(sen):
    def entered(**terms):
        return sen.refusal("ALFA.trader", "registration.enter", **TRADE | terms, executed_at=clock.now())

    sen.join_sen("MHCP")
    two_legs = {"rate": 10, "final_date": FRIDAY, "price": 90}
    assert [entered(counterparty=code) for code in ("ALFA", "MHCP", "CUST")] == ["invalid"] * 3
    assert [entered(kind=kind, **two_legs) for kind in ("simultaneous", "repo")] == ["off_market", None]
    assert [entered(account="ALFA/ANA", commission=each) for each in (None, "0.1")] == ["invalid", None]
    sen.must("GAMA", "credit_line.set", counterparty="ALFA", ceiling=B)
    waiting = register(sen)
    assert sen.refusal("GAMA.trader", "registration.confirm", registration=waiting.pk) == "limit_exceeded"
    sen.must("GAMA.trader", "registration.decline", registration=waiting.pk, reason="Sin cupo")
    assert status(waiting) == "cancelled"


def test_the_forms_of_an_auction_leave_out_the_rate_and_show_its_caller_alone_the_answers(sen):
    tender = call(sen, "LICI", price=None)
    answer(sen, tender, "BETA", "99.5")
    form = sen.browser("BETA.trader").get("/actions/tender.answer/", {"tender": tender.pk}).context["form"]
    assert (form["rate"].is_hidden, form["price"].is_hidden) == (True, False)
    previews = [
        text_of(sen.browser(f"{by}.trader").post("/actions/tender.award/preview/", {"tender": tender.pk}))
        for by in (tender.offer.entity.code, "BETA")
    ]
    assert ["1,000,000,000 · 99.5" in text for text in previews] == [True, False]
