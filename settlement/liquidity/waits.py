"""Who waits on whom, and the least cash that would clear one bank's queue."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from dcv.money import ZERO
from settlement.ledger.moves import Slot, needs, net
from settlement.liquidity.backlog import Backlog, hundredths
from settlement.liquidity.choosing import choose

# A page waits for it.
SECONDS = 0.03


class Wait(NamedTuple):
    """One order's party waits for what another lacks. Both may be the same depositor."""

    order: int
    waiter: int
    holder: int
    is_cash: bool
    value: Decimal
    is_blind: bool


def waits(backlog: Backlog) -> Iterator[Wait]:
    for row, moves in zip(backlog.rows, backlog.moves, strict=True):
        for slot, need in needs(moves).items():
            if need > backlog.balances[slot]:
                delivers = row.deliverer_pays if slot.is_cash else slot.account_id == row.from_account_id
                holder, waiter = (row.deliverer_id, row.receiver_id)[:: 1 if delivers else -1]
                yield Wait(row.id, waiter, holder, slot.is_cash, backlog.value(row), row.blind)


@dataclass(frozen=True)
class Tally:
    orders: int = 0
    value: Decimal = ZERO

    @classmethod
    def of(cls, found: Collection[Wait]) -> "Tally":
        """An order that lacks two balances counts once."""
        values = {wait.order: wait.value for wait in found}
        return cls(len(values), sum(values.values(), ZERO))


def by_party(found: Collection[Wait]) -> tuple[dict[int, list[Wait]], dict[int, list[Wait]]]:
    """What each holds up, and what each awaits from others."""
    held: dict[int, list[Wait]] = defaultdict(list)
    awaited: dict[int, list[Wait]] = defaultdict(list)
    for wait in found:
        held[wait.holder].append(wait)
        awaited[wait.waiter] += [wait] * (wait.waiter != wait.holder)
    return held, awaited


class Funding(NamedTuple):
    """For the waiting orders that one cash account pays."""

    orders: int
    # Those of them that no cash of its own would free, since securities are lacking too.
    beyond_cash: int
    # What to add, if what can come in does, and if nothing does.
    least: Decimal
    alone: Decimal
    # False where the queue was too long to prove that less would not do.
    is_proven: bool


def funding(backlog: Backlog, entity_id: int) -> Funding:
    """With all the cash that it wants, the set that has most of its payments, and then leaves it the most."""
    cash = Slot(entity_id)
    flows = {place: net(moves).get(cash, ZERO) for place, moves in enumerate(backlog.moves) if moves}
    if not (payments := {place for place, flow in flows.items() if flow < 0}):
        return Funding(0, 0, ZERO, ZERO, is_proven=True)
    first = 1 + sum(hundredths(abs(flow)) for flow in flows.values())
    values = {
        place: hundredths(flows.get(place, ZERO)) + first * (place in payments) for place in range(len(backlog.rows))
    }
    problem = backlog.problem(values, unlimited=cash).reduced()
    choice, available = choose(problem, seconds=SECONDS), backlog.balances[cash]
    is_proven = problem.value(choice.orders) == choice.bound
    # Unproven, a payment that it did not fit in may still be possible, so the figure errs high by counting it.
    counted = choice.orders if is_proven else choice.orders | (payments & problem.values.keys())
    return Funding(
        orders=len(payments),
        beyond_cash=len(payments - counted),
        least=max(ZERO, -available - sum(flows.get(place, ZERO) for place in counted)),
        alone=max(ZERO, -available - sum(flows[place] for place in payments)),
        is_proven=is_proven,
    )
