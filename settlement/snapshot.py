"""This app's part of a simulation's state."""

from collections.abc import Mapping

from dcv import money
from dcv.subjects import Subject
from settlement.day import state
from settlement.ledger.models import Balance, Bucket
from settlement.orders.models import Order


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
    numbers = {name: int(subject.key) for name, subject in names.items() if subject.resource == Order.resource}
    statuses = dict(Order.objects.filter(pk__in=numbers.values()).values_list("id", "status"))
    return found | {f"status.{name}": statuses[number] for name, number in numbers.items()}
