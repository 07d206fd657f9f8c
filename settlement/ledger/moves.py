"""Movements as plain values, before they are posted."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from depositors.accounts.models import Account
from settlement.ledger.models import SOURCES, Balance, Bucket

AVAILABLE = Bucket.AVAILABLE.value


class Slot(NamedTuple):
    """Names a balance, whether or not it has a row yet. Without an account and an issue, it is cash."""

    entity_id: int
    account_id: int | None = None
    security_id: int | None = None
    bucket: str = AVAILABLE

    @classmethod
    def of(cls, account: Account, security_id: int, bucket: Bucket = Bucket.AVAILABLE) -> "Slot":
        return cls(account.entity_id, account.pk, security_id, bucket.value)

    @classmethod
    def of_balance(cls, balance: Balance) -> "Slot":
        return cls(balance.entity_id, balance.account_id, balance.security_id, balance.bucket)

    @property
    def is_cash(self) -> bool:
        return self.security_id is None

    @property
    def is_source(self) -> bool:
        return self.bucket in SOURCES


# The far side of a move that is only being foreseen.
ELSEWHERE = Slot(0, bucket=Bucket.EXTERNAL.value)


class Move(NamedTuple):
    source: Slot
    target: Slot
    amount: Decimal


def needs(moves: Iterable[Move]) -> dict[Slot, Decimal]:
    """What each balance must hold beforehand. Settlement is gross: nothing coming in pays for what goes out."""
    total: dict[Slot, Decimal] = defaultdict(Decimal)
    for move in moves:
        if not move.source.is_source:
            total[move.source] += move.amount
    return total


def net(moves: Iterable[Move]) -> dict[Slot, Decimal]:
    total: dict[Slot, Decimal] = defaultdict(Decimal)
    for move in moves:
        total[move.source] -= move.amount
        total[move.target] += move.amount
    return total
