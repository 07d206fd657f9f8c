"""A period's aggregate figures. None of them tells of one depositor."""

from collections import defaultdict
from datetime import date, time
from decimal import Decimal
from typing import Any

from django.db.models import Count, Exists, Min, OuterRef, Q, QuerySet, Sum

from compliance import months
from compliance.statements.statement import held_on
from compliance.statistics.models import Interim, Statistics
from dcv import celery, clock, money
from dcv.money import ZERO
from settlement.day import state
from settlement.day.models import Day
from settlement.ledger.models import Balance, Bucket
from settlement.money_market.models import Operation, OperationStatus
from settlement.orders import settled
from settlement.orders.models import Leg, Order, OrderStatus
from settlement.prices.valuation import Valuer

TOTALS: dict[str, Any] = {"count": Count("id"), "total": Sum("amount", default=ZERO)}


def _rows(rows: Any) -> list[list[Any]]:
    return [
        [
            money.plain(cell) if isinstance(cell, Decimal) else cell if isinstance(cell, int) else str(cell)
            for cell in row
        ]
        for row in rows
    ]


def _in_custody(end: date) -> list[list[Any]]:
    valuer, sources = Valuer(end), Balance.objects.filter(bucket=Bucket.ISSUED).select_related("security")
    held = held_on(sources, end).filter(held__lt=0).order_by("security__matures", "security__code")
    return _rows(
        (b.security.code, b.security.unit, -b.held, money.centavos(-b.held * (valuer.unit(b.security) or ZERO)))
        for b in held
    )


def running_on(end: date) -> QuerySet[Operation]:
    """Those whose first leg had settled, and which had not yet returned or defaulted."""
    legs = settled.between(date.min, end).filter(operation=OuterRef("pk"))
    began = Operation.objects.filter(Exists(legs.filter(leg=Leg.FIRST)), ~Exists(legs.filter(leg=Leg.RETURN)))
    # One that ended outside the depository has no date, so it counts until its agreed one.
    outside = Q(status=OperationStatus.RETURNED, return_order=None, return_date__lte=end)
    return began.exclude(claim__arose_on__lte=end).exclude(outside)


def of(start: date, end: date) -> dict[str, Any]:
    done = settled.between(start, end)
    failed = Order.objects.filter(date__range=(start, end), status=OrderStatus.FAILED)
    by_day: dict[date, list[Any]] = defaultdict(lambda: [0, ZERO, 0, ZERO])
    for place, rows in ((0, done.values_list("day")), (2, failed.values_list("date"))):
        for day, count, total in rows.annotate(**TOTALS).order_by():
            by_day[day][place : place + 2] = count, total
    midnight = clock.at(end, time.max)
    ahead = Order.objects.filter(Q(ended_at=None) | Q(ended_at__gt=midnight), accepted_at__lte=midnight, date__gt=end)
    exposure = running_on(end).values_list("kind").annotate(count=Count("id"), total=Sum("final_amount"))
    return {
        "end": str(end),
        "custody": _in_custody(end),
        "kinds": _rows(
            done.values_list("kind").annotate(count=Count("id"), total=Sum("amount")).order_by("-total", "kind")
        ),
        "days": _rows((day, *figures) for day, figures in sorted(by_day.items())),
        "exposure": _rows(exposure.order_by("-total", "kind")),
        "ahead": _rows([ahead.aggregate(**TOTALS).values()])[0],
    }


def wake() -> None:
    celery.wake("statistics")


def publish_due() -> int:
    """Each month's, once the next has opened."""
    first = Day.objects.filter(opened_at__isnull=False).aggregate(first=Min("date"))["first"]
    published = set(Statistics.objects.values_list("month", flat=True))
    due = [month for month in months.between(first, state.business_date()) if month not in published] if first else []
    for month in due:
        Statistics.objects.get_or_create(
            month=month, defaults={"figures": of(month, months.last_day(month)), "published_at": clock.now()}
        )
    return len(due)


def add_up() -> Interim:
    """Not saved."""
    today = state.business_date()
    return Interim(month=today.replace(day=1), at=clock.now(), figures=of(today.replace(day=1), today))


def keep_interim() -> None:
    if Day.objects.filter(opened_at__isnull=False).exists():
        Interim.objects.bulk_create(
            [add_up()], update_conflicts=True, unique_fields=["month"], update_fields=["figures", "at"]
        )
