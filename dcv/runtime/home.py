"""The folder in which one depository keeps its secret, its mail and its embedded database."""

import fcntl
import hashlib
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path


class StartError(Exception):
    """Something the person at the terminal must put right. The message says what."""


def default_path(name: str) -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / name


def write_once(path: Path, content: bytes) -> None:
    """Readable by its owner alone. Linking a finished file lets racing processes agree on one."""
    with tempfile.NamedTemporaryFile(dir=path.parent) as draft:
        draft.write(content)
        draft.flush()
        os.fsync(draft.fileno())
        with suppress(FileExistsError):
            os.link(draft.name, path)


@dataclass(frozen=True)
class Home:
    path: Path

    @classmethod
    def current(cls) -> "Home":
        return cls(Path(os.environ.get("DCV_HOME") or default_path("dcv")).expanduser().resolve())

    @property
    def database(self) -> Path:
        return self.path / "postgres"

    @property
    def demo_marker(self) -> Path:
        return self.path / "demo"

    @property
    def sockets(self) -> Path:
        """Outside the home, because a socket's path may have only about a hundred characters."""
        digest = hashlib.sha256(os.fsencode(self.path)).hexdigest()[:12]
        return Path("/tmp") / f"dcv-{os.geteuid()}-{digest}"

    @property
    def postgres_sockets(self) -> Path:
        return self.sockets / "postgres"

    @property
    def redis_socket(self) -> Path:
        return self.sockets / "redis"

    def create(self) -> None:
        # Others may pass through but not list, so that PostgreSQL can run as `nobody` under root.
        self.path.mkdir(mode=0o711, parents=True, exist_ok=True)

    def folder(self, name: str) -> Path:
        self.create()
        (self.path / name).mkdir(mode=0o700, exist_ok=True)
        return self.path / name

    def secret(self) -> str:
        """Django's secret key, generated once."""
        path = self.path / "secret"
        if not path.exists():
            self.create()
            write_once(path, secrets.token_urlsafe(64).encode())
        return path.read_text().strip()

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Hold the home for one running server."""
        self.create()
        with (self.path / "lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise StartError(f"DCV is already running on {self.path}.") from None
            yield
