"""A file as rows of values, each with its problems. It needs no database."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice, pairwise
from typing import Any

from dcv.fields import Amount, Field, Percent
from dcv.phrases import Phrase, readable
from dcv.refusals import Refusal
from depositors.identity import Document, clean_document
from interchange.sheets import cells, grid
from interchange.sheets.grid import Cell, Line
from interchange.sheets.kinds import Sheet

HEADER_WITHIN = 30
# What a heading may have in brackets. Anything else, such as "millones", would change what the column means.
HARMLESS = re.compile(
    r"|cop|pesos|enpesos|uvr|ea|opcional|optional|obligatori[oa]|ddmm(aaaa|yyyy)|(aaaa|yyyy)mmdd|sino|yesno"
)
LOOKS_LIKE = {
    "date": "fecha|date|liquid|cumplim|settle",
    "withholding": "reten|retef|withh",
    "mandate_until": "venc|vigen|hasta|expir|until",
}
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

    def digest(self, **defaults: str) -> str:
        """The same for the same rows, however they were saved or sorted."""
        lines = sorted(json.dumps(defaults | row.values, sort_keys=True) for row in self.rows)
        return hashlib.sha256("\n".join(lines).encode()).hexdigest()


def _known(sheet: Sheet) -> dict[str, str]:
    names = {cells.bare(name): key for key, text in sheet.aliases.items() for name in text.split(",")}
    return names | {name: key for key, column in sheet.columns.items() for name in cells.names_of(key, column.label)}


def _keys(known: dict[str, str], row: list[Cell]) -> list[str]:
    texts = [cells.text_of(cell)[:200] for cell in row]
    return [known.get(cells.bare(text)) or known.get(cells.bare(text.partition("(")[0]), "") for text in texts]


def _require_plain(known: dict[str, str], keys: list[str], row: list[Cell]) -> None:
    for text in (cells.text_of(cell) for key, cell in zip(keys, row, strict=True) if key):
        if cells.bare(text) not in known and not HARMLESS.fullmatch(cells.bare(text.partition("(")[2])):
            raise Refusal(
                "invalid",
                "The brackets in “{name}” may change what it means. Give plain values, under a plain heading.",
                name=readable(text, 60),
            )


def _header(sheet: Sheet, content: bytes) -> tuple[list[str], list[Cell], Iterator[Line]]:
    known, needed = _known(sheet), sheet.needed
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
            column.label for key, column in sheet.columns.items() if key not in needed
        ]
        raise Refusal(
            "invalid", "No row names the columns. These are missing: {columns}.", columns=list(map(Phrase.of, missing))
        )
    if len(found) > 1 and grid.is_workbook(content):
        raise Refusal("invalid", "Several sheets have these columns. Leave only the one to be read.")
    keys, row, lines = found[0]
    _require_plain(known, keys, row)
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
                text = cells.without_decimals(text)
                digit = cells.text_of(given.get("check_digit", ""))
                text = clean_document(kind, cells.whole_nit(text, digit) if kind == Document.NIT else text, at="")
            if (value := column.read(text)) is not None and key != "check_digit":
                row.values[key] = column.store(value)
        except Refusal as refusal:
            row.problems.append(_fault(column, cell, refusal))
            if isinstance(cell, grid.Faulty):
                break
    return row


def mark_repeats(sheet: Sheet, rows: list[Row], **defaults: str) -> None:
    for keys in sheet.unique:
        first: dict[tuple[Any, ...], int] = {}
        for row in (row for row in rows if not row.problems):
            if (
                line := first.setdefault(tuple(row.values.get(key, defaults.get(key)) for key in keys), row.line)
            ) != row.line:
                names = [Phrase.of(sheet.columns[key].label) for key in keys]
                row.problems.append(Phrase("Line {line} has the same: {columns}.", line=line, columns=names))


def _is_footer(filled: list[str], needed: int) -> bool:
    """A total, or a line such as "Elaboró: Ana"."""
    is_total = cells.bare(filled[0]).startswith(("total", "suma")) and len(filled) < max(needed, 3)
    return is_total or (len(filled) == 1 and bool(re.match(r"[^\W\d]+( \w+)?:", filled[0])))


def _is_shifted(keys: list[str], row: list[Cell], figures: list[str], *, by_commas: bool) -> bool:
    """By a separator inside a figure or a name: past the last column, or into one that is not used."""
    texts = list(map(cells.text_of, row))
    pairs = zip(pairwise(keys), pairwise(texts), strict=False) if by_commas else ()
    is_split = any(
        a in figures and not b and re.fullmatch(r"[0-9]{1,3},[0-9]{1,6}", ",".join(pair)) for (a, b), pair in pairs
    )
    return is_split or any(texts[len(keys) :])


def _check_totals(sheet: Sheet, rows: list[Row], totals: dict[int, Cell], mark: str) -> None:
    """With several, some are subtotals, so only a lone one is compared."""
    if len(totals) != 1 or any(row.problems for row in rows):
        return
    [(line, cell)] = totals.items()
    found = sum(Decimal(row.values[sheet.total]) for row in rows)
    try:
        is_right = Decimal(cells.value_of(sheet.columns[sheet.total], cell, mark)) == found
    except Refusal:
        return
    if not is_right:
        raise Refusal(
            "invalid", "The total of line {line} is not the sum of the rows, which is {sum}.", line=line, sum=found
        )


def _doubts(sheet: Sheet, given: list[tuple[int, dict[str, Cell]]]) -> Iterator[Phrase]:
    rates = [(key, column) for key, column in sheet.columns.items() if isinstance(column, Percent)]
    if small := [line for line, row in given for key, column in rates if cells.is_fraction(column, row.get(key, ""))]:
        yield Phrase("Line {line} has a rate under 1 per cent. For 4 per cent, write 4 and not 0.04.", line=small[0])
    nits = ((line, row) for line, row in given if cells.bare(str(row.get("document_type"))) == Document.NIT)
    numbers = {line: cells.text_of(row.get("document_number", "")) for line, row in nits if not row.get("check_digit")}
    if lines := [line for line, number in numbers.items() if cells.may_be_a_persons_nit(number)]:
        yield Phrase(
            "Read as a company's NIT without its check digit, in lines {lines}. A person's needs its hyphen.",
            lines=lines[:30],
        )


def read(sheet: Sheet, content: bytes) -> Table:
    keys, header, lines = _header(sheet, content)
    columns, known, is_text = sheet.columns, _known(sheet), not grid.is_workbook(content)
    figures, notes = [key for key in keys if isinstance(columns.get(key), Amount)], []
    by_commas = is_text and not re.search(rb"[;\t|]", content[:2000])
    if unused := [
        readable(cells.text_of(cell), 40) for key, cell in zip(keys, header, strict=True) if cell and not key
    ]:
        notes.append(Phrase("These columns are not used: {columns}.", columns=", ".join(unused[:20])))
    if not is_text and grid.count_sheets(content) > 1:
        notes.append(Phrase("The workbook has other sheets, which are not read."))
    given, shifted, totals = list[tuple[int, dict[str, Cell]]](), set(), dict[int, Cell]()
    for line, row in islice(lines, MOST_EMPTY):
        filled, named = [text for text in map(cells.text_of, row) if text], dict(zip(keys, row, strict=False))
        if not filled or (cells.bare(filled[0]) in known and _keys(known, row)[: len(keys)] == keys):
            continue
        if _is_footer(filled, len(sheet.needed)):
            notes += [Phrase("Line {line} is a total or a remark, and is left out.", line=line)] * (len(notes) < 20)
            totals |= {line: named[sheet.total]} if sheet.total and cells.text_of(named.get(sheet.total, "")) else {}
        elif len(given) == sheet.longest:
            raise Refusal("too_large", "This kind of file has at most {most} rows.", most=sheet.longest)
        else:
            given.append((line, named))
            shifted |= {line} if is_text and _is_shifted(keys, row, figures, by_commas=by_commas) else set()
    if not given:
        raise Refusal("invalid", "There is no row under the names of the columns.")
    mark = cells.decimal_mark({row.get(key, "") for _, row in given for key in figures})
    rows = [_row(columns, line, row, mark) for line, row in given]
    for made in (made for made in rows if made.line in shifted):
        made.problems = [Phrase("It has more cells than there are columns. A figure or a name may hold the separator.")]
    mark_repeats(sheet, rows)
    _check_totals(sheet, rows, totals, mark)
    return Table(rows, [*notes, *_doubts(sheet, given)])
