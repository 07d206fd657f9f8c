"""Converting between yield, clean price and dirty price, in the portal and in the API. It changes nothing."""

from typing import Any

from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from dcv import money
from dcv.access import Kind, readers
from dcv.api.routes import add_question
from dcv.portal.forms import ActionForm
from dcv.portal.middleware import PortalRequest, forbidden, signed_in
from dcv.refusals import Refusal
from settlement.prices.actions import Quoting


class Conversion(Quoting):
    name = "conversion"
    title = _("Price calculator")
    who = readers(*Kind)

    def answer(self) -> dict[str, Any]:
        quote = self.quote
        figures = {
            "price": quote.dirty,
            "clean": quote.clean,
            "accrued": quote.dirty - quote.clean,
            "yield": quote.rate,
        }
        return {"date": self.day, **figures}


@require_safe
@signed_in
def calculator(request: PortalRequest) -> HttpResponse:
    if request.actor not in Conversion.who:
        return forbidden(request)
    is_asked = any(request.GET.get(key) for key in ("price", "clean", "yield"))
    form, answer = ActionForm(Conversion, request.actor, request.GET if is_asked else None, request.GET.dict()), None
    del form.fields["reference"]
    if form.is_valid():
        try:
            answer = Conversion(request.actor, form.cleaned_data).answer()
        except Refusal as refusal:
            form.refuse(refusal)
    return render(request, "settlement/calculator.html", {"form": form, "answer": answer})


def _as_json(call: Conversion) -> JsonResponse:
    answer = call.answer()
    day = answer.pop("date")
    return JsonResponse({"date": day, **{key: None if v is None else money.plain(v) for key, v in answer.items()}})


add_question(Conversion, _as_json)
