"""Only the central bank's operations may settle in part (DFV-56 art. 4.10).

The part that the balances allow becomes an order, and an operation, of its own. The original keeps the rest.
"""

from copy import copy
from decimal import Decimal

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import celery
from dcv.access import CENTRAL_BANK, Actor, Kind, makers
from dcv.actions.base import register
from dcv.actions.results import Done, Edit, Effect, Fact
from dcv.audit import trail
from dcv.money import centavos
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.day import state
from settlement.engine import runner
from settlement.ledger import effects, posting
from settlement.ledger.moves import needs
from settlement.money_market import rules
from settlement.money_market.events import tell
from settlement.money_market.models import Operation
from settlement.orders import events, legs
from settlement.orders.changes import OnOrder
from settlement.orders.intake import accept
from settlement.orders.models import Leg, Order, OrderKind
from settlement.orders.pending import due_orders

SPLIT = trail.declare("order.split", _("Part of order {key} was settled as order {part}"))


def is_divisible(order: Order) -> bool:
    return order.kind == OrderKind.CENTRAL_BANK and order.leg != Leg.SUBSTITUTION


def part_of(order: Order) -> Order | None:
    """The most that would settle now, as an unsaved order. None if that is nothing, or all of it."""
    held = posting.balances(needs(legs.moves(order)))
    cash = next((amount for slot, amount in held.items() if slot.is_cash), order.amount)
    part = copy(order)
    part.parent = order
    if order.security is None:
        part.amount = min(cash, order.amount)
        return part if 0 < part.amount < order.amount else None
    securities = next(amount for slot, amount in held.items() if not slot.is_cash)
    # Art. 4.11: neither the part nor the rest may be below the minimum.
    least, multiple = order.security.minimum, order.security.multiple
    most = {"securities": min(securities, order.nominal - least), "cash": cash}
    part.nominal = rules.largest_part(nominal=order.nominal, amount=order.amount, multiple=multiple, **most)
    part.amount = centavos(order.amount * part.nominal / order.nominal)
    covered = securities >= order.nominal and cash >= order.amount
    return part if not covered and part.nominal >= least and 0 < part.amount < order.amount else None


def split(order: Order, part: Order) -> None:
    """The caller holds the gate alone, so the part is settled before any other order can take its balances."""
    if order.operation:
        part.operation = _split_operation(order.operation, order, part)
    done = Edit(order, nominal=order.nominal - part.nominal, amount=order.amount - part.amount).save()
    accept([part])
    if part.operation and part.leg == Leg.RETURN:
        Edit(part.operation, return_order=part).save()
    runner.book([(part, legs.moves(part))])
    trail.record([events.event(SPLIT, order, data={"part": part.pk}, before=done.before, after=done.after)])
    text = Phrase(
        "Part of order {number} settled, as order {part}, for $ {amount}.", number=order, part=part, amount=part.amount
    )
    notify([Letter(order.concerned, Topic.ORDER, text, order.as_subject)])


def _split_operation(operation: Operation, order: Order, part: Order) -> Operation:
    def share(whole: Decimal) -> Decimal:
        return centavos(whole * part.amount / order.amount)

    child = copy(operation)
    child.pk, child.parent, child.return_order = None, operation, None
    child.nominal = part.nominal or share(operation.nominal)
    child.amount, child.final_amount, child.commitment = map(
        share, (operation.amount, operation.final_amount, operation.commitment)
    )
    if operation.set_off:
        child.set_off = child.final_amount + (part.amount if part.deliverer_pays else -part.amount)
    child.save(force_insert=True)
    names = ("nominal", "amount", "final_amount", "commitment", "set_off")
    Edit(operation, **{name: getattr(operation, name) - getattr(child, name) for name in names}).save()
    tell(
        operation,
        Phrase("Part of operation {number} settled, as operation {part}.", number=operation, part=child),
        notice=False,
    )
    return child


def settle_parts() -> None:
    """At the close, before what is left fails. A part may let other orders settle, so they go again after each."""
    due = due_orders(state.business_date()).filter(kind=OrderKind.CENTRAL_BANK)
    for number in list(due.values_list("pk", flat=True)):
        order = due.filter(pk=number).first()
        if order and is_divisible(order) and (part := part_of(order)):
            split(order, part)
            celery.do_due_work()


@register
class SettlePart(OnOrder):
    name = "order.settle_part"
    title = _("Settle what it can now")
    sentence = _("Settle as much of order {order} as the balances allow")
    help = _("Only for the central bank's operations. The rest goes on waiting. The close does the same by itself.")
    who = makers(CENTRAL_BANK, Kind.OPERATOR)

    def part(self) -> Order:
        today = state.current()
        if not is_divisible(self.order):
            raise Refusal("invalid", "Only the central bank's operations settle in part (art. 4.10).", at="order")
        part = part_of(self.order) if today.is_open and self.order.date <= today.date else None
        if part is None:
            raise Refusal("insufficient_balance", "No part of it can settle now.", at="order")
        return part

    def check(self) -> None:
        state.require_service()
        super().check()
        self.part()

    def effects(self, reader: Actor) -> list[Effect]:
        # The size of the part would tell the central bank its counterparty's balance before the fact.
        return effects.of(legs.moves(self.part()), reader) if reader.oversees else []

    def figures(self) -> list[Fact]:
        label = gettext("Part that settles")
        if self.actor.oversees:
            return [Fact.pesos(label, self.part().amount)]
        return [Fact(label, gettext("It depends on the counterparty's balance, so it is shown only once it settles."))]

    def run(self) -> Done:
        split(self.order, self.part())
        runner.wake()
        return Done(self.order.as_subject)
