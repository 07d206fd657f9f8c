"""What a measure would take now (DFV-56 art. 12, 13, 22.6 and 25). It changes nothing."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.db.models import Exists, OuterRef, Q

from collateral.measures import rules
from collateral.measures.models import Hold, Measure, MeasureStatus, accounts_of, measures_on
from collateral.pledges.life import embargoed
from collateral.pledges.models import Lot, PledgeKind
from dcv.money import ZERO
from dcv.refusals import Refusal
from depositors.accounts.models import Account
from settlement.day import state
from settlement.ledger.models import Balance, Bucket
from settlement.ledger.moves import Move, Slot, needs
from settlement.money_market.manual import unblocking
from settlement.money_market.models import BLOCKING, Operation
from settlement.orders.models import OPEN, TO_REPLACE, Order
from settlement.orders.pending import accepted_moves, owed_from
from settlement.prices.valuation import Valuer
from settlement.securities.models import Security


@dataclass
class Pool:
    """Securities within reach: available ones, unless they are a repo's, a pledge's, or a later measure's."""

    account: Account
    security: Security
    left: Decimal
    repo: Operation | None = None
    lot: Lot | None = None
    hold: Hold | None = None

    @property
    def slot(self) -> Slot:
        """Where they are taken from. A repo's are first made available."""
        if self.hold:
            return self.hold.slot
        return Slot.of(self.account, self.security.pk, Bucket.PLEDGED if self.lot else Bucket.AVAILABLE)

    @property
    def turn(self) -> tuple[object, ...]:
        """Available, then in repo, then pledged. Within each, the nearest maturity first."""
        stage = 2 if self.lot else 1 if self.repo else 0
        return (stage, bool(self.hold), self.security.ends, self.security.code, self.account.code)


@dataclass(frozen=True)
class Taking:
    pool: Pool
    nominal: Decimal
    worth: Decimal


@dataclass
class Plan:
    measure: Measure
    takings: list[Taking]
    lacking: Decimal
    # Issues that it could not value, and so passed over.
    unpriced: list[Security] = field(default_factory=list)

    @property
    def moves(self) -> list[Move]:
        moves = []
        for taking in self.takings:
            pool = taking.pool
            if pool.repo:
                moves.append(unblocking(pool.repo, pool.security.pk))
            if not pool.lot:
                moves.append(Move(pool.slot, pool.slot._replace(bucket=self.measure.bucket.value), taking.nominal))
        return [move for move in moves if move.source != move.target]


def available(accounts: Sequence[Account], *, among_them: bool = True) -> list[Pool]:
    """Less what accepted orders will deliver, on any date (art. 4.9).

    Without `among_them`, an order between two of these accounts spares nothing: a holder cannot owe itself.
    """
    by_id = {account.pk: account for account in accounts}
    moves = accepted_moves(by_id)
    owed = needs(move for move in moves if among_them or move.target.account_id not in by_id)
    held = Balance.objects.filter(account__in=accounts, bucket=Bucket.AVAILABLE, amount__gt=0)
    return [
        Pool(by_id[balance.account_id], balance.security, max(ZERO, balance.amount - owed[Slot.of_balance(balance)]))
        for balance in held.select_related("security")
        if balance.account_id and balance.security
    ]


def _restricted(accounts: Collection[Account]) -> list[Pool]:
    """A repo with an accepted order, its return above all, owes its securities, and so does a cleared one (art. 15)."""
    owing = Order.objects.filter(Q(status__in=OPEN) | TO_REPLACE, operation=OuterRef("pk"))
    repos = Operation.objects.filter(
        BLOCKING, ~Exists(owing), buyer_account__in=accounts, cleared=False, redeemed=False
    )
    lots = Lot.objects.filter(pledge__from_account__in=accounts, pledge__kind=PledgeKind.PLEDGE, nominal__gt=0)
    pools = [Pool(r.buyer_account, r.security, r.nominal, repo=r) for r in repos.order_by("id") if r.security]
    return pools + [Pool(x.pledge.from_account, x.security, x.nominal - embargoed(x), lot=x) for x in lots]


def worth(measure: Measure, account_id: int | None, security: Security, valuer: Valuer) -> Decimal | None:
    """Zero for what the measure does not reach, and None for what it reaches but cannot value."""
    if measure.account_id not in (None, account_id) or measure.security_id not in (None, security.pk):
        return ZERO
    try:
        return Decimal(1) if measure.security_id else valuer.value(security, Decimal(1))
    except Refusal:
        return None


def draw(measure: Measure, pools: Sequence[Pool], valuer: Valuer) -> Plan:
    """Takes from the pools, which are left with the rest."""
    pools = sorted((pool for pool in pools if pool.left), key=lambda pool: pool.turn)
    worths = [worth(measure, pool.account.pk, pool.security, valuer) for pool in pools]
    stocks = [rules.Stock(p.left, p.security.multiple, w or ZERO) for p, w in zip(pools, worths, strict=True)]
    nominals, lacking = rules.take(measure.lacking, stocks)
    plan = Plan(measure, [], lacking)
    for pool, stock, each, nominal in zip(pools, stocks, worths, nominals, strict=True):
        pool.left -= nominal
        if nominal:
            plan.takings.append(Taking(pool, nominal, stock.worth))
        elif each is None and pool.security not in plan.unpriced:
            plan.unpriced.append(pool.security)
    return plan


def plan(measure: Measure) -> Plan:
    """Measures notified earlier keep their share. One recorded late takes over what later ones already hold."""
    accounts, valuer = list(accounts_of(measure.document)), Valuer(state.business_date())
    pools = available(accounts, among_them=bool(measure.account_id)) + _restricted(accounts)
    for other in measures_on(measure.document).exclude(pk=measure.pk):
        if (other.notified_at, other.pk) < (measure.notified_at, measure.pk or other.pk + 1):
            draw(other, pools, valuer)
        elif measure.status == MeasureStatus.DEFERRED:
            # The latest notified gives way first.
            held = other.holds.filter(nominal__gt=0)
            pools = [Pool(hold.account, hold.security, hold.nominal, lot=hold.lot, hold=hold) for hold in held] + pools
    return draw(measure, pools, valuer)


def must_wait(measure: Measure) -> bool:
    """Art. 13: while an accepted delivery is due today, until the close. Art. 12: in a crisis, until its return."""
    today = state.current()
    if today.is_suspended:
        return True
    return today.is_open and bool(owed_from(set(measure.accounts().values_list("pk", flat=True)), due_by=today.date))
