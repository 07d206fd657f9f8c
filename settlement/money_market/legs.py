"""The orders of an operation. None of these is saved here."""

from datetime import date
from decimal import Decimal
from typing import Any

from dcv import clock, db
from dcv.calendar import Calendar
from dcv.money import ZERO
from depositors.accounts.models import Account
from depositors.entities.lookup import operator_id
from settlement.ledger.models import Bucket
from settlement.money_market.models import CENTRAL_REPOS, LOANS, Operation, OperationKind
from settlement.orders.models import Leg, Order, OrderKind
from settlement.securities.models import Security

AVAILABLE, IMMOBILISED = Bucket.AVAILABLE.value, Bucket.IMMOBILISED.value


def order_kind(kind: str) -> OrderKind:
    if kind in (*CENTRAL_REPOS, OperationKind.DEPOSIT):
        return OrderKind.CENTRAL_BANK
    return OrderKind.LOAN if kind in LOANS else OrderKind(kind)


def new_operation(
    kind: str, seller: Account, buyer: Account, *, start: date, end: date, calendar: Calendar, **terms: Any
) -> Operation:
    """A return agreed for a day without service is entered on the next, at the same amount (art. 22.3 and 23.3)."""
    cash = {"seller_cash_id": seller.entity.cash_holder_id, "buyer_cash_id": buyer.entity.cash_holder_id}
    return db.build(
        Operation,
        kind=str(kind),
        seller=seller.entity,
        buyer=buyer.entity,
        seller_account=seller,
        buyer_account=buyer,
        date=start,
        final_date=end,
        return_date=calendar.on_or_after(end),
        return_held=end == start,
        **cash | terms,
    )


def _buckets(operation: Operation) -> tuple[str, str]:
    """Where the securities are with the seller, and with the buyer."""
    with_seller = Bucket.ISSUED.value if operation.kind == OperationKind.ISSUER_LOAN else AVAILABLE
    return with_seller, Bucket.REPO.value if operation.blocks_securities else AVAILABLE


def _order(operation: Operation, leg: Leg, day: date, *, from_seller: bool, **terms: Any) -> Order:
    """`from_seller` says which party delivers. Cash goes the other way, unless the terms have `deliverer_pays`."""
    sides = [(operation.seller_account, operation.seller_cash_id), (operation.buyer_account, operation.buyer_cash_id)]
    (giver, giver_cash), (taker, taker_cash) = sides if from_seller else reversed(sides)
    if terms.get("amount"):
        terms["payer_id"], terms["payee_id"] = (
            (giver_cash, taker_cash) if terms.get("deliverer_pays") else (taker_cash, giver_cash)
        )
    sent = {"sender_id": operation.sender_id, "reference": operation.reference, "interposed": operation.interposed}
    if leg not in (Leg.FIRST, Leg.RETURN):
        # Whoever sent the operation sent only its two legs. The depository enters the rest.
        sent = {"sender_id": operator_id(), "reference": f"OP-{operation.pk}"}
    return db.build(
        Order,
        operation=operation,
        leg=leg.value,
        blind=operation.blind,
        request_id=operation.request_id,
        deliverer=giver.entity,
        receiver=taker.entity,
        from_account=giver,
        to_account=taker,
        date=day,
        entered_at=clock.now(),
        **{"kind": order_kind(operation.kind).value, **sent} | terms,
    )


def first_leg(operation: Operation) -> Order:
    with_seller, with_buyer = _buckets(operation)
    return _order(
        operation,
        Leg.FIRST,
        operation.date,
        from_seller=True,
        security=operation.security,
        nominal=operation.nominal,
        from_bucket=with_seller,
        to_bucket=with_buyer,
        amount=operation.amount,
        counter_security=operation.collateral,
        counter_nominal=operation.collateral_nominal,
        counter_to_bucket=IMMOBILISED,
    )


def return_leg(operation: Operation, day: date) -> Order:
    """Art. 22 and 23, their paragraphs, and 24.v. What an issuer lent is cancelled as it comes back."""
    with_seller, with_buyer = _buckets(operation)
    return _order(
        operation,
        Leg.RETURN,
        day,
        from_seller=False,
        security_id=None if operation.redeemed else operation.security_id,
        nominal=ZERO if operation.redeemed else operation.nominal,
        from_bucket=with_buyer,
        to_bucket=with_seller,
        amount=abs(operation.return_amount),
        deliverer_pays=operation.return_amount < 0,
        counter_security_id=None if operation.backing_redeemed else operation.collateral_id,
        counter_nominal=ZERO if operation.backing_redeemed else operation.collateral_nominal,
        counter_from_bucket=IMMOBILISED,
    )


def top_up(operation: Operation, day: date, more: Decimal) -> Order:
    """More cash, or more nominal of the backing (art. 24.i.b)."""
    if operation.collateral is None:
        return _order(operation, Leg.TOP_UP, day, from_seller=True, amount=more)
    backing = {"security": operation.collateral, "nominal": more, "to_bucket": IMMOBILISED}
    return _order(operation, Leg.TOP_UP, day, from_seller=False, **backing)


def substitution(operation: Operation, day: date, security: Security, nominal: Decimal) -> Order:
    """The new securities go in as the old come out (art. 22, paragraph 2)."""
    return _order(
        operation,
        Leg.SUBSTITUTION,
        day,
        from_seller=True,
        security=security,
        nominal=nominal,
        to_bucket=Bucket.REPO.value,
        counter_security=operation.security,
        counter_nominal=operation.nominal,
        counter_from_bucket=Bucket.REPO.value,
    )


def payment(operation: Operation, leg: Leg, day: date, *, seller_owes: bool, **what: Any) -> Order:
    """A debt's payment: an `amount`, or a `security` and its `nominal`."""
    from_seller = seller_owes == ("security" in what)
    return _order(operation, leg, day, from_seller=from_seller, kind=OrderKind.OBLIGATION.value, **what)
