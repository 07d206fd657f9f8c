"""The layout that all of the depository's PDFs share. Every text that goes in stays text."""

import io
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any
from xml.sax.saxutils import escape

from django.apps import apps
from django.utils.translation import gettext
from reportlab.graphics.barcode.qr import QrCodeWidget
from reportlab.graphics.shapes import Drawing
from reportlab.lib import colors
from reportlab.lib.enums import TA_CENTER, TA_RIGHT
from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import cm
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, LongTable, Paragraph, SimpleDocTemplate, Spacer

from dcv.access import Kind

MARGIN, PADDING = 2.2 * cm, 3
# Less the padding of the page's frame.
WIDTH = LETTER[0] - 2 * MARGIN - 12
NAVY, GOLD, QUIET, LINE, WASH = map(colors.HexColor, ("#14263f", "#b8902a", "#505c6d", "#c9d0da", "#f1f4f8"))
BODY = ParagraphStyle("body", fontName="Helvetica", fontSize=10, leading=14.5, spaceAfter=8)
STRONG = ParagraphStyle("strong", BODY, fontName="Helvetica-Bold")
TITLE = ParagraphStyle(
    "title", BODY, fontName="Times-Bold", fontSize=18, leading=22, textColor=NAVY, alignment=TA_CENTER, spaceAfter=3
)
SUBTITLE = ParagraphStyle("subtitle", BODY, textColor=QUIET, alignment=TA_CENTER, spaceAfter=16)
HEADING = ParagraphStyle("heading", STRONG, textColor=NAVY, spaceBefore=8, spaceAfter=5)
CELL = ParagraphStyle("cell", BODY, fontSize=8, leading=10, spaceAfter=0)
SMALL = ParagraphStyle("small", CELL, textColor=QUIET, leading=10.5, spaceAfter=4)
CODE = ParagraphStyle("code", CELL, fontName="Courier", fontSize=7, leading=8.5, wordWrap="CJK")
FIGURE = ParagraphStyle("figure", CELL, alignment=TA_RIGHT)
HEADS = {
    style: ParagraphStyle("head", style, fontName="Helvetica-Bold", textColor=colors.white) for style in (CELL, FIGURE)
}
SIGNS = str.maketrans({"−": "-", "≥": ">=", "≤": "<=", "≠": "<>", "→": "->"})


@dataclass(frozen=True)
class Table:
    heads: Sequence[str]
    rows: Sequence[Sequence[object]]
    # How many of the last columns are figures.
    figures: int = 0


def _printable(letter: str) -> str:
    """The standard fonts have the Western European letters. Any other loses its accent, or is given by its code."""
    bare = "".join(part for part in unicodedata.normalize("NFKD", letter) if not unicodedata.combining(part))
    for form in (letter, bare):
        if form.encode("cp1252", "ignore").decode("cp1252") == form:
            return form
    return f"[U+{ord(letter):04X}]"


def printable(text: object) -> str:
    words = str(text).translate(SIGNS)
    return words if words.isascii() else "".join(map(_printable, words))


def paragraph(text: object, style: ParagraphStyle = BODY) -> Paragraph:
    # A paragraph is markup, in which a user's text could otherwise name an image to be fetched.
    return Paragraph(escape(printable(text)).replace("\n", "<br/>"), style)


def _grid(rows: list[list[Any]], shares: Sequence[float], style: list[Any], **options: Any) -> LongTable:
    widths = [WIDTH * share / sum(shares) for share in shares]
    return LongTable(
        rows, colWidths=widths, style=[("VALIGN", (0, 0), (-1, -1), "TOP"), *style], spaceAfter=10, **options
    )


def _shares(content: Table) -> list[float]:
    """Each column gets its longest word, and what is left goes to those whose lines would wrap."""
    least, most = [], []
    for column in zip(content.heads, *content.rows, strict=True):
        lines = {(line, place == 0) for place, cell in enumerate(column) for line in printable(cell).split("\n")}
        fonts = [(line, HEADS[CELL].fontName if is_head else CELL.fontName) for line, is_head in lines]
        sizes = [[stringWidth(text, font, CELL.fontSize) for text in (line, *line.split(" "))] for line, font in fonts]
        least.append(min(max(max(words) for _, *words in sizes) + 2 * PADDING + 1, WIDTH / 3))
        most.append(max(whole for whole, *_ in sizes) + 2 * PADDING + 1)
    spare, wanted = WIDTH - sum(least), sum(most) - sum(least)
    share = min(1, max(0, spare / wanted)) if wanted else 0
    return [low + (high - low) * share for low, high in zip(least, most, strict=True)]


def heading(text: object) -> list[Flowable]:
    """It starts a page where only a few lines would fit under it."""
    return [CondPageBreak(2.5 * cm), paragraph(text, HEADING)]


def table(content: Table) -> LongTable:
    count = len(content.heads)
    styles = [FIGURE if place >= count - content.figures else CELL for place in range(count)]
    heads = [paragraph(head, HEADS[style]) for head, style in zip(content.heads, styles, strict=True)]
    rows = [[paragraph(*pair) for pair in zip(row, styles, strict=True)] for row in content.rows]
    lines = [
        ("BACKGROUND", (0, 0), (-1, 0), NAVY),
        ("ROWBACKGROUNDS", (0, 1), (-1, -1), [colors.white, WASH]),
        *((f"{side}PADDING", (0, 0), (-1, -1), PADDING) for side in ("LEFT", "RIGHT")),
        ("LINEBELOW", (0, -1), (-1, -1), 0.5, LINE),
    ]
    return _grid([heads, *rows], _shares(content), lines, repeatRows=1)


def facts(pairs: Iterable[tuple[object, object]]) -> LongTable:
    rows = [[paragraph(label, SMALL), paragraph(value, CELL)] for label, value in pairs]
    return _grid(rows, (1, 3), [("LINEBELOW", (0, 0), (-1, -1), 0.25, LINE)])


def panel(parts: Sequence[Flowable], *, qr: str = "") -> Flowable:
    """A box that stays on one page, with a QR code of an address if one is given."""
    row, shares, side = [list(parts)], [4], 2.8 * cm
    if qr:
        code = Drawing(side, side)
        code.add(QrCodeWidget(qr, barWidth=side, barHeight=side, barBorder=2))
        row, shares = [*row, [code]], [4, 1]
    padding = [(f"{edge}PADDING", (0, 0), (-1, -1), 7) for edge in ("TOP", "BOTTOM")]
    return KeepTogether([Spacer(0, 6), _grid([row], shares, [("BOX", (0, 0), (-1, -1), 0.6, GOLD), *padding])])


class _Numbered(Canvas):
    """Holds its pages back, so that each can say how many there are."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.held: list[dict[str, Any]] = []

    def showPage(self) -> None:
        self.held.append(dict(vars(self)))
        self._startPage()

    def save(self) -> None:
        pages = self.held
        for number, page in enumerate(pages, 1):
            self.__dict__.update(page)
            self.setFont("Helvetica", 7.5)
            self.setFillColor(QUIET)
            self.drawRightString(
                LETTER[0] - MARGIN - 6,
                1.3 * cm,
                gettext("Page %(number)s of %(count)s") % {"number": number, "count": len(pages)},
            )
            super().showPage()
        super().save()


def _letterhead(sender: str, motto: str, title: str, canvas: Canvas, document: object) -> None:
    left, right, top = MARGIN + 6, LETTER[0] - MARGIN - 6, LETTER[1] - 1.9 * cm
    canvas.saveState()
    canvas.setFillColor(NAVY)
    canvas.setFont("Times-Bold", 24)
    canvas.drawString(left, top - 8, "DCV")
    canvas.setFont("Times-Bold", 11)
    canvas.drawRightString(right, top + 2, printable(sender)[:80])
    canvas.setFillColor(QUIET)
    canvas.setFont("Helvetica", 7.5)
    canvas.drawRightString(right, top - 9, printable(motto))
    canvas.drawString(left, 1.3 * cm, printable(title)[:110])
    for height, colour, weight in ((top - 17, NAVY, 1.4), (top - 20, GOLD, 0.6), (1.75 * cm, LINE, 0.5)):
        canvas.setStrokeColor(colour)
        canvas.setLineWidth(weight)
        canvas.line(left, height, right, height)
    canvas.restoreState()


def operator() -> Any:
    return apps.get_model("depositors.Entity").objects.get(kind=Kind.OPERATOR)


def build(title: str, flow: list[Flowable]) -> bytes:
    sender, out = operator(), io.BytesIO()
    margins: dict[str, Any] = {
        "leftMargin": MARGIN,
        "rightMargin": MARGIN,
        "topMargin": 3.2 * cm,
        "bottomMargin": 2.1 * cm,
    }
    head = partial(_letterhead, sender.name, f"{gettext('Central securities depository')} · NIT {sender.nit}", title)
    document = SimpleDocTemplate(out, pagesize=LETTER, title=title, author=sender.name, **margins)
    document.build(flow, onFirstPage=head, onLaterPages=head, canvasmaker=_Numbered)
    return out.getvalue()
