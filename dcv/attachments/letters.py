"""The depository's own letters, as PDF."""

import io
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any
from xml.sax.saxutils import escape

from django.apps import apps
from django.db import models
from django.utils import dateformat, timezone, translation
from django.utils.text import slugify
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from reportlab.lib import colors
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import cm
from reportlab.platypus import Flowable, HRFlowable, LongTable, Paragraph, SimpleDocTemplate, Spacer

from dcv import clock, money
from dcv.access import Kind
from dcv.actions.results import Fact
from dcv.attachments.filing import file
from dcv.attachments.upload import keep
from dcv.fields import Choice
from dcv.phrases import Phrase
from dcv.subjects import Listed

PREVIEWED = 50
MARGIN = 2.5 * cm
BODY = ParagraphStyle("body", fontName="Helvetica", fontSize=10, leading=14, spaceAfter=8)
STRONG = ParagraphStyle("strong", BODY, fontName="Helvetica-Bold")
HEAD = ParagraphStyle("head", STRONG, fontSize=13, leading=16, spaceAfter=2)
CELL = ParagraphStyle("cell", BODY, fontSize=8, leading=10, spaceAfter=0)
FIGURE = ParagraphStyle("figure", CELL, alignment=TA_RIGHT)


class Language(models.TextChoices):
    SPANISH = "es", _("Spanish")
    ENGLISH = "en", _("English")


def language_field() -> Choice:
    return Choice(_("Language of the letter"), Language).otherwise(Language.SPANISH.value)


@dataclass(frozen=True)
class Table:
    heads: Sequence[str]
    rows: Sequence[Sequence[object]]
    # How many of the last columns are figures, and each column's share of the width.
    figures: int = 0
    shares: Sequence[int] = ()


@dataclass(frozen=True)
class Page:
    to: Sequence[str]
    about: str
    body: Sequence[str | Table]
    copies: Sequence[str] = ()
    # Who signs it, where that is not the depository.
    signed: Sequence[str] = ()

    def as_text(self) -> str:
        lines = [" · ".join(self.to), self.about]
        for part in self.body:
            lines += [" · ".join(map(str, row)) for row in part.rows[:PREVIEWED]] if isinstance(part, Table) else [part]
        return "\n".join([*lines, *self.signed, *_copies(self)])


def _copies(page: Page) -> list[str]:
    return [gettext("Copy to: %(names)s") % {"names": "; ".join(page.copies)}] * bool(page.copies)


def long_date(day: date) -> str:
    return dateformat.format(day, r"j \d\e F \d\e Y").lower() if money.in_spanish() else dateformat.format(day, "j F Y")


def long_moment(moment: datetime) -> str:
    local = timezone.localtime(moment)
    return gettext("%(date)s, at %(hour)s") % {"date": long_date(local.date()), "hour": f"{local:%H:%M}"}


def preview(compose: Callable[[], Page], language: str) -> Fact:
    """For the maker and the checker, in the letter's own language."""
    with translation.override(language):
        text = compose().as_text()
    return Fact(gettext("It will say"), text)


def write(
    case: Listed,
    title: Phrase,
    compose: Callable[[], Page],
    *,
    language: str = Language.SPANISH,
    reserved: bool = False,
) -> None:
    """Compose a letter in one language, whoever is reading, and file it. It is never written again."""
    operator = apps.get_model("depositors.Entity").objects.get(kind=Kind.OPERATOR)
    with translation.override(language):
        motto = f"{gettext('Central securities depository')} · NIT {operator.nit}"
        content = render(str(title), compose(), sender=operator.name, motto=motto)
        kept = keep(f"{slugify(str(title))}-{case.as_subject.key}.pdf", content)
    file(case, kept.pk, title, reserved=reserved)


def render(title: str, page: Page, *, sender: str, motto: str = "") -> bytes:
    flow: list[Flowable] = [
        _paragraph(sender, HEAD),
        _paragraph(motto, BODY),
        HRFlowable(width="100%", color=colors.grey, spaceAfter=14),
        _paragraph(f"Bogotá, {long_date(clock.today())}", BODY),
        _paragraph("\n".join(page.to), BODY),
        _paragraph(f"{title}. {page.about}", STRONG),
    ]
    for part in page.body:
        flow += [_table(part), Spacer(0, 10)] if isinstance(part, Table) else [_paragraph(part, BODY)]
    for closing in page.signed or [f"{gettext('Yours faithfully,')}\n{sender}"]:
        flow += [Spacer(0, 30 if page.signed else 10), _paragraph(closing, BODY)]
    flow += [_paragraph(line, BODY) for line in _copies(page)]
    out = io.BytesIO()
    margins: dict[str, Any] = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), MARGIN)
    document = SimpleDocTemplate(out, pagesize=LETTER, title=title, author=sender, **margins)
    document.build(flow, onFirstPage=_number, onLaterPages=_number)
    return out.getvalue()


def _number(canvas: Any, document: Any) -> None:
    canvas.setFont("Helvetica", 8)
    canvas.drawRightString(LETTER[0] - MARGIN, MARGIN / 2, str(document.page))


def _printable(letter: str) -> str:
    """The standard fonts have the Western European letters. Any other loses its accent, or is given by its code."""
    bare = "".join(part for part in unicodedata.normalize("NFKD", letter) if not unicodedata.combining(part))
    for form in (letter, bare):
        if form.encode("cp1252", "ignore").decode("cp1252") == form:
            return form
    return f"[U+{ord(letter):04X}]"


def _paragraph(text: object, style: ParagraphStyle) -> Paragraph:
    # A paragraph is markup, in which a user's text could otherwise name an image to be fetched.
    return Paragraph(escape("".join(map(_printable, str(text)))).replace("\n", "<br/>"), style)


def _table(table: Table) -> LongTable:
    count = len(table.heads)
    styles = [FIGURE if place >= count - table.figures else CELL for place in range(count)]
    rows = [[_paragraph(*pair) for pair in zip(row, styles, strict=True)] for row in (table.heads, *table.rows)]
    shares = table.shares or [1] * count
    lines: list[Any] = [
        ("BACKGROUND", (0, 0), (-1, 0), colors.whitesmoke),
        ("LINEBELOW", (0, 0), (-1, -1), 0.25, colors.grey),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
    ]
    widths = [(LETTER[0] - 2 * MARGIN - 12) * share / sum(shares) for share in shares]
    return LongTable(rows, colWidths=widths, repeatRows=1, style=lines)
