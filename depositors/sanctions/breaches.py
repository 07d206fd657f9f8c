"""A case, from the breach to a warning or its closure (DFV-56 art. 28.1)."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import Any, ClassVar

from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import hooks
from dcv.access import SYSTEMS, Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Fact, created
from dcv.attachments.filing import AddDocument, WithAttachment, attached
from dcv.attachments.letters import Page, language_field, preview, write
from dcv.audit import trail
from dcv.calendar import Calendar
from dcv.fields import Choice, Code, Date, Number, Prose
from dcv.phrases import Phrase, show_date
from dcv.refusals import Refusal
from depositors.entities.admission import OnDepositor
from depositors.entities.lookup import entity_named, operator_id
from depositors.entities.models import Entity
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, announce, notify, supervisors
from depositors.sanctions import letters
from depositors.sanctions.models import DAYS_TO_ANSWER, OF_ORDERS, UNDER_WAY, Breach, BreachStatus, Obligation

ORDERS_NAMED = 200
HAPPENED = trail.declare("breach.changed", _("{what}"))


def visible(actor: Actor) -> QuerySet[Breach]:
    me = actor.entity_id
    return Breach.objects.filter(Q() if actor.oversees else Q(entity_id=me) | Q(system_id=me))


def listed(orders: Sequence[int]) -> str:
    return ", ".join(map(str, orders[:ORDERS_NAMED])) + ", …" * (len(orders) > ORDERS_NAMED)


def open_case(
    entity: Entity,
    obligation: str,
    facts: Phrase,
    *,
    on: date,
    system: Entity | None = None,
    orders: Sequence[int] = (),
) -> Breach:
    """With a system, the case is a report to it, and ends there."""
    breach = Breach.objects.create(
        entity=entity,
        obligation=obligation,
        status=BreachStatus.REPORTED if system else BreachStatus.OPENED,
        occurred_on=on,
        facts=facts.to_json(),
        orders=list(orders),
        system=system,
        ended_on=hooks.provide("business_date") if system else None,
    )
    about = {"number": breach, "code": entity, "obligation": Obligation(obligation)}
    if system:
        write(breach, Phrase("Report of a breach"), lambda: letters.report(breach, system))
        text = Phrase("Case {number} reports a breach by {code} to {system}. {obligation}.", system=system, **about)
    else:
        text = Phrase("Case {number} was opened on {code}. {obligation}.", **about)
    announce(HAPPENED, breach, Topic.SANCTION, text, also=supervisors() if system else [operator_id()])
    return breach


def mark_unanswered() -> None:
    """At the close."""
    today = hooks.provide("day")
    for breach in Breach.objects.filter(status=BreachStatus.ASKED).order_by("id"):
        if (deadline := breach.answer_by(today.calendar)) and deadline <= today.date:
            Edit(breach, status=BreachStatus.UNANSWERED).save()
            text = Phrase("The three business days to answer case {number} have passed.", number=breach)
            announce(HAPPENED, breach, Topic.SANCTION, text, also=[operator_id()])


@register
class OpenCase(OnDepositor, WithAttachment):
    name = "breach.open"
    title = _("Open a case")
    sentence = _("Open a case on {entity}. {obligation}")
    help = _("Art. 28.1. An order that fails opens its case by itself.")
    obligation = Choice(_("Obligation"), Obligation)
    date = Date(_("Occurred on"))
    system_code = Code(
        _("System that sent the order"),
        key="system",
        lookup="entities",
        help=_("For art. 9.2 and 26.2.a. The breach is then reported to it, and no warning follows."),
    ).optional()
    facts = Prose(_("Facts"), help=_("The depositor will read them."))
    attachment = attached(_("Evidence"))

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": hooks.provide("business_date")}

    @cached_property
    def system(self) -> Entity | None:
        return entity_named(self.system_code, at="system") if self.system_code else None

    def check(self) -> None:
        if not self.depositor.joined_on <= self.date <= hooks.provide("booking_date"):
            raise Refusal("invalid", "Give a date from {date} to today.", at="date", date=self.depositor.joined_on)
        if self.system and (self.system.kind not in SYSTEMS or self.obligation not in OF_ORDERS):
            raise Refusal("invalid", "Only a breach of art. 9.2 or 26.2.a is reported, and to a system.", at="system")

    def run(self) -> Done:
        facts = Phrase("{what}", what=self.facts)
        breach = open_case(self.depositor, self.obligation, facts, on=self.date, system=self.system)
        self.file(breach, Phrase("Evidence"))
        return created(breach, "status")


class OnBreach(Action):
    who = makers(Kind.OPERATOR)
    # The states in which a case takes it.
    needs: ClassVar[Sequence[BreachStatus]] = ()
    number = Number(_("Case"), key="breach", lookup="breaches")

    @cached_property
    def breach(self) -> Breach:
        breach = visible(self.actor).filter(pk=self.number).first()
        if breach is None or not (self.actor.oversees or breach.entity_id == self.actor.entity_id):
            raise Refusal("forbidden", "Your entity has no such case.", at="breach")
        return breach

    def case(self) -> Breach:
        return self.breach

    def authorize(self) -> None:
        self.case()

    def check(self) -> None:
        if self.needs and self.breach.status not in self.needs:
            status = BreachStatus(self.breach.status)
            raise Refusal("not_pending", "The case is not at that step. Its status is: {status}.", status=status)

    def figures(self) -> list[Fact]:
        breach = self.breach
        found = [
            Fact(gettext("Depositor"), breach.entity.name, breach.get_obligation_display()),
            Fact(gettext("Facts"), breach.what_happened),
        ]
        return [*found, Fact(gettext("The depositor's answer"), breach.answer)] if breach.answer else found

    def tell(self, to: Sequence[int], text: Phrase) -> None:
        notify([Letter(to, Topic.SANCTION, text, self.breach.as_subject)])


@register
class AskForExplanation(OnBreach):
    name = "breach.request_explanation"
    title = _("Request an explanation")
    sentence = _("Request the depositor's explanation in case {breach}")
    help = _("Art. 28.1. The depositor gets a letter, and has three business days. The term cannot be changed.")
    needs = (BreachStatus.OPENED,)
    language = language_field()

    def check(self) -> None:
        hooks.provide("require_service")
        super().check()

    @cached_property
    def deadline(self) -> date:
        calendar: Calendar = hooks.provide("day").calendar
        return calendar.days_after(hooks.provide("booking_date"), DAYS_TO_ANSWER)

    def figures(self) -> list[Fact]:
        return [Fact(gettext("Answer by"), show_date(self.deadline)), preview(self.page, self.language)]

    def page(self) -> Page:
        return letters.request(self.breach, self.deadline)

    def run(self) -> Done:
        breach = self.breach
        done = Edit(breach, status=BreachStatus.ASKED, asked_on=hooks.provide("booking_date")).save()
        title = Phrase("Request for an explanation")
        write(breach, title, self.page, language=self.language)
        text = Phrase("Explain the facts of case {number} by the close of {date}.", number=breach, date=self.deadline)
        self.tell([breach.entity_id], text)
        return done


@register
class Answer(OnBreach, WithAttachment):
    name = "breach.answer"
    title = _("Answer the request")
    sentence = _("Send our explanation in case {breach}")
    help = _("Art. 28.1. It counts once your checker confirms it, and it cannot be changed afterwards.")
    who = makers(Kind.DEPOSITOR)
    needs = (BreachStatus.ASKED,)
    explanation = Prose(_("Explanation"))
    attachment = attached(_("Signed report or evidence"))

    def check(self) -> None:
        if self.breach.status == BreachStatus.UNANSWERED:
            raise Refusal(
                "too_late", "The three business days to answer case {number} have passed.", number=self.breach
            )
        super().check()

    def run(self) -> Done:
        breach = self.breach
        Edit(breach, answer=self.explanation).save()
        self.file(breach, Phrase("The depositor's answer"))
        self.tell([operator_id()], Phrase("{code} answered case {number}.", code=breach.entity, number=breach))
        return Edit(breach, status=BreachStatus.ANSWERED, answered_on=hooks.provide("booking_date")).save()


class Conclude(OnBreach):
    conclusion = Prose(_("Grounds"), help=_("The depositor will read them."))

    def conclude(self, status: BreachStatus, **more: str) -> Done:
        Edit(self.breach, conclusion=self.conclusion, **more).save()
        return Edit(self.breach, status=status, ended_on=hooks.provide("booking_date")).save()


@register
class Warn(Conclude):
    name = "breach.warn"
    title = _("Send a warning")
    sentence = _("Send the depositor a warning in case {breach}")
    help = _("Art. 28.1: only once it has answered, or has let its three business days pass.")
    needs = (BreachStatus.ANSWERED, BreachStatus.UNANSWERED)
    adjustments = Prose(_("Adjustments asked for")).otherwise("")
    language = language_field()

    def check(self) -> None:
        hooks.provide("require_service")
        if self.breach.status in (BreachStatus.OPENED, BreachStatus.ASKED):
            raise Refusal("too_early", "The depositor must first have its three business days to explain.")
        super().check()

    def figures(self) -> list[Fact]:
        answer = [fact for fact in super().figures() if fact.value == self.breach.answer]
        return [*answer, preview(self.page, self.language)]

    def page(self) -> Page:
        return letters.warning(self.breach, self.conclusion, self.adjustments)

    def run(self) -> Done:
        breach, done = self.breach, self.conclude(BreachStatus.WARNED, adjustments=self.adjustments)
        write(breach, Phrase("Warning"), self.page, language=self.language)
        text = Phrase("{code} was sent a warning in case {number}.", code=breach.entity, number=breach)
        self.tell([breach.entity_id, *(supervisors() if breach.is_copied else ())], text)
        return done


@register
class CloseCase(Conclude):
    name = "breach.close"
    title = _("Close without a warning")
    sentence = _("Close case {breach} without a warning")
    needs = UNDER_WAY

    def run(self) -> Done:
        self.tell([self.breach.entity_id], Phrase("Case {number} was closed without a warning.", number=self.breach))
        return self.conclude(BreachStatus.DISMISSED)


@register
class AttachToBreach(OnBreach, AddDocument):
    name = "breach.attach"
    sentence = _("Add to case {breach}: {description}")
    who = makers(Kind.OPERATOR, Kind.DEPOSITOR)
    leading = ("breach",)
