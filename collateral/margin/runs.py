"""A margin run: value every operation, store how, and call for what is missing. It is one transaction."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from collateral.margin import calls, cover, exposures, quotes
from collateral.margin.models import Adhesion, Cover, Doubt, Line, MarginRun, Occasion, Quote
from dcv import clock, db
from dcv.audit import trail
from dcv.money import ZERO
from dcv.phrases import Phrase
from depositors.entities.lookup import operator_id
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.day import state
from settlement.runs import progress

RAN = trail.declare("margin.ran", _("Margin run {key} was completed"))


def perform(run: MarginRun) -> None:
    """The caller holds the gate alone."""
    previous, orders = quotes.last_run(), exposures.running()
    run.business_date, run.ran_at, run.last_order = state.business_date(), clock.now(), exposures.latest_order()
    if run.occasion == Occasion.BASIC and previous:
        new = orders.filter(id__gt=previous.last_order)
        # One that stands in for another, or for part of it, cannot just be added to what was counted.
        if not new.exclude(replaces=None, parent=None).exists():
            run.base_id, orders = previous.base_id or previous.pk, new
    prices = quotes.current()
    lines = exposures.lines(orders, prices)
    run.operations = len({line.order_id for line in lines})
    run.unvalued = len({line.order_id for line in lines if line.required is None})
    run.required = sum((line.required or ZERO for line in lines), ZERO)
    run.save()
    for quote in prices.values():
        quote.run = run
    Quote.objects.bulk_create(prices.values())
    for line, number in zip(lines, db.reserve_ids(Line, len(lines)), strict=True):
        line.id, line.run_id = number, run.pk
    db.copy_objects(Line, lines)
    trail.record([trail.event(RAN, entities=[operator_id()], subject=run.as_subject)])
    held = cover.holdings()
    when = calls.deadlines(run)
    for standing in _covers(run, lines, held, prices):
        calls.issue(standing, run, held[standing.entity_id], when=when)
    in_use = {pk for line in lines for pk in (line.security_id, line.backing_id)}
    in_use |= {slot.security_id for slots in held.values() for slot in slots}
    _alert(run, [quote for pk, quote in prices.items() if quote.doubt and pk in in_use])


def _covers(
    run: MarginRun, lines: Sequence[Line], held: Mapping[int, cover.Holdings], prices: Mapping[int, Quote]
) -> list[Cover]:
    """Brings each up to date. A run for new trades touches only their parties'."""
    required: dict[int, Decimal] = defaultdict(Decimal)
    unvalued: dict[int, int] = defaultdict(int)
    for line in lines:
        required[line.entity_id] += line.required or ZERO
        unvalued[line.entity_id] += line.required is None
    known, covers = {row.entity_id: row for row in Cover.objects.all()}, []
    for entity in sorted(required if run.base_id else {*known, *required}):
        row = known.get(entity) or Cover(entity_id=entity)
        row.required = required[entity] + (row.required if run.base_id else ZERO)
        row.unvalued = unvalued[entity] + (row.unvalued if run.base_id else 0)
        row.posted = cover.counts(held[entity].items(), prices)
        row.save()
        covers.append(row)
    return covers


def _alert(run: MarginRun, doubtful: Sequence[Quote]) -> None:
    """Once a day for each issue and cause."""
    earlier = Quote.objects.filter(run__business_date=run.business_date, alerted=True)
    known = set(earlier.values_list("security", "doubt"))
    news = [quote for quote in doubtful if (quote.security_id, quote.doubt) not in known]
    Quote.objects.filter(pk__in=[quote.pk for quote in news]).update(alerted=True)
    notify(
        Letter(
            [operator_id()],
            Topic.MARGIN,
            Phrase("Margin depends on {security}. {doubt}.", security=quote.security, doubt=Doubt(quote.doubt)),
            run.as_subject,
        )
        for quote in news
    )


def ask(occasion: Occasion) -> MarginRun:
    """For the workers to perform. One that is already waiting serves."""
    waiting = MarginRun.objects.filter(ran_at=None).first()
    return waiting or MarginRun.objects.create(occasion=occasion, business_date=state.business_date())


def _due() -> MarginRun | None:
    if (today := state.current()).is_suspended:
        return None
    if asked := MarginRun.objects.filter(ran_at=None).order_by("id").first():
        return asked
    if (
        not today.is_open
        or not Adhesion.objects.exists()
        or clock.now() < clock.at(today.date, quotes.policy().calls_at)
    ):
        return None
    is_done = MarginRun.objects.filter(business_date=today.date, occasion=Occasion.MORNING).exists()
    return None if is_done else MarginRun(occasion=Occasion.MORNING)


def run_due() -> int:
    """The morning's, and one that was asked for."""
    done = 0
    while _due():
        with progress.step():
            if run := _due():
                perform(run)
                done += 1
    return done


def _has_new_trades() -> bool:
    previous = quotes.last_run()
    new = exposures.running().filter(id__gt=previous.last_order if previous else 0)
    return new.exists() and not state.current().is_suspended


def run_for_new_trades() -> int:
    """Art. 26.1.e: the basic margin is called on the day of the trade."""
    if run_due() or not _has_new_trades():
        return 0
    with progress.step():
        if is_due := _has_new_trades():
            perform(MarginRun(occasion=Occasion.BASIC))
    return int(is_due)


def mismatches(run: MarginRun) -> int:
    """How many of its lines come out otherwise when worked out again from what it stored."""
    prices, wrong = quotes.of_run(run.pk), 0
    for line in run.lines.iterator(chunk_size=5000):
        workings = exposures.work_out(line, prices)
        wrong += (workings.required if workings else ZERO) != (line.required or ZERO)
    return wrong
