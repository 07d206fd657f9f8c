"""The depository's own letters, as PDF."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from django.db import models
from django.utils import dateformat, timezone, translation
from django.utils.text import slugify
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from reportlab.platypus import Flowable, KeepTogether, Spacer

from dcv import clock, money
from dcv.actions.results import Fact
from dcv.attachments import pdf
from dcv.attachments.filing import file
from dcv.attachments.pdf import Table
from dcv.attachments.upload import keep
from dcv.fields import Choice
from dcv.phrases import Phrase
from dcv.subjects import Listed

PREVIEWED = 50


class Language(models.TextChoices):
    SPANISH = "es", _("Spanish")
    ENGLISH = "en", _("English")


def language_field() -> Choice:
    return Choice(_("Language of the document"), Language).otherwise(Language.SPANISH.value)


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
    with translation.override(language):
        kept = keep(f"{slugify(str(title))}-{case.as_subject.key}.pdf", _render(str(title), compose()))
    file(case, kept.pk, title, reserved=reserved)


def _render(title: str, page: Page) -> bytes:
    flow: list[Flowable] = [
        pdf.paragraph(f"Bogotá, {long_date(clock.today())}"),
        pdf.paragraph("\n".join(page.to)),
        pdf.paragraph(f"{title}. {page.about}", pdf.STRONG),
        *(pdf.table(part) if isinstance(part, Table) else pdf.paragraph(part) for part in page.body),
    ]
    closing = [Spacer(0, 10), pdf.paragraph(f"{gettext('Yours faithfully,')}\n{pdf.operator().name}")]
    if page.signed:
        closing = [part for name in page.signed for part in (Spacer(0, 26), pdf.paragraph(f"{'_' * 44}\n{name}"))]
    # Signatures never stand alone on a page.
    last = [flow.pop()] if page.body and isinstance(page.body[-1], str) else []
    return pdf.build(title, [*flow, KeepTogether([*last, *closing]), *map(pdf.paragraph, _copies(page))])
