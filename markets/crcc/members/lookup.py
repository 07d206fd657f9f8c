"""Finding members, and whether they may take on more."""

from functools import cached_property
from typing import ClassVar

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from dcv.access import Actor
from dcv.actions.base import Action
from dcv.fields import Code
from dcv.refusals import Refusal
from markets.crcc.members.models import Member, MemberStatus, Segment
from markets.crcc.sight import HOUSE


def present() -> QuerySet[Member]:
    return Member.objects.exclude(status=MemberStatus.WITHDRAWN).select_related("entity")


def member_of(actor: Actor) -> Member:
    if (member := present().filter(entity=actor.entity_id).first()) is None:
        raise Refusal("forbidden", "Your entity is not a member of the clearing house.")
    return member


def member_named(code: str, *, at: str) -> Member:
    if (member := present().filter(entity__code=code).first()) is None:
        raise Refusal("not_enrolled", "{code} is not a member of the clearing house.", at=at, code=code)
    return member


def active_member(code: str, segment: Segment, *, at: str) -> Member:
    member = member_named(code, at=at)
    if segment not in member.segments:
        raise Refusal(
            "not_enrolled", "{code} is not a member of this segment: {segment}.", at=at, code=code, segment=segment
        )
    if member.status != MemberStatus.ACTIVE:
        status = MemberStatus(member.status)
        raise Refusal(
            "member_suspended",
            "{code} is not an active member. Its status is: {status}.",
            at=at,
            code=code,
            status=status,
        )
    return member


class OnMember(Action):
    who = HOUSE
    leading: ClassVar[tuple[str, ...]] = ("entity",)
    code = Code(_("Member"), key="entity", lookup="entities")

    @cached_property
    def member(self) -> Member:
        return member_named(self.code, at="entity")
