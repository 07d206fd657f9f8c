"""The page of a row in either market: where it stands and what comes next, its figures, and what belongs with it."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, ClassVar, NamedTuple, TypeVar

from django.db.models import Model, QuerySet
from django.utils.http import urlencode
from django_stubs_ext import StrOrPromise

from dcv.actions.results import Fact
from dcv.fields import Number, Status
from dcv.portal.listing import Listing, follow, url_of
from dcv.refusals import Refusal
from dcv.subjects import Subject

M = TypeVar("M", bound=Model)


def one_of(rows: QuerySet[M], number: int, *, at: str) -> M:
    """For an action's field. `rows` are those that the caller may act on."""
    if (row := rows.filter(pk=number).first()) is None:
        raise Refusal("forbidden", "This is not your entity's.", at=at)
    return row


def named_in(rows: QuerySet[M], given: Mapping[str, Any], key: str) -> M | None:
    """For a form that is still being filled in."""
    with suppress(Refusal):
        return rows.filter(pk=Number("").read(given.get(key))).first()
    return None


class Note(NamedTuple):
    text: object
    tone: str = "info"


class Excerpt:
    """The first rows of another list. It is shown only if it has any."""

    def __init__(self, listing: str, title: StrOrPromise, **filters: object) -> None:
        self.listing, self.title = listing, title
        self.query = urlencode({key: str(value) for key, value in filters.items()})


class Story(Listing):
    template = "markets/story.html"
    # The rule behind it, in a sentence or two.
    basis: ClassVar[StrOrPromise]
    # The columns that stand out above the rest, and those that the heading or a note already tells.
    tiles: ClassVar[tuple[str, ...]] = ()
    untold: ClassVar[tuple[str, ...]] = ()

    def heading(self, row: Any) -> str:
        return self.name_of(self.key_of(row))

    def notes(self, row: Any) -> list[Note]:
        return []

    def subjects(self, row: Any) -> Mapping[str, Subject]:
        """What some of the columns link to."""
        return {}

    def excerpts(self, row: Any) -> list[Excerpt]:
        return []

    def downloads(self, row: Any) -> list[tuple[StrOrPromise, str]]:
        return []

    def context(self, row: Any) -> dict[str, Any]:
        facts, state, subjects = {}, None, self.subjects(row)
        for column in self.columns:
            value = column.value(self, row)
            if isinstance(column.kind, Status) and column.key == "status":
                state = (column.kind.look(value), column.kind.show(value))
            elif value not in (None, "") and value is not False and column.key not in ("number", *self.untold):
                url = url_of(subjects[column.key], self.actor) if column.key in subjects else ""
                note = follow(row, column.note) if column.note else ""
                facts[column.key] = Fact(column.kind.label, column.kind.show(value), note or "", url)
        return {
            "heading": self.heading(row),
            "state": state,
            "tiles": [facts.pop(key) for key in self.tiles if key in facts],
            "facts": list(facts.values()),
            "notes": self.notes(row),
            "excerpts": self.excerpts(row),
            "downloads": self.downloads(row),
            "is_live": self.live,
        }
