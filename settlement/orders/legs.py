"""What an order moves (DFV-56 art. 4.6). All its legs are posted together or not at all."""

from collections import namedtuple
from collections.abc import Collection, Sequence
from datetime import date
from typing import Any

from django.db.models import F

from dcv import db
from depositors.accounts.models import Account
from settlement.ledger.moves import Move, Slot

# What `moves` reads, so that the engine can fetch plain rows instead of models.
FIELDS = (
    "from_bucket",
    "to_bucket",
    "counter_from_bucket",
    "counter_to_bucket",
    "deliverer_id",
    "receiver_id",
    "from_account_id",
    "to_account_id",
    "security_id",
    "nominal",
    "amount",
    "payer_id",
    "payee_id",
    "counter_security_id",
    "counter_nominal",
)
ABOUT = ("id", "sender_id", "operation_id", "leg", "blind", "interposed", "deliverer_pays")
Row = namedtuple("Row", (*ABOUT, *FIELDS))  # type: ignore[misc]
SELECT = f"SELECT {', '.join(Row._fields)} FROM settlement_order"


def rows(numbers: Collection[int]) -> list[Any]:
    return (
        list(map(Row._make, db.rows(f"{SELECT} WHERE id = ANY(%s::bigint[])", [db.array(numbers)]))) if numbers else []
    )


def due_rows(day: date, among: Collection[int] | None = None) -> list[Any]:
    """In the order of the queue."""
    query = f"{SELECT} WHERE status = 'accepted' AND date <= %s{' AND id = ANY(%s::bigint[])' * (among is not None)}"
    found = db.rows(f"{query} ORDER BY priority, turn", [day] if among is None else [day, db.array(among)])
    return list(map(Row._make, found))


def moves(order: Any) -> list[Move]:
    giver, taker = (order.deliverer_id, order.from_account_id), (order.receiver_id, order.to_account_id)
    legs = []
    if issue := order.security_id:
        legs.append(Move(Slot(*giver, issue, order.from_bucket), Slot(*taker, issue, order.to_bucket), order.nominal))
    if other := order.counter_security_id:
        back = Slot(*taker, other, order.counter_from_bucket), Slot(*giver, other, order.counter_to_bucket)
        legs.append(Move(*back, order.counter_nominal))
    # One cash account on both sides, as when a bank sells to its own client, has nothing to move.
    if order.amount and order.payer_id != order.payee_id:
        legs.append(Move(Slot(order.payer_id), Slot(order.payee_id), order.amount))
    return legs


def through_house(order: Any, direct: Sequence[Move]) -> Sequence[Move]:
    """As they are posted. The house passes on all that it takes, so only the direct moves decide whether it settles."""
    if not order.interposed:
        return direct
    house = Account.objects.get(entity=order.sender_id, code=F("entity__code"))
    stops = [
        Slot(house.entity_id) if move.source.is_cash else Slot.of(house, move.source.security_id or 0)
        for move in direct
    ]
    inward = [Move(move.source, stop, move.amount) for move, stop in zip(direct, stops, strict=True)]
    return inward + [Move(stop, move.target, move.amount) for move, stop in zip(direct, stops, strict=True)]
