"""Cash accounts, each with its projection to the close."""

import json
from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import accumulate
from typing import Any

import django_filters
from django.db import models
from django.db.models import Case, DecimalField, F, Q, QuerySet, Sum, Value, When
from django.db.models.expressions import RawSQL
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from dcv.fields import Code, Money, Status, Text
from dcv.money import ZERO
from dcv.portal.filters import Filters
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.entities.models import Entity
from settlement.cash import flows
from settlement.day import state
from settlement.ledger.models import Balance, Bucket
from settlement.ledger.pages import BOOK_READERS
from settlement.money_market.models import LIVE, Operation
from settlement.orders.pending import cash_orders
from settlement.orders.sight import party_name

ORDERS_SHOWN = 50
DAYS_SHOWN = 10


class Cover(models.TextChoices):
    COVERED = "covered", _("Covered")
    SHORT = "short", _("Short")


class CashFilters(Filters):
    status = django_filters.ChoiceFilter("cover", label=_("At the close"), choices=Cover.choices)


def _unentered_returns() -> QuerySet[Operation]:
    return Operation.objects.filter(status__in=LIVE, return_order=None, manual=False).exclude(
        seller_cash=F("buyer_cash")
    )


def _days_ahead(entity: Entity, day: date) -> list[tuple[date, Decimal]]:
    by_day: dict[date, Decimal] = defaultdict(Decimal)
    orders, returns = cash_orders().filter(date__gt=day), _unentered_returns().filter(return_date__gt=day)
    for rows, when, amount in (
        (orders.filter(payee=entity), "date", F("amount")),
        (orders.filter(payer=entity), "date", -F("amount")),
        (returns.filter(buyer_cash=entity), "return_date", F("final_amount") - F("fee")),
        (returns.filter(seller_cash=entity), "return_date", F("fee") - F("final_amount")),
    ):
        for due, total in rows.values_list(when).annotate(flow=Sum(amount)):
            by_day[due] += total
    return sorted(by_day.items())[:DAYS_SHOWN]


@register
class Cash(Listing):
    name = "cash"
    title = _("Cash")
    singular = _("Cash account")
    icon = "cash"
    who = BOOK_READERS
    model = Entity
    filters = CashFilters
    search = ("code", "name")
    order = ("code",)
    live = True
    empty = _("There is no cash account that you may see. A paying agent's account is its own.")
    actions = ("cash.deposit", "cash.withdraw", "cash.remit_tax")
    template = "settlement/cash.html"
    preface = "settlement/cash_preface.html"
    columns = (
        Column("entity", Code(_("Entity")), "code", sort="code"),
        Column("name", Text(_("Name")), wrap=True),
        Column("available", Money(_("Available")), sort="available"),
        Column("to_receive", Money(_("To receive")), sort="to_receive"),
        Column("to_pay", Money(_("To pay")), sort="to_pay"),
        Column("projected", Money(_("Projected")), sort="projected"),
        Column("status", Status(_("At the close"), Cover), "cover"),
    )

    def entities(self) -> QuerySet[Entity]:
        entities = Entity.objects.filter(has_cash_account=True, withdrawn_on=None)
        return (
            entities if self.actor.oversees else entities.filter(pk__in=[self.actor.entity_id] * self.actor.sees_cash)
        )

    @cached_property
    def flows(self) -> dict[int, dict[str, Decimal]]:
        return flows.of(state.booking_date(), None if self.actor.oversees else [self.actor.entity_id])

    def _figure(self, name: str) -> RawSQL:
        """Handed back to the database, so that the list sorts and filters by it as by any column."""
        figures = json.dumps({entity: str(found[name]) for entity, found in self.flows.items()})
        return RawSQL("coalesce((%s::jsonb ->> depositors_entity.id::text)::numeric, 0)", [figures], DecimalField())

    def rows(self) -> QuerySet[Any]:
        figures = {name: self._figure(name) for name in ("available", "to_receive", "to_pay", "projected")}
        cover = Case(When(projected__lt=0, then=Value(Cover.SHORT.value)), default=Value(Cover.COVERED.value))
        return self.entities().annotate(**figures).annotate(cover=cover)

    def entrance(self) -> str:
        if self.actor.oversees or not self.entities().exists():
            return super().entrance()
        return reverse("cash-detail", args=[self.actor.entity_code])

    def preface_context(self) -> dict[str, Any]:
        held = Balance.objects.filter(bucket__in=[Bucket.TAX, Bucket.JUDICIAL], amount__gt=0).order_by("id")
        return {"held_for_others": held if self.actor.oversees else []}

    def caption(self, row: Entity) -> str:
        return row.name

    def context(self, row: Any) -> dict[str, Any]:
        day = state.booking_date()
        flow = Case(When(payer=row, then=-F("amount")), default=F("amount"))
        orders = cash_orders().filter(Q(payer=row) | Q(payee=row))
        today = orders.filter(date__lte=day).annotate(flow=flow).select_related("deliverer", "receiver", "security")
        due: list[Any] = list(today.order_by("priority", "turn")[: ORDERS_SHOWN + 1])
        for order in due:
            order.parties = [party_name(order, party, self.actor) for party in (order.deliverer, order.receiver)]
        later = _days_ahead(row, day)
        return {
            "day": day,
            "flows": self.flows[row.pk],
            "is_live": True,
            "due": _running(due[:ORDERS_SHOWN], [order.flow for order in due], row.available),
            "more_due": len(due) > ORDERS_SHOWN,
            "later": _running(later, [flow for _, flow in later], row.projected),
            "missing": max(ZERO, -row.projected),
        }

    def offers(self, row: Entity) -> list[Offer]:
        return [Offer(name, {"entity": row.code}) for name in ("cash.deposit", "cash.withdraw")]


def _running(lines: list[Any], changes: list[Decimal], start: Decimal) -> list[tuple[Any, Decimal]]:
    return list(zip(lines, (start + total for total in accumulate(changes)), strict=False))
