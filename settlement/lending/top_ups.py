"""In a loan between depositors the backing never stays worth less than what was lent (DFV-56 art. 24.i.b)."""

from decimal import Decimal

from django.db.models import Exists, OuterRef

from dcv import celery
from dcv.money import centavos
from dcv.phrases import Phrase
from settlement.day import state
from settlement.money_market import legs
from settlement.money_market.events import tell
from settlement.money_market.models import Operation, OperationKind, OperationStatus
from settlement.orders.intake import accept
from settlement.orders.models import OPEN, Order
from settlement.prices.valuation import Valuer
from settlement.runs import progress
from settlement.runs.models import RunKind


def wake() -> None:
    celery.wake("top_ups")


def lacking(loan: Operation, valuer: Valuer) -> Decimal | None:
    """Once the backing falls below the loan, the cash or nominal that would restore the whole margin."""
    if loan.security is None or loan.offer is None:
        return None
    lent = valuer.value(loan.security, loan.nominal)
    held = valuer.value(loan.collateral, loan.collateral_nominal) if loan.collateral else loan.amount
    if centavos(held) >= centavos(lent):
        return None
    gap = lent * (1 + loan.offer.margin / 100) - held
    return valuer.nominal_for(loan.collateral, gap) if loan.collateral else centavos(gap)


def _due() -> list[tuple[Operation, Decimal]]:
    today = state.current()
    if not today.is_open:
        return []
    busy = Order.objects.filter(operation=OuterRef("pk"), status__in=OPEN).exclude(leg="coupon")
    loans = Operation.objects.filter(
        ~Exists(busy), kind=OperationKind.POOL_LOAN, status=OperationStatus.OPEN, return_date__gt=today.date
    )
    valuer = Valuer(today.date)
    related = loans.select_related("security", "collateral", "offer").order_by("id")
    return [(loan, more) for loan in related if (more := lacking(loan, valuer))]


def call_due() -> int:
    """A top-up that fails at the close is reported as any failure is, and is called again the next day."""
    if not _due():
        return 0
    with progress.step():
        due, today = _due(), state.business_date()
        accept([legs.top_up(loan, today, more) for loan, more in due])
        for loan, _ in due:
            tell(loan, Phrase("Prices have moved: the borrower must top up the backing of loan {number}.", number=loan))
        progress.report(RunKind.TOP_UPS, today, more=len(due))
    return len(due)
