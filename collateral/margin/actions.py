"""The operator's actions on margin, a system's choice, and a defaulter's payment (DFV-56 art. 10.10 and 26)."""

from contextlib import suppress
from copy import copy
from functools import cached_property
from typing import Any

from django.db import models
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from collateral.margin import calls, enforcement, exposures, quotes, runs
from collateral.margin.models import (
    Adhesion,
    Execution,
    ExecutionStatus,
    Fate,
    Haircut,
    Occasion,
    Policy,
    Uncovered,
)
from dcv import clock, hooks, money
from dcv.access import CENTRAL_BANK, HOLDERS, Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Effect, Fact, created
from dcv.fields import Bounded, Choice, Code, Figure, Flag, Money, Number, Percent, Text, Time
from dcv.phrases import Phrase, show_minute
from dcv.portal.figures import SetFigures, labels_of
from dcv.refusals import Refusal
from dcv.subjects import Subject
from depositors.accounts.models import Account
from depositors.entities.lookup import entity_named
from depositors.entities.models import Entity
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, everyone, notify
from settlement.day import state
from settlement.ledger import effects, posting
from settlement.ledger.models import PostingKind
from settlement.ledger.moves import Move, Slot
from settlement.money_market import defaults
from settlement.money_market.agreements import ending_early
from settlement.money_market.models import OperationStatus
from settlement.orders.intake import Desk
from settlement.orders.models import OrderKind
from settlement.prices.valuation import Valuer
from settlement.securities.lookup import live_security
from settlement.securities.models import Security

TRADE_SYSTEMS = (Kind.TRADING_SYSTEM, Kind.REGISTRATION_SYSTEM)


class OnSystem(Action):
    who = makers(Kind.OPERATOR)
    code = Code(_("System"), key="system", lookup="entities")

    @cached_property
    def system(self) -> Entity:
        return entity_named(self.code, at="system")

    @cached_property
    def adhesion(self) -> Adhesion | None:
        return Adhesion.objects.filter(system=self.system, ended_on=None).first()

    def announce(self, text: Phrase, adhesion: Adhesion) -> None:
        notify([Letter(everyone(), Topic.MARGIN, text, adhesion.as_subject)])


@register
class Adhere(OnSystem):
    name = "margin.adhere"
    title = _("Record an adhesion")
    sentence = _("Margin the operations of {system} from now on, under {agreement}")
    help = _("Art. 26.1.a. For a trading or registration system, or the central bank. Earlier trades are not margined.")
    agreement = Text(_("Agreement"))
    authorised = Flag(_("It has the authorisation of all its members"))

    def check(self) -> None:
        if self.system.kind not in TRADE_SYSTEMS and not self.system.is_central_bank:
            raise Refusal(
                "invalid", "Only a trading or registration system, or the central bank, adheres.", at="system"
            )
        if self.adhesion:
            raise Refusal("duplicate", "It has already adhered.", at="system")
        if not self.authorised:
            raise Refusal("invalid", "Its members must have authorised it first (art. 26.1.a).", at="authorised")

    def run(self) -> Done:
        start = {"since": state.booking_date(), "after_order": exposures.latest_order()}
        adhesion = Adhesion.objects.create(system=self.system, agreement=self.agreement, **start)
        self.announce(Phrase("New operations from {system} are margined from now on.", system=self.system), adhesion)
        return created(adhesion, "agreement", "since")


@register
class EndAdhesion(OnSystem):
    name = "margin.end_adhesion"
    title = _("End an adhesion")
    sentence = _("Stop margining new operations of {system}: {reason}")
    help = _("Those already accepted stay margined to their end.")
    reason = Text(_("Reason"))

    def check(self) -> None:
        if self.adhesion is None:
            raise Refusal("not_pending", "It has not adhered.", at="system")

    def run(self) -> Done:
        adhesion = Adhesion.objects.get(system=self.system, ended_on=None)
        Edit(adhesion, last_order=exposures.latest_order()).save()
        self.announce(Phrase("New operations from {system} are no longer margined.", system=self.system), adhesion)
        return Edit(adhesion, ended_on=state.booking_date()).save()


# A haircut this many times the last is more likely a slip of the decimal mark.
STARTLING = 3


@register
class PublishHaircut(Action):
    name = "haircut.publish"
    title = _("Publish a haircut")
    sentence = _("Publish the haircut of {security} as {haircut}")
    help = _("Art. 26.4. It sets the basic margin of operations in the issue, and what it counts for when posted.")
    who = makers(Kind.OPERATOR)
    batched = True
    code = Code(_("Issue"), key="security", lookup="securities")
    haircut = Percent(_("Haircut"), help=_("It holds from the next run."))

    @cached_property
    def security(self) -> Security:
        return live_security(self.code, at="security")

    @cached_property
    def before(self) -> Haircut | None:
        return self.security.haircuts.order_by("id").last()

    def check(self) -> None:
        if self.before and self.before.percent == self.haircut:
            raise Refusal("invalid", "This would change nothing.")

    def figures(self) -> list[Fact]:
        proposal, show = quotes.proposals([self.security.pk])[self.security.pk], Percent("").show
        return [
            Fact(gettext("Haircut in force"), show(self.before.percent) if self.before else "—"),
            Fact(gettext("Proposed from its prices"), show(proposal.haircut) if proposal else "—"),
        ]

    def warnings(self) -> list[str]:
        proposal = quotes.proposals([self.security.pk])[self.security.pk]
        is_low = proposal is not None and self.haircut < proposal.haircut
        found = [gettext("It is below what the issue's prices propose.")] * is_low
        if self.haircut > STARTLING * max(self.before.percent if self.before else 5, 1):
            found.append(gettext("It is much higher than is usual for this issue. Check the decimal mark."))
        return found

    def run(self) -> Done:
        before = {"haircut": Phrase("{amount}", amount=self.before.percent).to_json()} if self.before else {}
        self.security.haircuts.create(percent=self.haircut, published_at=clock.now())
        after = {"haircut": Phrase("{amount}", amount=self.haircut).to_json()}
        return Done(Subject("haircuts", self.code), before=before, after=after)


label = labels_of(Policy)


@register
class SetPolicy(SetFigures):
    name = "margin.set_policy"
    model = Policy
    title = _("Change the margin policy")
    sentence = _("Change the margin policy")
    help = _("One that is left out stays as it is. Calls already issued keep their deadlines.")
    who = makers(Kind.OPERATOR)
    calls_at = Time(label("calls_at")).optional()
    warning_at = Time(label("warning_at")).optional()
    report_at = Time(label("report_at")).optional()
    decision_at = Time(label("decision_at")).optional()
    least_notice = Bounded(label("least_notice"), 600).optional()
    stale_after = Bounded(label("stale_after"), 20).optional().under(_("Prices and eligibility"))
    priced_days = Bounded(label("priced_days"), quotes.LIQUIDITY_WINDOW).optional()
    move_limit = Bounded(label("move_limit"), 10_000, help=_("Zero for no limit.")).optional()
    decay = Figure(label("decay"), places=4, largest=1).optional().under(_("Proposed haircuts"))
    confidence = Percent(label("confidence")).optional()

    def check(self) -> None:
        new = dict(Policy.objects.values(*self.fields).get()) | self.edit().new
        super().check()
        hours: list[Any] = [new[key] for key in ("calls_at", "warning_at", "report_at", "decision_at")]
        if hours != sorted(set(hours)):
            raise Refusal("invalid", "Each of the four hours must come after the one before.")
        if self.decision_at and self.decision_at >= state.current().next.closes_at.time():
            raise Refusal("invalid", "The system must decide before the day closes.", at="decision_at")
        if self.decay == 1:
            raise Refusal("invalid", "This must be less than 1.", at="decay")
        if self.confidence is not None and not 50 < self.confidence < 100:
            raise Refusal("invalid", "Give a percentage above 50 and below 100.", at="confidence")


@register
class Run(Action):
    name = "margin.run"
    title = _("Run margin now")
    sentence = _("Value every margined operation now, and call for what is missing")
    help = _("At the latest prices and haircuts. It also runs by itself each morning.")
    who = makers(Kind.OPERATOR)

    def check(self) -> None:
        state.require_service()

    def run(self) -> Done:
        run = runs.ask(Occasion.ASKED)
        enforcement.wake()
        return Done(run.as_subject)


class Option(models.TextChoices):
    TERMINATION = Fate.TERMINATED.value, pgettext_lazy("margin", "Early termination")
    DEFAULT = Fate.DEFAULTED.value, _("Default")


@register
class Decide(Action):
    name = "margin.decide"
    title = _("Choose what becomes of it")
    sentence = _("{choice} of order {order}, for want of margin")
    help = _("Art. 26.2.a. Early termination settles today. After a default, each party keeps what it has.")
    who = makers(*TRADE_SYSTEMS, CENTRAL_BANK)
    batched = True
    number = Number(_("Order"), key="order", lookup="orders", help=_("An operation's first leg, or the outright."))
    choice = Choice(_("Choice"), Option)

    @cached_property
    def row(self) -> Uncovered:
        rows = Uncovered.objects.filter(order=self.number, order__sender=self.actor.entity_id)
        if (row := rows.filter(status=Fate.AWAITED).order_by("id").first() or rows.order_by("id").last()) is None:
            raise Refusal("forbidden", "No such order of yours was reported as uncovered.", at="order")
        return row

    def check(self) -> None:
        row, today = self.row, state.current()
        state.require_service(today)
        if row.by_silence or (row.status == Fate.AWAITED and row.call.decide_by <= clock.now()):
            raise Refusal("too_late", "The time to choose has passed.", at="order")
        is_running = enforcement.can_be_ended(today.date).filter(pk=self.number).exists()
        if row.status != Fate.AWAITED or not is_running or not any(map(calls.is_uncovered, enforcement.sides(row))):
            raise Refusal("not_pending", "It is now covered, or has ended.", at="order")
        if self.choice == Option.TERMINATION and row.order.operation and row.order.operation.manual:
            raise Refusal("under_measure", "A measure of authority has made its return manual.", at="choice")

    def figures(self) -> list[Fact]:
        row, today = self.row, state.business_date()
        found = [Fact(gettext("Short of margin"), row.call.entity.name, money.pesos(row.gap))]
        found.append(Fact(gettext("Confirm by"), show_minute(row.call.decide_by)))
        if (operation := row.order.operation) is None:
            return [*found, Fact.pesos(gettext("Amount, as of today"), enforcement.early_price(row.order, today))]
        if operation.status != OperationStatus.OPEN or operation.return_date <= today:
            return found
        terms: dict[str, Any] = ending_early(operation, today).new
        found.append(Fact.pesos(gettext("Amount, as of today"), terms["final_amount"] or terms["fee"]))
        if self.choice == Fate.DEFAULTED:
            vars(early := copy(operation)).update(terms)
            with suppress(Refusal):
                owed = defaults.difference_of(early, defaults.owed_coupons(operation), Valuer(today))
                label = (
                    gettext("Difference that the seller would owe")
                    if owed > 0
                    else gettext("Difference that the buyer would owe")
                )
                found.append(Fact.pesos(label, abs(owed)))
        return found

    def run(self) -> Done:
        enforcement.decide(self.row, Fate(self.choice))
        return Done(self.row.as_subject, self.row.owners)


@register
class PayRest(Action):
    name = "execution.pay"
    title = _("Pay the rest")
    sentence = _("Pay {amount}, what execution {execution} has left owing")
    help = _("Art. 26.2.b. For a forward outright. An operation's is paid as its difference.")
    who = makers(*HOLDERS)
    number = Number(_("Execution"), key="execution", lookup="executions")
    amount = Money(_("Amount"))

    @cached_property
    def execution(self) -> Execution:
        if (found := Execution.objects.filter(pk=self.number, debtor=self.actor.entity_id).first()) is None:
            raise Refusal("forbidden", "This is for the other party, or there is no such debt.", at="execution")
        return found

    @cached_property
    def main(self) -> Account:
        return Account.objects.get(code=self.actor.entity_code)

    def accounts(self) -> list[int]:
        return [self.main.pk]

    @property
    def move(self) -> Move:
        return Move(
            Slot(self.execution.debtor.cash_holder_id), Slot(self.execution.creditor.cash_holder_id), self.amount
        )

    def check(self) -> None:
        execution, desk = self.execution, Desk([])
        desk.require_hours(OrderKind.OBLIGATION)
        hooks.run("BEFORE_NEW_ORDER", self.main, desk, at="")
        hooks.run("BEFORE_PAYING", execution.debtor.cash_holder_id, desk)
        if execution.claim_id:
            raise Refusal("invalid", "Pay it as the difference of operation {number}.", number=execution.claim_id)
        if not execution.owed:
            raise Refusal("not_pending", "Nothing is owed on this.")
        if self.amount != execution.owed:
            raise Refusal("invalid", "It is paid whole: {amount}.", at="amount", amount=execution.owed)
        if posting.balances([self.move.source])[self.move.source] < self.amount:
            raise Refusal("insufficient_balance", "The available balance does not cover it.", at="amount")

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of([self.move], reader)

    def run(self) -> Done:
        execution = self.execution
        execution.book(PostingKind.MARGIN, [self.move], request_id=self.request_id)
        Edit(execution, paid=self.amount).save()
        calls.tell(execution, Phrase("What was owed on order {number} is paid.", number=execution.order_id))
        return Edit(execution, status=ExecutionStatus.ENDED).save()
