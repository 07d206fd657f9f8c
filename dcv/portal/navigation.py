"""The frame around every page: the menu, the user and the business day."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

from django.conf import settings
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv import clock, hooks
from dcv.access import Actor, Kind, Role
from dcv.portal.listing import LISTINGS, Listing

SECTIONS = {
    "trading": _("Trading"),
    "sen": _("SEN's agents and rules"),
    "settlement": _("Settlement"),
    "money_market": _("Money market"),
    "margin": pgettext_lazy("posted", "Margin"),
    "clearing": _("Clearing house"),
    "lending": _("Securities lending"),
    "issues": _("Issues and payments"),
    "legal": _("Pledges and measures"),
    "registry": _("Registry"),
    "interchange": _("Files and messages"),
    "day": _("The day"),
    "crisis": _("Contingency and crisis"),
    "reports": _("Statements and fees"),
    "audit": _("Audit"),
    "control": _("Control"),
}


class Section(NamedTuple):
    key: str
    title: object
    listings: tuple[type[Listing], ...]

    @property
    def names(self) -> list[str]:
        return [listing.name for listing in self.listings]


class Menu:
    """The user's own work, and then the sections of all else that they may read. No list is in it twice."""

    def __init__(self, actor: Actor) -> None:
        self.actor = actor
        desk = next(filter(None, map(settings.DESKS.get, _likenesses(actor))), settings.PLAIN_DESK)
        *first, notices = settings.NAVIGATION["work"]
        self._own = [*first, *desk, notices]

    def _readable(self, names: Iterable[str]) -> tuple[type[Listing], ...]:
        return tuple(LISTINGS[name] for name in names if self.actor in LISTINGS[name].who)

    @cached_property
    def desk(self) -> list[Listing]:
        """Only these show counts, since each takes a query on every page."""
        return [listing(self.actor) for listing in self._readable(self._own)]

    @cached_property
    def rest(self) -> list[Section]:
        others = (
            (key, [name for name in names if name not in self._own]) for key, names in settings.NAVIGATION.items()
        )
        return [Section(key, SECTIONS[key], found) for key, names in others if (found := self._readable(names))]

    @cached_property
    def names_in_rest(self) -> set[str]:
        return {name for section in self.rest for name in section.names}


def _likenesses(actor: Actor) -> list[str]:
    """A supervisor's auditor watches the market, and any other their own entity."""
    is_watching = actor.kind == Kind.SUPERVISOR and actor.role == Role.AUDITOR
    return [actor.kind] if is_watching else [actor.role, actor.capacity, actor.kind]


def frame(request: HttpRequest) -> dict[str, Any]:
    actor = getattr(request, "actor", None)
    return {
        "actor": actor,
        "demo": settings.DEMO,
        "languages": settings.LANGUAGES,
        "menu": Menu(actor) if actor else None,
        "today": SimpleLazyObject(lambda: hooks.provide("day")),
        "banner": lambda: hooks.provide("banner", actor),
        "now": clock.now(),
    }
