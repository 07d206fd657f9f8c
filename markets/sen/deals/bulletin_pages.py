"""The bulletin: as a list for those who sign in, and as a page and a PDF for anyone."""

import io
from datetime import date
from typing import Any

from django.db.models import Max, QuerySet, Sum
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from dcv.access import Kind, readers
from dcv.attachments import pdf
from dcv.attachments.letters import long_date
from dcv.fields import Amount, Choice, Code, Count, Date, Figure, Money, Percent
from dcv.portal.filters import on_date
from dcv.portal.listing import Column, Listing, follow, register
from dcv.refusals import Refusal
from markets.sen.boards.models import DealKind
from markets.sen.deals import bulletin
from markets.sen.deals.models import Deal, Summary
from markets.sen.trading.pages import BookFilters
from settlement.day import state
from settlement.money_market.models import OperationStatus

FIGURES = (
    Column("kind", Choice(_("Kind"), DealKind), wrap=True),
    Column("security", Code(_("Issue")), "security.code"),
    Column("count", Count(_("Deals"))),
    Column("nominal", Amount(_("Nominal")), sort="nominal"),
    Column("amount", Money(_("Amount")), page=False),
    Column("opening", Figure(_("Opening"), shown=3)),
    Column("lowest", Figure(_("Lowest"), shown=3)),
    Column("average", Figure(_("Average"), shown=3)),
    Column("highest", Figure(_("Highest"), shown=3)),
    Column("closing", Figure(_("Closing"), shown=3)),
    Column("closing_yield", Percent(_("Yield"), shown=3)),
)
READING = _("Outrights are in clean prices, and the rest in rates. Averages are weighted by nominal.")


class SummaryFilters(BookFilters):
    start = on_date("day", "gte", _("From"))
    end = on_date("day", "lte", _("Until"))


@register
class ClosingPrices(Listing):
    name = "closing-prices"
    title = _("Closing prices")
    icon = "chart-line"
    who = readers(*Kind)
    model = Summary
    filters = SummaryFilters
    order = ("-day", "id")
    empty = _("None is published yet. Each day's come out at its close.")
    columns = (
        Column("date", Date(_("Date")), "day", sort="day"),
        Column("board", Code(_("Board")), "board.code"),
        *FIGURES,
    )

    def rows(self) -> QuerySet[Summary]:
        return Summary.objects.select_related("board", "security")

    def links(self) -> list[tuple[str, str]]:
        return [(gettext("Daily bulletin"), reverse("sen-bulletin"))]

    def link(self, row: Summary) -> str:
        return f"{reverse('sen-bulletin')}?date={row.day}"


def _tables(lines: list[Summary]) -> dict[str, list[list[str]]]:
    """By board."""
    tables: dict[str, list[list[str]]] = {}
    for line in lines:
        values = ((column, follow(line, str(column.source))) for column in FIGURES if column.page)
        cells = ["" if value is None else column.kind.show(value) for column, value in values]
        tables.setdefault(line.board.get_code_display(), []).append(cells)
    return tables


def _running() -> list[tuple[Any, Any]]:
    """Num. 28: the total exposure in repos, simultáneas and loans."""
    deals = Deal.objects.filter(operation__status=OperationStatus.OPEN).exclude(kind=DealKind.INTERBANK)
    totals = deals.values_list("kind").annotate(Sum("exposure")).order_by("kind")
    return [(DealKind(kind).label, total) for kind, total in totals]


def _as_pdf(day: date, note: str, heads: list[str], tables: dict[str, list[list[str]]]) -> FileResponse:
    title = gettext("SEN's daily bulletin")
    flow = [pdf.paragraph(title, pdf.TITLE), pdf.paragraph(long_date(day), pdf.SUBTITLE), pdf.paragraph(note)]
    for board, rows in tables.items():
        flow += [*pdf.heading(board), pdf.table(pdf.Table(heads, rows, figures=len(heads) - 2))]
    return FileResponse(io.BytesIO(pdf.build(title, flow)), as_attachment=True, filename=f"sen-{day}.pdf")


@require_safe
def public(request: HttpRequest) -> HttpResponseBase:
    """The latest that is published, unless a date is asked for. Today's is provisional until the close."""
    today = state.current()
    try:
        day = Date("").optional().read(request.GET.get("date")) or Summary.objects.aggregate(day=Max("day"))["day"]
    except Refusal:
        raise Http404 from None
    day = min(day or today.date, today.date)
    is_provisional = day == today.date and today.is_under_way
    stored = Summary.objects.filter(day=day).select_related("board", "security").order_by("id")
    tables = _tables(bulletin.summaries(day) if is_provisional else list(stored))
    heads = [str(column.kind.label) for column in FIGURES if column.page]
    note = " ".join([gettext("Provisional, until the close.")] * is_provisional + [str(READING)])
    if request.GET.get("export") == "pdf":
        return _as_pdf(day, note, heads, tables)
    context = {"day": day, "tables": tables, "heads": heads, "note": note, "latest": today.date}
    context["running"] = _running() if day >= today.calendar.before(today.date) else []
    return render(request, "markets/bulletin.html", context)
