"""Running the `dcv` command as a person does."""

import os
import re
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

from dcv.runtime import servers
from dcv.runtime.home import Home

DCV = str(Path(sys.executable).with_name("dcv"))
ADMINS = ["--admin", "uno", "Persona Ficticia Uno", "uno@dcv.example", "1000001"]
ADMINS += ["--admin", "dos", "Persona Ficticia Dos", "dos@dcv.example", "1000002"]
INIT = ["init", "--name", "Operador ficticio", "--nit", "860005216-7", "--email", "dcv@dcv.example", *ADMINS]


def environment(**more):
    return {name: value for name, value in os.environ.items() if not name.startswith(("DJANGO_", "DCV_"))} | more


def dcv(*arguments, typed="", **more):
    command = [DCV, *map(str, arguments)]
    return subprocess.run(command, input=typed, capture_output=True, text=True, env=environment(**more), timeout=300)


@contextmanager
def scratch_home():
    """Under a folder that only its owner can enter, as a checkout in root's home is."""
    with tempfile.TemporaryDirectory() as folder:
        home = Home(Path(folder, "home").resolve())
        try:
            yield home
        finally:
            servers.erase(home)


@contextmanager
def running(command, home, stop=signal.SIGTERM, **more):
    arguments = [DCV, command, "--home", str(home.path), "--port", "0"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True, env=environment(**more)) as process:
        try:
            for line in process.stdout:
                if found := re.search(r"running at (\S+)", line):
                    break
            else:
                raise AssertionError(f"dcv {command} did not start")
            yield SimpleNamespace(url=found[1], process=process, home=home)
        finally:
            process.send_signal(stop)
            process.wait(90)


def descendants(pid):
    pairs = [line.split() for line in subprocess.check_output(["ps", "-A", "-o", "pid=,ppid="], text=True).splitlines()]
    found = {str(pid)}
    while more := {child for child, parent in pairs if parent in found} - found:
        found |= more
    return found


def alive(pids):
    lines = subprocess.check_output(["ps", "-A", "-o", "pid=,stat="], text=True).splitlines()
    return {pid for pid, state in map(str.split, lines) if pid in pids and not state.startswith("Z")}
