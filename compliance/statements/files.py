"""A statement as a PDF, and as rows for a spreadsheet."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext
from reportlab.platypus import Flowable

from compliance.integrity import chain
from compliance.integrity.models import Seal
from compliance.statements.statement import Statement
from dcv import clock, money, signing
from dcv.attachments import pdf
from dcv.attachments.letters import long_date
from dcv.phrases import show_date, show_minute
from dcv.refusals import Refusal

LONGEST_PDF = 3000


def _figure(value: Decimal) -> str:
    return money.figure(value, places=2)


def _holdings(statement: Statement) -> tuple[list[str], list[list[Any]]]:
    heads = [
        gettext("Asset"),
        gettext("Sub-balance"),
        gettext("Opening balance"),
        gettext("Credits"),
        gettext("Debits"),
        gettext("Closing balance"),
    ]
    return heads, [
        [line.asset, str(line.balance.get_bucket_display()), line.opening, line.credits, line.debits, line.closing]
        for line in statement.lines
    ]


def _movements(statement: Statement) -> tuple[list[str], Iterator[list[Any]]]:
    heads = [
        gettext("Date"),
        gettext("Posting"),
        gettext("Kind"),
        gettext("Order"),
        gettext("Asset"),
        gettext("Sub-balance"),
        gettext("Movement"),
        gettext("Balance after"),
    ]
    return heads, (
        [
            *(
                entry.posting.business_date,
                entry.posting_id,
                str(entry.posting.get_kind_display()),
                entry.posting.order_id or "",
            ),
            *(
                str(entry.balance.security or "COP"),
                str(entry.balance.get_bucket_display()),
                entry.amount,
                entry.balance_after,
            ),
        ]
        for entry in statement.movements().iterator(chunk_size=2000)
    )


def _facts(statement: Statement) -> list[tuple[str, str]]:
    account = statement.account
    return [
        (gettext("Account"), account.code),
        (gettext("Holder"), f"{account.holder} · {account.get_document_type_display()} {account.document_number}"),
        (gettext("Depositor"), account.entity.name),
    ]


def _unsealed() -> str:
    return gettext("This period has not closed, so it is not sealed and may still change.")


def rows(statement: Statement) -> Iterator[list[Any]]:
    """The holdings, then the movements, then the seal."""
    yield [gettext("Statement"), statement.start, statement.end]
    yield from map(list, _facts(statement))
    for heads, lines in (_holdings(statement), _movements(statement)):
        yield from ([], heads)
        yield from lines
    yield []
    if seal := statement.seal:
        yield from ([gettext("Signed text"), seal.text], [gettext("Signature"), chain.signature_of(seal)])
        yield [gettext("Fingerprint of the key"), seal.key]
    else:
        yield [_unsealed()]


def _seal_panel(seal: Seal) -> Flowable:
    words = gettext(
        "Keep this statement: its seal fixes the depository's books as they stood at that close. Its signature is "
        "checked with the certificate at %(address)s"
    )
    return pdf.panel(
        [
            pdf.paragraph(gettext("Seal of the close of %(date)s") % {"date": long_date(seal.date)}, pdf.STRONG),
            pdf.paragraph(words % {"address": settings.BASE_URL + reverse("signing-certificate")}, pdf.SMALL),
            pdf.paragraph(f"{seal.text}\nsignature: {chain.signature_of(seal)}\nkey: {seal.key}", pdf.CODE),
        ]
    )


def as_pdf(statement: Statement) -> bytes:
    if statement.entries().count() > LONGEST_PDF:
        raise Refusal(
            "too_large",
            "A PDF has at most {most} movements. Shorten the period, or take the CSV.",
            most=Decimal(LONGEST_PDF),
        )
    (heads, held), (columns, moved) = _holdings(statement), _movements(statement)
    held = [[*row[:2], *map(_figure, row[2:])] for row in held]
    lines = [[show_date(row[0]), *row[1:6], *map(_figure, row[6:])] for row in moved]
    flow: list[Flowable] = [
        pdf.paragraph(gettext("Account statement"), pdf.TITLE),
        pdf.paragraph(f"{long_date(statement.start)} – {long_date(statement.end)}", pdf.SUBTITLE),
        pdf.facts([*_facts(statement), (gettext("Prepared"), show_minute(clock.now()))]),
        *pdf.heading(gettext("Holdings")),
        pdf.table(pdf.Table(heads, held, 4)) if held else pdf.paragraph(gettext("The account is empty.")),
        *pdf.heading(gettext("Movements")),
        pdf.table(pdf.Table(columns, lines, 2)) if lines else pdf.paragraph(gettext("Nothing moved in this period.")),
        pdf.paragraph(
            gettext("Securities are in nominal, in each issue's unit, and cash is in pesos. DFV-56, art. 3.8."),
            pdf.SMALL,
        ),
        _seal_panel(statement.seal) if statement.seal else pdf.panel([pdf.paragraph(_unsealed(), pdf.STRONG)]),
    ]
    return signing.sign_pdf(pdf.build(f"{gettext('Account statement')} · {statement.account}", flow))
