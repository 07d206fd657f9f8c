"""The drawing of who waits on whom: the parties on a ring, and an arrow from each to whom it waits for."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from math import cos, dist, pi, sin, sqrt
from typing import Any, NamedTuple

MOST_PARTIES = 10
MOST_ARROWS = 24
CENTRE, RING, PARTY = (330, 200), (270, 165), (50, 16)
Point = tuple[float, float]


class Link(NamedTuple):
    waiter: str
    holder: str
    is_cash: bool
    orders: int
    value: Decimal


def _edge(party: Point, toward: Point) -> Point:
    """Just outside a party's box."""
    dx, dy = toward[0] - party[0], toward[1] - party[1]
    reach = 1 / max(abs(dx) / (PARTY[0] + 5), abs(dy) / (PARTY[1] + 5))
    return party[0] + dx * reach, party[1] + dy * reach


def _path(start: Point, end: Point, bend: float) -> str:
    """Bent to its own side, so that the arrows between two parties do not cover each other."""
    across = (end[1] - start[1]) / dist(start, end), (start[0] - end[0]) / dist(start, end)
    middle = (start[0] + end[0]) / 2 + across[0] * bend, (start[1] + end[1]) / 2 + across[1] * bend
    return "M{:.0f} {:.0f} Q{:.0f} {:.0f} {:.0f} {:.0f}".format(*_edge(start, middle), *middle, *_edge(end, middle))


def draw(links: Sequence[Link], *, centre: str = "") -> dict[str, Any] | None:
    """`links` come the most valuable first."""
    links = [link for link in links if link.waiter != link.holder]
    weight: Counter[str] = Counter()
    for link in links:
        weight.update(dict.fromkeys((link.waiter, link.holder), int(link.value)))
    ring = sorted(code for code, _ in weight.most_common(MOST_PARTIES) if code != centre)
    turns = {code: 2 * pi * place / len(ring) for place, code in enumerate(ring)}
    points: dict[str, Point] = {centre: CENTRE} if centre else {}
    points |= {code: (CENTRE[0] - RING[0] * cos(turn), CENTRE[1] - RING[1] * sin(turn)) for code, turn in turns.items()}
    if not (shown := [link for link in links if link.waiter in points and link.holder in points][:MOST_ARROWS]):
        return None
    top, bottom = (edge(y for _, y in points.values()) for edge in (min, max))
    return {
        "box": f"0 {top - 45:.0f} {2 * CENTRE[0]} {bottom - top + 90:.0f}",
        "is_partial": len(shown) < len(links),
        "parties": [
            {"code": code, "at": f"{x:.0f} {y:.0f}", "is_own": code == centre} for code, (x, y) in points.items()
        ],
        "arrows": [
            {
                "link": link,
                "path": _path(points[link.waiter], points[link.holder], 22 if link.is_cash else 55),
                "width": f"{1.5 + 3.5 * sqrt(link.value / shown[0].value):.1f}",
            }
            for link in shown
        ],
    }
