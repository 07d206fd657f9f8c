"""Child processes that never outlive the command that started them."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dcv.runtime.home import StartError

START_SECONDS = 120
STOP_SECONDS = 20
PR_SET_PDEATHSIG = 1


@dataclass(frozen=True)
class Child:
    name: str
    process: subprocess.Popen[bytes]
    log: Path

    def ensure_alive(self) -> None:
        if self.process.poll() is not None:
            tail = "\n".join(self.log.read_text(errors="replace").splitlines()[-15:])
            raise StartError(f"{self.name} stopped with status {self.process.returncode}. From {self.log}:\n{tail}")

    def wait_until(self, ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + START_SECONDS
        while not ready():
            self.ensure_alive()
            if time.monotonic() > deadline:
                raise StartError(f"{self.name} did not answer in {START_SECONDS} seconds. See {self.log}.")
            time.sleep(0.05)


@contextmanager
def child(
    name: str, command: Sequence[str | Path], *, log: Path, stop: signal.Signals = signal.SIGTERM, **options: Any
) -> Iterator[Child]:
    """Run a process in a session of its own, so that Ctrl-C reaches only us and we stop things in order."""
    prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
    with log.open("ab") as output:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
            # Should we be killed outright, the kernel sends the stop signal for us.
            preexec_fn=(lambda: prctl(PR_SET_PDEATHSIG, int(stop))) if prctl else None,
            **options,
        )
    try:
        yield Child(name, process, log)
    finally:
        process.send_signal(stop)
        try:
            process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def interrupt_on_signals() -> None:
    """Turn the first Ctrl-C, SIGTERM or hang-up into KeyboardInterrupt, and let no later one cut the clean-up short."""
    stops = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

    def interrupt(*_: object) -> None:
        for number in stops:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in stops:
        signal.signal(number, interrupt)
