"""Depositing and withdrawing collateral. It stays the member's, in a sub-balance that no measure takes."""

from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from collateral.assets import OwnAssets, account_field
from dcv import clock, hooks
from dcv.access import Actor
from dcv.actions.base import register
from dcv.actions.results import Done, Effect, Fact
from dcv.fields import Amount, Code, Money
from dcv.refusals import Refusal
from depositors.accounts.lookup import require_open
from markets.crcc.members import cover
from markets.crcc.members.lookup import member_of
from markets.crcc.members.models import Member, MemberStatus
from markets.crcc.sight import privately
from markets.crcc.timetable.hours import Timetable
from markets.crcc.timetable.models import WindowName
from settlement.ledger import effects, posting
from settlement.ledger.models import Bucket, PostingKind
from settlement.ledger.moves import Move
from settlement.orders import controls
from settlement.orders.intake import Desk
from settlement.orders.models import OrderKind
from settlement.securities.lookup import live_security, security_named
from settlement.securities.models import Security


class Movement(OwnAssets):
    bucket = Bucket.GUARANTEE
    amount = Money(_("Amount"), help=_("Cash. Or give an issue and its nominal.")).optional()
    code = Code(_("Issue"), key="security", lookup="securities").optional()
    nominal = Amount(_("Nominal")).optional()
    account = account_field()

    @cached_property
    def member(self) -> Member:
        return member_of(self.actor)

    @cached_property
    def security(self) -> Security | None:
        return security_named(self.code, at="security") if self.code else None

    @property
    def at(self) -> str:
        return "nominal" if self.code else "amount"

    @property
    def move(self) -> Move:
        return self.asset()

    def headroom_after(self) -> Decimal:
        prices, me, move = cover.Prices(), self.actor.entity_id, self.move
        change = prices.counts(self.security, move.amount)
        return cover.of([me], prices)[me].headroom + (change if move.target.bucket == self.bucket else -change)

    def authorize(self) -> None:
        self.member  # noqa: B018

    def check(self) -> None:
        desk = Desk([])
        desk.require_hours(OrderKind.TRANSFER)
        require_open(self.holder, at="account")
        hooks.run("BEFORE_NEW_ORDER", self.holder, desk, at="")

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of([self.move], reader)

    def figures(self) -> list[Fact]:
        return [Fact.pesos(gettext("Headroom, after this"), self.headroom_after())]

    def run(self) -> Done:
        posting.post([posting.Draft(kind=PostingKind.GUARANTEE, moves=[self.move], request_id=self.request_id)])
        return privately(self.actor, self.member)


@register
class Deposit(Movement):
    name = "ccp.deposit"
    title = _("Deposit collateral with the house")
    sentence = _("Deposit {amount} with the clearing house")

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        return _("Deposit {nominal} of {security} with the clearing house") if stored.get("security") else cls.sentence

    def check(self) -> None:
        super().check()
        if self.code:
            prices, security = cover.Prices(), live_security(self.code, at="security")
            prices.fluctuation(security)
            prices.valuer.value(security, self.move.amount, at="security")
            controls.require_lot(security, self.move.amount, at="nominal")
        self.require_available(self.move, Desk([]), at=self.at)

    def warnings(self) -> list[str]:
        text = gettext("After 07:40 it counts for Treasury loans at once, and for simultáneas from tomorrow.")
        return [text] * (clock.now() > Timetable().closes(WindowName.COLLATERAL))


@register
class Withdraw(Movement):
    name = "ccp.withdraw"
    title = _("Withdraw collateral from the house")
    sentence = _("Withdraw {amount} from the clearing house")
    help = _("Only what its open positions and its debts do not need.")

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        return _("Withdraw {nominal} of {security} from the clearing house") if stored.get("security") else cls.sentence

    @property
    def move(self) -> Move:
        into = self.asset()
        return Move(into.target, into.source, into.amount)

    def check(self) -> None:
        super().check()
        Timetable().require(WindowName.MANAGEMENT)
        if self.member.status == MemberStatus.DEFAULTED:
            raise Refusal("member_suspended", "A member in default withdraws nothing.")
        if self.security:
            controls.require_multiple(self.security, self.move.amount, at="nominal")
        effects.require_cover([self.move], at=self.at)
        if (left := self.headroom_after()) < 0:
            raise Refusal(
                "insufficient_collateral", "It would leave the collateral {gap} short.", at=self.at, gap=-left
            )
