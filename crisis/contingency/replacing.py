"""An order that a contingency cancels is entered again on the same terms, and only once (DFV-56 art. 32A.d.i)."""

from copy import copy
from typing import Any

from django.db.models import QuerySet

from crisis.contingency.models import Act, Intervention
from crisis.contingency.record import intervene
from dcv import clock, db
from dcv.actions.base import Action
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from settlement.money_market.models import Operation
from settlement.orders.closing import end
from settlement.orders.intake import Desk, accept
from settlement.orders.models import TO_REPLACE, Leg, Order, OrderStatus

TERMS = ("kind", "from_account_id", "to_account_id", "security_id", "nominal", "amount", "date")


def outstanding() -> QuerySet[Order]:
    return Order.objects.filter(TO_REPLACE).order_by("id")


def can_be_cancelled(order: Order, desk: Desk) -> bool:
    """What the depository enters to collect a debt or a top-up is not a participant's order."""
    is_due = order.status == OrderStatus.ACCEPTED and order.date <= desk.today.date
    return is_due and order.leg in ("", Leg.FIRST, Leg.RETURN)


def cancel(order: Order, reason: str) -> None:
    order.must_be_replaced = True
    why = Phrase("In a contingency, to be entered again on the same terms: {reason}", reason=reason)
    end([(order, why)], OrderStatus.CANCELLED)


def replace(order: Order, *, function: str = "") -> Order:
    """It keeps its place in the queue. The database lets an order have one replacement."""
    new = copy(order)
    new.replaces, new.function, new.entered_at = order, function, clock.now()
    new.must_be_replaced, new.ended_at, new.ending = False, None, None
    accept([new])
    Order.objects.filter(pk=new.pk).update(turn=order.turn)
    Operation.objects.filter(return_order=order).update(return_order=new)
    return new


def create(order: Order, *, by: Action | None) -> Order:
    new = replace(order)
    text = Phrase(
        "The depository created order {new} in place of order {number}. Do not send it again.", new=new, number=order
    )
    intervene(Act.CREATION, new, text, by=by, tell=order.concerned, original=order, entered=new)
    return new


def create_outstanding() -> None:
    """Before a close or a suspension, so that no accepted order is lost."""
    for order in outstanding():
        create(order, by=None)


def _created() -> QuerySet[Any]:
    created = Intervention.objects.filter(act=Act.CREATION, original=None, entered__isnull=False)
    return created.values_list("entered__sender_id", "entered__reference", "entered_id")


def _guarded() -> tuple[list[Order], dict[tuple[int | None, str], Any]]:
    created = {(sender, reference or ""): number for sender, reference, number in db.fixed_rows(_created)}
    return list(outstanding()) if db.has_rows(outstanding) else [], created


def is_no_repeat(order: Order, desk: Desk, sides: tuple[str, str]) -> None:
    """A sender that sends afresh what was cancelled, or was created for it, would settle twice."""
    waiting, created = desk.once(_guarded)
    if number := created.get((order.sender_id, order.reference)):
        raise Refusal("duplicate", "The operator has already created this, as order {number}.", number=number)
    for other in () if desk.is_from_within else waiting:
        if order.sender_id in other.concerned and all(getattr(order, key) == getattr(other, key) for key in TERMS):
            raise Refusal("duplicate", "Order {number} has these terms. Retransmit that one first.", number=other)
