"""A system's list of its trades, as CSV or as cells copied from a spreadsheet. Read alike in every language."""

import csv
import re
from dataclasses import dataclass
from typing import Any

from django.db import models
from django.utils import translation
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv import money
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Field, Pasted, Text
from dcv.phrases import readable
from dcv.refusals import Refusal
from settlement.orders.models import OrderKind

LONGEST = 5000


class Stage(models.TextChoices):
    TRADED = "traded", _("Traded")
    REGISTERED = "registered", _("Registered")
    SENT = "sent", pgettext_lazy("trade", "Sent")
    ANNULLED = "annulled", _("Annulled")


class Named(Choice):
    """By its code, or by its name in either language."""

    def __init__(self, label: Any, choices: Any) -> None:
        super().__init__(label, choices)
        self.known: dict[str, str] = {}

    def parse(self, text: str) -> str:
        if not self.known:
            self.known = {name: code for code, label in self.choices.items() for name in _names(code, label)}
        return super().parse(self.known.get(_bare(text), text))


class Quantity(Amount):
    def parse(self, text: str) -> Any:
        # One mark before exactly three digits depends on who saved the file.
        if re.fullmatch(r"[^.,]*[.,][0-9]{3}", text):
            raise Refusal("invalid", "This could be read in two ways. Leave out the thousands marks.")
        try:
            return super().parse(money.plain(money.parse_typed(text)))
        except ValueError:
            raise Refusal("invalid", "Give a number of at most 16 whole digits, as in 1234567.89.") from None

    def check_range(self, value: Any) -> None:
        """Zero is what a trade without cash, or without securities, has."""


COLUMNS: dict[str, Field[Any]] = {
    "reference": Text(_("Reference"), longest=64),
    "state": Named(_("State"), Stage),
    "kind": Named(_("Kind"), OrderKind).optional(),
    "seller": AccountCode(_("Seller's account")),
    "buyer": AccountCode(_("Buyer's account")),
    "security": Code(_("Issue")).optional(),
    "nominal": Quantity(_("Nominal")).otherwise(money.ZERO),
    "amount": Quantity(_("Amount")).otherwise(money.ZERO),
    "date": Date(_("Settlement date")),
    "final_date": Date(_("Agreed end")).optional(),
    "final_amount": Quantity(_("Final amount")).optional(),
}
NEEDED = ("reference", "state", "seller", "buyer", "security", "nominal", "amount", "date")


@dataclass(frozen=True)
class Trade:
    reference: str
    state: str
    # What the list says of it, by column. A column that is absent or optional and empty is not compared.
    terms: dict[str, Any]


def _bare(text: str) -> str:
    return slugify(text.replace("_", " "))


def _names(code: str, label: Any) -> set[str]:
    names = {_bare(code)}
    for language in ("en", "es"):
        with translation.override(language):
            names.add(_bare(str(label)))
    return names


def _header(cells: list[str]) -> list[str]:
    known = {name: key for key, column in COLUMNS.items() for name in _names(key, column.label)}
    if unknown := [cell for cell in cells if cell.strip() and _bare(cell) not in known]:
        raise Refusal(
            "invalid",
            "The first line names the columns, from: {columns}. This is none: {cell}.",
            columns=", ".join(COLUMNS),
            cell=readable(unknown[0], 40),
        )
    keys = [known.get(_bare(cell), "") for cell in cells]
    if faulty := [key for key in COLUMNS if keys.count(key) > 1 or (key in NEEDED and key not in keys)]:
        raise Refusal(
            "invalid", "The first line must name each of these columns once: {columns}.", columns=", ".join(faulty)
        )
    return keys


def _trade(keys: list[str], cells: list[str], line: int) -> Trade:
    if any(cell.strip() and not key for key, cell in zip([*keys, *[""] * len(cells)], cells, strict=False)):
        raise Refusal("invalid", "Line {line} has a cell under no column.", line=line)
    given, values = dict(zip(keys, cells, strict=False)), {}
    for key, column in COLUMNS.items():
        try:
            values[key] = column.read(given.get(key))
        except Refusal as refusal:
            raise Refusal(
                "invalid", "Line {line}, {column}: {fault}", line=line, column=key, fault=refusal.phrase
            ) from None
    terms: dict[str, Any] = {key: value for key, value in values.items() if value is not None or key == "security"}
    return Trade(terms.pop("reference"), terms.pop("state"), terms)


def read(text: str) -> list[Trade]:
    lines = text.splitlines(keepends=True)
    first = next((line for line in lines if line.strip()), "")
    reader, keys = csv.reader(lines, delimiter=max("\t;,", key=first.count), strict=True), None
    trades: dict[str, Trade] = {}
    try:
        for cells in (cells for cells in reader if "".join(cells).strip()):
            if keys is None:
                keys = _header(cells)
                continue
            if len(trades) == LONGEST:
                raise Refusal("invalid", "A list has at most {most} trades.", most=LONGEST)
            trade = _trade(keys, cells, reader.line_num)
            if trades.setdefault(trade.reference, trade) is not trade:
                raise Refusal(
                    "invalid",
                    "Line {line} repeats the reference {reference}.",
                    line=reader.line_num,
                    reference=trade.reference,
                )
    except csv.Error:
        raise Refusal("invalid", "Line {line} is not CSV. Check its quotation marks.", line=reader.line_num) from None
    if keys is None:
        raise Refusal("invalid", "This is required.")
    return list(trades.values())


class TradeList(Pasted):
    def parse(self, text: str) -> str:
        read(text := super().parse(text))
        return text
