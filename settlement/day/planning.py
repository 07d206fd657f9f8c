"""Closures, hours and limits. A planned change needs five days' notice (DFV-56 art. 10.1.b)."""

from collections.abc import Mapping
from datetime import timedelta
from functools import cached_property
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv import clock, hooks
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, created
from dcv.fields import Choice, Count, Date, Flag, Money, Percent, Text, Time
from dcv.phrases import Phrase, show_date
from dcv.refusals import Refusal
from dcv.subjects import Listed
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, everyone, notify
from settlement.day import state
from settlement.day.models import Closure, Hours
from settlement.ledger.models import Posting
from settlement.orders.models import OPEN, Order, OrderKind

NOTICE = timedelta(days=5)
RANGES = {"saving_minutes": (0, 720), "saving_seconds": (1, 25)}


def announce(text: Phrase, item: Listed) -> None:
    notify([Letter(everyone(), Topic.CALENDAR, text, item.as_subject)])


class Planned(Action):
    who = makers(Kind.OPERATOR)
    date = Date(_("Date"))
    reason = Text(_("Reason"), help=_("Every participant will read it."))
    force_majeure = Flag(_("Force majeure"), help=_("Only then may it be announced less than five days ahead."))

    def check_notice(self) -> None:
        if not self.force_majeure and self.date < (earliest := clock.today() + NOTICE):
            raise Refusal("too_late", "With five days' notice, the earliest date is {date}.", at="date", date=earliest)


@register
class DeclareClosure(Planned):
    name = "calendar.declare_closure"
    title = _("Declare a day closed")
    sentence = _("Declare {date} closed: {reason}")
    help = _("What was due on it moves to the next business day, at the same amounts.")

    def check(self) -> None:
        today = state.current()
        if self.date <= today.date:
            raise Refusal("too_late", "That day has already begun.", at="date")
        if not today.calendar.is_business_day(self.date):
            raise Refusal("not_business_day", "{date} is not a business day.", at="date", date=self.date)
        self.check_notice()

    def warnings(self) -> list[str]:
        count = Order.objects.filter(status__in=OPEN, date=self.date).count()
        text = gettext("Orders due on that day, which will move to %(date)s: %(count)s.")
        return [text % {"count": count, "date": show_date(state.calendar().after(self.date))}] if count else []

    def run(self) -> Done:
        closure = Closure.objects.create(**self.values, declared_at=clock.now())
        later = state.calendar().after(self.date)
        hooks.run("AT_CLOSURE_DECLARED", self.date, later)
        text = Phrase(
            "The depository will be closed on {date}: {reason}. What was due then moves to {later}.",
            date=self.date,
            reason=self.reason.rstrip("."),
            later=later,
        )
        announce(text, closure)
        return created(closure, *self.values)


@register
class CancelClosure(Action):
    name = "calendar.cancel_closure"
    title = _("Call off a closure")
    sentence = _("Call off the closure of {date}: {reason}")
    help = _("Payments and returns move back to it. Other orders that were moved keep their new date.")
    who = makers(Kind.OPERATOR)
    date = Date(_("Date"))
    reason = Text(_("Reason"), help=_("Every participant will read it."))

    @cached_property
    def closure(self) -> Closure:
        closure = Closure.objects.filter(date=self.date, cancelled=False).first()
        if closure is None:
            raise Refusal("invalid", "No closure is declared for that date.", at="date")
        return closure

    def check(self) -> None:
        if self.closure.date < clock.today() or self.date <= state.business_date():
            raise Refusal("too_late", "That day has already passed.", at="date")
        if Posting.objects.filter(business_date__gt=self.date).exists():
            raise Refusal("too_late", "Movements have already been booked on a later day.", at="date")

    def run(self) -> Done:
        text = Phrase("The depository will open on {date} after all: {reason}", date=self.date, reason=self.reason)
        announce(text, self.closure)
        hooks.run("AT_CLOSURE_CANCELLED", self.date)
        return Edit(self.closure, cancelled=True).save()


@register
class SetHours(Planned):
    name = "hours.set"
    title = _("Change the hours")
    sentence = _("From {date}, take every kind of order from {opens} to {closes}")
    help = _("They hold until changed again. The day runs from the earliest opening to the latest close.")
    leading = ("date", "kind", "opens", "closes")
    date = Date(_("Since"))
    kind = Choice(_("Kind of order"), OrderKind, help=_("Leave it empty for every kind.")).optional()
    opens = Time(_("Opens"))
    closes = Time(_("Closes"))

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        return _("From {date}, take “{kind}” orders from {opens} to {closes}") if stored.get("kind") else cls.sentence

    def check(self) -> None:
        if self.closes <= self.opens:
            raise Refusal("invalid", "The close must come after the opening.", at="closes")
        if self.date < min(state.booking_date(), clock.today() + timedelta(days=1)):
            raise Refusal("too_late", "That day has already passed.", at="date")
        self.check_notice()

    def run(self) -> Done:
        kinds = [self.kind] if self.kind else OrderKind.values
        before = state.timetable_of(self.date).hours
        hours = {"opens": self.opens, "closes": self.closes, "reason": self.reason}
        rows = [Hours.objects.create(kind=kind, since=self.date, **hours) for kind in kinds]
        text = Phrase(
            "From {date}, the hours for {kind} are {opens} to {closes}: {reason}",
            date=self.date,
            kind=OrderKind(self.kind) if self.kind else Phrase("every kind of order"),
            **hours,
        )
        announce(text, rows[0])
        return Done(
            rows[0].as_subject,
            before={kind: "{:%H:%M}–{:%H:%M}".format(*before[kind]) for kind in kinds},
            after=dict.fromkeys(kinds, f"{self.opens:%H:%M}–{self.closes:%H:%M}"),
        )


@register
class SetParameters(Action):
    name = "parameters.set"
    title = _("Change the parameters")
    sentence = _("Change the depository's parameters")
    help = _("One that is left out stays as it is.")
    who = makers(Kind.OPERATOR)
    largest_order = Money(_("Largest order"), help=_("Art. 4.7.iii.h. Orders already accepted stand.")).optional()
    automatic = Flag(_("The day opens and closes by timetable")).optional()
    intraday_cut_off = Time(
        _("Intraday cut-off"), help=_("Intraday returns that nobody has asked for are entered then.")
    ).optional()
    loan_margin = Percent(_("Least margin of a loan between depositors")).optional()
    saving_minutes = Count(_("Minutes between runs of liquidity saving"), help=_("0 turns the timer off.")).optional()
    saving_seconds = Count(
        _("Seconds that a run may search"), help=_("Settlement goes on meanwhile, but the close waits for it.")
    ).optional()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        current = state.parameters()
        return {key: getattr(current, key) for key in cls.fields}

    def check(self) -> None:
        for key, (least, most) in RANGES.items():
            if self.values[key] is not None and not least <= self.values[key] <= most:
                raise Refusal("invalid", "Give a number from {least} to {most}.", at=key, least=least, most=most)

    def edit(self) -> Edit:
        return Edit(state.parameters(), **{key: value for key, value in self.values.items() if value is not None})
