"""An authority's later orders on a measure: a new amount, lifting, a transfer, and sending on the proceeds."""

from collections.abc import Mapping
from copy import copy
from decimal import ROUND_CEILING, Decimal
from functools import cached_property
from typing import Any

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from collateral.measures import planning, review, taking
from collateral.measures.models import Hold, Measure, MeasureStatus
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Effect, Fact
from dcv.attachments.filing import AddDocument, WithAttachment, attached, order_attached
from dcv.fields import AccountCode, Amount, Choice, Code, Money, Number, Text
from dcv.money import ZERO
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import account_named, require_open
from depositors.accounts.models import Account
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.day import state
from settlement.ledger import effects
from settlement.ledger.models import Bucket, Posting, PostingKind
from settlement.ledger.moves import Move, Slot
from settlement.orders.controls import require_multiple
from settlement.securities.lookup import live_security


class OnMeasure(Action):
    who = makers(Kind.OPERATOR)
    number = Number(_("Measure"), key="measure", lookup="measures")

    @cached_property
    def measure(self) -> Measure:
        if (measure := Measure.objects.filter(pk=self.number).first()) is None:
            raise Refusal("invalid", "There is no such measure.", at="measure")
        return measure

    def case(self) -> Measure:
        return self.measure

    def figures(self) -> list[Fact]:
        return review.identify(self.measure)


class Ordered(OnMeasure, WithAttachment):
    def check(self) -> None:
        if not self.measure.is_live:
            raise Refusal("not_pending", "This measure has ended.", at="measure")

    def tell(self, text: Phrase) -> None:
        notify([Letter(self.measure.owners, Topic.MEASURE, text, self.measure.as_subject)])


def decision_field() -> Text:
    return Text(_("The authority's decision"), help=_("The number and date of the resolution or letter."))


@register
class Change(Ordered):
    name = "measure.change"
    title = _("Change the amount")
    sentence = _("Change measure {measure} to {amount}, under {decision}")
    help = _("A lower one frees the excess at once. A higher one takes more, as a new measure would.")
    amount = Money(_("New amount")).optional()
    nominal = Amount(_("New nominal"), help=_("Instead, for a measure that names an issue.")).optional()
    decision = decision_field()
    attachment = order_attached()

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        return _("Change measure {measure} to {nominal}, under {decision}") if stored.get("nominal") else cls.sentence

    @cached_property
    def terms(self) -> dict[str, Decimal]:
        key, other = ("nominal", "amount") if self.measure.security else ("amount", "nominal")
        if self.values[other] or not self.values[key]:
            raise Refusal("invalid", "Give this alone: the measure was ordered in these terms.", at=key)
        return {key: self.values[key]}

    @cached_property
    def changed(self) -> Measure:
        """Not saved."""
        measure = copy(self.measure)
        measure.amount, measure.nominal = self.terms.get("amount"), self.terms.get("nominal")
        measure.lacking = max(taking.uncovered(measure), ZERO)
        return measure

    @property
    def is_raised(self) -> bool:
        return self.changed.target > self.measure.target

    def check(self) -> None:
        super().check()
        if self.changed.target == self.measure.target:
            raise Refusal("invalid", "This would change nothing.")
        if self.measure.security:
            require_multiple(self.measure.security, self.changed.target, at="nominal")

    def effects(self, reader: Actor) -> list[Effect]:
        changed = self.changed
        if self.is_raised:
            return review.effects(planning.plan(changed), reader)
        return effects.of(taking.freeing(taking.excess(changed)), reader)

    def figures(self) -> list[Fact]:
        return super().figures() + (review.figures(planning.plan(self.changed)) if self.is_raised else [])

    def warnings(self) -> list[str]:
        found = review.warnings(planning.plan(self.changed)) if self.is_raised else []
        if self.changed.target < self.measure.discharged:
            found.append(gettext("More than this has already reached the authority, which must return the excess."))
        return found + super().warnings()

    def run(self) -> Done:
        measure, is_raised = self.measure, self.is_raised
        done = Edit(measure, **self.terms).save()
        self.file(measure, Phrase("Order to change the amount"))
        self.tell(Phrase("The authority changed the amount of measure {number}.", number=measure))
        taking.free(measure, [] if is_raised else taking.excess(measure), request_id=self.request_id)
        taking.conclude_if_satisfied(measure)
        if is_raised:
            taking.apply_unless_waiting(measure, request_id=self.request_id)
        return done


@register
class Lift(Ordered):
    name = "measure.lift"
    title = _("Lift the measure")
    sentence = _("Lift measure {measure}")
    help = _("Its securities are freed at once. What has reached judicial deposits stays at the authority's orders.")
    decision = decision_field().otherwise("")
    attachment = order_attached()

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(taking.freeing(taking.everything(self.measure)), reader)

    def run(self) -> Done:
        measure, before = self.measure, self.measure.status
        taking.end(measure, MeasureStatus.LIFTED, request_id=self.request_id)
        self.file(measure, Phrase("Order to lift it"))
        self.tell(Phrase("Measure {number} was lifted.", number=measure))
        return Done(measure.as_subject, measure.owners, {"status": before}, {"status": MeasureStatus.LIFTED.value})


@register
class Transfer(Ordered):
    name = "measure.transfer"
    title = _("Transfer as ordered")
    sentence = _("Under measure {measure}, transfer {nominal} of {security} from {from} to {to}")
    help = _("The securities pass at once. They count toward the measure at the value at which it took them.")
    source = AccountCode(_("From account"), key="from", lookup="accounts?status=open")
    target = AccountCode(_("To account"), key="to", lookup="accounts?status=open")
    security = Code(_("Issue"), lookup="securities")
    nominal = Amount(_("Nominal"))
    decision = decision_field()
    attachment = order_attached()

    @cached_property
    def receiver(self) -> Account:
        return account_named(self.target, at="to")

    @cached_property
    def parts(self) -> list[tuple[Hold, Decimal]]:
        security, left, parts = live_security(self.security, at="security"), self.nominal, []
        holds = self.measure.holds.filter(account=account_named(self.source, at="from"), security=security, lot=None)
        for hold in holds:
            if part := min(left, hold.nominal):
                left -= part
                parts.append((hold, part))
        if left:
            raise Refusal(
                "insufficient_balance",
                "There the measure holds only {nominal} of it, apart from any that is pledged.",
                at="nominal",
                nominal=self.nominal - left,
            )
        require_multiple(security, self.nominal, at="nominal")
        return parts

    @property
    def moves(self) -> list[Move]:
        return [Move(hold.slot, Slot.of(self.receiver, hold.security_id), part) for hold, part in self.parts]

    def check(self) -> None:
        state.require_service()
        super().check()
        require_open(self.receiver, at="to")
        if self.receiver.document == self.measure.document:
            raise Refusal("invalid", "That account is the same holder's. Lift the measure instead.", at="to")
        effects.require_cover(self.moves, at="nominal")

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(self.moves, reader)

    def figures(self) -> list[Fact]:
        measure = self.measure
        return [
            *super().figures(),
            Fact(gettext("Receives"), self.receiver.holder, self.receiver.code),
            Fact(gettext("Counts toward the measure"), review.size(measure, self.value)),
            Fact(gettext("Left of the measure"), review.size(measure, max(ZERO, self.left))),
        ]

    @cached_property
    def value(self) -> Decimal:
        return sum((part * hold.worth for hold, part in self.parts), ZERO).quantize(Decimal("0.01"), ROUND_CEILING)

    @property
    def left(self) -> Decimal:
        return self.measure.target - self.measure.discharged - self.value

    def warnings(self) -> list[str]:
        text = gettext("With what was already paid or transferred, it exceeds the measure by %(size)s (art. 12).")
        return [text % {"size": review.size(self.measure, -self.left)}] * (self.left < 0) + super().warnings()

    def run(self) -> Done:
        measure, keeper = self.measure, self.parts[0][0].entity_id
        measure.book(PostingKind.MEASURE, self.moves, request_id=self.request_id)
        Edit(measure, discharged=measure.discharged + self.value, transferred=measure.transferred + self.value).save()
        for hold, part in self.parts:
            taking.reduce(hold, part)
        # It names an account, which another depositor of the same holder must not learn of.
        self.file(measure, Phrase("Order to transfer"), reserved=len(measure.owners) > 1)
        gone = Phrase("Securities were transferred under measure {number}, as the authority ordered.", number=measure)
        come = Phrase(
            "{security} was transferred to an account of yours, as {authority} ordered.",
            security=self.security,
            authority=measure.authority,
        )
        notify(
            [
                Letter([keeper], Topic.MEASURE, gone, measure.as_subject),
                Letter([self.receiver.entity_id], Topic.MEASURE, come, Posting(pk=measure.postings[-1]).as_subject),
            ]
        )
        taking.conclude_if_satisfied(measure)
        return Done(measure.as_subject, (keeper,))


class Payee(models.TextChoices):
    COURT = "authority", _("The authority's judicial deposit account")
    SEQUESTRATOR = "sequestrator", _("The sequestrator, as the authority ordered")


@register
class Remit(OnMeasure, WithAttachment):
    name = "measure.remit"
    title = _("Remit the proceeds")
    sentence = _("Remit {amount} under measure {measure}: {note}")
    help = _("Art. 12. The cash leaves through the payment system.")
    amount = Money(_("Amount"))
    payee = Choice(_("Paid to"), Payee).otherwise(Payee.COURT.value)
    note = Text(_("Account and reference"), help=_("The account that is credited, and the payment's reference."))
    attachment = attached(_("Receipt or order"))

    @property
    def move(self) -> Move:
        held, outside = (Slot(self.actor.entity_id, bucket=b.value) for b in (Bucket.JUDICIAL, Bucket.EXTERNAL))
        return Move(held, outside, self.amount)

    def check(self) -> None:
        state.require_service()
        if not self.measure.unremitted:
            raise Refusal("insufficient_balance", "The measure has no cash to remit.", at="amount")
        if self.amount > (left := self.measure.unremitted):
            raise Refusal("insufficient_balance", "The measure has only {amount} to remit.", at="amount", amount=left)
        if self.payee == Payee.SEQUESTRATOR and not self.measure.sequestrator:
            raise Refusal("invalid", "The measure names no sequestrator.", at="payee")

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of([self.move], reader)

    def run(self) -> Done:
        measure = self.measure
        measure.book(PostingKind.MEASURE, [self.move], request_id=self.request_id)
        self.file(measure, Phrase("Remittance"), reserved=True)
        done = Edit(measure, remitted=measure.remitted + self.amount).save()
        return Done(done.subject, before=done.before, after=done.after)


@register
class AttachToMeasure(OnMeasure, AddDocument):
    name = "measure.attach"
    sentence = _("Add to measure {measure}: {description}")
    help = _("The depositors that keep the holder's accounts will be able to read it.")
    leading = ("measure",)
