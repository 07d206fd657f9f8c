"""Orders that end without settling, and who is told (DFV-56 art. 4.10 and 19)."""

from collections.abc import Sequence
from datetime import date

from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from dcv import clock, hooks
from dcv.audit import trail
from dcv.phrases import Phrase
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify, supervisors
from settlement.day import state
from settlement.orders import events
from settlement.orders.models import OPEN, Order, OrderStatus
from settlement.orders.pending import Shortfall, failing_orders, shortfalls

CHUNK = 500


def end(endings: Sequence[tuple[Order, Phrase]], status: OrderStatus, *, also_tell: Sequence[int] = ()) -> None:
    failed, now = status == OrderStatus.FAILED, clock.now()
    happened, letters = [], []
    for order, why in endings:
        change = events.status_change(order.status, status)
        happened.append(
            events.event(events.FAILED if failed else events.CANCELLED, order, data={"why": why.to_json()}, **change)
        )
        order.status, order.ended_at, order.ending = status, now, why.to_json()
        if failed:
            text = Phrase(
                "Order {number} failed at the close of {date}. {why}", number=order.pk, date=order.date, why=why
            )
        else:
            text = Phrase("Order {number} was cancelled. {why}", number=order.pk, why=why)
        letters.append(
            Letter(
                [*order.concerned, *filter(None, (order.payer_id, order.payee_id)), *also_tell],
                Topic.FAILURE if failed else Topic.ORDER,
                text,
                order.as_subject,
            )
        )
    Order.objects.bulk_update(
        [order for order, _ in endings], ["status", "ended_at", "ending", "defaulters", "must_be_replaced"], CHUNK
    )
    hooks.run("AFTER_ORDERS_END", [order for order, _ in endings if order.operation_id and not order.must_be_replaced])
    trail.record(happened)
    notify(letters)


def cancel_unmatched() -> None:
    why = Phrase("The other half had not been entered by the close.")
    halves = Order.objects.filter(status=OrderStatus.UNMATCHED).order_by("id")
    end([(order, why) for order in halves], OrderStatus.CANCELLED)


def fail_due() -> None:
    due, told = failing_orders(state.business_date()).select_related("deliverer", "receiver"), supervisors()
    failed: list[Order] = []
    while orders := list(due[:CHUNK]):
        failed += orders
        lacking = shortfalls(orders)
        for order in orders:
            order.defaulters = sorted({shortfall.party_id for shortfall in lacking[order.pk]})
        end([(order, _cause(order, lacking[order.pk])) for order in orders], OrderStatus.FAILED, also_tell=told)
    if failed:
        hooks.run("AFTER_FAILURES", failed)


def _cause(order: Order, lacking: Sequence[Shortfall]) -> Phrase:
    """Who lacked what, but never how much: that would give away a balance."""
    cause = Phrase("It was still due.")
    for place, shortfall in enumerate(lacking):
        party: object = order.receiver if shortfall.party_id == order.receiver_id else order.deliverer
        if order.blind:
            party = Phrase("The receiving party") if party == order.receiver else Phrase("The delivering party")
        if shortfall.slot.is_cash:
            lack = Phrase("{party} lacked the cash.", party=party)
        else:
            lack = Phrase("{party} lacked the securities.", party=party)
        cause = Phrase("{first} {second}", first=cause, second=lack) if place else lack
    return cause


def move_due(closed: date, later: date) -> None:
    """A day was declared closed. Its orders keep their amounts and their age."""
    postpone(Order.objects.filter(status__in=OPEN, date=closed), later)


def postpone(orders: QuerySet[Order], later: date) -> None:
    after = {"date": later.isoformat()}
    trail.record([events.event(events.MOVED, o, before={"date": o.date.isoformat()}, after=after) for o in orders])
    orders.update(date=later, agreed_date=Coalesce("agreed_date", "date"))
