"""Suspensions and exclusions that an authority orders, on its own dates (num. 13.b.5, 7 and 9, and 13.c)."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv.access import Actor
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit
from dcv.attachments.filing import WithAttachment, order_attached
from dcv.fields import Choice, Date, Number, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.notices.sending import supervisors
from markets.counting import AHEAD
from markets.portal import one_of
from markets.sen.agents.lookup import OnAgent
from markets.sen.discipline import imposing
from markets.sen.discipline.models import (
    ORDERED_EXCLUSIONS,
    ORDERED_SUSPENSIONS,
    Consequence,
    ConsequenceKind,
)
from markets.sen.sight import ADMINISTRATOR, tell
from settlement.day import state


class Ordered(OnAgent, WithAttachment):
    leading = ("entity", "ground", "decision", "from", "until")
    decision = Text(_("The authority's decision"))
    starts_on = Date(_("From"), key="from")
    attachment = order_attached()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"from": state.booking_date()}

    def consequence(self) -> Consequence:
        raise NotImplementedError

    def check(self) -> None:
        if self.starts_on < (today := state.business_date()):
            raise Refusal("invalid", "The date is before the business date, {date}.", at="from", date=today)

    def run(self) -> Done:
        imposing.impose(new := self.consequence())
        self.file(new, Phrase("The authority's order"))
        return Done(new.as_subject, new.owners)


@register
class Suspend(Ordered):
    name = "sen.suspend"
    title = _("Suspend on an authority's word")
    sentence = _("Suspend {entity} from SEN from {from}. {ground}")
    ground = Choice(_("Ground"), ORDERED_SUSPENSIONS)
    until = Date(_("Last day"), help=_("Until it is lifted, if left empty.")).optional()

    def consequence(self) -> Consequence:
        dates = {"imposed_on": state.business_date(), "starts_on": self.starts_on, "until": self.until}
        terms = {"kind": ConsequenceKind.SUSPENSION, "ground": self.ground, "decision": self.decision}
        return Consequence(agent=self.agent, **terms, **dates)

    def check(self) -> None:
        super().check()
        if self.until and self.until < self.starts_on:
            raise Refusal("invalid", "The end cannot be before the start.", at="until")

    def warnings(self) -> list[str]:
        text = gettext("It is the fourth suspension of a running year, so the agent is also excluded.")
        return [text] * imposing.is_one_too_many(self.consequence()) + super().warnings()


@register
class Exclude(Ordered):
    name = "sen.exclude"
    title = _("Exclude on an authority's word")
    sentence = _("Exclude {entity} from SEN from {from}. {ground}")
    help = _("Its contract ends. It may ask to come back after three months.")
    ground = Choice(_("Ground"), ORDERED_EXCLUSIONS)

    def consequence(self) -> Consequence:
        return imposing.exclusion(self.agent, self.ground, self.starts_on, self.decision)


@register
class Lift(Action):
    name = "sen.lift"
    title = _("Lift the suspension")
    sentence = _("Lift the suspension {consequence}: {decision}")
    who = ADMINISTRATOR
    number = Number(_("Suspension"), key="consequence", lookup="consequences")
    decision = Text(_("Decision"))

    @cached_property
    def row(self) -> Consequence:
        return one_of(Consequence.objects.filter(kind=ConsequenceKind.SUSPENSION), self.number, at="consequence")

    def check(self) -> None:
        today = state.current()
        status = self.row.status_on(today.date, today.calendar)
        if status not in AHEAD:
            raise Refusal("not_pending", "It is not at that step. Its status is: {status}.", status=status)

    def edit(self) -> Edit:
        return Edit(self.row, lifted_on=state.business_date())

    def run(self) -> Done:
        text = Phrase("SEN lifts the suspension of {code}. {reason}", code=self.row.agent, reason=self.decision)
        tell(self.row, text, also=supervisors())
        return self.edit().save()
