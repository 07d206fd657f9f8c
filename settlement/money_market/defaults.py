"""A return that fails at the close is a default (DFV-56 art. 22.7, 23.6 and 24.iv.g).

Each side keeps what it has, and one owes the other the difference within five business days.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Q, Value
from django.db.models.functions import Greatest

from dcv import celery
from dcv.money import ZERO, centavos
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from settlement.day import state
from settlement.ledger import posting
from settlement.ledger.models import Bucket, PostingKind
from settlement.ledger.moves import Move, Slot
from settlement.money_market import rules
from settlement.money_market.events import tell
from settlement.money_market.models import Claim, DebtStatus, Operation, OperationStatus, OwedCoupon
from settlement.money_market.returns import cancel_open_orders
from settlement.orders.closing import end
from settlement.orders.models import OPEN, Order, OrderStatus
from settlement.payments.batch import unit_of
from settlement.payments.models import Payment
from settlement.prices.valuation import Valuer
from settlement.runs import progress
from settlement.runs.models import RunKind, RunStatus
from settlement.securities.models import Security

DAYS_TO_PAY = 5


def wake() -> None:
    celery.wake("claims")


def declare() -> None:
    """After everything due has failed, so that nothing released here settles another order."""
    failed = Operation.objects.filter(
        status=OperationStatus.OPEN, return_order__status=OrderStatus.FAILED, interposed=False
    )
    today = state.business_date()
    close_out(list(failed.order_by("id")), OperationStatus.DEFAULTED, today, Valuer(today))


def close_out_redeemed(payment: Payment) -> None:
    """A closure has pushed an order or a return onto the day that its issue is redeemed.

    Nothing is left to deliver, so the holder is paid and the operation is settled by differences.
    """
    security, today = payment.security, state.business_date()
    why = Phrase("{security} was redeemed before it could settle.", security=security)
    orders = Order.objects.filter(Q(security=security) | Q(counter_security=security), status__in=OPEN)
    end([(order, why) for order in orders], OrderStatus.CANCELLED)
    in_it = Q(security=security, redeemed=False) | Q(collateral=security, backing_redeemed=False)
    running = list(Operation.objects.filter(in_it, status=OperationStatus.OPEN))
    cancel_open_orders(running, why)
    close_out(running, OperationStatus.CLOSED_OUT, today, Valuer(today))


def close_out(operations: Sequence[Operation], status: OperationStatus, today: date, valuer: Valuer) -> None:
    if not operations:
        return
    if drafts := [draft for operation in operations if (draft := release(operation))]:
        posting.post(drafts)
    due_on = _deadline(today)
    for operation in operations:
        operation.status = status
        operation.save(update_fields=["status"])
        text = Phrase("Operation {number} ended without its return. Each party keeps what it has.", number=operation)
        tell(operation, text, grave=True, before={"status": OperationStatus.OPEN.value}, after={"status": status.value})
        Claim.objects.create(id=operation.pk, operation=operation, arose_on=today, due_on=due_on)
    _value(Claim.objects.filter(operation__in=operations).order_by("id"), today, valuer)


def _deadline(day: date) -> date:
    return state.calendar().days_after(day, DAYS_TO_PAY)


def move_due(closed: date, later: date) -> None:
    """A closure takes none of the debtor's five days."""
    running = Claim.objects.filter(arose_on__lt=closed, due_on__gte=closed).exclude(status=DebtStatus.PAID)
    for day in set(running.values_list("arose_on", flat=True)):
        running.filter(arose_on=day).update(due_on=Greatest("due_on", Value(_deadline(day))))


def release(operation: Operation) -> posting.Draft | None:
    if operation.collateral_id and not operation.backing_redeemed:
        account, security, nominal = operation.seller_account, operation.collateral_id, operation.collateral_nominal
    elif operation.security_id and operation.blocks_securities and not operation.redeemed:
        account, security, nominal = operation.buyer_account, operation.security_id, operation.nominal
    else:
        return None
    held = Slot.of(account, security, Bucket.IMMOBILISED if operation.collateral_id else Bucket.REPO)
    return posting.Draft(kind=PostingKind.RELEASE, moves=[Move(held, Slot.of(account, security), nominal)])


def value_claims() -> int:
    """Those that had to wait for a price of the day of their default."""
    waiting, valued = Claim.objects.filter(status=DebtStatus.UNVALUED).order_by("id"), 0
    for day in sorted({claim.arose_on for claim in waiting if _has_prices(claim.operation, Valuer(claim.arose_on))}):
        with progress.step():
            valued += _value(waiting.filter(arose_on=day), day, Valuer(day))
    return valued


def _has_prices(operation: Operation, valuer: Valuer) -> bool:
    try:
        _values(operation, valuer)
    except Refusal:
        return False
    return True


def _values(operation: Operation, valuer: Valuer, *, at_once: bool = False) -> tuple[Decimal, Decimal]:
    """Of the securities and of the backing."""
    return (
        worth(operation.security, operation.nominal, valuer, at_once=at_once),
        worth(operation.collateral, operation.collateral_nominal, valuer, at_once=at_once),
    )


def worth(security: Security | None, nominal: Decimal, valuer: Valuer, *, at_once: bool) -> Decimal:
    """An issue being redeemed is worth what it pays. Who cannot wait for that day's UVR takes the latest."""
    if security is None:
        return ZERO
    if not _is_redeemed(security, valuer.day):
        return valuer.value(security, nominal)
    last = security.payments.get(redemption__gt=0, due_on=security.ends)
    if (unit := unit_of(last) or (valuer.uvr if at_once else None)) is None:
        raise Refusal("no_price", "No UVR is published for {date}.", date=last.due_on)
    return nominal * (last.coupon + last.redemption) / 100 * unit


def _priced(security: Security | None, nominal: Decimal, valuer: Valuer) -> Phrase:
    """Says where a value came from."""
    if security is None or _is_redeemed(security, valuer.day):
        return Phrase("{nominal} of {security}, at what its redemption pays", nominal=nominal, security=str(security))
    price, day = valuer.quoted(security)
    what = {"nominal": nominal, "security": security, "price": price, "date": day}
    if day < valuer.day:
        return Phrase("{nominal} of {security}, at {price}: the price of {date}, as none was published later", **what)
    return Phrase("{nominal} of {security}, at {price}: the price of {date}", **what)


def _is_redeemed(security: Security, day: date) -> bool:
    return security.ended_on is not None and security.ended_on <= day


def _value(claims: Iterable[Claim], day: date, valuer: Valuer) -> int:
    valued, exceptions = 0, []
    for claim in claims:
        try:
            _work_out(claim, valuer)
            valued += 1
        except Refusal as missing:
            exceptions.append((missing.phrase, claim.as_subject))
    left = Claim.objects.filter(status=DebtStatus.UNVALUED, arose_on=day).count()
    status = RunStatus.HELD if left else RunStatus.FINISHED
    progress.report(RunKind.DEFAULTS, day, more=valued, left=left, status=status, exceptions=exceptions)
    return valued


def owed_coupons(operation: Operation) -> list[OwedCoupon]:
    return [coupon for coupon in operation.coupons.filter(status=DebtStatus.OWED) if not coupon.is_being_paid]


def _workings(
    operation: Operation, coupons: Sequence[OwedCoupon], valuer: Valuer, *, at_once: bool = False
) -> tuple[Decimal, list[tuple[Phrase, Decimal]]]:
    securities, collateral = _values(operation, valuer, at_once=at_once)
    to_buyer, to_seller = (
        sum((c.amount or ZERO for c in coupons if c.seller_owes == side), ZERO) for side in (True, False)
    )
    to_seller += operation.set_off - (centavos(securities) if operation.redeemed else ZERO)
    to_seller += centavos(collateral) if operation.backing_redeemed else ZERO
    backing = operation.final_amount + collateral - operation.fee
    difference = rules.difference(
        backing=backing, securities=securities, owed_to_seller=to_seller, owed_to_buyer=to_buyer
    )
    return difference, [
        (Phrase("Final amount"), operation.final_amount),
        (_priced(operation.collateral, operation.collateral_nominal, valuer), collateral),
        (Phrase("Fee"), -operation.fee),
        (_priced(operation.security, operation.nominal, valuer), -securities),
        (Phrase("Coupons owed to the seller"), -to_seller),
        (Phrase("Coupons owed to the buyer"), to_buyer),
    ]


def difference_of(operation: Operation, coupons: Sequence[OwedCoupon], valuer: Valuer) -> Decimal:
    """What the seller would owe after a default now. The buyer owes it if it is negative."""
    return _workings(operation, coupons, valuer, at_once=True)[0]


def _work_out(claim: Claim, valuer: Valuer) -> None:
    operation = claim.operation
    coupons = owed_coupons(operation)
    difference, lines = _workings(operation, coupons, valuer)
    claim.workings = [{"label": label.to_json(), "amount": str(centavos(amount))} for label, amount in lines if amount]
    claim.amount, claim.seller_owes = abs(difference), difference > 0 if difference else None
    claim.status = DebtStatus.OWED if difference else DebtStatus.PAID
    claim.save()
    operation.coupons.filter(pk__in=[coupon.pk for coupon in coupons]).update(status=DebtStatus.NETTED)
    if difference:
        side = Phrase("the seller") if claim.seller_owes else Phrase("the buyer")
        text = Phrase(
            "In operation {number}, {side} owes the difference by {date}.",
            number=operation,
            side=side,
            date=claim.due_on,
        )
        tell(operation, text)


def report_overdue() -> None:
    late = Claim.objects.filter(status=DebtStatus.OWED, due_on__lte=state.business_date(), reported_late=False)
    for claim in late.order_by("id"):
        tell(
            claim.operation,
            Phrase("The difference of operation {number} was not paid in time.", number=claim),
            grave=True,
        )
    late.update(reported_late=True)
