"""Free transfers. Between two depositors each enters its half, and the halves must match (DFV-56 art. 4.8.a, 17)."""

from collections.abc import Mapping
from typing import Any, ClassVar

from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import db
from dcv.access import HOLDERS, Actor, makers
from dcv.actions.base import Done, register
from dcv.audit import trail
from dcv.fields import AccountCode, Amount, Choice, Code, Date
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import in_sight, is_of, own_account
from depositors.accounts.models import Account
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.day import state
from settlement.engine import runner
from settlement.ledger import effects
from settlement.ledger.moves import Slot
from settlement.orders import events
from settlement.orders.intake import OrderAction, accept
from settlement.orders.models import Order, OrderKind, OrderStatus, Reason
from settlement.securities.models import Security

MATCHED_ON = ("from_account_id", "to_account_id", "security_id", "nominal", "reason", "date")
OWN_OR_OTHER = _("One of yours, or the whole code that the other depositor gave you.")


class Half(OrderAction):
    who = makers(*HOLDERS)
    sides = ("from", "to")
    # The side that must be the sender's.
    own_side: ClassVar[str]
    source = AccountCode(_("From account"), key="from", lookup="accounts?status=open")
    target = AccountCode(_("To account"), key="to", lookup="accounts?status=open", help=OWN_OR_OTHER)
    security = Code(_("Issue"), lookup="securities")
    nominal = Amount(_("Nominal"))
    reason = Choice(_("Reason"), Reason, help=_("Securities move without payment only for these reasons (art. 17)."))
    date = Date(_("Settlement date"), help=_("The business date, if left empty.")).optional()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": state.booking_date()}

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        hints = {}
        account = Account.objects.filter(in_sight(actor, account="id"), code=values.get("from")).first()
        if security := Security.objects.filter(code=values.get("security")).first():
            lot = {"lot": Amount("").show(security.multiple), "least": Amount("").show(security.minimum)}
            hints["security"] = gettext("In multiples of %(lot)s, from %(least)s.") % lot
            if account:
                hints["nominal"] = effects.available(Slot.of(account, security.pk))
        other = "to" if cls.own_side == "from" else "from"
        if other in values and not is_of(values[other], actor):
            hints[other] = gettext("Another depositor's account: it must enter the same terms before the close.")
        return hints

    def order_kind(self) -> OrderKind:
        return OrderKind.TRANSFER

    def authorize(self) -> None:
        own_account(self.values[self.own_side], self.actor, at=self.own_side)

    def accounts(self) -> list[int]:
        own = [side for side in self.sides if is_of(self.values[side], self.actor)]
        return [self.desk.account(self.values[side], at=side).pk for side in own]

    def draft(self) -> Order:
        source, target = self.desk.account(self.source, at="from"), self.desk.account(self.target, at="to")
        return self.between(source, target, on=self.date, reason=self.reason)

    def other_halves(self) -> QuerySet[Order]:
        terms = {name: getattr(self.order, name) for name in MATCHED_ON}
        halves = Order.objects.filter(status=OrderStatus.UNMATCHED, **terms)
        return halves.exclude(sender_id=self.actor.entity_id).order_by("id")

    def run(self) -> Done:
        order = self.order
        if order.deliverer_id == order.receiver_id:
            accept([order])
        elif waiting := self.other_halves().first():
            order = self.match(waiting)
        else:
            self.allege(order)
        return Done(order.as_subject)

    def match(self, order: Order) -> Order:
        [order.turn] = db.reserve_ids(Order, 1)
        order.status, order.accepted_at = OrderStatus.ACCEPTED, self.desk.now
        order.matching_reference = self.sender_reference
        order.save()
        change = events.status_change(OrderStatus.UNMATCHED, OrderStatus.ACCEPTED)
        trail.record([events.event(events.ACCEPTED, order, **change)])
        runner.wake()
        return order

    def allege(self, order: Order) -> None:
        order.status = OrderStatus.UNMATCHED
        order.save()
        trail.record([events.event(events.ALLEGED, order, after={"status": OrderStatus.UNMATCHED.value})])
        text = Phrase(
            "{code} entered the free transfer {number}, which needs your half before the close.",
            code=self.actor.entity_code,
            number=order.pk,
        )
        notify([Letter(set(order.concerned) - {order.sender_id}, Topic.ORDER, text, order.as_subject)])


@register
class Deliver(Half):
    name = "transfer.deliver"
    title = _("Transfer securities")
    sentence = _("Deliver {nominal} of {security} from {from} to {to}, free of payment")
    own_side = "from"


@register
class Receive(Half):
    name = "transfer.receive"
    title = _("Receive securities")
    sentence = _("Receive {nominal} of {security} from {from} into {to}, free of payment")
    help = _("Your half of a free transfer from another depositor.")
    own_side = "to"
    source = AccountCode(
        _("From account"),
        key="from",
        lookup="accounts?status=open",
        help=_("The whole code that the other depositor gave you."),
    )
    target = AccountCode(_("To account"), key="to", lookup="accounts?status=open")

    def check(self) -> None:
        super().check()
        if is_of(self.source, self.actor):
            raise Refusal("invalid", "Between your own accounts, enter only the delivery.", at="from")
