"""Trades, which only a trading, registration or clearing system may send (DFV-56 art. 4.8.b and 17)."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv.access import SYSTEMS, Actor, makers
from dcv.actions.base import register
from dcv.actions.results import Done
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Money
from dcv.money import ZERO
from dcv.refusals import Refusal
from settlement.day import state
from settlement.orders.intake import Desk, OrderAction, accept
from settlement.orders.models import Order, OrderKind, Priority


@register
class SubmitTrade(OrderAction):
    name = "trade.submit"
    title = _("Send a trade")
    sentence = _("{kind}: {seller} delivers {nominal} of {security} to {buyer}, for {amount}")
    help = _("An outright settles against payment, and an exchange against other securities.")
    who = makers(*SYSTEMS)
    concurrent = True
    sides = ("seller", "buyer")
    kind = Choice(_("Kind"), [OrderKind.OUTRIGHT, OrderKind.EXCHANGE]).otherwise(OrderKind.OUTRIGHT.value)
    seller = AccountCode(_("Seller's account"), lookup="accounts?status=open")
    buyer = AccountCode(_("Buyer's account"), lookup="accounts?status=open")
    security = Code(_("Issue"), lookup="securities")
    nominal = Amount(_("Nominal"))
    amount = Money(_("Amount"), help=_("What the buyer pays. An exchange may have none.")).optional()
    date = Date(_("Settlement date"), help=_("The business date, if left empty.")).optional()
    counter_security = Code(_("Issue given in return"), lookup="securities").optional().under(_("For an exchange"))
    counter_nominal = Amount(_("Nominal given in return")).optional()
    paying_agent = Code(_("Paying agent"), help=_("The buyer's, if not its usual one.")).optional().under(_("Other"))
    collecting_agent = Code(_("Collecting agent"), help=_("The seller's, if not its usual one.")).optional()
    priority = Choice(_("Priority"), Priority).otherwise(Priority.NORMAL.value)

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": state.booking_date()}

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        if stored.get("kind") != OrderKind.EXCHANGE:
            return cls.sentence
        return _(
            "{kind}: {seller} delivers {nominal} of {security} to {buyer}, for {counter_nominal} of {counter_security}"
        )

    def order_kind(self) -> OrderKind:
        return OrderKind(self.kind)

    def draft(self) -> Order:
        desk = self.desk
        seller, buyer = desk.account(self.seller, at="seller"), desk.account(self.buyer, at="buyer")
        terms: dict[str, Any] = {"priority": self.priority, "amount": self.amount or ZERO}
        if self.kind == OrderKind.EXCHANGE:
            terms |= self._return_leg()
        elif self.counter_security or self.counter_nominal:
            raise Refusal("invalid", "Only an exchange has securities in return.", at="counter_security")
        elif not self.amount:
            raise Refusal("invalid", "An outright settles against payment (art. 17). Give the amount.", at="amount")
        if self.amount:
            terms["payer_id"] = desk.cash_holder(buyer.entity, self.paying_agent, at="paying_agent")
            terms["payee_id"] = desk.cash_holder(seller.entity, self.collecting_agent, at="collecting_agent")
        elif self.paying_agent or self.collecting_agent:
            raise Refusal("invalid", "This order moves no cash.", at="paying_agent")
        return self.between(seller, buyer, on=self.date, **terms)

    def _return_leg(self) -> dict[str, Any]:
        if not self.counter_security or not self.counter_nominal:
            at = "counter_nominal" if self.counter_security else "counter_security"
            raise Refusal("invalid", "An exchange needs the issue and the nominal given in return.", at=at)
        if self.counter_security == self.security:
            raise Refusal("invalid", "The two issues of an exchange must differ.", at="counter_security")
        other = self.desk.security(self.counter_security, at="counter_security")
        return {"counter_security": other, "counter_nominal": self.counter_nominal}

    @classmethod
    def run_batch(cls, calls: Sequence[Self]) -> list[Done | Refusal]:
        desk = Desk(calls)
        refusals: dict[int, Refusal] = {}
        for place, call in enumerate(calls):
            call.desk = desk
            try:
                call.vet()
            except Refusal as refusal:
                refusals[place] = refusal
        accept([call.order for place, call in enumerate(calls) if place not in refusals])
        return [refusals.get(place) or Done(call.order.as_subject) for place, call in enumerate(calls)]
