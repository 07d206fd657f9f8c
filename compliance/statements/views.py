"""A statement on screen, as a file, and in the API."""

import io
from decimal import Decimal
from typing import Any

from django.http import FileResponse, HttpResponseBase, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from compliance.integrity import chain
from compliance.statements import files
from compliance.statements.statement import Statement
from dcv.api.routes import add_question
from dcv.audit import trail
from dcv.portal import exports
from dcv.portal.forms import ActionForm
from dcv.portal.middleware import PortalRequest, forbidden, signed_in
from dcv.refusals import Refusal

SHOWN = 100
TAKEN = trail.declare("list.statement", _("Download the statement of {account}, from {start} to {end}"))


def _file(found: Statement, form: str) -> HttpResponseBase:
    name = f"dcv-{found.account.code.replace('/', '-')}-{found.start:%Y%m%d}-{found.end:%Y%m%d}"
    response: HttpResponseBase
    if form == "pdf":
        response = FileResponse(io.BytesIO(files.as_pdf(found)), as_attachment=True, filename=f"{name}.pdf")
    elif form == "xlsx" and found.entries().count() > exports.LARGEST_WORKBOOK:
        raise exports.too_many_for_excel()
    else:
        response = exports.respond(name, form, lambda: files.rows(found))
    about = {"account": found.account.code, "start": str(found.start), "end": str(found.end)}
    trail.record([trail.event(TAKEN, actor=found.actor, subject=found.account.as_subject, data=about)])
    return response


@require_safe
@signed_in
def statement(request: PortalRequest) -> HttpResponseBase:
    if request.actor not in Statement.who:
        return forbidden(request)
    is_asked = "account" in request.GET
    asked = request.GET.dict() if is_asked else None
    form = ActionForm(Statement, request.actor, asked, {})
    del form.fields["reference"]
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            (found := Statement(request.actor, form.cleaned_data)).check()
            form.data = {"account": found.code, "start": str(found.start), "end": str(found.end)}
            movements = list(found.movements()[: SHOWN + 1])
            context |= {"statement": found, "movements": movements[:SHOWN], "has_more": len(movements) > SHOWN}
            context["signature"] = found.seal and chain.signature_of(found.seal)
            if "export" in request.GET:
                return _file(found, request.GET["export"])
        except Refusal as refusal:
            form.refuse(refusal)
    return render(request, "compliance/statement.html", context)


def _exact(value: Decimal) -> str:
    return f"{value:.2f}"


def _as_json(found: Statement) -> JsonResponse:
    """Its movements are the list of movements, with the same account and dates."""
    found.check()
    holdings = [
        {"asset": line.asset, "sub_balance": line.balance.bucket}
        | {key: _exact(getattr(line, key)) for key in ("opening", "credits", "debits", "closing")}
        for line in found.lines
    ]
    seal = found.seal and {"text": found.seal.text, "signature": chain.signature_of(found.seal), "key": found.seal.key}
    return JsonResponse(
        {"account": found.account.code, "start": found.start, "end": found.end, "holdings": holdings, "seal": seal}
    )


add_question(Statement, _as_json)
