"""Issuing calls, and keeping them in step with what is required and posted (DFV-56 art. 26.1.h)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Q, Sum
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from collateral.margin import cover, exposures, quotes, rules
from collateral.margin.models import UNMET, Call, CallStatus, Cover, Fate, MarginRun, Occasion, Uncovered
from dcv import clock
from dcv.actions.results import Edit
from dcv.audit import trail
from dcv.money import ZERO
from dcv.phrases import Phrase
from dcv.subjects import Listed
from depositors.notices.models import Topic
from depositors.notices.sending import announce
from settlement.day import state

HAPPENED = trail.declare("margin.changed", _("{what}"))
CALLED = trail.declare("margin.called", _("{what}"))


def tell(item: Listed, text: Phrase, **details: Any) -> None:
    announce(HAPPENED, item, Topic.MARGIN, text, **details)


def unmet(entity_id: int) -> list[Call]:
    return list(Call.objects.filter(entity_id=entity_id, status__in=UNMET).select_related("run").order_by("id"))


def level(call: Call, run: MarginRun) -> Decimal:
    """What it asks for as of a run: no more than it first did, nor than its own operations now need."""
    lines = run.standing_lines().filter(entity_id=call.entity_id, order_id__lte=call.run.last_order)
    return min(call.required, lines.aggregate(total=Sum("required", default=ZERO))["total"])


def gaps(call: Call, run: MarginRun) -> dict[int, Decimal]:
    """By order. The posted margin covers the oldest operations first, and what came after the call is not its own."""
    lines = run.standing_lines().filter(entity_id=call.entity_id, order_id__lte=call.run.last_order)
    needs = list(lines.filter(required__gt=0).values_list("order").annotate(Sum("required")).order_by("order"))
    return _gaps(dict(needs), call.missing)


def _gaps(needs: Mapping[int, Decimal], missing: Decimal) -> dict[int, Decimal]:
    # A rise in prices since the call was issued belongs to a later one.
    lacking = rules.gaps(list(needs.values()), sum(needs.values(), ZERO) - missing)
    return {order: gap for order, gap in zip(needs, lacking, strict=True) if gap}


def is_uncovered(row: Uncovered) -> bool:
    """Still, at the latest orders and prices, which no run may have seen."""
    call, prices, needs = row.call, quotes.current(), defaultdict[int, Decimal](Decimal)
    own = Q(deliverer=call.entity_id) | Q(receiver=call.entity_id)
    for line in exposures.lines(exposures.running().filter(own, id__lte=call.run.last_order), prices):
        if line.entity_id == call.entity_id and line.required:
            needs[line.order_id] += line.required
    posted = cover.counts(cover.holdings([call.entity_id])[call.entity_id].items(), prices)
    return row.order_id in _gaps(needs, max(ZERO, min(call.missing, sum(needs.values(), ZERO) - posted)))


def end(call: Call, status: CallStatus, text: Phrase) -> None:
    spare(list(call.uncovered.filter(status=Fate.AWAITED)))
    Edit(call, status=status, ended_at=clock.now()).save()
    tell(call, text)


def spare(rows: Sequence[Uncovered]) -> None:
    for row in rows:
        Edit(row, status=Fate.SPARED).save()
        tell(row, Phrase("Order {number} no longer awaits a choice on its margin.", number=row.order_id))


def review(standing: Cover, run: MarginRun, *, added: Decimal = ZERO) -> Decimal:
    """Ends the calls that are met, and returns the most that another still asks for.

    A call never grows unannounced: posting what it asked for meets it, whatever prices have done since.
    """
    highest = ZERO
    for call in unmet(standing.entity_id):
        Edit(call, missing=max(ZERO, min(call.missing - added, level(call, run) - standing.posted))).save()
        if not call.missing:
            end(call, CallStatus.MET, Phrase("Margin call {number} is met.", number=call))
            continue
        highest = max(highest, call.missing)
        if call.status == CallStatus.REPORTED:
            left, awaited = gaps(call, run), call.uncovered.filter(status=Fate.AWAITED)
            spare(list(awaited.exclude(order__in=left)))
            for row in awaited:
                Edit(row, gap=left[row.order_id]).save()
    return highest


def after_movement(entity_id: int, *, added: Decimal = ZERO) -> Cover:
    """Its posted margin has changed, and counts for `added` more."""
    standing = cover.recount(entity_id, quotes.standing())
    if run := quotes.last_run():
        review(standing, run, added=added)
    return standing


def deadlines(run: MarginRun) -> rules.Deadlines:
    today, policy = state.current(), quotes.policy()
    return rules.deadlines(
        clock.now(),
        state.booking_date(),
        rules.Hours(policy.warning_at, policy.report_at, policy.decision_at),
        notice=timedelta(minutes=policy.least_notice),
        calendar=today.calendar,
        close=today.timetable.closes_at if run.occasion == Occasion.BASIC and today.is_open else None,
    )


def issue(standing: Cover, run: MarginRun, held: cover.Holdings, *, when: rules.Deadlines) -> None:
    """Call for what no earlier call asks. One that has as long to run, or longer, is raised instead."""
    if standing.missing <= review(standing, run):
        return
    by_asset: dict[str, Decimal] = defaultdict(Decimal)
    for slot, amount in held.items():
        by_asset[str(slot.security_id or "cash")] += amount
    in_time = Call.objects.filter(entity_id=standing.entity_id, status=CallStatus.CALLED, meet_by__gte=when.meet_by)
    same = in_time.order_by("id").last()
    call = same or Call(entity_id=standing.entity_id, issued_at=clock.now(), **when._asdict())
    call.run, call.required, call.posted, call.missing = run, standing.required, standing.posted, standing.missing
    call.holdings = {asset: str(amount) for asset, amount in by_asset.items()}
    call.save()
    due = timezone.localtime(call.meet_by)
    about = {"number": call, "hour": due.time(), "date": due.date()}
    if same:
        announce(
            CALLED, call, Topic.MARGIN, Phrase("Margin call {number} was raised. Meet it by {hour} on {date}.", **about)
        )
    else:
        announce(
            CALLED, call, Topic.MARGIN, Phrase("Margin call {number} was issued. Meet it by {hour} on {date}.", **about)
        )
