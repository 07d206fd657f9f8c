"""A file's rows and cells, whatever it was saved as. Nothing here knows what they mean."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time
from decimal import Decimal
from itertools import islice
from typing import Any

from dcv.refusals import Refusal

LARGEST, LARGEST_UNPACKED, WIDEST = 10 * 2**20, 120 * 2**20, 200
# Excel keeps fifteen digits of a number.
EXACT_DIGITS = 15
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Spanish letters turn into when a DOS or a Macintosh file is taken for a Windows one.
MISREAD = re.compile(
    r"[A-Za-z][\u00a0-\u00a9\u2021\u2013\u2014][a-z]|[a-z]\u2019[a-z]{2}|[A-Z][\u00e0-\u00ff\u00a5\u201e][A-Z]"
    r"|\u00b5[a-z]{2}|[\u201a\u017d\u0153\u2021]|[A-Z]\u00d6"
)
# What they turn into when UTF-8 was once taken for Windows-1252, and then saved.
GARBLED = re.compile("\u00c3[\u00a1-\u00bf\u2018\u201c]")


class Share(Decimal):
    """A number that Excel shows as a percentage, as it shows it."""


class Faulty(str):
    """A cell that cannot be taken as it stands."""

    why: Refusal

    @classmethod
    def of(cls, text: object, why: Refusal) -> "Faulty":
        cell = cls(text)
        cell.why = why
        return cell


ERROR = Refusal("invalid", "The cell shows an error.")


Cell = str | Decimal | date | bool
# Its line in the file, and its cells.
Line = tuple[int, list[Cell]]


def too_large() -> Refusal:
    return Refusal("too_large", "A file has at most {most} MB.", most=LARGEST // 2**20)


def _text_of(content: bytes) -> str:
    encoding = next((name for mark, name in MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content[:400].count(0) * 4 > len(content[:400]):
        encoding = "utf-16-le" if content[1:400:2].count(0) > content[:400:2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace") if encoding == "utf-8" else "\ufffd"
        text += "\ufffd" * bool(MISREAD.search(text))
    if "\ufffd" in text or GARBLED.search(text):
        raise Refusal("invalid", "Its accents cannot be read for certain. Save it as CSV UTF-8, or as XLSX.")
    if "\0" in text.rstrip("\0"):
        raise Refusal("invalid", "This is neither a CSV nor an XLSX file.")
    return text.rstrip("\0\x1a").lstrip("\ufeff")


def _of_text(text: str, delimiter: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True, skipinitialspace=True)
    try:
        for cells in reader:
            # Two ditto marks would make one cell of all the rows between them.
            if any("\n" in cell and cell.count(delimiter) > 2 for cell in cells):
                raise csv.Error
            yield reader.line_num, list(cells)
    except csv.Error:
        raise Refusal("invalid", "Line {line} is not CSV. Check its quotation marks.", line=reader.line_num) from None


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None or cell.data_type == "e":
        return "" if value is None else Faulty.of(value, ERROR)
    if isinstance(value, datetime):
        return value.date() if value.time() == time.min else str(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value if isinstance(value, bool | date) else str(value)
    # The digits that Excel itself shows, without what binary fractions add.
    number = Decimal(f"{value:.{EXACT_DIGITS}g}")
    if not number.is_finite() or abs(number) >= 10**EXACT_DIGITS:
        return f"{number:E}"
    return Share(number * 100) if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "") else number


def _unseen(source: bytes) -> tuple[set[int], dict[int, dict[int, Refusal]]]:
    """What openpyxl does not tell of a sheet that it streams: hidden rows, and cells that only seem empty."""
    from openpyxl.utils import range_boundaries

    rows = re.finditer(rb'<(?:\w+:)?row\b(?=[^>]*\bhidden="(?:1|true)")[^>]*\br="([0-9]+)"', source)
    empty: dict[int, dict[int, Refusal]] = defaultdict(dict)
    merged = Refusal("invalid", "The cell is merged with one above. Give each row its own value.")
    for found in islice(re.finditer(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"', source), 100_000):
        left, top, _right, bottom = range_boundaries(found[1].decode())
        for line in range(top + 1, min(bottom, top + 1000) + 1):
            empty[line][left - 1] = merged
    formula = Refusal("invalid", "Its formula has no result. Open the file in Excel, and save it again.")
    for found in re.finditer(
        rb'<c r="([A-Z]+[0-9]+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>', source
    ):
        left, top, *_ = range_boundaries(found[1].decode())
        empty[top][left - 1] = formula
    return {int(found[1]) for found in rows}, empty


def _of_sheet(sheet: Any) -> Iterator[Line]:
    # Some programs write a wrong size, which would hide rows.
    sheet.reset_dimensions()
    unshown = Refusal("invalid", "The row is hidden. Show it, or delete it.")
    try:
        with sheet._get_source() as source:
            hidden, empty = _unseen(source.read())
        for line, found in enumerate(sheet.iter_rows(), 1):
            cells = [_cell(cell) for cell in found[:WIDEST]]
            for place, why in (pair for pair in empty.get(line, {}).items() if pair[0] < WIDEST):
                cells += [""] * (place + 1 - len(cells))
                cells[place] = Faulty.of("", why)
            yield line, [Faulty.of(cell, unshown) for cell in cells] if line in hidden else cells
    except Exception:  # openpyxl lets through whatever a damaged file makes it raise.
        raise _damaged() from None


def _damaged() -> Refusal:
    return Refusal("invalid", "This workbook is damaged, or is not XLSX. Open it and save it again as XLSX.")


def unpacked_size(content: bytes) -> int:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return sum(part.file_size for part in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return len(content)


def _sheets(content: bytes) -> list[Any]:
    # Imported here, because it is slow to load and most processes never read a workbook.
    import openpyxl

    if unpacked_size(content) > LARGEST_UNPACKED:
        raise Refusal("too_large", "Unpacked, a workbook has at most {most} MB.", most=LARGEST_UNPACKED // 2**20)
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    except Exception:
        raise _damaged() from None
    return [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]


def count_sheets(content: bytes) -> int:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return sum(bool(re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)) for name in archive.namelist())


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def readings(content: bytes) -> list[Iterator[Line]]:
    """Each visible sheet of a workbook, or a text cut at each separator that it may have."""
    if len(content) > LARGEST:
        raise too_large()
    if is_workbook(content):
        return [_of_sheet(sheet) for sheet in _sheets(content)]
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise Refusal("invalid", "This is an old XLS file, or has a password. Save it as XLSX, without one.")
    if not (text := _text_of(content)).strip():
        raise Refusal("invalid", "The file is empty.")
    return [_of_text(text, delimiter) for delimiter in ";,\t|"]
