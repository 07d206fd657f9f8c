"""Trades, which only a trading, registration or clearing system may send (DFV-56 art. 4.8.b and 17)."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv.access import SYSTEMS, Actor, makers
from dcv.actions.base import register
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Field, Flag, Money, Number, Percent
from dcv.money import ZERO
from dcv.phrases import Phrase
from dcv.refusals import Refusal, invalid
from depositors.accounts.models import Account
from settlement.day import state
from settlement.money_market.legs import first_leg
from settlement.money_market.trades import terms_of
from settlement.orders.intake import BulkOrderAction
from settlement.orders.models import Leg, Order, OrderKind, OrderStatus, Priority

# The fields that only some kinds of trade take.
EXTRA_FIELDS = {
    OrderKind.OUTRIGHT: (),
    OrderKind.EXCHANGE: ("counter_security", "counter_nominal"),
    OrderKind.REPO: ("final_date", "final_amount"),
    OrderKind.SIMULTANEOUS: ("final_date", "final_amount"),
    OrderKind.LOAN: ("final_date", "final_amount", "collateral", "collateral_nominal", "fee", "fee_rate", "rate"),
}
EXTRAS = tuple(dict.fromkeys(key for keys in EXTRA_FIELDS.values() for key in keys))


def blind_field() -> Field[bool]:
    return Flag(_("Blind"), help=_("Neither party is told who the other is."))


class Fee(Money):
    def check_range(self, value: Decimal) -> None:
        if value:
            super().check_range(value)


@register
class SubmitTrade(BulkOrderAction):
    name = "trade.submit"
    title = _("Send a trade")
    sentence = _("{kind}: {seller} delivers {nominal} of {security} to {buyer}, for {amount}")
    help = _("In a securities loan the seller is the lender, and the amount is the cash that backs it.")
    who = makers(*SYSTEMS)
    sides = ("seller", "buyer")
    example = {
        "seller": "ALFA",
        "buyer": "BETA",
        "security": "TFIT16181034",
        "nominal": "500000000",
        "amount": "393120000.55",
    }
    kind = Choice(_("Kind"), list(EXTRA_FIELDS)).otherwise(OrderKind.OUTRIGHT.value)
    seller = AccountCode(_("Seller's account"), lookup="accounts?status=open")
    buyer = AccountCode(_("Buyer's account"), lookup="accounts?status=open")
    security = Code(_("Issue"), lookup="securities")
    nominal = Amount(_("Nominal"))
    amount = Money(
        _("Amount"), help=_("What the buyer pays. An exchange, or a loan against securities, may have none.")
    ).optional()
    date = Date(_("Settlement date"), help=_("The business date, if left empty.")).optional()
    final_date = Date(_("Agreed end")).optional().under(_("For a repo, a simultánea or a loan"))
    final_amount = Money(_("Final amount")).optional()
    collateral = Code(_("Backing's issue"), lookup="securities").optional().under(_("For a loan"))
    collateral_nominal = Amount(_("Backing's nominal")).optional()
    fee = Fee(_("Fee"), help=_("What the borrower pays at the end. Or give the rates.")).optional()
    fee_rate = Percent(_("Fee rate"), help=_("Simple, on a year of 365 days.")).optional()
    rate = Percent(_("Remuneration of cash")).optional()
    counter_security = Code(_("Issue given in return"), lookup="securities").optional().under(_("For an exchange"))
    counter_nominal = Amount(_("Nominal given in return")).optional()
    paying_agent = Code(_("Paying agent"), help=_("The buyer's, if not its usual one.")).optional().under(_("Other"))
    collecting_agent = Code(_("Collecting agent"), help=_("The seller's, if not its usual one.")).optional()
    priority = Choice(_("Priority"), Priority).otherwise(Priority.NORMAL.value)
    replaces = Number(
        _("In place of"), lookup="orders", help=_("Your own order that failed or was annulled, which this tries again.")
    ).optional()
    blind = blind_field()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": state.booking_date()}

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        if stored.get("collateral"):
            return _(
                "{kind}: {seller} lends {nominal} of {security} to {buyer} until {final_date}, "
                "against {collateral_nominal} of {collateral}"
            )
        if stored.get("final_date"):
            return _("{kind}: {seller} delivers {nominal} of {security} to {buyer} for {amount}, until {final_date}")
        if stored.get("kind") != OrderKind.EXCHANGE:
            return cls.sentence
        return _(
            "{kind}: {seller} delivers {nominal} of {security} to {buyer}, for {counter_nominal} of {counter_security}"
        )

    def order_kind(self) -> OrderKind:
        return OrderKind(self.kind)

    def draft(self) -> Order:
        order = self._of_terms()
        if self.replaces:
            order.replaces = earlier = self._replaced(self.replaces, order)
            order.is_forward, order.blind = earlier.is_forward, earlier.blind
            if order.operation:
                order.operation.blind = earlier.blind
        return order

    def _replaced(self, number: int, new: Order) -> Order:
        """Art. 19: a new try is a new order."""
        ended = Order.objects.filter(status__in=[OrderStatus.FAILED, OrderStatus.CANCELLED], leg__in=["", Leg.FIRST])
        free = ended.filter(sender_id=self.sender.entity_id, replacement=None, must_be_replaced=False)
        same = {name: getattr(new, name) for name in ("kind", "security_id", "nominal", "deliverer_id", "receiver_id")}
        earlier = free.filter(pk=number, **same).first()
        if earlier is None or any(order.replaces_id == number for order in self.desk.passed):
            raise Refusal(
                "invalid",
                "Name an order of yours that ended unsettled and has no replacement, with the same kind, parties, "
                "issue "
                "and nominal.",
                at="replaces",
            )
        return earlier

    def _of_terms(self) -> Order:
        desk = self.desk
        seller, buyer = desk.account(self.seller, at="seller"), desk.account(self.buyer, at="buyer")
        if stray := [
            key for key in EXTRAS if self.values[key] is not None and key not in EXTRA_FIELDS[self.order_kind()]
        ]:
            raise invalid(dict.fromkeys(stray, Phrase("This kind of trade does not take it.")))
        if "final_date" in EXTRA_FIELDS[self.order_kind()]:
            return self._first_leg(seller, buyer)
        terms: dict[str, Any] = {"priority": self.priority, "amount": self.amount or ZERO, "blind": bool(self.blind)}
        if self.kind == OrderKind.EXCHANGE:
            terms |= self._counter_leg()
        elif not self.amount:
            raise Refusal("invalid", "An outright settles against payment (art. 17). Give the amount.", at="amount")
        if self.amount:
            terms["payer_id"] = desk.cash_holder(buyer.entity, self.paying_agent, at="paying_agent")
            terms["payee_id"] = desk.cash_holder(seller.entity, self.collecting_agent, at="collecting_agent")
        elif self.paying_agent or self.collecting_agent:
            raise Refusal("invalid", "This order moves no cash.", at="paying_agent")
        return self.between(seller, buyer, on=self.date, **terms)

    def _first_leg(self, seller: Account, buyer: Account) -> Order:
        desk, start = self.desk, self.date or self.desk.today.date
        terms = terms_of(self.values, desk, is_loan=self.kind == OrderKind.LOAN, start=start)
        terms["buyer_cash_id"] = desk.cash_holder(buyer.entity, self.paying_agent, at="paying_agent")
        terms["seller_cash_id"] = desk.cash_holder(seller.entity, self.collecting_agent, at="collecting_agent")
        terms |= {"security": desk.security(self.security, at="security"), "nominal": self.nominal}
        terms["blind"] = bool(self.blind)
        order = first_leg(self.operation(self.kind, seller, buyer, start, self.values["final_date"], **terms))
        order.priority = self.priority
        return order

    def _counter_leg(self) -> dict[str, Any]:
        if not self.counter_security or not self.counter_nominal:
            at = "counter_nominal" if self.counter_security else "counter_security"
            raise Refusal("invalid", "An exchange needs the issue and the nominal given in return.", at=at)
        if self.counter_security == self.security:
            raise Refusal("invalid", "The two issues of an exchange must differ.", at="counter_security")
        other = self.desk.security(self.counter_security, at="counter_security")
        return {"counter_security": other, "counter_nominal": self.counter_nominal}
