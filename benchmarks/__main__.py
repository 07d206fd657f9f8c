"""`scripts/bench`."""

import argparse
import json
import os
import platform
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import django
import yaml

from benchmarks import scratch
from dcv.runtime import servers

MODULES = {
    **dict.fromkeys(("settlement", "latency", "scaling"), "settlement"),
    **{name: name for name in ("liquidity", "batches", "pages")},
}


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench", description="Measure the real stack, in a scratch folder.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(MODULES)}; default: all")
    parser.add_argument("--json", action="store_true", help="print one JSON object, with a key for each name")
    parser.add_argument("--scale", type=float, default=1, help="a fraction of the full sizes, for a quick look")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="work in this folder, and leave its data and logs")
    options = parser.parse_args()
    if unknown := set(options.names) - MODULES.keys():
        parser.error(f"there is no benchmark {unknown.pop()}")
    if not 0 < options.scale <= 10:
        parser.error("the scale is above 0 and at most 10")
    return options


def _measure(options: argparse.Namespace, running: list[Any]) -> dict[str, Any]:
    from django.conf import settings

    from benchmarks.market import Market
    from benchmarks.rig import Rig
    from dcv import db
    from dcv.runtime import schema

    settings.WAKE_WORKERS = False
    rig = Rig(Market(), running, options.scale)
    tokens = settings.HOME.path / "bench"
    if not tokens.read_text():
        schema.migrate()
        rig.market.build()
        rig.administer("CREATE DATABASE base TEMPLATE dcv")
        tokens.write_text(json.dumps(rig.market.tokens))
    rig.market.tokens = json.loads(tokens.read_text())
    server = {name: db.rows(f"SHOW {name}")[0][0] for name in ("server_version", "fsync", "synchronous_commit")}
    results = {
        "machine": {
            "cores": os.cpu_count(),
            "system": platform.platform(),
            "python": platform.python_version(),
            **server,
        }
    }
    for name in options.names or MODULES:
        print(f"Running {name} ...", file=sys.stderr)
        rig.peaks.clear()
        found = getattr(import_module(f"benchmarks.{MODULES[name]}"), name)(rig)
        # A run whose books do not verify raises, and reports nothing.
        results[name] = found | {"peak_mb": dict(rig.peaks)}
        if not options.json:
            print(
                yaml.safe_dump({name: results[name]}, sort_keys=False, default_flow_style=None, width=200), flush=True
            )
    return results


def main() -> None:
    options = _options()
    with scratch.home(options.keep) as home, servers.embedded(home) as running:
        django.setup()
        results = _measure(options, running)
    print(json.dumps(results) if options.json else yaml.safe_dump({"machine": results["machine"]}, sort_keys=False))


main()
