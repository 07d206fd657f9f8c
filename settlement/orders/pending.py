"""Questions about the orders that have not settled yet."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import F, Q, QuerySet, Sum

from settlement.ledger import posting
from settlement.ledger.moves import Slot, needs
from settlement.orders import legs
from settlement.orders.models import Order, OrderKind, OrderStatus

Nominals = dict[tuple[int, int], Decimal]


def due_orders(day: date) -> QuerySet[Order]:
    """In the order of the queue: by priority, then by age."""
    return Order.objects.filter(status=OrderStatus.ACCEPTED, date__lte=day).order_by("priority", "turn")


def cash_orders() -> QuerySet[Order]:
    return Order.objects.filter(status=OrderStatus.ACCEPTED, amount__gt=0).exclude(payer=F("payee"))


def pending_nominals(accounts: Collection[int]) -> tuple[Nominals, Nominals]:
    """What accepted orders will take from and bring to each account and issue, on any date."""
    outgoing: Nominals = defaultdict(Decimal)
    incoming: Nominals = defaultdict(Decimal)
    orders = Order.objects.filter(
        Q(from_account__in=accounts) | Q(to_account__in=accounts), status=OrderStatus.ACCEPTED
    )
    groups = orders.values_list("kind", "from_account", "to_account", "security", "counter_security")
    for kind, giver, taker, security, other, nominal, back in groups.annotate(Sum("nominal"), Sum("counter_nominal")):
        if kind != OrderKind.PLACEMENT:
            outgoing[giver, security] += nominal
        incoming[taker, security] += nominal
        if other:
            outgoing[taker, other] += back
            incoming[giver, other] += back
    return outgoing, incoming


@dataclass(frozen=True)
class Shortfall:
    slot: Slot
    missing: Decimal
    # The party that must bring it. For cash that is the buyer, whoever its paying agent is.
    party_id: int


def shortfalls(orders: Sequence[Order]) -> dict[int, list[Shortfall]]:
    """For each order, what it would lack if it were tried alone now."""
    wanted = {order.pk: needs(legs.moves(order)) for order in orders}
    held = posting.balances({slot for amounts in wanted.values() for slot in amounts})
    return {
        order.pk: [
            Shortfall(slot, amount - held[slot], order.receiver_id if slot.is_cash else slot.entity_id)
            for slot, amount in wanted[order.pk].items()
            if amount > held[slot]
        ]
        for order in orders
    }
