"""One declaration serves a list's page, fragment, export, suggestions, detail page and API.

All of them start from `rows`, which is scoped to the actor. That is what keeps entities apart.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, ClassVar, TypeVar

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.urls import reverse
from django.utils.http import urlencode
from django_stubs_ext import StrOrPromise

from dcv.access import Actor, Who
from dcv.actions.base import ACTIONS
from dcv.fields import Field
from dcv.portal.filters import Filters
from dcv.subjects import Subject

_address = cache(reverse)


class Column:
    def __init__(
        self,
        key: str,
        kind: Field[Any],
        source: str | Callable[[Any], Any] = "",
        *,
        sort: str = "",
        page: bool = True,
        wrap: bool = False,
        note: str = "",
    ) -> None:
        """`source` is a dotted path from the row, or a function of it. A `get_<key>` method of the list overrides it.

        A column that is not on the `page` is still in exports and the API. `note` is the path of a remark that
        pages show under the value.
        """
        self.key, self.kind, self.source = key, kind, source or key
        self.sort, self.page, self.wrap, self.note = sort, page, wrap, note

    def value(self, listing: "Listing", row: Any) -> Any:
        if getter := getattr(listing, f"get_{self.key}", None):
            return getter(row)
        return self.source(row) if callable(self.source) else follow(row, self.source)


def follow(row: Any, path: str) -> Any:
    for name in path.split("."):
        row = None if row is None else row[name] if isinstance(row, dict) else getattr(row, name)
    return row


@dataclass(frozen=True)
class Offer:
    """A button that opens an action's form, with some fields filled in."""

    action: str
    given: Mapping[str, object] = field(default_factory=dict)
    label: str = ""

    @property
    def title(self) -> StrOrPromise:
        return self.label or ACTIONS[self.action].title

    @property
    def url(self) -> str:
        query = urlencode({key: str(value) for key, value in self.given.items()})
        return reverse("action", args=[self.action]) + (f"?{query}" if query else "")


class Listing:
    name: ClassVar[str]
    title: ClassVar[StrOrPromise]
    singular: ClassVar[StrOrPromise] = ""
    icon: ClassVar[str]
    who: ClassVar[Who]
    # Those who, like the operator and the supervisors, read the documents that are filed as reserved.
    keepers: ClassVar[Who] = Who(frozenset())
    model: ClassVar[type[models.Model]]
    columns: ClassVar[tuple[Column, ...]]
    filters: ClassVar[type[Filters] | None] = None
    # Fields that the search box looks in, whatever the case and accents. One marked "=" must match whole, and
    # one marked "~" is JSON.
    search: ClassVar[tuple[str, ...]] = ()
    search_hint: ClassVar[StrOrPromise] = ""
    # Must end in something unique, so that pages never overlap.
    order: ClassVar[tuple[str, ...]] = ("-id",)
    live: ClassVar[bool] = False
    selectable: ClassVar[bool] = False
    empty: ClassVar[StrOrPromise]
    actions: ClassVar[tuple[str, ...]] = ()
    # The template of a row's page, if rows have one, and of anything to show above the list.
    template: ClassVar[str] = ""
    preface: ClassVar[str] = ""
    # What draws the rows.
    table: ClassVar[str] = "dcv/table.html"
    # Labels for audited values that are not fields of the model.
    change_labels: ClassVar[dict[str, StrOrPromise]] = {}

    def __init__(self, actor: Actor) -> None:
        self.actor = actor

    def rows(self) -> QuerySet[Any]:
        """Every row that the actor may see, and no other."""
        raise NotImplementedError

    def shortcut(self, query: QueryDict, count: int) -> Q:
        """Something true of the first `count` rows that are asked for, which spares the database reading the rest."""
        return Q()

    def prepare(self, rows: Sequence[Any]) -> None:
        """Add to a page of rows what takes queries of its own, in a fixed number of them."""

    def caption(self, row: Any) -> str:
        """What to say beside the row's key where it is typed into a form."""
        return ""

    def name_of(self, key: str) -> str:
        """What to call one row in a link to it."""
        return f"{self.singular} {key}" if self.template else str(self.title)

    def context(self, row: Any) -> dict[str, Any]:
        return {}

    def history(self, row: Any) -> list[Subject]:
        """Whose events make the row's timeline."""
        return [row.as_subject]

    def preface_context(self) -> dict[str, Any]:
        return {}

    def offers(self, row: Any) -> list[Offer]:
        """The actions that the row's state allows. Those that the actor's role does not are dropped later."""
        return []

    def links(self) -> list[tuple[str, str]]:
        """Buttons above the list that lead to a page of their own, and not to an action's form."""
        return []

    def badge(self) -> int:
        """A count to show in the menu."""
        return 0

    def entrance(self) -> str:
        """Where the menu leads."""
        return _address(self.name)

    def link(self, row: Any) -> str:
        return reverse(f"{self.name}-detail", args=[self.key_of(row)]) if self.template else ""

    @property
    def key_field(self) -> str:
        return getattr(self.model, "key_field", "id")

    @staticmethod
    def key_for(subject: Subject) -> str:
        """The row of this list that goes with what a request created. The simulator names rows so."""
        return subject.key

    def key_of(self, row: Any) -> str:
        return str(getattr(row, self.key_field))

    def find(self, key: str, among: QuerySet[Any] | None = None) -> Any:
        if not key.isprintable():
            return None
        try:
            row = (self.rows() if among is None else among).filter(**{self.key_field: key}).order_by("pk").first()
        except (ValueError, ValidationError):
            return None
        if row is not None:
            self.prepare([row])
        return row

    def matching(self, text: str) -> Q:
        match = Q(pk__in=[])
        for name in self.search:
            if name.startswith("="):
                match |= Q(**{f"{name[1:]}__in": {text, text.upper()}})
            elif name.startswith("~"):
                match |= Q(**{f"{name[1:]}__icontains": text})
            else:
                match |= Q(**{f"{name}__unaccent__icontains": text})
        return match | self.by_number(text)

    def by_number(self, text: str) -> Q:
        is_number = self.template and self.key_field == "id" and text.isascii() and text.isdigit() and len(text) < 19
        return Q(pk__in=[int(text)] if is_number else [])

    def allowed(self, offers: Sequence[Offer]) -> list[Offer]:
        return [offer for offer in offers if self.actor in ACTIONS[offer.action].who]

    def as_json(self, row: Any) -> dict[str, Any]:
        values = ((column, column.value(self, row)) for column in self.columns)
        return {column.key: None if value in (None, "") else column.kind.store(value) for column, value in values}


LISTINGS: dict[str, type[Listing]] = {}
L = TypeVar("L", bound=type[Listing])


def register(listing: L) -> L:
    if LISTINGS.setdefault(listing.name, listing) is not listing:
        raise ValueError(f"Two lists are named {listing.name}.")
    return listing


def caption_of(lookup: str, key: str, actor: Actor) -> str:
    name, _, query = lookup.partition("?")
    if actor not in LISTINGS[name].who:
        return ""
    listing = LISTINGS[name](actor)
    rows = listing.filters(QueryDict(query), listing.rows(), actor=actor).qs if query and listing.filters else None
    row = listing.find(key, rows)
    return "" if row is None else listing.caption(row)


def url_of(subject: Subject, actor: Actor) -> str:
    """The subject's page, if there is one that the actor may open."""
    listing = LISTINGS.get(subject.resource)
    if listing is None or actor not in listing.who:
        return ""
    if not listing.template:
        return reverse(listing.name)
    row = listing(actor).find(subject.key)
    return "" if row is None else listing(actor).link(row)
