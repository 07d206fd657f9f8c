"""A primary PostgreSQL and its standby, as docs/deployment.md sets them up."""

import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil
import psycopg
from django.db import connection

from benchmarks.rig import wait_until
from dcv import db
from dcv.runtime import schema, servers
from dcv.runtime.home import Home
from dcv.runtime.processes import Child

# For this long before the failover the standby hears nothing, so an answer that did not wait for it would be lost.
DEAF_SECONDS = 1.5


def family(child: Child) -> list[psutil.Process]:
    top = psutil.Process(child.process.pid)
    return [top, *top.children(recursive=True)]


def kill(*processes: psutil.Process) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


class Cluster:
    def __init__(self, primary: Child, standby: Child, homes: tuple[Home, Home]) -> None:
        self.primary, self.standby, self.homes = primary, standby, homes

    @property
    def url(self) -> str:
        hosts = ",".join(str(home.postgres_sockets) for home in self.homes)
        return f"postgresql://{schema.EMBEDDED_ROLE}@/dcv?host={hosts}&target_session_attrs=read-write"

    def fail_over(self) -> None:
        """The old primary never comes back."""
        postmaster, *backends = family(self.standby)
        postmaster.suspend()
        kill(*(process for process in backends if "walreceiver" in " ".join(process.cmdline())))
        time.sleep(DEAF_SECONDS)
        kill(*family(self.primary))
        postmaster.resume()
        self.primary = self.standby
        connection.close()
        connection.settings_dict["HOST"] = host = str(self.homes[1].postgres_sockets)

        def is_promoted() -> Any:
            with (
                suppress(psycopg.OperationalError),
                psycopg.connect(host=host, user="dcv", dbname="dcv", autocommit=True) as link,
            ):
                return link.execute("SELECT CASE WHEN pg_is_in_recovery() THEN pg_promote() ELSE true END").fetchall()[
                    0
                ][0]

        wait_until(is_promoted, pause=0.2, patience=120)


@contextmanager
def with_standby(primary: Child, home: Home, *, is_synchronous: bool) -> Iterator[Cluster]:
    second = Home(home.path / "standby")
    second.create()
    second.database.mkdir(mode=0o700)
    servers.hand_over(second.database)
    db.run("ALTER SYSTEM SET wal_retrieve_retry_interval = '200ms'")
    copy: list[Any] = [
        servers.postgres_binaries() / "pg_basebackup",
        "-h",
        home.postgres_sockets,
        "-U",
        "dcv",
        "-D",
        second.database,
    ]
    subprocess.run(
        [*copy, "--write-recovery-conf", "--checkpoint=fast", "--no-sync"], check=True, **servers.as_postgres_user()
    )
    try:
        with servers.postgres(second) as [standby]:
            if is_synchronous:
                db.run("ALTER SYSTEM SET synchronous_standby_names = '*'")
                db.run("SELECT pg_reload_conf()")
                wait_until(lambda: db.rows("SELECT FROM pg_stat_replication WHERE sync_state = 'sync'"), patience=120)
            yield Cluster(primary, standby, (home, second))
    finally:
        # A server that was killed has left its socket.
        shutil.rmtree(home.postgres_sockets, ignore_errors=True)
