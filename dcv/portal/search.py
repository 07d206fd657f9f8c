"""One box finds rows in every list that the user may read, and the pages and forms themselves."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.http import urlencode
from django.views.decorators.http import require_safe

from dcv.access import Actor
from dcv.actions.base import ACTIONS
from dcv.portal.listing import LISTINGS, Offer
from dcv.portal.middleware import PortalRequest, signed_in
from dcv.portal.selection import Selection

MOST = 5
SHORTEST_DOCUMENT = 5
NUMBERED = re.compile(r"(.*?)\s*(?:#|n\.?[oº°]\.?)?\s*\b([0-9]+)", re.I)


def _plain(text: object) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", str(text).lower()) if not unicodedata.combining(c))


def _has_words(title: object, text: str) -> bool:
    return all(re.search(rf"\b{re.escape(word)}", _plain(title)) for word in _plain(text).split())


class Numbered(Selection):
    """Only the row that has this number, and not those in whose text its digits happen to be."""

    def queryset(self) -> QuerySet[Any]:
        return self.listing.rows().filter(self.listing.by_number(self.text)).order_by(*self.listing.order)


def rows_for(actor: Actor, text: str) -> Iterator[Selection]:
    """A number may have the name of its kind before it, as in "order 12"."""
    listings = [LISTINGS[name](actor) for name in settings.SEARCHED if actor in LISTINGS[name].who]
    is_number = False
    parts = NUMBERED.fullmatch(text)
    if parts and (named := [each for each in listings if _has_words(f"{each.singular} {each.title}", parts[1])]):
        listings, text, is_number = named, parts[2], bool(parts[1]) or len(parts[2]) < SHORTEST_DOCUMENT
    query = QueryDict(urlencode({"q": text}))
    for listing in listings:
        # Reading through JSON is for a list's own search: among a million rows it takes seconds.
        is_slow = any(name.startswith("~") for name in listing.search)
        kinds = [Numbered] if is_number or is_slow else [Numbered, Selection]
        yield from islice((found for kind in kinds if not (found := kind(listing, query, most=MOST)).is_empty()), 1)


def places_for(actor: Actor, text: str) -> Iterator[tuple[object, str]]:
    """Lists, and the forms that start from one."""
    readable = [listing(actor) for listing in LISTINGS.values() if actor in listing.who]
    in_menu = {name for names in settings.NAVIGATION.values() for name in names}
    yield from (
        (each.title, each.entrance()) for each in readable if each.name in in_menu and _has_words(each.title, text)
    )
    for name in dict.fromkeys(name for each in readable for name in each.actions):
        if actor in ACTIONS[name].who and _has_words(ACTIONS[name].title, text):
            yield ACTIONS[name].title, Offer(name).url


@require_safe
@signed_in
def search(request: PortalRequest) -> HttpResponse:
    """It goes straight to the only thing that it finds."""
    text = " ".join("".join(filter(str.isprintable, request.GET.get("q", "")[:100])).split())
    found, places = (list(rows_for(request.actor, text)), list(places_for(request.actor, text))) if text else ([], [])
    links = [url for _, url in places] + [each.listing.link(row) for each in found for row in each.rows]
    if len(links) == 1:
        return redirect(links[0])
    results = [(each, f"/{each.listing.name}/?{each.query.urlencode()}") for each in found]
    return render(request, "dcv/search.html", {"sought": text, "results": results, "places": places})
