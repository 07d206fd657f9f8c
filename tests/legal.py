"""Short ways to set up pledges, measures, cases and files."""

import base64
import io

from pypdf import PdfReader

from collateral.insolvency.models import Insolvency
from collateral.measures.models import Measure
from collateral.pledges.models import Pledge
from dcv.attachments.models import Filing
from dcv.simulator.stage import made_up_number
from depositors.sanctions.models import Breach, Sanction
from tests.market import FRIDAY, TODAY, M, references

PDF = b"%PDF-1.4\n% A made-up order\n%%EOF\n"
ANA = {"document_type": "cc", "document_number": made_up_number("client ANA")}
PLEDGE = {"from": "ALFA", "to": "GAMA", "security": "T30", "nominal": 100 * M, "until": FRIDAY}
EMBARGO = {"kind": "embargo", "account": "ALFA", "amount": 100 * M, "authority": "Juzgado ficticio", "case": "C-1"}
TAKEOVER = {"kind": "takeover", "entity": "ALFA", "authority": "SFC", "case": "R-1", "served": True}
BREACH = {"entity": "ALFA", "obligation": "9.11", "date": TODAY, "facts": "Mezcló valores.\nDos veces."}
READMISSION = {"entity": "ALFA", "grounds": "Superado", "representative": "Representante ficticio"}
READMISSION |= {"certificate_date": TODAY, "authorisation": "R-2", "contract": "C-2"}
READMISSION |= {"on_sebra": True, "technically_ready": True}


def made(model, market, by, action, terms):
    return model.objects.get(pk=market.must(by, action, **terms).subject.key)


def pledge(market, **terms):
    terms = PLEDGE | terms
    return made(Pledge, market, terms["from"].partition("/")[0], "pledge.create", terms)


def embargo(market, **terms):
    """On ALFA's own account, unless the terms name a person or a nominal."""
    usual = EMBARGO | {"case": next(references)}
    usual |= {"account": None} if "document_number" in terms else {}
    usual |= {"amount": None} if "nominal" in terms else {}
    return made(Measure, market, "DCV", "measure.register", usual | terms)


def insolvency(market, **terms):
    return made(Insolvency, market, "DCV", "insolvency.register", TAKEOVER | terms)


def sanction(market, action="depositor.disable", **terms):
    return made(Sanction, market, "DCV", action, {"entity": "ALFA", "authority": "SFC"} | terms)


def breach(market, *steps, **terms):
    """`steps` are any of "asked" and "answered"."""
    case = made(Breach, market, "DCV", "breach.open", BREACH | terms)
    if steps:
        market.must("DCV", "breach.request_explanation", breach=case.pk)
    if "answered" in steps:
        market.must(case.entity.code, "breach.answer", breach=case.pk, explanation="Fue un error")
    return fresh(case)


def manual_repo(market):
    """ALFA's repo with GAMA, due today, whose securities an embargo on GAMA has taken."""
    repo = market.two_legs(final_date=TODAY)
    embargo(market, account="GAMA", amount=M)
    return fresh(repo)


def paying_embargo(market):
    market.issue("C31", pays="2026-03-03", holders={"GAMA": 100 * M})
    market.fund("MHCP", 10 * M)
    measure = embargo(market, account="GAMA", amount=50 * M)
    market.advance(TODAY.replace(day=3))
    return fresh(measure)


def upload(market, by="DCV.maker", content=PDF, name="oficio.pdf"):
    return int(market.must(by, "attachment.upload", name=name, content=base64.b64encode(content).decode()).subject.key)


def fresh(row):
    return type(row).objects.get(pk=row.pk)


def letters(case):
    """The text of each letter that the depository wrote in a case, on one line."""
    filed = Filing.objects.filter(subject_resource=case.resource, subject_key=case.pk, attachment__entity=None)
    readers = [PdfReader(io.BytesIO(filing.attachment.content)) for filing in filed.order_by("id")]
    return [" ".join(" ".join(page.extract_text() for page in reader.pages).split()) for reader in readers]
