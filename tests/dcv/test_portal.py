import csv
import io
from decimal import Decimal

import openpyxl
import pytest
from django.db import connection

from dcv.audit.models import Event
from dcv.portal import exports
from tests.market import M, body_of, text_of, transfer_terms

FORMULA = '=HYPERLINK("x")'
MARKUP = "<script>alert(1)</script>{{ 7|add:7 }}\"'"


@pytest.mark.parametrize(
    ("user", "first"),
    [
        ("ALFA.maker", "Due today and waiting"),
        ("ALFA.checker", "Awaiting your confirmation"),
        ("ALFA.auditor", "Latest events"),
        ("ALFA.admin", "Awaiting your confirmation"),
        ("DCV.maker", "Business day"),
    ],
)
def test_each_role_lands_on_its_own_work(market, user, first):
    page = text_of(market.browser(user).get("/"))
    assert first in page.split("<h2")[1].split("</h2>")[0]
    assert "Cut-off at 20:00, in 11 h 00 min" in page


def test_the_language_follows_the_browser_and_then_the_switch(market):
    assert "Órdenes" in text_of(market.browser("ALFA.maker", "fr").get("/"))
    browser = market.browser("ALFA.maker", "es-419")
    assert "Órdenes" in text_of(browser.get("/"))
    assert "Orders" in text_of(browser.post("/language/", {"language": "en", "next": "/orders/"}, follow=True))


def test_a_faulty_form_keeps_what_was_typed_and_marks_each_field(market):
    typed = transfer_terms(nominal="1,000", reason="", security="t30")
    response = market.browser("ALFA.maker", "es-co").post("/actions/transfer.deliver/", typed)
    assert response.status_code == 422
    assert set(response.context["form"].errors) == {"nominal", "reason"}
    assert 'value="1,000"' in text_of(response)
    assert "puede leerse de dos maneras" in text_of(response)


def test_a_refusal_is_shown_at_its_field(market):
    response = market.browser("ALFA.maker").post("/actions/transfer.deliver/", transfer_terms(nominal="1,050,000"))
    assert response.context["form"].errors == {"nominal": ["The nominal must be a multiple of 100,000."]}


def test_the_form_echoes_the_amount_and_the_available_balance(market):
    typed = {"from": "alfa/ana", "security": "T30", "nominal": "500.000"}
    page = text_of(market.browser("ALFA.maker", "es-co").post("/actions/transfer.deliver/preview/", typed))
    assert "500.000 · quinientos mil" in page
    assert "Disponible ahora: 50.000.000" in page


def test_accounts_are_found_by_typing_without_accents(market):
    market.open_client("ALFA", "X1", holder="María Ñáñez (ficticia)")
    found = market.browser("ALFA.maker").get("/accounts/", {"suggest": 1, "q": "MARIA nan"}).json()["options"]
    assert [option["key"] for option in found] == ["ALFA/X1"]


def test_ids_are_not_grouped_in_links(market):
    with connection.cursor() as cursor:
        cursor.execute("SELECT setval('settlement_order_id_seq', nextval('settlement_order_id_seq') + 12345)")
    order = market.trade()
    assert f'href="/orders/{order.pk}/">{order.pk}<' in text_of(market.browser("ALFA.maker", "es-co").get("/orders/"))


def test_pages_do_not_overlap_and_keep_their_filters(market):
    numbers = [market.trade(nominal=M, amount=M).pk for _ in range(5)]
    browser, query = market.browser("ALFA.maker"), {"status": "settled", "sort": "nominal", "page_size": 2}
    pages = [browser.get("/api/v1/orders", {**query, "page": page}).json() for page in (1, 2, 3)]
    assert sorted(row["number"] for page in pages for row in page["items"]) == numbers
    assert [page["has_more"] for page in pages] == [True, True, False]
    assert "?status=settled&amp;sort=nominal&amp;page_size=2&amp;page=2" in text_of(browser.get("/orders/", query))


def test_a_faulty_filter_shows_why_and_no_rows(market):
    market.trade()
    response = market.browser("ALFA.maker").get("/orders/", {"start": "02/03/2026"})
    assert response.context["selection"].rows == []
    assert "From: Enter a valid date." in text_of(response)


def test_users_text_stays_text_on_every_page_that_shows_it(market):
    market.open_client("ALFA", "X1", holder=MARKUP)
    market.hold("ALFA/X1", "T30", M)
    browser, event = market.browser("ALFA.auditor"), Event.objects.filter(name="account.open").latest("id")
    for url in (
        "/accounts/",
        "/accounts/ALFA/X1/",
        "/positions/",
        "/audit/",
        f"/audit/{event.pk}/",
        f"/requests/{event.request_id}/",
    ):
        page = text_of(browser.get(url))
        assert "&lt;script&gt;alert(1)&lt;/script&gt;{{ 7|add:7 }}&quot;" in page, url
        assert "<script>alert" not in page, url


@pytest.mark.parametrize(("language", "delimiter", "amount"), [("es-co", ";", "-1000,5"), ("en", ",", "-1000.5")])
def test_a_csv_neutralises_formulas_and_keeps_negative_numbers(market, language, delimiter, amount):
    market.open_client("BETA", "X1", holder=FORMULA)
    market.trade(amount="1000.50")
    browser = market.browser("BETA.auditor", language)

    def cells(name):
        text = body_of(browser.get(f"/{name}/", {"export": "csv"})).decode("utf-8-sig")
        return [cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]

    assert f"'{FORMULA}" in cells("accounts")
    assert amount in cells("movements")
    assert Event.objects.filter(name="list.exported", actor_name="BETA.auditor").count() == 2


def test_a_workbook_has_text_as_text_and_loses_no_digit(market):
    market.open_client("BETA", "X1", holder=FORMULA)
    market.trade(amount="1000.50")
    market.fund("BETA", "1234567890123456.78")
    browser = market.browser("BETA.auditor")

    def cells(name):
        sheet = openpyxl.load_workbook(io.BytesIO(body_of(browser.get(f"/{name}/", {"export": "xlsx"})))).active
        return {(str(cell.value), cell.data_type) for row in sheet.iter_rows() for cell in row}

    assert (FORMULA, "s") in cells("accounts")
    assert {("-1000.5", "n"), (f"{Decimal('1234567890123456.78'):,}", "s")} <= cells("movements")


def test_a_workbook_past_the_limit_is_refused_and_a_csv_is_streamed(market, monkeypatch):
    monkeypatch.setattr(exports, "LARGEST_WORKBOOK", 2)
    auditor = market.browser("ALFA.auditor")
    assert "has at most 2 rows." in text_of(auditor.get("/accounts/", {"export": "xlsx"}, follow=True))
    assert len(list(auditor.get("/accounts/", {"export": "csv"}).streaming_content)) > 4


def test_a_stale_csrf_token_explains_itself_and_shows_what_was_typed(market):
    browser = market.browser("ALFA.maker", enforce_csrf_checks=True)
    response = browser.post("/actions/transfer.deliver/", transfer_terms(nominal="7,700,000"))
    assert response.status_code == 403
    assert "This form has expired" in text_of(response)
    assert "7,700,000" in text_of(response)


def test_no_page_is_stored_by_the_browser(market):
    response = market.browser("ALFA.maker").get("/positions/")
    assert "no-store" in response["Cache-Control"]
    assert "default-src 'self'" in response["Content-Security-Policy"]


def test_opening_another_roles_page_is_refused_and_audited(market):
    assert market.browser("ALFA.admin").get("/positions/").status_code == 403
    event = Event.objects.latest("id")
    assert (event.actor_name, event.outcome, event.data) == ("ALFA.admin", "refused", {"path": "/positions/"})


def test_a_link_that_says_false_leaves_the_box_unticked(market):
    page = market.browser("ALFA.admin").get("/actions/user.set_scope/", {"user": "ALFA.maker", "all_accounts": "False"})
    assert "checked" not in str(page.context["form"]["all_accounts"])
