"""Controls whose reach is easy to get wrong: returns, a clearing house's orders, and what is no order."""

from collateral.margin.models import Execution
from tests import legal, margin
from tests.market import FRIDAY, TOMORROW, M, status_of, trade_terms, two_leg_terms


def test_a_returns_agent_may_change_and_its_account_may_not(market):
    market.must("DCV", "agent.authorise", entity="ALFA", agent="BETA", agreement="A-1")
    operation = market.two_legs()
    market.advance(FRIDAY)
    operation.refresh_from_db()
    amend = {"order": operation.return_order_id, "side": "seller", "reason": "Otro agente"}
    assert market.refusal("MEC", "order.amend", account="ALFA/ANA", **amend) == "invalid"
    assert market.refusal("SEN", "order.amend", agent="BETA", **amend) == "forbidden"
    market.must("MEC", "order.amend", agent="BETA", **amend)
    assert (status_of(operation), market.cash("ALFA"), market.cash("BETA")) == ("returned", 100 * M, 399_600_000)


def test_a_default_that_the_operator_declares_is_made_good_from_margin(market):
    margin.adhere(market)
    operation = legal.manual_repo(market)
    market.price("T30", 90)
    market.must("DCV", "operation.resolve", operation=operation.pk, outcome="default", basis="Carta 1")
    assert Execution.objects.values_list("debtor__code", "amount").get() == ("ALFA", 10_400_000)


def test_a_loan_is_refused_while_its_backing_cannot_be_valued(market):
    market.register_issue("N31", coupon=5, issued="2021-01-02", matures="2031-01-02")
    terms = two_leg_terms("loan", amount=None, final_amount=None, collateral="N31", collateral_nominal=M, fee=1)
    assert market.refusal("MEC", "trade.submit", **terms) == "no_price"


def test_a_clearing_houses_order_passes_an_expired_mandate_and_a_suspension(market):
    market.open_client("BETA", "CORTO", mandate_until=market.state()["date"])
    market.advance(TOMORROW)
    assert market.refusal("MEC", "trade.submit", **trade_terms(buyer="BETA/CORTO")) == "mandate_expired"
    market.must("DCV", "security.suspend", security="T30", reason="Orden")
    assert market.refusal("CRCC", "trade.submit", **trade_terms(buyer="BETA/CORTO")) is None


def test_what_is_sent_to_another_depository_keeps_to_the_largest_order(market):
    market.issue("X31", pays="2026-06-01", holders={"ALFA": 2_000_001 * M}, transferable=True)
    market.must("DCV", "depository.register", code="OTRO", name="Depósito ficticio", contract="C-1")
    terms = {"account": "ALFA", "security": "X31", "depository": "OTRO", "beneficiary": "C-1"}
    assert market.refusal("ALFA", "depository.send", nominal=2_000_001 * M, **terms) == "above_maximum"
