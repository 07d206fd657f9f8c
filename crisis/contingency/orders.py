"""What a contingency may do with an order that was accepted (DFV-56 art. 32A.c and d)."""

from collections.abc import Collection, Mapping
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from crisis.contingency import functions, record, replacing
from crisis.contingency.models import Act, Intervention
from dcv.access import HOLDERS, SYSTEMS, Actor, Kind, makers
from dcv.actions.base import register
from dcv.actions.results import Done, Effect, Fact
from dcv.fields import Choice, Text
from dcv.phrases import Phrase
from dcv.portal.listing import LISTINGS
from dcv.refusals import Refusal
from settlement.day import state
from settlement.engine import runner
from settlement.ledger import effects
from settlement.ledger.models import PostingKind
from settlement.orders import legs
from settlement.orders.changes import OnOrder
from settlement.orders.intake import Desk
from settlement.orders.models import Function, Leg, Order


def functions_for(order: Order) -> tuple[Function, ...]:
    operation = order.operation.kind if order.operation else None
    return functions.for_order(order.kind, operation=operation, is_return=order.leg == Leg.RETURN)


class InContingency(OnOrder):
    who = makers(Kind.OPERATOR)

    def require_cancellable(self) -> None:
        desk = Desk([])
        state.require_service(desk.today)
        record.required(self.order.kind)
        OnOrder.check(self)
        if not desk.today.is_open or not replacing.can_be_cancelled(self.order, desk):
            raise Refusal(
                "invalid", "This is for a trade, a transfer or a return that is accepted and due today.", at="order"
            )

    def check(self) -> None:
        state.require_service()
        if not replacing.outstanding().filter(pk=self.order.pk).exists():
            raise Refusal("not_pending", "This order is not waiting to be entered again.", at="order")

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(legs.moves(self.order), reader)


@register
class Cancel(InContingency):
    name = "contingency.cancel_order"
    title = _("Cancel, to enter it again")
    sentence = _("Cancel order {order}, to enter it again: {reason}")
    help = _("Art. 32A.d. Its terms still bind. It is retransmitted or created again, at the latest by the close.")
    reason = Text(_("Reason"), help=_("The parties will read it."))

    def check(self) -> None:
        self.require_cancellable()

    def effects(self, reader: Actor) -> list[Effect]:
        return []

    def run(self) -> Done:
        order = self.order
        replacing.cancel(order, self.reason)
        text = Phrase("Order {number} is to be entered again, on the same terms.", number=order)
        record.intervene(
            Act.CANCELLATION, order, text, by=self, tell=order.concerned, original=order, reason=self.reason
        )
        return Done(order.as_subject)


@register
class AskForRetransmission(InContingency):
    name = "contingency.ask_retransmission"
    title = _("Ask for retransmission")
    sentence = _("Ask the sender of order {order} to retransmit it")

    def check(self) -> None:
        super().check()
        if self.order.sender_id == self.actor.entity_id:
            raise Refusal("invalid", "The operator sent it. Create it again instead.", at="order")

    def effects(self, reader: Actor) -> list[Effect]:
        return []

    def run(self) -> Done:
        order = self.order
        text = Phrase(
            "{sender} is asked to retransmit order {number} before the close.", sender=order.sender, number=order
        )
        record.intervene(Act.ASKING, order, text, by=self, tell=[order.sender_id], original=order)
        return Done(order.as_subject)


@register
class Retransmit(InContingency):
    name = "order.retransmit"
    title = _("Retransmit")
    sentence = _("Retransmit order {order}, on the same terms")
    help = _("Art. 32A.d. For an order of yours that the operator cancelled in a contingency.")
    who = makers(*SYSTEMS, *HOLDERS)
    batched = True

    def authorize(self) -> None:
        if self.order.sender_id != self.actor.entity_id:
            raise Refusal("forbidden", "Only its sender retransmits an order.", at="order")

    def run(self) -> Done:
        order, new = self.order, replacing.replace(self.order)
        text = Phrase("Order {number} was retransmitted, as order {new}.", number=order, new=new)
        record.intervene(Act.RETRANSMISSION, new, text, by=self, tell=order.concerned, original=order, entered=new)
        return Done(new.as_subject)


@register
class Create(InContingency):
    name = "contingency.create_again"
    title = _("Create it again")
    sentence = _("Create order {order} again for its sender, on the same terms")
    help = _("Art. 32A.d. For when its sender cannot retransmit it.")

    def warnings(self) -> list[str]:
        was_asked = Intervention.objects.filter(act=Act.ASKING, original=self.order).exists()
        return [] if was_asked else [gettext("Its sender has not been asked to retransmit it, which comes first.")]

    def run(self) -> Done:
        return Done(replacing.create(self.order, by=self).as_subject)


@register
class CarryOut(InContingency):
    name = "contingency.carry_out"
    title = _("Use an alternative function")
    sentence = _("Settle order {order} now, by this alternative function: {function}")
    help = _("Art. 32A.c. It is booked at once, outside the queue, on its agreed terms. The balances must cover it.")
    function = Choice(_("Alternative function"), Function)
    reason = Text(_("Reason"), help=_("The parties will read it."))

    @classmethod
    def offered(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, Collection[str]]:
        order = LISTINGS["orders"](actor).find(str(values.get("order", "")))
        return {"function": allowed} if order and (allowed := functions_for(order)) else {}

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        order = Order.objects.filter(pk=values.get("order", 0)).first()
        allowed = "; ".join(str(function.label) for function in functions_for(order)) if order else ""
        return {"function": gettext("Allowed: %(functions)s.") % {"functions": allowed}} if allowed else {}

    def check(self) -> None:
        if self.order.must_be_replaced:
            super().check()
        else:
            self.require_cancellable()
        record.require_function(self.function, functions_for(self.order))
        effects.require_cover(legs.moves(self.order), at="order")

    def run(self) -> Done:
        order = self.order
        if not order.must_be_replaced:
            replacing.cancel(order, self.reason)
        new = replacing.replace(order, function=self.function)
        runner.book([(new, legs.moves(new))], PostingKind.ALTERNATIVE)
        about = {"number": order, "new": new, "function": Function(self.function)}
        text = Phrase("Order {number} settled as order {new}, by an alternative function: {function}.", **about)
        details = {"original": order, "entered": new, "function": self.function, "reason": self.reason}
        record.intervene(Act.ALTERNATIVE, new, text, by=self, tell=order.concerned, **details)
        return Done(new.as_subject)


@register
class LiftAnonymity(OnOrder):
    name = "contingency.lift_anonymity"
    title = _("Lift anonymity")
    sentence = _("Tell each party to order {order} who the other is: {reason}")
    help = _("Art. 32A.d, and A.2.7 of annex 2. It reaches the whole operation, and cannot be undone.")
    who = makers(Kind.OPERATOR)
    reason = Text(_("Reason"), help=_("The parties will read it."))

    def check(self) -> None:
        if not state.current().is_suspended:
            record.required(self.order.kind)
        if not self.order.blind:
            raise Refusal("invalid", "This order is not blind.", at="order")

    def figures(self) -> list[Fact]:
        return [
            Fact(gettext("Delivers"), self.order.deliverer.name),
            Fact(gettext("Receives"), self.order.receiver.name),
        ]

    def run(self) -> Done:
        order = self.order
        order.disclose()
        about = {"number": order, "first": order.deliverer, "second": order.receiver, "reason": self.reason}
        text = Phrase("Anonymity is lifted: order {number} is between {first} and {second}. {reason}", **about)
        record.intervene(Act.DISCLOSURE, order, text, by=self, tell=order.concerned, original=order, reason=self.reason)
        return Done(order.as_subject, (order.deliverer_id, order.receiver_id))
