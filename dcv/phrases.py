"""Sentences that are stored once and read later in either language."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from django.db.models import Choices
from django.utils import dateformat, timezone, translation

from dcv import money


def show_date(day: date) -> str:
    return _date_in(day, translation.get_language())


@lru_cache(maxsize=4096)
def _date_in(day: date, language: str | None) -> str:
    text = dateformat.format(day, "j M Y").replace(" ", "\u00a0")
    return text.lower() if money.in_spanish() else text


def show_moment(moment: datetime) -> str:
    local = timezone.localtime(moment)
    return f"{show_date(local.date())} {local:%H:%M:%S}"


def show_minute(moment: datetime) -> str:
    return show_moment(moment).rpartition(":")[0]


def show_span(span: timedelta) -> str:
    """Rounded up to the minute, and never below zero."""
    hours, minutes = divmod(max(0, -(-span // timedelta(minutes=1))), 60)
    if hours >= 48:
        return f"{hours // 24} d {hours % 24} h"
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


class Bilingual(NamedTuple):
    """A user's own text. Without the English, everyone reads the Spanish."""

    spanish: str
    english: str

    def __str__(self) -> str:
        return self.spanish if money.in_spanish() else self.english or self.spanish


class Phrase:
    """An English sentence with {placeholders} and its values, translated and formatted when it is shown."""

    def __init__(self, text: str, /, **values: object) -> None:
        self.text = text
        self.values = {name: _store(value) for name, value in values.items()}

    def __str__(self) -> str:
        text = translation.gettext(self.text)
        return text.format(**{name: _show(value) for name, value in self.values.items()}) if self.values else text

    @classmethod
    def of(cls, label: object) -> "Phrase":
        """From a lazily translated text."""
        with translation.override(None):
            return cls(str(label))

    def to_json(self) -> dict[str, Any]:
        return {"text": self.text, "values": self.values}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Phrase":
        phrase = cls(stored["text"])
        phrase.values = stored["values"]
        return phrase


def _store(value: object) -> Any:
    if isinstance(value, Choices):
        value = Phrase.of(value.label)
    if isinstance(value, Phrase):
        return value.to_json()
    if isinstance(value, Bilingual):
        return value._asdict()
    if isinstance(value, list):
        return {"list": [_store(item) for item in value]}
    if isinstance(value, datetime):
        return {"moment": value.isoformat()}
    if isinstance(value, Decimal):
        return {"number": money.plain(value)}
    if isinstance(value, time):
        return f"{value:%H:%M}"
    if isinstance(value, date):
        return {"date": value.isoformat()}
    return str(value)


def _show(value: Any) -> str:
    match value:
        case {"number": text}:
            return money.figure(Decimal(text), places=max(2, len(text.partition(".")[2])) if "." in text else 0)
        case {"date": text}:
            return show_date(date.fromisoformat(text))
        case {"moment": text}:
            return show_minute(datetime.fromisoformat(text))
        case {"list": items}:
            shown = list(map(_show, items))
            return (" " if all(text.endswith(".") for text in shown) else ", ").join(shown)
        case {"spanish": spanish, "english": english}:
            return str(Bilingual(spanish, english))
        case {"text": _}:
            return str(Phrase.from_json(value))
    return str(value)


def readable(value: object, longest: int = 200) -> str:
    """Anything that a caller sent, as short text that the database will take."""
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        value = ", ".join(value)
    text = str(value) if isinstance(value, str | int | Decimal | date | time) else "?"
    return "".join(letter if letter.isprintable() else "?" for letter in text[:longest])
