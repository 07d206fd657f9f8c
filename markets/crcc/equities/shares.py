"""Each share's sessions, and the monthly test of which may be the object of a repo (art. 4.8.1.1)."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from compliance import months
from dcv import money
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit
from dcv.calendar import ONE_DAY
from dcv.fields import Code, Date, Flag, Money, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from dcv.subjects import Subject
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from markets.crcc.equities.models import Session, Share
from markets.crcc.members.lookup import present
from markets.crcc.members.models import Segment
from markets.crcc.sight import HOUSE
from settlement.day import state
from settlement.orders.trades import Fee
from settlement.prices.actions import startling

MONTHS = 3
LEAST_AVERAGE, LEAST_DAILY, LEAST_SHARE_OF_DAYS = Decimal(500_000_000), Decimal(300_000_000), 60


def test_month(volumes: Sequence[Decimal]) -> dict[str, Any]:
    """Of each of a month's sessions, with zero for one without trades. Pure."""
    average, busy = sum(volumes, money.ZERO) / len(volumes), sum(volume >= LEAST_DAILY for volume in volumes)
    passes = average >= LEAST_AVERAGE and busy * 100 >= LEAST_SHARE_OF_DAYS * len(volumes)
    return {"average": money.plain(money.centavos(average)), "busy": busy, "sessions": len(volumes), "passes": passes}


def test_all() -> None:
    """A share passes if it met both conditions in each of the three calendar months before this one."""
    today = state.current()
    month = today.date.replace(day=1)
    first, volumes = months.later(month, -MONTHS), defaultdict[tuple[int, date], Decimal](Decimal)
    rows = Session.objects.filter(date__gte=first, date__lt=month).order_by("id").values_list("share", "date", "volume")
    volumes.update({(share, day): volume for share, day, volume in rows})
    days = [first + ONE_DAY * step for step in range((month - first).days)]
    open_days = {
        start: [day for day in days if day.month == start.month and today.calendar.is_business_day(day)]
        for start in months.between(first, month)
    }
    for share in (shares := list(Share.objects.order_by("code"))):
        tests = [
            {"month": start.isoformat(), **test_month([volumes[share.pk, day] for day in sessions])}
            for start, sessions in open_days.items()
            if sessions
        ]
        Edit(share, tested_for=month, months=tests, passes=all(test["passes"] for test in tests)).save()
    eligible = ", ".join(share.code for share in shares if share.is_eligible) or "—"
    members = present().filter(segments__contains=[Segment.EQUITIES]).values_list("entity", flat=True)
    text = Phrase("The shares that are eligible for repos this month: {codes}.", codes=eligible)
    notify([Letter(members, Topic.CLEARING, text, Subject(Share.resource, ""))])


def test_if_due() -> None:
    """At each open, so that it runs on the month's first."""
    if Share.objects.exists() and not Share.objects.filter(tested_for=state.business_date().replace(day=1)).exists():
        test_all()


def share_named(code: str, *, at: str) -> Share:
    if (share := Share.objects.filter(code=code).first()) is None:
        raise Refusal("no_price", "No session of the share {code} is recorded.", at=at, code=code)
    return share


@register
class RecordSession(Action):
    name = "share.record_session"
    title = _("Record a share's session")
    sentence = _("On {date}, {share} closed at {price} and traded {volume}")
    help = _("A share's first session adds it. A later one for the same date corrects the earlier.")
    who = HOUSE
    batched = True
    code = Code(_("Share"), key="share", lookup="shares")
    date = Date(_("Date"))
    price = Money(_("Closing price"))
    volume = Fee(_("Volume"), help=_("In pesos. It may be zero."))

    def check(self) -> None:
        if self.date > (today := state.business_date()):
            raise Refusal("invalid", "The date is after the business date, {date}.", at="date", date=today)
        if not state.calendar().is_business_day(self.date):
            raise Refusal("not_business_day", "{date} is not a business day.", at="date", date=self.date)

    def warnings(self) -> list[str]:
        share = Share.objects.filter(code=self.code).first()
        text = gettext("%(new)s is more than %(limit)s per cent away from the last value, %(old)s.")
        return startling(text, share.price_on(self.date) if share else None, self.price)

    def run(self) -> Done:
        share, _ = Share.objects.get_or_create(code=self.code)
        share.sessions.create(date=self.date, price=self.price, volume=self.volume)
        # Not the share itself, whose history a row a day would drown.
        return Done(Subject(Share.resource, ""))


@register
class Test(Action):
    name = "share.test"
    title = _("Test eligibility again")
    sentence = _("Test again which shares are eligible for repos this month")
    help = _("It runs by itself as each month opens. Run it again after recording sessions of the months before.")
    who = HOUSE

    def check(self) -> None:
        if not Share.objects.exists():
            raise Refusal("invalid", "No share's session is recorded yet.")

    def run(self) -> Done:
        test_all()
        return Done(Subject(Share.resource, ""))


@register
class Veto(Action):
    name = "share.veto"
    title = _("Keep it out, or let it in")
    sentence = _("The house keeps {share} out of repos: {is_vetoed}. {reason}")
    who = HOUSE
    code = Code(_("Share"), key="share", lookup="shares")
    is_vetoed = Flag(_("The house keeps it out")).demanded()
    reason = Text(_("Reason"))

    def check(self) -> None:
        if not self.edit().foresee().after:
            raise Refusal("invalid", "This would change nothing.")

    def edit(self) -> Edit:
        return Edit(share_named(self.code, at="share"), is_vetoed=self.is_vetoed)
