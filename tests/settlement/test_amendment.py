import pytest

from dcv.simulator.stage import made_up_number
from tests.market import M, notices_of, status_of


def document(client):
    return {"document_type": "cc", "document_number": made_up_number(f"client {client}")}


def amend(market, order, side="buyer", **changes):
    code = market.refusal("MEC", "order.amend", order=order.pk, side=side, reason="Error", **changes)
    order.refresh_from_db()
    return code


@pytest.mark.parametrize(
    ("changes", "account", "payer"),
    [
        ({"account": "BETA"}, "BETA", "BETA"),
        ({"account": "BETA/EVA"}, "BETA/EVA", "BETA"),
        (document("EVA"), "BETA/EVA", "BETA"),
        ({"depositor": "ALFA"}, "ALFA/ANA", "ALFA"),
        ({"depositor": "CUST", **document("FONDO")}, "CUST/FONDO", "CUST"),
    ],
)
def test_the_account_its_holder_and_its_depositor_may_change(market, changes, account, payer):
    order = market.waiting_trade(seller="GAMA", buyer="BETA/ANA")
    assert amend(market, order, **changes) is None
    assert (order.to_account.code, order.receiver, order.payer.code) == (account, order.to_account.entity, payer)
    assert notices_of("GAMA") == notices_of("SFC") == [f"MEC amended one side of order {order.pk} (Buyer)."]
    assert ("no longer a party" in notices_of("BETA")[0]) == (payer != "BETA")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"account": "GAMA"},
        {"account": "CUST"},
        {"account": "ALFA/LUIS"},
        {"account": "BETA/EVA", **document("ANA")},
        {"agent": "GAMA"},
        {"amount": "1"},
        document("NADIE"),
    ],
)
def test_nothing_else_may(market, changes):
    order = market.waiting_trade(buyer="BETA/ANA")
    assert amend(market, order, **changes) == "invalid"
    assert order.to_account.code == "BETA/ANA"


def test_another_paying_agent_lets_the_order_settle(market):
    market.must("DCV", "agent.authorise", entity="FIDU", agent="GAMA", agreement="A")
    order = market.waiting_trade(buyer="FIDU")
    assert amend(market, order, agent="GAMA") is None
    assert (status_of(order), market.cash("GAMA"), market.cash("BETA")) == ("settled", 1400 * M, 500 * M)
    assert amend(market, order, agent="BETA") == "already_settled"


def test_the_collecting_agent_may_change(market):
    market.must("DCV", "agent.authorise", entity="ALFA", agent="GAMA", agreement="A")
    order = market.waiting_trade()
    assert amend(market, order, side="seller", agent="GAMA") is None
    market.fund("BETA", 100 * M)
    assert (market.cash("ALFA"), market.cash("GAMA")) == (0, 2600 * M)
