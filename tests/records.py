"""Steps for the tests of reviews, certificates, fees, complaints and personal data."""

import io
from datetime import date

from pypdf import PdfReader

from compliance.certificates.models import Certificate
from compliance.complaints.models import Complaint
from compliance.fees.models import Invoice
from compliance.privacy.models import DataRequest
from compliance.reviews.models import Review
from dcv import clock, hooks, subjects
from dcv.attachments.models import Filing
from dcv.simulator.stage import person
from depositors.accounts.models import Account
from settlement.day.models import Day
from tests.emergency import made
from tests.market import TODAY, TOMORROW, M

APRIL = date(2026, 4, 1)
REVIEW = {"subject": "Accesos", "start": TODAY, "end": TODAY}
TARIFF = {"service": "custody", "since": TOMORROW, "percent": "0.0365", "circular": "C-1"}
COMPLAINT = {"complainant": "Cliente ficticio", "text": "No lo ordené"}


def review(market, **terms):
    return made(Review, market, "ALFA.auditor", "review.open", REVIEW | terms)


def concluded(market):
    """By ALFA.auditor2, so that ALFA.auditor may sign it off."""
    market.must("ALFA", "user.invite", role="auditor", **person("ALFA", "auditor2"))
    market.must("ALFA.auditor2", "review.conclude", review=(found := review(market)).pk, conclusion="Sin novedad")
    return found


def certificate(market, **terms):
    return made(Certificate, market, "ALFA", "certificate.issue", {"account": "ALFA/ANA"} | terms)


def skip_to(market, day):
    """Without the days between, which would take long to open and close."""
    market.close()
    Day.objects.create(date=hooks.provide("day").calendar.before(day), status="closed")
    clock.stop_at(clock.at(day, clock.now().time()))
    market.must("DCV", "day.open", date=day)


def invoice(market, code="BETA"):
    market.must("DCV", "tariff.publish", **TARIFF)
    skip_to(market, APRIL)
    return Invoice.objects.get(entity__code=code)


def leaving(market):
    """FIDU has held 100,000,000 for one day that is charged, and holds nothing now."""
    market.must("DCV", "tariff.publish", **TARIFF)
    market.hold("FIDU", "T30", 100 * M)
    market.advance(date(2026, 3, 4))
    market.trade(seller="FIDU", buyer="GAMA")


def complaint(market, order=None, **terms):
    return made(
        Complaint, market, "ALFA", "complaint.file", {"order": (order or market.trade()).pk} | COMPLAINT | terms
    )


def asking(account="ALFA/ANA", **terms):
    client = Account.objects.get(code=account)
    who = {"person": client.holder, "document_type": client.document_type, "document_number": client.document_number}
    return {"right": "access", "received_on": TODAY, "identified": True, **who, **terms}


def data_request(market, **terms):
    return made(DataRequest, market, "DCV", "privacy.register", asking(**terms))


def paper_of(case):
    return bytes(Filing.objects.filter(**subjects.columns(case.as_subject)).latest("id").attachment.content)


def words_of(content):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())
