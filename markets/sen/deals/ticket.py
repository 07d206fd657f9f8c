"""A deal's ticket, which is proof of its terms (num. 2 and 9.i). It says what its reader's page of the deal says."""

import io
from typing import Any

from django.http import FileResponse, Http404, HttpResponseBase
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from dcv import clock, money, signing
from dcv.access import Actor
from dcv.attachments import pdf
from dcv.attachments.letters import long_moment
from dcv.audit import trail
from dcv.portal.middleware import PortalRequest, forbidden, signed_in
from dcv.refusals import Refusal
from markets.sen.deals.pages import Deals

TAKEN = trail.declare("deal.ticket_taken", _("Download the ticket of deal {key}"))


def _ticket(actor: Actor, key: str) -> FileResponse | None:
    listing = Deals(actor)
    if (deal := listing.find(key)) is None:
        return None
    title = gettext("Ticket of deal %(number)s") % {"number": deal.pk}
    values = ((column, column.value(listing, deal)) for column in listing.columns if column.key != "number")
    facts = [(column.kind.label, column.kind.show(value)) for column, value in values if value]
    words = [pdf.paragraph(f"{money.in_words(deal.amount).capitalize()}.", pdf.STRONG)] if deal.amount else []
    proof = gettext(
        "It is sufficient proof of the deal and its terms (DFV-135 num. 9.i). Its status is as of %(when)s."
    )
    flow = [
        pdf.paragraph(title, pdf.TITLE),
        pdf.paragraph(f"SEN · {deal.board.get_code_display()}", pdf.SUBTITLE),
        pdf.facts(facts),
        *words,
        pdf.paragraph(proof % {"when": long_moment(clock.now())}, pdf.SMALL),
    ]
    trail.record([trail.event(TAKEN, actor=actor, subject=deal.as_subject)])
    content = signing.sign_pdf(pdf.build(title, flow))
    return FileResponse(io.BytesIO(content), as_attachment=True, filename=f"sen-{deal.pk}.pdf")


@require_safe
@signed_in
def download(request: PortalRequest, key: str) -> HttpResponseBase:
    if request.actor not in Deals.who:
        return forbidden(request)
    if (response := _ticket(request.actor, key)) is None:
        raise Http404
    return response


def for_api(request: Any, key: str) -> Any:
    if request.auth not in Deals.who:
        raise trail.deny(request.auth, request.path)
    if (response := _ticket(request.auth, key)) is None:
        raise Refusal("not_found", "There is no such route or object.")
    return response
