"""The views of every list."""

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from dcv import hooks
from dcv.attachments import sight
from dcv.audit import timeline
from dcv.portal import exports
from dcv.portal.listing import LISTINGS, Offer
from dcv.portal.middleware import PortalRequest, forbidden, signed_in
from dcv.portal.selection import Selection
from dcv.refusals import Refusal

SUGGESTIONS = 8


@require_safe
@signed_in
def page(request: PortalRequest, name: str) -> HttpResponseBase:
    if request.actor not in LISTINGS[name].who:
        return forbidden(request)
    listing = LISTINGS[name](request.actor)
    if "enter" in request.GET:
        return redirect(listing.entrance())
    if "suggest" in request.GET and listing.template:
        rows = Selection(listing, request.GET, most=SUGGESTIONS).rows
        return JsonResponse({"options": [{"key": listing.key_of(r), "caption": listing.caption(r)} for r in rows]})
    selection = Selection(listing, request.GET)
    if "export" in request.GET:
        try:
            return exports.export(selection, request.GET["export"])
        except Refusal as refusal:
            messages.error(request, str(refusal))
            query = request.GET.copy()
            del query["export"]
            return redirect(f"{request.path}?{query.urlencode()}")
    context = {"listing": listing, "selection": selection}
    if request.htmx:
        return render(request, "dcv/list_rows.html", context)
    offers = listing.allowed([Offer(action) for action in listing.actions])
    return render(request, "dcv/list.html", {**context, "offers": offers, **listing.preface_context()})


@require_safe
@signed_in
def detail(request: PortalRequest, name: str, key: str) -> HttpResponse:
    if request.actor not in LISTINGS[name].who:
        return forbidden(request)
    listing = LISTINGS[name](request.actor)
    if (row := listing.find(key)) is None:
        raise Http404
    more = [offer for offers in hooks.run("MORE_OFFERS", row, request.actor) for offer in offers]
    context = {"listing": listing, "row": row, "offers": listing.allowed([*listing.offers(row), *more])}
    context["is_case"] = name in settings.CASES
    context["timeline"] = lambda: timeline.of_subjects(listing.history(row), request.actor)
    context["documents"] = lambda: sight.of_case(row.as_subject, request.actor)
    return render(request, listing.template, context | listing.context(row))
