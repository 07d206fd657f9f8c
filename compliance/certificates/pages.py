"""The list of certificates."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from collateral.pledges.models import Pledge
from compliance.certificates.models import Certificate, CertificateKind, CertificateStatus
from dcv.access import Actor
from dcv.fields import AccountCode, Choice, Date, Moment, Number, Status, Text
from dcv.portal.filters import Filters, by_code
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.accounts.lookup import in_sight
from depositors.accounts.models import Account
from settlement.ledger.pages import BOOK_READERS


class CertificateFilters(Filters):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=CertificateKind.choices)
    account = by_code("account__code", _("Account"))
    entity = by_code("entity__code", _("Entity"))


@register
class Certificates(Listing):
    name = "certificates"
    title = _("Certificates")
    singular = _("Certificate")
    icon = "certificate"
    who = BOOK_READERS
    model = Certificate
    filters = CertificateFilters
    search = ("holder", "addressee")
    search_hint = _("Number, holder or addressee")
    empty = _("No certificate has been asked for. One of immobilisation is asked for from its pledge.")
    actions = ("certificate.issue",)
    template = "compliance/certificate.html"
    change_labels = {"sha256": "SHA-256"}
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("kind", Choice(_("Kind"), CertificateKind), wrap=True),
        Column("account", AccountCode(_("Account")), "account.code", note="holder"),
        Column("holder", Text(_("Holder")), page=False),
        Column("date", Date(_("As of")), sort="date"),
        Column("addressee", Text(_("Addressed to")), wrap=True),
        Column("pledge", Number(_("Pledge")), "pledge_id", page=False),
        Column("code", Text(_("Verification code")), "printed_code", page=False),
        Column("sha256", Text(_("SHA-256")), page=False),
        Column("issued_at", Moment(_("Date of issue")), sort="id"),
        Column("status", Status(_("Status"), CertificateStatus)),
    )

    def rows(self) -> QuerySet[Certificate]:
        return Certificate.objects.filter(in_sight(self.actor)).select_related("account")

    def caption(self, row: Certificate) -> str:
        return f"{row.get_kind_display()} · {row.holder}"

    def offers(self, row: Certificate) -> list[Offer]:
        return [Offer("certificate.revoke", {"certificate": row.pk})] * (row.status == CertificateStatus.ISSUED)


def offers(row: Any, actor: Actor) -> list[Offer]:
    """On the pages of accounts and pledges."""
    if isinstance(row, Account) and row.entity_id == actor.entity_id:
        return [Offer("certificate.issue", {"account": row.code})]
    if isinstance(row, Pledge) and row.is_active and row.secured_id == actor.entity_id:
        return [Offer("certificate.issue_for_pledge", {"pledge": row.pk})]
    return []
