"""Declaring and ending a crisis, by the committee's vote or an authority's decree (DFV-56 art. 36)."""

from collections.abc import Mapping
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from django.db.models import Count, Sum
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from crisis.causes import Cause
from crisis.contingency import replacing
from crisis.governance import alerts
from crisis.governance.members import Body
from crisis.governance.models import Alert, Meeting, MeetingStatus
from crisis.governance.voting import Vote
from crisis.log import writing
from crisis.log.models import EntryKind, Told
from crisis.reconciliation.rules import loose_ends
from crisis.suspension.models import Crisis, CrisisStatus
from crisis.suspension.plan import Plan
from dcv import clock, money
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Fact, created
from dcv.attachments.filing import AddDocument, WithAttachment, attached, order_attached
from dcv.fields import Choice, Date, Field, Number, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from settlement.day import state, suspension
from settlement.day.models import Suspension
from settlement.orders.pending import due_orders

FARTHEST = timedelta(days=366)


def suspended() -> Suspension:
    if (found := suspension.current()) is None:
        raise Refusal("no_crisis", "Service is not suspended by any crisis.")
    return found


def require_return_date(day: date, *, at: str) -> None:
    today = state.current()
    if not today.next.date <= day <= today.date + FARTHEST:
        raise Refusal("invalid", "Give a date from {date}, and within a year.", at=at, date=today.next.date)
    if not today.calendar.is_business_day(day):
        raise Refusal("not_business_day", "{date} is not a business day.", at=at, date=day)


def meeting_field() -> Field[int | None]:
    note = _("One that is in session. Without it, those who vote are recorded as a session of their own.")
    return Number(_("Meeting"), key="meeting", lookup="meetings?body=committee&status=sitting", help=note).optional()


def in_session() -> dict[str, Any]:
    meetings = Meeting.objects.filter(body=Body.COMMITTEE, status=MeetingStatus.SITTING).order_by("id")
    return {"meeting": meetings.values_list("pk", flat=True).last()}


class CommitteeVote(Vote):
    def check(self) -> None:
        if self.sitting.body != Body.COMMITTEE:
            raise Refusal("invalid", "Only the crisis committee decides this.", at="meeting")
        super().check()


class Start(WithAttachment):
    who = makers(Kind.OPERATOR)
    cause = Choice(_("Scenario"), Cause)

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return dict(Alert.objects.filter(ended_at=None).order_by("id").values("cause").last() or {})

    def check(self) -> None:
        if crisis := Crisis.objects.filter(status=CrisisStatus.ACTIVE).first():
            raise Refusal("duplicate", "Crisis {number} is already active.", number=crisis)
        super().check()

    def figures(self) -> list[Fact]:
        due = due_orders(state.booking_date()).aggregate(count=Count("id"), total=Sum("amount", default=money.ZERO))
        return [
            *super().figures(),
            Fact(gettext("Orders due, which will wait"), str(due["count"]), money.pesos(due["total"])),
        ]

    def start(self, crisis: Crisis, by_whom: Phrase) -> None:
        replacing.create_outstanding()
        crisis.status, crisis.alert = CrisisStatus.ACTIVE, alerts.red(self.cause, self)
        crisis.suspension = suspension.suspend()
        crisis.save()
        text = Phrase(
            "{who} has declared crisis {number}: {cause}. Service is suspended. Nothing is accepted, settled, paid or "
            "failed until the day of return.",
            who=by_whom,
            number=crisis,
            cause=Cause(self.cause),
        )
        authority = crisis.sfc_reference or crisis.decree
        writing.record(
            EntryKind.CRISIS, text, crisis, by=self, tell=Told.EVERYONE, scenario=self.cause, authority=authority
        )


@register
class Declare(Start, CommitteeVote):
    name = "crisis.declare"
    title = _("Vote to declare a crisis")
    sentence = _("Record the committee's vote to declare a crisis and suspend the service: {cause}")
    help = _("Art. 36.1 and 52. If it is carried, the service stops as soon as this is confirmed.")
    leading = ("cause", "sfc_reference", "meeting", "attachment")
    sfc_reference = Text(_("The SFC's statement"), help=_("The reference of its prior statement of no objection."))
    meeting = meeting_field()
    attachment = attached(_("The SFC's statement, as a file"))

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return super().initial(actor, given) | in_session()

    def figures(self) -> list[Fact]:
        return super().figures() if self.point.carried else Vote.figures(self)

    def motion(self) -> Phrase:
        return Phrase("Motion to declare a crisis, and suspend the service: {cause}.", cause=Cause(self.cause))

    def warnings(self) -> list[str]:
        return Vote.warnings(self) + WithAttachment.warnings(self)

    def run(self) -> Done:
        vote = self.take_vote(scenario=self.cause)
        crisis = Crisis(cause=self.cause, sfc_reference=self.sfc_reference, vote=vote, declared_at=clock.now())
        if vote.carried:
            self.start(crisis, Phrase("The crisis committee"))
        else:
            crisis.status, crisis.alert = CrisisStatus.NOT_CARRIED, alerts.standing(self.cause)
            crisis.save()
        self.file(crisis, Phrase("The SFC's statement"), reserved=True)
        return created(crisis, "status", "cause")


@register
class Decree(Start):
    name = "crisis.decree"
    title = _("Record a decreed crisis")
    sentence = _("Suspend the service, as {authority} has decreed ({decree}): {cause}")
    help = _("Art. 36.2. After a catastrophe, the competent authority decides, and there is no vote.")
    authority = Text(_("Authority"))
    decree = Text(_("Decree"), help=_("Its number and date."))
    attachment = order_attached()

    def run(self) -> Done:
        crisis = Crisis(cause=self.cause, authority=self.authority, decree=self.decree, declared_at=clock.now())
        self.start(crisis, Phrase("{what}", what=self.authority))
        self.file(crisis, Phrase("The authority's order"))
        return created(crisis, "status", "cause")


class OnCrisis(Action):
    who = makers(Kind.OPERATOR)
    number = Number(_("Crisis"), key="crisis", lookup="crises")

    @cached_property
    def crisis(self) -> Crisis:
        if (crisis := Crisis.objects.filter(pk=self.number).first()) is None:
            raise Refusal("invalid", "There is no such crisis.", at="crisis")
        return crisis

    def case(self) -> Crisis:
        return self.crisis


class Finish(OnCrisis):
    """Until the day of return opens, doing it again changes that day."""

    return_date = Date(_("Day of return"), help=_("Service resumes as that day opens."))

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        latest = Crisis.objects.filter(suspension__isnull=False, suspension__resumed_at=None).order_by("id").last()
        return {"crisis": latest.pk, "return_date": state.current().next.date} if latest else {}

    def check(self) -> None:
        crisis = self.crisis
        if not crisis.suspends or suspended().crises.filter(pk__gt=crisis.pk).exists():
            raise Refusal("not_pending", "This crisis does not suspend the service.", at="crisis")
        if bool(crisis.decree) != ("decree" in self.fields):
            raise Refusal("invalid", "A crisis is ended by whoever declared it (art. 36).", at="crisis")
        require_return_date(self.return_date, at="return_date")
        if self.return_date == suspended().return_on:
            raise Refusal("invalid", "This would change nothing.", at="return_date")
        super().check()

    def figures(self) -> list[Fact]:
        url = f"{reverse('day-of-return')}?date={self.return_date}"
        counts = [
            Fact(rule.label, str(len(lines))) for rule, lines in Plan(suspended(), self.return_date).by_rule().items()
        ]
        return [*super().figures(), Fact(gettext("Day of return"), gettext("See its preview"), url=url), *counts]

    def warnings(self) -> list[str]:
        return super().warnings() + loose_ends(suspended())

    def finish(self, **how: Any) -> Done:
        crisis = self.crisis
        suspension.plan_return(self.return_date)
        Edit(crisis, ended_at=crisis.ended_at or clock.now(), **how).save()
        about = {"number": crisis, "date": self.return_date}
        text = Phrase("Crisis {number} is declared over. Service resumes as {date} opens.", **about)
        writing.record(EntryKind.CRISIS, text, crisis, by=self, tell=Told.EVERYONE, scenario=crisis.cause)
        return Edit(crisis, status=CrisisStatus.ENDED).save()


@register
class End(Finish, CommitteeVote):
    name = "crisis.end"
    title = _("Vote to end the crisis")
    sentence = _("Record the committee's vote to end crisis {crisis}, and return on {return_date}")
    help = _("Art. 36.1 and 52. Until that day opens, another vote can change it.")
    leading = ("crisis", "return_date", "meeting")
    meeting = meeting_field()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return super().initial(actor, given) | in_session()

    def motion(self) -> Phrase:
        return Phrase("Motion to end crisis {number}, and return on {date}.", number=self.crisis, date=self.return_date)

    def run(self) -> Done:
        vote = self.take_vote(scenario=self.crisis.cause)
        return self.finish(ending_vote=vote) if vote.carried else Done(self.crisis.as_subject)


@register
class EndByDecree(Finish, WithAttachment):
    name = "crisis.end_by_decree"
    title = _("Record its decreed end")
    sentence = _("End crisis {crisis} under {decree}, and return on {return_date}")
    help = _("Art. 36.2. Until that day opens, another decree can change it.")
    decree = Text(_("Decree"), help=_("Its number and date."))
    attachment = order_attached()

    def run(self) -> Done:
        self.file(self.crisis, Phrase("The authority's order"))
        return self.finish(ending_decree=self.decree)


@register
class Attach(OnCrisis, AddDocument):
    name = "crisis.attach"
    sentence = _("Add to crisis {crisis}: {description}")
    help = _("Only the operator and the supervisors will read it.")
    leading = ("crisis",)
    is_reserved = True
