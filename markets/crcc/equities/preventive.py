"""A member's third late repo of a running year keeps it out of repos for 1, 3 and then 5 days (art. 4.6.3.1)."""

from functools import cached_property

from django.utils.translation import gettext_lazy as _

from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit
from dcv.fields import Number, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.entities.models import Entity
from depositors.notices.sending import supervisors
from markets import counting
from markets.counting import Standing
from markets.crcc.delays.models import Delay, Late
from markets.crcc.equities.models import PreventiveMeasure
from markets.crcc.sight import HOUSE, tell
from markets.portal import one_of
from settlement.day import state

DELAYS = 3


def after_delay(entity: Entity) -> None:
    today, repos = state.current(), Delay.objects.filter(late=entity, kind__in=[Late.REPO_START, Late.REPO_RETURN])
    if counting.in_running_year(repos.values_list("due_on", flat=True)) % DELAYS:
        return
    earlier = list(PreventiveMeasure.objects.filter(entity=entity))
    occasion = counting.in_running_year([*(row.imposed_on for row in earlier), today.date])
    served = [row.last_day(today.calendar) for row in earlier if not row.lifted_on]
    new = PreventiveMeasure.objects.create(
        entity=entity,
        imposed_on=today.date,
        starts_on=counting.first_free_day(today.date, [today.date, *filter(None, served)], today.calendar),
        days=counting.days_for(occasion) if occasion <= len(counting.LADDER) else None,
    )
    tell(new, in_words(new), also=supervisors())


def in_words(row: PreventiveMeasure) -> Phrase:
    about = {"code": row.entity, "date": row.starts_on}
    if last := row.last_day(state.calendar()):
        return Phrase("{code} may enter no repo in shares from {date} through {last}.", last=last, **about)
    return Phrase("{code} may enter no repo in shares from {date}, until the house has evaluated it.", **about)


def require_free(entity: Entity, *, at: str) -> None:
    today = state.current()
    for row in PreventiveMeasure.objects.filter(entity=entity, lifted_on=None, starts_on__lte=today.date):
        if row.status_on(today.date, today.calendar) == Standing.IN_FORCE:
            raise Refusal("member_suspended", "{what}", at=at, what=in_words(row))


@register
class Lift(Action):
    name = "preventive.lift"
    title = _("Lift the measure")
    sentence = _("Lift the preventive measure {measure}: {reason}")
    who = HOUSE
    number = Number(_("Preventive measure"), key="measure", lookup="preventive-measures")
    reason = Text(_("Reason"), help=_("Such as the outcome of its financial and operational evaluation."))

    @cached_property
    def row(self) -> PreventiveMeasure:
        return one_of(PreventiveMeasure.objects.all(), self.number, at="measure")

    def check(self) -> None:
        today = state.current()
        if (status := self.row.status_on(today.date, today.calendar)) not in counting.AHEAD:
            raise Refusal("not_pending", "It is not at that step. Its status is: {status}.", status=status)

    def edit(self) -> Edit:
        return Edit(self.row, lifted_on=state.business_date())

    def run(self) -> Done:
        text = Phrase("The preventive measure on {code} is lifted. {reason}", code=self.row.entity, reason=self.reason)
        tell(self.row, text, also=supervisors())
        return self.edit().save()
