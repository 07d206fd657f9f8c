import json
import signal
import socket
from datetime import datetime
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import urlopen

import pytest
from django.conf import settings
from django.db import connection

from dcv import clock
from dcv.demo.load import starting_moment
from depositors.users.models import User
from tests.command import INIT, alive, dcv, descendants, running, scratch_home
from tests.messages import Read
from tests.scenarios.test_scenarios import SMALL

HELD = "securities: {T30: {coupon: 7, issued: 2020-09-18, matures: 2030-09-18}}\nholdings: {ALFA: {T30: 500000}}\n"


def test_simulate_prints_a_line_of_json_for_each_file_and_leaves_the_live_database_alone(tmp_path):
    (tmp_path / "good.yaml").write_text(SMALL, encoding="utf-8")
    (tmp_path / "bad.yaml").write_text("steps: [")
    live = {"DATABASE_URL": f"postgresql://{quote(str(tmp_path), safe='')}/live", "DCV_HOME": str(tmp_path / "live")}
    run = dcv("simulate", "--json", tmp_path / "bad.yaml", tmp_path / "good.yaml", **live)
    bad, good = map(json.loads, run.stdout.splitlines())
    assert (run.returncode, bad["steps"]) == (2, [])
    assert good["steps"] == [{"refused": None, "state": good["start"]}]
    assert good["start"]["cash.ALFA"] == "393120000.55"
    assert not (tmp_path / "live").exists()


def test_simulate_exits_1_and_says_where_an_expectation_is_not_met(tmp_path):
    (tmp_path / "a.yaml").write_text(
        SMALL.replace("day.close", "day.close, expect: {cash.ALFA: 5}") + HELD, encoding="utf-8"
    )
    run = dcv("simulate", "--messages", tmp_path / "sent", tmp_path / "a.yaml")
    assert run.returncode == 1
    assert [Read(path.read_bytes()).type for path in sorted((tmp_path / "sent").glob("*.xml"))] == [
        "semt.002",
        "semt.017",
        "semt.018",
    ]
    assert "NOT AS EXPECTED: cash.ALFA should be 5, and is 393120000.55" in run.stdout


def test_init_and_serve_use_the_servers_that_the_environment_names(empty):
    database = (
        f"postgresql://dcv@{quote(str(settings.HOME.postgres_sockets), safe='')}/{connection.settings_dict['NAME']}"
    )
    servers = {"DATABASE_URL": database, "REDIS_URL": f"redis+socket://{settings.HOME.redis_socket}?virtual_host=1"}
    answers = ["Operador ficticio", "860005216-7", "dcv@dcv.example", *INIT[8:12], *INIT[13:]]
    with scratch_home() as home:
        wrong = dcv("init", "--home", home.path, typed="\n".join(answers).replace("216-7", "216-1"), **servers)
        assert (wrong.returncode, User.objects.count()) == (1, 0)
        assert "check digit" in wrong.stderr
        assert dcv("init", "--home", home.path, typed="\n".join(answers), **servers).returncode == 0
        assert [user.has_usable_password() for user in User.objects.all()] == [False, False]
        assert "already has its operator" in dcv(*INIT, "--home", home.path, **servers).stderr
        assert dcv("init", "--links", "--home", home.path, **servers).stdout.count("/sign-in/password/") == 2

        with running("serve", home, stop=signal.SIGINT, **servers) as server:
            started = descendants(server.process.pid)
            assert "already running" in dcv("serve", "--home", home.path, "--port", 0, **servers).stderr
            with pytest.raises(HTTPError) as missing:
                urlopen(f"{server.url}/sign-in/demo/")
            assert missing.value.code == 404
            assert b"DEBUG" not in missing.value.read()
        assert (server.process.returncode, alive(started)) == (0, set())
        assert not home.database.exists()
        assert (home.path / "secret").stat().st_mode & 0o777 == 0o600


def test_a_port_in_use_is_reported_at_once():
    with scratch_home() as home, socket.create_server(("127.0.0.1", 0)) as taken:
        run = dcv("demo", "--home", home.path, "--port", taken.getsockname()[1])
        assert (run.returncode, home.database.exists()) == (1, False)
        assert "Choose another with --port" in run.stderr


def test_the_demo_and_a_real_depository_never_share_a_folder():
    with scratch_home() as home:
        home.secret()
        assert "neither empty nor a demo's folder" in dcv("demo", "--reset", "--home", home.path).stderr
        assert (home.path / "secret").exists()
        home.demo_marker.touch()
        assert "holds the demo" in dcv("serve", "--home", home.path).stderr


@pytest.mark.parametrize(
    ("real", "demo"),
    [
        ("2026-03-08 23:00", "2026-03-06 10:30"),  # A Sunday night.
        ("2027-01-01 12:00", "2026-12-30 10:30"),
        ("2026-03-03 03:00", "2026-03-03 10:30"),
        ("2026-03-03 15:07", "2026-03-03 15:07"),
    ],
)
def test_the_demo_starts_in_business_hours(real, demo):
    real, demo = (datetime.fromisoformat(text).replace(tzinfo=clock.BOGOTA) for text in (real, demo))
    assert starting_moment(real) == demo
