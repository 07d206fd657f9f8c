"""Orders that wait for the counterparty's half, and how it answers them."""

from collections.abc import Callable, Sequence

from dcv import clock, db
from dcv.access import Actor
from dcv.actions import queries as requests
from dcv.actions.base import ACTIONS
from dcv.actions.models import RequestStatus
from dcv.audit import trail
from dcv.phrases import Phrase
from dcv.portal.listing import Offer
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.engine import runner
from settlement.orders import events
from settlement.orders.models import Order, OrderKind, OrderStatus


def allege(orders: Sequence[Order], text: Callable[[int], Phrase]) -> None:
    """Store halves, and tell each counterparty. `text` is given the order's number."""
    if not orders:
        return
    for order, number in zip(orders, db.reserve_ids(Order, len(orders)), strict=True):
        order.id, order.status = number, OrderStatus.UNMATCHED.value
    db.copy_objects(Order, orders)
    trail.record([events.event(events.ALLEGED, order, after={"status": order.status}) for order in orders])
    notify(Letter(set(o.concerned) - {o.sender_id}, Topic.ORDER, text(o.pk), o.as_subject) for o in orders)


def match(orders: Sequence[Order]) -> None:
    """The other halves have come. Each order is accepted, and takes its place in the queue only now (art. 4.8.a)."""
    if not orders:
        return
    for order, turn in zip(orders, db.reserve_ids(Order, len(orders)), strict=True):
        order.status, order.accepted_at, order.turn = OrderStatus.ACCEPTED, clock.now(), turn
    Order.objects.bulk_update(orders, ["status", "accepted_at", "turn", "matching_reference"])
    change = events.status_change(OrderStatus.UNMATCHED, OrderStatus.ACCEPTED)
    trail.record([events.event(events.ACCEPTED, order, **change) for order in orders])
    runner.wake()


def answer_to(order: Order, actor: Actor) -> Offer:
    """The half that would match, with its values as a request stores them."""
    values: dict[str, object] = {"nominal": order.nominal}
    if order.kind == OrderKind.PLACEMENT:
        name = "security.subscribe"
        values |= {"order": order.pk, "amount": order.amount}
    else:
        name = "transfer.receive" if order.receiver_id == actor.entity_id else "transfer.deliver"
        values |= {"from": order.from_account.code, "to": order.to_account.code, "security": str(order.security)}
        values |= {"reason": order.reason, "date": order.date}
    return Offer(name, {key: ACTIONS[name].fields[key].store(value) for key, value in values.items()})


def pending_answers(orders: Sequence[Order], actor: Actor) -> dict[int, int]:
    """For each order that the actor's entity has answered, the request that awaits its checker."""
    me = actor.entity_id
    offers = {
        order.pk: answer_to(order, actor)
        for order in sorted(orders, key=lambda order: order.pk)
        if order.status == OrderStatus.UNMATCHED and me in order.concerned and me != order.sender_id
    }
    names = {offer.action for offer in offers.values()}
    found = {}
    for request in requests.visible(actor).filter(entity_id=me, status=RequestStatus.PENDING, action__in=names):
        for number, offer in offers.items():
            if request.action == offer.action and request.input.items() <= offer.given.items():
                found[number] = request.pk
                del offers[number]
                break
    return found
