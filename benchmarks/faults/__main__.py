"""`scripts/faults`."""

import argparse
import json
import sys
from pathlib import Path

import django

from benchmarks import scratch
from dcv.runtime import servers


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/faults", description="Trade while the processes are being killed.")
    parser.add_argument("--seed", type=int, default=1, help="it fixes the trades and the order of the faults")
    parser.add_argument("--rounds", type=int, default=10, help="each has every fault once; default: 10")
    parser.add_argument(
        "--machines", type=int, default=2, help="whole sets of web server, workers and beat; default: 2"
    )
    parser.add_argument("--asynchronous", action="store_true", help="do not wait for the standby, and see orders lost")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="work in this new folder, and leave its data and logs")
    options = parser.parse_args()
    if min(options.rounds, options.machines) < 1 or (options.keep and options.keep.exists()):
        parser.error("give at least one round and one machine, and a folder that does not exist")
    with scratch.home(options.keep) as home, servers.embedded(home) as running:
        django.setup()
        from benchmarks.faults import harness
        from benchmarks.rig import FaultFound

        try:
            print(json.dumps(harness.run(running, options)))
        except FaultFound as fault:
            sys.exit(f"FAILED with seed {options.seed}: {fault}")


main()
