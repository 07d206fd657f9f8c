"""A member asks for 60 more minutes, and the house answers (art. 3.7.1.2 and 4.7.1.2)."""

from copy import copy
from datetime import datetime, time
from functools import cached_property
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import clock
from dcv.access import Actor, Kind
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Fact
from dcv.fields import Choice, Number, Text
from dcv.phrases import Phrase, show_minute
from dcv.refusals import Refusal
from depositors.entities.models import Entity
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from markets.crcc.members.lookup import member_of, present
from markets.crcc.members.models import Segment
from markets.crcc.sight import HOUSE, MEMBERS, of_member, tell
from markets.crcc.timetable.hours import EXTENSION, Timetable, notice_for
from markets.crcc.timetable.models import Extension, ExtensionStatus, Stretch, WindowName
from markets.portal import one_of
from settlement.day import state

SPOT_ENDS_BY = time(20)
STANDING = (ExtensionStatus.REQUESTED, ExtensionStatus.GRANTED)


class Terms(NamedTuple):
    segment: Segment
    times_a_day: int
    # It is asked for in time to extend this window. Those that end sooner are extended if it is in time for them too.
    window: WindowName


TERMS = {
    Stretch.TREASURY_LOANS: Terms(Segment.FIXED_INCOME, 2, WindowName.LOAN_SETTLEMENT),
    Stretch.REPOS_AND_LOANS: Terms(Segment.EQUITIES, 1, WindowName.SHARE_LOAN_SETTLEMENT),
    Stretch.SPOT: Terms(Segment.EQUITIES, 3, WindowName.SPOT_SHARES),
    Stretch.SPOT_DATE: Terms(Segment.EQUITIES, 3, WindowName.SPOT_ALLOCATION_ON_DAY),
}


def visible(actor: Actor) -> QuerySet[Extension]:
    return Extension.objects.filter(of_member(actor, "entity")).select_related("entity")


def _require_room_for_spot(stretch: str, hours: Timetable) -> None:
    ends = hours.closes(WindowName.SPOT_PARTIAL) + EXTENSION
    if stretch in (Stretch.SPOT, Stretch.SPOT_DATE) and ends > clock.at(hours.today.date, SPOT_ENDS_BY):
        raise Refusal("limit_exceeded", "Spot settlement may not go on past 20:00.", at="stretch")


def _announce(stretch: str, text: Phrase) -> None:
    """To the segment's members and to the infrastructures. The public has the timetable's page."""
    members = present().filter(segments__contains=[TERMS[Stretch(stretch)].segment]).values_list("entity", flat=True)
    others = Entity.objects.exclude(kind__in=[Kind.DEPOSITOR, Kind.ISSUER]).values_list("pk", flat=True)
    notify([Letter([*members, *others], Topic.CLEARING, text)])


def _new_ends(extension: Extension, hours: Timetable) -> dict[WindowName, datetime]:
    """Of the windows that it would extend, if it were granted now."""
    granted = copy(extension)
    granted.granted_at = clock.now()
    ends = {WindowName(name): hours.closes_with(name, [*hours.granted, granted]) for name in hours.windows}
    return {name: end for name, end in ends.items() if end != hours.closes(name)}


def _left_out(extension: Extension, hours: Timetable) -> list[Phrase]:
    """A sentence that names its other windows, where there are any."""
    extended = _new_ends(extension, hours)
    own = (WindowName(name) for name, window in hours.windows.items() if window.stretch == extension.stretch)
    missed = [name for name in own if name not in extended]
    return [Phrase("It comes too late for these, which keep their hours: {windows}.", windows=missed)] * bool(missed)


def lapse() -> None:
    """At the close."""
    Extension.objects.filter(status=ExtensionStatus.REQUESTED).update(status=ExtensionStatus.LAPSED)


@register
class Request(Action):
    name = "extension.request"
    title = _("Ask for 60 more minutes")
    sentence = _("Ask the clearing house for 60 more minutes. {stretch}: {reason}")
    help = _("Twice a day for Treasury loans, once for equities' repos and loans, and three times for spot trades.")
    who = MEMBERS
    stretch = Choice(_("Windows"), Stretch)
    reason = Text(_("Reason"), longest=500)

    def authorize(self) -> None:
        if TERMS[Stretch(self.stretch)].segment not in member_of(self.actor).segments:
            raise Refusal("forbidden", "Your entity is not a member of that segment.", at="stretch")

    def check(self) -> None:
        hours, terms = Timetable(), TERMS[Stretch(self.stretch)]
        state.require_open(hours.today)
        if clock.now() > (latest := hours.closes(terms.window) - notice_for(self.stretch)):
            raise Refusal("too_late", "It had to be asked for by {when}.", when=latest)
        asked = Extension.objects.filter(day=hours.today.date, stretch=self.stretch, status__in=STANDING)
        if asked.count() >= terms.times_a_day:
            raise Refusal(
                "limit_exceeded",
                "Today's extensions of these windows are used up. A day allows {most}.",
                at="stretch",
                most=terms.times_a_day,
            )
        _require_room_for_spot(self.stretch, hours)

    def warnings(self) -> list[str]:
        return list(map(str, _left_out(Extension(stretch=self.stretch, requested_at=clock.now()), Timetable())))

    def run(self) -> Done:
        when = {"day": state.business_date(), "requested_at": clock.now()}
        new = Extension.objects.create(entity_id=self.actor.entity_id, **self.values, **when)
        tell(new, Phrase("{code} asks for 60 more minutes. {stretch}.", code=new.entity, stretch=Stretch(self.stretch)))
        return Done(new.as_subject, new.owners)


class OnExtension(Action):
    who = HOUSE
    number = Number(_("Extension"), key="extension", lookup="extensions")

    @cached_property
    def row(self) -> Extension:
        return one_of(visible(self.actor), self.number, at="extension")

    @property
    def terms(self) -> Terms:
        return TERMS[Stretch(self.row.stretch)]

    def require(self, *statuses: ExtensionStatus) -> None:
        state.require_open()
        if self.row.status not in statuses or self.row.day != state.business_date():
            status = ExtensionStatus(self.row.status)
            raise Refusal("not_pending", "It is not at that step. Its status is: {status}.", status=status)

    def figures(self) -> list[Fact]:
        return [Fact(self.row.entity.name, self.row.get_stretch_display(), self.row.reason)]


@register
class Grant(OnExtension):
    name = "extension.grant"
    title = _("Grant the extension")
    sentence = _("Grant the extension {extension}")
    help = _("One that goes past the depository's close needs the operator to extend its hours first.")

    @property
    def new_end(self) -> datetime:
        return Timetable().closes(self.terms.window) + EXTENSION

    def check(self) -> None:
        self.require(ExtensionStatus.REQUESTED)
        hours = Timetable()
        if clock.now() >= hours.closes(self.terms.window):
            raise Refusal("too_late", "The window has already closed.")
        _require_room_for_spot(self.row.stretch, hours)
        if self.new_end > hours.today.timetable.closes_at:
            raise Refusal(
                "outside_hours", "The depository must first extend its own hours until {when}.", when=self.new_end
            )

    def figures(self) -> list[Fact]:
        return [*super().figures(), Fact(gettext("Until"), show_minute(self.new_end), str(self.terms.window.label))]

    def warnings(self) -> list[str]:
        return list(map(str, _left_out(self.row, Timetable())))

    def run(self) -> Done:
        hours = Timetable()
        ends = [
            Phrase("{window}: until {hour}.", window=name, hour=timezone.localtime(end).time())
            for name, end in _new_ends(self.row, hours).items()
        ]
        added = Phrase("The clearing house adds 60 minutes today.")
        _announce(self.row.stretch, Phrase("{what}", what=[added, *ends, *_left_out(self.row, hours)]))
        Edit(self.row, granted_at=clock.now()).save()
        return Edit(self.row, status=ExtensionStatus.GRANTED).save()


@register
class Refuse(OnExtension):
    name = "extension.refuse"
    title = _("Refuse the extension")
    sentence = _("Refuse the extension {extension}: {reason}")
    reason = Text(_("Reason"))

    def check(self) -> None:
        self.require(ExtensionStatus.REQUESTED)

    def run(self) -> Done:
        tell(self.row, Phrase("The extension {number} is refused. {reason}", number=self.row, reason=self.reason))
        return Edit(self.row, status=ExtensionStatus.REFUSED).save()


@register
class Withdraw(OnExtension):
    name = "extension.withdraw"
    title = _("Withdraw the request")
    sentence = _("Withdraw the extension {extension}")
    help = _("One for spot trades can be withdrawn even once it is granted, until 30 minutes before the earlier end.")
    who = MEMBERS

    def authorize(self) -> None:
        if self.row.entity_id != self.actor.entity_id:
            raise Refusal("forbidden", "This is not your entity's.", at="extension")

    def check(self) -> None:
        hours, notice = Timetable(), notice_for(self.row.stretch)
        self.require(*(STANDING if notice else STANDING[:1]))
        others = [extension for extension in hours.granted if extension != self.row]
        ends = {name: hours.closes_with(name, others) for name in hours.windows}
        sooner = [end for name, end in ends.items() if end < hours.closes(name)]
        if clock.now() > (latest := min(sooner, default=ends[self.terms.window]) - notice):
            raise Refusal("too_late", "It had to be asked for by {when}.", when=latest)

    def run(self) -> Done:
        if self.row.status == ExtensionStatus.GRANTED:
            stretch = Stretch(self.row.stretch)
            _announce(stretch, Phrase("An extension of 60 minutes is withdrawn. {stretch}.", stretch=stretch))
        return Edit(self.row, status=ExtensionStatus.WITHDRAWN).save()
