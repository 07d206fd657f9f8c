"""What a depositor has posted, and what it counts for."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal

from collateral.margin.models import Cover, Quote
from dcv.money import ZERO
from settlement.ledger.models import Balance, Bucket
from settlement.ledger.moves import Slot

Holdings = dict[Slot, Decimal]


def cash_slot(entity_id: int) -> Slot:
    return Slot(entity_id, bucket=Bucket.MARGIN.value)


def holdings(entities: Collection[int] | None = None) -> dict[int, Holdings]:
    """By depositor: of these, or of all."""
    posted = Balance.objects.filter(bucket=Bucket.MARGIN, amount__gt=0).order_by("security__matures", "id")
    found: dict[int, Holdings] = defaultdict(dict)
    for balance in posted if entities is None else posted.filter(entity__in=entities):
        found[balance.entity_id][Slot.of_balance(balance)] = balance.amount
    return found


def counts(held: Iterable[tuple[Slot, Decimal]], quotes: Mapping[int, Quote], *, barred_too: bool = False) -> Decimal:
    """Cash in full, and securities less their haircut."""
    total = ZERO
    for slot, amount in held:
        if slot.security_id is None:
            total += amount
        elif slot.security_id in quotes:
            total += quotes[slot.security_id].counts(amount, barred_too=barred_too)
    return total


def of(entity_id: int) -> Cover:
    """Not saved, for one that has never had any."""
    return Cover.objects.filter(entity_id=entity_id).first() or Cover(entity_id=entity_id)


def recount(entity_id: int, quotes: Mapping[int, Quote]) -> Cover:
    cover = of(entity_id)
    cover.posted = counts(holdings([entity_id])[entity_id].items(), quotes)
    cover.save()
    return cover
