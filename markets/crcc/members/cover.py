"""A member's collateral, what is required of it, and its headroom (art. 3.2.1.2, check 8)."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import F, Sum

from dcv.money import ZERO, centavos
from dcv.refusals import Refusal
from markets.crcc.clearing.models import Clearing
from markets.crcc.delays.models import Charge
from markets.crcc.members.models import Fluctuation
from settlement.day import state
from settlement.ledger.models import Balance, Bucket, Entry
from settlement.ledger.moves import Slot
from settlement.money_market.models import LIVE
from settlement.prices.valuation import Valuer
from settlement.securities.models import Security


class Prices:
    """The closing prices of the business day before, with each issue's fluctuation."""

    def __init__(self) -> None:
        today = state.current()
        self.valuer = Valuer(today.calendar.before(today.booking_date))

    @cached_property
    def fluctuations(self) -> dict[int, Decimal | None]:
        return dict(Fluctuation.objects.values_list("security", "percent"))

    def fluctuation(self, security: Security, *, at: str = "security") -> Decimal:
        if (percent := self.fluctuations.get(security.pk)) is None:
            raise Refusal("not_eligible", "The clearing house has set no fluctuation for {code}.", at=at, code=security)
        return percent

    def counts(self, security: Security | None, amount: Decimal) -> Decimal:
        """Cash in full, and securities less their fluctuation (ours). Nothing, where a figure is missing."""
        return (
            self.fetches(security, amount)
            if security is None or self.fluctuations.get(security.pk) is not None
            else ZERO
        )

    def fetches(self, security: Security | None, amount: Decimal) -> Decimal:
        """When it is executed, which an issue that is no longer cleared still can be."""
        if security is None:
            return amount
        try:
            fluctuation = self.fluctuations.get(security.pk) or ZERO
            return centavos(self.valuer.value(security, amount) * (1 - fluctuation / 100))
        except Refusal:
            return ZERO


class Holding(NamedTuple):
    slot: Slot
    security: Security | None
    amount: Decimal
    counts: Decimal


@dataclass
class Cover:
    holdings: list[Holding] = field(default_factory=list)
    # GE: what its open positions needed when they were accepted.
    for_positions: Decimal = ZERO
    owed: Decimal = ZERO
    # What counts against its limit.
    exposure: Decimal = ZERO

    @property
    def posted(self) -> Decimal:
        """GPTIT."""
        return sum((holding.counts for holding in self.holdings), ZERO)

    @property
    def required(self) -> Decimal:
        return self.for_positions + self.owed

    @property
    def headroom(self) -> Decimal:
        return self.posted - self.required


def of(entities: Collection[int], prices: Prices, *, posted_by: datetime | None = None) -> dict[int, Cover]:
    """What came in after `posted_by` does not count."""
    covers: dict[int, Cover] = defaultdict(Cover)
    held = Balance.objects.filter(entity__in=entities, bucket=Bucket.GUARANTEE, amount__gt=0)
    since = Entry.objects.filter(balance__in=held, posting__at__gt=posted_by) if posted_by else Entry.objects.none()
    later = dict(since.values_list("balance").annotate(Sum("amount")))
    for row in held.select_related("security").order_by(F("security__matures").asc(nulls_first=True), "id"):
        amount = row.amount - max(ZERO, later.get(row.pk, ZERO))
        covers[row.entity_id].holdings.append(
            Holding(Slot.of_balance(row), row.security, amount, prices.counts(row.security, amount))
        )
    for side in ("seller", "buyer"):
        live = Clearing.objects.filter(**{f"operation__{side}__in": entities}, operation__status__in=LIVE)
        for entity, required, value in live.values_list(f"operation__{side}").annotate(
            Sum(f"{side}_collateral"), Sum("value")
        ):
            covers[entity].for_positions += required
            covers[entity].exposure += value
    unpaid = Charge.objects.filter(debtor__in=entities, collected__lt=F("amount"))
    for entity, owed in unpaid.values_list("debtor").annotate(owed=Sum(F("amount") - F("collected"))):
        covers[entity].owed = owed
    return covers
