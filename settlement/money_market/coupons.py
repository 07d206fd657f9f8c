"""In a simultánea or a loan the holder is paid the coupon, and owes it to the other party. The settings call these."""

from django.db.models import Q

from dcv.money import ZERO
from dcv.phrases import Phrase
from settlement.money_market.events import tell
from settlement.money_market.models import BLOCKING, DebtStatus, Operation, OperationStatus, OwedCoupon
from settlement.payments.models import Payment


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
        for operation in running.exclude(BLOCKING).exclude(passed_on__contains=[payment.pk]).order_by("id")
    )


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
