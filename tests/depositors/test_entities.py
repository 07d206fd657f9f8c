from datetime import timedelta

import pytest

from dcv.actions.models import Request
from depositors.entities.models import Entity
from tests.examples import ADMISSION, NEWCOMER
from tests.market import TODAY, M, notices_of, text_of, trade_terms, transfer_terms


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"nit": "860005216-8"}, "nit"),
        ({"code": "ALFA"}, "code"),
        ({"certificate_date": TODAY - timedelta(days=31)}, "certificate_date"),
        ({"certificate_date": TODAY + timedelta(days=1)}, "certificate_date"),
        ({"certificate_date": None}, "certificate_date"),
        ({"on_sebra": False}, "on_sebra"),
        ({"technically_ready": False}, "technically_ready"),
        ({"contract": ""}, "contract"),
        ({"cash_account": False}, "paying_agent"),
        ({"cash_account": False, "paying_agent": "BETA"}, "agreement"),
        ({"cash_account": False, "paying_agent": "FIDU", "agreement": "A"}, "paying_agent"),
        ({"is_custodian": True}, "serves_clients"),
    ],
)
def test_admission_names_the_requirement_that_is_not_met(market, change, field):
    assert list(market.do("DCV", "depositor.admit", ADMISSION | change).refusal.fields) == [field]


@pytest.mark.parametrize(
    "change", [{"certificate_date": TODAY - timedelta(days=30)}, {"certificate_date": None, "bridge_notice": "F-1"}]
)
def test_admission_opens_the_own_account(market, change):
    market.must("DCV", "depositor.admit", **ADMISSION | change | {"nit": "860.005.216-7"})
    account = Entity.objects.get(code="NUEVO").accounts.get()
    assert (account.code, account.kind, account.document_number) == ("NUEVO", "own", "860005216-7")
    assert market.refusal("DCV", "depositor.admit", **ADMISSION | {"code": "OTRO", "nit": "8600052167"}) == "duplicate"


def test_a_system_needs_its_authorisation(market):
    assert market.refusal("DCV", "entity.register", **NEWCOMER, kind="trading_system") == "invalid"
    assert market.refusal("DCV", "entity.register", **NEWCOMER, kind="operator") == "invalid"


def withdrawal(market, code):
    answer = market.do("DCV", "depositor.withdraw", {"entity": code, "notice": "Carta", "owes_nothing": True})
    return answer.refusal and str(answer.refusal)


def test_withdrawal_waits_for_clients_orders_cash_and_agencies(market):
    assert withdrawal(market, "ALFA") == "ALFA/ANA still holds T30."
    assert withdrawal(market, "BETA") == "It is still the paying agent of FIDU."
    assert withdrawal(market, "GAMA") == "The cash account of GAMA is not empty."
    order = market.waiting_trade(buyer="FIDU")
    assert withdrawal(market, "FIDU") == f"Order {order.pk} is still open."
    assert market.refusal("DCV", "depositor.withdraw", entity="CUST", notice="Carta") == "invalid"


def test_withdrawal_ends_all_access_and_keeps_the_record(market):
    browser, system = market.browser("CUST.maker"), market.system("CUST")
    pending = market.must("CUST.maker", "transfer.receive", **transfer_terms("ALFA", "CUST")).request_id
    assert withdrawal(market, "CUST") is None
    assert browser.get("/").status_code == 302
    assert system.get("/api/v1/orders").status_code == 401
    assert Request.objects.get(pk=pending).status == "withdrawn"
    assert market.refusal("MEC", "trade.submit", **trade_terms(buyer="CUST")) == "depositor_withdrawn"
    assert market.refusal("DCV", "cash.deposit", entity="CUST", amount=M) == "depositor_withdrawn"
    assert notices_of("SFC") == ["CUST has withdrawn from the depository."]
    assert market.browser("SFC.auditor").get("/accounts/CUST/FONDO/").status_code == 200


def test_new_orders_follow_the_usual_agent_and_accepted_ones_keep_theirs(market):
    earlier = market.waiting_trade(buyer="FIDU")
    assert market.refusal("DCV", "depositor.set_cash_account", entity="FIDU", agent="GAMA") == "invalid"
    assert market.refusal("DCV", "depositor.set_cash_account", entity="FIDU", agent="FIDU") == "invalid"
    market.must("DCV", "agent.authorise", entity="FIDU", agent="GAMA", agreement="A")
    assert market.refusal("DCV", "agent.revoke", entity="FIDU", agent="BETA") == "in_use"
    market.must("DCV", "depositor.set_cash_account", entity="FIDU", agent="GAMA")
    assert market.trade(buyer="FIDU").payer.code == "GAMA"
    assert market.refusal("DCV", "agent.revoke", entity="FIDU", agent="BETA") == "in_use"
    market.must("MEC", "order.annul", order=earlier.pk)
    market.must("DCV", "agent.revoke", entity="FIDU", agent="BETA")
    assert market.refusal("MEC", "trade.submit", **trade_terms(buyer="FIDU", paying_agent="BETA")) == "invalid"


def test_services_in_use_cannot_be_taken_away(market):
    assert (
        market.refusal("DCV", "depositor.set_services", entity="ALFA", serves_clients=False, is_custodian=False)
        == "in_use"
    )
    assert (
        market.refusal("DCV", "depositor.set_services", entity="CUST", serves_clients=True, is_custodian=False)
        == "in_use"
    )


def test_an_issuer_that_was_not_registered_as_the_treasury_can_be_named_so_once(market):
    Entity.objects.update(is_treasury=False)
    number = market.must("DCV.maker", "entity.register", **NEWCOMER, kind="issuer").request_id
    assert "No issuer is the Treasury yet" in text_of(market.browser("DCV.checker").get(f"/requests/{number}/"))
    market.must("DCV.checker", "request.confirm", request=number)
    assert "entity.name_treasury" in text_of(market.browser("DCV.maker").get("/entities/MHCP/"))
    assert market.refusal("DCV", "entity.name_treasury", entity="ALFA") == "invalid"
    market.must("DCV", "entity.name_treasury", entity="MHCP")
    assert market.refusal("DCV", "entity.name_treasury", entity=NEWCOMER["code"]) == "invalid"
    assert Entity.objects.get(is_treasury=True).code == "MHCP"
