import json
import re

import pytest
from django.test import Client

from dcv.actions.base import ACTIONS
from dcv.audit.models import Event
from dcv.portal.listing import LISTINGS
from depositors.credentials.models import Credential
from settlement.orders.models import Order
from tests.market import M, post_json, text_of, trade_terms, transfer_terms

TRADE = "/api/v1/actions/trade.submit"


def test_a_waiting_trade_says_how_much_is_missing_only_to_whoever_lacks_it(market):
    key = post_json(market.system("MEC"), "actions/trade.submit", trade_terms(amount="500000000.01")).json()["subject"][
        "key"
    ]
    market.catch_up()
    seen = {code: market.system(code).get(f"/api/v1/orders/{key}").json() for code in ("MEC", "ALFA", "BETA", "DCV")}
    assert {order["waiting_for"] for order in seen.values()} == {"cash"}
    assert [order["missing_cash"] for order in seen.values()] == [None, None, "0.01", "0.01"]


def test_a_json_number_keeps_every_digit(market):
    body = json.dumps(trade_terms(amount="X")).replace('"X"', "1999999999999.99")
    market.system("MEC").post(TRADE, body, content_type="application/json")
    assert str(Order.objects.get().amount) == "1999999999999.99"


def test_a_thousand_orders_get_a_result_each_in_a_fixed_number_of_queries(market, django_assert_max_num_queries):
    items = [trade_terms(nominal=M + (number % 100 == 7), amount=1000) for number in range(1000)]
    with django_assert_max_num_queries(35):
        results = post_json(market.system("MEC"), "actions/trade.submit/batch", {"items": items}).json()["results"]
    assert [number for number, result in enumerate(results) if result["status"] == "refused"] == list(
        range(7, 1000, 100)
    )
    assert Order.objects.get(pk=results[999]["subject"]["key"]).reference == items[999]["reference"]
    market.catch_up()
    assert market.holding("BETA") == 990 * M


@pytest.mark.parametrize(
    ("path", "body", "status", "code"),
    [
        ("", "{", 400, "malformed"),
        ("", "[]", 400, "malformed"),
        ("", b"\xff\xfe\xfd", 400, "malformed"),
        ("", "[" * 100_000, 400, "malformed"),
        ("", '{"amount": "1", "amount": "2"}', 400, "malformed"),
        ("", '{"amount": 1e99999999999999999999}', 400, "malformed"),
        ("", " " * 3_000_000, 413, "too_large"),
        ("", json.dumps(trade_terms(amont="1")), 422, "invalid"),
        ("", json.dumps(trade_terms(amount=float("nan"))), 422, "invalid"),
        ("", json.dumps(trade_terms(reference=None)), 422, "invalid"),
        ("/batch", '{"items": []}', 400, "malformed"),
        ("/batch", '{"items": [1]}', 400, "malformed"),
        ("/batch", json.dumps({"items": [trade_terms()] * 1001}), 413, "too_large"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_bad_body_is_refused_whole(market, path, body, status, code):
    response = market.system("MEC").post(TRADE + path, body, content_type="application/json")
    assert (response.status_code, response.json()["code"]) == (status, code)
    assert not Order.objects.exists()


def test_a_misspelt_filter_is_refused(market):
    response = market.system("MEC").get("/api/v1/orders", {"state": "settled"})
    assert (response.status_code, response.json()["message"]) == (422, "state: There is no such field.")


def test_a_credential_is_hashed_shown_once_and_revocable(market):
    token = market.connect("ALFA")
    credential = Credential.objects.get(entity__code="ALFA")
    stored = str(list(Credential.objects.values())) + str(list(Event.objects.values()))
    assert token[-43:] not in stored
    assert market.refusal("ALFA.admin2", "credential.collect", credential=credential.key) == "invalid"
    assert market.system("ALFA").get("/api/v1/positions").status_code == 200
    market.must("ALFA", "credential.revoke", credential=credential.key, reason="Filtrada")
    assert market.system("ALFA").get("/api/v1/positions").json()["code"] == "unauthenticated"
    assert Event.objects.latest("id").name == "credential.used"
    page = text_of(market.browser("ALFA.admin").get(f"/credentials/{credential.key}/"))
    assert re.search(r"Revoked</dt><dd>[^/]*09:00", page)


@pytest.mark.parametrize("token", ["", "nonsense", "dcv_{key}_" + "A" * 43])
def test_a_wrong_credential_is_refused(market, token):
    token = token.format(key=Credential.objects.get(entity__code="MEC").key)
    assert Client(headers={"Authorization": f"Bearer {token}"}).get("/api/v1/orders").status_code == 401


def test_a_session_needs_its_csrf_token_and_a_credential_does_not(market):
    browser = market.browser("ALFA.maker", enforce_csrf_checks=True)
    assert post_json(browser, "actions/transfer.deliver", transfer_terms()).status_code == 403
    system = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {market.tokens['MEC']}"})
    assert post_json(system, "actions/trade.submit", trade_terms()).status_code == 200


def test_the_openapi_document_has_every_action_and_list(market):
    paths = Client().get("/api/v1/openapi.json").json()["paths"]
    assert {f"/api/v1/actions/{name}" for name in ACTIONS} | {f"/api/v1/{name}" for name in LISTINGS} <= set(paths)
    schema = paths[TRADE]["post"]["requestBody"]["content"]["application/json"]["schema"]
    assert schema["required"] == ["seller", "buyer", "security", "nominal"]
    market.trade()
    described = paths["/api/v1/orders/{key}"]["get"]["responses"]["200"]["content"]["application/json"]["schema"]
    assert list(described["properties"]) == list(market.system("MEC").get("/api/v1/orders").json()["items"][0])


def test_the_api_s_index_has_every_action_and_list(market):
    page = text_of(Client().get("/api/v1/docs"))
    assert [name for name in (*ACTIONS, *(f"{name}.list" for name in LISTINGS)) if f'/{name}"' not in page] == []


def test_a_subject_s_page_has_its_routes_alone_and_is_served_from_our_own_files(market):
    page = text_of(Client().get("/api/v1/docs?subject=trade"))
    assert "/static/ninja/swagger-ui-bundle.js" in page
    assert "https://" not in page
    assert TRADE in page
    assert "/api/v1/orders" not in page
    assert Client().get("/api/v1/docs?subject=nothing").status_code == 404


def test_a_wrong_method_is_refused_in_json(market):
    answer = market.system("MEC").get("/api/v1/actions/trade.submit")
    assert (answer.status_code, answer.json()["code"], answer["Allow"]) == (405, "wrong_method", "POST")


def test_the_example_of_a_trade_is_one_that_is_taken(market):
    body = Client().get("/api/v1/openapi.json").json()["paths"][TRADE]["post"]["requestBody"]["content"]
    example = body["application/json"]["example"] | {"security": "T30"}
    assert post_json(market.system("MEC"), "actions/trade.submit", example).json()["status"] == "executed"
