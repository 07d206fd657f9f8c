"""Probes, metrics, logs, rate limits, the running role, restarts and backups."""

import gc
import json
import logging
import re
import signal
import socket
import subprocess
import time
import zipfile
from contextlib import suppress
from urllib.parse import quote
from urllib.request import urlopen

import psycopg
import pytest
from django.conf import settings as product
from django.db import OperationalError, connection
from django.test import Client
from prometheus_client.parser import text_string_to_metric_families
from redis.client import Pipeline

from dcv import celery, db
from dcv.actions import door
from dcv.audit.models import Event
from dcv.monitoring import counters, logs, metrics, rates
from dcv.runtime import backups, processes, schema
from dcv.runtime.home import StartError
from settlement.ledger.models import Posting
from tests.command import DCV, dcv, environment, scratch_home
from tests.market import post_json, text_of, trade_terms


@pytest.fixture
def redis(django_db_setup, monkeypatch):
    """Empty, and within one minute of the clock."""
    monkeypatch.setattr(counters, "_paused_until", 0)
    monkeypatch.setattr(rates, "MINUTE", 10**9)
    counters.run(lambda redis: redis.flushall())


def lose_redis(settings, tmp_path):
    settings.CELERY_BROKER_URL = f"redis+socket://{tmp_path}/gone"


def test_the_probes_answer_under_any_host_name_and_readiness_follows_the_database(market, redis, settings, tmp_path):
    def ask(path):
        response = Client(headers={"Host": "10.0.0.7"}).get(path)
        return response.status_code, response.json()

    assert ask("/ready/") == (200, {"database": "ok", "redis": "ok"})
    lose_redis(settings, tmp_path)
    assert ask("/ready/") == (200, {"database": "ok", "redis": "down"})
    db.run("SET LOCAL transaction_read_only = on")
    assert ask("/ready/") == (503, {"database": "read_only", "redis": "down"})
    assert ask("/health/") == (200, {"process": "ok"})


def test_without_the_database_it_is_not_ready_and_a_system_is_told_to_send_again(market, monkeypatch):
    def lost(*arguments, **more):
        raise OperationalError

    system = market.system("MEC")
    system.raise_request_exception = False
    monkeypatch.setattr(db, "rows", lost)
    assert (Client().get("/ready/").status_code, Client().get("/ready/").json()["database"]) == (503, "down")
    answer = post_json(system, "actions/trade.submit", trade_terms())
    assert (answer.status_code, answer.json()["code"]) == (503, "unavailable")


def test_the_metrics_tell_the_queue_the_backlogs_and_the_requests_to_an_overseer_alone(market, redis):
    market.trade(), market.waiting_trade()
    assert market.system("MEC").get("/api/v1/metrics").status_code == 403
    metrics.note_work("settle", has_failed=True)
    supervisor = market.system("SFC")
    door.submit(actor=market.machine("MEC"), action="trade.submit", values=trade_terms())

    def read():
        families = text_string_to_metric_families(text_of(supervisor.get("/api/v1/metrics")))
        return {(sample.name, *sample.labels.values()): sample.value for each in families for sample in each.samples}

    found = read()
    names = ("orders_settled_today", "orders_waiting", "engine_backlog_orders", "day_open", "books_broken", "redis_up")
    assert [found[(f"dcv_{name}",)] for name in names] == [1, 2, 1, 1, 0, 1]
    assert found["dcv_http_responses_total", "api", "403"] == found["dcv_http_duration_seconds_count", "api"] == 1
    assert found["dcv_work_failures_total", "settle"] == 1
    backlogs = [("dcv_chain_backlog_records",), ("dcv_outbox_backlog_events",)]
    for work, expected in ((None, [True, False]), ("chain", [False, True]), ("messages", [False, False])):
        found = read() if not work or celery.work.run(work) else {}
        assert [found[key] > 0 for key in backlogs] == expected


def test_a_request_is_logged_as_json_with_its_route_and_never_its_address(market, caplog):
    with caplog.at_level(logging.INFO, "dcv.monitoring"):
        answer = market.system("ALFA").get("/api/v1/accounts/ALFA/ANA", headers={"X-Request-ID": "proxy-0001"})
    line = logs.Formatter().format(caplog.records[-1])
    assert {key: json.loads(line)[key] for key in ("route", "status", "request")} == {
        "route": "api:accounts.get",
        "status": 200,
        "request": answer["X-Request-ID"],
    }
    assert (json.loads(line)["actor"][:5], "ANA" in line, answer["X-Request-ID"]) == ("ALFA:", False, "proxy-0001")


def test_a_request_that_fails_is_logged_without_its_path(market, monkeypatch, caplog):
    monkeypatch.setattr("depositors.users.models.UserManager.get", lambda *_, **__: 1 / 0)
    assert Client(raise_request_exception=False).get("/sign-in/password/MQ/secreto-123/").status_code == 500
    [line] = [logs.Formatter().format(record) for record in caplog.records if record.name == "django.request"]
    assert ("set-password" in line, "ZeroDivisionError" in line, "secreto-123" in line) == (True, True, False)


def test_each_caller_has_its_own_rate_limit_which_is_off_without_redis(market, redis, settings, tmp_path):
    settings.RATE_LIMITS = dict.fromkeys(settings.RATE_LIMITS, 2)
    impostor, person = Client(headers={"Authorization": "Bearer dcv_nada"}), market.browser("ALFA.maker")
    for client, path, usual in (
        (impostor, "/api/v1/orders", 401),
        (market.system("MEC"), "/api/v1/orders", 200),
        (market.system("SEN"), "/api/v1/orders", 200),
        (person, "/status/", 200),
    ):
        answers = [client.get(path) for _ in range(3)]
        assert [answer.status_code for answer in answers] == [usual, usual, 429]
        assert int(answers[2]["Retry-After"]) > 0
    assert "The limit is 2 calls a minute" in text_of(answers[2])
    assert Event.objects.filter(name="credential.used").count() == 2
    assert post_json(market.system("MEC"), "actions/trade.submit", trade_terms()).json()["code"] == "too_many"
    assert [Client().get(path).status_code for path in ("/sign-in/", "/health/")] == [429, 200]
    assert impostor.get("/api/v1/openapi.json").status_code == 429
    lose_redis(settings, tmp_path)
    assert person.get("/status/").status_code == 200


def url_of(role):
    return (
        f"postgresql://{role}@{quote(str(product.HOME.postgres_sockets), safe='')}/{connection.settings_dict['NAME']}"
    )


def test_the_running_role_uses_the_tables_and_cannot_alter_their_triggers(committed):
    schema.grant_embedded()
    with psycopg.connect(url_of(schema.EMBEDDED_ROLE), autocommit=True) as running:
        assert running.execute("UPDATE settlement_parameters SET automatic = false").rowcount == 1
        for statement in (
            "DROP TRIGGER append_only ON dcv_event",
            "ALTER TABLE settlement_entry DISABLE TRIGGER ALL",
            "ALTER TABLE settlement_balance DROP CONSTRAINT balance_never_overdrawn",
            "CREATE OR REPLACE FUNCTION dcv_forbid() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END'",
            "CREATE TRIGGER first BEFORE INSERT ON dcv_event FOR EACH ROW EXECUTE FUNCTION dcv_forbid()",
            "DROP SCHEMA public CASCADE",
            "SET session_replication_role = replica",
            "DELETE FROM django_migrations",
        ):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                running.execute(statement)
    for role, cause in (("dcv", "could alter the triggers"), ("nadie", "has no role")):
        with pytest.raises(StartError, match=cause):
            schema.grant(role)


def test_one_part_runs_by_itself_under_the_running_role(committed):
    schema.grant_embedded()
    servers = {"DATABASE_URL": url_of(schema.EMBEDDED_ROLE), "REDIS_URL": product.CELERY_BROKER_URL}
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with scratch_home() as home:
        assert "Set DATABASE_URL and REDIS_URL" in dcv("run", "web", "--home", home.path).stderr
        command = [DCV, "run", "web", "--home", home.path, "--port", str(port), "--processes", "1"]
        with subprocess.Popen(command, env=environment(**servers), stderr=subprocess.PIPE, text=True) as web:
            try:
                while web.poll() is None:
                    with suppress(OSError):
                        assert urlopen(f"http://127.0.0.1:{port}/sign-in/").status == 200
                        break
                    time.sleep(0.3)
            finally:
                web.send_signal(signal.SIGTERM)
            assert [json.loads(line)["route"] for line in web.stderr] == ["sign-in"]
    assert web.returncode == 0


def test_a_part_that_stops_is_started_again_until_it_has_stopped_too_often(tmp_path):
    with processes.Child("It", ["sh", "-c", "echo once; exit 3"], log=tmp_path / "log") as child:
        for _ in range(processes.MOST_RESTARTS):
            child.process.wait()
            child.keep_alive()
        child.process.wait()
        with pytest.raises(StartError, match="It stopped with status 3"):
            child.keep_alive()
    assert (tmp_path / "log").read_text().count("once") == processes.MOST_RESTARTS + 1


def test_a_backup_is_restored_into_a_new_home_and_proved_by_verification(committed, tmp_path):
    committed.trade()
    committed.close()
    file, live = tmp_path / "copia 1.zip", {"DATABASE_URL": url_of("dcv")}
    assert dcv("backup", "--home", product.HOME.path, file, **live).returncode == 0
    assert (file.stat().st_mode & 0o777, b"PRIVATE KEY" in file.read_bytes()) == (0o600, False)
    with scratch_home() as home:
        assert "does not know" in dcv("backup", "--home", home.path, tmp_path / "other.zip", **live).stderr
        run = dcv("restore", "--home", home.path, file)
        assert run.returncode == 0, run
        assert re.search(rf"Intact: {Posting.objects.count()} postings, .* and 1 seals", run.stdout)
        assert "2026-03-02" in (home.path / "seals" / "dcv.txt").read_text()
    for step, cause in ((backups.back_up, "exists"), (lambda path: backups.restore(path, []), "not empty")):
        with pytest.raises(StartError, match=cause):
            step(file)


@pytest.mark.parametrize("fault", ["cut", "flipped", "other", "later", "missing"])
def test_a_faulty_backup_is_refused_before_anything_is_restored(tmp_path, fault):
    file, manifest = tmp_path / "copy.zip", {"format": 1 + (fault == "later"), "version": "9", "taken_at": "ayer"}
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("manifest.json", json.dumps(manifest | {"certificates": [], "witnessed": []}))
        archive.writestr("other" if fault == "other" else "database.dump", "PGDMP" * 100)
    whole = file.read_bytes()
    file.write_bytes({"cut": whole[:-200], "flipped": whole.replace(b"PGDMP", b"PGDMQ", 1)}.get(fault, whole))
    with pytest.raises(StartError, match={"later": "later release", "missing": "Cannot read"}.get(fault, "damaged")):
        backups.restore(tmp_path / "none" if fault == "missing" else file, [])


def test_a_count_keeps_its_connection_when_another_thread_s_client_takes_its_place(market, monkeypatch):
    read = Pipeline.parse_response

    def replaced_meanwhile(*arguments, **options):
        counters._client.cache_clear()
        gc.collect()
        return read(*arguments, **options)

    monkeypatch.setattr(counters, "_paused_until", 0)
    monkeypatch.setattr(Pipeline, "parse_response", replaced_meanwhile)
    assert counters.run(lambda redis: redis.echo("here")) == ["here"]
