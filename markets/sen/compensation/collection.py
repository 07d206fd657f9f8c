"""SEN debits each sum on the next business day. Without the funds, the parties are told of each other (num. 21)."""

from contextlib import suppress
from datetime import datetime

from django.db.models import QuerySet

from dcv import celery, clock, hooks
from dcv.actions.results import Edit
from dcv.money import ZERO
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from markets.sen.boards.models import SenPolicy
from markets.sen.compensation import charging
from markets.sen.compensation.models import Compensation, CompensationStatus
from markets.sen.sight import tell
from settlement.day import state
from settlement.ledger import effects
from settlement.ledger.models import PostingKind
from settlement.ledger.moves import Move, Slot
from settlement.orders.intake import Desk
from settlement.runs import progress


def wake() -> None:
    celery.wake("compensations")


def move_of(row: Compensation) -> Move:
    return Move(Slot(row.debtor.cash_holder_id), Slot(row.creditor.cash_holder_id), row.amount or ZERO)


def require_payable(row: Compensation) -> None:
    hooks.run("BEFORE_PAYING", row.debtor.cash_holder_id, Desk([]))
    if (move := move_of(row)).source != move.target:
        effects.require_cover([move])


def pay(row: Compensation, *, request_id: int | None = None) -> None:
    row.book(PostingKind.MARKET, [move_of(row)], request_id=request_id)
    done = Edit(row, status=CompensationStatus.PAID).save()
    tell(row, Phrase("Compensation {number} is paid.", number=row), before=done.before, after=done.after)


def _owed() -> QuerySet[Compensation]:
    today = state.current()
    owed = Compensation.objects.filter(status=CompensationStatus.OWED, arose_on__lt=today.date).order_by("id")
    return owed if today.is_open else owed.none()


def _debit_at() -> datetime:
    return clock.at(state.business_date(), SenPolicy.objects.get().debit_at)


def next_deadline() -> datetime | None:
    return moment if _owed().exists() and (moment := _debit_at()) > clock.now() else None


def _valued() -> list[Compensation]:
    """Those that waited for an index, and can now be worked out. Not saved."""
    found = []
    for row in Compensation.objects.filter(amount=None).exclude(status=CompensationStatus.WAIVED).order_by("id"):
        with suppress(Refusal):
            charging.value(row)
            found.append(row)
    return found


def do_due() -> int:
    if not _valued() and not (_owed().exists() and clock.now() >= _debit_at()):
        return 0
    with progress.step():
        for row in _valued():
            row.save()
        if clock.now() >= _debit_at():
            debit_before_close()
    return 1


def debit_before_close() -> None:
    """However early the close comes."""
    for row in _owed().select_related("debtor", "creditor"):
        try:
            require_payable(row)
        except Refusal:
            _leave_to_the_parties(row)
        else:
            pay(row)


def _leave_to_the_parties(row: Compensation) -> None:
    Edit(row, undebited_on=state.business_date()).save()
    done = Edit(row, status=CompensationStatus.DIRECT).save()
    if row.deal.order.blind:
        charging.disclose(row.deal)
    text = Phrase(
        "Compensation {number} could not be debited. {debtor} pays it to {creditor} today, and {creditor} says if it "
        "has.",
        number=row,
        debtor=row.debtor,
        creditor=row.creditor,
    )
    tell(row, text, before=done.before, after=done.after)
