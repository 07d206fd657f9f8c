"""The four kinds of process that make a running depository. Any number of each may serve one database."""

import os
import sys

NAMES = {
    "web": "The web server",
    "books": "The books worker",
    "background": "The background worker",
    "beat": "Celery beat",
}
CELERY = [sys.executable, "-m", "celery", "--app", "dcv.celery", "--quiet", "--skip-checks"]


def command(part: str, *, bind: str = "", processes: int | None = None) -> list[str]:
    if part == "web":
        web = [sys.executable, "-m", "gunicorn", "dcv.wsgi", "--config=python:dcv.runtime.web", "--no-control-socket"]
        return [*web, f"--bind={bind}", f"--workers={processes or 2}"]
    if part == "beat":
        return [*CELERY, "beat", "--scheduler", "celery.beat.Scheduler"]
    worker = [*CELERY, "worker", f"--queues={part}", f"--hostname={part}-{os.getpid()}@%h"]
    worker += ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    return [*worker, f"--concurrency={processes or (2 if part == 'books' else 3)}"]
