"""Primary placement: new securities against the subscriber's cash (DFV-56 art. 18)."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from dcv.access import Actor, Kind, makers
from dcv.actions.base import Done, register
from dcv.fields import AccountCode, Amount, Code, Date, Money, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import account_named
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.day import state
from settlement.orders.intake import OrderAction, accept
from settlement.orders.models import Order, OrderKind


@register
class Place(OrderAction):
    name = "security.place"
    title = _("Place securities")
    sentence = _("Place {nominal} of {security} with {account}, for {amount}")
    help = _("Art. 18. The securities come into being when the subscriber's cash reaches the issuer.")
    who = makers(Kind.ISSUER, Kind.OPERATOR)
    sides = ("security", "account")
    security = Code(_("Issue"), lookup="securities")
    account = AccountCode(_("Subscriber's account"), lookup="accounts?status=open")
    nominal = Amount(_("Nominal"))
    amount = Money(_("Amount"))
    date = Date(_("Settlement date"), help=_("The business date, if left empty.")).optional()
    award = Text(_("Award"), help=_("The auction or agreement in which the subscriber won them."))

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": state.booking_date()}

    def order_kind(self) -> OrderKind:
        return OrderKind.PLACEMENT

    def authorize(self) -> None:
        issuer_id = self.desk.security(self.security, at="security").issuer_id
        if self.actor.kind == Kind.ISSUER and issuer_id != self.actor.entity_id:
            raise Refusal("forbidden", "An issuer places only its own issues.", at="security")

    def draft(self) -> Order:
        desk = self.desk
        issuer, subscriber = (
            desk.security(self.security, at="security").issuer,
            desk.account(self.account, at="account"),
        )
        cash = {"payer_id": desk.cash_holder(subscriber.entity), "payee_id": desk.cash_holder(issuer)}
        return self.between(
            account_named(issuer.code, at="security"), subscriber, on=self.date, amount=self.amount, **cash
        )

    def run(self) -> Done:
        order = self.order
        accept([order])
        text = Phrase(
            "Order {number} places {security} with you on {date}, under the award {award}.",
            number=order.pk,
            security=order.security,
            date=order.date,
            award=self.award,
        )
        notify([Letter([order.receiver_id], Topic.ORDER, text, order.as_subject)])
        return Done(order.as_subject)
