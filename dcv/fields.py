"""Typed values. One field says how a value is read, stored, shown and described, for actions and for lists."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar, cast, overload

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db.models import Choices
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv import money
from dcv.phrases import show_date, show_moment
from dcv.refusals import Refusal

if TYPE_CHECKING:
    from dcv.actions.base import Action

T = TypeVar("T")


class Field(Generic[T]):
    widget = "text"
    numeric = False
    lookup = ""
    json_schema: dict[str, Any] = {"type": "string"}

    def __init__(self, label: StrOrPromise, *, help: StrOrPromise = "", key: str = "") -> None:
        self.label, self.help, self.key = label, help, key
        self.required = True
        self.default: T | None = None
        self.section: StrOrPromise = ""

    def __set_name__(self, owner: type, name: str) -> None:
        self.key = self.key or name

    @overload
    def __get__(self, action: None, owner: type) -> Self: ...
    @overload
    def __get__(self, action: "Action", owner: type) -> T: ...
    def __get__(self, action: "Action | None", owner: type) -> "Self | T":
        return self if action is None else cast(T, action.values[self.key])

    def optional(self) -> "Field[T | None]":
        self.required, self.default = False, None
        return cast("Field[T | None]", self)

    def otherwise(self, default: T) -> Self:
        self.required, self.default = False, default
        return self

    def under(self, heading: StrOrPromise) -> Self:
        """Start a section of the form at this field."""
        self.section = heading
        return self

    def read(self, given: object) -> T | None:
        """The value of a JSON scalar, or a refusal that says what is wrong with it."""
        if isinstance(given, float) or not isinstance(given, str | int | Decimal | date | time | None):
            raise Refusal("invalid", "Give one exact value, as text.")
        text = "" if given is None else unicodedata.normalize("NFC", str(given)).strip()
        if not text:
            if self.required:
                raise Refusal("invalid", "This is required.")
            return self.default
        return self.parse(text)

    def parse(self, text: str) -> T:
        raise NotImplementedError

    def store(self, value: T) -> Any:
        return value

    def show(self, value: T) -> str:
        return str(value)

    def show_stored(self, stored: object) -> str:
        """Tolerant, because the trail also keeps input that was refused or that an older release wrote."""
        if stored is None or stored == "":
            return "—"
        try:
            return self.show(self.parse(str(stored)))
        except Refusal:
            return str(stored)

    def schema(self) -> dict[str, Any]:
        return {**self.json_schema, "title": str(self.label)} | ({"description": str(self.help)} if self.help else {})


class Text(Field[str]):
    def __init__(self, label: StrOrPromise, *, longest: int = 200, lookup: str = "", **options: Any) -> None:
        """`lookup` names the list, with a query if need be, in which the value is found by typing."""
        super().__init__(label, **options)
        self.longest, self.lookup = longest, lookup

    def parse(self, text: str) -> str:
        if len(text) > self.longest:
            raise Refusal("invalid", "Use at most {longest} characters.", longest=self.longest)
        text = " ".join(text.split())
        if not text.isprintable():
            raise Refusal("invalid", "The text has control or invisible characters. Type it again.")
        return text


class Prose(Text):
    """Text that keeps its paragraphs."""

    widget = "textarea"

    def __init__(self, label: StrOrPromise, **options: Any) -> None:
        super().__init__(label, longest=4000, **options)

    def parse(self, text: str) -> str:
        lines = text.splitlines()
        # The whole first, for its length. A browser sends each line's end as two characters.
        super().parse("\n".join(lines))
        return "\n".join(" ".join(line.split()) for line in lines)


class Pasted(Field[str]):
    """Lines copied from another program, with their tabs and indents."""

    widget = "textarea"
    longest = 500_000

    def read(self, given: object) -> str | None:
        # Not stripped: a first cell may be empty.
        return self.parse(given) if isinstance(given, str) and given.strip() else super().read(given)

    def parse(self, text: str) -> str:
        if len(text) > self.longest:
            raise Refusal("invalid", "Use at most {longest} characters.", longest=self.longest)
        lines = [line.rstrip() for line in text.removeprefix("\ufeff").splitlines()]
        if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in set("".join(lines)) - {"\t"}):
            raise Refusal("invalid", "The text has control or invisible characters. Type it again.")
        return "\n".join(lines).rstrip()

    def show(self, value: str) -> str:
        return gettext("Lines: %(count)s") % {"count": value.count("\n") + 1}


class Email(Text):
    widget = "email"

    def parse(self, text: str) -> str:
        try:
            validate_email(super().parse(text))
            # What the mailer does with it later, when it is too late to say so.
            text.rpartition("@")[2].encode("idna")
        except (ValidationError, UnicodeError):
            raise Refusal("invalid", "This is not an e-mail address.") from None
        return text


class Code(Text):
    """The code of an entity or an issue, in any case."""

    pattern = re.compile(r"[A-Z0-9][A-Z0-9_-]{0,23}")

    def parse(self, text: str) -> str:
        if not text.isascii() or not self.pattern.fullmatch(text.upper()):
            raise Refusal("invalid", "A code has up to 24 letters, digits, hyphens or underscores, and no spaces.")
        return text.upper()


class AccountCode(Code):
    pattern = re.compile(rf"{Code.pattern.pattern}(/{Code.pattern.pattern})?")


class Number(Field[int]):
    """The number of an order, a request or the like: never grouped."""

    json_schema = {"type": "integer"}

    def __init__(self, label: StrOrPromise, *, lookup: str = "", **options: Any) -> None:
        super().__init__(label, **options)
        self.lookup = lookup

    def parse(self, text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,18}", text):
            raise Refusal("invalid", "Give the number in digits alone.")
        return int(text)


class Bounded(Number):
    def __init__(self, label: StrOrPromise, most: int, *, least: int = 0, **options: Any) -> None:
        super().__init__(label, **options)
        self.least, self.most = least, most

    def parse(self, text: str) -> int:
        if not self.least <= (value := super().parse(text)) <= self.most:
            raise Refusal("invalid", "Give a number from {least} to {most}.", least=self.least, most=self.most)
        return value


class Attached(Number):
    """The number of a file that was uploaded before."""

    largest = 10 * 2**20

    def __init__(self, label: StrOrPromise, *, expected: bool = False) -> None:
        super().__init__(label, help=_("PDF, PNG or JPEG, up to 10 MB."))
        self.expected = expected


class Count(Number):
    numeric = True

    def show(self, value: int) -> str:
        return money.figure(Decimal(value))


class Amount(Field[Decimal]):
    """A positive quantity to the hundredth, such as a nominal."""

    widget = "amount"
    numeric = True
    grouped = True
    places = 2
    json_schema = {"type": "string", "format": "decimal", "examples": ["1000000"]}

    def parse(self, text: str) -> Decimal:
        if not re.fullmatch(r"-?[0-9]{1,16}(\.[0-9]{1,18})?", text):
            raise Refusal("invalid", "Give a number of at most 16 whole digits, as in 1234567.89.")
        value = Decimal(money.plain(Decimal(text)))
        if len(money.plain(value).partition(".")[2]) > self.places:
            raise Refusal("invalid", "Use at most {places} decimals.", places=self.places)
        self.check_range(value)
        return abs(value)

    def check_range(self, value: Decimal) -> None:
        if value <= 0:
            raise Refusal("invalid", "This must be greater than zero.")

    def store(self, value: Decimal) -> str:
        return money.plain(value)

    def show(self, value: Decimal) -> str:
        return money.figure(value, places=2 if value % 1 else 0)

    def in_words(self, value: Decimal) -> str:
        return money.in_words(value, currency=False)


class Money(Amount):
    """Colombian pesos."""

    def store(self, value: Decimal) -> str:
        return f"{value:.2f}"

    def show(self, value: Decimal) -> str:
        return money.pesos(value)

    def in_words(self, value: Decimal) -> str:
        return money.in_words(value)


class Figure(Amount):
    """A price or an index: never grouped when typed, so either separator is the decimal one."""

    grouped = False
    json_schema = {"type": "string", "format": "decimal", "examples": ["98.125"]}

    def __init__(
        self, label: StrOrPromise, *, places: int = 6, largest: int = 999, shown: int | None = None, **options: Any
    ) -> None:
        """`shown` fixes the decimals on a page, so that a column lines up."""
        super().__init__(label, **options)
        self.places, self.largest, self.shown = places, largest, shown

    def check_range(self, value: Decimal) -> None:
        super().check_range(value)
        if value > self.largest:
            raise Refusal("invalid", "This must be at most {most}.", most=Decimal(self.largest))

    def show(self, value: Decimal) -> str:
        return money.figure(value, places=self.shown)

    def in_words(self, value: Decimal) -> str:
        return ""


class Percent(Figure):
    def check_range(self, value: Decimal) -> None:
        if not 0 <= value <= 100:
            raise Refusal("invalid", "Give a percentage from 0 to 100.")

    def show(self, value: Decimal) -> str:
        return f"{super().show(value)}\u00a0%"


class Date(Field[date]):
    widget = "date"
    json_schema = {"type": "string", "format": "date"}

    def parse(self, text: str) -> date:
        try:
            if re.fullmatch(r"(19|20)[0-9]{2}-[0-9]{2}-[0-9]{2}", text):
                return date.fromisoformat(text)
        except ValueError:
            pass
        raise Refusal("invalid", "Give a real date from 1900 to 2099, as in 2026-03-02.")

    def store(self, value: date) -> str:
        return value.isoformat()

    def show(self, value: date) -> str:
        return show_date(value)


class Time(Field[time]):
    widget = "time"
    json_schema = {"type": "string", "examples": ["07:00"]}

    def parse(self, text: str) -> time:
        if not re.fullmatch(r"([01][0-9]|2[0-3]):[0-5][0-9](:00)?", text):
            raise Refusal("invalid", "Give a time of day, as in 07:00.")
        return time.fromisoformat(text)

    def store(self, value: time) -> str:
        return f"{value:%H:%M}"

    def show(self, value: time) -> str:
        return self.store(value)


class Moment(Field[datetime]):
    """Bogotá's time, unless it gives its own offset."""

    widget = "datetime-local"
    json_schema = {"type": "string", "format": "date-time"}

    def parse(self, text: str) -> datetime:
        try:
            if re.match(r"(19|20)[0-9]{2}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9]{2}", text):
                moment = datetime.fromisoformat(text)
                return moment if moment.tzinfo else timezone.make_aware(moment)
        except ValueError:
            pass
        raise Refusal("invalid", "Give a real date and time, as in 2026-03-02 14:30.")

    def store(self, value: datetime) -> str:
        return timezone.localtime(value).isoformat()

    def show(self, value: datetime) -> str:
        return show_moment(value)


class Flag(Field[bool]):
    widget = "checkbox"
    json_schema = {"type": "boolean"}

    def __init__(self, label: StrOrPromise, **options: Any) -> None:
        super().__init__(label, **options)
        self.otherwise(False)

    def demanded(self) -> Self:
        """For a flag that replaces a stored one: leaving it out must not turn that off."""
        self.required = True
        return self

    def parse(self, text: str) -> bool:
        if text.lower() not in ("true", "false"):
            raise Refusal("invalid", "Give true or false.")
        return text.lower() == "true"

    def show(self, value: bool) -> str:
        return gettext("Yes") if value else gettext("No")


class Choice(Field[str]):
    widget = "select"

    def __init__(self, label: StrOrPromise, choices: Iterable[Choices], **options: Any) -> None:
        super().__init__(label, **options)
        self.choices = {choice.value: choice.label for choice in choices}
        self.json_schema = {"type": "string", "enum": list(self.choices)}

    def parse(self, text: str) -> str:
        if text not in self.choices:
            raise Refusal("invalid", "Choose one of: {choices}.", choices=", ".join(self.choices))
        return text

    def store(self, value: str) -> str:
        return str(value)

    def show(self, value: str) -> str:
        return str(self.choices.get(value, value))


class Several(Field[list[str]]):
    """Any of some choices: a list, or text with commas. They are kept in the order of the choices."""

    widget = "checkboxes"

    def __init__(self, label: StrOrPromise, choices: Iterable[Choices], **options: Any) -> None:
        super().__init__(label, **options)
        self.one = Choice(label, choices)
        self.json_schema = {"type": "array", "items": self.one.json_schema, "uniqueItems": True}

    def read(self, given: object) -> list[str] | None:
        if isinstance(given, list) and all(isinstance(item, str) for item in given):
            given = ",".join(given)
        return super().read(given)

    def parse(self, text: str) -> list[str]:
        given = [self.one.parse(item.strip()) for item in text.split(",")]
        if len(set(given)) < len(given):
            raise Refusal("invalid", "One of them is given twice.")
        return [choice for choice in self.one.choices if choice in given]

    def show(self, value: list[str]) -> str:
        return "; ".join(map(self.one.show, value)) or "—"

    def show_stored(self, stored: object) -> str:
        return self.show(stored) if isinstance(stored, list) else super().show_stored(stored)


class Status(Choice):
    """A choice that pages show as a badge, with an icon and its name."""

    def look(self, value: str) -> str:
        """The status whose tone and icon it takes."""
        return value
