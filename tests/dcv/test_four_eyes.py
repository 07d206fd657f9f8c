import pytest
from django.db import IntegrityError, connection, transaction
from django.test import Client

from dcv import clock
from dcv.actions import door
from dcv.actions.base import ACTIONS
from dcv.actions.models import Request
from dcv.audit.models import Event
from tests.market import MORNING, M, post_json, text_of, trade_terms, transfer_terms


def enter(market, **terms):
    return market.must("ALFA.maker", "transfer.deliver", **transfer_terms(**terms)).request_id


def test_controls_run_again_at_confirmation_and_the_request_stays_pending(market):
    number = enter(market)
    clock.stop_at(MORNING.replace(hour=20))
    assert market.refusal("ALFA.checker", "request.confirm", request=number) == "outside_hours"
    assert Request.objects.get(pk=number).is_pending
    assert Event.objects.filter(request=number, outcome="refused", actor_name="ALFA.checker").exists()
    assert "It would be refused now" in text_of(market.browser("ALFA.checker").get(f"/requests/{number}/"))


def test_what_a_locked_maker_entered_cannot_be_confirmed(market):
    number = enter(market)
    market.must("ALFA", "user.lock", user="ALFA.maker", reason="Fraude")
    assert market.refusal("ALFA.checker", "request.confirm", request=number) == "maker_locked"
    assert market.refusal("ALFA.checker", "request.reject", request=number, reason="Fraude") is None


def test_only_its_maker_withdraws_a_request(market):
    number = enter(market)
    assert market.refusal("ALFA.checker", "request.withdraw", request=number) == "forbidden"


@pytest.mark.parametrize("change", ["field", "action"])
def test_a_stored_request_that_no_longer_loads_can_still_be_read_and_rejected(market, monkeypatch, change):
    number = enter(market)
    action = ACTIONS["transfer.deliver"]
    if change == "field":
        monkeypatch.setattr(action, "fields", {**action.fields, "new": action.fields["reason"]})
    else:
        monkeypatch.delitem(ACTIONS, "transfer.deliver")
    assert "ALFA/ANA" in text_of(market.browser("ALFA.checker").get(f"/requests/{number}/"))
    assert market.refusal("ALFA.checker", "request.confirm", request=number) == "invalid"
    assert market.must("ALFA.checker", "request.reject", request=number, reason="Antigua").status == "rejected"


def test_a_double_click_enters_one_request(market):
    browser = market.browser("ALFA.maker")
    typed = transfer_terms(reference=browser.get("/actions/transfer.deliver/").context["form"]["reference"].value())
    first, second = (browser.post("/actions/transfer.deliver/", typed) for _ in range(2))
    assert first.url == second.url
    assert Request.objects.filter(action="transfer.deliver").count() == 1


def test_the_checker_is_warned_of_a_twin_and_sees_the_amount_in_words(market):
    first, second = enter(market, nominal=21 * M), enter(market, nominal=21 * M)
    page = text_of(market.browser("ALFA.checker", "es-co").get(f"/requests/{second}/"))
    assert f"/requests/{first}/" in page
    assert "Veintiún millones" in page
    assert "979.000.000" in page


def test_many_are_decided_at_once_and_one_refusal_stops_no_other(market):
    numbers = [enter(market) for _ in range(3)]
    market.must("ALFA.maker", "request.withdraw", request=numbers[1])
    checker = market.browser("ALFA.checker")
    assert "Confirm all 2" in text_of(checker.get("/inbox/review/", {"request": numbers}))
    page = text_of(checker.post("/inbox/review/", {"request": numbers, "decision": "confirm"}, follow=True))
    assert "2 requests were confirmed." in page
    assert f"Request {numbers[1]}: This request no longer awaits" in page


def test_rejecting_takes_a_reason(market):
    number = enter(market)
    page = market.browser("ALFA.checker").post(
        "/inbox/review/", {"request": number, "decision": "reject", "reason": " "}
    )
    assert "Give the reason for rejecting." in text_of(page)
    assert Request.objects.get(pk=number).is_pending


def test_a_refused_call_does_not_use_up_its_reference(market):
    assert market.refusal("MEC", "trade.submit", **trade_terms(reference="R", nominal=1)) == "bad_multiple"
    assert market.refusal("MEC", "trade.submit", **trade_terms(reference="R")) is None


def test_a_repeat_answers_as_before_even_after_the_close(market):
    order = market.trade(reference="R", amount="99000000")
    market.close()
    again = market.must("MEC", "trade.submit", **trade_terms(reference="R", amount="99000000.00"))
    assert (again.subject.key, again.repeated) == (str(order.pk), True)


def test_one_batch_may_repeat_a_reference(market):
    items = [trade_terms(reference="R", **terms) for terms in ({"nominal": 1}, {}, {}, {"amount": 1})]
    answers = door.submit_many(actor=market.machine("MEC"), action="trade.submit", items=items)
    assert [(a.refusal and a.refusal.code, a.repeated) for a in answers] == [
        ("bad_multiple", False),
        (None, False),
        (None, True),
        ("duplicate", False),
    ]


def test_a_depositors_system_needs_a_checker_until_it_is_certified(market):
    system = market.system("ALFA")
    assert post_json(system, "actions/transfer.deliver", transfer_terms(reference="A")).status_code == 202
    market.must("DCV", "depositor.certify", entity="ALFA", certification="Acta")
    assert post_json(system, "actions/transfer.deliver", transfer_terms(reference="B")).json()["status"] == "executed"
    market.must("DCV", "depositor.decertify", entity="ALFA", reason="Cambio")
    assert post_json(system, "actions/transfer.deliver", transfer_terms(reference="C")).status_code == 202


def test_whoever_holds_a_credential_cannot_confirm_what_it_sent(market):
    number = post_json(market.system("DCV"), "actions/cash.deposit", {"entity": "ALFA", "amount": "5"}).json()[
        "request"
    ]
    market.must("DCV.admin2", "user.set_role", user="DCV.admin", role="checker")
    market.must("DCV.checker", "request.confirm", request=Request.objects.latest("id").pk)
    assert market.refusal("DCV.admin", "request.confirm", request=number) == "same_user"
    assert market.refusal("DCV.checker", "request.confirm", request=number) is None


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE dcv_request SET status = 'confirmed', checker_id = maker_id WHERE id = {pending}",
        "UPDATE dcv_request SET status = 'confirmed' WHERE id = {pending}",
        "UPDATE dcv_request SET status = 'executed', checker_role = '' WHERE id = {pending}",
        "UPDATE dcv_request SET input = '{{}}' WHERE id = {pending}",
        "UPDATE dcv_request SET status = 'rejected' WHERE status = 'confirmed'",
        "DELETE FROM dcv_request WHERE id = {pending}",
        "UPDATE dcv_event SET actor_name = 'nobody'",
        "DELETE FROM dcv_event",
        "TRUNCATE dcv_event CASCADE",
        "SET LOCAL session_replication_role = replica; DELETE FROM dcv_event",
    ],
)
def test_raw_sql_cannot_skip_the_checker_or_rewrite_the_trail(market, statement):
    sql = statement.format(pending=enter(market))
    connection.check_constraints()
    with pytest.raises(IntegrityError), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        cursor.execute(sql)


def test_the_trail_says_who_for_whom_from_where_before_and_after(market):
    market.browser("DCV.maker").post("/actions/cash.deposit/", {"entity": "BETA", "amount": "1,500.25"})
    checker = market.browser("DCV.checker", REMOTE_ADDR="127.0.0.9")
    checker.post("/inbox/review/", {"request": Request.objects.latest("id").pk, "decision": "confirm"})
    seen = market.browser("DCV.auditor").get("/api/v1/audit", {"topic": "cash"}).json()["items"][0]
    assert (seen["who"], seen["for_whom"], seen["address"]) == ("DCV.checker", "BETA", "127.0.0.9")
    assert (seen["at"], seen["business_date"]) == ("2026-03-02T09:00:00-05:00", "2026-03-02")
    assert seen["changes"] == "BETA · COP: 500,000,000 → 500,001,500.25"
    theirs = market.browser("BETA.auditor").get("/api/v1/audit", {"topic": "cash"}).json()["items"][0]
    assert (theirs["who"], theirs["address"], theirs["changes"]) == ("DCV", None, seen["changes"])


def test_a_review_of_several_shows_that_together_they_overdraw(market):
    numbers = [enter(market, nominal=nominal * M) for nominal in (600, 500, 400)]
    assert market.browser("ALFA.checker").get("/inbox/review/", {"request": numbers}).context["doubtful"] == [
        numbers[1]
    ]


def test_the_checker_sees_the_old_value_beside_the_new(market):
    number = market.must("ALFA.admin", "user.set_role", user="ALFA.trader", role="checker").request_id
    description = market.browser("ALFA.admin2").get(f"/requests/{number}/").context["description"]
    assert description.changes == [("Role", "Trader", "Checker")]
    assert market.actor("ALFA.trader").role == "trader"


def test_a_call_comes_before_its_consequences_in_the_trail(market):
    order = market.transfer("ALFA")
    lines = market.browser("ALFA.maker").get(f"/orders/{order.pk}/").context["timeline"]()
    assert [line.event.name for line in lines] == ["transfer.deliver"] * 2 + ["order.accepted", "order.settled"]


def test_calls_that_cannot_even_be_read_are_audited(market):
    market.system("MEC").post("/api/v1/actions/trade.submit", "{", content_type="application/json")
    market.browser("ALFA.maker").post("/actions/transfer.deliver/", {"nominal": "mucho"})
    Client(headers={"Authorization": "Bearer nonsense"}).get("/api/v1/orders")
    market.browser("ALFA.admin").get("/orders/%00/")
    codes = Event.objects.filter(outcome="refused").order_by("id").values_list("refusal_code", flat=True)
    assert list(codes) == ["malformed", "invalid", "unauthenticated", "forbidden"]


def test_the_trail_is_searched_by_any_value_and_by_request(market):
    number, auditor = enter(market, target="ALFA/LUIS"), market.browser("ALFA.auditor")
    for text in ("alfa/luis", number):
        assert number in [row["request"] for row in auditor.get("/api/v1/audit", {"q": text}).json()["items"]]
