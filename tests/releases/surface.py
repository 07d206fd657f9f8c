"""What a release offers and what it stores, as plain data. scripts/release.py records it."""

import argparse
import json
import re
from datetime import datetime
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.urls import URLResolver, get_resolver
from django.utils import translation

from dcv import cli, clock, hooks
from dcv.actions.base import ACTIONS
from dcv.api.routes import api
from dcv.portal.listing import LISTINGS
from interchange.sheets.kinds import SHEETS

ROOT = Path(__file__).resolve().parents[2]
OUR_APPS = [name for name in settings.INSTALLED_APPS if (ROOT / name).is_dir()]
# The demo's history ends here, in a release's backup.
MOMENT = datetime(2026, 10, 21, 10, 30, tzinfo=clock.BOGOTA)


def _routes(resolver, prefix="/"):
    for each in resolver.url_patterns:
        path = prefix + re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", str(each.pattern))
        yield from _routes(each, path) if isinstance(each, URLResolver) else [path]


def _flags():
    [commands] = (each for each in cli.parser()._actions if isinstance(each, argparse._SubParsersAction))
    for name, command in commands.choices.items():
        yield name
        flags = {flag for each in command._actions for flag in each.option_strings} - {"-h", "--help"}
        yield from (f"{name} {flag}" for flag in flags)


def names():
    source = "".join(path.read_text(encoding="utf-8") for app in OUR_APPS for path in (ROOT / app).rglob("*.py"))
    variables = set(re.findall(r'environ(?:\.get\(|\[)"((?:DCV_|DATABASE_|REDIS_)\w+)"', source)) - {
        "DCV_EMBEDDED_ROLE"
    }
    found = {
        "actions": ACTIONS,
        "lists": LISTINGS,
        "routes": [*_routes(get_resolver()), "/health", "/ready"],
        "commands": _flags(),
        "settings": variables | {f"DCV_RATE_{kind.upper()}" for kind in settings.RATE_LIMITS},
        "refusals": re.findall(r'(?:Refusal|_json)\(\s*"(\w+)",', source),
        "sheets": SHEETS,
    }
    return {kind: sorted(set(map(str, each))) for kind, each in found.items()}


def openapi():
    with translation.override("en"):
        return json.loads(json.dumps(api.get_openapi_schema(), default=str))


def stored():
    """The rows of each of our tables, and every balance and status that a simulation would show."""
    models = (model for app in OUR_APPS for model in apps.get_app_config(app).get_models() if model._meta.managed)
    state = {key: value for part in hooks.run("SIMULATED_STATE", {}) for key, value in part.items()}
    return {"rows": {model._meta.label: model._base_manager.count() for model in models}, "state": state}


def _shape(schema, document, path):
    """Each value that a schema allows, as (its path, what is said of it)."""
    if "$ref" in schema:
        schema = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    for other in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())):
        yield from _shape(other, document, path)
    kinds = schema.get("type", [])
    yield from ((path, f"type {kind}") for kind in ([kinds] if isinstance(kinds, str) else kinds))
    yield from ((path, f"value {value}") for value in schema.get("enum", ()))
    yield from ((f"{path}.{name}", "required") for name in schema.get("required", ()))
    for name, each in schema.get("properties", {}).items():
        yield from _shape(each, document, f"{path}.{name}")
    if isinstance(schema.get("items"), dict):
        yield from _shape(schema["items"], document, f"{path}[]")


def _facts(document):
    """Of what is sent, and of what is answered."""
    sent, answered = set(), set()
    for route, methods in document["paths"].items():
        for method, operation in methods.items():
            where = f"{method.upper()} {route}"
            sent.add((where, "exists"))
            for each in operation.get("parameters", ()):
                sent |= {*_shape(each.get("schema", {}), document, f"{where} ?{each['name']}")}
                sent |= {(f"{where} ?{each['name']}", "required")} if each.get("required") else set()
            for body in operation.get("requestBody", {}).get("content", {}).values():
                sent |= {*_shape(body.get("schema", {}), document, f"{where} body")}
            for status, response in operation.get("responses", {}).items():
                for body in response.get("content", {}).values():
                    answered |= {*_shape(body.get("schema", {}), document, f"{where} {status}")}
    return sent, answered


def breaks(old, new):
    """What a program that was written against the old document could trip on. Anything may be added but a demand."""
    (sent, answered), (now_sent, now_answered) = _facts(old), _facts(new)
    routes = {where for where, said in sent if said == "exists"}
    gone = {fact for fact in sent - now_sent if fact[1] != "required"} | (answered - now_answered)
    demanded = {
        (path, "is now required")
        for path, said in now_sent - sent
        if said == "required" and " ".join(path.split()[:2]) in routes
    }
    return sorted(gone | demanded)
