"""The lists of what a missed call leaves uncovered, and of margin that is executed."""

from datetime import date
from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext, pgettext
from django.utils.translation import gettext_lazy as _

from collateral.margin import enforcement, execution
from collateral.margin.models import Execution, ExecutionStatus, Fate, Uncovered
from collateral.margin.pages import READERS
from dcv.access import CENTRAL_BANK, HOLDERS, SYSTEMS, Kind, Role, readers, who
from dcv.fields import Amount, Choice, Code, Date, Flag, Moment, Money, Number, Status, Text
from dcv.portal.filters import Filters, by_number
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, Offer, register
from settlement.orders.models import OrderKind
from settlement.orders.sight import party_name


class UncoveredFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Fate.choices)
    call = by_number("call_id", _("Margin call"))


@register
class UncoveredOperations(Listing):
    name = "uncovered"
    title = _("Uncovered operations")
    singular = _("Uncovered operation")
    icon = "shield-off"
    who = readers(*Kind)
    model = Uncovered
    filters = UncoveredFilters
    live = True
    empty = _("None has been reported. They appear here when a depositor leaves a margin call unmet.")
    template = "collateral/uncovered.html"
    columns = (
        Column("order", Number(_("Order")), "order_id", sort="order_id", note="order.reference"),
        Column("number", Number(_("No.")), "id", page=False),
        Column("reference", Text(_("Reference")), "order.reference", page=False),
        Column("call", Number(_("Margin call")), "call_id", page=False),
        Column("system", Code(_("System")), "order.sender.code", page=False),
        Column("kind", Choice(_("Kind"), OrderKind), "order.kind"),
        Column("entity", Code(_("Short of margin")), "call.entity.code"),
        Column("nominal", Amount(_("Nominal")), "order.nominal", note="order.security.code"),
        Column("gap", Money(_("Not covered")), sort="gap"),
        Column("decide_by", Moment(_("The system decides by")), "call.decide_by", wrap=True),
        Column("by_silence", Flag(_("Chosen by the rulebook")), page=False),
        Column("status", Status(_("Status"), Fate), sort="status"),
    )

    def rows(self) -> QuerySet[Uncovered]:
        actor, rows = self.actor, Uncovered.objects.select_related("call__entity", "order__security", "order__sender")
        own = Q(call__entity__in=[actor.entity_id] * actor.sees_cash) | Q(order__sender=actor.entity_id)
        return rows if actor.oversees else rows.filter(own)

    def badge(self) -> int:
        return self.rows().filter(status=Fate.AWAITED, order__sender=self.actor.entity_id).count()

    def context(self, row: Uncovered) -> dict[str, Any]:
        return {"is_live": row.status == Fate.AWAITED, "in_silence": enforcement.silent_choice(row.order).label}

    def offers(self, row: Uncovered) -> list[Offer]:
        if row.status != Fate.AWAITED or row.order.sender_id != self.actor.entity_id:
            return []
        labels = {Fate.TERMINATED: pgettext("margin", "End it early"), Fate.DEFAULTED: gettext("Declare the default")}
        return [
            Offer("margin.decide", {"order": row.order_id, "choice": f.value}, label) for f, label in labels.items()
        ]


class ExecutionFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=ExecutionStatus.choices)
    owing = django_filters.BooleanFilter(label=_("Something is still owed"), method="by_owing")
    operation = by_number("claim_id", _("Operation"))

    def by_owing(self, rows: QuerySet[Execution], name: str, value: bool) -> QuerySet[Execution]:
        return (rows.exclude if value else rows.filter)(status=ExecutionStatus.ENDED)


@register
class Executions(Listing):
    name = "executions"
    title = _("Executions of margin")
    singular = _("Execution")
    icon = "shield-dollar"
    who = READERS
    model = Execution
    filters = ExecutionFilters
    live = True
    empty = _("No margin has been executed. After a default, it makes good the other party's loss.")
    template = "collateral/execution.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("order", Number(_("Order")), "order_id"),
        Column("operation", Number(_("Operation")), "claim_id", page=False),
        Column("defaulted_on", Date(_("Default on")), sort="defaulted_on"),
        Column("debtor", Code(_("Owed by"))),
        Column("creditor", Code(_("Owed to"))),
        Column("amount", Money(_("Amount")), sort="amount"),
        Column("recovered", Money(_("Taken from margin"))),
        Column("owed", Money(_("Still owed"))),
        Column("executed_on", Date(_("Executed on")), page=False),
        Column("status", Status(_("Status"), ExecutionStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Execution]:
        rows, me = Execution.objects.select_related("order", "claim", "debtor", "creditor"), [self.actor.entity_id]
        if self.actor.oversees:
            return rows
        return rows.filter(Q(debtor__in=me) | Q(creditor__in=me)) if self.actor.sees_cash else rows.none()

    def get_debtor(self, row: Execution) -> str:
        return party_name(row.order, row.debtor, self.actor)

    def get_creditor(self, row: Execution) -> str:
        return party_name(row.order, row.creditor, self.actor)

    def caption(self, row: Execution) -> str:
        return f"{self.get_debtor(row)} → {self.get_creditor(row)}"

    def context(self, row: Execution) -> dict[str, Any]:
        taken = [
            (date.fromisoformat(x["date"]), x["asset"], Decimal(x["nominal"]), Decimal(x["value"])) for x in row.taken
        ]
        return {
            "debtor": self.get_debtor(row),
            "creditor": self.get_creditor(row),
            "first_day": execution.first_day(row),
            "second_day": execution.second_day(row),
            "taken": taken,
            "excess": max(Decimal(0), row.recovered - (row.amount or 0)),
            "postings": row.postings_for(self.actor),
        }

    def offers(self, row: Execution) -> list[Offer]:
        if row.debtor_id != self.actor.entity_id or not row.owed:
            return []
        if row.claim:
            return [] if row.claim.is_being_paid else [Offer("claim.pay", {"claim": row.claim_id, "amount": row.owed})]
        return [Offer("execution.pay", {"execution": row.pk, "amount": row.owed})]


WORKERS = (Role.MAKER, Role.CHECKER)
TO_DECIDE = Panel(
    who([*SYSTEMS, CENTRAL_BANK, Kind.OPERATOR], WORKERS),
    UncoveredOperations.title,
    "uncovered",
    "status=awaiting_decision",
)
OWING = Panel(who([*HOLDERS, Kind.OPERATOR], WORKERS), Executions.title, "executions", "owing=true")
