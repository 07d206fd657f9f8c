"""What the two parties may agree during an operation (DFV-56 art. 22.4, 23.4 and 26.2.a.i).

Each enters the same action with the same terms. The first is a proposal, and the second carries it out.
"""

from collections.abc import Mapping
from copy import copy
from datetime import date
from functools import cached_property
from typing import Any, ClassVar

from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import clock, hooks
from dcv.access import Actor
from dcv.actions.base import register, sentence_of
from dcv.actions.results import Done, Edit, Effect, Fact
from dcv.fields import Date, Money
from dcv.money import ZERO
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.entities.lookup import require_enabled
from settlement.day import state
from settlement.ledger import effects
from settlement.money_market import controls, legs, returns, review, rules
from settlement.money_market.events import tell
from settlement.money_market.models import REPOS, Operation, Proposal, ProposalKind, ProposalStatus
from settlement.money_market.queries import OnOperation
from settlement.orders import legs as order_legs
from settlement.orders.intake import Desk
from settlement.orders.models import OPEN, Leg, Order
from settlement.prices.valuation import Valuer


def standing(operation: Operation, actor: Actor) -> list[Fact]:
    """What is already proposed."""
    return [
        Fact(
            gettext("Our proposal")
            if proposal.proposer_id == actor.entity_id
            else gettext("The other party's proposal"),
            sentence_of(proposal.action, proposal.terms),
        )
        for proposal in operation.proposals.filter(status=ProposalStatus.OPEN).order_by("id")
    ]


def ending_early(operation: Operation, day: date) -> Edit:
    """For the first amount and the agreed yield, pro rata (art. 26.2.a.i)."""
    term = {"start": operation.date, "end": operation.final_date}
    if day >= operation.final_date:
        return Edit(operation, return_date=day, final_amount=operation.final_amount, fee=operation.fee)
    final_amount = rules.accrued_until(day, first=operation.amount, final=operation.final_amount, **term)
    fee = rules.accrued_until(day, first=ZERO, final=operation.fee, **term)
    return Edit(operation, final_date=day, return_date=day, final_amount=final_amount, fee=fee)


class Agreement(OnOperation):
    kind: ClassVar[ProposalKind]

    def carry_out(self) -> None:
        raise NotImplementedError

    def other_half(self) -> QuerySet[Proposal]:
        same = self.operation.proposals.filter(status=ProposalStatus.OPEN, action=self.name, terms=self.stored())
        return same.exclude(proposer_id=self.actor.entity_id)

    def require_unhindered(self, order: Order, *, is_owed: bool = False) -> None:
        """By a sanction or a measure. The other party's are tried only on terms that it proposed itself.

        What `is_owed` already, a disabled depositor may still deliver.
        """
        desk, agreed = Desk([]), self.other_half().exists()
        for account in (order.from_account, order.to_account):
            is_ours = account.entity_id == self.actor.entity_id
            try:
                if is_ours or agreed:
                    if not is_owed:
                        require_enabled(account.entity)
                    hooks.run("BEFORE_NEW_ORDER", account, desk, at="")
                    if account.entity_id == order.paying_party_id:
                        hooks.run("BEFORE_PAYING", order.payer_id, desk)
                    for move in order_legs.moves(order):
                        if move.source.account_id == account.pk:
                            hooks.run("BEFORE_DELIVERY", move, desk, at="")
            except Refusal as refusal:
                # In a blind loan the usual words would say who it is.
                raise refusal if is_ours else Refusal(refusal.code, "The other party may not do this now.") from None

    def figures(self) -> list[Fact]:
        if self.other_half().exists() or self.operation.seller_id == self.operation.buyer_id:
            return [
                Fact(gettext("Consent"), gettext("It accepts the other party's proposal, and takes effect at once."))
            ]
        text = gettext("It is only a proposal. Nothing changes unless the other party accepts it before the close.")
        return [Fact(gettext("Consent"), text), *standing(self.operation, self.actor)]

    def run(self) -> Done:
        operation, me, terms = self.operation, self.actor.entity_id, self.stored()
        proposals = operation.proposals.filter(status=ProposalStatus.OPEN)
        # A depositor that is on both sides, for two of its accounts, has nobody to wait for.
        if self.other_half().update(status=ProposalStatus.AGREED) or operation.seller_id == operation.buyer_id:
            proposals.update(status=ProposalStatus.LAPSED)
            self.carry_out()
        else:
            proposals.filter(proposer_id=me).update(status=ProposalStatus.LAPSED)
            operation.proposals.create(
                proposer_id=me, kind=self.kind, action=self.name, terms=terms, proposed_at=clock.now()
            )
            tell(
                operation,
                Phrase(
                    "Operation {number} has a proposal that awaits the other party: {kind}.",
                    number=operation,
                    kind=self.kind,
                ),
            )
        return Done(operation.as_subject)


def lapse() -> None:
    for operation in Operation.objects.filter(proposals__status=ProposalStatus.OPEN).distinct().order_by("id"):
        tell(operation, Phrase("The proposal on operation {number} lapsed at the close.", number=operation))
    Proposal.objects.filter(status=ProposalStatus.OPEN).update(status=ProposalStatus.LAPSED)


@register
class DropProposals(OnOperation):
    name = "operation.drop_proposal"
    title = _("Drop the proposal")
    sentence = _("Drop what is proposed on operation {operation}")
    help = _("It withdraws your own proposal, and declines the other party's.")

    @property
    def proposals(self) -> QuerySet[Proposal]:
        return self.operation.proposals.filter(status=ProposalStatus.OPEN)

    def check(self) -> None:
        if not self.proposals.exists():
            raise Refusal("not_pending", "Nothing is proposed on this operation.", at="operation")

    def figures(self) -> list[Fact]:
        return standing(self.operation, self.actor)

    def run(self) -> Done:
        self.proposals.update(status=ProposalStatus.DROPPED)
        tell(self.operation, Phrase("A party dropped the proposal on operation {number}.", number=self.operation))
        return Done(self.operation.as_subject)


class NewEnd(Agreement):
    def check(self) -> None:
        Desk([]).require_hours(legs.order_kind(self.operation.kind))
        self.require_running()
        if self.operation.interposed:
            raise Refusal("invalid", "The clearing house is its counterparty, so its terms stand.", at="operation")
        if self.operation.orders.filter(leg=Leg.TOP_UP, status__in=OPEN).exists():
            raise Refusal("in_use", "A top-up of this loan has yet to settle.", at="operation")
        self.require_unhindered(legs.return_leg(self.operation, state.business_date()))

    def edit(self) -> Edit:
        raise NotImplementedError

    @cached_property
    def agreed(self) -> Operation:
        """As it would then be. Not saved."""
        self.check()
        operation = copy(self.operation)
        for name, value in self.edit().new.items():
            setattr(operation, name, value)
        return operation

    def figures(self) -> list[Fact]:
        return super().figures() + review.figures(self.agreed, Valuer(state.business_date()))

    def carry_out(self) -> None:
        done = self.edit().save()
        text = Phrase(
            "The parties agreed that operation {number} returns on {date}.",
            number=self.operation,
            date=self.operation.return_date,
        )
        tell(self.operation, text, before=done.before, after=done.after)
        returns.wake()


@register
class Terminate(NewEnd):
    name = "operation.terminate"
    title = _("End it early")
    sentence = _("End operation {operation} early, on {date}")
    help = _(
        "Both parties enter this before the close. It pays the first amount and the agreed yield, pro rata by days."
    )
    kind = ProposalKind.TERMINATION
    date = Date(_("Return date"))

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": state.booking_date()}

    def check(self) -> None:
        super().check()
        today, operation = state.current(), self.operation
        if not today.date <= self.date < operation.final_date:
            raise Refusal("invalid", "Give a date from today, and before the agreed end.", at="date")
        if not today.calendar.is_business_day(self.date):
            raise Refusal("not_business_day", "{date} is not a business day.", at="date", date=self.date)

    def edit(self) -> Edit:
        return ending_early(self.operation, self.date)


@register
class ChangeTerm(NewEnd):
    name = "operation.change_term"
    title = _("Change the term")
    sentence = _("Let operation {operation} end on {final_date}, for {final_amount}")
    help = _("Only for a repo. Both parties enter the same before the close.")
    kind = ProposalKind.TERM
    final_date = Date(_("Agreed end"))
    final_amount = Money(_("Final amount"))

    def check(self) -> None:
        super().check()
        operation, desk = self.operation, Desk([])
        if operation.kind not in REPOS:
            raise Refusal("invalid", "Only a repo's term may be changed. Any other can only end early.", at="operation")
        if self.final_date < desk.today.date:
            raise Refusal("invalid", "That day has already passed.", at="final_date")
        controls.require_term(operation, self.final_date, desk.today.calendar.on_or_after(self.final_date))
        desk.require_size(self.final_amount, at="final_amount")
        if not operation.cleared:
            # The other party's limit is tried only on terms that it proposed, or one could search for its headroom.
            agreed = self.other_half().exists()
            parties = [p for p in (operation.seller, operation.buyer) if agreed or p.pk == self.actor.entity_id]
            controls.take_headroom(parties, self.final_amount - operation.commitment, desk.headroom, named=not agreed)

    def edit(self) -> Edit:
        end = {"final_date": self.final_date, "return_date": state.calendar().on_or_after(self.final_date)}
        return Edit(self.operation, **end, final_amount=self.final_amount, return_held=False)

    def warnings(self) -> list[str]:
        return review.warnings(self.agreed, Valuer(state.business_date()))

    def carry_out(self) -> None:
        Operation.objects.filter(pk=self.number).update(commitment=self.final_amount)
        super().carry_out()


@register
class CallReturn(OnOperation):
    name = "operation.call_return"
    title = _("Enter the return now")
    sentence = _("Enter the return of the intraday operation {operation} now")
    help = _("Otherwise it is entered at the intraday cut-off.")

    def authorize(self) -> None:
        self.require_seller()

    def check(self) -> None:
        state.require_service()
        self.require_running()
        self.require_automatic()
        if not self.operation.return_held:
            raise Refusal("invalid", "This is not an intraday operation.", at="operation")

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(order_legs.moves(legs.return_leg(self.operation, state.business_date())), reader)

    def figures(self) -> list[Fact]:
        return review.figures(self.operation, Valuer(state.business_date()))

    def run(self) -> Done:
        returns.wake()
        return Edit(self.operation, return_held=False).save()
