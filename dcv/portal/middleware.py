"""What every portal request goes through."""

import ipaddress
from collections.abc import Callable
from functools import wraps
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRedirect
from django_htmx.middleware import HtmxDetails

from dcv.access import Actor
from dcv.audit import trail

View = Callable[..., HttpResponseBase]


class PortalRequest(HttpRequest):
    """A request from someone who is signed in."""

    actor: Actor
    htmx: HtmxDetails


def never_store(get_response: View) -> View:
    """So that Back, after signing out, shows no balances."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        add_never_cache_headers(response)
        return response

    return middleware


def declared_length(request: HttpRequest) -> int:
    """Django reads no more of a body than this."""
    try:
        return int(request.headers.get("Content-Length", ""))
    except ValueError:
        return 0


def client_address(request: HttpRequest) -> str | None:
    """Behind a proxy, the last forwarded address: the one that our own proxy wrote."""
    address = request.META.get("REMOTE_ADDR", "")
    if settings.BEHIND_PROXY:
        address = request.headers.get("X-Forwarded-For", address).rpartition(",")[2]
    try:
        return str(ipaddress.ip_address(address.strip().partition("%")[0]))
    except ValueError:
        return None


def signed_in(view: View) -> View:
    @wraps(view)
    def guarded(request: PortalRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if getattr(request, "actor", None):
            return view(request, *args, **kwargs)
        if not request.htmx:
            return redirect_to_login(request.get_full_path())
        # The whole page must go to the sign-in, not the fragment that asked.
        page = urlsplit(request.htmx.current_url or "/")._replace(scheme="", netloc="").geturl()
        return HttpResponseClientRedirect(redirect_to_login(page).url)

    return guarded


def forbidden(request: PortalRequest) -> HttpResponse:
    trail.deny(request.actor, request.path)
    return render(request, "403.html", status=403)
