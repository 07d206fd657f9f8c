"""The returns batch: the depository itself enters each return on its day (DFV-56 art. 4.7.iii.j).

What is due is found afresh in each step, so the batch may be killed or run twice at any point.
"""

from datetime import date

from django.db.models import QuerySet

from dcv import celery, clock, db, hooks
from dcv.phrases import Phrase
from settlement.day import state
from settlement.money_market import legs
from settlement.money_market.events import tell
from settlement.money_market.models import LIVE, Operation, OperationKind, OperationStatus
from settlement.orders.closing import end
from settlement.orders.intake import accept
from settlement.orders.models import OPEN, Leg, Order, OrderStatus
from settlement.runs import progress
from settlement.runs.models import RunKind

CHUNK = 500
LINK = """
    UPDATE settlement_operation SET return_order_id = entered.order_id, return_held = false
    FROM unnest(%s::bigint[], %s::bigint[]) AS entered (id, order_id) WHERE settlement_operation.id = entered.id
"""


def wake() -> None:
    celery.wake("returns")


def due() -> QuerySet[Operation]:
    today = state.current()
    if not today.is_open:
        return Operation.objects.none()
    running = Operation.objects.filter(status=OperationStatus.OPEN, return_order=None, manual=False)
    operations = running.filter(return_date__lte=today.date)
    is_past_cut_off = clock.now() >= clock.at(today.date, state.parameters().intraday_cut_off)
    return operations if is_past_cut_off else operations.filter(return_held=False)


def announce() -> None:
    """At the open, so that the operator sees the batch even if no worker takes it up."""
    if left := due().count():
        progress.report(RunKind.RETURNS, state.business_date(), left=left)
        wake()


def enter_due() -> int:
    entered = 0
    while due().exists():
        with progress.step():
            entered += _enter_some(state.business_date())
    return entered


def _enter_some(today: date) -> int:
    chunk = dict(due().order_by("id").values_list("pk", "buyer_account")[:CHUNK])
    hooks.run("BEFORE_OWN_DELIVERIES", set(chunk.values()))
    # Read again: a measure may just have made some of them manual.
    related = ("seller_account__entity", "buyer_account__entity")
    if not (operations := list(due().filter(pk__in=chunk).select_related(*related).order_by("id"))):
        progress.report(RunKind.RETURNS, today, left=due().count())
        return 0
    overtaken = cancel_open_orders(operations, Phrase("The return was entered before it could settle."))
    orders = [legs.return_leg(operation, today) for operation in operations]
    accept(orders)
    db.run(LINK, [[operation.pk for operation in operations], [order.pk for order in orders]])
    exceptions = [
        (Phrase("A top-up or substitution had not settled, and was cancelled."), o.as_subject) for o in overtaken
    ]
    progress.report(RunKind.RETURNS, today, more=len(orders), left=due().count(), exceptions=exceptions)
    return len(orders)


def cancel_open_orders(operations: list[Operation], why: Phrase) -> list[Order]:
    """All but the payment of a coupon, which is owed whatever becomes of the operation."""
    orders = list(Order.objects.filter(operation__in=operations, status__in=OPEN).exclude(leg=Leg.COUPON))
    end([(order, why) for order in orders], OrderStatus.CANCELLED)
    return orders


def release_intraday() -> None:
    """At the close, however early."""
    Operation.objects.filter(status__in=LIVE, return_held=True, return_date__lte=state.business_date()).update(
        return_held=False
    )


def report_overdue() -> None:
    """An interbank loan's return does not fail: it stays due until it is paid."""
    overdue = Operation.objects.filter(kind=OperationKind.INTERBANK, return_order__status=OrderStatus.ACCEPTED)
    for operation in overdue.order_by("id"):
        text = Phrase(
            "{party} has not repaid the interbank loan {number}, due on {date}. It stays due.",
            party=Phrase("The borrower") if operation.blind else operation.seller,
            number=operation,
            date=operation.return_date,
        )
        tell(operation, text, grave=True)
