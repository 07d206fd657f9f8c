"""A certificate as a signed PDF."""

from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext
from reportlab.platypus import Flowable

from compliance.certificates.models import Certificate, CertificateKind
from dcv import signing
from dcv.attachments import pdf
from dcv.attachments.letters import long_date, long_moment
from dcv.fields import Amount


def declaration(certificate: Certificate) -> str:
    account = certificate.account
    text = {
        CertificateKind.DEPOSIT: gettext(
            "On %(date)s, %(holder)s (%(document)s) held the following securities by book entry in this depository, in "
            "the account %(account)s, kept by %(depositor)s."
        ),
        CertificateKind.REGISTRATION: gettext(
            "On %(date)s, %(holder)s (%(document)s) had the following rights registered by book entry in the account "
            "%(account)s, kept by %(depositor)s. The securities themselves are deposited at another depository."
        ),
        CertificateKind.IMMOBILISATION: gettext(
            "On %(date)s, the following securities were immobilised under a pledge in favour of %(holder)s "
            "(%(document)s), holder of the account %(account)s, kept by %(depositor)s."
        ),
        CertificateKind.RIGHTS: gettext(
            "On %(date)s, %(holder)s (%(document)s) was the holder of the following securities, in the account "
            "%(account)s, kept by %(depositor)s. This is certified so that its rights in them may be exercised."
        ),
    }[CertificateKind(certificate.kind)]
    return text % {
        "date": long_date(certificate.date),
        "holder": certificate.holder,
        "document": f"{account.get_document_type_display()} {account.document_number}",
        "account": account.code,
        "depositor": certificate.entity.name,
    }


def _terms(certificate: Certificate) -> list[tuple[str, object]]:
    terms: list[tuple[str, object]] = [
        (gettext("Addressed to"), certificate.addressee),
        (gettext("Purpose"), certificate.purpose),
    ]
    if pledge := certificate.pledge:
        lasts = gettext("As long as the pledge, which expires on %(date)s") % {"date": long_date(pledge.until)}
        terms += [
            (gettext("Pledge"), pledge.pk),
            (gettext("Grantor"), f"{pledge.from_account} · {pledge.grantor.name}"),
            (gettext("Validity"), lasts),
        ]
    terms += [
        (gettext("Asked for by"), certificate.entity.name),
        (gettext("Date of issue"), f"Bogotá, {long_moment(certificate.issued_at)}"),
    ]
    return [(label, value) for label, value in terms if value]


def render(certificate: Certificate) -> bytes:
    title, address = str(certificate.get_kind_display()), settings.BASE_URL + reverse("verify")
    heads = [
        gettext("Issue"),
        gettext("Name"),
        gettext("ISIN"),
        gettext("Sub-balance"),
        gettext("Unit"),
        gettext("Nominal"),
    ]
    rows = [
        [
            *(line[key] or "—" for key in ("security", "name", "isin", "bucket", "unit")),
            Amount("").show_stored(line["nominal"]),
        ]
        for line in certificate.holdings
    ]
    basis = gettext("DFV-56, art. 3.9 and 25.") if certificate.pledge else gettext("DFV-56, art. 2 and 3.9.")
    flow: list[Flowable] = [
        pdf.paragraph(title, pdf.TITLE),
        pdf.paragraph(f"{gettext('No.')} {certificate}", pdf.SUBTITLE),
        pdf.paragraph(
            gettext("%(operator)s certifies the following.") % {"operator": pdf.operator().name},
            pdf.STRONG,
        ),
        pdf.paragraph(declaration(certificate)),
        pdf.table(pdf.Table(heads, rows, 1)),
        pdf.facts(_terms(certificate)),
        pdf.paragraph(
            f"{gettext('This document is not negotiable, and does not represent ownership.')} {basis}", pdf.SMALL
        ),
        pdf.panel(
            [
                pdf.paragraph(f"{gettext('Verification code')}: {certificate.printed_code}", pdf.STRONG),
                pdf.paragraph(gettext("Check it at %(address)s, or by the QR code.") % {"address": address}, pdf.SMALL),
                pdf.paragraph(
                    gettext("The PDF is digitally signed by the depository. The fingerprint of its key is:"), pdf.SMALL
                ),
                pdf.paragraph(signing.current().fingerprint, pdf.CODE),
            ],
            qr=f"{address}?code={certificate.printed_code}",
        ),
    ]
    return signing.sign_pdf(pdf.build(f"{title} {certificate}", flow))
