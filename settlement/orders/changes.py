"""Annulling an order (DFV-56 art. 4.8.d), and changing its place in the queue."""

from collections.abc import Sequence
from functools import cached_property

from django.utils.translation import gettext_lazy as _

from dcv import hooks
from dcv.access import HOLDERS, SYSTEMS, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit
from dcv.audit import trail
from dcv.fields import Choice, Number, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.notices.sending import supervisors
from settlement.orders import events, queries
from settlement.orders.closing import end
from settlement.orders.models import Leg, Order, OrderKind, OrderStatus, Priority
from settlement.orders.pending import Shortfall, shortfalls


class OnOrder(Action):
    number = Number(_("Order"), key="order", lookup="orders")

    @cached_property
    def order(self) -> Order:
        order = queries.visible(self.actor).filter(pk=self.number).first()
        if order is None:
            raise Refusal("forbidden", "Your entity has no such order.", at="order")
        return order

    def accounts(self) -> list[int]:
        order = self.order
        sides = ((order.deliverer_id, order.from_account_id), (order.receiver_id, order.to_account_id))
        return [account for entity, account in sides if entity == self.actor.entity_id]

    def check(self) -> None:
        if self.order.status == OrderStatus.SETTLED:
            raise Refusal("already_settled", "The order has settled, and can no longer be changed.", at="order")
        if not self.order.is_open:
            status = OrderStatus(self.order.status)
            raise Refusal("not_pending", "The order has ended. Its status is: {status}.", at="order", status=status)


def may_annul(order: Order, *, entity_id: int, kind: str) -> bool:
    """Once accepted, an order is final for all but the system that sent it. For a placement that is the operator."""
    # Art. 4.9.d: a return is irrevocable, and so is whatever else follows from a first leg.
    is_own_order = order.kind != OrderKind.TRANSFER and order.leg in ("", Leg.FIRST)
    by_system = kind in (*SYSTEMS, Kind.OPERATOR) and is_own_order
    return order.sender_id == entity_id and (by_system or order.accepted_at is None)


def may_prioritise(order: Order, *, entity_id: int, lacking: Sequence[Shortfall]) -> bool:
    """A party may not jump a queue for a balance that only the other party is short of."""
    if entity_id not in (order.deliverer_id, order.receiver_id):
        return entity_id == order.sender_id
    return not lacking or any(shortfall.party_id == entity_id for shortfall in lacking)


@register
class Annul(OnOrder):
    name = "order.annul"
    title = _("Annul an order")
    sentence = _("Annul order {order}")
    help = _("A system annuls its own order until it settles. A depositor annuls only its half that has not matched.")
    who = makers(*SYSTEMS, *HOLDERS, Kind.OPERATOR)
    reason = Text(_("Reason"), longest=500, help=_("The parties will read it.")).otherwise("")

    def authorize(self) -> None:
        if not may_annul(self.order, entity_id=self.actor.entity_id, kind=self.actor.kind):
            raise Refusal("forbidden", "Only the system that sent an accepted order may annul it.", at="order")

    def check(self) -> None:
        super().check()
        if self.order.accepted_at:
            hooks.run("BEFORE_ORDER_CHANGES", self.order)

    def run(self) -> Done:
        order, sender = self.order, self.actor.entity_code
        before = order.status
        why = Phrase("Annulled by {sender}.", sender=sender)
        if self.reason:
            why = Phrase("Annulled by {sender}: {reason}", sender=sender, reason=self.reason)
        told = supervisors() if order.accepted_at else []
        end([(order, why)], OrderStatus.CANCELLED, also_tell=told)
        return Done(order.as_subject, **events.status_change(before, OrderStatus.CANCELLED))


@register
class SetPriority(OnOrder):
    name = "order.set_priority"
    title = _("Change the priority")
    sentence = _("Give order {order} the priority {priority}")
    help = _("When a balance cannot serve every order, high priority goes first, and then the oldest.")
    who = makers(*SYSTEMS, *HOLDERS, Kind.OPERATOR)
    priority = Choice(_("Priority"), Priority)

    def authorize(self) -> None:
        order = self.order
        if not may_prioritise(
            order, entity_id=self.actor.entity_id, lacking=shortfalls([order])[order.pk] if order.is_open else ()
        ):
            raise Refusal(
                "forbidden", "Only its sender, or the party whose balance it waits for, may do this.", at="order"
            )

    def check(self) -> None:
        super().check()
        if self.order.priority == self.priority:
            raise Refusal("invalid", "This would change nothing.")

    def run(self) -> Done:
        done = Edit(self.order, priority=self.priority).save()
        trail.record([events.event(events.PRIORITISED, self.order, before=done.before, after=done.after)])
        return done
