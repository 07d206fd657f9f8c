"""Paying what an operation has left owing: a difference (DFV-56 art. 26.2.a.ii), or a coupon."""

from functools import cached_property
from typing import ClassVar

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import hooks, money
from dcv.access import HOLDERS, Actor, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Effect
from dcv.fields import Amount, Code, Money, Number
from dcv.refusals import Refusal
from settlement.day import state
from settlement.ledger import effects
from settlement.money_market import legs, queries
from settlement.money_market.agreements import Agreement
from settlement.money_market.models import Claim, Debt, DebtStatus, OwedCoupon, ProposalKind
from settlement.orders import legs as order_legs
from settlement.orders.controls import require_lot
from settlement.orders.intake import Desk, accept
from settlement.orders.models import Leg, Order, OrderKind
from settlement.prices.valuation import Valuer
from settlement.securities.lookup import live_security


def require_owed(debt: Debt | None) -> Debt:
    if debt is None or debt.status != DebtStatus.OWED:
        raise Refusal("not_pending", "Nothing is owed on this.")
    if debt.is_being_paid:
        raise Refusal("duplicate", "Order {number} is already paying it.", number=debt.order_id)
    return debt


def pay(debt: Debt, order: Order) -> None:
    accept([order])
    debt.order = order
    debt.save(update_fields=["order"])


class OnDebt(Action):
    who = makers(*HOLDERS)
    model: ClassVar[type[Claim] | type[OwedCoupon]]
    # The party that may ask: "debtor" or "creditor".
    party: ClassVar[str]

    @cached_property
    def debt(self) -> Debt:
        key = next(iter(self.fields))
        debt = self.model.objects.filter(operation__in=queries.visible(self.actor), pk=self.values[key]).first()
        if debt is None or getattr(getattr(debt, self.party), "pk", None) != self.actor.entity_id:
            raise Refusal("forbidden", "This is for the other party, or there is no such debt.", at=key)
        return debt

    def accounts(self) -> list[int]:
        return self.debt.operation.accounts_of(self.actor.entity_id)

    def check(self) -> None:
        require_owed(self.debt)


class PayInCash(OnDebt):
    party = "debtor"
    leg: ClassVar[Leg]

    @cached_property
    def order(self) -> Order:
        debt = self.debt
        return legs.payment(
            debt.operation,
            self.leg,
            state.business_date(),
            seller_owes=bool(debt.seller_owes),
            amount=self.values["amount"],
        )

    def check(self) -> None:
        Desk([]).require_hours(OrderKind.OBLIGATION)
        super().check()
        # A disabled depositor still pays what it owes. One whose payments are suspended does not.
        hooks.run("BEFORE_NEW_ORDER", self.order.to_account, Desk([]), at="")
        hooks.run("BEFORE_PAYING", self.order.payer_id, Desk([]))
        if self.values["amount"] != self.debt.outstanding:
            raise Refusal("invalid", "It is paid whole: {amount}.", at="amount", amount=self.debt.outstanding)

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(order_legs.moves(self.order), reader)

    def run(self) -> Done:
        pay(self.debt, self.order)
        return Done(self.order.as_subject)


@register
class PayClaim(PayInCash):
    name = "claim.pay"
    title = _("Pay the difference")
    sentence = _("Pay {amount}, the difference of operation {claim}")
    model, leg = Claim, Leg.DIFFERENCE
    claim = Number(_("Operation"), lookup="claims")
    amount = Money(_("Amount"))


@register
class PassCouponOn(PayInCash):
    name = "coupon.pass_on"
    title = _("Pass the coupon on")
    sentence = _("Pass on {amount}, the owed coupon {coupon}")
    model, leg = OwedCoupon, Leg.COUPON
    coupon = Number(_("Owed coupon"), lookup="owed-coupons")
    amount = Money(_("Amount"))


@register
class MarkCouponReceived(OnDebt):
    name = "coupon.mark_received"
    title = _("Mark the coupon as received")
    sentence = _("Mark the owed coupon {coupon} as received")
    help = _("For one that was passed on outside the depository.")
    model, party = OwedCoupon, "creditor"
    coupon = Number(_("Owed coupon"), lookup="owed-coupons")

    def edit(self) -> Edit:
        return Edit(self.debt, status=DebtStatus.PAID)


@register
class PayInSecurities(Agreement):
    name = "claim.pay_in_securities"
    title = _("Agree to settle it in securities")
    sentence = _("Settle the difference of operation {operation} with {nominal} of {security}")
    help = _("Both parties enter the same before the close. Their delivery then settles the whole difference.")
    kind = ProposalKind.SECURITIES
    security = Code(_("Issue"), lookup="securities")
    nominal = Amount(_("Nominal"))

    @cached_property
    def claim(self) -> Debt:
        return require_owed(Claim.objects.filter(operation=self.operation).first())

    @cached_property
    def order(self) -> Order:
        what = {"security": live_security(self.security, at="security"), "nominal": self.nominal}
        return legs.payment(
            self.operation, Leg.DIFFERENCE, state.business_date(), seller_owes=bool(self.claim.seller_owes), **what
        )

    def check(self) -> None:
        Desk([]).require_hours(OrderKind.OBLIGATION)
        require_owed(self.claim)
        require_lot(live_security(self.security, at="security"), self.nominal, at="nominal")
        self.require_unhindered(self.order)

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(order_legs.moves(self.order), reader)

    def warnings(self) -> list[str]:
        try:
            value = Valuer(state.business_date()).value(live_security(self.security, at="security"), self.nominal)
        except Refusal as missing:
            return [str(missing)]
        figures = {
            "value": money.pesos(money.centavos(value)),
            "amount": money.pesos(self.claim.outstanding or money.ZERO),
        }
        return [gettext("They are worth %(value)s, and the difference is %(amount)s.") % figures]

    def carry_out(self) -> None:
        pay(self.claim, self.order)
