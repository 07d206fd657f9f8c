"""The orders that are due and waiting, with the balances that they touch."""

from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from dcv.money import centavos
from settlement.ledger import posting
from settlement.ledger.moves import Slot, net
from settlement.liquidity.problem import Problem
from settlement.orders import legs
from settlement.prices.valuation import Valuer
from settlement.securities.models import Security


def hundredths(amount: Decimal) -> int:
    return int(amount * 100)


def pesos(amount: int) -> Decimal:
    return Decimal(amount).scaleb(-2)


def _is_bought(row: Any) -> bool:
    return not row.security_id or bool(row.amount and not row.counter_security_id and not row.deliverer_pays)


class Backlog:
    """An order goes by its place in `rows`."""

    def __init__(self, day: date, among: Collection[int] | None = None) -> None:
        self.day, self.rows = day, legs.due_rows(day, among)
        self.moves = [legs.moves(row) for row in self.rows]
        self.balances = posting.balances({slot for moves in self.moves for move in moves for slot in move[:2]})

    @cached_property
    def _worth(self) -> dict[int, Decimal]:
        """Of one unit of nominal, for the issues that are not bought with cash. Without a price, it counts at par."""
        valuer, free = Valuer(self.day), {row.security_id for row in self.rows if not _is_bought(row)}
        valuer.read(securities := Security.objects.filter(pk__in=free))
        return {
            security.pk: (valuer.price(security) or Decimal(100)) / 100 * (valuer.unit(security) or 1)
            for security in securities
        }

    def value(self, row: Any) -> Decimal:
        """Its cash. Where that is no price, the market value of the securities that it delivers, if greater."""
        return row.amount if _is_bought(row) else max(row.amount, centavos(row.nominal * self._worth[row.security_id]))

    def problem(self, values: Mapping[int, int] | None = None, *, unlimited: Slot | None = None) -> Problem:
        """By default each order is worth its value. One balance may be taken as never running out."""
        numbers = {slot: n for n, slot in enumerate(self.balances) if not slot.is_source and slot != unlimited}
        changes = {
            place: [
                (numbers[slot], hundredths(change)) for slot, change in net(moves).items() if change and slot in numbers
            ]
            for place, moves in enumerate(self.moves)
        }
        values = values or {place: hundredths(self.value(row)) for place, row in enumerate(self.rows)}
        return Problem(values, changes, {number: hundredths(self.balances[slot]) for slot, number in numbers.items()})
