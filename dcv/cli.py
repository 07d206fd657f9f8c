"""The `dcv` command. Django is loaded late, because its settings depend on the home that is chosen here."""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from importlib.metadata import version
from pathlib import Path

import django
from django.core.management import execute_from_command_line
from django.db import OperationalError, connections

from dcv import hooks
from dcv.runtime import founding, parts, schema, servers, services
from dcv.runtime.home import Home, StartError, default_path
from dcv.runtime.processes import interrupt_on_signals

INTERRUPTED = 130
# The only settings that the demo and the simulator take from the environment.
KEPT = ("DCV_HOME", "DCV_ISO20022_SCHEMAS")
# Management commands that need no server.
OFFLINE = {"help", "version", "check", "diffsettings", "makemessages", "compilemessages", "findstatic", "startapp"}


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="dcv", description="An independent central securities depository.")
    top.add_argument("--version", action="version", version=f"dcv {version('dcv')}")
    commands = top.add_subparsers(required=True, metavar="COMMAND")
    home = argparse.ArgumentParser(add_help=False)
    home.add_argument("--home", type=Path, help="the folder for this depository's data")
    port = argparse.ArgumentParser(add_help=False)
    port.add_argument("--port", type=int, default=8000, help="default: 8000")
    trust = argparse.ArgumentParser(add_help=False)
    trust.add_argument(
        "--certificate", type=Path, action="append", default=[], metavar="FILE", help="trust these keys alone, in PEM"
    )

    command = commands.add_parser("demo", parents=[home, port], help="run a fictitious market on this machine")
    command.add_argument("--reset", action="store_true", help="erase the demo's data first")
    command.set_defaults(run=demo)

    command = commands.add_parser("init", parents=[home], help="create the operator and its first two administrators")
    founding.add_arguments(command)
    command.set_defaults(run=init)

    command = commands.add_parser("serve", parents=[home, port], help="run the depository")
    command.add_argument("--host", default="127.0.0.1", help="the address to listen on; default: 127.0.0.1")
    command.set_defaults(run=serve)

    command = commands.add_parser("run", parents=[home, port], help="run one part, on DATABASE_URL and REDIS_URL")
    command.add_argument("part", choices=parts.NAMES)
    command.add_argument("--host", default="127.0.0.1", help="the web server's address; default: 127.0.0.1")
    command.add_argument(
        "--processes", type=int, choices=range(1, 65), metavar="N", help="default: 2, or 3 for background"
    )
    command.set_defaults(run=run_part)

    command = commands.add_parser("migrate", parents=[home], help="bring the database up to date, as its owner")
    command.add_argument("--role", help="let this PostgreSQL role use the tables, without being able to alter them")
    command.set_defaults(run=migrate)

    command = commands.add_parser("backup", parents=[home], help="write a backup, while work goes on")
    command.add_argument("file", type=Path, metavar="FILE")
    command.set_defaults(run=backup)

    command = commands.add_parser(
        "restore", parents=[home, trust], help="fill an empty database from a backup, and verify it"
    )
    command.add_argument("file", type=Path, metavar="FILE")
    command.set_defaults(run=restore)

    command = commands.add_parser("simulate", help="run scenario files in a scratch database")
    command.add_argument("--json", action="store_true", help="print one line of JSON for each file")
    command.add_argument("--messages", type=Path, metavar="DIR", help="also write every ISO 20022 message sent")
    command.add_argument("files", nargs="+", type=Path, metavar="FILE")
    command.set_defaults(run=simulate)

    command = commands.add_parser(
        "verify", parents=[home, trust], help="check that the books and the trail are unaltered"
    )
    command.add_argument("--demo", action="store_true", help="check the demo's data")
    command.set_defaults(run=verify)

    command = commands.add_parser("import", help="print how a spreadsheet would be read")
    command.add_argument("--check", action="store_true", required=True, help="files are applied only in the portal")
    command.add_argument("kind", metavar="KIND", help="such as transfers or accounts; docs/spreadsheets.md lists them")
    command.add_argument("file", type=Path, metavar="FILE")
    command.set_defaults(run=check_import)

    commands.add_parser("manage", help="run one of Django's management commands")
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    if list(arguments[:1]) == ["manage"]:
        manage(["dcv manage", *arguments[1:]])
        return 0
    options = parser().parse_args(arguments)
    interrupt_on_signals()
    try:
        return int(options.run(options))
    except KeyboardInterrupt:
        return 0 if options.run in (demo, serve) else INTERRUPTED
    except StartError as error:
        print(f"dcv: {error}", file=sys.stderr)
        return 1


def manage(argv: list[str]) -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dcv.settings")
    with ExitStack() as stack:
        if len(argv) > 1 and argv[1] not in OFFLINE and not argv[1].startswith("-"):
            try:
                stack.enter_context(servers.embedded(Home.current()))
            except StartError as error:
                sys.exit(f"dcv: {error}")
        execute_from_command_line(argv)


def _use(path: Path | None, *, embedded_only: bool = False) -> Home:
    """Set the environment that the settings, and every child process, will read."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "dcv.settings"
    if path:
        os.environ["DCV_HOME"] = str(path)
    if embedded_only:
        for name in [name for name in os.environ if name.startswith("DCV_") and name not in KEPT]:
            del os.environ[name]
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
    home = Home.current()
    os.environ["DCV_HOME"] = str(home.path)
    return home


def _real_home(path: Path | None) -> Home:
    home = _use(path)
    if home.demo_marker.exists():
        raise StartError(f"{home.path} holds the demo, whose users sign in without a password. Choose another --home.")
    return home


@contextmanager
def _connected() -> Iterator[None]:
    try:
        django.setup()
    except ValueError as error:
        raise StartError(f"DATABASE_URL, or a number among the DCV_ variables, cannot be read: {error}") from None
    try:
        connections["default"].ensure_connection()
    except OperationalError as error:
        raise StartError(f"The database does not answer: {error}") from None
    try:
        yield
    finally:
        connections.close_all()


@contextmanager
def _migrated() -> Iterator[None]:
    with _connected():
        schema.migrate()
        yield


def demo(options: argparse.Namespace) -> int:
    home = _use(options.home or default_path("dcv-demo"), embedded_only=True)
    if not home.demo_marker.exists() and home.path.exists() and {p.name for p in home.path.iterdir()} - {"lock"}:
        raise StartError(f"{home.path} is neither empty nor a demo's folder. Choose another --home.")
    if options.reset:
        with home.claimed():
            servers.erase(home)
    with home.claimed(), services.listen("127.0.0.1", options.port) as listener:
        address = os.environ["DCV_URL"] = f"http://127.0.0.1:{listener.getsockname()[1]}"
        home.demo_marker.touch()
        print("Starting the demo. The first time, it also loads three weeks of a fictitious market ...", flush=True)
        with servers.embedded(home) as running:
            with _migrated():
                from dcv.demo import load, welcome

                load.prepare()
                schema.grant_embedded()
                message = (
                    f"\nThe demo is running at {address}\nSign in there at one click. Ctrl-C stops it."
                    f"\nData: {home.path}\n\nTo send a trade that waits for cash (KAPA sees how much is missing):"
                    f"\n{welcome.trade_command()}\n"
                )
            services.run(home, listener, running, ready=lambda: print(message, flush=True))


def init(options: argparse.Namespace) -> int:
    home = _real_home(options.home)
    with servers.embedded(home), _migrated():
        founding.found(options)
    return 0


def serve(options: argparse.Namespace) -> int:
    home = _real_home(options.home)
    with home.claimed(), services.listen(options.host, options.port) as listener:
        address = os.environ.setdefault("DCV_URL", f"http://127.0.0.1:{listener.getsockname()[1]}")
        with servers.embedded(home) as running:
            with _migrated():
                hint = "" if founding.is_founded() else "\nIt has no operator yet: run `dcv init`."
                _check_settings()
                if not os.environ.get("DATABASE_URL"):
                    schema.grant_embedded()
            message = f"DCV is running at {address}\nCtrl-C stops it. Logs: {home.path / 'logs'}{hint}"
            services.run(home, listener, running, ready=lambda: print(message, flush=True))


def _check_settings() -> None:
    """What would otherwise fail only at the first signature, or the first request."""
    from dcv import signing

    signing.current()
    if not os.environ.get("REDIS_URL", "redis://").startswith(("redis://", "rediss://", "redis+socket://")):
        raise StartError("REDIS_URL must start with redis://, rediss:// or redis+socket://.")
    if os.environ.get("DATABASE_URL") and schema.can_alter_triggers():
        print("dcv: DATABASE_URL's role could alter the triggers. See `dcv migrate --role`.", file=sys.stderr)


def run_part(options: argparse.Namespace) -> int:
    """It becomes that process, for a service manager to watch."""
    _real_home(options.home)
    if missing := [name for name in ("DATABASE_URL", "REDIS_URL") if not os.environ.get(name)]:
        raise StartError(f"Set {' and '.join(missing)}. On the embedded servers, use `dcv serve`.")
    with _connected():
        schema.require_current()
        _check_settings()
    host = f"[{options.host}]" if ":" in options.host else options.host
    command = parts.command(options.part, bind=f"{host}:{options.port}", processes=options.processes)
    os.execvp(command[0], command)


@contextmanager
def _database(home: Home, *, must_exist: bool = False) -> Iterator[None]:
    """As it is: not migrated."""
    is_embedded = not os.environ.get("DATABASE_URL")
    if must_exist and is_embedded and not home.database.exists():
        raise StartError(f"{home.path} holds no depository.")
    with servers.postgres(home) if is_embedded else nullcontext(), _connected():
        yield


def migrate(options: argparse.Namespace) -> int:
    with _database(_real_home(options.home)):
        schema.migrate()
        if options.role:
            schema.grant(options.role)
    print("The database is up to date.")
    return 0


def backup(options: argparse.Namespace) -> int:
    with _database(_use(options.home), must_exist=True):
        from dcv.runtime import backups

        backups.back_up(options.file)
    return 0


def restore(options: argparse.Namespace) -> int:
    with _database(_real_home(options.home)):
        from dcv.runtime import backups

        return backups.restore(options.file, options.certificate)


def verify(options: argparse.Namespace) -> int:
    home = _use(options.home or (default_path("dcv-demo") if options.demo else None), embedded_only=options.demo)
    with _database(home, must_exist=True):
        return int(hooks.provide("verify", options.certificate))


def check_import(options: argparse.Namespace) -> int:
    with tempfile.TemporaryDirectory() as folder:
        _use(Path(folder), embedded_only=True)
        django.setup()
        return int(hooks.provide("check_import", options.kind, options.file))


def simulate(options: argparse.Namespace) -> int:
    try:
        if options.messages:
            options.messages.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StartError(f"Cannot write to {options.messages}: {error.strerror}.") from None
    home = _use(Path(tempfile.mkdtemp(prefix="dcv-simulation-")), embedded_only=True)
    try:
        home.path.chmod(0o711)
        with servers.postgres(home, durable=False), _migrated():
            from django.conf import settings

            from dcv.simulator import report

            settings.WAKE_WORKERS = False
            return report.simulate(options.files, as_json=options.json, messages=options.messages)
    finally:
        servers.erase(home)
