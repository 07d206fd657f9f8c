"""All of the clearing house's timed work. It is found afresh at each step, so it may be killed or run twice."""

from collections.abc import Callable, Iterator
from datetime import datetime

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from dcv import clock, db
from markets.crcc.delays import charges, equities, fixed_income
from markets.crcc.delays.models import Charge, ChargeStatus, Delay, DelayStatus
from markets.crcc.delays.steps import Count, Step
from markets.crcc.timetable.hours import Timetable
from settlement.runs import progress

ANYTHING = """
    SELECT WHERE EXISTS (SELECT FROM markets_delay WHERE ended_on IS NULL)
        OR EXISTS (SELECT FROM markets_charge WHERE status <> 'paid')
        OR EXISTS (
            SELECT FROM markets_obligation WHERE status IN ('pending', 'late')
                AND date <= (SELECT max(date) FROM settlement_day)
        )
"""
RELATED = ("late", "affected", "clearing__operation", "obligation__share", "purchase")


def under_way() -> QuerySet[Delay]:
    return Delay.objects.filter(ended_on=None).select_related(*RELATED).order_by("id")


def steps_of(delay: Delay, hours: Timetable) -> list[Step]:
    """In the order in which they come."""
    count = Count(delay, hours)
    if delay.ended_on:
        return []
    if delay.status == DelayStatus.DIFFERENCES:
        owed = delay.differences_owed()
        found = [Step(row.due(count.calendar), _("Whoever has not paid is in default")) for row in owed]
    else:
        found = (equities if delay.obligation_id else fixed_income).steps(delay, count)
    return sorted(found, key=lambda step: step.at)


def _due(*, is_closing: bool) -> Iterator[Callable[[], None]]:
    hours = Timetable()
    if not hours.today.is_open:
        return
    now = hours.day_ends if is_closing else hours.now
    yield from equities.newly_late(hours, now)
    for number in list(under_way().values_list("pk", flat=True)):
        # Read again: the step of another may have changed it.
        if delay := under_way().filter(pk=number).first():
            steps = [step for step in steps_of(delay, hours) if not (is_closing and step.sends_order)]
            if do := next((step.do for step in steps if step.do and step.at <= now), None):
                yield do
    yield from charges.due_work(now)


def _run(*, is_closing: bool = False) -> int:
    total = 0
    while count := sum(do() or 1 for do in _due(is_closing=is_closing)):
        total += count
    return total


def do_due() -> int:
    if not db.rows(ANYTHING) or next(_due(is_closing=False), None) is None:
        return 0
    with progress.step():
        return _run()


def end_day() -> None:
    """At the close, after what was due has failed. However early that is, the day's deadlines have all passed."""
    if db.rows(ANYTHING):
        _run(is_closing=True)


def next_deadline() -> datetime | None:
    if not db.rows(ANYTHING):
        return None
    hours = Timetable()
    moments = [hours.closes(window) for window in equities.DUE_BY.values()]
    moments += [step.at for delay in under_way() for step in steps_of(delay, hours)]
    moments += [row.due(hours.today.calendar) for row in Charge.objects.filter(status=ChargeStatus.OWED)]
    return min((moment for moment in moments if moment > clock.now()), default=None)
