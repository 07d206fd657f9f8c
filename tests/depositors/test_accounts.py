import pytest

from dcv.simulator.stage import made_up_nit, made_up_number
from depositors.accounts.models import Account
from tests.examples import CLIENT, EXAMPLES
from tests.market import TODAY, TOMORROW, trade_terms, transfer_terms

OPENING = EXAMPLES["account.open"][1]


@pytest.mark.parametrize(
    ("change", "code", "field"),
    [
        ({"code": "ana"}, "duplicate", "code"),
        ({"document_number": f"{int(made_up_number('client ANA')):,}"}, "duplicate", "document_number"),
        ({"document_type": "nit", "document_number": made_up_nit("ALFA")}, "invalid", "document_number"),
        ({"document_type": "nit", "document_number": "860005216-1"}, "invalid", "document_number"),
        ({"document_number": "12AB"}, "invalid", "document_number"),
        ({"identified": False}, "invalid", "identified"),
        ({"mandate": "custody"}, "invalid", "mandate"),
        ({"mandate_until": "2026-03-01"}, "invalid", "mandate_until"),
        ({"withholding": "4"}, "invalid", "withholding"),
        ({"tax_status": "taxpayer", "withholding": "101"}, "invalid", "withholding"),
    ],
)
def test_a_client_account_needs_an_identity_a_mandate_and_a_tax_status(market, change, code, field):
    refusal = market.do("ALFA", "account.open", OPENING | change).refusal
    assert (refusal.code, list(refusal.fields)) == (code, [field])


def test_a_document_is_stored_in_one_spelling(market):
    market.must("ALFA", "account.open", **OPENING | {"document_number": "01.234.567"})
    assert Account.objects.get(code="ALFA/NUEVO").document_number == "1234567"


def test_only_a_depositor_authorised_for_clients_opens_their_accounts(market):
    market.must("DCV", "depositor.set_services", entity="GAMA", serves_clients=False, is_custodian=False)
    assert market.refusal("GAMA", "account.open", **OPENING) == "forbidden"


def test_an_expired_mandate_stops_new_orders_until_it_is_renewed(market):
    market.must("ALFA", "account.update", account="ALFA/ANA", **CLIENT, mandate_until=TODAY)
    assert market.refusal("ALFA", "transfer.deliver", **transfer_terms()) is None
    market.advance(TOMORROW)
    assert market.refusal("ALFA", "transfer.deliver", **transfer_terms()) == "mandate_expired"
    market.must("ALFA", "account.update", account="ALFA/ANA", **CLIENT)
    assert market.refusal("ALFA", "transfer.deliver", **transfer_terms()) is None


def test_an_account_closes_only_when_empty_and_idle(market):
    assert market.refusal("ALFA", "account.close", account="ALFA/ANA", reason="X") == "in_use"
    assert market.refusal("GAMA", "account.close", account="GAMA", reason="X") == "invalid"
    order = market.waiting_trade(buyer="ALFA/LUIS", seller="BETA")
    assert market.refusal("ALFA", "account.close", account="ALFA/LUIS", reason="X") == "in_use"
    market.must("MEC", "order.annul", order=order.pk)
    market.must("ALFA", "account.close", account="ALFA/LUIS", reason="X")
    assert market.refusal("MEC", "trade.submit", **trade_terms(buyer="ALFA/LUIS")) == "account_closed"
