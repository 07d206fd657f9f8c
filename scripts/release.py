"""Keeps what this release offers and stores in tests/releases/VERSION, where every later release is tested against it.

Usage: .venv/bin/python scripts/release.py
"""

import json
import os
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    folder = ROOT / "tests" / "releases" / version("dcv")
    if folder.exists():
        sys.exit(f"{folder} exists. A release's record never changes: raise the version first.")
    os.environ |= {"DJANGO_SETTINGS_MODULE": "dcv.settings", "DCV_HOME": tempfile.mkdtemp(prefix="dcv-release-")}
    for name in ("DATABASE_URL", "REDIS_URL", "DCV_SIGNING_KEY"):
        os.environ.pop(name, None)
    sys.path.insert(0, str(ROOT))

    import django

    from dcv.runtime import schema, servers
    from dcv.runtime.home import Home

    home = Home.current()
    home.path.chmod(0o711)
    try:
        with servers.postgres(home, durable=False):
            django.setup()
            schema.migrate()
            record(folder)
    finally:
        servers.erase(home)


def record(folder: Path) -> None:
    from django.conf import settings
    from django.db import transaction

    from dcv import clock
    from dcv.demo.load import load
    from dcv.runtime import backups
    from tests.releases import surface

    settings.WAKE_WORKERS = False
    with transaction.atomic():
        load(surface.MOMENT)
    folder.mkdir()
    backups.back_up(folder / "backup.zip")
    (folder / "backup.zip").chmod(0o644)
    with clock.stopped(surface.MOMENT):
        records = {"stored": surface.stored(), "names": surface.names(), "openapi": surface.openapi()}
    for name, content in records.items():
        indent = None if name == "openapi" else 1
        (folder / f"{name}.json").write_text(
            json.dumps(content, indent=indent, sort_keys=True) + "\n", encoding="utf-8"
        )


if __name__ == "__main__":
    main()
