"""The frame around every page: the menu, the user and the business day."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv import clock, hooks
from dcv.access import Actor, Kind, Role
from dcv.portal.listing import LISTINGS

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


def menu(actor: Actor) -> list[dict[str, Any]]:
    """The user's own work, and then the sections of all else that they may read. No list is in it twice."""
    desks = (settings.DESKS.get(key) for key in _likenesses(actor))
    desk = next(filter(None, desks), settings.PLAIN_DESK)
    others = {key: [name for name in names if name not in desk] for key, names in settings.NAVIGATION.items()}
    *first, notices = others["work"]
    sections = [
        {
            "key": key,
            "names": names,
            "title": SECTIONS.get(key),
            "listings": [LISTINGS[name](actor) for name in names if actor in LISTINGS[name].who],
        }
        for key, names in (others | {"work": [*first, *desk, notices]}).items()
    ]
    return [section for section in sections if section["listings"]]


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
        "menu": menu(actor) if actor else [],
        "today": SimpleLazyObject(lambda: hooks.provide("day")),
        "banner": lambda: hooks.provide("banner", actor),
        "now": clock.now(),
    }
