"""Closing prices and the daily bulletin (num. 18, 19 and 28)."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from dcv.money import ZERO
from markets.sen.boards.models import DealKind
from markets.sen.deals.models import Deal, DealStatus, Summary
from settlement.day import state


def summaries(day: date) -> list[Summary]:
    """Not saved. The closing figure is that of each board's last deal that was not annulled."""
    groups: dict[tuple[int, str, int | None], list[Deal]] = defaultdict(list)
    valid = Deal.with_status().filter(day=day).exclude(status=DealStatus.ANNULLED)
    for deal in valid.select_related("board", "security").order_by("id"):
        groups[deal.board_id, deal.kind, deal.security_id].append(deal)
    lines = [_summary(deals) for deals in groups.values()]
    return sorted(lines, key=lambda line: (line.board_id, line.kind, line.security.matures if line.security else day))


def _summary(deals: list[Deal]) -> Summary:
    last, nominal = deals[-1], sum((deal.nominal for deal in deals), ZERO)
    is_outright = last.kind == DealKind.OUTRIGHT
    figures = [(deal.price if is_outright else deal.rate) or ZERO for deal in deals]
    weighted = sum((figure * deal.nominal for figure, deal in zip(figures, deals, strict=True)), ZERO)
    return Summary(
        day=last.day,
        board=last.board,
        kind=last.kind,
        security=last.security,
        count=len(deals),
        nominal=nominal,
        amount=sum((deal.amount for deal in deals), ZERO),
        opening=figures[0],
        average=(weighted / nominal).quantize(Decimal("0.000001")),
        lowest=min(figures),
        highest=max(figures),
        closing=figures[-1],
        closing_yield=last.rate if is_outright else None,
    )


def publish() -> None:
    """After the close."""
    Summary.objects.bulk_create(summaries(state.business_date()))
