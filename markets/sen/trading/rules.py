"""Which offers meet, in what order, for how much and at whose price (num. 2, 18 and 26). Pure."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple, Protocol, TypeVar

from markets.sen.boards.models import DealKind

SHORT_EXPOSURE, LONG_EXPOSURE = 10, 20


class Entry(Protocol):
    @property
    def entity_id(self) -> int: ...
    @property
    def sells(self) -> bool: ...
    @property
    def keenness(self) -> Decimal: ...
    @property
    def turn(self) -> int: ...
    @property
    def left(self) -> Decimal: ...
    @property
    def whole(self) -> bool: ...
    @property
    def interferes(self) -> bool: ...


E = TypeVar("E", bound=Entry)


class Lot(NamedTuple):
    minimum: Decimal
    multiple: Decimal


def keenness(kind: str, *, sells: bool, figure: Decimal) -> Decimal:
    """The higher, the better the offer is for the other side. Two offers meet when theirs add up to zero or more.

    `figure` is an outright's clean price or a loan's fee, which the buyer pays, or else the rate, which the seller
    does.
    """
    buyer_pays = kind in (DealKind.OUTRIGHT, DealKind.LOAN)
    return -figure if sells == buyer_pays else figure


def in_priority(offers: Iterable[E]) -> list[E]:
    """Of one side: by price, and then by time."""
    return sorted(offers, key=lambda offer: (-offer.keenness, offer.turn))


def meets(one: Entry, other: Entry) -> bool:
    """No agent deals with itself."""
    return one.sells != other.sells and one.entity_id != other.entity_id and one.keenness + other.keenness >= 0


def queue(taker: Entry, resting: Iterable[E]) -> list[E]:
    return in_priority(offer for offer in resting if meets(taker, offer))


def size(one: Entry, other: Entry, lot: Lot, *, most: Decimal | None = None) -> Decimal:
    """The nominal that two offers close, or zero. `most` is what their credit lines allow."""
    nominal = min(one.left, other.left, one.left if most is None else most) // lot.multiple * lot.multiple
    splits = any(offer.whole and nominal < offer.left for offer in (one, other))
    return Decimal(0) if splits or nominal < lot.minimum else nominal


def sets_price(one: E, other: E) -> E:
    """The resting offer, unless the later one bettered an exposure."""
    earlier, later = sorted((one, other), key=lambda offer: offer.turn)
    return later if later.interferes else earlier
