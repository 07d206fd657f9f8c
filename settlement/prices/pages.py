"""The lists of prices and of index values, and their charts."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.access import Kind, readers
from dcv.fields import Choice, Code, Date, Figure, Flag, Moment, Percent
from dcv.phrases import show_date
from dcv.portal.filters import Filters, by_code, on_date
from dcv.portal.listing import Column, Listing, register
from settlement.prices.models import Index, IndexValue, Price

POINTS = 260


def chart(title: object, points: Sequence[tuple[date, Decimal]]) -> dict[str, Any] | None:
    """What chart.js draws, from the latest points first. One point is no line."""
    if len(points) < 2:
        return None
    dates, values = zip(*reversed(points), strict=True)
    labels = [show_date(day) for day in dates]
    return {"title": str(title), "locale": get_language(), "labels": labels, "values": [money.plain(v) for v in values]}


def price_chart(security_id: int) -> dict[str, Any] | None:
    prices = Price.objects.filter(security_id=security_id).order_by("-date", "-id").distinct("date")
    return chart(_("Clean price"), list(prices.values_list("date", "clean_price")[:POINTS]))


class DatedFilters(Filters):
    start = on_date("date", "gte", _("From"))
    end = on_date("date", "lte", _("Until"))


class PriceFilters(DatedFilters):
    security = by_code("security__code", _("Issue"))
    latest = django_filters.BooleanFilter(label=_("Only the latest"), method="by_latest")

    def by_latest(self, prices: QuerySet[Price], name: str, value: bool) -> QuerySet[Price]:
        latest = Price.objects.order_by("security", "-date", "-id").distinct("security").values("id")
        return prices.filter(Q(pk__in=latest) if value else Q())


@register
class Prices(Listing):
    name = "prices"
    title = _("Prices")
    icon = "chart-line"
    who = readers(*Kind)
    model = Price
    filters = PriceFilters
    order = ("-date", "security__matures", "-id")
    empty = _("No price is published yet. The operator publishes each issue's every day.")
    actions = ("price.publish",)
    preface = "settlement/prices_preface.html"
    columns = (
        Column("security", Code(_("Issue")), "security.code", sort="security__code"),
        Column("date", Date(_("Date")), sort="date"),
        Column("yield", Percent(_("Yield"), shown=3), "rate", sort="rate"),
        Column("clean", Figure(_("Clean price"), shown=3), "clean_price", sort="clean_price"),
        Column("price", Figure(_("Dirty price"), shown=3), "dirty_price", sort="dirty_price"),
        Column("published_at", Moment(_("Published")), sort="id"),
        Column("corrected", Flag(_("Corrected later"))),
    )

    def rows(self) -> QuerySet[Any]:
        later = Price.objects.filter(security=OuterRef("security"), date=OuterRef("date"), pk__gt=OuterRef("pk"))
        return Price.objects.select_related("security").annotate(corrected=Exists(later))

    def link(self, row: Price) -> str:
        return reverse("securities-detail", args=[row.security.code])


@register
class Indices(Listing):
    name = "indices"
    title = _("Index values")
    icon = "trending-up"
    who = readers(*Kind)
    model = IndexValue
    filters = DatedFilters
    order = ("-date", "-id")
    empty = _("No index value is published yet. Issues in UVR need one to be paid and valued.")
    actions = ("index.publish",)
    preface = "dcv/chart.html"
    columns = (
        Column("index", Choice(_("Index"), Index)),
        Column("date", Date(_("Date")), sort="date"),
        Column("value", Figure(_("Value"), shown=4), sort="value"),
        Column("published_at", Moment(_("Published")), sort="id"),
        Column("corrected", Flag(_("Corrected later"))),
    )

    def rows(self) -> QuerySet[Any]:
        later = IndexValue.objects.filter(index=OuterRef("index"), date=OuterRef("date"), pk__gt=OuterRef("pk"))
        return IndexValue.objects.annotate(corrected=Exists(later))

    def preface_context(self) -> dict[str, Any]:
        values = IndexValue.objects.filter(index=Index.UVR).order_by("-date", "-id").distinct("date")
        return {"chart": chart(Index.UVR.label, list(values.values_list("date", "value")[:POINTS]))}
