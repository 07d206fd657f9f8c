"""Contingencies, and the report of what was done under each."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from crisis.contingency import record, replacing
from crisis.contingency.models import Act, Contingency, ContingencyStatus, Intervention, Plan
from crisis.contingency.orders import functions_for
from dcv.access import EVERYONE, Actor, Kind, readers
from dcv.fields import Choice, Moment, Number, Several, Status, Text
from dcv.portal.filters import Filters, by_number
from dcv.portal.home import Panel
from dcv.portal.listing import LISTINGS, Column, Listing, Offer, register
from depositors.entities.models import Entity
from settlement.orders import queries
from settlement.orders.intake import Desk
from settlement.orders.models import Function, Order, OrderKind


@register
class Contingencies(Listing):
    name = "contingencies"
    title = _("Contingencies")
    singular = _("Contingency")
    icon = "lifebuoy"
    who = EVERYONE
    model = Contingency
    search = ("fault", "strategy", "treatment")
    search_hint = _("Any word")
    empty = _("No contingency has been activated.")
    actions = ("contingency.activate", "hours.extend")
    template = "crisis/contingency.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("plan", Choice(_("Plan"), Plan), wrap=True),
        Column("fault", Text(_("What has failed")), wrap=True),
        Column("strategy", Text(_("What will be done")), page=False),
        Column("implications", Text(_("What it means for the participants")), page=False),
        Column("kinds", Several(_("Kinds of order"), OrderKind), page=False),
        Column("authorised_by", Text(_("Authorised by")), page=False),
        Column("treatment", Text(_("How the orders were treated")), page=False),
        Column("started_at", Moment(_("Since"))),
        Column("extended_until", Moment(_("Extended until"))),
        Column("ended_at", Moment(_("Ended at"))),
        Column("status", Status(_("Status"), ContingencyStatus)),
    )

    def rows(self) -> QuerySet[Contingency]:
        return Contingency.objects.all()

    def context(self, row: Contingency) -> dict[str, Any]:
        is_shown = self.actor.oversees and not row.ended_at
        restricted = Entity.objects.filter(is_restricted=True).order_by("code") if is_shown else []
        names = ("create_trade", "create_transfer", "pay", "pledge", "release")
        return {
            "restricted": [(e, self.allowed([Offer("contingency.restore", {"entity": e.code})])) for e in restricted],
            "on_behalf": [] if row.ended_at else self.allowed([Offer(f"contingency.{name}") for name in names]),
        }

    def offers(self, row: Contingency) -> list[Offer]:
        return (
            []
            if row.ended_at
            else [Offer(name) for name in ("hours.extend", "contingency.restrict", "contingency.end")]
        )


class InterventionFilters(Filters):
    contingency = by_number("contingency_id", _("Contingency"))
    act = django_filters.ChoiceFilter(label=_("What was done"), choices=Act.choices)
    function = django_filters.ChoiceFilter(label=_("Alternative function"), choices=Function.choices)
    waiting = django_filters.BooleanFilter(label=_("To be entered again"), method="by_waiting")

    def by_waiting(self, rows: QuerySet[Intervention], name: str, value: bool) -> QuerySet[Intervention]:
        return (rows.filter if value else rows.exclude)(act=Act.CANCELLATION, original__in=replacing.outstanding())


@register
class Interventions(Listing):
    name = "interventions"
    title = _("Treated in contingency")
    icon = "tool"
    who = readers(*Kind)
    model = Intervention
    filters = InterventionFilters
    empty = _("Nothing has been cancelled, created or carried out by another function.")
    columns = (
        Column("about", Text(_("Object"))),
        Column("act", Choice(_("What was done"), Act), wrap=True),
        Column("original", Number(_("Original order")), "original_id"),
        Column("entered", Number(_("New order")), "entered_id", page=False),
        Column("function", Choice(_("Alternative function"), Function), wrap=True),
        Column("reason", Text(_("Reason")), wrap=True),
        Column("contingency", Number(_("Contingency")), "contingency_id"),
        Column("at", Moment(_("When")), sort="id"),
        Column("subject_resource", Text(_("Kind of object")), page=False),
        Column("subject_key", Text(_("Key")), page=False),
    )

    def rows(self) -> QuerySet[Intervention]:
        rows, actor = Intervention.objects.all(), self.actor
        if actor.oversees:
            return rows
        rows, seen = rows.filter(entities__contains=[actor.entity_id]), queries.visible(actor)
        return rows if actor.visible is None else rows.filter(original__in=seen) | rows.filter(entered__in=seen)

    def get_about(self, row: Intervention) -> str:
        return f"{LISTINGS[row.subject_resource].singular} {row.subject_key}"

    def link(self, row: Intervention) -> str:
        return reverse(f"{row.subject_resource}-detail", args=[row.subject_key])


def order_offers(order: object, actor: Actor) -> list[Offer]:
    """The buttons that a contingency or a crisis adds to an order's page."""
    if not isinstance(order, Order):
        return []
    given: dict[str, object] = {"order": order.pk}
    is_waiting = order.must_be_replaced and replacing.outstanding().filter(pk=order.pk).exists()
    if actor.kind != Kind.OPERATOR:
        return [Offer("order.retransmit", given)] * (is_waiting and order.sender_id == actor.entity_id)
    desk, names = Desk([]), []
    if desk.today.is_suspended:
        names += ["crisis.annul"] * (order.is_open and order.leg in ("", "first"))
    elif record.active() is None:
        return []
    elif is_waiting:
        names += ["contingency.ask_retransmission", "contingency.create_again"]
    elif replacing.can_be_cancelled(order, desk):
        names += ["contingency.cancel_order"]
    offers = [Offer(name, given) for name in names + ["contingency.lift_anonymity"] * order.blind]
    if names and not desk.today.is_suspended and (allowed := functions_for(order)):
        offers.append(Offer("contingency.carry_out", {**given, "function": allowed[0].value}))
    return offers


TO_REPLACE_PANEL = Panel(readers(*Kind), _("Cancelled orders to be entered again"), "interventions", "waiting=true")
