"""Tariffs, invoices and statistics (DFV-56 art. 27 and 31)."""

from datetime import date
from decimal import Decimal

from django.test import Client

from compliance.fees.models import Invoice
from dcv import celery
from tests import legal, records
from tests.legal import fresh
from tests.market import FRIDAY, TODAY, TOMORROW, M, body_of, notices_of, text_of
from tests.records import APRIL, TARIFF, invoice, paper_of, skip_to, words_of

DUE = date(2026, 4, 10)


def publish(market, service, amount, since=TOMORROW):
    market.must("DCV", "tariff.publish", service=service, since=since, amount=amount, circular="C-1")


def charged(code):
    return [(c.service, c.quantity, c.amount) for c in Invoice.objects.get(entity__code=code).charges]


def test_a_tariff_is_never_retroactive_and_everyone_hears_of_it(market):
    assert market.refusal("DCV", "tariff.publish", **TARIFF | {"since": TODAY}) == "too_late"
    assert market.refusal("DCV", "tariff.publish", **TARIFF | {"amount": 5}) == "invalid"
    late = market.must("DCV.maker", "tariff.publish", **TARIFF | {"percent": 1}).request_id
    market.must("DCV", "tariff.publish", **TARIFF)
    assert "a new tariff holds from" in notices_of("CUST")[-1]
    market.advance(TOMORROW)
    assert market.refusal("DCV.checker", "request.confirm", request=late) == "too_late"
    assert "0.0365 % a year" in text_of(Client(headers={"Accept-Language": "en"}).get("/bulletin/"))


def test_each_use_is_charged_at_the_tariff_of_its_own_day(market):
    market.must("DCV", "tariff.publish", **TARIFF)
    for service, amount in (("order", 1000), ("amendment", 20_000), ("annulment", 300_000)):
        publish(market, service, amount)
    publish(market, "order", 1500, since=date(2026, 3, 4))
    market.trade(buyer="GAMA")
    market.advance(TOMORROW)
    market.trade(buyer="GAMA")
    market.waiting_trade()
    amended, annulled = market.trade(date=FRIDAY), market.trade(date=FRIDAY)
    market.must("MEC", "order.amend", order=amended.pk, side="buyer", account="BETA/EVA", reason="Cliente")
    for order in (amended, annulled):
        market.must("MEC", "order.annul", order=order.pk, reason="Error")
    market.advance(date(2026, 3, 4))
    market.trade(buyer="GAMA")
    skip_to(market, APRIL)
    # GAMA holds 200 million on the 3rd, and 300 million for the 28 days from the 4th, at a millionth a day.
    assert charged("GAMA") == [("custody", 8600 * M, 8600), ("order", 1, 1000), ("order", 1, 1500)]
    assert charged("BETA") == [("custody", 29_000 * M, 29_000), ("amendment", 1, 20_000), ("annulment", 2, 600_000)]
    assert not Invoice.objects.filter(entity__code__in=["CUST", "MHCP", "MEC"]).exists()
    assert (celery.work.run("invoices"), Invoice.objects.count()) == (0, 3)
    assert "Total: $ 11.100,00" in words_of(paper_of(Invoice.objects.get(entity__code="GAMA")))


def test_an_invoice_is_debited_at_the_close_of_its_day_or_when_there_is_cash(market):
    paid = invoice(market)
    unpaid = Invoice.objects.get(entity__code="ALFA")
    assert (paid.due_on, paid.total, unpaid.total) == (DUE, 29_000, 30_450)
    skip_to(market, DUE)
    assert market.cash("BETA") == 500 * M
    market.close()
    assert (fresh(paid).status, market.cash("BETA"), fresh(unpaid).status) == ("paid", 500 * M - 29_000, "overdue")
    assert market.refusal("DCV", "posting.reverse", posting=fresh(paid).postings[0], reason="X") == "invalid"
    market.advance(date(2026, 4, 13))
    market.fund("ALFA", M)
    market.close()
    assert (fresh(unpaid).status, market.cash("ALFA"), market.cash("BETA")) == ("paid", M - 30_450, 500 * M - 29_000)
    market.must("DCV", "invoice.cancel", invoice=paid.pk, reason="Error")
    assert market.cash("BETA") == 500 * M
    assert market.browser("BETA.maker").get(f"/invoices/{paid.pk}/").status_code == 200
    assert market.browser("BETA.maker").get(f"/invoices/{unpaid.pk}/").status_code == 404


def test_a_paying_agent_pays_its_client_s_invoice_and_an_insolvent_depositor_pays_none(market):
    market.hold("FIDU", "T30", 100 * M)
    market.hold("GAMA", "T30", 100 * M)
    owed = invoice(market, "GAMA")
    legal.insolvency(market, entity="GAMA")
    skip_to(market, DUE)
    market.close()
    assert (market.cash("BETA"), fresh(owed).status) == (500 * M - 29_000 - 2900, "overdue")


def test_the_month_s_bulletin_is_public_and_names_no_depositor(market):
    market.trade()
    market.waiting_trade()
    market.two_legs(final_date="2026-04-15")
    market.trade(date="2026-04-07", amount=50 * M)
    pending = market.browser("ALFA.maker").get("/api/v1/commitments").json()["items"]
    assert [(row["account"], row["orders_to_collect"], row["returns_to_pay"]) for row in pending] == [
        ("ALFA", "650000000.00", "100400000.00")
    ]
    assert "This month so far" in text_of(market.browser("SFC.auditor").get("/statistics/"))
    assert "This month so far" not in text_of(market.browser("BETA.auditor").get("/statistics/"))
    skip_to(market, APRIL)
    market.trade()
    assert (celery.work.run("statistics"), celery.work.run("statistics")) == (1, 0)
    [month] = market.browser("BETA.maker").get("/api/v1/statistics").json()["items"]
    assert {key: Decimal(value) for key, value in month.items() if key != "month"} == {
        "custody": 2050 * M,
        "orders": 2,
        "settled": 199 * M,
        "efficiency": Decimal("66.66"),
        "efficiency_by_value": Decimal("24.90"),
        "exposure": 100_400_000,
        "commitments": 150_400_000,
    }
    visitor = Client(headers={"Accept-Language": "en"})
    for text in (text_of(visitor.get("/bulletin/")), words_of(body_of(visitor.get("/bulletin/?export=pdf")))):
        assert ("199,000,000.00" in text, "ALFA" in text) == (True, False)
    assert visitor.get("/bulletin/?month=2026-04").status_code == 404


def test_a_depositor_pays_for_its_last_days_before_it_withdraws(market):
    records.leaving(market)
    assert "last invoice" in str(
        market.do("DCV", "depositor.withdraw", {"entity": "FIDU", "notice": "C-1", "owes_nothing": True}).refusal
    )
    market.must("DCV", "invoice.issue_last", entity="FIDU")
    skip_to(market, APRIL)
    assert list(Invoice.objects.filter(entity__code="FIDU").values_list("total", "status")) == [(100, "paid")]


def test_an_amendment_is_charged_to_whoever_had_that_side_and_a_reversed_order_to_nobody(market):
    publish(market, "amendment", 20_000)
    publish(market, "order", 1000)
    market.advance(TOMORROW)
    market.must("DCV", "posting.reverse", posting=market.trade().postings.get().pk, reason="Error")
    order = market.trade(date="2026-04-15")
    for account in ("BETA/EVA", "CUST/FONDO"):
        market.must("MEC", "order.amend", order=order.pk, side="buyer", account=account, reason="Cliente")
    skip_to(market, APRIL)
    assert (charged("BETA"), Invoice.objects.count()) == ([("amendment", 2, 40_000)], 1)


def test_a_late_interbank_return_is_charged_in_the_month_in_which_it_settles(market):
    publish(market, "order", 1000)
    terms = {"lender": "GAMA", "borrower": "ALFA", "amount": 10 * M, "rate": 10, "final_date": TOMORROW}
    market.must("MEC", "interbank.submit", reference="IB", **terms)
    market.advance(TOMORROW)
    skip_to(market, APRIL)
    market.fund("ALFA", M)
    assert not Invoice.objects.exists()
    assert "$ 1,000.00" in text_of(market.browser("GAMA.maker").get("/invoices/"))


def test_a_closure_takes_none_of_an_invoice_s_days(market):
    owed = invoice(market)
    market.must("DCV", "calendar.declare_closure", date="2026-04-08", reason="Simulacro", force_majeure=True)
    assert fresh(owed).due_on == date(2026, 4, 13)
