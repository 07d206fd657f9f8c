from datetime import time

import pytest

from dcv import clock
from tests.examples import ISSUE, PLACEMENT
from tests.market import TODAY, TOMORROW, M, notices_of, status_of, text_of, trade_terms, transfer_terms

EXCHANGE = {"kind": "exchange", "amount": None, "counter_security": "T34", "counter_nominal": 120 * M}


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"seller": "NADIE"}, "invalid"),
        ({"seller": "MEC"}, "invalid"),
        ({"buyer": "ALFA"}, "invalid"),
        ({"security": "T99"}, "invalid"),
        ({"amount": None}, "invalid"),
        ({"amount": "1.001"}, "invalid"),
        ({"nominal": 1_050_000}, "bad_multiple"),
        ({"nominal": 400_000}, "below_minimum"),
        ({"nominal": 500_000, "amount": "2000000000000"}, None),
        ({"amount": "2000000000000.01"}, "above_maximum"),
        ({"nominal": 2_000_000_100_000}, "above_maximum"),
        ({"date": "2026-02-27"}, "invalid"),
        ({"date": "2026-03-07"}, "not_business_day"),
        ({"date": "2026-07-13"}, "not_business_day"),
        ({"date": "2030-09-18"}, "invalid"),
        ({"paying_agent": "GAMA"}, "invalid"),
        ({"counter_security": "T34"}, "invalid"),
        (EXCHANGE | {"counter_nominal": None}, "invalid"),
        (EXCHANGE | {"counter_security": "T30"}, "invalid"),
        (EXCHANGE | {"counter_nominal": 1}, "bad_multiple"),
    ],
)
def test_the_controls_of_a_trade(market, change, code):
    assert market.refusal("MEC", "trade.submit", **trade_terms(**change)) == code


@pytest.mark.parametrize(
    ("hour", "taken"), [(time(6, 59, 59), False), (time(7), True), (time(19, 59, 59), True), (time(20), False)]
)
def test_orders_are_taken_only_within_hours(market, hour, taken):
    clock.stop_at(clock.at(TODAY, hour))
    assert market.refusal("MEC", "trade.submit", **trade_terms()) == (None if taken else "outside_hours")


def test_the_role_is_checked_before_the_hours_and_the_hours_before_the_terms(market):
    market.close()
    assert market.refusal("BETA", "transfer.deliver", **transfer_terms(nominal=1)) == "forbidden"
    assert market.refusal("ALFA", "transfer.deliver", **transfer_terms(nominal=1)) == "outside_hours"


def test_an_exchange_moves_both_issues_and_its_cash_or_nothing(market):
    order = market.trade(**EXCHANGE | {"counter_nominal": 1100 * M, "amount": 5 * M})
    assert (order.status, market.holding("BETA"), market.cash("ALFA")) == ("accepted", 0, 0)
    assert "BETA is 100,000,000 of T34 short" in text_of(market.browser("BETA.maker").get(f"/orders/{order.pk}/"))
    market.hold("BETA", "T34", 100 * M)
    assert status_of(order) == "settled"
    assert (market.holding("BETA"), market.holding("ALFA", "T34"), market.cash("ALFA")) == (100 * M, 1100 * M, 5 * M)


def test_a_sale_to_ones_own_client_moves_no_cash(market):
    assert market.trade(buyer="ALFA/LUIS").status == "settled"
    assert (market.holding("ALFA/LUIS"), market.cash("ALFA")) == (100 * M, 0)


def test_a_paying_agent_sees_what_is_missing_and_its_principal_does_not(market):
    order = market.waiting_trade(buyer="FIDU")
    agent, principal = (text_of(market.browser(u).get(f"/orders/{order.pk}/")) for u in ("BETA.maker", "FIDU.maker"))
    assert "BETA is $ 100,000,000.00 short" in agent
    assert "Waiting for the cash of FIDU." in principal
    assert market.refusal("BETA", "order.set_priority", order=order.pk, priority="high") == "forbidden"


def test_a_placement_creates_securities_only_against_cash(market):
    market.must("DCV", "security.register", **ISSUE)
    placement = {"security": "T40", "account": "ALFA/ANA", "nominal": 10 * M, "amount": 9 * M, "award": "S-1"}
    order = market.order(market.must("DCV", "security.place", **placement))
    assert (order.status, market.state().get("outstanding.T40")) == ("accepted", None)
    assert market.refusal("MHCP", "order.annul", order=order.pk) == "forbidden"
    market.fund("ALFA", 9 * M)
    assert (market.state()["outstanding.T40"], market.holding("ALFA/ANA", "T40")) == ("10000000", 10 * M)
    assert (market.cash("ALFA"), market.cash("MHCP")) == (0, 9 * M)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"isin": "COL17CT03615"}, None),
        ({"isin": "COL17CT03616"}, "invalid"),
        ({"code": "T30"}, "duplicate"),
        ({"issuer": "ALFA"}, "invalid"),
        ({"matures": "2025-01-15"}, "invalid"),
    ],
)
def test_registering_an_issue(market, change, code):
    assert market.refusal("DCV", "security.register", **ISSUE | change) == code


def test_an_annulment_tells_the_parties_and_the_supervisors(market):
    order = market.waiting_trade()
    assert market.refusal("SEN", "order.annul", order=order.pk) == "forbidden"
    assert market.refusal("DCV", "order.annul", order=order.pk) == "forbidden"
    market.must("MEC", "order.annul", order=order.pk, reason="Error")
    market.fund("BETA", 1000 * M)
    assert status_of(order) == "cancelled"
    assert {tuple(notices_of(code)) for code in ("ALFA", "BETA", "SFC", "AMV")} == {
        (f"Order {order.pk} was cancelled. Annulled by MEC: Error",)
    }
    assert market.refusal("MEC", "order.annul", order=order.pk) == "not_pending"


def test_a_future_order_waits_for_its_date_and_keeps_its_age(market):
    future = market.trade(date=TOMORROW, amount=400 * M)
    assert future.status == "accepted"
    later = market.trade(date=TOMORROW, amount=400 * M)
    market.advance(TOMORROW)
    assert (status_of(future), status_of(later)) == ("settled", "accepted")


def test_priority_goes_before_age(market):
    older, newer = market.waiting_trade(), market.waiting_trade()
    market.must("BETA", "order.set_priority", order=newer.pk, priority="high")
    market.fund("BETA", 100 * M)
    assert (status_of(older), status_of(newer)) == ("accepted", "settled")


def test_a_seller_cannot_jump_the_queue_for_the_buyers_cash(market):
    order = market.waiting_trade()
    assert market.refusal("ALFA", "order.set_priority", order=order.pk, priority="high") == "forbidden"
    assert market.refusal("MEC", "order.set_priority", order=order.pk, priority="high") is None


def test_an_issuers_word_alone_debits_nobody(market):
    order = market.order(market.must("MHCP", "security.place", **PLACEMENT))
    assert (order.status, market.cash("BETA")) == ("unmatched", 500 * M)
    assert market.refusal("BETA", "security.subscribe", order=order.pk, nominal=M, amount=M - 1) == "invalid"
    assert market.refusal("MHCP", "security.subscribe", order=order.pk, nominal=M, amount=M) == "forbidden"
    market.must("BETA", "security.subscribe", order=order.pk, nominal=M, amount=M)
    assert (status_of(order), market.cash("MHCP")) == ("settled", M)


def test_the_operator_annuls_its_own_placement_until_it_settles(market):
    order = market.order(market.must("DCV", "security.place", **PLACEMENT, date=TOMORROW))
    assert market.refusal("DCV", "order.annul", order=order.pk) is None


def test_a_placement_needs_a_grant_on_the_issuers_account(market):
    market.must("MHCP", "user.set_scope", user="MHCP.checker", all_accounts=False)
    assert market.refusal("MHCP", "security.place", **PLACEMENT) == "forbidden"


def test_orders_are_found_by_number_reference_issue_and_party(market):
    order, browser = market.trade(reference="MEC-77"), market.browser("ALFA.maker")
    market.trade(seller="BETA", buyer="GAMA", security="T34")
    for text in (order.pk, "MEC-77", "t3", "beta"):
        assert [row["number"] for row in browser.get("/api/v1/orders", {"q": text}).json()["items"]] == [order.pk]
