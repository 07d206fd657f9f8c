"""What measures have to say about orders and accounts. The settings call these."""

from dataclasses import replace
from decimal import Decimal

from django.db import connection

from collateral.insolvency.controls import insolvency_of
from collateral.measures import planning
from collateral.measures.models import LIVE, Measure, accounts_of, measures_on
from dcv import db, locks
from dcv.money import ZERO
from dcv.refusals import Refusal
from depositors.accounts.models import Account
from settlement.ledger.models import Bucket
from settlement.ledger.moves import Move, needs
from settlement.orders import legs
from settlement.orders.intake import Desk
from settlement.orders.models import Order
from settlement.securities.models import Security

# The open accounts of every holder with a measure that is not covered, and that holder's document.
WANTED = """
    SELECT DISTINCT account.id, account.document_type, account.document_number
    FROM collateral_measure AS measure JOIN depositors_account AS account USING (document_type, document_number)
    WHERE measure.lacking > 0 AND account.closed_on IS NULL
"""


def _wanted() -> dict[int | None, tuple[str, str]]:
    return {account: (kind, number) for account, kind, number in db.rows(WANTED)}


def stays_covered(move: Move, desk: Desk, *, at: str) -> None:
    """Only available securities count as cover: a holder may not leave its creditors' to answer for it."""
    source = move.source
    if source.is_cash or source.bucket not in (Bucket.AVAILABLE, Bucket.REPO):
        return
    if (document := desk.once(_wanted).get(source.account_id)) is None:
        return
    if connection.in_atomic_block:
        # So that two senders cannot both use the last of the cover, and nothing settles while it is counted.
        locks.hold(alone=[locks.COMMITMENTS])
        locks.hold(alone=[locks.ENGINE])
    measures = list(measures_on(document).filter(lacking__gt=0))
    pools = planning.available(list(accounts_of(document)), among_them=any(m.account_id for m in measures))
    security = Security.objects.get(pk=source.security_id or 0)
    earlier = [passed for order in desk.passed for passed in legs.moves(order)]

    def lacking(moves: list[Move]) -> list[Decimal]:
        gone = needs(moves)
        rest = [replace(pool, left=max(ZERO, pool.left - gone[pool.slot])) for pool in pools]
        return [planning.draw(measure, rest, desk.valuer).lacking for measure in measures]

    for measure, before, after in zip(measures, lacking(earlier), lacking([*earlier, move]), strict=True):
        is_reached = planning.worth(measure, source.account_id, security, desk.valuer) != 0
        if after > before or (after and is_reached):
            raise Refusal("under_measure", "It would leave a measure of authority uncovered (art. 12).", at=at)


def no_party_under_measure(order: Order) -> None:
    """Art. 4.8.d.iv."""
    for account in (order.from_account, order.to_account):
        if measures_on(account.document).exists() or insolvency_of(account, Desk([])):
            raise Refusal(
                "under_measure",
                "A party is under a measure of authority, so the order cannot be changed (art. 4.8.d.iv).",
                at="order",
            )


def account_is_not_wanted(account: Account) -> None:
    if measure := Measure.objects.filter(account=account, status__in=LIVE).order_by("id").first():
        raise Refusal("in_use", "Measure {number} is in force on this account.", number=measure)
