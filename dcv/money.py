"""Exact amounts as people type, read and say them."""

import re
from decimal import ROUND_HALF_UP, Decimal

from django.utils.translation import get_language
from num2words import num2words

ZERO = Decimal(0)
# Room for any sum of amounts, which have at most 16 digits before the point.
DIGITS = 22


class AmbiguousNumberError(ValueError):
    """The separator could mark thousands or decimals."""


def centavos(value: Decimal) -> Decimal:
    """Half up."""
    return value.quantize(Decimal("0.01"), ROUND_HALF_UP)


def in_spanish() -> bool:
    return (get_language() or "en").startswith("es")


def plain(value: Decimal) -> str:
    """The shortest exact spelling, with a point and no grouping or exponent."""
    text = f"{value:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def figure(value: Decimal, *, places: int | None = None) -> str:
    """Grouped for the reader's language. Without `places`, with only the decimals that it has."""
    text = f"{Decimal(plain(value)):,f}" if places is None else f"{value:,.{places}f}"
    text = text.replace("-", "−")
    return text.translate(str.maketrans(",.", ".,")) if in_spanish() else text


def pesos(value: Decimal) -> str:
    return f"{'−' if value < 0 else ''}$\u00a0{figure(abs(value), places=2)}"


def parse_typed(text: str, *, grouped: bool = True) -> Decimal:
    """Read a number typed in either convention, refusing what could be read two ways.

    One separator before exactly three digits is a thousands mark only if it is that of the user's language.
    Rates and prices are never grouped, so there either separator is the decimal one.
    """
    text = re.sub(r"^(COP|\$)\s*|\s*%$", "", text.strip())
    # Colombians also mark the millions with an apostrophe.
    text = re.sub(r"(?<=[0-9])['’´](?=[0-9]{3}([.,])[0-9]{3}(?![0-9]))", r"\1", text) if grouped else text
    if re.fullmatch(r"[0-9]+", text):
        return Decimal(text)
    if grouped and (lone := re.fullmatch(r"[1-9][0-9]{0,2}([.,])[0-9]{3}", text)):
        if lone[1] != ("." if in_spanish() else ","):
            raise AmbiguousNumberError(text)
        return Decimal(text.replace(lone[1], ""))
    if re.fullmatch(r"[0-9]+[.,][0-9]+", text):
        if grouped and re.search(r"[.,][0-9]{3}$", text):
            raise AmbiguousNumberError(text)
        return Decimal(text.replace(",", "."))
    parts = re.fullmatch(r"([1-9][0-9]{0,2}([., \u00a0])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]{1,2}))?", text)
    if not grouped or not parts:
        raise ValueError(text)
    return Decimal(f"{parts[1].replace(parts[2], '')}.{parts[3] or 0}")


def in_words(value: Decimal, *, currency: bool = True) -> str:
    """An amount spelled out, as on a cheque."""
    whole, cents = int(value), int(value % 1 * 100)
    words = _spell(whole, before_noun=currency)
    if not currency:
        return f"{words} {'con' if in_spanish() else 'and'} {cents:02}/100" if cents else words
    if in_spanish() and whole and whole % 1_000_000 == 0:
        words += " de"
    words += " peso" if whole == 1 else " pesos"
    if cents:
        words += f" {'con' if in_spanish() else 'and'} {_spell(cents, before_noun=True)} centavo{'s' * (cents > 1)}"
    return words


def _spell(number: int, *, before_noun: bool) -> str:
    if not in_spanish():
        return str(num2words(number, lang="en"))
    # num2words leaves "uno" whole where Spanish shortens it: "veintiún mil", "treinta y un millones".
    ahead = r"(?= |$)" if before_noun else r"(?= )"
    words = re.sub(rf"veintiuno{ahead}", "veintiún", num2words(number, lang="es"))
    return re.sub(rf"\buno{ahead}", "un", words)
