"""The Treasury lends a market maker new securities until the next business day (art. 3.2.1.2; DFV-56 art. 24.ii)."""

from collections.abc import Callable
from functools import cached_property

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import hooks, money
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Effect, Fact
from dcv.fields import AccountCode, Amount, Code, Date
from dcv.phrases import Phrase, show_date
from dcv.refusals import Refusal
from depositors.accounts.lookup import own_account
from depositors.accounts.models import Account
from markets.crcc.clearing.accepting import Position, through_the_house
from markets.crcc.clearing.models import Product
from markets.crcc.members import cover
from markets.crcc.members.lookup import active_member, member_of
from markets.crcc.members.models import Member, Segment
from markets.crcc.sight import privately, tell
from markets.crcc.timetable.hours import Timetable
from markets.crcc.timetable.models import WindowName
from settlement.engine import runner
from settlement.ledger import effects
from settlement.money_market import legs, rules
from settlement.money_market.models import OperationKind
from settlement.orders import controls
from settlement.orders import legs as order_legs
from settlement.orders.intake import Desk
from settlement.orders.models import Order, OrderKind
from settlement.payments.fixing import outstanding
from settlement.securities.lookup import require_domestic, security_named
from settlement.securities.models import Security


class Check(models.IntegerChoices):
    MEMBERS = 1, _("Both parties are active members")
    ORIGINATOR = 2, _("The Treasury is the lender")
    LIMIT = 3, _("The borrower is within its limit")
    TERMS = 4, _("The depository sends it on the house's terms")
    TRANSFER = 5, _("The depository transfers the securities")
    RETURN = 6, _("It returns on the next business day")
    STANDING = 7, _("The depository has not suspended the borrower")
    COLLATERAL = 8, _("The borrower's collateral covers it")


@register
class Borrow(Action):
    name = "ccp.borrow"
    title = _("Borrow from the Treasury")
    sentence = _("Borrow {nominal} of {security} from the Treasury, until the next business day")
    help = _("From 15:30 to 20:00, for market makers. The clearing house accepts it against your collateral.")
    who = makers(Kind.DEPOSITOR)
    is_order = True
    code = Code(_("Issue"), key="security", lookup="securities")
    nominal = Amount(_("Nominal"))
    account_code = AccountCode(
        _("Account"), key="account", lookup="accounts?status=open", help=_("Your main account, if left empty.")
    ).optional()
    final_date = Date(_("Return date"), help=_("The next business day, if left empty.")).optional()

    @cached_property
    def desk(self) -> Desk:
        return Desk([])

    @cached_property
    def member(self) -> Member:
        return member_of(self.actor)

    @cached_property
    def account(self) -> Account:
        return own_account(self.account_code or self.actor.entity_code, self.actor, at="account")

    @cached_property
    def security(self) -> Security:
        return security_named(self.code, at="security")

    @cached_property
    def position(self) -> Position:
        return Position.of(Product.TREASURY_LOAN, self.security, self.nominal)

    @cached_property
    def cover(self) -> cover.Cover:
        return self.position.cover_of(self.member)

    @cached_property
    def order(self) -> Order:
        today, lender = self.desk.today, Account.objects.get(code=self.security.issuer.code)
        days = (today.next.date - today.date).days
        operation = legs.new_operation(
            OperationKind.ISSUER_LOAN,
            lender,
            self.account,
            start=today.date,
            end=today.next.date,
            calendar=today.calendar,
            security=self.security,
            nominal=self.nominal,
            fee=rules.loan_yield(self.position.value, Timetable().policy.loan_fee_rate, days),
            # The borrower's own reference is not for the Treasury to read.
            **through_the_house(f"TTV-{self.request_id}", self.request_id),
        )
        return legs.first_leg(operation)

    def authorize(self) -> None:
        if not self.member.is_market_maker:
            raise Refusal("forbidden", "Only a market maker borrows from the Treasury.")

    def accounts(self) -> list[int]:
        return sorted({self.account.pk, Account.objects.get(code=self.actor.entity_code).pk})

    def _originator(self) -> None:
        if not self.security.issuer.is_treasury:
            raise Refusal("not_eligible", "{code} is not the Treasury's issue.", at="security", code=self.security)

    def _members(self) -> None:
        active_member(self.actor.entity_code, Segment.FIXED_INCOME, at="")
        if self.security.issuer.is_treasury:
            active_member(self.security.issuer.code, Segment.FIXED_INCOME, at="")

    def _return(self) -> None:
        if self.final_date not in (None, due := self.desk.today.next.date):
            code = "term_too_long" if self.final_date and self.final_date > due else "invalid"
            raise Refusal(code, "The next business day is {date}.", at="final_date", date=due)

    def _transfer(self) -> None:
        require_domestic(self.security, at="security")
        if (most := self.security.authorised) and outstanding(self.security.pk) + self.nominal > most:
            raise Refusal("above_maximum", "It would take the issue past its authorised nominal.", at="nominal")

    def _collateral(self) -> None:
        if (gap := self.position.collateral - self.cover.headroom) > 0:
            needed = self.position.collateral
            raise Refusal(
                "insufficient_collateral",
                "It needs {needed}, and {gap} is missing.",
                at="nominal",
                needed=needed,
                gap=gap,
            )

    def checks(self) -> dict[Check, Callable[[], object]]:
        """In the depository's order: the parties' status, the terms, and then limits and collateral."""
        return {
            Check.MEMBERS: self._members,
            Check.STANDING: lambda: controls.may_trade(self.account, self.desk, at="account"),
            Check.ORIGINATOR: self._originator,
            Check.RETURN: self._return,
            Check.TERMS: lambda: hooks.run("BEFORE_ACCEPTANCE", self.order, self.desk, ("security", "account")),
            Check.TRANSFER: self._transfer,
            Check.LIMIT: lambda: self.position.require_limit(self.member, self.cover, at="nominal"),
            Check.COLLATERAL: self._collateral,
        }

    def check(self) -> None:
        self.desk.require_hours(OrderKind.LOAN)
        Timetable().require(WindowName.LOAN_ACCEPTANCE)
        self.security  # noqa: B018
        for check, control in self.checks().items():
            try:
                control()
            except Refusal as refusal:
                raise _named(check, refusal) from None

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(order_legs.moves(self.order), reader)

    def figures(self) -> list[Fact]:
        position = self.position
        how = gettext("At %(price)s, with a fluctuation of %(percent)s %%")
        note = how % {"price": money.figure(position.price), "percent": money.figure(position.fluctuation)}
        return [
            Fact(gettext("Collateral that it needs"), money.pesos(position.collateral), note),
            Fact.pesos(gettext("Headroom, after this"), self.cover.headroom - position.collateral),
            Fact(gettext("Return date"), show_date(self.desk.today.next.date)),
            *([Fact.pesos(gettext("Fee"), fee)] if (fee := self.order.operation and self.order.operation.fee) else []),
        ]

    def warnings(self) -> list[str]:
        try:
            self.check()
        except Refusal as refusal:
            return [str(refusal)]
        return []

    def run(self) -> Done:
        """It is accepted only with its transfer (check 5), which draws on no balance and so waits for none."""
        order = self.order
        clearing = self.position.store(order)
        runner.book([(order, order_legs.moves(order))])
        about = {"number": clearing, "code": self.member, "security": self.security}
        tell(
            clearing,
            Phrase("The clearing house accepted the Treasury's loan {number} of {security} to {code}.", **about),
        )
        return privately(self.actor, clearing)


def _named(check: Check, refusal: Refusal) -> Refusal:
    named = Refusal(
        refusal.code,
        "Check {number} of art. 3.2.1.2 fails: “{check}”. {why}",
        at=next(iter(refusal.fields), ""),
        number=check.value,
        check=check,
        why=refusal.phrase,
    )
    # An insolvency's refusals are listed for the authority by this value.
    named.phrase.values |= {key: value for key, value in refusal.phrase.values.items() if key == "insolvency"}
    return named
