from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dcv.demo.market import TES
from settlement.prices.bonds import Bond, days_between
from tests.market import TODAY, TOMORROW, post_json, text_of


@pytest.mark.parametrize("tes", TES, ids=lambda tes: tes.code)
def test_yields_give_the_clean_prices_published_for_14_august_2026(tes):
    quote = Bond(Decimal(tes.coupon), tes.matures).quote(date(2026, 8, 14), rate=tes.rate)
    assert abs(quote.clean - tes.clean_price) <= Decimal("0.002")


@given(st.integers(0, 1500), st.integers(0, 2500), st.integers(30, 11000), st.integers(0, 1461))
def test_each_of_the_three_figures_gives_back_the_others(coupon, rate, days_left, offset):
    day = date(2026, 1, 1) + timedelta(offset)
    bond, rate = Bond(Decimal(coupon) / 100, day + timedelta(days_left)), Decimal(rate) / 100
    quote = bond.quote(day, rate=rate)
    for again in (bond.quote(day, clean=quote.clean), bond.quote(day, dirty=quote.dirty)):
        assert all(abs(a - b) < Decimal("0.0001") for a, b in zip(again, quote, strict=True))


def test_29_february_is_not_counted():
    assert days_between(date(2028, 2, 28), date(2028, 3, 1)) == 1
    assert days_between(date(2027, 9, 18), date(2028, 9, 18)) == 365
    leap = Bond(Decimal("7.3"), date(2032, 2, 29))
    assert leap.dates_after(date(2030, 1, 1)) == [date(2030, 2, 28), date(2031, 2, 28), date(2032, 2, 29)]
    assert (leap.accrued(date(2030, 2, 28)), leap.accrued(date(2030, 3, 10))) == (0, Decimal("0.2"))


def test_a_zero_coupon_bond_is_only_discounted():
    assert Bond(Decimal(0), date(2028, 3, 2)).quote(TODAY, rate=Decimal(25)) == (64, 64, 25)


@pytest.mark.parametrize(
    ("figures", "code"),
    [
        ({}, "invalid"),
        ({"price": 99, "yield": 9}, "invalid"),
        ({"price": 1}, "invalid"),
        ({"price": 98125}, "invalid"),
        ({"price": 99, "date": TOMORROW}, "too_early"),
    ],
)
def test_a_price_is_one_plausible_figure_of_a_day_that_has_come(market, figures, code):
    assert market.refusal("DCV", "price.publish", security="T30", **figures) == code


def test_the_latest_date_holds_and_a_correction_keeps_the_history(market):
    market.must("DCV", "price.publish", security="T30", clean="98.5")
    market.must("DCV", "price.publish", security="T30", price=90, date="2026-02-27")
    # 165 days of 7.75 % have accrued.
    assert (market.state()["price.T30.clean"], market.state()["price.T30.dirty"]) == ("98.5", "102.003425")
    browser = market.browser("BETA.trader")
    assert [row["corrected"] for row in browser.get("/api/v1/prices?security=T30").json()["items"]] == [
        False,
        True,
        False,
    ]
    assert browser.get("/securities/T30/").context["chart"]["values"][1] == "98.5"


def test_the_checker_is_warned_of_a_startling_move(market):
    number = market.must("DCV.maker", "price.publish", security="T30", price="10.05").request_id
    assert "more than 5 per cent away" in text_of(market.browser("DCV.checker").get(f"/requests/{number}/"))


def test_a_days_prices_arrive_in_one_call_and_wait_for_a_checker(market):
    items = [{"security": code, "yield": "11.5"} for code in ("T30", "T34")]
    results = post_json(market.system("DCV"), "actions/price.publish/batch", {"items": items}).json()["results"]
    assert [result["status"] for result in results] == ["awaiting_confirmation"] * 2


def test_the_calculator_answers_in_the_portal_and_in_the_api(market):
    asked = {"security": "T34", "date": "2026-08-14"}
    answer = market.system("MEC").get("/api/v1/conversion", asked | {"yield": "11.936"}).json()
    assert round(Decimal(answer["clean"]), 2) == Decimal("76.29")
    assert Decimal(answer["price"]) == Decimal(answer["clean"]) + Decimal(answer["accrued"])
    page = text_of(market.browser("ALFA.trader", "es-co").get("/calculator/", asked | {"yield": "11,936"}))
    assert answer["clean"].replace(".", ",") in page
    assert market.system("MEC").get("/api/v1/conversion", asked).status_code == 422
