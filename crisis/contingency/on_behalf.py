"""What the operator enters for a participant that cannot, on the terms that it reports (DFV-56 art. 32A.c and d)."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Self

from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from collateral.pledges import actions as pledges
from collateral.pledges.models import Pledge, PledgeKind
from crisis.contingency import functions, record
from crisis.contingency.models import Act
from dcv.access import SYSTEMS, Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.models import Request, RequestStatus
from dcv.actions.results import Done, Fact
from dcv.fields import AccountCode, Amount, Choice, Code, Number, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import account_named
from depositors.accounts.models import Account
from depositors.entities.lookup import entity_named
from settlement.day import state
from settlement.orders.closing import end
from settlement.orders.intake import OrderAction, Sender, accept, holding_hints
from settlement.orders.models import Function, Order, OrderKind, OrderStatus, Reason
from settlement.orders.trades import SubmitTrade
from settlement.orders.transfers import MATCHED_ON
from settlement.payments import batch
from settlement.payments.models import Obstacle, Payment, PaymentStatus


def report_field() -> Text:
    return Text(_("Who reported it, and how"), help=_("The parties will read it."))


def reference_field() -> Text:
    return Text(_("Its sender's reference"), longest=64, help=_("If the sender later sends it, it is refused."))


class ForSender(OrderAction):
    """It is the sender's order, and passes every control that the sender's own would."""

    who = makers(Kind.OPERATOR)
    concurrent = False

    def accounts(self) -> list[int]:
        return []

    def check(self) -> None:
        record.required(self.order_kind())
        sender = self.sender
        taken = Request.objects.filter(status__in=[RequestStatus.EXECUTED, RequestStatus.CONFIRMED])
        if taken.filter(entity=sender.entity_id, reference=sender.reference).exists():
            raise Refusal("duplicate", "The depository has already received this reference.", at="their_reference")
        super().check()

    def warnings(self) -> list[str]:
        same = {
            key: getattr(self.order, key)
            for key in ("from_account_id", "to_account_id", "security_id", "nominal", "date")
        }
        twin = Order.objects.filter(**same, status__in=[OrderStatus.ACCEPTED, OrderStatus.SETTLED]).first()
        text = gettext("Order %(number)s has the same accounts, securities and date. Make sure that this is another.")
        return [text % {"number": twin}] * bool(twin) + super().warnings()

    def run(self) -> Done:
        order, report = self.order, self.values["report"]
        accept([order])
        text = Phrase(
            "The operator created order {number} for {sender}: {report}",
            number=order,
            sender=order.sender,
            report=report,
        )
        record.intervene(Act.CREATION, order, text, by=self, tell=order.concerned, entered=order, reason=report)
        return Done(order.as_subject)


@register
class CreateTrade(ForSender, SubmitTrade):
    name = "contingency.create_trade"
    title = _("Create a trade for a system")
    help = _("Art. 32A.d. For a trade that could not reach the depository.")
    leading = ("system", "their_reference", "report")
    system = Code(_("System"), lookup="entities")
    their_reference = reference_field()
    report = report_field()

    @property
    def sender(self) -> Sender:
        system = entity_named(self.system, at="system")
        if system.kind not in SYSTEMS:
            raise Refusal("invalid", "Only a trading, registration or clearing system sends trades.", at="system")
        return Sender(system.pk, system.kind, self.their_reference)

    @classmethod
    def run_batch(cls, calls: Sequence[Self]) -> list[Done | Refusal]:
        return cls.run_each(calls)


@register
class CreateTransfer(ForSender):
    name = "contingency.create_transfer"
    title = _("Create a free transfer for depositors")
    sentence = _("Deliver {nominal} of {security} from {from} to {to}, free of payment")
    help = _("Art. 32A.d. On the word of both parties. A half that one of them has entered is replaced.")
    sides = ("from", "to")
    source = AccountCode(_("From account"), key="from", lookup="accounts?status=open")
    target = AccountCode(_("To account"), key="to", lookup="accounts?status=open")
    security = Code(_("Issue"), lookup="securities")
    nominal = Amount(_("Nominal"))
    reason = Choice(_("Reason"), Reason)
    their_reference = reference_field()
    report = report_field()

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        return holding_hints(actor, values, account="from")

    @property
    def sender(self) -> Sender:
        giver = self.desk.account(self.source, at="from").entity
        return Sender(giver.pk, giver.kind, self.their_reference)

    def order_kind(self) -> OrderKind:
        return OrderKind.TRANSFER

    def draft(self) -> Order:
        source, target = self.desk.account(self.source, at="from"), self.desk.account(self.target, at="to")
        return self.between(source, target, on=None, reason=self.reason)

    def run(self) -> Done:
        terms = Q(**{name: getattr(self.order, name) for name in MATCHED_ON})
        if (
            half := Order.objects.filter(terms, kind=OrderKind.TRANSFER, status=OrderStatus.UNMATCHED)
            .order_by("id")
            .first()
        ):
            end([(half, Phrase("The operator created the whole transfer, in a contingency."))], OrderStatus.CANCELLED)
            self.order.replaces = half
        return super().run()


@register
class Pay(Action):
    name = "contingency.pay"
    title = _("Pay by transfers of funds")
    sentence = _("Make payment {payment} now, by transfers of funds: {reason}")
    help = _("Art. 32A.c. For a coupon or a principal that is due and funded, when its batch does not run.")
    who = makers(Kind.OPERATOR)
    number = Number(_("Payment"), key="payment", lookup="payments?status=due")
    reason = Text(_("Reason"))

    @cached_property
    def payment(self) -> Payment:
        if (payment := Payment.objects.filter(pk=self.number, status=PaymentStatus.DUE).first()) is None:
            raise Refusal("not_pending", "No such payment is due.", at="payment")
        return payment

    def check(self) -> None:
        state.require_open()
        record.required()
        if self.payment.obstacle == Obstacle.BOOKS:
            raise Refusal("invalid", "It cannot be paid yet. {why}", at="payment", why=Obstacle.BOOKS)

    def figures(self) -> list[Fact]:
        total = self.payment.total
        return [Fact.pesos(str(self.payment.security), total)] if total else []

    def run(self) -> Done:
        payment = self.payment
        batch.pay_now(payment.pk)
        payment.refresh_from_db()
        if payment.status != PaymentStatus.PAID:
            raise Refusal(
                "insufficient_balance", "It cannot be paid yet. {why}", at="payment", why=Obstacle(payment.obstacle)
            )
        told = [payment.security.issuer_id, *payment.entitlements.values_list("entity_id", flat=True).distinct()]
        text = Phrase(
            "The payment of {security} was made by transfers of funds, in a contingency.", security=payment.security
        )
        record.intervene(
            Act.ALTERNATIVE, payment, text, by=self, tell=told, function=Function.FUNDS, reason=self.reason
        )
        return Done(payment.as_subject)


def _note_pledge(call: Action, pledge: Pledge) -> None:
    function, report = Function(call.values["function"]), call.values["report"]
    text = Phrase(
        "The operator acted on pledge {number}, by an alternative function: {function}.",
        number=pledge,
        function=function,
    )
    record.intervene(Act.ALTERNATIVE, pledge, text, by=call, tell=pledge.owners, function=function, reason=report)


@register
class CreatePledge(pledges.Create):
    name = "contingency.pledge"
    title = _("Create a pledge for a depositor")
    help = _("Art. 32A.c. On the grantor's word. It stays a pledge or a guarantee, whatever the function.")
    who = makers(Kind.OPERATOR)
    function = Choice(_("Alternative function"), functions.LIENS).otherwise(Function.MEASURE.value)
    report = report_field()

    @cached_property
    def grantor(self) -> Account:
        return account_named(self.source, at="from")

    def accounts(self) -> list[int]:
        return []

    def check(self) -> None:
        record.required()
        super().check()
        is_guarantee = self.secured.entity.kind == Kind.CLEARING_HOUSE
        record.require_function(self.function, functions.for_pledge(is_guarantee=is_guarantee))

    def run(self) -> Done:
        done = super().run()
        _note_pledge(self, Pledge.objects.get(pk=done.subject.key))
        return done


@register
class ReleasePledge(pledges.Release):
    name = "contingency.release"
    title = _("Release a pledge for a depositor")
    help = _("Art. 32A.c. Only on the secured party's word. This cannot be undone.")
    who = makers(Kind.OPERATOR)
    function = Choice(_("Alternative function"), functions.LIENS).otherwise(Function.MEASURE.value)
    report = report_field()

    def authorize(self) -> None:
        """The operator acts for the secured party."""

    def accounts(self) -> list[int]:
        return []

    def check(self) -> None:
        record.required()
        super().check()
        record.require_function(
            self.function, functions.for_pledge(is_guarantee=self.pledge.kind == PledgeKind.GUARANTEE)
        )

    def run(self) -> Done:
        _note_pledge(self, self.pledge)
        return super().run()
