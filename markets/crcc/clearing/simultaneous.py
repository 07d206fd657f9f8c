"""A trading system sends a simultánea, and the house stands between its parties (art. 3.7.1.1; DFV-135 num. 20)."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import Self

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import hooks, locks
from dcv.access import CRCC, SEN, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Fact
from dcv.fields import AccountCode, Amount, Code, Date, Money, Number
from dcv.refusals import Refusal
from depositors.accounts.lookup import own_account
from depositors.accounts.models import Account
from markets import systems
from markets.crcc.clearing.accepting import Position, through_the_house
from markets.crcc.clearing.models import Clearing, Product
from markets.crcc.members.lookup import active_member
from markets.crcc.members.models import Segment
from markets.crcc.sight import MEMBERS, privately
from markets.crcc.timetable.hours import Timetable
from markets.crcc.timetable.models import WindowName
from markets.portal import one_of
from settlement.money_market import legs, queries
from settlement.money_market.models import OperationKind
from settlement.orders import controls
from settlement.orders import legs as order_legs
from settlement.orders.intake import Desk
from settlement.orders.models import Leg, Order, OrderKind, OrderStatus
from settlement.securities.models import Security


def require_window(system: str) -> None:
    Timetable().require(WindowName.SEN_ACCEPTANCE if system == SEN else WindowName.OTHER_ACCEPTANCE)


def require_side(account: Account, security: Security, nominal: Decimal, *, at: str) -> None:
    """What the house asks of one party. Its collateral is what it had deposited when today's window closed."""
    member = active_member(account.entity.code, Segment.FIXED_INCOME, at=at)
    position = Position.of(Product.SIMULTANEOUS, security, nominal)
    held = position.cover_of(member, posted_by=Timetable().closes(WindowName.COLLATERAL))
    position.require_limit(member, held, at=at)
    if position.collateral > held.headroom:
        raise Refusal(
            "insufficient_collateral",
            "It needs {needed} of the collateral that {code} had at the clearing house by 07:40.",
            at=at,
            needed=position.collateral,
            code=member,
        )


@register
class Submit(Action):
    name = "ccp.submit"
    title = _("Send a simultánea to be cleared")
    sentence = _(
        "Clear a simultánea: {seller} delivers {nominal} of {security} to {buyer} for {amount}, until {final_date}"
    )
    help = _("Each party then has the clearing house as its counterparty. SEN sends those of its first tier by itself.")
    who = makers(Kind.TRADING_SYSTEM, Kind.REGISTRATION_SYSTEM)
    is_order = True
    concurrent = True
    seller = AccountCode(_("Seller's account"), lookup="accounts?status=open")
    buyer = AccountCode(_("Buyer's account"), lookup="accounts?status=open")
    code = Code(_("Issue"), key="security", lookup="securities")
    nominal = Amount(_("Nominal"))
    amount = Money(_("Amount"))
    date = Date(_("Settlement date"), help=_("The business date, if left empty.")).optional()
    final_date = Date(_("Agreed end"))
    final_amount = Money(_("Final amount"))

    @classmethod
    def run_batch(cls, calls: Sequence[Self]) -> list[Done | Refusal]:
        """Two systems must not both use the last of a member's collateral."""
        locks.hold(alone=[locks.COMMITMENTS])
        return cls.run_each(calls)

    @cached_property
    def desk(self) -> Desk:
        return Desk([self])

    @cached_property
    def security(self) -> Security:
        return self.desk.security(self.code, at="security")

    @cached_property
    def order(self) -> Order:
        desk = self.desk
        operation = legs.new_operation(
            OperationKind.SIMULTANEOUS,
            desk.account(self.seller, at="seller"),
            desk.account(self.buyer, at="buyer"),
            start=self.date or desk.today.date,
            end=self.final_date,
            calendar=desk.today.calendar,
            security=self.security,
            blind=True,
            **{key: self.values[key] for key in ("nominal", "amount", "final_amount")},
            **through_the_house(self.sender_reference, self.request_id),
        )
        return legs.first_leg(operation)

    def check(self) -> None:
        desk = self.desk
        desk.require_hours(OrderKind.SIMULTANEOUS)
        require_window(self.actor.entity_code)
        order = self.order
        sides = {"seller": order.from_account, "buyer": order.to_account}
        # The depository will not stop what the house has accepted (DFV-56 art. 15), so the house looks first.
        for at, account in sides.items():
            controls.may_trade(account, desk, at=at)
        hooks.run("BEFORE_PAYING", order.payer_id, desk)
        if order.deliverer_id == order.receiver_id:
            raise Refusal("invalid", "The two members must differ.", at="buyer")
        if self.final_date <= order.date:
            raise Refusal("invalid", "The end must come after the start.", at="final_date")
        hooks.run("BEFORE_ACCEPTANCE", order, desk, tuple(sides))
        hooks.run("BEFORE_DELIVERY", order_legs.moves(order)[0], desk, at="seller")
        for at, account in sides.items():
            require_side(account, self.security, self.nominal, at=at)

    def figures(self) -> list[Fact]:
        needed = Position.of(Product.SIMULTANEOUS, self.security, self.nominal).collateral
        return [Fact.pesos(gettext("Collateral that each side needs"), needed)]

    def run(self) -> Done:
        position = Position.of(Product.SIMULTANEOUS, self.security, self.nominal)
        return privately(self.actor, position.store(self.order, system_id=self.actor.entity_id))


@register
class Correct(Action):
    name = "ccp.correct"
    title = _("Correct its account")
    sentence = _("Move our side of the cleared simultánea {cleared} to {account}")
    help = _("To another of your accounts, until its first leg settles.")
    who = MEMBERS
    number = Number(_("Cleared operation"), key="cleared", lookup="cleared")
    code = AccountCode(_("New account"), key="account", lookup="accounts?status=open")

    @cached_property
    def clearing(self) -> Clearing:
        ours = Clearing.objects.filter(operation__in=queries.visible(self.actor), product=Product.SIMULTANEOUS)
        clearing = one_of(ours, self.number, at="cleared")
        if not clearing.operation.accounts_of(self.actor.entity_id):
            raise Refusal("forbidden", "This is not your entity's.", at="cleared")
        return clearing

    @cached_property
    def order(self) -> Order | None:
        return self.clearing.operation.orders.filter(
            leg=Leg.FIRST, status=OrderStatus.ACCEPTED, interposed=True
        ).first()

    def accounts(self) -> list[int]:
        return [
            *self.clearing.operation.accounts_of(self.actor.entity_id),
            own_account(self.code, self.actor, at="account").pk,
        ]

    def check(self) -> None:
        Timetable().require(WindowName.CORRECTION)
        if self.order is None:
            raise Refusal("not_pending", "Its first leg is not waiting to settle.", at="cleared")
        if len(set(self.accounts())) == 1:
            raise Refusal("invalid", "This would change nothing.")
        controls.may_trade(own_account(self.code, self.actor, at="account"), Desk([]), at="account")
        hooks.run("BEFORE_ORDER_CHANGES", self.order)

    def run(self) -> Done:
        side = "seller" if self.clearing.operation.seller_id == self.actor.entity_id else "buyer"
        systems.send(CRCC, "order.amend", order=str(self.order), side=side, account=self.code, reason="Art. 3.7.1.1")
        return privately(self.actor, self.clearing)
