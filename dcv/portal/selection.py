"""The rows of a list that a query string asks for: filtered, searched, sorted and paged."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.forms import BoundField
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv.access import MARKETS
from dcv.fields import Field, Number, Status, Text
from dcv.portal.listing import Column, Listing, follow
from dcv.refusals import Refusal

PAGE_SIZE = 50
LARGEST_PAGE = 1000
LAST_PAGE = 100_000
OPTIONS: dict[str, Field[Any]] = {
    "q": Text(_("Search"), longest=100).otherwise(""),
    "sort": Text(_("Sort by")).otherwise(""),
    "page": Number(_("Page")).otherwise(1),
    "page_size": Number(_("Rows a page")).otherwise(PAGE_SIZE),
}


@dataclass(frozen=True)
class Cell:
    column: Column
    value: Any
    note: str

    @property
    def text(self) -> str:
        return "" if self.value in (None, "") else self.column.kind.show(self.value)

    @property
    def look(self) -> str:
        return self.column.kind.look(self.value) if self.value and isinstance(self.column.kind, Status) else ""


@dataclass(frozen=True)
class Line:
    row: Any
    link: str
    cells: list[Cell]


class Selection:
    def __init__(self, listing: Listing, query: QueryDict, *, most: int | None = None) -> None:
        self.listing, self.query = listing, query
        self.errors: dict[str, str] = {}
        self.filterset = listing.filters(query, listing.rows(), actor=listing.actor) if listing.filters else None
        if self.filterset:
            self.errors |= {name: " ".join(faults) for name, faults in self.filterset.errors.items()}
        self.text, self.sort = self._option("q"), self._option("sort")
        self.page = self._within("page", LAST_PAGE)
        self.size = most or self._within("page_size", LARGEST_PAGE)
        self.sorts = {column.key: column.sort for column in listing.columns if column.sort}
        if self.sort and self.sort.removeprefix("-") not in self.sorts:
            self.errors["sort"] = gettext("The list cannot be sorted by that.")

    def _option(self, name: str) -> Any:
        try:
            return OPTIONS[name].read(self.query.get(name))
        except Refusal as refusal:
            self.errors[name] = str(refusal)
            return OPTIONS[name].default

    def _within(self, name: str, most: int) -> int:
        if not 1 <= (number := self._option(name)) <= most:
            self.errors[name] = gettext("Give a number from 1 to %(most)s.") % {"most": most}
            return 1
        return int(number)

    @property
    def is_narrowed(self) -> bool:
        return bool(self.text or (self.filterset and any(self.query.get(name) for name in self.filterset.filters)))

    def queryset(self) -> QuerySet[Any]:
        """No rows when the query is faulty: showing them all would pass for an answer."""
        if self.errors:
            return self.listing.rows().none()
        rows = self.filterset.qs if self.filterset else self.listing.rows()
        if self.text:
            rows = rows.filter(self.listing.matching(self.text))
        chosen = ["-" * self.sort.startswith("-") + self.sorts[self.sort.removeprefix("-")]] if self.sort else []
        return rows.order_by(*chosen, *self.listing.order)

    def is_empty(self) -> bool:
        """Much quicker than fetching no rows, since no column has to be named."""
        return not self.queryset().exists()

    @cached_property
    def _fetched(self) -> list[Any]:
        # One row more than the page tells whether there is a next, without counting a million rows.
        rows, last = self.queryset(), self.first + self.size
        if not (self.errors or self.text or self.sort):
            rows = rows.filter(self.listing.shortcut(self.query, last))
        return list(rows[self.first - 1 : last])

    @cached_property
    def rows(self) -> list[Any]:
        rows = self._fetched[: self.size]
        if rows:
            self.listing.prepare(rows)
        return rows

    @property
    def has_more(self) -> bool:
        return len(self._fetched) > self.size

    @property
    def first(self) -> int:
        return (self.page - 1) * self.size + 1

    @property
    def last(self) -> int:
        return self.first + len(self.rows) - 1

    @cached_property
    def columns(self) -> list[Column]:
        return [column for column in self.listing.columns if column.page]

    def filter_fields(self) -> list[BoundField]:
        """Someone who sees one entity has no use for a filter by entity. Some filters are reached only by a link."""
        kind, actor = self.listing.filters, self.listing.actor
        fields = (
            list(kind(self.query, self.listing.model._default_manager.none(), actor=actor, shown=True).form)
            if kind
            else []
        )
        unused = {name for name in getattr(self.filterset, "by_link", ()) if not self.query.get(name)}
        unused |= set() if actor.oversees or actor.capacity in MARKETS else {"entity"}
        return [field for field in fields if field.name not in unused]

    def faults(self) -> list[tuple[object, str]]:
        labels = {name: item.label for name, item in (OPTIONS | getattr(self.filterset, "filters", {})).items()}
        return [(labels.get(name, name), fault) for name, fault in self.errors.items()]

    def lines(self) -> list[Line]:
        return [Line(row, self.listing.link(row), [self._cell(c, row) for c in self.columns]) for row in self.rows]

    def _cell(self, column: Column, row: Any) -> Cell:
        return Cell(column, column.value(self.listing, row), follow(row, column.note) if column.note else "")
