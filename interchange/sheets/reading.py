"""A file as rows of values, each with its problems. It needs no database."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from dcv.fields import Amount, Field
from dcv.phrases import Phrase, readable
from dcv.refusals import Refusal
from depositors.identity import Document, clean_document
from interchange.sheets import cells, grid
from interchange.sheets.grid import Cell, Line
from interchange.sheets.kinds import Sheet

HEADER_WITHIN = 30
LOOKS_LIKE = {"date": "fecha|date", "withholding": "reten|retef|withh", "mandate_until": "venc|vigen|hasta|expir|until"}
# Rows that were once formatted stay in a workbook, empty.
MOST_EMPTY = 1_100_000


@dataclass
class Row:
    line: int
    # As a request stores them.
    values: dict[str, Any] = field(default_factory=dict)
    problems: list[Phrase] = field(default_factory=list)


@dataclass
class Table:
    rows: list[Row]
    # What was left out, and what the reader should look at.
    notes: list[Phrase]

    @property
    def digest(self) -> str:
        """The same for the same rows, however they were saved or sorted."""
        lines = sorted(json.dumps(row.values, sort_keys=True) for row in self.rows)
        return hashlib.sha256("\n".join(lines).encode()).hexdigest()


def _known(sheet: Sheet) -> dict[str, str]:
    names = {cells.bare(name): key for key, text in sheet.aliases.items() for name in text.split(",")}
    return names | {name: key for key, column in sheet.columns.items() for name in cells.names_of(key, column.label)}


def _keys(known: dict[str, str], row: list[Cell]) -> list[str]:
    """A heading may end in a unit, as in "Nominal (COP)"."""
    texts = [cells.text_of(cell)[:200] for cell in row]
    return [known.get(cells.bare(text)) or known.get(cells.bare(text.partition("(")[0]), "") for text in texts]


def _header(sheet: Sheet, content: bytes) -> tuple[list[str], list[Cell], Iterator[Line]]:
    known, needed = _known(sheet), {key for key, column in sheet.columns.items() if column.required}
    found, closest = [], set[str]()
    for lines in grid.readings(content):
        with suppress(Refusal):
            for _, row in islice(((n, row) for n, row in islice(lines, 1000) if any(row)), HEADER_WITHIN):
                keys = _keys(known, row)
                closest = max(closest, set(keys) & needed, key=len)
                if needed <= set(keys) and len(set(keys) - {""}) > 1:
                    found.append((keys, row, lines))
                    break
    if not found:
        missing = [sheet.columns[key].label for key in sheet.columns if key in needed - closest] or [
            c.label for c in sheet.columns.values()
        ]
        raise Refusal(
            "invalid", "No row names the columns. These are missing: {columns}.", columns=list(map(Phrase.of, missing))
        )
    if len(found) > 1 and grid.is_workbook(content):
        raise Refusal("invalid", "Several sheets have these columns. Leave only the one to be read.")
    keys, row, lines = found[0]
    if twice := [key for key in sheet.columns if keys.count(key) > 1]:
        raise Refusal(
            "invalid", "Two columns stand for “{column}”. Remove one.", column=Phrase.of(sheet.columns[twice[0]].label)
        )
    # An optional column under a name that is not known would be left out, and its default taken in silence.
    for key in (key for key in LOOKS_LIKE if key in sheet.columns and key not in keys):
        if names := [
            cells.text_of(c)
            for k, c in zip(keys, row, strict=True)
            if not k and re.search(LOOKS_LIKE[key], cells.bare(str(c)))
        ]:
            about: dict[str, Any] = {"name": readable(names[0], 40), "column": Phrase.of(sheet.columns[key].label)}
            raise Refusal(
                "invalid", "Is “{name}” the column “{column}”? Give it that name, or add that column.", **about
            )
    return keys, row, lines


def _fault(column: Field[Any], cell: Cell, refusal: Refusal) -> Phrase:
    name, text = Phrase.of(column.label), readable(cells.text_of(cell), 40)
    if not text:
        return Phrase("{field}: {fault}", field=name, fault=refusal.phrase)
    return Phrase("{column}, “{cell}”: {fault}", column=name, cell=text, fault=refusal.phrase)


def _row(columns: dict[str, Field[Any]], line: int, given: dict[str, Cell], mark: str) -> Row:
    row = Row(line)
    for key, column in columns.items():
        cell = given.get(key, "")
        try:
            text = cells.value_of(column, cell, mark)
            if key == "document_number" and text and (kind := row.values.get("document_type")):
                digit = cells.text_of(given.get("check_digit", ""))
                text = clean_document(kind, cells.whole_nit(text, digit) if kind == Document.NIT else text, at="")
            if (value := column.read(text)) is not None and key != "check_digit":
                row.values[key] = column.store(value)
        except Refusal as refusal:
            row.problems.append(_fault(column, cell, refusal))
    return row


def _mark_repeats(sheet: Sheet, rows: list[Row]) -> None:
    for keys in sheet.unique:
        first: dict[tuple[Any, ...], int] = {}
        for row in (row for row in rows if not row.problems):
            if (line := first.setdefault(tuple(row.values.get(key) for key in keys), row.line)) != row.line:
                names = [Phrase.of(sheet.columns[key].label) for key in keys]
                row.problems.append(Phrase("Line {line} has the same: {columns}.", line=line, columns=names))


def _is_total(filled: list[str], needed: int) -> bool:
    return cells.bare(filled[0]) in ("total", "totales", "totalgeneral", "suma", "sum") and len(filled) < max(needed, 3)


def read(sheet: Sheet, content: bytes) -> Table:
    keys, header, lines = _header(sheet, content)
    columns, known, is_text = sheet.columns, _known(sheet), not grid.is_workbook(content)
    needed, notes = sum(column.required for column in columns.values()), []
    if unused := [
        readable(cells.text_of(cell), 40) for key, cell in zip(keys, header, strict=True) if cell and not key
    ]:
        notes.append(Phrase("These columns are not used: {columns}.", columns=", ".join(unused[:20])))
    given: list[tuple[int, dict[str, Cell], bool]] = []
    for line, row in islice(lines, MOST_EMPTY):
        filled = [text for text in map(cells.text_of, row) if text]
        if not filled or (cells.bare(filled[0]) in known and _keys(known, row)[: len(keys)] == keys):
            continue
        if _is_total(filled, needed):
            notes += [Phrase("Line {line} is a total, and is left out.", line=line)] * (len(notes) < 20)
        elif len(given) == sheet.longest:
            raise Refusal("too_large", "This kind of file has at most {most} rows.", most=sheet.longest)
        else:
            is_shifted = is_text and any(map(cells.text_of, row[len(keys) :]))
            given.append((line, {key: cell for key, cell in zip(keys, row, strict=False) if key}, is_shifted))
    if not given:
        raise Refusal("invalid", "There is no row under the names of the columns.")
    figures = [key for key in keys if isinstance(columns.get(key), Amount)]
    mark = cells.decimal_mark({row.get(key, "") for _, row, _ in given for key in figures})
    rows = [_row(columns, line, row, mark) for line, row, _ in given]
    for made, (*_, is_shifted) in zip(rows, given, strict=True):
        if is_shifted:
            made.problems = [
                Phrase("It has more cells than there are columns. A figure or a name may hold the separator.")
            ]
    if small := [
        line for line, row, _ in given for key in figures if cells.is_fraction(columns[key], row.get(key, ""))
    ]:
        notes.append(
            Phrase("Line {line} has a rate under 1 per cent. For 4 per cent, write 4 and not 0.04.", line=small[0])
        )
    _mark_repeats(sheet, rows)
    return Table(rows, notes)
