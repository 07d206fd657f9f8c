"""The web server, the Celery worker and beat, run together."""

import socket
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from http.client import HTTPConnection
from typing import NoReturn

from dcv.runtime.home import Home, StartError
from dcv.runtime.processes import Child, child


def listen(host: str, port: int) -> socket.socket:
    """Take the port before any slow work, so that a port in use is reported at once."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise StartError(f"Cannot listen on {host}, port {port}: {error}. Choose another with --port.") from None


def run(home: Home, listener: socket.socket, servers: Sequence[Child], *, ready: Callable[[], None]) -> NoReturn:
    """Serve until interrupted, or until any process stops: a depository with a part missing must not look well."""
    logs = home.folder("logs")
    celery = [sys.executable, "-m", "celery", "--app", "dcv.celery"]
    worker = [*celery, "worker", "--concurrency=2", "--without-gossip", "--without-mingle", "--without-heartbeat"]
    beat = [*celery, "beat", "--scheduler", "celery.beat.Scheduler"]
    web = [sys.executable, "-m", "gunicorn", "dcv.wsgi", f"--bind=fd://{listener.fileno()}", "--preload"]
    web += ["--workers=2", "--threads=4", "--timeout=120", "--graceful-timeout=3", "--no-control-socket"]
    with ExitStack() as stack:
        children = [
            stack.enter_context(child("The Celery worker", worker, log=logs / "worker.log", cwd=logs)),
            stack.enter_context(child("Celery beat", beat, log=logs / "beat.log", cwd=logs)),
            stack.enter_context(
                child("The web server", web, log=logs / "web.log", cwd=logs, pass_fds=[listener.fileno()])
            ),
        ]
        children[-1].wait_until(lambda: _answers(listener))
        ready()
        while True:
            for process in (*servers, *children):
                process.ensure_alive()
            time.sleep(0.5)


def _answers(listener: socket.socket) -> bool:
    host, port = listener.getsockname()[:2]
    connection = HTTPConnection({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port, timeout=2)
    try:
        connection.request("GET", "/static/portal.css")
        connection.getresponse().read()
    except OSError:
        return False
    finally:
        connection.close()
    return True
