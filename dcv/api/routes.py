"""A route for every action and every list."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import translation
from ninja import NinjaAPI
from ninja.errors import AuthenticationError, HttpError
from ninja.security import APIKeyCookie, HttpBearer

from dcv import hooks
from dcv.access import OVERSEERS, Actor, Channel, readers
from dcv.actions import door
from dcv.actions.base import ACTIONS, Action
from dcv.api import schemas, wire
from dcv.api.guide import Guide
from dcv.attachments.pages import serve
from dcv.audit import trail
from dcv.monitoring import metrics, rates
from dcv.phrases import Phrase, readable
from dcv.portal.listing import LISTINGS, Listing
from dcv.portal.middleware import client_address
from dcv.portal.selection import Selection
from dcv.refusals import Refusal


class Credential(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> Actor:
        # A bad credential is refused here, and never falls back on a session that the same browser may have.
        actor: Actor = hooks.provide("credential_actor", token, address=client_address(request))
        rates.count("credential", actor.credential_id)
        return actor


class Session(APIKeyCookie):
    param_name = settings.SESSION_COOKIE_NAME

    def __call__(self, request: HttpRequest) -> Any:
        return super().__call__(request) if getattr(request, "actor", None) else None

    def authenticate(self, request: Any, key: str | None) -> Actor:
        actor: Actor = replace(request.actor, channel=Channel.API)
        return actor


api = NinjaAPI(
    title="DCV",
    version="1",
    urls_namespace="api",
    description=(
        "Every action and list of the depository. Send a machine credential as a bearer token; a person who is "
        "signed in may call with their session and its CSRF token. Amounts are decimal strings."
    ),
    auth=[Credential(), Session()],
    docs=Guide(),
)


@api.exception_handler(Refusal)
def _refused(request: HttpRequest, refusal: Any) -> HttpResponse:
    return wire.refuse(refusal)


@api.exception_handler(AuthenticationError)
def _anonymous(request: HttpRequest, error: Any) -> HttpResponse:
    return wire.refuse(Refusal("unauthenticated", "Send a machine credential as a bearer token."))


@api.exception_handler(HttpError)
def _stale_token(request: HttpRequest, error: Any) -> HttpResponse:
    return wire.refuse(Refusal("forbidden", "A call with a session needs its CSRF token in the X-CSRFToken header."))


def _add_action(action: type[Action]) -> None:
    def read(request: Any, reader: Callable[[HttpRequest], Any]) -> Any:
        try:
            return reader(request)
        except Refusal as refusal:
            door.turn_away(actor=request.auth, action=action.name, values={}, refusal=refusal)
            raise

    def one(request: Any) -> JsonResponse:
        values = read(request, partial(wire.read_object, most=action.largest_body))
        return wire.respond(door.submit(actor=request.auth, action=action.name, values=values))

    def many(request: Any) -> JsonResponse:
        items = read(request, wire.read_items)
        answers = door.submit_many(actor=request.auth, action=action.name, items=items)
        return JsonResponse({"results": [wire.answer_json(answer) for answer in answers]})

    path, about = f"/actions/{action.name}", f"{action.help}\n\n{schemas.who_may(action)}".strip()
    add_route("POST", path, action.name, one, action.title, about, schemas.of_action(action))
    if action.is_order or action.batched:
        title = f"{action.title}, many at once"
        add_route("POST", f"{path}/batch", f"{action.name}.batch", many, title, about, schemas.of_batch(action))


def _add_listing(kind: type[Listing]) -> None:
    known = set(schemas.parameters(kind))

    def opened(request: Any) -> Listing:
        if request.auth not in kind.who:
            raise trail.deny(request.auth, request.path)
        return kind(request.auth)

    def page(request: Any) -> JsonResponse:
        listing = opened(request)
        selection = Selection(listing, request.GET)
        # A misspelt filter must not pass for one that matched everything.
        unknown = {readable(name, 40): str(Phrase("There is no such field.")) for name in set(request.GET) - known}
        if faults := selection.errors | unknown:
            name, fault = next(iter(faults.items()))
            raise Refusal("invalid", "{field}: {fault}", field=name, fault=fault)
        rows = [listing.as_json(row) for row in selection.rows]
        return JsonResponse({"items": rows, "page": selection.page, "has_more": selection.has_more})

    def one(request: Any, key: str) -> JsonResponse:
        listing = opened(request)
        if (row := listing.find(key)) is None:
            raise Refusal("not_found", "There is no such route or object.")
        return JsonResponse(listing.as_json(row))

    add_route("GET", f"/{kind.name}", f"{kind.name}.list", page, kind.title, "", schemas.of_list(kind))
    if kind.template:
        add_route("GET", f"/{kind.name}/{{path:key}}", f"{kind.name}.get", one, kind.singular, "", schemas.of_row(kind))


def add_question(question: type[Action], answer: Callable[[Any], JsonResponse]) -> None:
    """A calculation that changes nothing. It has an action's fields, given in the query, and is not in the registry."""

    def ask(request: Any) -> JsonResponse:
        if request.auth not in question.who:
            raise trail.deny(request.auth, request.path)
        return answer(question(request.auth, request.GET.dict()))

    with translation.override("en"):
        add_route("GET", f"/{question.name}", question.name, ask, question.title, "", schemas.of_question(question))


def _download(request: Any, key: str) -> Any:
    if (response := serve(request.auth, key)) is None:
        raise Refusal("not_found", "There is no such route or object.")
    return response


def _metrics(request: Any) -> HttpResponse:
    if request.auth not in readers(*OVERSEERS):
        raise trail.deny(request.auth, request.path)
    return metrics.page()


def add_route(method: str, path: str, name: str, view: Any, title: object, about: str, extra: dict[str, Any]) -> None:
    api.default_router.add_api_operation(
        path,
        [method],
        view,
        operation_id=name,
        url_name=name,
        summary=str(title),
        description=about,
        tags=[name.partition(".")[0]],
        openapi_extra=extra,
    )


with translation.override("en"):
    for _listing in LISTINGS.values():
        _add_listing(_listing)
    add_route("GET", "/attachments/{key}", "attachments.get", _download, "Download a file", "", schemas.of_file())
    add_route("GET", "/metrics", "metrics", _metrics, "Prometheus metrics", "For the operator and the supervisors.", {})
    for _, _action in sorted(ACTIONS.items()):
        _add_action(_action)
