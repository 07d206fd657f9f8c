"""What a cell means, for the field that it fills. Where it could mean two things, it is refused."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

from django.utils import translation
from stdnum.co import nit

from dcv import money
from dcv.fields import Amount, Choice, Date, Field, Flag, Percent
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from interchange.sheets.grid import Cell, Faulty, Share

MONTHS = "ene jan|feb|mar|abr apr|may|jun|jul|ago aug|sep set|oct|nov|dic dec"
MONTH = {name: number for number, names in enumerate(MONTHS.split("|"), 1) for name in names.split()}
FLAGS = {"true": "si s yes y x true verdadero 1", "false": "no n false falso 0"}
SYNONYMS = {"cedula": "cc", "pa": "passport", "pas": "passport"}
INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200e\u200f\u2060\ufeff\u00ad"))


@lru_cache(4096)
def bare(text: str) -> str:
    """Without case, accents, spaces, punctuation, or the little words that people leave out."""
    return re.sub(
        r"(?<= )(de|del|la|of|the) |[^a-z0-9]", "", unicodedata.normalize("NFKD", text).lower().replace("_", " ")
    )


def names_of(code: str, label: Any) -> set[str]:
    names = {bare(code)}
    for language in ("en", "es"):
        with translation.override(language):
            names.add(bare(str(label)))
    return names


def text_of(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        return money.plain(cell)
    text = " ".join(str(cell).translate(INVISIBLE).split())
    # The two ways in which people make Excel keep something as text.
    return text[2:-1] if re.fullmatch(r'="[^"]*"', text) else text.removeprefix("'")


def _digits(text: str) -> str:
    text = re.sub(r"^(COP|COL)?\s*\$?\s*|\s*(%|COP|\$|M/CTE\.?)$", "", text, flags=re.I).removeprefix("+")
    # Excel's accounting zero, and no centavos as they are written by hand.
    text = "0" if text == "-" else re.sub(r"(?<=[0-9][.,])oo$", "00", text)
    # An apostrophe marks the millions, as in 1'500.000.
    millions = re.fullmatch(r"([0-9]{1,3}(?:[.,'\u2019\u00b4][0-9]{3})+)([.,][0-9]{1,2})?", text)
    if millions and re.search("['\u2019\u00b4]", text):
        return re.sub("[^0-9]", "", millions[1]) + (millions[2] or "")
    return re.sub(r"(?<=[0-9]) (?=[0-9]{3}(?![0-9]))", "", text)


def _has_three_decimals(value: Decimal) -> bool:
    return value.as_tuple().exponent == -3


def _ways(text: str) -> dict[str, Decimal]:
    """Its value under each decimal mark that fits."""
    found = {}
    for point, group in (".,", ",."):
        whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(\{group}[0-9]{{3}})+"
        if re.fullmatch(rf"-?({whole})(\{point}[0-9]+)?|\{point}[0-9]+", text := _digits(text)):
            found[point] = Decimal(text.replace(group, "").replace(point, "."))
    return found


def decimal_mark(cells: Iterable[Cell]) -> str:
    """The one that the file's plain figures all use, if they show any."""
    plain = (ways for cell in cells if isinstance(cell, str) and len(ways := _ways(text_of(cell))) == 1)
    marks = {mark for ways in plain for mark, value in ways.items() if not _has_three_decimals(value)}
    return marks.pop() if len(marks) == 1 else ""


def _is_possible(field: Amount, value: Decimal) -> bool:
    with suppress(Refusal):
        field.parse(money.plain(value))
        return True
    return False


def _number(field: Amount, cell: Cell, mark: str) -> str:
    text = text_of(cell)
    if (isinstance(cell, Share) or text.endswith("%")) and field.grouped:
        raise Refusal("invalid", "This is a percentage, and an amount is needed.")
    if isinstance(cell, Decimal):
        return text
    ways = _ways(text)
    if not ways:
        raise Refusal("invalid", "This is not a positive number.")
    values = set(ways.values())
    if not field.grouped:
        # No price is 98 thousand, so 98,125 has one reading.
        values = {value for value in values if _is_possible(field, value)} or {min(values)}
    value = ways.get(mark) if len(values) > 1 else min(values)
    # No amount has three decimals, so those may well be thousands.
    if value is None or (field.grouped and _has_three_decimals(value)):
        low = money.plain(min(values))
        raise Refusal(
            "invalid",
            "This could be {low} or {high}. Leave out the thousands marks, or give the decimals.",
            low=low,
            high=money.plain(min(values) * 1000),
        )
    return money.plain(value)


def _day(cell: Cell) -> str:
    if isinstance(cell, date):
        return cell.isoformat()
    text = re.sub(r"[ T](0?0:00(:00)?|12:00(:00)? ?a\.? ?m\.?)$", "", text_of(cell).lower().replace("t00", " 00"))
    text = re.sub(r"^\w+(es|ado|ingo|day),? ", "", text)
    if re.fullmatch(r"[0-9]{2}-[0-9]{2}-[0-9]{2}", text):
        raise Refusal("invalid", "The year could be first or last. Give its four digits.")
    pieces = [piece for piece in re.split(r"[-/., ]+", text) if piece not in ("", "de", "del")]
    if re.fullmatch(r"(19|20)[0-9]{6}", text):
        pieces = [text[:4], text[4:6], text[6:]]
    if len(pieces) == 3 and len(pieces[0]) == 4 and pieces[0].isdigit():
        pieces.reverse()
    elif len(pieces) == 3 and pieces[0][:3] in MONTH:
        pieces[:2] = pieces[1], pieces[0]
    with suppress(ValueError, OverflowError):
        day, month, year = pieces
        if len(year) in (2, 4):
            return date(int(year) + 2000 * (len(year) == 2), MONTH.get(month[:3]) or int(month), int(day)).isoformat()
    raise Refusal("invalid", "This is no date. Give the day first, as in 31/03/2026, or as in 2026-03-31.")


@cache
def _choices(field: Choice) -> dict[str, str]:
    also = {name: code for name, code in SYNONYMS.items() if code in field.choices}
    return also | {name: code for code, label in field.choices.items() for name in names_of(code, label)}


def value_of(field: Field[Any], cell: Cell, mark: str) -> str:
    """As the API takes it, or empty."""
    if isinstance(cell, Faulty):
        raise Refusal("invalid", "{what}", what=cell.why.phrase)
    if re.fullmatch(r"#(N/[AD]|[¡¿]?[A-Z/0]+[!?]|#+)", text := text_of(cell)):
        raise Refusal("invalid", "The cell shows an error.")
    if re.fullmatch(r"[0-9]([.,][0-9]+)?E\+[0-9]+", text):
        raise Refusal("invalid", "Excel has shortened this number. Format its column as text, and type it again.")
    if not text:
        return ""
    if isinstance(field, Amount):
        return _number(field, cell, mark)
    if isinstance(field, Date):
        return _day(cell)
    if isinstance(field, Flag):
        if answer := next((answer for answer, words in FLAGS.items() if bare(text) in words.split()), ""):
            return answer
        raise Refusal("invalid", "Give yes or no.")
    if isinstance(field, Choice) and bare(text) not in _choices(field):
        raise Refusal("invalid", "Choose one of: {choices}.", choices=list(map(Phrase.of, field.choices.values())))
    return _choices(field)[bare(text)] if isinstance(field, Choice) else text


def is_fraction(field: Field[Any], cell: Cell) -> bool:
    """A rate such as 0.04 may be 4% that has lost its sign."""
    if not isinstance(field, Percent) or isinstance(cell, Share) or text_of(cell).endswith("%"):
        return False
    return any(0 < value < 1 for value in _ways(text_of(cell)).values())


def without_decimals(text: str) -> str:
    """A document's number in a column that is formatted as an amount."""
    if re.search(r"[0-9][.,][0-9]{1,2}$", text := re.sub(r"(?<=[0-9])[.,]0{1,2}$", "", text)):
        raise Refusal("invalid", "A document's number has no decimals. A check digit goes after a hyphen.")
    return text


def may_be_a_persons_nit(text: str) -> bool:
    """Nine bare digits are taken for a company's, but an old card's eight and its check digit look the same."""
    return bool(re.fullmatch(r"[89][0-9]{8}", text)) and bool(nit.is_valid(text))


def whole_nit(text: str, check_digit: str = "") -> str:
    """A company's has nine digits, from 8 or 9, before its check digit. A person's is as long as their card's."""
    number = re.sub(r"^nit|[ .,]", "", text.lower()).replace("\u2013", "-")
    is_company = bool(re.fullmatch(r"[89][0-9]{8,9}", number))
    if not re.fullmatch(r"[0-9]+", number) or (is_company and len(number) == 10):
        if not number.endswith(check_digit):
            raise Refusal("invalid", "The NIT's check digit does not match its number.")
        return number
    if not check_digit and not is_company and nit.is_valid(number):
        raise Refusal("invalid", "Its last digit may or may not be the check digit. Write that after a hyphen.")
    return f"{number}-{check_digit or nit.calc_check_digit(number)}"
