"""Reading and writing in bulk, for the paths that handle orders by the thousand."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cache
from operator import itemgetter
from typing import Any, TypeVar

from django.db import connection, models, transaction
from django.db.models import QuerySet
from django.db.models.base import ModelState

M = TypeVar("M", bound=models.Model)
_NESTED = frozenset((dict, list))
_as_json = json.JSONEncoder().encode


def rows(query: str, arguments: Any = None) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(query, arguments)
        return list(cursor.fetchall())


@cache
def _compiled(query: Callable[[], QuerySet[Any]]) -> tuple[str, Any]:
    return query().query.sql_with_params()


def fixed_rows(query: Callable[[], QuerySet[Any]]) -> list[Any]:
    """Of a function that always makes the same query, which is built once: that takes longer than running it."""
    return rows(*_compiled(query))


def has_rows(query: Callable[[], QuerySet[Any]]) -> bool:
    """As `fixed_rows`."""
    text, arguments = _compiled(query)
    return bool(rows(f"SELECT EXISTS ({text})", arguments)[0][0])


def run(statement: str, arguments: Any = None) -> int:
    """Returns the rows that it touched."""
    with connection.cursor() as cursor:
        cursor.execute(statement, arguments)
        return int(cursor.rowcount)


def array(values: Iterable[int | Decimal | str | None]) -> str:
    """An argument for an array of numbers, or of our own keywords. The driver takes far longer over a list."""
    return "{" + ",".join(["NULL" if value is None else str(value) for value in values]) + "}"


def after_commit(function: Callable[..., object], *arguments: object) -> None:
    """A failure is logged, and is not the caller's. Django logs the callback's name, which a partial does not have."""
    transaction.on_commit(lambda: function(*arguments), robust=True)


def reserve_ids(model: type[models.Model], count: int) -> list[int]:
    """Ids for rows that must refer to each other before they are written."""
    query = (
        "WITH s AS MATERIALIZED (SELECT pg_get_serial_sequence(%s, 'id')::regclass AS name)"
        " SELECT nextval(name) FROM s, generate_series(1, %s)"
    )
    return [row[0] for row in rows(query, [model._meta.db_table, count])]


def _plain(value: Any) -> Any:
    if type(value) is dict:
        return _as_json(value) if value else "{}"
    return f"{{{str(value)[1:-1]}}}" if set(map(type, value)) <= {int} else value


def copy(model: type[models.Model], rows: Sequence[Mapping[str, Any]]) -> None:
    """Insert rows, which all have the same columns in the same order, in one COPY statement."""
    if rows:
        copy_values(model, list(rows[0]), (row.values() for row in rows))


def copy_objects(model: type[models.Model], objects: Sequence[models.Model]) -> None:
    """As `copy`, for instances whose ids are reserved."""
    if objects:
        names = [field.attname for field in model._meta.concrete_fields]
        copy_values(model, names, map(itemgetter(*names), map(vars, objects)))


def copy_values(model: type[models.Model], names: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    columns = ", ".join(f'"{name}"' for name in names)
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f'COPY "{model._meta.db_table}" ({columns}) FROM STDIN') as stream,
    ):
        for row in rows:
            stream.write_row([_plain(value) if type(value) in _NESTED else value for value in row])


@cache
def _blank(model: type[models.Model]) -> tuple[dict[str, Any], dict[str, Any], dict[str, str]]:
    """Its fixed defaults, those that are made afresh, and the column of each relation."""
    fields = model._meta.concrete_fields
    return (
        {field.attname: field.get_default() for field in fields},
        {field.attname: field.default for field in fields if field.has_default() and callable(field.default)},
        {field.name: field.attname for field in fields if field.is_relation},
    )


def build(model: type[M], /, **values: Any) -> M:
    """As `model(**values)`, in a fifth of the time."""
    defaults, makers, relations = _blank(model)
    item, state = model.__new__(model), ModelState()
    state.fields_cache = related = {name: values.pop(name) for name in relations.keys() & values.keys()}
    if unknown := values.keys() - defaults.keys():
        raise TypeError(f"{model.__name__} has no field {unknown.pop()}.")
    keys = {relations[name]: other and other.id for name, other in related.items()}
    item.__dict__ = {"_state": state, **defaults, **{name: make() for name, make in makers.items()}, **keys, **values}
    return item


def attach(items: Sequence[models.Model], names: Sequence[str], among: QuerySet[Any]) -> None:
    """Fill in these relations, which are all to one model, in one query and with one instance of each row."""
    found = among.in_bulk({vars(item)[f"{name}_id"] for item in items for name in names} - {None})
    for item in items:
        item._state.fields_cache.update({name: found.get(vars(item)[f"{name}_id"]) for name in names})
