"""The web server, the Celery workers and beat, run together on one machine."""

import os
import socket
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from http.client import HTTPConnection
from typing import Any, NoReturn

from dcv.runtime import parts
from dcv.runtime.home import Home, StartError
from dcv.runtime.processes import Child
from dcv.runtime.schema import EMBEDDED_ROLE


def listen(host: str, port: int) -> socket.socket:
    """Take the port before any slow work, so that a port in use is reported at once."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise StartError(f"Cannot listen on {host}, port {port}: {error}. Choose another with --port.") from None


@contextmanager
def started(home: Home, listener: socket.socket) -> Iterator[dict[str, Child]]:
    """Each part, once the web server answers."""
    logs, bind = home.folder("logs"), f"fd://{listener.fileno()}"
    options: dict[str, Any] = {"cwd": logs, "env": os.environ | {"DCV_EMBEDDED_ROLE": EMBEDDED_ROLE}}
    with ExitStack() as stack:
        children = {}
        for part, name in parts.NAMES.items():
            command, sockets = parts.command(part, bind=bind), [listener.fileno()] * (part == "web")
            children[part] = stack.enter_context(
                Child(name, command, log=logs / f"{part}.log", pass_fds=sockets, **options)
            )
        children["web"].wait_until(lambda: _answers(listener))
        yield children


def run(home: Home, listener: socket.socket, servers: Sequence[Child], *, ready: Callable[[], None]) -> NoReturn:
    """Serve until interrupted, starting again whatever stops.

    If a part keeps stopping, all stop: a depository with a part missing must not look well.
    """
    with started(home, listener) as children:
        ready()
        while True:
            for process in (*servers, *children.values()):
                process.keep_alive()
            time.sleep(1)


def _answers(listener: socket.socket) -> bool:
    host, port = listener.getsockname()[:2]
    connection = HTTPConnection({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port, timeout=2)
    try:
        connection.request("GET", "/health/")
        connection.getresponse().read()
    except OSError:
        return False
    finally:
        connection.close()
    return True
