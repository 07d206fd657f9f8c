"""Taking part in lending: enrolling, authorising counterparties, offering and demanding (DFV-56 art. 24.i and ii)."""

from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from dcv import celery
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Effect, Fact, created
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Flag, Number, Percent, Text
from dcv.money import ZERO
from dcv.refusals import Refusal
from depositors.accounts.lookup import in_sight, own_account
from depositors.accounts.models import Account
from depositors.entities.lookup import entity_named
from settlement.day import state
from settlement.ledger import effects
from settlement.lending import matching
from settlement.lending.models import Backing, Counterparty, DemandStatus, Enrolment, LoanDemand, LoanOffer, Mode
from settlement.money_market import controls as term_controls
from settlement.money_market import review
from settlement.orders import controls, legs
from settlement.orders.intake import Desk, holding_hints
from settlement.orders.models import Order, OrderKind
from settlement.securities.lookup import live_security, require_domestic
from settlement.securities.models import Security

LENDERS = makers(Kind.DEPOSITOR, Kind.ISSUER)


def require_enrolled(actor: Actor, **role: bool) -> None:
    if not Enrolment.objects.filter(entity_id=actor.entity_id, **role).exists():
        raise Refusal("not_enrolled", "Your entity is not enrolled for this side of lending between depositors.")


def require_margin(margin: Decimal, mode: str, *, at: str) -> None:
    if mode != Mode.ISSUER and margin < (least := state.parameters().loan_margin):
        raise Refusal("invalid", "The margin must be at least {least} per cent.", at=at, least=least)


@register
class Enrol(Action):
    name = "lending.enrol"
    title = _("Enrol for lending")
    sentence = _("Enrol for lending between depositors. Lends: {lends}. Borrows: {borrows}")
    help = _("Untick both to leave. Loans already made run to their end.")
    who = makers(Kind.DEPOSITOR)
    contract = Text(_("Contract"), help=_("The reference of the signed contract."))
    lends = Flag(_("Lends")).demanded()
    borrows = Flag(_("Borrows")).demanded()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return dict(Enrolment.objects.filter(entity_id=actor.entity_id).values(*cls.fields).first() or {})

    def run(self) -> Done:
        if not self.borrows:
            waiting = LoanDemand.objects.filter(entity_id=self.actor.entity_id, status=DemandStatus.OPEN)
            waiting.update(status=DemandStatus.WITHDRAWN)
        celery.wake("demands")
        return Edit(Enrolment.objects.get_or_create(entity_id=self.actor.entity_id)[0], **self.values).save()


@register
class Authorise(Action):
    name = "lending.authorise"
    title = _("Authorise a counterparty")
    sentence = _("Set whether {counterparty} is authorised for securities loans: {authorised}")
    help = _("A loan needs each side to have authorised the other. With few authorised, a blind one can be guessed.")
    who = LENDERS
    counterparty = Code(_("Depositor"))
    authorised = Flag(_("Authorised")).demanded()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"authorised": True}

    def check(self) -> None:
        if entity_named(self.counterparty, at="counterparty", kind=Kind.DEPOSITOR).pk == self.actor.entity_id:
            raise Refusal("invalid", "An entity is not its own counterparty.", at="counterparty")

    def run(self) -> Done:
        other = entity_named(self.counterparty, at="counterparty")
        celery.wake("demands")
        row, _new = Counterparty.objects.get_or_create(entity_id=self.actor.entity_id, other=other)
        return Edit(row, authorised=self.authorised).save()


class OnHolding(Action):
    account_code = AccountCode(_("Account"), key="account", lookup="accounts?status=open")
    security_code = Code(_("Issue"), key="security", lookup="securities")
    nominal = Amount(_("Nominal"))

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"account": actor.entity_code} | ({"mode": Mode.ISSUER.value} if actor.kind == Kind.ISSUER else {})

    @cached_property
    def account(self) -> Account:
        return own_account(self.account_code, self.actor, at="account")

    @cached_property
    def security(self) -> Security:
        return live_security(self.security_code, at="security")

    def accounts(self) -> list[int]:
        return [self.account.pk]

    def check(self) -> None:
        controls.may_trade(self.account, Desk([]), at="account")
        controls.require_trading(self.security, at="security")
        controls.require_lot(self.security, self.nominal, at="nominal")


@register
class Offer(OnHolding):
    name = "lending.offer"
    title = pgettext_lazy("action", "Offer to lend")
    sentence = _("Offer to lend up to {nominal} of {security} from {account}, at a fee of {fee_rate}")
    help = _("It stands until withdrawn. An issuer lends new securities of its own, which are cancelled on return.")
    who = LENDERS
    mode = Choice(_("Mode"), Mode, help=_("In a semi-blind loan the parties learn of each other once it is made."))
    backing = Choice(_("Backing taken"), Backing).otherwise(Backing.EITHER.value)
    fee_rate = Percent(_("Fee rate"), help=_("Simple, on a year of 365 days."))
    rate = Percent(
        _("Remuneration of cash"), help=_("What you pay on cash backing, as a rate like the fee.")
    ).otherwise(ZERO)
    margin = Percent(_("Margin"), help=_("Backing over market value. The operator's least, if left empty.")).optional()
    longest = Number(_("Longest term, in days")).otherwise(30)

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        return holding_hints(actor, values, account="account") if actor.kind == Kind.DEPOSITOR else {}

    def authorize(self) -> None:
        is_issuer = self.actor.kind == Kind.ISSUER
        if is_issuer != (self.mode == Mode.ISSUER) or (is_issuer and self.security.issuer_id != self.actor.entity_id):
            raise Refusal("forbidden", "Only an issuer lends new securities, and it lends no others.", at="mode")

    def check(self) -> None:
        if self.mode != Mode.ISSUER:
            require_enrolled(self.actor, lends=True)
        else:
            require_domestic(self.security, at="security")
        super().check()
        if self.longest > 366:
            raise Refusal("term_too_long", "The term is at most a year.", at="longest")
        if self.margin is not None:
            require_margin(self.margin, self.mode, at="margin")

    def warnings(self) -> list[str]:
        wanted = LoanDemand.objects.filter(
            status=DemandStatus.OPEN,
            security=self.security,
            mode=self.mode,
            nominal__lte=self.nominal,
            highest_fee_rate__gte=self.fee_rate,
        )
        if self.mode == Mode.ISSUER or not wanted.exclude(entity_id=self.actor.entity_id).exists():
            return []
        # Only enrolled lenders may know of waiting demands, and a preview comes before `check`.
        require_enrolled(self.actor, lends=True)
        return [gettext("A demand for this issue is waiting, so the securities may be lent at once.")]

    def run(self) -> Done:
        terms = self.values | {"account": self.account, "security": self.security}
        terms["margin"] = state.parameters().loan_margin if self.margin is None else self.margin
        celery.wake("demands")
        return created(
            LoanOffer.objects.create(entity_id=self.actor.entity_id, **terms), *self.fields.keys() - {"account"}
        )


@register
class Demand(OnHolding):
    name = "lending.demand"
    title = _("Ask to borrow")
    sentence = _(
        "Borrow {nominal} of {security} into {account} until {final_date}, at a fee of up to {highest_fee_rate}"
    )
    help = _("The cheapest offer that covers all of it is taken. Between depositors it waits for one until the close.")
    who = makers(Kind.DEPOSITOR)
    final_date = Date(_("Agreed end"))
    mode = Choice(_("Mode"), Mode, help=_("In a semi-blind loan the parties learn of each other once it is made."))
    highest_fee_rate = Percent(_("Highest fee rate"), help=_("Simple, on a year of 365 days."))
    highest_margin = Percent(
        _("Highest margin"), help=_("Backing over market value. The operator's least, if left empty.")
    ).optional()
    collateral = Code(
        _("Backing's issue"), lookup="securities", help=_("Leave it empty to back it with cash.")
    ).optional()

    @cached_property
    def demand(self) -> LoanDemand:
        collateral = live_security(self.collateral, at="collateral") if self.collateral else None
        terms = self.values | {"account": self.account, "security": self.security, "collateral": collateral}
        if self.highest_margin is None:
            terms["highest_margin"] = state.parameters().loan_margin
        return LoanDemand(
            entity_id=self.actor.entity_id, request_id=self.request_id, date=state.business_date(), **terms
        )

    def check(self) -> None:
        desk, demand = Desk([]), self.demand
        desk.require_hours(OrderKind.LOAN)
        if self.mode != Mode.ISSUER:
            require_enrolled(self.actor, borrows=True)
        super().check()
        require_margin(demand.highest_margin, self.mode, at="highest_margin")
        if demand.collateral == demand.security:
            raise Refusal("invalid", "The backing must be another issue.", at="collateral")
        if demand.collateral:
            controls.require_trading(demand.collateral, at="collateral")
        # With itself in the lender's place, to try what depends on the borrower alone.
        trial = matching.loan(demand, self.account, desk)
        for control in (term_controls.term, controls.terms, term_controls.limits):
            control(trial, desk, ("account", "account"))
        if self.mode == Mode.ISSUER and matching.best_loan(demand, Desk([])) is None:
            raise Refusal(
                "not_offered",
                "No offer of the issuer to your entity fits. Compare its fee, margin, term, backing and free nominal.",
            )

    def trial(self) -> Order | None:
        """An issuer's terms are open to the borrower. Another depositor's are not, until the loan is made."""
        return matching.best_loan(self.demand, Desk([])) if self.mode == Mode.ISSUER else None

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(legs.moves(order), reader) if (order := self.trial()) else []

    def figures(self) -> list[Fact]:
        valuer = Desk([]).valuer
        if (order := self.trial()) and order.operation:
            return review.figures(order.operation, valuer)
        most = valuer.value(self.security, self.nominal) * (1 + self.demand.highest_margin / 100)
        return [
            review.market_value(gettext("Market value of the securities"), self.security, self.nominal, valuer),
            Fact.pesos(gettext("Most backing that is taken, as soon as an offer fits"), most),
        ]

    def run(self) -> Done:
        self.demand.save()
        matching.fill(self.demand)
        return created(self.demand, "security", "nominal", "final_date", "mode", "status")


class Retract(Action):
    who = LENDERS
    model: Any

    @cached_property
    def row(self) -> Any:
        [key] = self.fields
        row = self.model.objects.filter(in_sight(self.actor), pk=self.values[key]).first()
        if row is None:
            raise Refusal("forbidden", "This is not your entity's.", at=key)
        return row

    def accounts(self) -> list[int]:
        return [self.row.account_id]


@register
class WithdrawOffer(Retract):
    name = "lending.withdraw_offer"
    title = _("Withdraw the offer")
    sentence = _("Withdraw the offer to lend {offer}")
    help = _("Loans already made run to their end.")
    model = LoanOffer
    offer = Number(_("Offer to lend"), lookup="loan-offers")

    def check(self) -> None:
        if not self.row.is_active:
            raise Refusal("not_pending", "This would change nothing.")

    def edit(self) -> Edit:
        return Edit(self.row, is_active=False)


@register
class WithdrawDemand(Retract):
    name = "lending.withdraw_demand"
    title = _("Withdraw the demand")
    sentence = _("Withdraw the demand to borrow {demand}")
    model = LoanDemand
    demand = Number(_("Demand to borrow"), lookup="loan-demands")

    def check(self) -> None:
        if self.row.status != DemandStatus.OPEN:
            raise Refusal("not_pending", "It is no longer waiting.")

    def edit(self) -> Edit:
        return Edit(self.row, status=DemandStatus.WITHDRAWN)
