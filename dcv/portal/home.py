"""The home page: the panels in settings.HOME_PANELS that are for the user's role."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.module_loading import import_string
from django.views.decorators.http import require_safe
from django_stubs_ext import StrOrPromise

from dcv import hooks
from dcv.access import Actor, Who
from dcv.actions.base import ACTIONS
from dcv.portal.listing import Offer
from dcv.portal.middleware import PortalRequest, signed_in

MOST_BUTTONS = 4


@dataclass(frozen=True)
class Panel:
    """The first rows of a list. Without an `empty` text, it is shown only when it has rows."""

    who: Who
    title: StrOrPromise
    listing: str
    query: str = ""
    empty: StrOrPromise = ""
    most: int = 8


@dataclass(frozen=True)
class Board:
    """A template with figures of its own. It is left out when `context` gives none."""

    who: Who
    template: str
    context: Callable[[Actor], dict[str, Any]]


@require_safe
@signed_in
def home(request: PortalRequest) -> HttpResponse:
    actor = request.actor
    panels: list[tuple[Panel | Board, dict[str, Any]]] = []
    for panel in map(import_string, settings.HOME_PANELS):
        if actor not in panel.who:
            continue
        if isinstance(panel, Panel):
            panels.append((panel, {}))
        elif figures := panel.context(actor):
            panels.append((panel, figures))
    names = settings.HOME_ACTIONS_IN_CRISIS if hooks.provide("day").is_suspended else settings.HOME_ACTIONS
    offers = [Offer(name) for name in names if actor in ACTIONS[name].who and not actor.is_restricted]
    return render(request, "dcv/home.html", {"panels": panels, "offers": offers[:MOST_BUTTONS]})


@require_safe
@signed_in
def status(request: PortalRequest) -> HttpResponse:
    """The day's state and the menu's counts, which every page keeps fresh."""
    return render(request, "dcv/status.html")
