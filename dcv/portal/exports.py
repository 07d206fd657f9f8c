"""A list as a spreadsheet. Text stays text and numbers stay numbers."""

import csv
import tempfile
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from typing import Any

import xlsxwriter
from django.http import FileResponse, HttpResponseBase, StreamingHttpResponse
from django.utils import timezone, translation

from dcv import clock, money
from dcv.audit import trail
from dcv.fields import Choice, Flag
from dcv.phrases import Phrase
from dcv.portal.selection import Selection
from dcv.refusals import Refusal

# A workbook is written whole before it is sent. A CSV is streamed, and has no limit.
LARGEST_WORKBOOK = 100_000
CHUNK, WIDEST = 1000, 40
# A spreadsheet keeps fifteen digits of a number.
EXACT_DIGITS = 15


def export(selection: Selection, form: str) -> HttpResponseBase:
    listing = selection.listing
    if form not in ("csv", "xlsx") or selection.errors:
        raise Refusal("invalid", "Put the filters right, then choose CSV or Excel.")
    if form == "xlsx" and selection.queryset()[LARGEST_WORKBOOK : LARGEST_WORKBOOK + 1]:
        raise too_many_for_excel()
    data = {"list": Phrase.of(listing.title).to_json(), "query": selection.query.urlencode()[:500]}
    trail.record([trail.event(trail.EXPORTED, actor=listing.actor, data=data)])
    return respond(f"dcv-{listing.name}-{clock.now():%Y%m%d-%H%M}", form, lambda: _table(selection))


def too_many_for_excel() -> Refusal:
    return Refusal(
        "too_large",
        "An Excel file has at most {most} rows. Narrow it, or take the CSV, which has no limit.",
        most=Decimal(LARGEST_WORKBOOK),
    )


def respond(stem: str, form: str, rows: Callable[[], Iterable[list[Any]]]) -> HttpResponseBase:
    name = f"{stem}.{form}"
    if form == "xlsx":
        return FileResponse(_workbook(rows()), as_attachment=True, filename=name)
    if form != "csv":
        raise Refusal("invalid", "There is no such format.")
    return StreamingHttpResponse(
        _csv(rows, translation.get_language()),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": f'attachment; filename="{name}"'},
    )


def _table(selection: Selection) -> Iterator[list[Any]]:
    listing = selection.listing
    yield [str(column.kind.label) for column in listing.columns]
    rows = selection.queryset().iterator(chunk_size=CHUNK)
    while chunk := list(islice(rows, CHUNK)):
        listing.prepare(chunk)
        for row in chunk:
            yield [_value(column.kind, column.value(listing, row)) for column in listing.columns]


def _value(kind: object, value: Any) -> Any:
    if value is None:
        return ""
    if isinstance(kind, Choice | Flag):
        return kind.show(value)
    if isinstance(value, datetime):
        return timezone.localtime(value).replace(tzinfo=None, microsecond=0)
    return value if isinstance(value, Decimal | int | date) else str(value)


class _Echo:
    def write(self, line: str) -> str:
        return line


def _csv(rows: Callable[[], Iterable[list[Any]]], language: str | None) -> Iterator[str]:
    """As Excel expects it in the user's language: in Spanish, semicolons and decimal commas."""
    with translation.override(language):
        spanish = money.in_spanish()
        writer = csv.writer(_Echo(), delimiter=";" if spanish else ",")
        yield "\ufeff"
        for values in rows():
            yield writer.writerow([_csv_cell(value, spanish=spanish) for value in values])


def _csv_cell(value: Any, *, spanish: bool) -> Any:
    if isinstance(value, Decimal):
        return money.plain(value).replace(".", "," if spanish else ".")
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r", "\n")):
        return f"'{value}"
    return value


def _workbook(rows: Iterable[list[Any]]) -> Any:
    file = tempfile.TemporaryFile()  # noqa: SIM115  The response closes it.
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        sheet = book.add_worksheet("DCV")
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, WIDEST, 22)
        bold = book.add_format({"bold": True})
        formats = {
            kind: book.add_format({"num_format": pattern})
            for kind, pattern in {Decimal: "#,##0.00####", date: "yyyy-mm-dd", datetime: "yyyy-mm-dd hh:mm:ss"}.items()
        }
        for line, values in enumerate(rows):
            for place, value in enumerate(values):
                if isinstance(value, Decimal) and len(value.normalize().as_tuple().digits) > EXACT_DIGITS:
                    value = money.figure(value)
                if isinstance(value, str):
                    sheet.write_string(line, place, value, None if line else bold)
                else:
                    sheet.write(line, place, value, formats.get(type(value)))
    file.seek(0)
    return file
