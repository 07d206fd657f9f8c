"""A throw-away copy of a database, on the same server."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager

import psycopg
from django.db import connection
from psycopg import sql


@contextmanager
def copy_of_database() -> Iterator[str]:
    """Point the connection at a fresh copy of its database, and drop the copy afterwards."""
    original, name = connection.settings_dict["NAME"], f"scratch_{secrets.token_hex(6)}"
    connection.close()
    _administer(sql.SQL("CREATE DATABASE {} TEMPLATE {}").format(sql.Identifier(name), sql.Identifier(original)))
    connection.settings_dict["NAME"] = name
    try:
        yield name
    finally:
        connection.close()
        connection.settings_dict["NAME"] = original
        _administer(sql.SQL("DROP DATABASE {} WITH (FORCE)").format(sql.Identifier(name)))


def _administer(statement: sql.Composed) -> None:
    server = {key.lower(): connection.settings_dict[key] for key in ("HOST", "PORT", "USER")}
    with psycopg.connect(dbname="postgres", autocommit=True, **server) as administrator:
        administrator.execute(statement)
