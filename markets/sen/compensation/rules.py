"""The value of money in time, and who started a chain of late settlements (num. 21). Pure."""

from collections.abc import Sequence
from datetime import time
from decimal import Decimal
from typing import NamedTuple

from settlement.money_market.rules import compounded

# On the business day after the event.
CLAIM_BY = time(10)
# A spot trade settles within this many business days (num. 2).
SPOT_DAYS = 3


def time_value(amount: Decimal, usury: Decimal, days: int) -> Decimal:
    """VD, at the usury rate, which is an effective yearly one."""
    return compounded(amount, usury, days) - amount


class Lapse(NamedTuple):
    """One late settlement. `owed` is an issue's id, or None for cash."""

    deal: int
    debtor: int
    creditor: int
    owed: int | None
    quantity: Decimal
    # What the debtor lacked of it.
    missing: Decimal


def _cause(lapse: Lapse, lapses: Sequence[Lapse]) -> Lapse | None:
    """The earliest of those that kept from its debtor enough to have settled it."""
    kept = [other for other in lapses if (other.creditor, other.owed) == (lapse.debtor, lapse.owed)]
    is_caused = 0 < lapse.missing <= sum(other.quantity for other in kept)
    return min(kept, key=lambda other: other.deal) if is_caused else None


def starters(lapses: Sequence[Lapse]) -> dict[int, int]:
    """For each of a day's deals, the agent that started its chain. In a circle, whoever dealt earliest did."""
    found = {}
    for lapse in lapses:
        path = [lapse]
        while (cause := _cause(path[-1], lapses)) and cause not in path:
            path.append(cause)
        circle = path[path.index(cause) :] if cause else path[-1:]
        found[lapse.deal] = min(circle, key=lambda each: each.deal).debtor
    return found
