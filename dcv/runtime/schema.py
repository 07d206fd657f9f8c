"""Migrating the database, and the role with which the running product uses tables that it does not own."""

from django.core.management import call_command
from django.db import ProgrammingError, connection
from django.db.migrations.executor import MigrationExecutor

from dcv import db, locks
from dcv.runtime.home import StartError

EMBEDDED_ROLE = "dcv_app"
# Only a table's owner can drop or disable its triggers.
OWNS = """
    SELECT EXISTS (
        SELECT FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace WHERE nspname = current_schema()
        AND (pg_has_role(%(role)s, relowner, 'MEMBER') OR pg_has_role(%(role)s, nspowner, 'MEMBER'))
    )
"""
GRANTS = """
    GRANT USAGE ON SCHEMA {schema} TO {role};
    GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA {schema} TO {role};
    GRANT USAGE, SELECT ON ALL SEQUENCES IN SCHEMA {schema} TO {role};
    ALTER DEFAULT PRIVILEGES IN SCHEMA {schema} GRANT SELECT, INSERT, UPDATE, DELETE ON TABLES TO {role};
    ALTER DEFAULT PRIVILEGES IN SCHEMA {schema} GRANT USAGE, SELECT ON SEQUENCES TO {role};
    REVOKE INSERT, UPDATE, DELETE ON django_migrations FROM {role}
"""


def is_current() -> bool:
    try:
        executor = MigrationExecutor(connection)
    except ProgrammingError:
        raise StartError(
            "This role may not use the tables. Run `dcv migrate --role` with it, as their owner."
        ) from None
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def require_current() -> None:
    if not is_current():
        raise StartError("The database is not up to date. Run `dcv migrate` with its owner's DATABASE_URL.")


def is_empty() -> bool:
    return not connection.introspection.table_names()


def can_alter_triggers(role: str = "") -> bool:
    """By default, the role of this connection."""
    return bool(db.rows(OWNS, {"role": role or db.rows("SELECT current_user")[0][0]})[0][0])


def migrate() -> None:
    if is_current():
        return
    [(may_create,)] = db.rows("SELECT has_schema_privilege(current_schema(), 'CREATE')")
    if not may_create:
        require_current()
    with locks.if_free(locks.MIGRATION) as is_ours:
        if not is_ours:
            raise StartError("Another process is migrating the database. Start again once it has ended.")
        call_command("migrate", verbosity=0, skip_checks=True)


def _exists(role: str) -> bool:
    return bool(db.rows("SELECT FROM pg_roles WHERE rolname = %s", [role]))


def grant(role: str) -> None:
    if not _exists(role):
        raise StartError(f"The database has no role {role}. Create it first.")
    if can_alter_triggers(role):
        raise StartError(f"{role} is a superuser, or has the owner's rights, and could alter the triggers.")
    if not can_alter_triggers():
        raise StartError("Only the owner of the tables can grant their use. Give its DATABASE_URL.")
    [names] = db.rows("SELECT quote_ident(current_schema()), quote_ident(%s)", [role])
    db.run(GRANTS.format(schema=names[0], role=names[1]))


def grant_embedded() -> None:
    if not _exists(EMBEDDED_ROLE):
        db.run(f"CREATE ROLE {EMBEDDED_ROLE} LOGIN")
    grant(EMBEDDED_ROLE)
