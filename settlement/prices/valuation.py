"""Market value on a date: nominal x dirty price / 100, times the UVR for a UVR issue (art. 4.13)."""

from collections.abc import Collection
from datetime import date
from decimal import ROUND_CEILING, Decimal
from functools import cached_property

from dcv import db
from dcv.refusals import Refusal
from settlement.prices.models import Index, IndexValue
from settlement.securities.models import Security, Unit

LATEST = """
    SELECT security, dirty_price, date FROM unnest(%s::bigint[]) AS security, LATERAL (
        SELECT dirty_price, date FROM settlement_price WHERE security_id = security AND date <= %s
        ORDER BY date DESC, id DESC LIMIT 1
    ) AS latest
"""


class Valuer:
    """The latest price and UVR published for the date or before. A missing one is never taken as zero."""

    def __init__(self, day: date) -> None:
        self.day = day
        self._prices: dict[int, tuple[Decimal, date] | None] = {}

    @cached_property
    def uvr(self) -> Decimal | None:
        return self.index(Index.UVR)

    def index(self, index: str) -> Decimal | None:
        values = IndexValue.objects.filter(index=index, date__lte=self.day).order_by("-date", "-id")
        return values.values_list("value", flat=True).first()

    def read(self, securities: Collection[Security]) -> None:
        """The prices of many, in one query."""
        numbers = [security.pk for security in securities]
        found = db.rows(LATEST, [db.array(numbers), self.day])
        self._prices |= dict.fromkeys(numbers) | {number: (price, day) for number, price, day in found}

    def _latest(self, security: Security) -> tuple[Decimal, date] | None:
        if security.pk not in self._prices:
            self.read([security])
        return self._prices[security.pk]

    def price(self, security: Security) -> Decimal | None:
        return latest[0] if (latest := self._latest(security)) else None

    def quoted(self, security: Security, *, at: str = "") -> tuple[Decimal, date]:
        """The dirty price, and the date that it is of."""
        if (latest := self._latest(security)) is None:
            raise Refusal(
                "no_price", "No price of {code} is published for {date} or before.", at=at, code=security, date=self.day
            )
        return latest

    def is_before_coupon(self, security: Security) -> bool:
        """Its latest price still includes a coupon that has since fallen due."""
        latest = self._latest(security)
        return latest is not None and any(due <= self.day for due in security.bond.dates_after(latest[1])[:1])

    def unit(self, security: Security) -> Decimal | None:
        """Pesos for one unit of nominal."""
        return self.uvr if security.unit == Unit.UVR else Decimal(1)

    def value(self, security: Security, nominal: Decimal, *, at: str = "") -> Decimal:
        """Not rounded."""
        (price, _), unit = self.quoted(security, at=at), self.unit(security)
        if unit is None:
            raise Refusal("no_price", "No UVR is published for {date} or before.", at=at, date=self.day)
        return nominal * price / 100 * unit

    def nominal_for(self, security: Security, value: Decimal, *, at: str = "") -> Decimal:
        """The least nominal, in whole multiples, that is worth at least `value`."""
        lots = value / self.value(security, security.multiple, at=at)
        return lots.to_integral_value(ROUND_CEILING) * security.multiple
