"""`dcv backup` and `dcv restore`. A backup is a ZIP file, and holds no private key."""

import json
import os
import shutil
import subprocess
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection
from psycopg.conninfo import make_conninfo

from dcv import db, hooks, signing
from dcv.runtime import schema, servers
from dcv.runtime.home import StartError

FORMAT = 1
MANIFEST, DUMP = "manifest.json", "database.dump"
LARGEST_MANIFEST = 16 * 2**20


def _program(name: str) -> str:
    """Of the server's own version: what a later pg_dump writes, an earlier server may not read."""
    major = db.rows("SHOW server_version_num")[0][0][:-4]
    for path in filter(None, (str(servers.postgres_binaries() / name), shutil.which(name))):
        said = subprocess.run([path, "--version"], capture_output=True, text=True, check=False).stdout
        if f"(PostgreSQL) {major}." in said:
            return path
    raise StartError(f"The server is PostgreSQL {major}. Put {name} of that version on the PATH.")


@contextmanager
def _running(name: str, *arguments: str, **pipes: Any) -> Iterator[Any]:
    given = connection.get_connection_params()
    # In the environment, where other users cannot read it.
    secret = {"PGPASSWORD": password} if (password := given.pop("password", None)) else {}
    address = make_conninfo(**{key: str(value) for key, value in given.items() if isinstance(value, str | int)})
    command = [_program(name), "--no-owner", "--no-privileges", "--no-password", f"--dbname={address}", *arguments]
    with tempfile.TemporaryFile() as errors:
        with (
            suppress(BrokenPipeError),
            subprocess.Popen(command, stderr=errors, env=os.environ | secret, **pipes) as run,
        ):
            try:
                yield run
            except (KeyboardInterrupt, StartError):
                run.kill()
                raise
        if run.wait():
            errors.seek(0)
            raise StartError(f"{name} failed, and nothing was changed: {errors.read(2000).decode(errors='replace')}")


def back_up(path: Path) -> None:
    """Of one instant, while work goes on. The file gets its name only once it is whole."""
    if path.exists():
        raise StartError(f"{path} exists. Choose another name.")
    if schema.is_empty():
        raise StartError("The database has no depository.")
    if hooks.provide("signing_keys") - signing.trusted().keys():
        raise StartError(
            f"The books have a key that {settings.HOME.path} does not know, so no restore could be proved. "
            "Use the depository's own --home and DCV_SIGNING_KEY."
        )
    manifest = {
        "format": FORMAT,
        "version": version("dcv"),
        "taken_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "certificates": [verifier.pem.decode() for verifier in signing.trusted().values()],
        # Read first, so that the dump has every seal and block that they name.
        "witnessed": hooks.provide("witnessed"),
    }
    try:
        with tempfile.NamedTemporaryFile(dir=path.parent, prefix=f".{path.name}.") as draft:
            with zipfile.ZipFile(draft, "w") as archive:
                archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
                with (
                    _running("pg_dump", "--format=custom", stdout=subprocess.PIPE) as dump,
                    archive.open(DUMP, "w", force_zip64=True) as entry,
                ):
                    shutil.copyfileobj(dump.stdout, entry)
            draft.flush()
            os.fsync(draft.fileno())
            os.link(draft.name, path)
    except OSError as error:
        raise StartError(f"Cannot write {path}: {error.strerror}.") from None
    print(f"Backed up to {path} ({path.stat().st_size:,} bytes). The signing key is not in it.")


def _manifest_of(path: Path) -> dict[str, Any]:
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.getinfo(MANIFEST).file_size > LARGEST_MANIFEST or not archive.getinfo(DUMP) or archive.testzip():
                raise ValueError
            manifest = json.loads(archive.read(MANIFEST))
        if manifest["format"] > FORMAT:
            raise StartError(f"{path} was made by a later release, {manifest['version']}.")
        return {
            "taken_at": str(manifest["taken_at"]),
            "keys": [signing.Verifier.parse(pem.encode()) for pem in manifest["certificates"]],
            "witnessed": [str(line) for line in manifest["witnessed"]],
        }
    except OSError as error:
        raise StartError(f"Cannot read {path}: {error.strerror}.") from None
    except (zipfile.BadZipFile, ValueError, LookupError, TypeError, AttributeError):
        raise StartError(f"{path} is damaged, or is not a backup of DCV. Nothing was restored.") from None


def restore(path: Path, certificates: Sequence[Path]) -> int:
    """Into an empty database, all or nothing. Returns what `dcv verify` then does."""
    manifest, trusted = _manifest_of(path), [signing.Verifier.read(each) for each in certificates]
    if not schema.is_empty():
        raise StartError("The database is not empty. Restore into a new one, or with a new --home.")
    with (
        _running("pg_restore", "--single-transaction", stdin=subprocess.PIPE) as run,
        zipfile.ZipFile(path) as archive,
        archive.open(DUMP) as dump,
    ):
        shutil.copyfileobj(dump, run.stdin)
    schema.migrate()
    db.run("ANALYZE")
    print(f"Restored the backup of {manifest['taken_at']}.")
    if not trusted and not signing.trusted():
        trusted = manifest["keys"]
        print(
            "This home has no key, so the backup's own certificates are trusted. Compare them with those you published."
        )
    for verifier in trusted:
        (settings.HOME.folder("keys") / f"{verifier.fingerprint[:16]}.pem").write_bytes(verifier.pem)
    hooks.provide("witness", manifest["witnessed"])
    return int(hooks.provide("verify", certificates))
