"""From the facts to a consequence, with three business days to explain (num. 13, paragraph 1)."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv.access import HOLDERS, SEN, Actor, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Fact
from dcv.attachments.filing import WithAttachment, attached
from dcv.attachments.letters import Page, long_date, write
from dcv.fields import Choice, Date, Number, Prose
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from markets.portal import one_of
from markets.sen.agents.lookup import OnAgent
from markets.sen.agents.models import Agent
from markets.sen.deals.models import Deal
from markets.sen.discipline import imposing
from markets.sen.discipline.models import UNDER_WAY, WARNED, ConsequenceKind, Ground, Inquiry, InquiryStatus
from markets.sen.sight import ADMINISTRATOR, of_entity, tell
from settlement.day import state
from settlement.money_market.models import LIVE

WARNINGS_TO_SUSPEND = 3


def visible(actor: Actor) -> QuerySet[Inquiry]:
    return Inquiry.objects.filter(of_entity(actor, "agent__entity")).select_related("agent__entity")


def open_for(
    entity_id: int, ground: str, facts: Phrase, *, on: date | None = None, deal: Deal | None = None
) -> Inquiry:
    today, agent = state.current(), Agent.objects.get(entity=entity_id)
    dates = {"occurred_on": on or today.date, "asked_on": today.date}
    inquiry = Inquiry.objects.create(agent=agent, ground=ground, facts=facts.to_json(), deal=deal, **dates)
    deadline = inquiry.answer_by(today.calendar)

    def compose() -> Page:
        ask = gettext("We ask for your written report by the close of %(date)s. The term cannot be changed.")
        body = [inquiry.what_happened, ask % {"date": long_date(deadline)}]
        return imposing.letter(agent, inquiry.get_ground_display(), body)

    write(inquiry, Phrase("Request for an explanation"), compose)
    tell(
        inquiry,
        Phrase("SEN asks {code} to explain by {date}. {ground}.", code=agent, date=deadline, ground=Ground(ground)),
    )
    return inquiry


def mark_unanswered() -> None:
    """At the close."""
    today = state.current()
    for inquiry in Inquiry.objects.filter(status=InquiryStatus.ASKED).order_by("id"):
        if inquiry.answer_by(today.calendar) <= today.date:
            Edit(inquiry, status=InquiryStatus.UNANSWERED).save()
            tell(inquiry, Phrase("The three business days to answer inquiry {number} have passed.", number=inquiry))


def _conclude(inquiry: Inquiry, status: InquiryStatus, grounds: str) -> Done:
    Edit(inquiry, conclusion=grounds).save()
    return Edit(inquiry, status=status).save()


def dismiss(inquiry: Inquiry, grounds: str) -> Done:
    tell(inquiry, Phrase("Inquiry {number} is closed without a consequence.", number=inquiry))
    return _conclude(inquiry, InquiryStatus.DISMISSED, grounds)


@register
class Open(OnAgent, WithAttachment):
    name = "inquiry.open"
    title = _("Open an inquiry")
    sentence = _("Ask {entity} to explain. {ground}")
    help = _("Late settlements, defaults, unpaid sums and missing margin open theirs by themselves.")
    ground = Choice(_("Ground"), [*WARNED, Ground.OBLIGATION])
    date = Date(_("Occurred on"))
    facts = Prose(_("Facts"), help=_("The agent will read them."))
    attachment = attached(_("Evidence"))

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": state.business_date()}

    def check(self) -> None:
        state.require_service()
        if self.date > state.booking_date():
            raise Refusal("invalid", "That time is still to come.", at="date")

    def run(self) -> Done:
        inquiry = open_for(self.agent.entity_id, self.ground, Phrase("{what}", what=self.facts), on=self.date)
        self.file(inquiry, Phrase("Evidence"))
        return Done(inquiry.as_subject, inquiry.owners)


class OnInquiry(Action):
    who = ADMINISTRATOR
    leading = ("inquiry",)
    needs: tuple[InquiryStatus, ...]
    number = Number(_("Inquiry"), key="inquiry", lookup="inquiries")

    @cached_property
    def inquiry(self) -> Inquiry:
        rows = visible(self.actor)
        own = rows if self.actor.capacity == SEN else rows.filter(agent__entity=self.actor.entity_id)
        return one_of(own, self.number, at="inquiry")

    def check(self) -> None:
        if self.inquiry.status not in self.needs:
            status = InquiryStatus(self.inquiry.status)
            raise Refusal("not_pending", "It is not at that step. Its status is: {status}.", status=status)

    def figures(self) -> list[Fact]:
        inquiry = self.inquiry
        found = [Fact(inquiry.agent.entity.name, inquiry.what_happened, inquiry.get_ground_display())]
        return found + [Fact(gettext("Explanation"), inquiry.answer)] * bool(inquiry.answer)


@register
class Answer(OnInquiry, WithAttachment):
    name = "inquiry.answer"
    title = _("Answer the inquiry")
    sentence = _("Answer inquiry {inquiry}")
    who = makers(*HOLDERS)
    needs = (InquiryStatus.ASKED,)
    explanation = Prose(_("Explanation"))
    attachment = attached(_("Signed report or evidence"))

    def run(self) -> Done:
        Edit(self.inquiry, answer=self.explanation).save()
        self.file(self.inquiry, Phrase("Signed report or evidence"))
        tell(self.inquiry, Phrase("{code} answered inquiry {number}.", code=self.inquiry.agent, number=self.inquiry))
        return Edit(self.inquiry, status=InquiryStatus.ANSWERED).save()


class Concluding(OnInquiry):
    grounds = Prose(_("Grounds"), help=_("The agent will read them."))


@register
class Uphold(Concluding):
    name = "inquiry.uphold"
    title = _("Apply the consequence")
    sentence = _("Apply the consequence of inquiry {inquiry}")
    help = _("The rulebook says which: a warning, or a suspension of 1, 3 or 5 business days.")
    needs = (InquiryStatus.ANSWERED, InquiryStatus.UNANSWERED)

    def check(self) -> None:
        state.require_service()
        super().check()
        if (deal := self.inquiry.deal) and deal.operation and deal.operation.status not in LIVE:
            raise Refusal("already_settled", "The loan has been repaid, so no suspension follows (num. 13.b.4).")

    def figures(self) -> list[Fact]:
        return [
            *super().figures(),
            Fact(gettext("It will say"), str(imposing.in_words(imposing.following(self.inquiry)))),
        ]

    def warnings(self) -> list[str]:
        text = gettext("It is the fourth suspension of a running year, so the agent is also excluded.")
        return [text] * imposing.is_one_too_many(imposing.following(self.inquiry))

    def run(self) -> Done:
        agent, new = self.inquiry.agent, imposing.following(self.inquiry)
        count = imposing.in_running_year(agent, ConsequenceKind.WARNING) if new.kind == ConsequenceKind.WARNING else 0
        imposing.impose(new, grounds=self.grounds)
        if count and count % WARNINGS_TO_SUSPEND == 0:
            open_for(
                agent.entity_id, Ground.WARNINGS, Phrase("It has had {count} warnings in a running year.", count=count)
            )
        return _conclude(self.inquiry, InquiryStatus.UPHELD, self.grounds)


@register
class Dismiss(Concluding):
    name = "inquiry.dismiss"
    title = _("Close it without a consequence")
    sentence = _("Close inquiry {inquiry} without a consequence")
    needs = UNDER_WAY

    def run(self) -> Done:
        return dismiss(self.inquiry, self.grounds)
