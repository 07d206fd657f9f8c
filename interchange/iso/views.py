"""Sending a message over HTTP or from the portal, and reading the outbox."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils import translation
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods, require_safe

from dcv.access import Kind, readers
from dcv.actions.base import Action
from dcv.actions.models import RequestStatus
from dcv.api import routes, wire
from dcv.audit import trail
from dcv.fields import Number
from dcv.portal.middleware import PortalRequest, declared_length, forbidden, signed_in
from dcv.refusals import Refusal
from interchange.iso import inbox, outbox, xml
from interchange.iso.models import Message
from interchange.iso.pages import Messages

XML, LARGEST_PAGE = "application/xml", 1000


@require_http_methods(["GET", "HEAD", "POST"])
@signed_in
def upload(request: PortalRequest) -> HttpResponse:
    if request.actor not in inbox.SENDERS:
        return forbidden(request)
    faults: list[object] = []
    if (file := request.FILES.get("file")) is not None:
        exchange = inbox.receive(request.actor, file.read(xml.LARGEST + 1))
        if exchange.came.requests:
            if exchange.refusal:
                messages.error(request, str(exchange.came))
            if any(answer.repeated for answer in exchange.answers):
                messages.info(request, gettext("This request had already been entered. It was not entered twice."))
            elif exchange.answers[0].status == RequestStatus.PENDING:
                messages.success(request, gettext("Entered. It takes effect when someone else confirms it."))
            if len(exchange.answers) > 1:
                return redirect("messages-detail", exchange.came.pk)
            return redirect("requests-detail", exchange.came.requests[0])
        faults = [*exchange.refusal.fields.values()] or [exchange.refusal] if exchange.refusal else []
    elif request.method == "POST":
        faults = [gettext("Choose a file.")]
    context = {"faults": faults, "largest": xml.LARGEST, "too_large": xml.too_large()}
    return render(request, "interchange/send_message.html", context, status=422 if faults else 200)


@require_safe
@signed_in
def download(request: PortalRequest, key: str) -> HttpResponse:
    if request.actor not in Messages.who:
        return forbidden(request)
    if (message := Messages(request.actor).find(key)) is None:
        raise Http404
    disposition = {"Content-Disposition": f'attachment; filename="{outbox.file_name(message)}"'}
    return HttpResponse(outbox.whole(message), content_type="application/octet-stream", headers=disposition)


def _post(request: Any) -> HttpResponse:
    """The reply is also in the outbox. A business rejection is a reply like any other, with HTTP 200."""
    if request.auth not in inbox.SENDERS:
        raise trail.deny(request.auth, request.path)
    is_too_large = declared_length(request) > xml.LARGEST
    exchange = inbox.receive(request.auth, bytes(xml.LARGEST + 1) if is_too_large else request.read(xml.LARGEST + 1))
    refusal = exchange.refusal
    is_business = refusal is None or (exchange.is_read and refusal.code != "busy")
    status = 200 if is_business or refusal is None else wire.HTTP_STATUS[refusal.code]
    return HttpResponse(outbox.whole(exchange.reply), content_type=f"{XML}; charset=utf-8", status=status)


class Outbox(Action):
    name = "outbox"
    title = _("Read the ISO 20022 outbox")
    who = readers(*Kind)
    after = Number(_("After"), help=_("The cursor of your last reading. 0 starts from the first message.")).otherwise(0)
    limit = Number(_("Rows a page")).otherwise(100)


def _read(asked: Outbox) -> JsonResponse:
    if asked.actor.visible is not None:
        raise Refusal("forbidden", "This needs access to all of your entity's accounts.")
    if not 1 <= asked.limit <= LARGEST_PAGE:
        raise Refusal("invalid", "This must be at most {most}.", at="limit", most=LARGEST_PAGE)
    own = Message.objects.filter(entity=asked.actor.entity_id).select_related("entity")
    if asked.after and not own.filter(sequence=asked.after).exists():
        raise Refusal("invalid", "Your outbox has not come that far.", at="after")
    found = list(own.filter(sequence__gt=asked.after).order_by("sequence")[: asked.limit + 1])
    items = [
        {"sequence": each.sequence, "type": each.type, "order": each.order_id, "xml": outbox.whole(each).decode()}
        for each in found[: asked.limit]
    ]
    return JsonResponse({"items": items, "cursor": asked.after + len(items), "has_more": len(found) > asked.limit})


routes.add_question(Outbox, _read)
_BODY = {"content": {XML: {"schema": {"type": "string"}}}}
with translation.override("en"):
    routes.add_route(
        "POST",
        "/iso20022",
        "iso20022.send",
        _post,
        "Send an ISO 20022 message",
        "sese.023, sese.033, sese.020, sese.030 or camt.054, with or without a header and an envelope.",
        {
            "requestBody": {**_BODY, "required": True},
            "responses": {
                200: {"description": "Its status, which may be a rejection", **_BODY},
                400: {"description": "admi.007: it cannot be read", **_BODY},
                413: {"description": "admi.007: it is too large or too deep", **_BODY},
            },
        },
    )
