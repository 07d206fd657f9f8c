"""Recording a vote (DFV-56 art. 52)."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from crisis.governance import members
from crisis.governance.members import Body, Member
from crisis.governance.models import Meeting, MeetingStatus, Point, Secrecy
from crisis.log import writing
from crisis.log.models import EntryKind, Told
from dcv import clock
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action
from dcv.actions.results import Fact
from dcv.fields import Several
from dcv.phrases import Phrase
from dcv.refusals import Refusal


def require_quorum(body: str, present: list[str], *, at: str) -> None:
    if absent := members.absent(body, present):
        raise Refusal("no_quorum", "There is no quorum without: {members} (art. 52).", at=at, members=absent)
    if not members.has_quorum(body, present):
        raise Refusal("no_quorum", "At least two members must take part.", at=at)


def in_session(number: int) -> Meeting:
    if (meeting := Meeting.objects.filter(pk=number, status=MeetingStatus.SITTING).first()) is None:
        raise Refusal("not_pending", "No such meeting is in session. Record its attendance first.", at="meeting")
    return meeting


class Vote(Action):
    """An action with a field named `meeting`. Without one, the voters are a session of the committee (art. 51.d)."""

    who = makers(Kind.OPERATOR)
    in_favour = Several(_("For"), Member, key="for").otherwise([]).under(_("The vote"))
    against = Several(_("Against"), Member).otherwise([])
    blank = Several(_("Blank votes"), Member).otherwise([])

    @classmethod
    def offered(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, Collection[str]]:
        sitting = {str(meeting.pk): meeting for meeting in Meeting.objects.filter(status=MeetingStatus.SITTING)}
        meeting = sitting.get(str(values.get("meeting")))
        return dict.fromkeys(("for", "against", "blank"), meeting.present) if meeting else {}

    def motion(self) -> Phrase:
        raise NotImplementedError

    @cached_property
    def sitting(self) -> Meeting:
        if self.values["meeting"] is not None:
            return in_session(self.values["meeting"])
        voters = [member.value for member in Member if member in self.voters]
        when = {"starts_at": clock.now(), "status": MeetingStatus.SITTING}
        return Meeting(body=Body.COMMITTEE, present=voters, attended=voters, **when)

    @property
    def voters(self) -> list[str]:
        return [*self.in_favour, *self.against, *self.blank]

    @cached_property
    def point(self) -> Point:
        """Not yet saved."""
        meeting, ballots = self.sitting, {"in_favour": self.in_favour, "against": self.against, "blank": self.blank}
        carried = members.carries(meeting.body, present=meeting.present, in_favour=self.in_favour)
        secrecy = self.values.get("secrecy", Secrecy.PUBLIC)
        return Point(at=clock.now(), carried=carried, present=meeting.present, secrecy=secrecy, **ballots)

    def check(self) -> None:
        if twice := [member for member in Member if self.voters.count(member) > 1]:
            raise Refusal("invalid", "Each member has one vote: {members}.", at="against", members=twice)
        require_quorum(self.sitting.body, self.sitting.present, at="for")
        if away := [Member(code) for code in self.voters if code not in self.sitting.present]:
            raise Refusal("invalid", "These are not recorded as present: {members}.", at="for", members=away)
        if not self.voters:
            raise Refusal("invalid", "Tick how each member voted.", at="for")

    def figures(self) -> list[Fact]:
        if not members.has_quorum(self.sitting.body, self.sitting.present):
            return []
        return [Fact(gettext("The vote"), str(self.point.tally))]

    def warnings(self) -> list[str]:
        meeting = self.sitting
        if absent := members.absent(meeting.body, meeting.present):
            return [str(Phrase("There is no quorum without: {members} (art. 52).", members=absent))]
        if self.point.carried:
            return []
        found = [gettext("It is not carried, so only the vote is recorded.")]
        if lacking := members.absent(meeting.body, self.in_favour):
            found.append(str(Phrase("It needs the vote of: {members} (art. 52).", members=lacking)))
        return found

    def take_vote(self, **six: str) -> Point:
        point, meeting = self.point, self.sitting
        meeting.save()
        point.meeting, point.text = meeting, self.motion().to_json()
        point.save()
        text = Phrase("{body}: {motion} {tally}", body=Body(meeting.body), motion=self.motion(), tally=point.tally)
        is_referred = not point.carried and meeting.body == Body.COMMITTEE and point.is_public
        writing.record(EntryKind.VOTE, text, meeting, by=self, tell=Told.SUPERVISORS if is_referred else (), **six)
        return point
