"""The views that enter, preview and decide requests. Each makes one call to the door."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext, ngettext
from django.views.decorators.http import require_http_methods, require_POST

from dcv.actions import describe, door, queries
from dcv.actions.base import ACTIONS, Action
from dcv.actions.decisions import CHECKERS
from dcv.actions.models import RequestStatus
from dcv.portal import uploads
from dcv.portal.forms import ActionForm
from dcv.portal.listing import url_of
from dcv.portal.middleware import PortalRequest, forbidden, signed_in
from dcv.refusals import Refusal, invalid

LARGEST_REVIEW = 100


def _action(name: str) -> type[Action]:
    if name not in ACTIONS or not ACTIONS[name].has_form:
        raise Http404
    return ACTIONS[name]


@require_http_methods(["GET", "HEAD", "POST"])
@signed_in
def enter(request: PortalRequest, name: str) -> HttpResponse:
    action, actor = _action(name), request.actor
    if actor not in action.who:
        return forbidden(request)
    form = _sent(request, action) if request.method == "POST" else ActionForm(action, actor, None, request.GET.dict())
    needs_checker = door.needs_checker(action, actor)
    if form.is_valid() and not needs_checker and (warning := form.unheeded()):
        form.add_error(None, warning)
    elif form.is_valid():
        answer = door.submit(actor=actor, action=name, values=form.cleaned_data)
        if answer.refusal is None:
            return _onward(request, action, answer)
        form.refuse(answer.refusal)
    elif form.faults:
        door.turn_away(actor=actor, action=name, values=request.POST.dict(), refusal=invalid(form.faults))
    context = {"action": action, "form": form, "needs_checker": needs_checker, "back": back_of(request)}
    return render(request, "dcv/action.html", context, status=422 if form.is_bound else 200)


def back_of(request: PortalRequest) -> str:
    """The page of ours that the form was opened from, if that asked to be returned to."""
    url = request.GET.get("back", "")
    return url if url.startswith("/") and url_has_allowed_host_and_scheme(url, allowed_hosts=None) else ""


def _sent(request: PortalRequest, action: type[Action]) -> ActionForm:
    typed, refusal = request.POST.copy(), None
    try:
        if "attachment" in action.fields and (number := uploads.upload(request.actor, request.FILES)):
            typed["attachment"] = number
    except Refusal as raised:
        refusal = raised
    form = ActionForm(action, request.actor, typed, {})
    if refusal:
        form.errors.pop("attachment", None)
        form.add_error("attachment", str(next(iter(refusal.fields.values()), refusal)))
    return form


def _onward(request: PortalRequest, action: type[Action], answer: door.Answer) -> HttpResponse:
    if answer.secret:
        return render(request, "dcv/secret.html", {"secret": answer.secret, "action": action})
    if answer.request_id is None or (action.is_order and action.checker_role is None):
        if action.done:
            messages.success(request, action.done)
        return redirect(back_of(request) or url_of(answer.subject, request.actor) or "home")
    if answer.repeated:
        messages.info(request, gettext("This request had already been entered. It was not entered twice."))
    elif answer.status == RequestStatus.PENDING:
        messages.success(request, gettext("Entered. It takes effect when someone else confirms it."))
    return redirect("requests-detail", answer.request_id)


@require_POST
@signed_in
def preview(request: PortalRequest, name: str) -> HttpResponse:
    """How the form is understood so far. It changes nothing."""
    action, actor = _action(name), request.actor
    if actor not in action.who:
        return forbidden(request)
    form = ActionForm(action, actor, request.POST, {})
    notes = form.notes()
    call = action(actor, {key: form.cleaned_data[key] for key in action.fields}) if form.is_valid() else None
    if call:
        call.file_is_chosen = "X-File-Chosen" in request.headers
    fields = [(form[key], notes[key]) for key in action.fields if not form[key].is_hidden]
    return render(request, "dcv/preview.html", {"fields": fields, "description": call and describe.of_call(call)})


@require_http_methods(["GET", "HEAD", "POST"])
@signed_in
def review(request: PortalRequest) -> HttpResponse:
    """Several requests, each in full, to be confirmed or rejected together."""
    if request.actor not in CHECKERS:
        return forbidden(request)
    given = (request.POST if request.method == "POST" else request.GET).getlist("request")
    numbers = list(dict.fromkeys(int(n) for n in given if n.isascii() and n.isdigit() and len(n) < 19))
    if not 0 < len(numbers) <= LARGEST_REVIEW:
        messages.info(request, gettext("Tick from 1 to %(most)s requests first.") % {"most": LARGEST_REVIEW})
        return redirect("inbox")
    decision, reason = request.POST.get("decision"), request.POST.get("reason", "").strip()
    if decision == "confirm" or (decision == "reject" and reason):
        return _decide(request, numbers, decision, {"reason": reason} if decision == "reject" else {})
    chosen = queries.decidable(request.actor).filter(pk__in=numbers).order_by("id")
    described = describe.in_turn(chosen, request.actor)
    context = {
        "requests": described,
        "numbers": [item.pk for item, _ in described],
        "doubtful": [item.pk for item, description in described if description.needs_care],
        "needs_reason": decision == "reject",
    }
    return render(request, "dcv/review.html", context)


def _decide(request: PortalRequest, numbers: list[int], decision: str, extra: dict[str, str]) -> HttpResponse:
    items = [{"request": number, **extra} for number in numbers]
    answers = door.submit_many(actor=request.actor, action=f"request.{decision}", items=items)
    if count := sum(answer.refusal is None for answer in answers):
        if decision == "confirm":
            text = ngettext("%(count)s request was confirmed.", "%(count)s requests were confirmed.", count)
        else:
            text = ngettext("%(count)s request was rejected.", "%(count)s requests were rejected.", count)
        messages.success(request, text % {"count": count})
    for number, answer in zip(numbers, answers, strict=True):
        if answer.refusal:
            text = gettext("Request %(number)s: %(why)s")
            messages.error(request, text % {"number": number, "why": answer.refusal})
    if len(numbers) == 1 and queries.visible(request.actor).filter(pk=numbers[0]).exists():
        return redirect("requests-detail", numbers[0])
    return redirect("inbox")
