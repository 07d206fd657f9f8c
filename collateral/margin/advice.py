"""For a depositor's page: what it could post, and what a move in prices would do."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from decimal import Decimal

from collateral.margin import cover, exposures, quotes, rules
from collateral.margin.models import Cover, Line, Quote
from collateral.measures.planning import Pool, available
from dcv.access import Actor
from dcv.money import ZERO
from depositors.accounts.lookup import in_sight
from depositors.accounts.models import Account, AccountKind

SHIFTS = tuple(map(Decimal, (-5, -2, -1, 0, 1, 2, 5)))
CHOICES = 3


@dataclass(frozen=True)
class Suggestion:
    pool: Pool
    nominal: Decimal
    counts: Decimal


def suggest(standing: Cover, prices: Mapping[int, Quote], reader: Actor) -> tuple[list[Suggestion], bool]:
    """Holdings that would each meet the call, lowest haircut first. If none would alone, those that do most together.

    The second value says which of the two it is. What accepted orders will deliver is left out.
    """
    own = Account.objects.filter(in_sight(reader, account="id"), entity=standing.entity_id, kind=AccountKind.OWN)
    pools = [p for p in available(list(own)) if p.security.pk in prices and not p.security.suspended_on]
    pools = [p for p in pools if prices[p.security.pk].counts(p.left) and p.left >= p.security.minimum]
    pools.sort(key=lambda pool: (prices[pool.security.pk].haircut, -pool.left, pool.security.code))

    def fill(pool: Pool, wanted: Decimal) -> Suggestion:
        quote, lot = prices[pool.security.pk], pool.security.multiple
        each = (quote.value(Decimal(1)) or ZERO) * (1 - quote.haircut / 100)
        nominal = rules.whole_multiples(wanted, each=each, multiple=lot, held=pool.left // lot * lot, up=True)
        return Suggestion(pool, nominal := max(nominal, pool.security.minimum), quote.counts(nominal))

    if alone := [one for pool in pools if (one := fill(pool, standing.missing)).counts >= standing.missing]:
        first_of_each = {one.pool.security.pk: one for one in reversed(alone)}.values()
        return [one for one in alone if one in first_of_each][:CHOICES], True
    together, wanted = [], standing.missing
    for pool in pools:
        if wanted > 0:
            together.append(fill(pool, wanted))
            wanted -= together[-1].counts
    return together, False


@dataclass(frozen=True)
class Outlook:
    shift: Decimal
    required: Decimal
    posted: Decimal

    @property
    def spare(self) -> Decimal:
        return self.posted - self.required


def outlook(lines: Sequence[Line], held: cover.Holdings, prices: Mapping[int, Quote]) -> list[Outlook]:
    """Every price moves by the same percentage, those of the posted securities too."""
    by_run = {run: quotes.of_run(run) for run in {line.run_id for line in lines}}
    found = []
    for shift in SHIFTS:
        workings = (exposures.work_out(line, by_run[line.run_id], shift=shift) for line in lines)
        moved = {pk: copy(quote) for pk, quote in prices.items()}
        for quote in moved.values():
            quote.price = quote.price and quote.price * (1 + shift / 100)
        required = sum((each.required for each in workings if each), ZERO)
        found.append(Outlook(shift, required, cover.counts(held.items(), moved)))
    return found
