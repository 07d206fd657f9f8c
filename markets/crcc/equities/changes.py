"""Correcting an obligation in shares, bringing it forward, and annulling its trade (art. 4.7.1.1)."""

from functools import cached_property

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit
from dcv.fields import Code, Date, Number, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from markets.crcc.equities.models import Obligation, ObligationKind, ObligationStatus
from markets.crcc.equities.obligations import require_in_time, visible
from markets.crcc.sight import HOUSE, MEMBERS, privately, tell
from markets.crcc.timetable.hours import Timetable
from markets.crcc.timetable.models import WindowName as W
from markets.portal import one_of


class OnObligation(Action):
    who = HOUSE
    leading = ("obligation",)
    number = Number(_("Obligation"), key="obligation", lookup="obligations")

    @cached_property
    def row(self) -> Obligation:
        return one_of(visible(self.actor), self.number, at="obligation")

    def window(self, hours: Timetable) -> W:
        raise NotImplementedError

    def check(self) -> None:
        row, hours = self.row, Timetable()
        hours.require(self.window(hours))
        if row.status != ObligationStatus.PENDING:
            status = ObligationStatus(row.status)
            raise Refusal("not_pending", "It is not at that step. Its status is: {status}.", status=status)

    def legs(self) -> QuerySet[Obligation]:
        return Obligation.objects.filter(trade=self.row.trade, status=ObligationStatus.PENDING)


@register
class Correct(OnObligation):
    name = "obligation.correct"
    title = _("Correct its third party")
    sentence = _("Our third party in obligation {obligation} is {client}")
    who = MEMBERS
    client = Code(_("Third party"), help=_("Leave it empty for your own position.")).optional()

    @property
    def sides(self) -> list[str]:
        return [side for side in ("deliverer", "receiver") if getattr(self.row, f"{side}_id") == self.actor.entity_id]

    def authorize(self) -> None:
        if len(self.sides) != 1:
            raise Refusal("forbidden", "This is for a member that is on one side of it.", at="obligation")

    def window(self, hours: Timetable) -> W:
        if self.row.kind == ObligationKind.SPOT:
            return W.SPOT_CORRECTION_ON_DAY if self.row.date <= hours.today.date else W.SPOT_CORRECTION
        return W.SHARE_LOAN_CORRECTION if self.row.kind == ObligationKind.SHARE_LOAN else W.REPO_CORRECTION

    def check(self) -> None:
        super().check()
        if getattr(self.row, f"{self.sides[0]}_client") == (self.client or ""):
            raise Refusal("invalid", "This would change nothing.")

    def run(self) -> Done:
        for side in ("deliverer", "receiver"):
            self.legs().filter(**{side: self.actor.entity_id}).update(**{f"{side}_client": self.client or ""})
        return privately(self.actor, self.row)


@register
class Advance(OnObligation):
    name = "obligation.advance"
    title = _("Settle it early")
    sentence = _("Bring obligation {obligation} forward to {date}")
    help = _("For a spot trade or a loan, as both members have asked.")
    date = Date(_("Settlement date"))

    def window(self, hours: Timetable) -> W:
        return W.SPOT_EARLY if self.row.kind == ObligationKind.SPOT else W.SHARE_LOAN_EARLY

    def check(self) -> None:
        super().check()
        hours = Timetable()
        if self.row.kind not in (ObligationKind.SPOT, ObligationKind.SHARE_LOAN):
            raise Refusal("invalid", "A repo settles only on its dates (art. 4.8.1.1).", at="obligation")
        if not hours.today.date <= self.date < self.row.date or not hours.today.calendar.is_business_day(self.date):
            raise Refusal(
                "invalid", "Give a business day from today until before {date}.", at="date", date=self.row.date
            )
        require_in_time(self.row, self.date, hours)

    def edit(self) -> Edit:
        return Edit(self.row, date=self.date)

    def run(self) -> Done:
        tell(self.row, Phrase("Obligation {number} is now due on {date}.", number=self.row, date=self.date))
        return self.edit().save()


@register
class Annul(OnObligation):
    name = "obligation.annul"
    title = _("Annul the trade")
    sentence = _("Annul the trade of obligation {obligation}: {reason}")
    help = _("Only while nothing of it has been delivered or paid.")
    reason = Text(_("Reason"), help=_("The parties will read it."))

    def window(self, hours: Timetable) -> W:
        if self.row.kind == ObligationKind.SPOT:
            return W.SPOT_MANAGEMENT_ON_DAY if self.row.date <= hours.today.date else W.SPOT_MANAGEMENT
        return W.SHARE_LOAN_ACCEPTANCE if self.row.kind == ObligationKind.SHARE_LOAN else W.REPO_ACCEPTANCE

    def check(self) -> None:
        super().check()
        first = Obligation.objects.filter(trade=self.row.trade).earliest("id")
        if (
            first.undelivered < first.quantity
            or (first.is_paid and first.amount)
            or first.status != ObligationStatus.PENDING
        ):
            raise Refusal("already_settled", "Part of it has settled.", at="obligation")

    def run(self) -> Done:
        self.legs().update(status=ObligationStatus.ANNULLED)
        tell(self.row, Phrase("The trade {trade} is annulled. {reason}", trade=self.row.trade, reason=self.reason))
        return privately(self.actor, self.row)
