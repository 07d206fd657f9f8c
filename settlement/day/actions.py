"""The open and the close. settings.AT_OPEN and settings.AT_CLOSE list what happens at each."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import clock, hooks
from dcv.access import Actor, Kind, Role, makers, who
from dcv.actions.base import Action, Done, Effect, change, created, register
from dcv.fields import Amount, Date
from dcv.refusals import Refusal
from settlement.day import state
from settlement.day.models import Day, DayStatus
from settlement.orders.pending import due_orders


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
        if today.is_open:
            raise Refusal("invalid", "The day {date} is still open.", date=today.date)
        if self.date != today.next.date:
            raise Refusal("invalid", "The next business day is {date}.", at="date", date=today.next.date)
        if self.date > clock.today():
            raise Refusal("too_early", "A day cannot be opened before its date.", at="date")

    def run(self) -> Done:
        day = Day.objects.create(date=self.date, status=DayStatus.OPEN, opened_at=clock.now())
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
        if not today.is_open or self.date != today.date:
            raise Refusal("invalid", "The day {date} is not open.", at="date", date=self.date)

    def effects(self) -> list[Effect]:
        due = Decimal(due_orders(self.date).count())
        return [Effect(gettext("Waiting orders, which will fail"), Amount(""), now=due, change=-due)] if due else []

    def run(self) -> Done:
        hooks.run("AT_CLOSE")
        done = change(Day.objects.get(date=self.date), status=DayStatus.CLOSED)
        Day.objects.filter(date=self.date).update(closed_at=clock.now())
        return done
