"""The timetable of a call that is not met, and what becomes of its operations (DFV-56 art. 26.2.a)."""

from collections import defaultdict
from collections.abc import Mapping
from copy import copy
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db.models import Q, QuerySet
from django.utils import timezone

from collateral.margin import calls, execution, exposures, rules, runs
from collateral.margin.models import UNMET, Call, CallStatus, Fate, MarginRun, Occasion, Uncovered
from dcv import celery, clock, hooks
from dcv.actions.results import Edit
from dcv.money import ZERO
from dcv.phrases import Phrase
from dcv.subjects import Subject
from depositors.entities.lookup import operator_id
from depositors.entities.models import Entity
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify, supervisors
from depositors.sanctions.breaches import listed, open_case
from depositors.sanctions.models import Obligation
from settlement.day import state
from settlement.money_market import defaults, returns
from settlement.money_market.agreements import ending_early
from settlement.money_market.events import tell
from settlement.money_market.models import Operation, OperationStatus
from settlement.orders.closing import end
from settlement.orders.intake import accept
from settlement.orders.models import Order, OrderStatus
from settlement.prices.valuation import Valuer
from settlement.runs import progress

# The deadline that each status of UNMET waits for.
DEADLINES = ("meet_by", "report_at", "decide_by")
TOLERATED = timedelta(minutes=5)


def wake() -> None:
    celery.wake("margin")


def overseers() -> list[int]:
    return [operator_id(), *supervisors()]


def do_due() -> int:
    """All of margin's timed work. Executions come first, so that the morning's run sees what they leave."""
    return execution.execute_first() + runs.run_due() + _step_due()


def _due() -> QuerySet[Call]:
    now = clock.now()
    late = Q(status=CallStatus.CALLED, meet_by__lte=now) | Q(status=CallStatus.WARNED, report_at__lte=now)
    late |= Q(status=CallStatus.REPORTED, decide_by__lte=now)
    return Call.objects.filter(late).order_by("id") if state.current().is_open else Call.objects.none()


def _step_due() -> int:
    if not _due().exists():
        return 0
    with progress.step():
        if not _due().exists():
            return 0
        # Nobody is warned or ended on the morning's figures, if operations have since returned or prices recovered.
        runs.perform(run := MarginRun(occasion=Occasion.DEADLINE))
        reported = []
        for number in list(_due().values_list("pk", flat=True)):
            if (call := _due().filter(pk=number).first()) is None:
                continue
            _make_up_for_delay(call)
            if call.status == CallStatus.CALLED:
                _warn(call)
            elif call.status == CallStatus.WARNED:
                _report(call, run)
                reported.append(call)
            else:
                _choose_by_silence(call)
        hooks.run("AFTER_UNCOVERED", list(Uncovered.objects.filter(call__in=reported).order_by("id")))
    return 1


def _make_up_for_delay(call: Call) -> None:
    """A step that the depository takes late leaves the next ones as long as they would have had."""
    missed, *later = DEADLINES[UNMET.index(call.status) :]
    if later and (delay := clock.now() - getattr(call, missed)) > TOLERATED:
        Edit(call, **{name: getattr(call, name) + delay for name in later}).save()


def next_deadline() -> datetime | None:
    moments = Call.objects.filter(status__in=UNMET).values_list(*DEADLINES)
    return min((at for row in moments for at in row if at > clock.now()), default=None)


def _warn(call: Call) -> None:
    Edit(call, status=CallStatus.WARNED).save()
    report = timezone.localtime(call.report_at)
    text = Phrase(
        "Warning: {code} did not meet margin call {number} in time (art. 26.2.a). What it leaves uncovered is reported "
        "at {hour} on {date}.",
        code=call.entity,
        number=call,
        hour=report.time(),
        date=report.date(),
    )
    calls.tell(call, text, also=overseers())


def can_be_ended(today: date) -> QuerySet[Order]:
    """One that is due today takes its own course."""
    ahead = Q(operation=None, date__gt=today) | Q(operation__return_date__gt=today, operation__return_order=None)
    return exposures.running().filter(ahead)


def _report(call: Call, run: MarginRun) -> None:
    today, gaps = state.business_date(), calls.gaps(call, run)
    by_system: dict[Entity, list[int]] = defaultdict(list)
    for order in can_be_ended(today).filter(pk__in=gaps).select_related("sender").order_by("id"):
        call.uncovered.create(order=order, gap=gaps[order.pk])
        by_system[order.sender].append(order.pk)
    Edit(call, status=CallStatus.REPORTED).save()
    calls.tell(call, Phrase("Margin call {number} is still not met, and is reported.", number=call))
    for system, orders in by_system.items():
        facts = Phrase(
            "It did not meet margin call {number}, which leaves these orders uncovered: {orders}.",
            number=call,
            orders=listed(orders),
        )
        open_case(call.entity, Obligation.MARGIN, facts, on=today, system=system, orders=orders)
        text = Phrase(
            "Operations that {code} has left without margin: {count}. {system} chooses their early termination or "
            "default by {hour}.",
            code=call.entity,
            count=len(orders),
            system=system,
            hour=timezone.localtime(call.decide_by).time(),
        )
        notify([Letter([system.pk, *overseers()], Topic.MARGIN, text, Subject(Uncovered.resource, ""))])


def silent_choice(order: Order) -> Fate:
    return Fate.DEFAULTED if order.operation_id else Fate.TERMINATED


def _choose_by_silence(call: Call) -> None:
    for row in call.uncovered.filter(status=Fate.AWAITED).order_by("id"):
        carry_out(row, silent_choice(row.order), by_silence=True)
    _conclude(call, whatever=True)


def _conclude(call: Call, *, whatever: bool = False) -> None:
    if call.status not in UNMET or call.uncovered.filter(status=Fate.AWAITED).exists():
        return
    if call.uncovered.exclude(status=Fate.SPARED).exists():
        text = Phrase("The operations that margin call {number} left uncovered were ended.", number=call)
        calls.end(call, CallStatus.ENFORCED, text)
    elif whatever:
        _lapse(call)


def _lapse(call: Call) -> None:
    text = Phrase("Margin call {number} lapsed. The next run calls for whatever is still missing.", number=call)
    calls.end(call, CallStatus.LAPSED, text)


def sides(row: Uncovered) -> list[Uncovered]:
    """Both parties may have left the same order uncovered."""
    return list(Uncovered.objects.filter(order=row.order_id, status=Fate.AWAITED).order_by("id"))


def decide(row: Uncovered, fate: Fate) -> None:
    calls.spare([side for side in sides(row) if not calls.is_uncovered(side)])
    carry_out(sides(row)[0], fate, by_silence=False)
    _conclude(Call.objects.get(pk=row.call_id))


def carry_out(row: Uncovered, fate: Fate, *, by_silence: bool) -> None:
    today = state.business_date()
    order = can_be_ended(today).filter(pk=row.order_id).first()
    if order is None:
        calls.spare([row])
        return
    short = sides(row)
    defaulters = [side.call.entity_id for side in short]
    about = {"number": order, "fate": fate, "system": order.sender}
    text = Phrase("For want of margin, {system} chose for order {number}: {fate}.", **about)
    if by_silence:
        text = Phrase(
            "{system} made no choice on the margin of order {number}, so art. 26.2.a applies: {fate}.", **about
        )
    for side in short:
        Edit(side, status=fate, by_silence=by_silence).save()
        calls.tell(side, text, also=overseers())
    for call in Call.objects.filter(uncovered__in=short, status__in=UNMET).exclude(pk=row.call_id):
        _conclude(call)
    # So that nobody goes on being called for what has just ended.
    runs.ask(Occasion.DEADLINE)
    wake()
    if order.operation is None:
        _end_outright(order, fate, text, defaulters=defaulters)
    elif order.operation.status == OperationStatus.PENDING:
        # Nothing has changed hands, so there is nothing to return and no difference.
        end([(order, text)], OrderStatus.CANCELLED)
    else:
        _end_operation(order, order.operation, fate, text, defaulters=defaulters)
    if fate == Fate.DEFAULTED:
        hooks.run("AFTER_MARGIN_DEFAULT", order, defaulters)


def _end_operation(order: Order, operation: Operation, fate: Fate, text: Phrase, *, defaulters: list[int]) -> None:
    today = state.business_date()
    done = ending_early(operation, today).save()
    tell(operation, text, before=done.before, after=done.after)
    if fate == Fate.TERMINATED:
        returns.wake()
        return
    returns.cancel_open_orders([operation], text)
    defaults.close_out([operation], OperationStatus.DEFAULTED, today, Valuer(today))
    execution.begin(order, defaulters)


def early_price(order: Order, today: date) -> Decimal:
    """Of a forward outright that settles today instead."""
    if order.security is None:
        return order.amount
    bond, unit = order.security.bond, Valuer(today).unit(order.security) or ZERO
    accrued = {"accrued_then": bond.accrued(order.date), "accrued_now": bond.accrued(today)}
    return max(rules.forward_price(order.amount, face=order.nominal * unit, **accrued), Decimal("0.01"))


def _end_outright(order: Order, fate: Fate, text: Phrase, *, defaulters: list[int]) -> None:
    """An accepted order's terms never change, so one that is brought forward is a new order."""
    today, early = state.business_date(), copy(order)
    early.amount, early.date, early.entered_at, early.replaces = early_price(order, today), today, clock.now(), order
    end([(order, text)], OrderStatus.CANCELLED)
    if fate == Fate.TERMINATED:
        accept([early])
    else:
        execution.begin(order, defaulters, price=early.amount)


def lapse_unfinished() -> None:
    """At a close that comes before the day's deadlines, nobody is held to them."""
    today = state.current()
    day_end = max(clock.at(today.date, datetime.max.time()), today.timetable.closes_at)
    passed = Q(decide_by__lte=day_end) | Q(status=CallStatus.CALLED, meet_by__lte=day_end)
    for call in Call.objects.filter(passed, status__in=UNMET).order_by("id"):
        _lapse(call)


def move_due(closed: date, later: date) -> None:
    """A day was declared closed. Its deadlines keep their hours."""
    for call in Call.objects.filter(status__in=UNMET):
        moments = {name: timezone.localtime(getattr(call, name)) for name in DEADLINES}
        if moved := {name: clock.at(later, at.time()) for name, at in moments.items() if at.date() == closed}:
            Edit(call, **moved).save()


def _put_off(call: Call, later: Mapping[str, datetime]) -> None:
    ahead = DEADLINES[UNMET.index(call.status) :]
    Edit(call, **{name: max(getattr(call, name), later[name]) for name in ahead}).save()


def restart() -> None:
    """On a day of return, what is left of each call takes that day's timetable (annex 2, B.1.6)."""
    later = calls.deadlines(MarginRun(occasion=Occasion.MORNING))._asdict()
    for call in Call.objects.filter(status__in=UNMET).order_by("id"):
        _put_off(call, later)


def follow_close(was: datetime, now: datetime) -> None:
    """The basic margin is due by the close, however late that comes."""
    Call.objects.filter(status=CallStatus.CALLED, meet_by=was).update(meet_by=now)
