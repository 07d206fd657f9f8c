"""Cash accounts, each with its projection to the close."""

from datetime import date
from decimal import Decimal
from itertools import accumulate
from typing import Any

import django_filters
from django.db import models
from django.db.models import Case, F, OuterRef, Q, QuerySet, Subquery, Sum, Value, When
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from dcv.fields import Code, Money, Status, Text
from dcv.money import ZERO
from dcv.portal.filters import Filters
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.entities.models import Entity
from settlement.day import state
from settlement.ledger.models import Balance, Bucket
from settlement.ledger.pages import BOOK_READERS
from settlement.orders.pending import cash_orders

ORDERS_SHOWN = 50
DAYS_SHOWN = 10


class Cover(models.TextChoices):
    COVERED = "covered", _("Covered")
    SHORT = "short", _("Short")


class CashFilters(Filters):
    status = django_filters.ChoiceFilter("cover", label=_("At the close"), choices=Cover.choices)


def _due(side: str, day: date) -> Coalesce:
    orders = cash_orders().filter(date__lte=day, **{side: OuterRef("pk")})
    return Coalesce(Subquery(orders.values(side).annotate(total=Sum("amount")).values("total")), ZERO)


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
    actions = ("cash.deposit", "cash.withdraw")
    template = "settlement/cash.html"
    columns = (
        Column("entity", Code(_("Entity")), "code", sort="code"),
        Column("name", Text(_("Name")), wrap=True),
        Column("available", Money(_("Available")), sort="available"),
        Column("to_receive", Money(_("To receive")), sort="to_receive"),
        Column("to_pay", Money(_("To pay")), sort="to_pay"),
        Column("projected", Money(_("Projected")), sort="projected"),
        Column("status", Status(_("At the close"), Cover), "cover"),
    )

    def rows(self) -> QuerySet[Any]:
        entities, day = Entity.objects.filter(has_cash_account=True, withdrawn_on=None), state.booking_date()
        if not self.actor.oversees:
            entities = entities.filter(pk__in=[self.actor.entity_id] if self.actor.sees_cash else [])
        cash = Balance.objects.filter(entity=OuterRef("pk"), account=None, bucket=Bucket.AVAILABLE).values("amount")
        return entities.annotate(
            available=Coalesce(Subquery(cash), ZERO),
            to_receive=_due("payee", day),
            to_pay=_due("payer", day),
            projected=F("available") + F("to_receive") - F("to_pay"),
            cover=Case(When(projected__lt=0, then=Value(Cover.SHORT.value)), default=Value(Cover.COVERED.value)),
        )

    def entrance(self) -> str:
        if self.actor.oversees or not self.rows().exists():
            return super().entrance()
        return reverse("cash-detail", args=[self.actor.entity_code])

    def caption(self, row: Entity) -> str:
        return row.name

    def context(self, row: Any) -> dict[str, Any]:
        day = state.booking_date()
        flow = Case(When(payer=row, then=-F("amount")), default=F("amount"))
        orders = cash_orders().filter(Q(payer=row) | Q(payee=row))
        today = orders.filter(date__lte=day).annotate(flow=flow).select_related("deliverer", "receiver", "security")
        due = list(today.order_by("priority", "turn")[: ORDERS_SHOWN + 1])
        later = orders.filter(date__gt=day).values("date").annotate(flow=Sum(flow)).order_by("date")[:DAYS_SHOWN]
        return {
            "day": day,
            "is_live": True,
            "due": _running(due[:ORDERS_SHOWN], [order.flow for order in due], row.available),
            "more_due": len(due) > ORDERS_SHOWN,
            "later": _running(list(later), [line["flow"] for line in later], row.projected),
            "missing": max(ZERO, -row.projected),
        }

    def offers(self, row: Entity) -> list[Offer]:
        return [Offer(name, {"entity": row.code}) for name in self.actions]


def _running(lines: list[Any], flows: list[Decimal], start: Decimal) -> list[tuple[Any, Decimal]]:
    return list(zip(lines, (start + total for total in accumulate(flows)), strict=False))
