"""In a loan between depositors the backing never stays worth less than what was lent (DFV-56 art. 24.i.b)."""

from decimal import Decimal

from dcv import celery, hooks
from dcv.money import centavos
from dcv.phrases import Phrase
from settlement.day import state
from settlement.money_market import legs
from settlement.money_market.events import tell
from settlement.money_market.models import Operation, OperationKind, OperationStatus
from settlement.orders.closing import end
from settlement.orders.intake import accept
from settlement.orders.models import OPEN, Leg, Order, OrderStatus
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


def _due() -> list[tuple[Operation, Decimal | None, Order | None]]:
    """Each loan whose waiting top-up, if it has one, is not what it now lacks."""
    today = state.current()
    loans = Operation.objects.filter(
        kind=OperationKind.POOL_LOAN, status=OperationStatus.OPEN, return_date__gt=today.date, manual=False
    )
    if not today.is_open or not loans.exists():
        return []
    waiting = {order.operation_id: order for order in Order.objects.filter(leg=Leg.TOP_UP, status__in=OPEN)}
    valuer, due = Valuer(today.date), []
    for loan in loans.select_related("security", "collateral", "offer").order_by("id"):
        more, order = lacking(loan, valuer), waiting.get(loan.pk)
        if more != (order and (order.amount or order.nominal)):
            due.append((loan, more, order))
    return due


def call_due() -> int:
    """A top-up that fails at the close is reported as any failure is, and is called again the next day."""
    if not _due():
        return 0
    with progress.step():
        due, today = _due(), state.business_date()
        why = Phrase("A later price changed what the loan lacks.")
        end([(order, why) for _, _, order in due if order], OrderStatus.CANCELLED)
        if calls := [(loan, more) for loan, more, _ in due if more]:
            hooks.run("BEFORE_OWN_DELIVERIES", {loan.buyer_account_id for loan, _ in calls if loan.collateral_id})
            accept([legs.top_up(loan, today, more) for loan, more in calls])
            progress.report(RunKind.TOP_UPS, today, more=len(calls))
        for loan, more in calls:
            text = Phrase(
                "Prices have moved. An order was entered for the borrower to add {more} {unit} to loan {number}.",
                more=more,
                unit=loan.collateral or "COP",
                number=loan,
            )
            tell(loan, text)
    return len(due)
