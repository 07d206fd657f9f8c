"""Collecting what a delay costs and passing it on; and a member's default, when it does not pay in time."""

from collections.abc import Callable, Iterator
from datetime import datetime, time
from decimal import ROUND_CEILING, Decimal
from functools import partial
from typing import NamedTuple

from dcv import celery, hooks
from dcv.access import CRCC, SEN
from dcv.actions.results import Edit
from dcv.money import ZERO
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.models import Account
from depositors.entities.lookup import operator_id
from depositors.entities.models import Entity
from depositors.notices.sending import supervisors
from markets import systems
from markets.crcc.delays.models import Charge, ChargeStatus, Delay, DelayStatus, Reason
from markets.crcc.members import cover
from markets.crcc.members.models import Member, MemberStatus
from markets.crcc.sight import tell
from markets.crcc.timetable.hours import Timetable
from settlement.day import state
from settlement.ledger import posting
from settlement.ledger.models import PostingKind
from settlement.ledger.moves import Move, Slot
from settlement.orders.intake import Desk


class Term(NamedTuple):
    """In business days from today."""

    due_days: int
    due_at: time
    wait_days: int = 0


def wake() -> None:
    celery.wake("clearing")


def house() -> Entity:
    return Entity.objects.get(code=CRCC)


def next_daily_settlement(*, at_once: bool = False) -> Term:
    return Term(1, Timetable().policy.daily_settlement_at, wait_days=0 if at_once else 1)


def charge(
    delay: Delay | None,
    reason: Reason,
    debtor: Entity,
    creditor: Entity,
    amount: Decimal,
    workings: Phrase,
    term: Term,
    *,
    prepaid: Decimal = ZERO,
) -> None:
    """A negative amount is owed the other way. The house already holds what is `prepaid` of it."""
    if not amount:
        return
    if amount < 0:
        debtor, creditor = creditor, debtor
    parties = {"debtor": debtor, "creditor": creditor, "amount": abs(amount), "arose_on": state.business_date()}
    terms = {"workings": workings.to_json(), "collected": prepaid, **term._asdict()}
    new = Charge.objects.create(delay=delay, reason=reason, **parties, **terms)
    if debtor == creditor:
        Edit(new, collected=new.amount, is_passed_on=True, status=ChargeStatus.PAID).save()
    tell(
        new,
        Phrase("Charge {number}, due by {when}: {reason}.", number=new, reason=reason, when=new.due(state.calendar())),
    )
    if prepaid == new.amount:
        _update(new)
    wake()


def is_defaulter(entity_id: int) -> bool:
    return Member.objects.filter(entity=entity_id, status=MemberStatus.DEFAULTED).exists()


def set_status(member: Member, status: MemberStatus, why: object) -> None:
    Edit(member, status=status).save()
    text = Phrase(
        "The status of {code} at the clearing house is now: {status}. {why}", code=member, status=status, why=why
    )
    tell(member, text, also=filter(None, [operator_id(), systems.id_of(SEN), *supervisors()]))
    wake()


def declare_default(entity: Entity, why: Phrase) -> None:
    if member := Member.objects.filter(entity=entity).exclude(status=MemberStatus.DEFAULTED).first():
        set_status(member, MemberStatus.DEFAULTED, why)


def _cash(entity: Entity) -> Slot:
    return Slot(entity.cash_holder_id)


def _has(slot: Slot, amount: Decimal) -> bool:
    return posting.balances([slot])[slot] >= amount


def can_pay(row: Charge) -> bool:
    try:
        hooks.run("BEFORE_PAYING", row.debtor.cash_holder_id, Desk([]))
    except Refusal:
        return False
    return _has(_cash(row.debtor), row.outstanding)


def debit_of(row: Charge) -> Move:
    return Move(_cash(row.debtor), _cash(house()), row.outstanding)


def collect(row: Charge, *, request_id: int | None = None) -> None:
    row.book(PostingKind.MARKET, [debit_of(row)], request_id=request_id)
    row.collected = row.amount
    _update(row)


def _can_pass_on(row: Charge) -> bool:
    is_backed = not row.outstanding or row.is_enforced
    return is_backed and not row.is_passed_on and (row.creditor.code == CRCC or _has(_cash(house()), row.amount))


def _update(row: Charge) -> None:
    """Pass it on if it can be, and record where it and its delay now stand."""
    if _can_pass_on(row):
        row.book(PostingKind.MARKET, [Move(_cash(house()), _cash(row.creditor), row.amount)])
        row.is_passed_on = True
        tell(row, Phrase("Charge {number} has been paid to its creditor.", number=row))
    if not row.is_passed_on:
        row.status = ChargeStatus.TO_PASS_ON
    else:
        row.status = ChargeStatus.UNPAID if row.outstanding else ChargeStatus.PAID
    row.save()
    if row.delay:
        end_if_collected(Delay.objects.get(pk=row.delay_id or 0))


def end_if_collected(delay: Delay) -> None:
    if delay.status == DelayStatus.DIFFERENCES and not delay.differences_owed():
        end(delay, DelayStatus.DEFAULTED if is_defaulter(delay.late_id) else DelayStatus.CLOSED_OUT)


def end(delay: Delay, status: DelayStatus) -> None:
    Edit(delay, ended_on=state.business_date()).save()
    move_on(delay, status)


def reopen(delay: Delay) -> None:
    """Its purchase came to nothing."""
    Edit(delay, purchase=None, cost=None).save()
    move_on(delay, DelayStatus.OPEN)


def move_on(delay: Delay, status: DelayStatus) -> None:
    done = Edit(delay, status=status).save()
    tell(delay, Phrase("Delay {number}: {status}.", number=delay, status=status), before=done.before, after=done.after)


def _seize(row: Charge) -> Iterator[tuple[Move, Decimal]]:
    """Its cash, and then whole multiples of its securities at what they count for, each with the debt that it meets."""
    prices, owed, main = cover.Prices(), row.outstanding, Account.objects.get(code=CRCC)
    for slot, security, held, _ in cover.of([row.debtor_id], prices)[row.debtor_id].holdings:
        # What is being redeemed is taken as cash, once it is paid.
        is_redeemed = security and security.ends <= state.business_date()
        if not owed or is_redeemed or not (counts := prices.fetches(security, held)):
            continue
        if security is None:
            taken, target = min(held, owed), _cash(main.entity)
        else:
            lots = (owed * held / counts / security.multiple).to_integral_value(ROUND_CEILING)
            taken, target = min(held, lots * security.multiple), Slot.of(main, security.pk)
        yield Move(slot, target, taken), (met := min(owed, prices.fetches(security, taken)))
        owed -= met


def enforce(row: Charge) -> None:
    declare_default(row.debtor, Phrase("It did not pay charge {number} in time.", number=row))
    seized = list(_seize(row))
    row.book(PostingKind.GUARANTEE, [move for move, _ in seized])
    taken, row.is_enforced = sum((met for _, met in seized), ZERO), True
    row.from_collateral, row.collected = row.from_collateral + taken, row.collected + taken
    _update(row)


def due_work(now: datetime) -> Iterator[Callable[[], None]]:
    """What the house owes goes first, since it may be what a member pays with. A defaulter's cash is not debited."""
    today = state.current()
    waiting = Charge.objects.exclude(status=ChargeStatus.PAID)
    for row in sorted(waiting.select_related("debtor", "creditor"), key=lambda row: (row.debtor.code != CRCC, row.pk)):
        if row.status != ChargeStatus.OWED:
            if row.is_enforced and row.outstanding and any(met for _, met in _seize(row)):
                yield partial(enforce, row)
            elif _can_pass_on(row):
                yield partial(_update, row)
        elif is_defaulter(row.debtor_id):
            yield partial(enforce, row)
        elif today.date >= today.calendar.days_after(row.arose_on, row.wait_days) and can_pay(row):
            yield partial(collect, row)
        elif now >= row.due(today.calendar) and row.debtor.code != CRCC:
            yield partial(enforce, row)
