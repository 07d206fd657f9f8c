"""The preview of a day of return, in the portal and in the API."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property
from typing import Any

from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from crisis.suspension import forecast
from crisis.suspension.actions import require_return_date, suspended
from crisis.suspension.pages import name_and_link
from crisis.suspension.plan import Plan
from dcv.access import OVERSEERS, Actor, readers
from dcv.actions.base import Action
from dcv.api.routes import add_question
from dcv.fields import Date
from dcv.portal.forms import ActionForm
from dcv.portal.middleware import PortalRequest, forbidden, signed_in
from dcv.refusals import Refusal
from settlement.day import state

SHOWN = 100


def likely_day() -> date:
    today = state.current()
    return today.return_on or today.next.date


class Preview(Action):
    name = "day-of-return"
    title = _("Preview of the day of return")
    who = readers(*OVERSEERS)
    date = Date(
        _("Day of return"), help=_("The one that is set, or else the next business day, if left empty.")
    ).optional()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": likely_day()}

    @cached_property
    def plan(self) -> Plan:
        suspension, day = suspended(), self.date or likely_day()
        require_return_date(day, at="date")
        return Plan(suspension, day)


@require_safe
@signed_in
def preview(request: PortalRequest) -> HttpResponse:
    if request.actor not in Preview.who:
        return forbidden(request)
    form = ActionForm(Preview, request.actor, {"date": request.GET.get("date") or str(likely_day())}, {})
    del form.fields["reference"]
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            plan = Preview(request.actor, form.cleaned_data).plan
            groups = [
                (rule, len(lines), [(line, *name_and_link(line, request.actor)) for line in lines[:SHOWN]])
                for rule, lines in plan.by_rule().items()
            ]
            context |= {"plan": plan, "groups": groups, "cash": forecast.of(plan), "shown": SHOWN}
            context["crisis"] = plan.suspension.crises.order_by("id").last()
        except Refusal as refusal:
            form.refuse(refusal)
    return render(request, "crisis/day_of_return.html", context)


def _as_json(call: Preview) -> JsonResponse:
    lines = [
        {"rule": line.rule, "subject": line.subject._asdict(), "text": str(line), "amount": line.amount}
        for line in call.plan.adjustments
    ]
    cash = [
        {
            "entity": row.entity.code,
            **{key: f"{getattr(row, key):.2f}" for key in ("available", "collects", "pays", "projected")},
        }
        for row in forecast.of(call.plan)
    ]
    return JsonResponse({"date": call.plan.day, "adjustments": lines, "cash": cash})


add_question(Preview, _as_json)
