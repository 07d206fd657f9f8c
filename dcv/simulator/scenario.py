"""Reading a scenario file. Every scalar stays text, so that no amount passes through a float."""

import json
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import yaml

from dcv.access import MARKETS
from dcv.fields import Date
from dcv.refusals import Refusal

LARGEST_FILE = 2 * 1024 * 1024
DEEPEST = 12
ISSUE_TERMS = (
    "coupon",
    "issued",
    "matures",
    "isin",
    "unit",
    "multiple",
    "minimum",
    "price",
    "haircut",
    "fluctuation",
    "redeemable",
    "transferable",
)


class ScenarioError(Exception):
    """The file cannot be run. The message says where and why."""


@dataclass(frozen=True)
class Step:
    do: str
    by: str
    id: str
    arguments: dict[str, Any]
    expect: dict[str, str]
    refused: str | None


@dataclass(frozen=True)
class Depositor:
    cash: str
    paying_agent: str
    clients: dict[str, dict[str, str]]


@dataclass(frozen=True)
class Scenario:
    title: str
    start: date
    depositors: dict[str, Depositor]
    securities: dict[str, dict[str, str]]
    holdings: dict[str, dict[str, str]]
    margined: list[str]
    market_makers: list[str]
    steps: list[Step]

    @property
    def cast(self) -> set[str]:
        """It has the code of every entity whose users may be needed: to act, to be named, or to open accounts."""
        users = (
            text for step in self.steps for text in step.arguments.values() if isinstance(text, str) and "." in text
        )
        named = {text.partition(".")[0].upper() for text in (*users, *(step.by for step in self.steps))}
        return named | set(MARKETS) | {code for code, depositor in self.depositors.items() if depositor.clients}


def _without_repeats(pairs: list[tuple[Any, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if not isinstance(key, str) or key in found:
            raise ScenarioError(f"The key {key!r:.60} is given twice, or is not text.")
        found[key] = value
    return found


class _Loader(yaml.BaseLoader):
    depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth += 1
        if self.depth > DEEPEST:
            raise ScenarioError(f"It is nested more than {DEEPEST} levels deep.")
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        return _without_repeats(self.construct_pairs(node, deep=deep))


def read(path: Path) -> Scenario:
    top = _mapping(
        _parse(path),
        "The file",
        ("title", "start", "depositors", "securities", "holdings", "margined", "market_makers", "steps"),
    )
    if not top:
        raise ScenarioError("The file is empty.")
    try:
        start = Date("").parse(_text(top.get("start"), "start"))
    except Refusal as refusal:
        raise ScenarioError(f"start: {refusal}") from None
    if not isinstance(steps := top.get("steps"), list):
        raise ScenarioError("steps must be a list.")
    securities = {
        code: _texts(terms, f"securities.{code}", ISSUE_TERMS)
        for code, terms in _mapping(top.get("securities"), "securities").items()
    }
    return Scenario(
        title=_text(top.get("title"), "title") or path.name,
        start=start,
        depositors={code: _depositor(code, t) for code, t in _mapping(top.get("depositors"), "depositors").items()},
        securities=securities,
        holdings={code: _texts(t, f"holdings.{code}") for code, t in _mapping(top.get("holdings"), "holdings").items()},
        margined=_list(top.get("margined"), "margined"),
        market_makers=_list(top.get("market_makers"), "market_makers"),
        steps=[_step(number, step) for number, step in enumerate(steps, 1)],
    )


def _parse(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
        if len(content) > LARGEST_FILE:
            raise ScenarioError(f"It is larger than {LARGEST_FILE:,} bytes.")
        text = content.decode(json.detect_encoding(content))
        try:
            return json.loads(text, parse_float=str, parse_int=str, object_pairs_hook=_without_repeats)
        except (json.JSONDecodeError, RecursionError):
            return yaml.load(text, _Loader)
    except OSError as error:
        raise ScenarioError(f"It cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise ScenarioError(f"Line {line} is not UTF-8 or UTF-16. Save the file as UTF-8.") from None
    except yaml.YAMLError as error:
        raise ScenarioError(f"It is neither YAML nor JSON: {error}") from None


def _text(value: Any, where: str) -> str:
    if isinstance(value, dict | list):
        raise ScenarioError(f"{where} must be a single value.")
    text = "" if value is None else str(value).strip()
    # Joiners and direction marks belong to emoji and to some scripts.
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in "".join(text.split())):
        raise ScenarioError(f"{where} has control characters.")
    return text


def _mapping(value: Any, where: str, known: Collection[str] | None = None) -> dict[str, Any]:
    if value in (None, ""):
        return {}
    if not isinstance(value, dict):
        raise ScenarioError(f"{where} must be a mapping of keys to values.")
    for key in value:
        if not key.isprintable() or (known is not None and key not in known):
            raise ScenarioError(
                f"{where} has the unknown key {key!r}." + (f" It takes: {', '.join(known)}." if known else "")
            )
    return value


def _list(value: Any, where: str) -> list[str]:
    if value not in (None, "") and not isinstance(value, list):
        raise ScenarioError(f"{where} must be a list.")
    return list(dict.fromkeys(_text(item, where) for item in value or ()))


def _texts(value: Any, where: str, known: Collection[str] | None = None) -> dict[str, str]:
    return {key: _text(item, f"{where}.{key}") for key, item in _mapping(value, where, known).items()}


def _depositor(code: str, value: Any) -> Depositor:
    where = f"depositors.{code}"
    terms = _mapping(value, where, ("cash", "paying_agent", "clients"))
    clients = _mapping(terms.get("clients"), f"{where}.clients")
    return Depositor(
        cash=_text(terms.get("cash"), f"{where}.cash"),
        paying_agent=_text(terms.get("paying_agent"), f"{where}.paying_agent"),
        clients={name: _texts(t, f"{where}.clients.{name}", ("withholding",)) for name, t in clients.items()},
    )


def _step(number: int, value: Any) -> Step:
    where = f"Step {number}"
    rest = dict(_mapping(value, where))
    do, by, name, refused = (_text(rest.pop(key, None), f"{where}: {key}") for key in ("do", "by", "id", "refused"))
    if not do:
        raise ScenarioError(f"{where} has no `do`.")
    expect = _texts(rest.pop("expect", None), f"{where}: expect")
    return Step(do=do, by=by, id=name, arguments=rest, expect=expect, refused=refused or None)
