"""The OpenAPI description of each route, from the same fields that read and write its values."""

from typing import Any

import django_filters

from dcv.access import Role
from dcv.actions import door
from dcv.actions.base import Action
from dcv.actions.models import RequestStatus
from dcv.attachments.models import MediaType
from dcv.portal.listing import Listing
from dcv.portal.selection import OPTIONS

Schema = dict[str, Any]


def _object(properties: Schema, **more: Any) -> Schema:
    return {"type": "object", "properties": properties, **more}


def _json(description: str, schema: Schema, **more: Any) -> Schema:
    return {"description": description, "content": {"application/json": {"schema": schema, **more}}}


TEXT = {"type": "string"}
REFUSAL = _object(
    {
        "status": {"const": "refused"},
        "code": TEXT,
        "message": TEXT,
        "fields": {"type": "object", "additionalProperties": TEXT},
    }
)
ANSWER = _object(
    {
        "status": {"type": "string", "enum": RequestStatus.values},
        "request": {"type": ["integer", "null"]},
        "subject": {**_object({"resource": TEXT, "key": TEXT}), "type": ["object", "null"]},
        "repeated": {"type": "boolean"},
        "secret": {**TEXT, "description": "Only from credential.collect."},
    }
)
SAMPLES = {"integer": 1, "boolean": False, "date": "2030-01-31", "date-time": "2030-01-31T09:00:00-05:00"}
REFUSED = {"4XX": _json("Refused. Nothing was changed.", REFUSAL)}
_FILE: Schema = {"description": "The file", "content": {kind: {} for kind in MediaType.values}}


def of_file() -> Schema:
    responses: dict[object, Schema] = {200: _FILE}
    return {"responses": responses | REFUSED}


def _input(action: type[Action]) -> Schema:
    fields = {**action.fields, "reference": door.REFERENCE}
    required = [key for key, field in fields.items() if field.required]
    return _object(
        {key: field.schema() for key, field in fields.items()}, required=required, additionalProperties=False
    )


def _sample(schema: Schema) -> object:
    if given := schema.get("examples") or schema.get("enum"):
        return given[0]
    if schema["type"] == "array":
        return [_sample(schema["items"])]
    return SAMPLES.get(schema.get("format") or schema["type"], "string")


def _example(action: type[Action]) -> Schema:
    """Left to itself, Swagger UI fills in every optional field too, and some of those exclude each other."""
    required = {key: _sample(field.schema()) for key, field in action.fields.items() if field.required}
    return {"reference": "REF-1"} | required | dict(action.example)


def _answer(description: str, status: str) -> Schema:
    return _json(description, ANSWER, example={"status": status, "request": 1, "subject": None, "repeated": False})


def who_may(action: type[Action]) -> str:
    kinds = sorted({str(kind) for kind, _ in action.who.pairs})
    roles = sorted({str(role) for _, role in action.who.pairs} - {Role.SYSTEM})
    confirmed = f" Confirmed by: {action.checker_role}." if action.checker_role else ""
    if confirmed and Role.MACHINE in roles:
        confirmed += " The credential of a system, or of a certified depositor, needs no confirmation."
    if action.is_order and Role.MACHINE in roles:
        confirmed += " A credential must give a reference."
    return f"Entities: {', '.join(kinds)}. Roles: {', '.join(roles)}.{confirmed}"


def of_action(action: type[Action]) -> Schema:
    return {
        "requestBody": {**_json("", _input(action), example=_example(action)), "required": True},
        "responses": {
            200: _answer("Carried out", RequestStatus.EXECUTED.value),
            202: _answer("Awaiting confirmation", RequestStatus.PENDING.value),
            **REFUSED,
        },
    }


def of_batch(action: type[Action]) -> Schema:
    items = {"type": "array", "items": _input(action), "minItems": 1, "maxItems": door.LARGEST_BATCH}
    results = _object({"results": {"type": "array", "items": {"oneOf": [ANSWER, REFUSAL]}}})
    return {
        "requestBody": {
            **_json("", _object({"items": items}, required=["items"]), example={"items": [_example(action)]}),
            "required": True,
        },
        "responses": {200: _json("A result for each item, in order", results), **REFUSED},
    }


def _row(listing: type[Listing]) -> Schema:
    return _object({column.key: {"anyOf": [column.kind.schema(), {"type": "null"}]} for column in listing.columns})


def _filter(item: django_filters.Filter) -> Schema:
    if isinstance(item, django_filters.BooleanFilter):
        return {"type": "boolean"}
    if isinstance(item, django_filters.DateFilter):
        return {"type": "string", "format": "date"}
    choices = item.extra.get("choices", ())
    values = [str(value) for value, _ in (choices() if callable(choices) else choices)]
    return {"type": "string", "enum": values} if values else TEXT


def parameters(listing: type[Listing]) -> dict[str, Schema]:
    filters = listing.filters.base_filters if listing.filters else {}
    found = {name: {**_filter(item), "title": str(item.label)} for name, item in filters.items()}
    found |= {name: field.schema() for name, field in OPTIONS.items() if name != "q" or listing.search}
    found["sort"]["enum"] = [sign + column.key for column in listing.columns if column.sort for sign in ("", "-")]
    if not found["sort"]["enum"]:
        del found["sort"]
    return found


def of_list(listing: type[Listing]) -> Schema:
    page = _object(
        {
            "items": {"type": "array", "items": _row(listing)},
            "page": {"type": "integer"},
            "has_more": {"type": "boolean"},
        }
    )
    return {
        "parameters": [{"name": name, "in": "query", "schema": item} for name, item in parameters(listing).items()],
        "responses": {200: _json("A page of rows", page), **REFUSED},
    }


def of_row(listing: type[Listing]) -> Schema:
    return {"responses": {200: _json("The row", _row(listing)), **REFUSED}}


def of_question(question: type[Action]) -> Schema:
    given = [
        {"name": key, "in": "query", "required": f.required, "schema": f.schema()} for key, f in question.fields.items()
    ]
    return {"parameters": given, "responses": {200: _json("The answer", {"type": "object"}), **REFUSED}}
