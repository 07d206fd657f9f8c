"""The trading screen's views. Its ticket is the form of offer.place, with the book filled in."""

from typing import Any

from django.db.models import Max
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST, require_safe

from dcv import clock, money
from dcv.actions import door
from dcv.actions.base import ACTIONS, sentence_of
from dcv.audit.models import Event
from dcv.portal.forms import ActionForm
from dcv.portal.middleware import PortalRequest, forbidden, signed_in
from dcv.refusals import invalid
from markets.portal import Note
from markets.sen.boards.models import DealKind, Mechanism
from markets.sen.sight import READERS, TRADERS
from markets.sen.trading import book, rules
from markets.sen.trading.models import Offer, OfferStatus, Side
from markets.sen.trading.offers import Place, Withdraw, WithdrawAll
from markets.sen.trading.pages import Depth
from markets.sen.trading.screen import Screen

# An event that commits late may have a lower number than one already seen, so the screen is drawn afresh this often.
REDRAW_SECONDS = 5


def _stamp() -> str:
    """Whatever changes the screen is in the trail."""
    return f"{Event.objects.aggregate(last=Max('id'))['last']}-{int(clock.now().timestamp()) // REDRAW_SECONDS}"


def _ticket(screen: Screen) -> dict[str, Any]:
    given = {"side": Side.BUY.value, "nominal": money.plain(screen.lot.minimum), **screen.given}
    form, board = ActionForm(Place, screen.actor, None, given), screen.board
    shown = ["nominal", *(["price", "yield"] if screen.instrument.kind == DealKind.OUTRIGHT else ["rate"])]
    more = ["type", "until"] * (len(board.offer_types) > 1) + ["account"] * bool(screen.security) + ["whole"]
    more += ["prearranged"] * (board.mechanism == Mechanism.EXPOSURE)
    for key in (*shown, "until", "account"):
        form.fields[key].help_text = ""
    for key in shown[1:]:
        form.fields[key].widget.attrs["data-step"] = "0.01"
    form.fields["nominal"].widget.attrs["data-step"] = money.plain(screen.lot.multiple)
    return {
        "form": form,
        "shown": [form[key] for key in shown],
        "more": [form[key] for key in more],
        "hidden": [field for field in form if field.name not in ("side", *shown, *more)],
    }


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
    return render(request, "markets/screen.html", context | _ticket(found))


def _outcome(offer: Offer) -> Note:
    closed = offer.dealt
    about = {"number": offer.pk, "closed": money.figure(closed), "left": money.figure(offer.left)}
    if offer.status == OfferStatus.FILLED:
        return Note(gettext("Offer %(number)s closed in full: %(closed)s.") % about, "good")
    if offer.exposed_until:
        return Note(gettext("Offer %(number)s entered an exposure.") % about, "waiting")
    if not offer.is_open:
        if not closed:
            return Note(gettext("Offer %(number)s met nothing, and is gone.") % about, "waiting")
        return Note(gettext("Offer %(number)s closed %(closed)s, and the rest is gone.") % about, "waiting")
    if closed:
        return Note(gettext("Offer %(number)s closed %(closed)s, and %(left)s rest in the book.") % about, "good")
    met = rules.queue(offer, book.shown_to(offer.entity_id).filter(**offer.instrument))
    if met and not any(other.exposed_until for other in met):
        text = gettext("Offer %(number)s rests in the book. A credit line or “all or none” rules out those it meets.")
        return Note(text % about, "waiting")
    return Note(gettext("Offer %(number)s rests in the book.") % about)


def _in_words(form: ActionForm) -> str:
    """The ticket may already hold the next offer, so the outcome says which one it is of."""
    return sentence_of(Place.name, Place(form.actor, {key: form.cleaned_data[key] for key in Place.fields}).stored())


def _answer(request: PortalRequest, note: Note, **more: object) -> HttpResponse:
    """Only the outcome is drawn, so that the trader can already be typing the next offer."""
    response = render(request, "markets/outcome.html", {"note": note, "now": clock.now(), **more})
    response["HX-Trigger"] = "traded"
    return response


@require_POST
@signed_in
def send(request: PortalRequest) -> HttpResponse:
    actor = request.actor
    if actor not in TRADERS:
        return forbidden(request)
    form, fresh = ActionForm(Place, actor, request.POST, {}), {"reference": door.new_reference()}
    if not form.is_valid():
        refusal = invalid(form.faults)
        door.turn_away(actor=actor, action=Place.name, values=request.POST.dict(), refusal=refusal)
    elif warning := form.unheeded():
        return _answer(request, Note(warning, "bad"), warned=form.warned, about=_in_words(form), **fresh)
    elif (answer := door.submit(actor=actor, action=Place.name, values=form.cleaned_data)).refusal:
        refusal = answer.refusal
    else:
        note = _outcome(Offer.objects.get(pk=answer.subject.key))
        return _answer(request, note, is_placed=True, about=_in_words(form), **fresh)
    faults = [f"{form[key].label}: {phrase}" for key, phrase in refusal.fields.items() if key in form.fields]
    return _answer(request, Note(" ".join(faults) or refusal, "bad"), at=next(iter(refusal.fields), ""), **fresh)


@require_POST
@signed_in
def withdraw(request: PortalRequest) -> HttpResponse:
    """One offer, or with `all` every one of the trader's."""
    if (actor := request.actor) not in TRADERS:
        return forbidden(request)
    action, values = Withdraw.name, {"offer": request.POST.get("offer")}
    if "all" in request.POST:
        action, values = WithdrawAll.name, {}
    if refusal := door.submit(actor=actor, action=action, values=values).refusal:
        return _answer(request, Note(refusal, "bad"))
    if not values and (kept := book.live().filter(trader=actor.name).exclude(exposed_until=None)):
        text = gettext("These are in an exposure, and still stand: %(offers)s. Any others were withdrawn.")
        return _answer(request, Note(text % {"offers": ", ".join(map(str, kept))}, "bad"))
    return _answer(request, Note(ACTIONS[action].done, "good"), about=values and f"{gettext('No.')} {values['offer']}")
