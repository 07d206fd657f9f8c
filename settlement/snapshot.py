"""This app's part of a simulation's state."""

from collections.abc import Mapping

from dcv import money
from dcv.subjects import Subject
from settlement.day import state
from settlement.ledger.models import Balance, Bucket
from settlement.lending.models import LoanDemand
from settlement.money_market.models import Claim
from settlement.orders.models import Leg, Order
from settlement.prices.models import Price


def read(names: Mapping[str, Subject]) -> dict[str, str]:
    """`names` holds what each step with an id has created."""
    found = {"date": state.business_date().isoformat()}
    balances = Balance.objects.exclude(amount=0).order_by("id")
    for entity, account, security, bucket, amount in balances.values_list(
        "entity__code", "account__code", "security__code", "bucket", "amount"
    ):
        if bucket == Bucket.ISSUED:
            found[f"outstanding.{security}"] = money.plain(-amount)
        elif security:
            found[f"holding.{account}.{security}.{bucket}"] = money.plain(amount)
        elif bucket == Bucket.AVAILABLE:
            found[f"cash.{entity}"] = money.plain(amount)
        elif bucket in (Bucket.TAX, Bucket.JUDICIAL):
            found[f"cash.{bucket.upper()}"] = money.plain(amount)
    for price in Price.objects.order_by("security", "-date", "-id").distinct("security").select_related("security"):
        found |= {
            f"price.{price.security}.{kind}": money.plain(getattr(price, f"{kind}_price"))
            for kind in ("dirty", "clean")
        }
    for name, subject in names.items():
        found |= of_step(name, subject)
    return found


def of_step(name: str, subject: Subject) -> dict[str, str]:
    if subject.resource == Order.resource:
        order = Order.objects.get(pk=subject.key)
        operation = order.operation if order.leg == Leg.FIRST else None
        while replacement := Order.objects.filter(replaces=order).first():
            order = replacement
        status = order.status
    elif subject.resource == LoanDemand.resource:
        demand = LoanDemand.objects.get(pk=subject.key)
        status, operation = demand.status, demand.operation
    else:
        return {}
    found = {f"status.{name}": status}
    if operation:
        found[f"status.{name}.return"] = operation.return_status
        claim = Claim.objects.filter(operation=operation).first()
        if claim and claim.amount is not None:
            found |= {f"claim.{name}.amount": money.plain(claim.amount), f"claim.{name}.due": claim.due_on.isoformat()}
            found |= {f"claim.{name}.status": claim.status} | (
                {f"claim.{name}.debtor": claim.debtor.code} if claim.debtor else {}
            )
    return found
