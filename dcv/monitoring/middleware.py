"""Probes, the log of requests, and the rate limit of people and strangers."""

import logging
import re
import secrets
import time
from functools import cache
from typing import Any

from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.template.loader import render_to_string

from dcv import db
from dcv.api import wire
from dcv.monitoring import counters, metrics, rates
from dcv.portal.errors import is_api
from dcv.portal.middleware import View, client_address
from dcv.refusals import Refusal
from dcv.runtime import schema
from dcv.runtime.home import StartError

logger = logging.getLogger(__name__)
REQUEST_ID = re.compile(r"[\w-]{8,64}", re.ASCII)


def _readiness() -> JsonResponse:
    """Without Redis work waits but orders are still taken, so only the database decides."""
    try:
        [(is_read_only, is_synchronous, standbys)] = db.rows(metrics.REPLICATION)
        if not (is_migrated := _is_migrated()):
            _is_migrated.cache_clear()
        faults = {
            "read_only": is_read_only,
            "not_migrated": not is_migrated,
            "no_standby": is_synchronous and not standbys,
        }
        database = next(filter(faults.get, faults), "ok")
    except (DatabaseError, InterfaceError, StartError):
        database = "down"
    found = {"database": database, "redis": "ok" if counters.run(lambda redis: redis.ping()) else "down"}
    return JsonResponse(found, status=200 if database == "ok" else 503)


_is_migrated = cache(schema.is_current)


def probes(get_response: View) -> View:
    """Before all else, since a load balancer asks by the machine's own address and without TLS."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.path.rstrip("/") == "/health":
            return JsonResponse({"process": "ok"})
        return _readiness() if request.path.rstrip("/") == "/ready" else get_response(request)

    return middleware


def observe(get_response: View) -> View:
    """It logs the route's name and never the address, which may hold a secret or a client's code."""

    def middleware(request: Any) -> HttpResponseBase:
        started, given = time.monotonic(), request.headers.get("X-Request-ID", "")
        response = get_response(request)
        response["X-Request-ID"] = number = given if REQUEST_ID.fullmatch(given) else secrets.token_hex(8)
        seconds, actor = time.monotonic() - started, getattr(request, "auth", None) or getattr(request, "actor", None)
        metrics.note_request("api" if is_api(request) else "portal", response.status_code, seconds)
        facts = {
            "request": number,
            "method": request.method,
            "route": request.resolver_match and request.resolver_match.view_name,
            "status": response.status_code,
            "milliseconds": round(seconds * 1000),
            "actor": actor and actor.name,
            "address": client_address(request),
        }
        logger.info("request", extra={"facts": facts})
        return response

    return middleware


def _offers_credential(request: HttpRequest) -> bool:
    is_checked = is_api(request) and request.path not in ("/api/v1/docs", "/api/v1/openapi.json")
    return is_checked and request.headers.get("Authorization", "").lower().startswith("bearer ")


def limit_rate(get_response: View) -> View:
    """A call with a credential is counted once that is checked."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        try:
            if actor := getattr(request, "actor", None):
                rates.count("user", actor.user_id)
            elif not _offers_credential(request):
                rates.count("stranger", client_address(request))
        except Refusal as refusal:
            if is_api(request):
                return wire.refuse(refusal)
            page = render_to_string("429.html", {"why": refusal})
            return HttpResponse(page, status=429, headers={"Retry-After": rates.seconds_left()})
        return get_response(request)

    return middleware
