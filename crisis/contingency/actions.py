"""Activating and ending a contingency, longer hours, and a participant's access (DFV-56 art. 32A to 32C, annex 3)."""

from collections.abc import Mapping
from datetime import time, timedelta
from functools import cached_property
from typing import Any

from django.db.models import Count
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from collateral.margin import enforcement
from crisis.contingency import record, replacing
from crisis.contingency.models import Act, Contingency, ContingencyStatus, Plan
from crisis.governance.models import Point
from crisis.log import writing
from crisis.log.models import EntryKind, Told
from crisis.suspension.models import Crisis
from dcv import clock
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Fact, created
from dcv.fields import Choice, Code, Moment, Number, Prose, Several, Text
from dcv.phrases import Phrase, show_date, show_moment
from dcv.refusals import Refusal
from depositors.entities.lookup import entity_named
from depositors.entities.models import Entity
from settlement.day import state
from settlement.day.models import Day
from settlement.orders.models import OrderKind

LATEST_HOUR = time(6)


def activate(by: Action, **terms: Any) -> Contingency:
    contingency = Contingency.objects.create(started_at=clock.now(), **terms)
    text = Phrase(
        "Contingency {number} is active, for {kinds}: {fault}",
        number=contingency,
        kinds=contingency.kind_names or Phrase("every kind of order"),
        fault=contingency.fault,
    )
    for part in filter(None, (contingency.strategy, contingency.implications)):
        text = Phrase("{first} {second}", first=text, second=part)
    writing.record(EntryKind.CONTINGENCY, text, contingency, by=by, tell=Told.EVERYONE)
    return contingency


@register
class Activate(Action):
    name = "contingency.activate"
    title = _("Activate a contingency")
    sentence = _("Activate a contingency, as authorised by {authorised_by}: {fault}")
    help = _("Art. 32A to 32C. Service goes on. Every participant is sent what you write here.")
    who = makers(Kind.OPERATOR)
    plan = Choice(_("Plan"), Plan).otherwise(Plan.OPERATIONAL.value)
    authorised_by = Text(_("Authorised by"), help=_("The official's name and post (art. 32A.a)."))
    fault = Prose(_("What has failed"))
    strategy = Prose(_("What will be done"))
    implications = Prose(_("What it means for the participants")).otherwise("")
    kinds = Several(_("Kinds of order"), OrderKind, help=_("Tick none for every kind.")).otherwise([])

    def check(self) -> None:
        if contingency := record.active():
            raise Refusal("duplicate", "Contingency {number} is still active.", number=contingency)

    def run(self) -> Done:
        return created(activate(self, **self.values), "plan", "status")


def restore(entity: Entity, by: Action) -> Done:
    text = Phrase("The access of {code} is restored.", code=entity)
    record.intervene(Act.RESTORATION, entity, text, by=by, tell=[entity.pk])
    return Edit(entity, is_restricted=False).save()


@register
class End(Action):
    name = "contingency.end"
    title = _("End the contingency")
    sentence = _("End the contingency: {treatment}")
    help = _("Every participant is told how the orders were treated, and restricted access is restored.")
    who = makers(Kind.OPERATOR)
    treatment = Prose(_("How the orders were treated"))

    def check(self) -> None:
        record.required()
        if order := replacing.outstanding().first():
            raise Refusal("in_use", "Order {number} was cancelled, and must first be entered again.", number=order)

    def counts(self) -> list[tuple[Act, int]]:
        rows = record.required().interventions.values_list("act").annotate(Count("id")).order_by("act")
        return [(Act(act), count) for act, count in rows]

    def figures(self) -> list[Fact]:
        return [Fact(act.label, str(count)) for act, count in self.counts()]

    def warnings(self) -> list[str]:
        today = state.current()
        return [gettext("The extended hours stand. Close the day to end them.")] * bool(
            today.is_open and today.extended_until
        )

    def run(self) -> Done:
        contingency = record.required()
        for entity in Entity.objects.filter(is_restricted=True).order_by("id"):
            restore(entity, self)
        text = Phrase("Contingency {number} has ended. {treatment}", number=contingency, treatment=self.treatment)
        writing.record(EntryKind.CONTINGENCY, text, contingency, by=self, tell=Told.EVERYONE)
        Edit(contingency, treatment=self.treatment, ended_at=clock.now()).save()
        return Edit(contingency, status=ContingencyStatus.ENDED).save()


@register
class Extend(Action):
    name = "hours.extend"
    title = _("Extend today's hours")
    sentence = _("Keep the business day open until {until}: {reason}")
    help = _("Annex 3. What settles by then keeps today's value date, and is not late. It activates a contingency.")
    who = makers(Kind.OPERATOR)
    until = Moment(_("Until"), help=_("At the latest 06:00 of the next business day."))
    reason = Text(_("Reason"), help=_("Every participant will read it."))
    meeting = Number(
        _("Meeting that approved it"),
        lookup="meetings?body=committee",
        help=_("Needed on the day of return from a crisis that an authority decreed."),
    ).optional()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"until": state.current().timetable.closes_at + timedelta(hours=2)}

    def check(self) -> None:
        today, until = state.current(), timezone.localtime(self.until)
        state.require_service(today)
        if not today.is_open:
            raise Refusal("too_late", "The day {date} is not open.", date=today.date)
        if until <= (earliest := max(today.timetable.closes_at, clock.now())):
            raise Refusal("invalid", "Give a time after {moment}.", at="until", moment=earliest)
        if until.date() > today.next.date or (until.date() > today.date and until.time() > LATEST_HOUR):
            raise Refusal(
                "too_late",
                "After midnight, the hours end by 06:00 and by {date} (annex 3).",
                at="until",
                date=today.next.date,
            )
        if until >= today.next.opens_at:
            raise Refusal("too_late", "The next day opens at {moment}.", at="until", moment=today.next.opens_at)
        decreed = Crisis.objects.filter(suspension__return_on=today.date).exclude(decree="")
        approvals = Point.objects.filter(meeting=self.meeting or 0, meeting__body="committee", carried=True)
        if crisis := decreed.first():
            approvals = approvals.filter(at__gte=crisis.declared_at)
        if (crisis or self.meeting) and not approvals.exists():
            raise Refusal("invalid", "Name the meeting at which the committee approved it (annex 3).", at="meeting")

    def figures(self) -> list[Fact]:
        today = state.current()
        return [
            Fact(gettext("Value date"), show_date(today.date)),
            Fact(gettext("It would otherwise close"), show_moment(today.timetable.closes_at)),
            Fact(gettext("The next day opens"), show_moment(today.next.opens_at)),
        ]

    def run(self) -> Done:
        today, contingency = state.current(), record.active() or activate(self, fault=self.reason)
        enforcement.follow_close(today.timetable.closes_at, self.until)
        Day.objects.filter(date=today.date).update(extended_until=self.until)
        Contingency.objects.filter(pk=contingency.pk).update(extended_until=self.until)
        text = Phrase(
            "Orders are taken and settled until {until}, with the value date {date}: {reason}",
            until=self.until,
            date=today.date,
            reason=self.reason,
        )
        writing.record(EntryKind.CONTINGENCY, text, contingency, by=self, tell=Told.EVERYONE)
        return Done(contingency.as_subject)


class OnAccess(Action):
    who = makers(Kind.OPERATOR)
    code = Code(_("Entity"), key="entity", lookup="entities")

    @cached_property
    def entity(self) -> Entity:
        return entity_named(self.code, at="entity")


@register
class Restrict(OnAccess):
    name = "contingency.restrict"
    title = _("Restrict access")
    sentence = _("Restrict the access of {entity}: {reason}")
    help = _("Art. 32A.d.ii. Its people and systems can read, but enter and confirm nothing. Its orders still settle.")
    reason = Text(_("Reason"), help=_("The entity will read it."))

    def check(self) -> None:
        record.required()
        if self.entity.kind in (Kind.OPERATOR, Kind.SUPERVISOR):
            raise Refusal("invalid", "Only a participant's access is restricted.", at="entity")
        if self.entity.is_restricted:
            raise Refusal("invalid", "This would change nothing.", at="entity")

    def run(self) -> Done:
        text = Phrase("The access of {code} is restricted for now: {reason}", code=self.entity, reason=self.reason)
        record.intervene(Act.RESTRICTION, self.entity, text, by=self, tell=[self.entity.pk], reason=self.reason)
        return Edit(self.entity, is_restricted=True).save()


@register
class Restore(OnAccess):
    name = "contingency.restore"
    title = _("Restore access")
    sentence = _("Restore the access of {entity}")

    def check(self) -> None:
        if not self.entity.is_restricted:
            raise Refusal("invalid", "This would change nothing.", at="entity")

    def run(self) -> Done:
        return restore(self.entity, self)
