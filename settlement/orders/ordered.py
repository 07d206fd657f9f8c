"""A transfer that the supervisor or a liquidator orders, for a depositor that may no longer act (DFV-56 art. 29)."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from dcv.access import Actor, Kind, makers
from dcv.actions.base import register
from dcv.actions.results import Done
from dcv.attachments.filing import WithAttachment, order_attached
from dcv.fields import AccountCode, Amount, Choice, Code, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import require_open
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify, supervisors
from settlement.orders import controls
from settlement.orders.intake import OrderAction, accept, holding_hints
from settlement.orders.models import Order, OrderKind, Reason


@register
class TransferByAuthority(OrderAction, WithAttachment):
    name = "transfer.by_authority"
    title = _("Transfer on an authority's order")
    sentence = _("Deliver {nominal} of {security} from {from} to {to}, as ordered by {authority}")
    help = _("Art. 29. Only out of an account that a disablement, an exclusion or an insolvency measure has stopped.")
    who = makers(Kind.OPERATOR)
    sides = ("from", "to")
    source = AccountCode(_("From account"), key="from", lookup="accounts?status=open")
    target = AccountCode(_("To account"), key="to", lookup="accounts?status=open")
    security = Code(_("Issue"), lookup="securities")
    nominal = Amount(_("Nominal"))
    reason = Choice(_("Reason"), Reason)
    authority = Text(_("Authority"))
    decision = Text(_("The authority's decision"), help=_("The number and date of the resolution or letter."))
    attachment = order_attached()

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        return holding_hints(actor, values, account="from")

    def order_kind(self) -> OrderKind:
        return OrderKind.TRANSFER

    def draft(self) -> Order:
        source, target = self.desk.account(self.source, at="from"), self.desk.account(self.target, at="to")
        return self.between(source, target, on=None, reason=self.reason)

    def is_stopped(self) -> bool:
        try:
            controls.may_start(self.order.from_account, self.desk, at="from")
        except Refusal:
            return True
        return False

    def check(self) -> None:
        order, desk = self.order, self.desk
        desk.require_hours(OrderKind.TRANSFER)
        require_open(order.from_account, at="from")
        if not self.is_stopped():
            raise Refusal("invalid", "This account's depositor can enter the transfer itself.", at="from")
        controls.may_trade(order.to_account, desk, at="to")
        for control in (controls.terms, controls.settlement_date, controls.measures):
            control(order, desk, self.sides)

    def warnings(self) -> list[str]:
        return WithAttachment.warnings(self)

    def run(self) -> Done:
        order = self.order
        accept([order])
        about = {"number": order.pk, "authority": self.authority, "decision": self.decision}
        text = Phrase("The operator entered order {number}, as {authority} ordered ({decision}).", **about)
        notify([Letter([order.deliverer_id, order.receiver_id, *supervisors()], Topic.ORDER, text, order.as_subject)])
        return Done(order.as_subject)
