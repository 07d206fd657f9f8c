"""What loans and simultáneas share: their position, its controls, and their first order."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from dcv import clock
from dcv.access import CRCC
from dcv.money import ZERO, centavos
from dcv.refusals import Refusal
from markets import systems
from markets.crcc.clearing import rules
from markets.crcc.clearing.models import Clearing, Product
from markets.crcc.members import cover
from markets.crcc.members.models import Member
from settlement.orders.intake import accept
from settlement.orders.models import Order
from settlement.securities.models import Security


@dataclass(frozen=True)
class Position:
    product: Product
    prices: cover.Prices
    price: Decimal
    value: Decimal
    fluctuation: Decimal

    @classmethod
    def of(cls, product: Product, security: Security, nominal: Decimal) -> "Position":
        prices = cover.Prices()
        fluctuation, (price, _) = prices.fluctuation(security), prices.valuer.quoted(security, at="security")
        return cls(product, prices, price, prices.valuer.value(security, nominal, at="security"), fluctuation)

    @property
    def collateral(self) -> Decimal:
        rule = rules.for_loan if self.product == Product.TREASURY_LOAN else rules.for_simultaneous
        return rule(self.value, self.fluctuation)

    def cover_of(self, member: Member, *, posted_by: datetime | None = None) -> cover.Cover:
        return cover.of([member.entity_id], self.prices, posted_by=posted_by)[member.entity_id]

    def require_limit(self, member: Member, held: cover.Cover, *, at: str) -> None:
        if member.limit is not None and held.exposure + centavos(self.value) > member.limit:
            raise Refusal(
                "limit_exceeded", "It would take {code} past its limit at the clearing house.", at=at, code=member
            )

    def store(self, order: Order, *, system_id: int | None = None) -> Clearing:
        accept([order])
        return Clearing.objects.create(
            id=order.pk,
            product=self.product,
            operation_id=order.operation_id or 0,
            system_id=system_id,
            accepted_at=clock.now(),
            price=self.price,
            value=centavos(self.value),
            fluctuation=self.fluctuation,
            # The Treasury posts nothing for what it lends.
            seller_collateral=ZERO if self.product == Product.TREASURY_LOAN else self.collateral,
            buyer_collateral=self.collateral,
        )


def through_the_house(reference: str, request_id: int | None) -> dict[str, Any]:
    """Terms of an operation."""
    sent = {"sender_id": systems.id_of(CRCC), "reference": reference, "request_id": request_id}
    return {"cleared": True, "interposed": True, **sent}
