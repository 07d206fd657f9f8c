"""Which orders are margined, and what each side of them needs (DFV-56 art. 26.1)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import Max, Q, QuerySet
from django.db.models.functions import Coalesce

from collateral.margin import rules
from collateral.margin.models import Adhesion, Duty, Line, Quote
from dcv import db
from dcv.money import ZERO
from depositors.entities.models import Entity
from settlement.money_market.models import LIVE, REPOS, DebtStatus, OwedCoupon
from settlement.orders.models import Leg, Order, OrderKind, OrderStatus

FORWARD = Q(kind=OrderKind.OUTRIGHT, is_forward=True)
STARTS_OPERATION = Q(leg=Leg.FIRST, operation__security__isnull=False, operation__cleared=False)
SIDES = ("id", "deliverer_id", "receiver_id", "from_account_id", "to_account_id")
TERMS = ("kind", "unblocked", "security_id", "nominal", "final_amount", "fee", "collateral_id", "collateral_nominal")
AFTER_CRISIS = ("set_off", "redeemed", "backing_redeemed")


def latest_order() -> int:
    return int(Order.objects.aggregate(last=Max("id", default=0))["last"])


def margined() -> QuerySet[Order]:
    """Forward outrights and first legs, whatever has become of them."""
    sent = Q(pk__in=[])
    for adhesion in Adhesion.objects.all():
        until = Q() if adhesion.last_order is None else Q(first_id__lte=adhesion.last_order)
        sent |= Q(sender=adhesion.system_id, first_id__gt=adhesion.after_order) & until
    # One that stands in for another is margined if that one was.
    orders = Order.objects.alias(first_id=Coalesce("replaces_id", "id")).filter(must_be_replaced=False)
    return orders.filter(sent, FORWARD | STARTS_OPERATION)


def running() -> QuerySet[Order]:
    return margined().filter(Q(operation=None, status=OrderStatus.ACCEPTED) | Q(operation__status__in=LIVE))


def exempt() -> set[int]:
    return set(Entity.objects.filter(Q(is_central_bank=True) | Q(is_treasury=True)).values_list("pk", flat=True))


@dataclass(frozen=True)
class Workings:
    """Art. 26.1.f's figures for one line."""

    cash: Decimal
    value: Decimal
    haircut: Decimal
    required: Decimal

    @property
    def basic(self) -> Decimal:
        return self.value * self.haircut / 100


def work_out(line: Line, quotes: Mapping[int, Quote], *, shift: Decimal = ZERO) -> Workings | None:
    """None without a price. `shift` moves every price by a percentage."""
    quote, factor = quotes.get(line.security_id), 1 + shift / 100
    value, backing = _value(quote, line.nominal), _value(quotes.get(line.backing_id or 0), line.backing_nominal)
    if quote is None or value is None or backing is None:
        return None
    figures = {"cash": line.cash + backing * factor, "value": value * factor, "haircut": quote.haircut}
    required = ZERO if line.duty == Duty.HOLDS else rules.requirement(pays=line.duty == Duty.PAYS, **figures)
    return Workings(**figures, required=required)


def _value(quote: Quote | None, nominal: Decimal) -> Decimal | None:
    return ZERO if not nominal else quote.value(nominal) if quote else None


def lines(orders: QuerySet[Order], quotes: Mapping[int, Quote]) -> list[Line]:
    """Not saved. Both sides of each order, but for those who post nothing."""
    free, found = exempt(), []
    for line in (*_of_outrights(orders.filter(operation=None)), *_of_operations(orders.exclude(operation=None))):
        if line.entity_id not in free:
            workings = work_out(line, quotes)
            line.required = workings.required if workings else ZERO if line.duty == Duty.HOLDS else None
            found.append(line)
    return sorted(found, key=lambda line: line.order_id)


def _both(order: Any, duties: tuple[Duty, Duty], **terms: Any) -> Iterator[Line]:
    sides = ((order.deliverer_id, order.from_account_id), (order.receiver_id, order.to_account_id))
    for (entity, account), duty in zip(sides, duties, strict=True):
        yield db.build(Line, order_id=order.id, entity_id=entity, account_id=account, duty=duty.value, **terms)


def _of_outrights(orders: QuerySet[Order]) -> Iterator[Line]:
    for order in orders.values_list(*SIDES, "security_id", "nominal", "amount", named=True):
        terms = {"security_id": order.security_id, "nominal": order.nominal, "cash": order.amount}
        yield from _both(order, (Duty.DELIVERS, Duty.PAYS), **terms, backing_nominal=ZERO)


def _of_operations(orders: QuerySet[Order]) -> Iterator[Line]:
    """Whoever delivered in the first leg pays in the return."""
    coupons: dict[int, Decimal] = defaultdict(Decimal)
    for owed in OwedCoupon.objects.filter(status=DebtStatus.OWED, operation__collateral__isnull=False):
        coupons[owed.operation_id] += (owed.amount or ZERO) * (1 if owed.seller_owes else -1)
    names = [f"operation__{name}" for name in (*TERMS, *AFTER_CRISIS)]
    for order in orders.values_list(*SIDES, "operation_id", *names, named=True):
        kind, unblocked, security, nominal, final, fee, backing, backing_nominal, *after = order[-len(names) :]
        set_off, redeemed, backing_redeemed = after
        buyer = Duty.HOLDS if kind in REPOS and not (unblocked or redeemed) else Duty.DELIVERS
        terms = {
            "security_id": security,
            "nominal": ZERO if redeemed else nominal,
            "backing_id": backing,
            "backing_nominal": ZERO if backing_redeemed else backing_nominal,
        }
        yield from _both(order, (Duty.PAYS, buyer), **terms, cash=final - fee - set_off + coupons[order.operation_id])
