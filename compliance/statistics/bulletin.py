"""A month's figures as headlines, tables and charts, for the page and for the PDF."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.utils.translation import get_language, gettext
from reportlab.graphics.charts.barcharts import VerticalBarChart
from reportlab.graphics.shapes import Drawing
from reportlab.platypus import Flowable, KeepTogether

from compliance import months
from dcv import money
from dcv.attachments import pdf
from dcv.attachments.pdf import Table
from dcv.fields import Amount, Percent
from dcv.money import ZERO
from dcv.phrases import show_date
from settlement.money_market.models import OperationKind
from settlement.orders.models import OrderKind

BILLION = Decimal(10**9)


def _pesos(text: Any) -> str:
    return money.pesos(Decimal(text))


def _plain(text: Any) -> str:
    return Amount("").show(Decimal(text))


def _total(rows: Sequence[Sequence[Any]], column: int) -> Decimal:
    return sum((Decimal(row[column]) for row in rows), ZERO)


def _share(part: Decimal, rest: Decimal) -> Decimal | None:
    """Rounded down, so that 100 means all."""
    return part * 10_000 // (part + rest) / 100 if part + rest else None


def _percent(value: Decimal | None) -> str:
    return "—" if value is None else Percent("", shown=2).show(value)


@dataclass(frozen=True)
class Section:
    title: str
    table: Table
    chart: dict[str, Any] | None = None

    @property
    def cells(self) -> list[list[tuple[object, bool]]]:
        """The heads and then the rows, each cell with whether it is a figure."""
        first = len(self.table.heads) - self.table.figures
        return [
            [(cell, place >= first) for place, cell in enumerate(row)] for row in (self.table.heads, *self.table.rows)
        ]


class Bulletin:
    def __init__(self, month: date, figures: dict[str, Any]) -> None:
        self.month, self.figures, self.name = month, figures, months.name(month)
        self.end = date.fromisoformat(figures["end"])

    @cached_property
    def totals(self) -> dict[str, Decimal | None]:
        days, figures = self.figures["days"], self.figures
        count, amount, failed, failed_amount = (_total(days, column) for column in range(1, 5))
        return {
            "custody": _total(figures["custody"], 3),
            "orders": count,
            "settled": amount,
            "efficiency": _share(count, failed),
            "efficiency_by_value": _share(amount, failed_amount),
            "exposure": _total(figures["exposure"], 2),
            "commitments": _total(figures["exposure"], 2) + Decimal(figures["ahead"][1]),
        }

    @property
    def headlines(self) -> list[tuple[str, str]]:
        shown: list[tuple[str, str, Callable[[Any], str]]] = [
            (gettext("Nominal in custody"), "custody", _pesos),
            (gettext("Cash settled"), "settled", _pesos),
            (gettext("Orders settled"), "orders", _plain),
            (gettext("Efficiency, by number"), "efficiency", _percent),
            (gettext("Efficiency, by value"), "efficiency_by_value", _percent),
            (gettext("Money-market exposure"), "exposure", _pesos),
            (gettext("Pending commitments"), "commitments", _pesos),
        ]
        return [(label, show(self.totals[key])) for label, key, show in shown]

    def _chart(self, labels: Sequence[object], values: Sequence[Any]) -> dict[str, Any] | None:
        series = {"labels": list(map(str, labels)), "values": [f"{Decimal(value) / BILLION:.2f}" for value in values]}
        return (
            {"type": "bar", "title": gettext("Thousands of millions of pesos"), "locale": get_language(), **series}
            if values
            else None
        )

    @cached_property
    def sections(self) -> list[Section]:
        custody, kinds, days, exposure = (self.figures[key] for key in ("custody", "kinds", "days", "exposure"))
        kind, count, amount, nominal = gettext("Kind"), gettext("Number"), gettext("Amount"), gettext("Nominal")
        return [
            Section(
                gettext("Settled each day"),
                Table(
                    [
                        gettext("Date"),
                        gettext("Orders settled"),
                        gettext("Cash settled"),
                        gettext("Orders failed"),
                        gettext("Efficiency, by number"),
                    ],
                    [
                        [
                            show_date(date.fromisoformat(d)),
                            _plain(n),
                            _pesos(cash),
                            _plain(failed),
                            _percent(_share(Decimal(n), Decimal(failed))),
                        ]
                        for d, n, cash, failed, _ in days
                    ],
                    4,
                ),
                self._chart([int(row[0][-2:]) for row in days], [row[2] for row in days]),
            ),
            Section(
                gettext("Settled, by kind of order"),
                Table(
                    [kind, count, amount],
                    [[OrderKind(k).label, _plain(n), _pesos(cash)] for k, n, cash in kinds],
                    2,
                ),
            ),
            Section(
                gettext("In custody on %(date)s") % {"date": show_date(self.end)},
                Table(
                    [gettext("Issue"), gettext("Unit"), nominal, gettext("In pesos")],
                    [[code, unit, _plain(face), _pesos(pesos)] for code, unit, face, pesos in custody],
                    2,
                ),
                self._chart([row[0] for row in custody], [row[3] for row in custody]),
            ),
            Section(
                gettext("Repos, simultáneas and loans running on %(date)s") % {"date": show_date(self.end)},
                Table(
                    [kind, count, gettext("Final amount")],
                    [[OperationKind(k).label, _plain(n), _pesos(cash)] for k, n, cash in exposure],
                    2,
                ),
            ),
        ]

    @property
    def method(self) -> str:
        return gettext(
            "Efficiency is what settled over what settled or failed, rounded down. Exposure is the cash due back under "
            "the operations that were running. Pending commitments add the orders accepted for later dates. Nominal "
            "is in each issue's unit, unless it says pesos. DFV-56, art. 31."
        )

    def as_pdf(self) -> bytes:
        title = gettext("Statistical bulletin")
        flow: list[Flowable] = [
            pdf.paragraph(title, pdf.TITLE),
            pdf.paragraph(self.name.capitalize(), pdf.SUBTITLE),
            pdf.facts(self.headlines),
        ]
        for section in (section for section in self.sections if section.table.rows):
            parts = pdf.heading(section.title)
            if chart := section.chart:
                parts = [KeepTogether([parts[-1], pdf.paragraph(chart["title"], pdf.SMALL), _bars(chart)])]
            flow += [*parts, pdf.table(section.table)]
        return pdf.build(f"{title} · {self.name}", [*flow, pdf.paragraph(self.method, pdf.SMALL)])


def _bars(series: dict[str, Any]) -> Drawing:
    is_wordy = any(len(label) > 3 for label in series["labels"])
    drawing, bars = Drawing(pdf.WIDTH, 165), VerticalBarChart()
    bars.x, bars.y, bars.width, bars.height = 40, 50 if is_wordy else 22, pdf.WIDTH - 45, 105 if is_wordy else 133
    # Only the heights of the bars are floats. The figures are in the table.
    bars.data, bars.categoryAxis.categoryNames = [list(map(float, series["values"]))], series["labels"]
    bars.bars[0].fillColor, bars.bars[0].strokeColor = pdf.NAVY, None
    bars.valueAxis.valueMin, bars.valueAxis.visibleGrid, bars.valueAxis.gridStrokeColor = 0, True, pdf.LINE
    bars.valueAxis.rangeRound = "ceiling"
    bars.valueAxis.labelTextFormat = lambda value: money.figure(round(Decimal(value), 2))
    for axis in (bars.valueAxis, bars.categoryAxis):
        axis.labels.fontName, axis.labels.fontSize, axis.strokeColor = "Helvetica", 6.5, pdf.LINE
    if is_wordy:
        bars.categoryAxis.labels.angle, bars.categoryAxis.labels.boxAnchor = 35, "ne"
    drawing.add(bars)
    return drawing
