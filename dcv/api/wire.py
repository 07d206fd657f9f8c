"""JSON in and out: strict bodies, and one shape for every answer."""

import json
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.http import HttpRequest, JsonResponse

from dcv.actions.door import LARGEST_BATCH, Answer
from dcv.actions.models import RequestStatus
from dcv.monitoring import rates
from dcv.phrases import readable
from dcv.portal.middleware import declared_length
from dcv.refusals import Refusal

# Any other refusal is 422.
HTTP_STATUS = {
    "malformed": 400,
    "unauthenticated": 401,
    "forbidden": 403,
    "same_user": 403,
    "not_found": 404,
    "duplicate": 409,
    "not_pending": 409,
    "too_large": 413,
    "too_many": 429,
    "busy": 503,
}


def read_object(request: HttpRequest, most: int | None = None) -> dict[str, Any]:
    """The body. A JSON number is read from its digits and never passes through a float."""
    most = most or settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    if declared_length(request) > most:
        raise Refusal("too_large", "A body has at most {most} bytes.", most=Decimal(most))
    try:
        body = json.loads(
            request.read(most), parse_float=Decimal, parse_constant=str, object_pairs_hook=_without_repeats
        )
    except RecursionError:
        raise Refusal("malformed", "The body is nested too deeply.") from None
    except (ValueError, ArithmeticError) as error:
        raise Refusal("malformed", "The body is not JSON: {error}", error=readable(str(error))) from None
    if not isinstance(body, dict):
        raise Refusal("malformed", "The body must be a JSON object.")
    return body


def read_items(request: HttpRequest) -> list[dict[str, Any]]:
    body = read_object(request)
    items = body.get("items")
    if len(body) != 1 or not items or not isinstance(items, list) or not all(isinstance(i, dict) for i in items):
        raise Refusal("malformed", "The body must have only items: a list of one or more objects.")
    if len(items) > LARGEST_BATCH:
        raise Refusal("too_large", "A call has at most {most} items.", most=LARGEST_BATCH)
    return items


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise Refusal("malformed", "The key {key} is given twice.", key=readable(key, 40))
        found[key] = value
    return found


def refusal_json(refusal: Refusal) -> dict[str, Any]:
    fields = {key: str(phrase) for key, phrase in refusal.fields.items()}
    return {"status": "refused", "code": refusal.code, "message": str(refusal), "fields": fields}


def answer_json(answer: Answer) -> dict[str, Any]:
    if answer.refusal:
        return refusal_json(answer.refusal)
    body = {
        "status": answer.status,
        "request": answer.request_id,
        "subject": answer.subject._asdict() if answer.subject.resource else None,
        "repeated": answer.repeated,
    }
    return body | ({"secret": answer.secret} if answer.secret else {})


def refuse(refusal: Refusal) -> JsonResponse:
    response = JsonResponse(refusal_json(refusal), status=HTTP_STATUS.get(refusal.code, 422))
    if response.status_code == 401:
        response["WWW-Authenticate"] = "Bearer"
    if response.status_code == 429:
        response["Retry-After"] = rates.seconds_left()
    return response


def respond(answer: Answer) -> JsonResponse:
    if answer.refusal:
        return refuse(answer.refusal)
    return JsonResponse(answer_json(answer), status=202 if answer.status == RequestStatus.PENDING else 200)
