import pytest
from django.conf import settings
from django.core.management import call_command
from django.db import connection, transaction
from django.utils import translation
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from compliance.integrity import records
from dcv import clock
from dcv.runtime import servers
from dcv.simulator.scratch import copy_of_database
from tests.market import MORNING, Market

hypothesis_settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
hypothesis_settings.load_profile("seeded")


@pytest.fixture(scope="session")
def django_db_setup(django_db_blocker):
    """Real PostgreSQL and Redis, an empty database named `empty`, and one with the base market. Yields its tokens."""
    with servers.postgres(settings.HOME, durable=False), servers.valkey(settings.HOME):
        with django_db_blocker.unblock(), clock.stopped(MORNING):
            call_command("migrate", verbosity=0)
            with connection.cursor() as cursor:
                cursor.execute("CREATE DATABASE empty TEMPLATE dcv")
            with transaction.atomic():
                tokens = Market().build().tokens
        yield tokens
        with django_db_blocker.unblock():
            connection.close()


@pytest.fixture(autouse=True)
def in_english():
    with translation.override("en"):
        yield


@pytest.fixture
def market(db, django_db_setup):
    """The base market, in a transaction that is rolled back."""
    # A rollback gives no number back, and each close would carry every earlier test's as gaps in the chain.
    with connection.cursor() as cursor:
        for table in records.TABLES.values():
            cursor.execute(f"SELECT setval(pg_get_serial_sequence('{table}', 'id'), max(id)) FROM {table}")
    with clock.stopped(MORNING):
        yield Market(django_db_setup)


@pytest.fixture
def committed(django_db_setup, django_db_blocker):
    """The base market in a database of its own, for tests that commit or use several connections."""
    with django_db_blocker.unblock(), copy_of_database(), clock.stopped(MORNING):
        yield Market(django_db_setup)


@pytest.fixture
def empty(django_db_setup, django_db_blocker):
    """A migrated database with nothing in it."""
    with django_db_blocker.unblock():
        connection.close()
        connection.settings_dict["NAME"] = "empty"
        try:
            with copy_of_database():
                yield
        finally:
            connection.settings_dict["NAME"] = "dcv"


def pytest_collection_modifyitems(items):
    """The longest go first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: item.path.name not in ("test_every_route.py", "test_faults.py"))
