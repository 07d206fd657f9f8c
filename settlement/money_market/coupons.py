"""In a simultánea or a loan the holder is paid the coupon, and owes it to the other party. The settings call these."""

from decimal import Decimal

from django.db.models import Q

from dcv.money import ZERO
from dcv.phrases import Phrase
from settlement.ledger.moves import Slot
from settlement.money_market.events import tell
from settlement.money_market.models import BLOCKING, REPOS, DebtStatus, Operation, OperationStatus, OwedCoupon
from settlement.payments.models import Payment


def _set_off(payment: Payment) -> Q:
    return Q(passed_on__has_key=key_of(payment))


def key_of(payment: Payment) -> str:
    """In `Operation.passed_on`. Django would take a key of digits alone for an array's index."""
    return f"payment {payment.pk}"


def to_buyer(operation: Operation, payment: Payment, unit: Decimal) -> Decimal:
    """What the buyer is paid in the seller's place. Negative for a loan's backing, which the seller holds.

    In a repo the income stays the seller's, and bears the seller's withholding (art. 22.5).
    """
    if payment.security_id == operation.collateral_id:
        return -payment.due_for(operation.collateral_nominal, unit=unit).net
    fixed = payment.entitlements.filter(account=operation.seller_account_id)
    rate = (fixed.first() or operation.seller_account).withholding if operation.blocks_securities else ZERO
    return payment.due_for(operation.nominal, unit=unit, withholding=rate).net


def record(payment: Payment) -> None:
    """As entitlements are fixed. A loan's backing is held by the lender, so there it is the seller who owes."""
    issue = payment.security_id
    running = Operation.objects.filter(Q(security=issue) | Q(collateral=issue), status=OperationStatus.OPEN)
    OwedCoupon.objects.bulk_create(
        OwedCoupon(
            operation=operation,
            payment=payment,
            seller_owes=operation.collateral_id == issue,
            nominal=operation.collateral_nominal if operation.collateral_id == issue else operation.nominal,
        )
        for operation in running.exclude(BLOCKING).exclude(_set_off(payment)).order_by("id")
    )


def divert(payment: Payment) -> list[tuple[Slot, Decimal]]:
    """What a repo's matured securities pay goes to its buyer, since its return was set off against that."""
    paid = []
    for operation in Operation.objects.filter(_set_off(payment), kind__in=REPOS, unblocked=False).order_by("id"):
        entitlement = payment.entitlements.get(account=operation.seller_account_id)
        left = (entitlement.net or ZERO) - entitlement.diverted
        amount = min(left, to_buyer(operation, payment, payment.unit or ZERO))
        entitlement.diverted += amount
        entitlement.save(update_fields=["diverted"])
        paid.append((Slot(operation.buyer_cash_id), amount))
    return paid


def correct_set_offs(payment: Payment) -> None:
    """If its UVR was corrected after a return was set off against it, whoever gained owes the difference."""
    for operation in Operation.objects.filter(_set_off(payment)).order_by("id"):
        expected = to_buyer(operation, payment, Decimal(operation.passed_on[key_of(payment)]))
        if more := to_buyer(operation, payment, payment.unit or ZERO) - expected:
            nominal = (
                operation.nominal if payment.security_id == operation.security_id else operation.collateral_nominal
            )
            owed = {"nominal": nominal, "amount": abs(more), "seller_owes": more < 0, "status": DebtStatus.OWED}
            operation.coupons.create(payment=payment, **owed)
            text = Phrase(
                "{security} paid at another UVR than was set off in operation {number}. The difference is owed.",
                security=payment.security,
                number=operation,
            )
            tell(operation, text)


def value(payment: Payment) -> None:
    """It is owed once the issuer has paid it, and before any withholding."""
    for owed in payment.owed.select_related("operation"):
        owed.amount, owed.status = payment.due_for(owed.nominal, unit=payment.unit or ZERO).interest, DebtStatus.OWED
        owed.save()
        text = Phrase(
            "A coupon of {security} was paid during operation {number}. Its holder owes it to the other party.",
            security=payment.security,
            number=owed.operation,
        )
        tell(owed.operation, text)
