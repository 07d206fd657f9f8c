"""Questions about the orders that have not settled yet."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import F, Q, QuerySet

from settlement.ledger import posting
from settlement.ledger.moves import Move, Slot, needs
from settlement.orders import legs
from settlement.orders.models import TO_REPLACE, Leg, Order, OrderKind, OrderStatus

Nominals = dict[tuple[int, int], Decimal]


def due_orders(day: date) -> QuerySet[Order]:
    """In the order of the queue: by priority, then by age."""
    return Order.objects.filter(status=OrderStatus.ACCEPTED, date__lte=day).order_by("priority", "turn")


def failing_orders(day: date) -> QuerySet[Order]:
    """What the close would fail. Only an interbank loan's return stays due."""
    return due_orders(day).exclude(kind=OrderKind.INTERBANK, leg=Leg.RETURN)


def cash_orders() -> QuerySet[Order]:
    return Order.objects.filter(status=OrderStatus.ACCEPTED, amount__gt=0).exclude(payer=F("payee"))


def accepted_moves(accounts: Collection[int], *, due_by: date | None = None) -> list[Move]:
    """Of the accepted orders to which these accounts are a party, with any that a contingency is to replace."""
    orders = Order.objects.filter(Q(from_account__in=accounts) | Q(to_account__in=accounts))
    terms = (orders.filter(date__lte=due_by) if due_by else orders).values_list(*legs.FIELDS, named=True)
    rows = terms.filter(status=OrderStatus.ACCEPTED).union(terms.filter(TO_REPLACE), all=True)
    return [move for order in rows for move in legs.moves(order)]


def owed_from(accounts: Collection[int], *, due_by: date | None = None) -> dict[Slot, Decimal]:
    """What accepted orders will take from each sub-balance of these accounts."""
    return needs(move for move in accepted_moves(accounts, due_by=due_by) if move.source.account_id in accounts)


def pending_nominals(accounts: Collection[int]) -> tuple[Nominals, Nominals]:
    """What accepted orders will take from and bring to each account and issue, on any date."""
    outgoing: Nominals = defaultdict(Decimal)
    incoming: Nominals = defaultdict(Decimal)
    for source, target, nominal in accepted_moves(accounts):
        for total, slot in ((outgoing, source), (incoming, target)):
            if slot.account_id and slot.security_id and not slot.is_source:
                total[slot.account_id, slot.security_id] += nominal
    return outgoing, incoming


@dataclass(frozen=True)
class Shortfall:
    slot: Slot
    missing: Decimal
    # The party that must bring it. For cash that is the party who pays, whoever its agent is.
    party_id: int


def shortfalls(orders: Sequence[Order]) -> dict[int, list[Shortfall]]:
    """For each order, what it would lack if it were tried alone now."""
    wanted = {order.pk: needs(legs.moves(order)) for order in orders}
    held = posting.balances({slot for amounts in wanted.values() for slot in amounts})
    return {
        order.pk: [
            Shortfall(slot, amount - held[slot], order.paying_party_id if slot.is_cash else slot.entity_id)
            for slot, amount in wanted[order.pk].items()
            if amount > held[slot]
        ]
        for order in orders
    }
