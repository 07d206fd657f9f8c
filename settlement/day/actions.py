"""The open and the close. settings.AT_OPEN, AT_CLOSE and AFTER_CLOSE list what happens at each."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.db.models import Count, Q, QuerySet, Sum
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import clock, hooks, money
from dcv.access import Actor, Kind, Role, makers, who
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, created
from dcv.fields import Date
from dcv.refusals import Refusal
from settlement.day import state, suspension
from settlement.day.models import Day, DayStatus
from settlement.money_market.models import Operation, OperationStatus, Proposal, ProposalStatus
from settlement.orders.models import TO_REPLACE, Order, OrderKind
from settlement.orders.pending import failing_orders


class DayAction(Action):
    who = makers(Kind.OPERATOR) | who([Kind.OPERATOR], [Role.SYSTEM])
    # Named, so that a request confirmed late cannot open or close some other day.
    date = Date(_("Business date"))


@register
class Open(DayAction):
    name = "day.open"
    title = _("Open the day")
    sentence = _("Open the business day {date}")

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": state.current().next.date}

    def check(self) -> None:
        today = state.current()
        if today.is_under_way:
            raise Refusal("invalid", "The day {date} is still open.", date=today.date)
        if self.date != today.next.date:
            raise Refusal("invalid", "The next business day is {date}.", at="date", date=today.next.date)
        if self.date > clock.today():
            raise Refusal("too_early", "A day cannot be opened before its date.", at="date")

    @cached_property
    def gives_service(self) -> bool:
        today = state.current()
        return not today.is_suspended or today.return_on == self.date

    def warnings(self) -> list[str]:
        if not self.gives_service:
            return [gettext("Service stays suspended. Only the date moves on.")]
        today = state.current()
        found = [
            gettext("This is the day of return. Read its preview, on the crisis's page, first.")
        ] * today.is_suspended
        if clock.now() < (opens := today.next.opens_at):
            text = gettext("No order is taken before %(hour)s, unless the hours are changed.")
            found.append(text % {"hour": f"{opens:%H:%M}"})
        return found

    def run(self) -> Done:
        status = DayStatus.OPEN if self.gives_service else DayStatus.SUSPENDED
        day = Day.objects.create(date=self.date, status=status, opened_at=clock.now())
        if self.gives_service:
            if ending := suspension.current():
                suspension.resume(ending, self.date)
                hooks.run("AT_RETURN")
            hooks.run("AT_OPEN")
        return created(day, "status")


@register
class Close(DayAction):
    name = "day.close"
    title = _("Close the day")
    sentence = _("Close the business day {date}")
    help = _("Settlement stops. What is still due fails, and unmatched transfers are cancelled. It cannot reopen.")

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": state.business_date()}

    def check(self) -> None:
        today = state.current()
        if not today.is_under_way or self.date != today.date:
            raise Refusal("invalid", "The day {date} is not open.", at="date", date=self.date)

    def warnings(self) -> list[str]:
        if state.current().is_suspended:
            return [gettext("Service is suspended, so nothing fails or lapses.")]
        due, divisible = failing_orders(self.date), Q(kind=OrderKind.CENTRAL_BANK)
        waiting = Order.objects.filter(TO_REPLACE)
        held = Operation.objects.filter(status=OperationStatus.OPEN, return_held=True, return_order=None, manual=False)
        lines: list[tuple[QuerySet[Any], str, str]] = [
            (
                due.exclude(divisible),
                "amount",
                gettext("Orders that will fail unless liquidity saving frees them: %(count)s, for %(amount)s."),
            ),
            (
                due.filter(divisible),
                "amount",
                gettext("Central bank orders that settle only as far as they can: %(count)s, for %(amount)s."),
            ),
            (
                waiting,
                "amount",
                gettext("Orders cancelled in a contingency, which the close creates again: %(count)s, for %(amount)s."),
            ),
            (held, "final_amount", gettext("Intraday returns that the close will enter: %(count)s, for %(amount)s.")),
        ]
        found = []
        for rows, column, text in lines:
            if (sums := rows.aggregate(count=Count("id"), total=Sum(column)))["count"]:
                found.append(text % {"count": sums["count"], "amount": money.pesos(sums["total"])})
        if count := Proposal.objects.filter(status=ProposalStatus.OPEN).count():
            found.append(gettext("Proposals that will lapse: %(count)s.") % {"count": count})
        return found

    def run(self) -> Done:
        if was_open := state.current().is_open:
            hooks.run("AT_CLOSE")
        done = Edit(Day.objects.get(date=self.date), status=DayStatus.CLOSED if was_open else DayStatus.LOST).save()
        Day.objects.filter(date=self.date).update(closed_at=clock.now())
        hooks.run("AFTER_CLOSE")
        return done
