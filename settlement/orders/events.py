"""What becomes of an order, as its parties read it in the trail. These events name no account."""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext_lazy as _

from dcv.audit import trail
from dcv.subjects import Subject
from settlement.orders.models import Order, OrderStatus

ALLEGED = trail.declare("order.alleged", _("Order {key} awaits the counterparty's half"))
ACCEPTED = trail.declare("order.accepted", _("Order {key} was accepted, and is final"))
SETTLED = trail.declare("order.settled", _("Order {key} settled{how}"))
FAILED = trail.declare("order.failed", _("Order {key} failed. {why}"))
CANCELLED = trail.declare("order.cancelled", _("Order {key} was cancelled. {why}"))
AMENDED = trail.declare("order.amended", _("The sending system amended one side of order {key} ({side})"))
MOVED = trail.declare("order.moved", _("Order {key} moved to a later date, because of a closure or a crisis"))
PRIORITISED = trail.declare("order.prioritised", _("The priority of order {key} changed"))


def event(name: str, order: Any, *, also: Iterable[int] = (), **details: Any) -> dict[str, Any]:
    """`order` is a model, or one of the engine's rows. Paying agents read the event too."""
    entities = {order.deliverer_id, order.receiver_id, order.sender_id, order.payer_id, order.payee_id, *also}
    return trail.event(
        name,
        entities=[pk for pk in entities if pk],
        subject=Subject(Order.resource, str(order.id)),
        **details,
    )


def status_change(before: str, after: OrderStatus) -> dict[str, Any]:
    return {"before": {"status": str(before)}, "after": {"status": after.value}}
