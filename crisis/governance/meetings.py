"""Meetings of the committee and its teams, from the call to the minutes (DFV-56 art. 50 to 66)."""

from collections.abc import Mapping
from copy import copy
from datetime import timedelta
from functools import cached_property
from typing import Any

from django.db.models import Max
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from crisis.governance import minutes
from crisis.governance.members import Body, Member
from crisis.governance.models import Contact, Meeting, MeetingStatus, Secrecy
from crisis.governance.voting import Vote, in_session, require_quorum
from crisis.log import writing
from crisis.log.models import EntryKind, Told
from dcv import clock
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Fact, created
from dcv.attachments.filing import AddDocument
from dcv.attachments.letters import language_field, preview, write
from dcv.fields import Choice, Flag, Moment, Number, Prose, Several, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal

NOTICE = timedelta(days=5)


def meeting_field() -> Number:
    return Number(_("Meeting"), key="meeting", lookup="meetings")


def secrecy_field() -> Choice:
    return Choice(_("Who may read it"), Secrecy).otherwise(Secrecy.PUBLIC.value)


def _named(given: Mapping[str, str]) -> Meeting | None:
    number = given.get("meeting", "")
    return (
        Meeting.objects.filter(pk=number).first()
        if number.isascii() and number.isdigit() and len(number) < 19
        else None
    )


@register
class Convene(Action):
    name = "meeting.convene"
    title = _("Convene a meeting")
    sentence = _("{body}: convene it for {starts_at}, at {place}")
    help = _("Art. 50 and 51. Record here the call that you send to the contacts on its page.")
    who = makers(Kind.OPERATOR)
    body = Choice(_("Body"), Body).otherwise(Body.COMMITTEE.value)
    starts_at = Moment(_("When"), help=_("Now, if left empty.")).optional()
    place = Text(_("Place"), help=_("Or the virtual room."))
    means = Text(_("How it is convened"), help=_("Such as e-mail or telephone."))
    is_ordinary = Flag(_("It is an ordinary session"))
    agenda = Prose(_("Agenda"), help=_("The committee's is public, with its minutes."))

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> Any:
        return cls.sentence if stored.get("starts_at") else _("{body}: convene it now, at {place}")

    def warnings(self) -> list[str]:
        found, named = [], Contact.objects.filter(body=self.body).values("member").distinct().count()
        if self.is_ordinary and (self.starts_at or clock.now()) < clock.now() + NOTICE:
            found.append(gettext("An ordinary session should have five days' notice (art. 50)."))
        if named < len(Member):
            found.append(gettext("Members with no contact for this body: %(count)s.") % {"count": len(Member) - named})
        return found

    def run(self) -> Done:
        terms = self.values | {"starts_at": self.starts_at or clock.now()}
        meeting = Meeting.objects.create(
            status=MeetingStatus.CONVENED, convened_at=min(clock.now(), terms["starts_at"]), **terms
        )
        text = Phrase(
            "{body}: convened for {when}, at {place}.", body=Body(self.body), when=meeting.starts_at, place=self.place
        )
        writing.record(EntryKind.MEETING, text, meeting, by=self)
        return created(meeting, "body", "status")


class OnMeeting(Action):
    who = makers(Kind.OPERATOR)
    number = meeting_field()

    @cached_property
    def meeting(self) -> Meeting:
        if (meeting := Meeting.objects.filter(pk=self.number).first()) is None:
            raise Refusal("invalid", "There is no such meeting.", at="meeting")
        return meeting

    def case(self) -> Meeting:
        return self.meeting

    def require_status(self, *statuses: MeetingStatus) -> None:
        if self.meeting.status not in statuses:
            status = MeetingStatus(self.meeting.status)
            raise Refusal("not_pending", "Not while the meeting's status is: {status}.", at="meeting", status=status)


@register
class CallOff(OnMeeting):
    name = "meeting.call_off"
    title = _("Call it off")
    sentence = _("Call off meeting {meeting}: {reason}")
    reason = Text(_("Reason"), help=_("Such as the want of a quorum."))

    def check(self) -> None:
        self.require_status(MeetingStatus.CONVENED)

    def run(self) -> Done:
        text = Phrase("{body}: its meeting is called off. {reason}", body=Body(self.meeting.body), reason=self.reason)
        writing.record(EntryKind.MEETING, text, self.meeting, by=self)
        return Edit(self.meeting, status=MeetingStatus.CALLED_OFF).save()


@register
class Attend(OnMeeting):
    name = "meeting.attend"
    title = _("Record attendance")
    sentence = _("Present at meeting {meeting}: {present}")
    help = _("Art. 52. With a quorum, the session opens. Enter it again when a member joins or leaves.")
    present = Several(_("Present"), Member)
    guests = Text(_("Guests"), longest=500).otherwise("")

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        meeting = _named(given)
        return {"present": meeting.present, "guests": meeting.guests} if meeting else {}

    def check(self) -> None:
        self.require_status(MeetingStatus.CONVENED, MeetingStatus.SITTING)
        # Once it sits, a member's leaving is recorded all the same. It is the next vote that is refused.
        if self.meeting.status == MeetingStatus.CONVENED:
            require_quorum(self.meeting.body, self.present, at="present")

    def run(self) -> Done:
        meeting = self.meeting
        who = {"present": self.present, "attended": sorted({*meeting.attended, *self.present})}
        Edit(meeting, starts_at=min(meeting.starts_at, clock.now()), guests=self.guests or meeting.guests, **who).save()
        text = Phrase(
            "{body}: in session, with {members}.", body=Body(meeting.body), members=list(map(Member, self.present))
        )
        writing.record(EntryKind.MEETING, text, meeting, by=self)
        return Edit(meeting, status=MeetingStatus.SITTING).save()


@register
class Note(OnMeeting):
    name = "meeting.note"
    title = _("Add a matter discussed")
    sentence = _("Add to the minutes of meeting {meeting}: {text}")
    text = Prose(_("Matter or opinion"))
    secrecy = secrecy_field()

    def check(self) -> None:
        self.require_status(MeetingStatus.SITTING)

    def run(self) -> Done:
        self.meeting.points.create(
            at=clock.now(), text=Phrase("{what}", what=self.text).to_json(), secrecy=self.secrecy
        )
        return Done(self.meeting.as_subject)


@register
class Move(Vote):
    name = "meeting.vote"
    title = _("Record a vote")
    sentence = _("Record the vote of meeting {meeting} on: {motion}")
    help = _("Art. 52. For any motion but the start or the end of a crisis, which have their own forms.")
    leading = ("meeting", "secrecy", "motion")
    number = meeting_field()
    secrecy = secrecy_field()
    text = Prose(_("Motion"), key="motion")

    def motion(self) -> Phrase:
        return Phrase("{what}", what=self.text)

    def run(self) -> Done:
        return Done(self.take_vote().meeting.as_subject)


@register
class Close(OnMeeting):
    name = "meeting.close"
    title = _("Close it, and write the minutes")
    sentence = _("Close meeting {meeting}, and write its minutes")
    help = _("Art. 54 and 55. The committee's are published without their reserved sections, and cannot be changed.")
    chair = Text(_("Chair"))
    secretary = Text(_("Secretary"))
    place = Text(_("Place"))
    ended_at = Moment(_("When it closed"), help=_("Now, if left empty.")).optional()
    language = language_field()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"place": meeting.place} if (meeting := _named(given)) else {}

    def check(self) -> None:
        meeting = in_session(self.number)
        if self.ended_at and not meeting.starts_at.replace(second=0, microsecond=0) <= self.ended_at <= clock.now():
            raise Refusal("invalid", "Give a time between its start and now.", at="ended_at")

    @cached_property
    def closing(self) -> dict[str, Any]:
        last = Meeting.objects.filter(body=self.meeting.body).aggregate(last=Max("minutes", default=0))["last"]
        signed = {key: self.values[key] for key in ("chair", "secretary", "place")}
        return {"minutes": last + 1, "ended_at": self.ended_at or clock.now(), **signed}

    def figures(self) -> list[Fact]:
        draft = copy(self.meeting)
        vars(draft).update(self.closing)
        is_public = draft.body == Body.COMMITTEE
        return [preview(lambda: minutes.page(draft, whole=not is_public), self.language)]

    def run(self) -> Done:
        meeting, language = self.meeting, self.language
        Edit(meeting, **self.closing).save()
        done, number = Edit(meeting, status=MeetingStatus.CLOSED).save(), meeting.minutes
        title = Phrase("Minutes no. {number}, in full", number=number)
        write(meeting, title, lambda: minutes.page(meeting, whole=True), language=language, reserved=True)
        text, is_referred = (
            Phrase("{body}: minutes no. {number} are written.", body=Body(meeting.body), number=number),
            False,
        )
        if meeting.body == Body.COMMITTEE:
            title = Phrase("Minutes no. {number}", number=number)
            write(meeting, title, lambda: minutes.page(meeting, whole=False), language=language)
            if is_referred := meeting.points.filter(carried=False).exists():
                text = Phrase(
                    "A motion was not carried, so minutes no. {number} go to the supervisor (art. 52.c).",
                    number=number,
                )
        writing.record(EntryKind.MEETING, text, meeting, by=self, tell=Told.SUPERVISORS if is_referred else ())
        return done


@register
class Attach(OnMeeting, AddDocument):
    name = "meeting.attach"
    sentence = _("Add to meeting {meeting}: {description}")
    help = _("Such as its papers or the signed minutes. Only the operator and the supervisors will read it.")
    leading = ("meeting",)
    is_reserved = True
