"""What is kept outside the database, so that cutting off the chain's end shows: its head, and a line for each seal."""

import secrets
from pathlib import Path

from django.conf import settings
from django.db import connection

from compliance.integrity.models import Block
from dcv import db


def _path(suffix: str) -> Path:
    return Path(settings.HOME.path, "seals", connection.settings_dict["NAME"] + suffix)


def _lines(suffix: str) -> list[str]:
    return _path(suffix).read_text(errors="replace").splitlines() if _path(suffix).exists() else []


def lines() -> list[str]:
    """Each was committed before it was written here."""
    return list(dict.fromkeys(_lines(".txt") + _lines(".head")))


def has_block(line: str) -> bool:
    word, _, rest = line.partition(" ")
    place, _, digest = rest.partition(" ")
    is_block = word == "block" and place.isascii() and place.isdigit() and len(place) < 19
    return is_block and Block.objects.filter(pk=place, hash=digest).exists()


def _append(path: Path, line: str) -> None:
    settings.HOME.folder("seals")
    with path.open("a") as file:
        file.write(f"{line}\n")


def _replace(path: Path, line: str) -> None:
    _append(draft := path.with_name(f"{path.name}.{secrets.token_hex(8)}"), line)
    draft.replace(path)


def note_seal(line: str) -> None:
    db.after_commit(_append, _path(".txt"), line)


def note_head(block: Block) -> None:
    db.after_commit(_replace, _path(".head"), f"block {block.pk} {block.hash}")


def keep_if_lost() -> None:
    """Before a new head takes its place."""
    for line in _lines(".head"):
        if not has_block(line):
            _append(_path(".txt"), line)


def adopt(more: list[str]) -> None:
    """The lines that came with a backup."""
    known = set(lines())
    for line in more:
        if line not in known:
            _append(_path(".txt"), line)


def keys() -> set[str]:
    """The fingerprint of each key that has signed a block."""
    return set(Block.objects.values_list("key", flat=True).distinct())
