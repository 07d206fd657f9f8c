"""A throw-away home. It must be entered before Django is set up."""

import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dcv.runtime import servers
from dcv.runtime.home import Home
from dcv.runtime.processes import interrupt_on_signals


@contextmanager
def home(kept: Path | None = None) -> Iterator[Home]:
    """Whatever the environment names, nothing here touches a real depository."""
    interrupt_on_signals()
    logging.disable(logging.WARNING)
    for name in [name for name in os.environ if name.startswith("DCV_") or name in ("DATABASE_URL", "REDIS_URL")]:
        del os.environ[name]
    path = kept.resolve() if kept else Path(tempfile.mkdtemp(prefix="dcv-bench-"))
    if path.exists() and any(path.iterdir()) and not (path / "bench").exists():
        raise SystemExit(f"{path} is neither empty nor a benchmark's folder.")
    os.environ |= {"DCV_HOME": str(path), "DJANGO_SETTINGS_MODULE": "benchmarks.settings", "BENCH_CLOCK_SHIFT": "0"}
    # One client stands in for many, and calls faster than a person or a system may.
    os.environ |= dict.fromkeys(("DCV_RATE_USER", "DCV_RATE_CREDENTIAL"), "1000000")
    os.environ["PYTHONPATH"] = str(Path(__file__).resolve().parents[1])
    (found := Home.current()).create()
    path.chmod(0o711)
    (path / "bench").touch()
    try:
        yield found
    finally:
        if not kept:
            servers.erase(found)
