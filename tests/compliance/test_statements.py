"""Statements and certificates (DFV-56 art. 3.8, 3.9 and 25)."""

import csv
import hashlib
import io
from datetime import date
from decimal import Decimal

import pytest
from asn1crypto import pem, x509
from django.db import IntegrityError, transaction
from django.test import Client
from openpyxl import load_workbook
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko_certvalidator import ValidationContext

from compliance.certificates.models import Certificate
from compliance.statements import files
from dcv import signing
from settlement.ledger.models import SOURCES, Balance
from tests import legal, records
from tests.market import FRIDAY, TODAY, TOMORROW, M, body_of, text_of
from tests.records import certificate, paper_of, words_of

WEDNESDAY = date(2026, 3, 4)


def signature_holds(content):
    ours = x509.Certificate.load(pem.unarmor(signing.current().pem)[2])
    [signature] = PdfFileReader(io.BytesIO(content)).embedded_signatures
    return validate_pdf_signature(signature, ValidationContext(trust_roots=[ours])).bottom_line


def test_a_statement_of_a_past_date_equals_the_balances_that_were_recorded_on_it(market):
    def recorded():
        held = Balance.objects.exclude(bucket__in=SOURCES).exclude(amount=0).exclude(entity__code="DCV")
        return {(str(b.account or b.entity), str(b.security or "COP"), b.bucket): b.amount for b in held}

    def stated(day):
        accounts = ("ALFA", "ALFA/ANA", "ALFA/LUIS", "BETA", "GAMA", "MHCP")
        answers = [auditor.get("/api/v1/statement", {"account": a, "start": day, "end": day}).json() for a in accounts]
        lines = [(answer["account"], line) for answer in answers for line in answer["holdings"]]
        return {(a, x["asset"], x["sub_balance"]): Decimal(x["closing"]) for a, x in lines if Decimal(x["closing"])}

    market.issue("C31", pays=WEDNESDAY, holders={"ALFA/LUIS": 30 * M})
    market.fund("MHCP", 10 * M)
    business = {
        TODAY: lambda: (market.trade(), market.two_legs(final_date=WEDNESDAY)),
        TOMORROW: lambda: (legal.pledge(market), market.transfer("ALFA")),
        WEDNESDAY: lambda: market.must(
            "DCV", "posting.reverse", posting=market.fund("BETA", M).subject.key, reason="X"
        ),
    }
    books = {}
    for day, work in business.items():
        if day != TODAY:
            market.advance(day)
        work()
        market.close()
        books[day] = recorded()
        # After the close, so it belongs to the next day.
        market.fund("GAMA", 7)
    market.advance(FRIDAY)
    auditor = market.browser("SFC.auditor")
    assert books[TODAY] != books[TOMORROW] != books[WEDNESDAY]
    assert {day: stated(day) for day in books} == books


def test_a_statement_is_the_same_on_screen_and_in_each_file_and_carries_the_seal(market):
    market.trade(amount="99000000.55")
    market.advance(TOMORROW)
    market.trade()
    reader, query = market.browser("ALFA.auditor"), {"account": "ALFA", "start": TODAY, "end": TODAY}
    page, paper, book, rows = (
        body_of(reader.get("/statement/", query | form))
        for form in ({}, {"export": "pdf"}, {"export": "xlsx"}, {"export": "csv"})
    )
    for text in (page.decode(), words_of(paper)):
        assert ("900,000,000.00" in text, "99,000,000.55" in text, "800,000,000" in text) == (True, True, False)
        assert "date: 2026-03-02" in text
    assert signature_holds(paper)
    cells = [row[:6] for row in load_workbook(io.BytesIO(book)).active.iter_rows(values_only=True)]
    assert ("T30", "Available", 0, 1000 * M, 100 * M, 900 * M) in cells
    assert ["COP", "Available", "0", "99000000.55", "0", "99000000.55"] in csv.reader(io.StringIO(rows.decode()))
    assert "is not sealed" in text_of(reader.get("/statement/", {"account": "ALFA"}))


def test_a_statement_is_refused_for_another_s_account_a_bad_period_or_too_long_a_pdf(market, monkeypatch):
    monkeypatch.setattr(files, "LONGEST_PDF", 0)
    market.must("ALFA", "user.set_scope", user="ALFA.trader", all_accounts=False)
    for user, query, fault in (
        ("BETA.auditor", {}, "You can see no such account."),
        ("ALFA.trader", {}, "You can see no such account."),
        ("ALFA.maker", {"end": FRIDAY}, "The books go as far as"),
        ("ALFA.maker", {"start": FRIDAY}, "The last date cannot be before the first."),
        ("ALFA.maker", {"export": "doc"}, "There is no such format."),
        ("ALFA.maker", {"export": "pdf"}, "A PDF has at most 0 movements."),
    ):
        assert fault in text_of(market.browser(user).get("/statement/", {"account": "ALFA/ANA"} | query))


def test_a_certificate_is_numbered_and_signed_and_a_changed_copy_is_not(market):
    first, second = certificate(market, addressee="<b>Embajada</b> & Cía"), certificate(market, language="en")
    paper = paper_of(first)
    assert (str(first), str(second), first.sha256) == ("000001", "000002", hashlib.sha256(paper).hexdigest())
    for words in ("Constancia de depósito", "50.000.000", first.printed_code, "<b>Embajada</b> & Cía"):
        assert words in words_of(paper)
    assert signature_holds(paper)
    assert not signature_holds(paper.replace(b"ReportLab", b"ReportLax", 1))
    with pytest.raises(IntegrityError), transaction.atomic():
        Certificate.objects.update(holder="Otra")


def test_the_public_page_shows_no_more_than_the_paper_and_says_when_it_is_revoked(market):
    market.hold("ALFA/ANA", "T34", 7 * M)
    found = certificate(market, security="T30")
    market.hold("ALFA/ANA", "T30", 3 * M)

    def page(code=found.printed_code):
        return text_of(Client(headers={"Accept-Language": "en"}).get("/verify/", {"code": code}))

    assert "and it stands" in page(f" {found.code.lower()} ")
    assert ["50,000,000" in page(), "53,000,000" in page(), "T34" in page()] == [True, False, False]
    for wrong in (found.code[:-1], "000001", "a\x00"):
        assert "has issued no certificate" in page(wrong)
    market.must("ALFA", "certificate.revoke", certificate=found.pk, reason="REF-INTERNA")
    assert ("no longer in force" in page(), "REF-INTERNA" in page()) == (True, False)


def test_a_certificate_of_a_past_day_has_that_day_s_holdings(market):
    market.advance(TOMORROW)
    market.transfer("ALFA")
    assert [Decimal(certificate(market, **when).lines[0]["nominal"]) for when in ({"date": TODAY}, {})] == [
        50 * M,
        51 * M,
    ]
    assert market.refusal("ALFA", "certificate.issue", account="ALFA/ANA", date=TOMORROW) == "invalid"


def test_each_kind_of_certificate_has_its_own_conditions(market):
    def refused(**terms):
        return market.do("ALFA", "certificate.issue", {"account": "ALFA/ANA"} | terms).refusal

    rights = {"kind": "rights", "security": "T30", "addressee": "La Nación", "purpose": "Cobro"}
    assert refused(kind="registration").code == refused(account="ALFA/LUIS").code == "invalid"
    assert list(refused(**rights | {"purpose": ""}).fields) == ["purpose"]
    assert "art. 3.9" in str(refused(**rights | {"addressee": "BANCO DE LA REPÚBLICA"}))
    assert "derechos patrimoniales" in words_of(paper_of(certificate(market, **rights)))
    market.must("DCV", "depository.register", code="LEJOS", name="Depósito ficticio", contract="C", is_foreign=True)
    market.issue("EXT", pays=FRIDAY, foreign_depository="LEJOS")
    arrival = {"depository": "LEJOS", "security": "EXT", "nominal": M, "advice": "C-1"}
    market.must("DCV", "depository.receive", account="ALFA/ANA", **arrival)
    kinds = {
        kind: [x["security"] for x in certificate(market, kind=kind).lines] for kind in ("deposit", "registration")
    }
    assert kinds == {"deposit": ["T30"], "registration": ["EXT"]}


def test_only_the_secured_party_certifies_an_immobilisation_which_lasts_as_long_as_its_pledge(market):
    pledge = legal.pledge(market)
    assert market.refusal("ALFA", "certificate.issue_for_pledge", pledge=pledge.pk) == "forbidden"
    found = records.made(Certificate, market, "GAMA", "certificate.issue_for_pledge", {"pledge": pledge.pk})
    assert (found.is_in_force, "Certificado de inmovilización" in words_of(paper_of(found))) == (True, True)
    market.must("GAMA", "pledge.release", pledge=pledge.pk)
    assert not found.is_in_force


def test_nothing_is_certified_of_a_day_that_has_not_come(market):
    market.close()
    market.hold("ALFA/ANA", "T30", M)
    market.must("DCV", "calendar.declare_closure", date=TOMORROW, reason="Duelo", force_majeure=True)
    assert market.refusal("ALFA", "certificate.issue", account="ALFA/ANA", date=TOMORROW) == "invalid"
    assert (certificate(market).date, Decimal(certificate(market).lines[0]["nominal"])) == (TODAY, 50 * M)
