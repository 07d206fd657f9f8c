"""How many orders each day had, and for how much, by status."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from django.db.models import Count, Sum

from settlement.day.models import Day
from settlement.orders.models import OPEN, Order

Totals = dict[str, tuple[int, Decimal]]


def of(days: Collection[Day]) -> dict[date, Totals]:
    found = {day.date: {status: (n, Decimal(cash)) for status, (n, cash) in (day.totals or {}).items()} for day in days}
    orders = Order.objects.filter(date__in=[day.date for day in days if day.totals is None])
    for day, status, count, cash in orders.values_list("date", "status").annotate(n=Count("*"), cash=Sum("amount")):
        found[day][status] = (count, cash)
    return found


def keep() -> None:
    """After a close, so that the list of days need not add up every order that there has been."""
    for day, totals in of(list(Day.objects.filter(totals__isnull=True))).items():
        if totals.keys().isdisjoint(OPEN):
            Day.objects.filter(date=day).update(totals={key: (n, str(cash)) for key, (n, cash) in totals.items()})
