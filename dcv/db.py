"""Bulk writing, for the paths that handle orders by the thousand."""

from decimal import Decimal
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.db import connection, models
from psycopg.types.json import Jsonb


def rows(query: str, arguments: Any = None) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(query, arguments)
        return list(cursor.fetchall())


def run(statement: str, arguments: Any = None) -> int:
    """Returns the rows that it touched."""
    with connection.cursor() as cursor:
        cursor.execute(statement, arguments)
        return int(cursor.rowcount)


def array(values: Iterable[int | Decimal | str | None]) -> str:
    """An argument for an array of numbers, or of our own keywords. The driver takes far longer over a list."""
    return "{" + ",".join(["NULL" if value is None else str(value) for value in values]) + "}"


def reserve_ids(model: type[models.Model], count: int) -> list[int]:
    """Ids for rows that must refer to each other before they are written."""
    with connection.cursor() as cursor:
        cursor.execute(
            "WITH s AS MATERIALIZED (SELECT pg_get_serial_sequence(%s, 'id')::regclass AS name)"
            " SELECT nextval(name) FROM s, generate_series(1, %s)",
            [model._meta.db_table, count],
        )
        return [row[0] for row in cursor.fetchall()]


def copy(model: type[models.Model], rows: Sequence[Mapping[str, Any]]) -> None:
    """Insert rows, which all have the same columns in the same order, in one COPY statement."""
    if not rows:
        return
    columns = ", ".join(f'"{name}"' for name in rows[0])
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f'COPY "{model._meta.db_table}" ({columns}) FROM STDIN') as stream,
    ):
        for row in rows:
            stream.write_row([Jsonb(value) if isinstance(value, dict) else value for value in row.values()])


def copy_objects(model: type[models.Model], objects: Iterable[models.Model]) -> None:
    """As `copy`, for instances whose ids are reserved."""
    names = [field.attname for field in model._meta.concrete_fields]
    copy(model, [{name: item.__dict__[name] for name in names} for item in objects])
