"""The orders that stand as settled, each with the day on which it did."""

from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from settlement.ledger.models import Posting, PostingKind
from settlement.orders.models import Order, OrderKind, OrderStatus


def between(start: date, end: date) -> QuerySet[Any]:
    """With `day`. Only an interbank loan's return can settle after its date. One reversed by `end` is left out."""
    postings = Posting.objects.filter(order=OuterRef("pk"), business_date__lte=end)
    first = Posting.objects.filter(order=OuterRef("pk")).order_by("id").values("business_date")[:1]
    orders = Order.objects.filter(
        Q(date__gte=start) | Q(kind=OrderKind.INTERBANK), status=OrderStatus.SETTLED, date__lte=end
    )
    standing = orders.exclude(Exists(postings.filter(kind=PostingKind.REVERSAL)))
    return standing.annotate(day=Coalesce(Subquery(first), "date")).filter(day__range=(start, end))
