"""The trading screen's views. Its ticket is the form of offer.place, with the book filled in."""

from collections.abc import Mapping
from typing import Any

from django.db.models import Max
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST, require_safe

from dcv import clock, money
from dcv.actions import describe, door
from dcv.actions.base import ACTIONS, sentence_of
from dcv.audit.models import Event
from dcv.portal.forms import ActionForm
from dcv.portal.middleware import PortalRequest, forbidden, signed_in
from dcv.refusals import invalid
from markets.portal import Note
from markets.sen.boards.models import DealKind, Mechanism, OfferType
from markets.sen.sight import READERS, TRADERS
from markets.sen.trading.models import Offer, OfferStatus, Side
from markets.sen.trading.offers import Place
from markets.sen.trading.pages import Depth
from markets.sen.trading.screen import Screen

# An event that commits late may have a lower number than one already seen, so the screen is drawn afresh this often.
REDRAW_SECONDS = 5
KEPT = ("side", "nominal", "account")


def _stamp() -> str:
    """Whatever changes the screen is in the trail."""
    return f"{Event.objects.aggregate(last=Max('id'))['last']}-{int(clock.now().timestamp()) // REDRAW_SECONDS}"


def _ticket(screen: Screen, form: ActionForm) -> dict[str, Any]:
    is_outright, board = screen.instrument.kind == DealKind.OUTRIGHT, screen.board
    shown = ["nominal", *(["price", "yield"] if is_outright else ["rate"])]
    more = ["type", "until"] * (len(board.offer_types) > 1) + ["account"] * bool(screen.security) + ["whole"]
    more += ["prearranged"] * (board.mechanism == Mechanism.EXPOSURE)
    for key in (*shown, "until", "account"):
        form.fields[key].help_text = ""
    for key in shown[1:]:
        form.fields[key].widget.attrs["data-step"] = "0.01"
    form.fields["nominal"].widget.attrs["data-step"] = money.plain(screen.lot.multiple)
    hidden = [field for field in form if field.name not in ("side", *shown, *more)]
    return {
        "screen": screen,
        "form": form,
        "shown": [form[key] for key in shown],
        "more": [form[key] for key in more],
        "hidden": hidden,
        "faults": [*form.non_field_errors(), *(fault for field in (*hidden, form["side"]) for fault in field.errors)],
        "is_unusual": any(
            form[key].errors or form[key].value() not in (None, "", False, OfferType.GTC) for key in more
        ),
    }


def _blank(screen: Screen, kept: Mapping[str, str]) -> ActionForm:
    given = {"side": Side.BUY.value, "nominal": money.plain(screen.lot.minimum), **kept, **screen.given}
    return ActionForm(Place, screen.actor, None, given)


@require_safe
@signed_in
def screen(request: PortalRequest) -> HttpResponse:
    if request.actor not in READERS:
        return forbidden(request)
    stamp = _stamp()
    if request.htmx and request.headers.get("X-Stamp") == stamp:
        return HttpResponse(status=204)
    found = Screen(request.actor, request.GET.dict())
    context = {"screen": found, "stamp": stamp, "listing": Depth(request.actor)}
    if not found.boards:
        return render(request, "markets/no_trading.html", context)
    if request.htmx:
        return render(request, "markets/screen_live.html", context)
    return render(request, "markets/screen.html", context | _ticket(found, _blank(found, {})))


def _outcome(offer: Offer) -> Note:
    closed = offer.nominal - offer.left
    about = {"number": offer.pk, "closed": money.figure(closed), "left": money.figure(offer.left)}
    if offer.status == OfferStatus.FILLED:
        return Note(gettext("Offer %(number)s closed in full: %(closed)s.") % about, "good")
    if offer.exposed_until:
        return Note(gettext("Offer %(number)s is in an exposure.") % about, "waiting")
    if not offer.is_open:
        return Note(gettext("Offer %(number)s closed %(closed)s, and the rest is gone.") % about, "waiting")
    if closed:
        return Note(gettext("Offer %(number)s closed %(closed)s, and %(left)s rest in the book.") % about, "good")
    return Note(gettext("Offer %(number)s rests in the book.") % about)


@require_POST
@signed_in
def send(request: PortalRequest) -> HttpResponse:
    """An offer that draws a warning is sent only when the same one is entered again."""
    actor, screen = request.actor, Screen(request.actor, request.POST.dict())
    if actor not in TRADERS or not screen.boards:
        return forbidden(request)
    form, context = ActionForm(Place, actor, request.POST, {}), dict[str, Any]()
    if not form.is_valid():
        door.turn_away(actor=actor, action=Place.name, values=request.POST.dict(), refusal=invalid(form.faults))
    else:
        call = Place(actor, {key: form.cleaned_data[key] for key in Place.fields})
        sentence, warnings = sentence_of(Place.name, call.stored()), describe.of_call(call).warnings
        if warnings and request.POST.get("warned") != sentence:
            again = gettext("Nothing was sent. Send it again if you mean it.")
            context = {"warned": sentence, "note": Note(" ".join([*warnings, again]), "bad")}
        elif refusal := (answer := door.submit(actor=actor, action=Place.name, values=form.cleaned_data)).refusal:
            form.refuse(refusal)
        else:
            context = {"note": _outcome(Offer.objects.get(pk=answer.subject.key))}
            form = _blank(screen, {key: str(form.cleaned_data[key] or "") for key in KEPT})
    response = render(request, "markets/ticket.html", _ticket(screen, form) | context)
    response["HX-Trigger"] = "traded"
    return response


@require_POST
@signed_in
def withdraw(request: PortalRequest) -> HttpResponse:
    """One offer, or without one all of the trader's."""
    if request.actor not in TRADERS:
        return forbidden(request)
    values = {"offer": request.POST["offer"]} if "offer" in request.POST else {}
    action = "offer.withdraw" if values else "offer.withdraw_all"
    refusal = door.submit(actor=request.actor, action=action, values=values).refusal
    note = Note(refusal, "bad") if refusal else Note(ACTIONS[action].done, "good")
    response = render(request, "markets/outcome.html", {"note": note})
    response["HX-Trigger"] = "traded"
    return response
