"""Keeping operations in step with their orders. The settings call these."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import F, Q

from dcv.actions.results import Edit
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.models import Account
from depositors.entities.models import Agency
from settlement.ledger.models import Posting, PostingKind
from settlement.money_market.events import tell
from settlement.money_market.models import LIVE, Claim, DebtStatus, Operation, OperationStatus, OwedCoupon
from settlement.orders.models import Leg, Order, OrderStatus
from settlement.securities.models import Security


def settled(orders: Sequence[Any]) -> None:
    """`orders` are the engine's rows."""
    by_leg: dict[str, list[Any]] = defaultdict(list)
    for order in orders:
        by_leg[order.leg].append(order)
    for leg, status in ((Leg.FIRST, OperationStatus.OPEN), (Leg.RETURN, OperationStatus.RETURNED)):
        if by_leg[leg]:
            Operation.objects.filter(pk__in=[order.operation_id for order in by_leg[leg]]).update(status=status)
    for debts, leg in ((Claim.objects, Leg.DIFFERENCE), (OwedCoupon.objects, Leg.COUPON)):
        if by_leg[leg]:
            debts.filter(order__in=[order.id for order in by_leg[leg]]).update(status=DebtStatus.PAID)
    for order in by_leg[Leg.TOP_UP]:
        Operation.objects.filter(pk=order.operation_id).update(
            topped_up=F("topped_up") + order.amount + order.nominal,
            amount=F("amount") + order.amount,
            final_amount=F("final_amount") + order.amount,
            collateral_nominal=F("collateral_nominal") + order.nominal,
        )
    for order in by_leg[Leg.SUBSTITUTION]:
        operation = Operation.objects.get(pk=order.operation_id)
        done = Edit(operation, security=Security.objects.get(pk=order.security_id), nominal=order.nominal).save()
        text = Phrase("The securities of operation {number} were substituted.", number=operation)
        tell(operation, text, notice=False, before=done.before, after=done.after)


def ended(orders: Sequence[Order]) -> None:
    """If the first leg fails or is annulled, there is nothing to return. A clearing house tries a failed one again."""
    firsts = [order for order in orders if order.leg == Leg.FIRST]
    annulled = [order.operation_id for order in firsts if order.status != OrderStatus.FAILED]
    if firsts:
        ending = Operation.objects.filter(pk__in=[order.operation_id for order in firsts])
        ending.filter(Q(pk__in=annulled) | Q(interposed=False)).update(status=OperationStatus.CANCELLED)


def amended(order: Order) -> None:
    if (operation := order.operation) and order.leg == Leg.RETURN:
        sellers, buyers = (order.payee_id, order.payer_id) if order.deliverer_pays else (order.payer_id, order.payee_id)
        Operation.objects.filter(pk=operation.pk).update(seller_cash_id=sellers, buyer_cash_id=buyers)
    elif operation:
        # A loan against securities has no cash in its first leg, so an agent named for its fee stays with its party.
        if order.payee_id or order.deliverer_id != operation.seller_id:
            operation.seller_cash_id = order.payee_id or order.deliverer.cash_holder_id
        if order.payer_id or order.receiver_id != operation.buyer_id:
            operation.buyer_cash_id = order.payer_id or order.receiver.cash_holder_id
        operation.seller, operation.seller_account = order.deliverer, order.from_account
        operation.buyer, operation.buyer_account = order.receiver, order.to_account
        operation.save()


def move_due(closed: date, later: date) -> None:
    live = Operation.objects.filter(status__in=LIVE)
    live.filter(return_date=closed).update(return_date=later)
    live.filter(date=closed).update(date=later)


def move_back(reopened: date) -> None:
    """A return falls on the first business day from its agreed end."""
    moved = Operation.objects.filter(status__in=LIVE, return_order=None, return_date__gt=reopened)
    moved.filter(date__lte=reopened, final_date__lte=reopened).update(return_date=reopened)


def is_no_leg(posting: Posting) -> None:
    """Reversing one would leave the operation saying one thing and the books another."""
    if (posting.order and posting.order.operation_id) or posting.kind == PostingKind.RELEASE:
        raise Refusal("invalid", "This belongs to an operation. Its parties can end that early.", at="posting")


def account_has_no_operations(account: Account) -> None:
    _refuse_any(Q(seller_account=account) | Q(buyer_account=account))


def agency_has_no_operations(agency: Agency) -> None:
    _refuse_any(
        Q(seller=agency.depositor, seller_cash=agency.agent) | Q(buyer=agency.depositor, buyer_cash=agency.agent)
    )


def _refuse_any(which: Q) -> None:
    owing = (DebtStatus.UNVALUED, DebtStatus.OWED)
    unfinished = Q(status__in=LIVE) | Q(claim__status__in=owing) | Q(coupons__status__in=owing)
    if operation := Operation.objects.filter(which, unfinished).order_by("id").first():
        raise Refusal("in_use", "Operation {number} is still running, or has left a debt.", number=operation)
