"""An issue's payment dates. One that is not a business day pays on the next (DFV-56 art. 20)."""

from datetime import date
from decimal import Decimal

from dcv.refusals import Refusal
from depositors.accounts.models import Account
from settlement.day import state
from settlement.payments.models import Payment, PaymentKind, PaymentStatus
from settlement.securities.models import Security


def draw_up(security: Security) -> None:
    """What would have been paid before the depository next opens counts as paid."""
    today = state.current()
    Payment.objects.bulk_create(
        Payment(
            security=security,
            kind=PaymentKind.MATURITY if due == security.matures else PaymentKind.COUPON,
            due_on=due,
            pays_on=today.calendar.on_or_after(due),
            coupon=security.coupon,
            redemption=100 if due == security.matures else 0,
        )
        for due in security.bond.dates_after(max(today.date, security.issued))
        if today.calendar.on_or_after(due) >= today.next.date
    )


def redeem_early(security: Security, day: date, price: Decimal) -> Payment:
    """The whole issue, at a clean price and the interest accrued to that day."""
    security.payments.filter(due_on__gt=day).update(status=PaymentStatus.CANCELLED)
    accrued = round(security.bond.accrued(day), 14)
    return security.payments.create(kind=PaymentKind.EARLY, due_on=day, pays_on=day, coupon=accrued, redemption=price)


def move_due(closed: date, later: date) -> None:
    Payment.objects.filter(status=PaymentStatus.SCHEDULED, pays_on=closed).update(pays_on=later)


def move_back(reopened: date) -> None:
    moved = Payment.objects.filter(status=PaymentStatus.SCHEDULED, due_on__lte=reopened, pays_on__gt=reopened)
    moved.update(pays_on=reopened)


def account_is_owed_nothing(account: Account) -> None:
    if owed := account.entitlements.filter(payment__status=PaymentStatus.DUE).first():
        raise Refusal(
            "in_use",
            "{account} is still owed a payment of {security}.",
            account=account,
            security=owed.payment.security,
        )
