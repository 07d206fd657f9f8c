"""`dcv import --check`."""

import csv
import io
import sys
from pathlib import Path

from django.utils import translation

from dcv.refusals import Refusal
from dcv.runtime.home import StartError
from interchange.sheets import grid, reading
from interchange.sheets.kinds import SHEETS


def check(kind: str, path: Path) -> int:
    """The rows go to standard output as plain CSV, and notes and problems to standard error."""
    if kind not in SHEETS:
        raise StartError(f"KIND is one of: {', '.join(SHEETS)}.")
    with translation.override("en"):
        try:
            with path.open("rb") as file:
                table = reading.read(SHEETS[kind], file.read(grid.LARGEST + 1))
        except (OSError, Refusal) as error:
            raise StartError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        writer = csv.DictWriter(
            sys.stdout, [key for key in SHEETS[kind].columns if key != "check_digit"], lineterminator="\n"
        )
        writer.writeheader()
        writer.writerows(row.values for row in table.rows if not row.problems)
        problems = [f"Line {row.line}. {problem}" for row in table.rows for problem in row.problems]
        for line in (*table.notes, *problems):
            print(line, file=sys.stderr)
    return int(bool(problems))
