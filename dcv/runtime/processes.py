"""Child processes that never outlive the command that started them."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from dcv.runtime.home import StartError

START_SECONDS = 120
STOP_SECONDS = 20
MOST_RESTARTS, RESTART_SECONDS = 10, 120
PR_SET_PDEATHSIG = 1


class Child:
    """It has a process group of its own, so that Ctrl-C reaches only us and we stop things in order."""

    def __init__(
        self, name: str, command: Sequence[str | Path], *, log: Path, stop: int = signal.SIGTERM, **options: Any
    ) -> None:
        self.name, self.command, self.log, self.stop, self.options = name, command, log, stop, options
        self._restarts: list[float] = []

    def __enter__(self) -> Self:
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        self.process.send_signal(self.stop)
        try:
            self.process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._kill()

    def _start(self) -> None:
        prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
        with self.log.open("ab") as output:
            self.process = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                process_group=0,
                # Should we be killed outright, the kernel sends the stop signal for us.
                preexec_fn=(lambda: prctl(PR_SET_PDEATHSIG, int(self.stop))) if prctl else None,
                **self.options,
            )

    def _kill(self) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def ensure_alive(self) -> None:
        if self.process.poll() is not None:
            tail = "\n".join(self.log.read_text(errors="replace").splitlines()[-15:])
            raise StartError(f"{self.name} stopped with status {self.process.returncode}. From {self.log}:\n{tail}")

    def keep_alive(self) -> None:
        """Start it again if it has stopped, unless it keeps stopping."""
        if self.process.poll() is None:
            return
        self._restarts = [at for at in self._restarts if time.monotonic() - at < RESTART_SECONDS]
        if len(self._restarts) >= MOST_RESTARTS:
            self.ensure_alive()
        print(f"dcv: {self.name} stopped with status {self.process.returncode}. Starting it again.", file=sys.stderr)
        self._kill()
        self._restarts.append(time.monotonic())
        self._start()

    def wait_until(self, ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + START_SECONDS
        while not ready():
            self.ensure_alive()
            if time.monotonic() > deadline:
                raise StartError(f"{self.name} did not answer in {START_SECONDS} seconds. See {self.log}.")
            time.sleep(0.05)


def interrupt_on_signals() -> None:
    """Turn the first Ctrl-C, SIGTERM or hang-up into KeyboardInterrupt, and let no later one cut the clean-up short."""
    stops = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

    def interrupt(*_: object) -> None:
        for number in stops:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in stops:
        signal.signal(number, interrupt)
