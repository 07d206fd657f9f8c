"""Returns that a measure of authority has made manual (DFV-56 art. 13, paragraph 2, and 22.6)."""

from functools import cached_property

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import hooks
from dcv.access import Actor, Kind, makers
from dcv.actions.base import register
from dcv.actions.results import Done, Edit, Effect, Fact
from dcv.attachments.filing import WithAttachment, attached
from dcv.fields import Choice, Number, Text
from dcv.phrases import Phrase, show_date
from dcv.refusals import Refusal
from depositors.entities.lookup import operator_id
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.day import state
from settlement.ledger import effects
from settlement.ledger.models import Bucket
from settlement.ledger.moves import Move, Slot
from settlement.money_market import defaults, legs, returns, review
from settlement.money_market.agreements import Agreement
from settlement.money_market.events import tell
from settlement.money_market.models import Operation, OperationStatus, ProposalKind
from settlement.orders import legs as order_legs
from settlement.orders.intake import Desk, accept
from settlement.orders.models import Order
from settlement.prices.valuation import Valuer


def unblocking(repo: Operation, security_id: int) -> Move:
    held = Slot.of(repo.buyer_account, security_id, Bucket.REPO)
    return Move(held, held._replace(bucket=Bucket.AVAILABLE.value), repo.nominal)


def unblock(repo: Operation) -> None:
    """The caller posts `unblocking`."""
    Edit(repo, manual=True, unblocked=True).save()
    text = Phrase(
        "A measure on the buyer took securities of repo {number}. They are now the buyer's for good, and the return "
        "is up to the parties (art. 22.6).",
        number=repo,
    )
    tell(repo, text, grave=True)


def report_overdue() -> None:
    """At each close from its date on, until it is entered or resolved (art. 22.6)."""
    waiting = Operation.objects.filter(status=OperationStatus.OPEN, manual=True, return_order=None)
    for operation in waiting.filter(return_date__lte=state.business_date()).order_by("id"):
        about = {"number": operation, "date": operation.return_date}
        text = Phrase("The manual return of operation {number}, due on {date}, has not been made.", **about)
        tell(operation, text, grave=True)
        notify([Letter([operator_id()], Topic.FAILURE, text, operation.as_subject)])


def _require_manual(operation: Operation) -> None:
    if not operation.manual or operation.status != OperationStatus.OPEN or operation.return_order_id:
        raise Refusal("not_pending", "This operation has no manual return waiting.", at="operation")


def _enter(operation: Operation, order: Order) -> None:
    returns.cancel_open_orders([operation], Phrase("The return was entered before it could settle."))
    accept([order])
    Edit(operation, return_order=order, return_held=False).save()


@register
class ReturnManually(Agreement):
    name = "operation.return_manually"
    title = _("Agree to enter the return")
    sentence = _("Enter the manual return of operation {operation} now")
    help = _("Art. 22.6. Both parties enter this before the close. If the return then fails, it is a default.")
    kind = ProposalKind.RETURN

    @cached_property
    def order(self) -> Order:
        return legs.return_leg(self.operation, state.business_date())

    def check(self) -> None:
        desk = Desk([])
        desk.require_hours(self.order.kind)
        _require_manual(self.operation)
        if desk.today.date < self.operation.return_date:
            raise Refusal("too_early", "It returns on {date}.", at="operation", date=self.operation.return_date)
        self.require_unhindered(self.order, is_owed=True)

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(order_legs.moves(self.order), reader)

    def carry_out(self) -> None:
        _enter(self.operation, self.order)


class Ending(models.TextChoices):
    ENTER = "enter_return", _("Enter the return now")
    OUTSIDE = "returned_outside", _("The parties returned it by other means")
    DEFAULT = "default", _("Declare the default")


@register
class Resolve(WithAttachment):
    name = "operation.resolve"
    title = _("Resolve the manual return")
    sentence = _("Resolve the manual return of operation {operation}: {outcome}")
    help = _("On the parties' report (art. 22.6), or on the word of the authority or the liquidator (art. 13).")
    who = makers(Kind.OPERATOR)
    number = Number(_("Operation"), key="operation", lookup="operations?manual=true")
    outcome = Choice(_("Outcome"), Ending)
    basis = Text(_("Report or order"), help=_("Who gave it, and its reference. The parties will read it."))
    attachment = attached(_("Its document"), expected=True)

    @cached_property
    def operation(self) -> Operation:
        if (operation := Operation.objects.filter(pk=self.number).first()) is None:
            raise Refusal("invalid", "There is no such operation.", at="operation")
        return operation

    def check(self) -> None:
        operation = self.operation
        Desk([]).require_hours(legs.order_kind(operation.kind))
        _require_manual(operation)
        if self.outcome == Ending.OUTSIDE and (operation.blocks_securities or operation.collateral_id):
            raise Refusal("invalid", "Its securities are still held here. Enter the return instead.", at="outcome")
        if self.outcome == Ending.DEFAULT and operation.security is None:
            raise Refusal("invalid", "A loan of cash has no difference to settle. Enter its return.", at="outcome")

    def figures(self) -> list[Fact]:
        return review.figures(self.operation, Valuer(state.business_date()))

    def warnings(self) -> list[str]:
        day = self.operation.return_date
        text = gettext("Its return is not due until %(date)s. The amounts are not reduced.")
        return [text % {"date": show_date(day)}] * (day > state.business_date()) + super().warnings()

    def run(self) -> Done:
        operation, today = self.operation, state.business_date()
        about = {"number": operation, "basis": self.basis, "outcome": Ending(self.outcome)}
        text = Phrase("The operator resolved the return of operation {number} ({basis}): {outcome}.", **about)
        tell(operation, text)
        if self.outcome == Ending.ENTER:
            _enter(operation, legs.return_leg(operation, today))
        elif self.outcome == Ending.DEFAULT:
            returns.cancel_open_orders([operation], text)
            defaults.close_out([operation], OperationStatus.DEFAULTED, today, Valuer(today))
            hooks.run("AFTER_DECLARED_DEFAULT", operation)
        else:
            Edit(operation, status=OperationStatus.RETURNED).save()
        return Done(operation.as_subject)
