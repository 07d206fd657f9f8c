"""What the parties and the administrator do about a sum (num. 21)."""

from functools import cached_property
from typing import ClassVar

from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import clock
from dcv.access import HOLDERS, Actor, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Effect, Fact
from dcv.attachments.filing import WithAttachment, attached
from dcv.fields import Flag, Money, Number, Prose, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.models import Account
from markets.portal import one_of
from markets.sen.compensation import charging, collection
from markets.sen.compensation.models import Compensation, CompensationStatus
from markets.sen.discipline import inquiries
from markets.sen.discipline.models import Ground
from markets.sen.sight import ADMINISTRATOR, of_entity, privately, tell
from settlement.day import state
from settlement.ledger import effects

Status = CompensationStatus


def visible(actor: Actor) -> QuerySet[Compensation]:
    rows = Compensation.objects.filter(of_entity(actor, "debtor", "creditor"))
    return rows.select_related("debtor", "creditor", "starter", "deal__order") if actor.sees_cash else rows.none()


class OnCompensation(Action):
    who = makers(*HOLDERS)
    leading = ("compensation",)
    # The party that may ask, if it is not the administrator; and the states in which it may.
    party: ClassVar[str] = ""
    needs: ClassVar[tuple[Status, ...]]
    number = Number(_("Compensation"), key="compensation", lookup="compensations")

    @cached_property
    def row(self) -> Compensation:
        own = Q(**{self.party: self.actor.entity_id}) if self.party else Q()
        return one_of(visible(self.actor).filter(own), self.number, at="compensation")

    def authorize(self) -> None:
        self.row  # noqa: B018

    def accounts(self) -> list[int]:
        return [Account.objects.get(code=self.actor.entity_code).pk] if self.party else []

    def check(self) -> None:
        if self.row.status not in self.needs:
            status = Status(self.row.status)
            raise Refusal("not_pending", "It is not at that step. Its status is: {status}.", status=status)

    def figures(self) -> list[Fact]:
        return [Fact.pesos(self.row.get_cause_display(), self.row.amount)] if self.row.amount else []

    def become(self, status: Status, text: Phrase) -> Done:
        done = Edit(self.row, status=status).save()
        tell(self.row, text, before=done.before, after=done.after)
        return privately(self.actor, self.row)


@register
class Pay(OnCompensation):
    name = "compensation.pay"
    title = _("Pay it now")
    sentence = _("Pay {amount}, compensation {compensation}")
    party, needs = "debtor", (Status.OWED, Status.DIRECT, Status.UNPAID)
    amount = Money(_("Amount"))

    def check(self) -> None:
        state.require_open()
        super().check()
        if self.amount != self.row.amount:
            raise Refusal("invalid", "It is paid whole: {amount}.", at="amount", amount=self.row.amount)
        collection.require_payable(self.row)

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of([collection.move_of(self.row)], reader)

    def run(self) -> Done:
        collection.pay(self.row, request_id=self.request_id)
        return privately(self.actor, self.row)


@register
class Report(OnCompensation):
    name = "compensation.report"
    title = _("Say whether it was paid")
    sentence = _("Compensation {compensation} was paid to us directly: {paid}")
    help = _("If it was not, SEN opens an inquiry that may end in a suspension.")
    party, needs = "creditor", (Status.DIRECT, Status.UNPAID)
    paid = Flag(_("It was paid")).demanded()

    def check(self) -> None:
        super().check()
        today = state.current()
        if not self.paid and self.row.status == Status.UNPAID:
            raise Refusal("invalid", "This would change nothing.")
        if not self.paid and not today.has_closed(due := self.row.due_on(today.calendar)):
            raise Refusal("too_early", "The debtor has until the close of {date}.", at="paid", date=due)

    def run(self) -> Done:
        row = self.row
        if self.paid:
            return self.become(Status.PAID, Phrase("Compensation {number} is paid.", number=row))
        text = Phrase("Compensation {number} was not paid in time.", number=row)
        inquiries.open_for(row.debtor_id, Ground.UNPAID, text, on=row.due_on(state.calendar()))
        return self.become(Status.UNPAID, text)


@register
class Claim(OnCompensation, WithAttachment):
    name = "compensation.claim"
    title = _("Claim force majeure")
    sentence = _("Claim force majeure against compensation {compensation}")
    help = _("Before 10:00 on the next business day. Nothing is debited until the administrator decides.")
    party, needs = "debtor", (Status.UNVALUED, Status.OWED)
    facts = Prose(_("Facts"), help=_("Only the administrator reads it."))
    attachment = attached(_("Your legal representative's letter"), expected=True)

    def check(self) -> None:
        super().check()
        if self.row.plea:
            raise Refusal("duplicate", "Your entity has already asked.")
        if clock.now() >= (deadline := self.row.claim_by(state.calendar())) and not state.current().is_suspended:
            raise Refusal("too_late", "It had to be claimed before {when}.", when=deadline)

    def run(self) -> Done:
        Edit(self.row, plea=self.facts).save()
        self.file(self.row, Phrase("Claim of force majeure"), reserved=True)
        return self.become(
            Status.CLAIMED, Phrase("Force majeure is claimed against compensation {number}.", number=self.row)
        )


@register
class Decide(OnCompensation):
    name = "compensation.decide"
    title = _("Decide the claim")
    sentence = _("Force majeure excuses compensation {compensation}: {excused}. {grounds}")
    help = _("By the second business day. An event that is excused counts toward no suspension.")
    who = ADMINISTRATOR
    needs = (Status.CLAIMED,)
    excused = Flag(_("It was force majeure")).demanded()
    grounds = Text(_("Grounds"), longest=500, help=_("The parties will read it."))

    def figures(self) -> list[Fact]:
        return [*super().figures(), Fact(self.row.debtor.name, self.row.plea)]

    def warnings(self) -> list[str]:
        text = gettext("The order is blind. Write nothing that would tell one party who the other is.")
        return [text] * self.row.deal.order.blind

    def run(self) -> Done:
        about = {"number": self.row, "grounds": self.grounds}
        if self.excused:
            done = self.become(Status.WAIVED, Phrase("Compensation {number} is waived. {grounds}", **about))
            charging.count_again(self.row, grounds=self.grounds)
            return done
        collection.wake()
        status = Status.UNVALUED if self.row.amount is None else Status.OWED
        return self.become(status, Phrase("Compensation {number} stands. {grounds}", **about))


@register
class Disclose(OnCompensation):
    name = "compensation.disclose"
    title = _("Learn who it was")
    sentence = _("Lift the anonymity of the deal behind compensation {compensation}, to seek damages")
    help = _("Num. 21 and 31. Each party is then told who the other is.")
    party, needs = "creditor", tuple(Status)

    def check(self) -> None:
        if not self.row.deal.order.blind:
            raise Refusal("invalid", "This order is not blind.", at="compensation")

    def run(self) -> Done:
        charging.disclose(self.row.deal)
        return privately(self.actor, self.row)
