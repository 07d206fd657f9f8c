"""The lists of seals and of verifications, and the certificate with which anyone checks a seal."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from compliance.integrity import chain
from compliance.integrity.models import Seal, Verdict, Verification
from dcv import signing
from dcv.access import AUDITORS, OVERSEERS, Actor, Kind, readers
from dcv.fields import Count, Date, Moment, Number, Status, Text
from dcv.portal.filters import Filters, on_date
from dcv.portal.home import Board
from dcv.portal.listing import Column, Listing, Offer, register


class SealFilters(Filters):
    start = on_date("date", "gte", _("From"))
    end = on_date("date", "lte", _("Until"))


@register
class Seals(Listing):
    name = "seals"
    title = _("Seals")
    singular = _("Seal")
    icon = "rosette-discount-check"
    who = readers(*Kind)
    model = Seal
    filters = SealFilters
    order = ("-date",)
    empty = _("No day has closed yet. Each close is sealed with the depository's signature.")
    template = "compliance/seal.html"
    columns = (
        Column("date", Date(_("Business date")), sort="date"),
        Column("sealed_at", Moment(_("Sealed at"))),
        Column("digest", Text(_("SHA-256")), chain.digest_of, wrap=True),
        Column("text", Text(_("Signed text")), page=False),
        Column("signature", Text(_("Signature")), chain.signature_of, page=False),
        Column("key", Text(_("Fingerprint of the key")), page=False),
    )

    def rows(self) -> QuerySet[Seal]:
        return Seal.objects.all()

    def context(self, row: Seal) -> dict[str, Any]:
        return {"signature": chain.signature_of(row), "digest": chain.digest_of(row)}


@register
class Verifications(Listing):
    name = "verifications"
    title = _("Verifications")
    singular = _("Verification")
    icon = "shield-check"
    who = readers(*OVERSEERS)
    model = Verification
    live = True
    empty = _("The books have not been verified yet. They are after each close.")
    actions = ("books.verify",)
    template = "compliance/verification.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("asked_at", Moment(_("When"))),
        Column("asked_by", Text(_("Asked for by")), lambda row: row.asked_by or str(_("The close"))),
        Column("ended_at", Moment(_("Ended at")), page=False),
        Column("sealed_through", Date(_("Sealed through"))),
        Column("postings", Count(_("Postings"))),
        Column("events", Count(_("Events"))),
        Column("fault", Text(_("First fault")), lambda row: "".join(map(str, row.sentences[:1])), wrap=True),
        Column("status", Status(_("Status"), Verdict)),
    )

    def rows(self) -> QuerySet[Verification]:
        return Verification.objects.all()

    def context(self, row: Verification) -> dict[str, Any]:
        return {"is_live": row.status == Verdict.WAITING}

    def offers(self, row: Verification) -> list[Offer]:
        return [] if row.status == Verdict.WAITING else [Offer("books.verify")]


def _latest(actor: Actor) -> dict[str, Any]:
    last = Verification.objects.exclude(status=Verdict.WAITING).order_by("id").last()
    return {"last": last, "is_waiting": Verification.objects.filter(status=Verdict.WAITING).exists()}


LATEST = Board(AUDITORS | readers(Kind.OPERATOR), "compliance/integrity_board.html", _latest)


@require_safe
def certificate(request: HttpRequest) -> HttpResponse:
    disposition = {"Content-Disposition": 'attachment; filename="dcv.pem"'}
    return HttpResponse(signing.current().pem, content_type="application/x-pem-file", headers=disposition)
