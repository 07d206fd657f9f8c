"""`dcv simulate`: each file in a scratch database, told as text or as JSON."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path

from django.utils import translation

from dcv import hooks
from dcv.simulator import scenario as scenarios
from dcv.simulator.play import Result, play
from dcv.simulator.scratch import copy_of_database

HOLDS, DIFFERS, UNREADABLE = 0, 1, 2


def simulate(paths: Sequence[Path], *, as_json: bool, messages: Path | None = None) -> int:
    with translation.override("en"):
        verdicts = [_simulate(path, place, as_json=as_json, messages=messages) for place, path in enumerate(paths, 1)]
    if not as_json:
        print(f"{verdicts.count(HOLDS)} of {len(paths)} scenarios hold.")
    return max(verdicts)


def _simulate(path: Path, place: int, *, as_json: bool, messages: Path | None) -> int:
    try:
        scenario = scenarios.read(path)
        with copy_of_database():
            result = play(scenario, with_messages=bool(messages))
            if messages:
                hooks.provide("simulated_messages", messages, f"{place}-{path.stem}")
    except scenarios.ScenarioError as error:
        print(f"{path}: {error}", file=sys.stderr)
        if as_json:
            print(json.dumps({"error": str(error), "start": {}, "steps": []}), flush=True)
        return UNREADABLE
    if as_json:
        steps = [{"refused": outcome.code, "state": outcome.state} for outcome in result.outcomes]
        print(json.dumps({"start": result.start, "steps": steps}), flush=True)
    else:
        print(f"{scenario.title}\n{account(result)}\n", flush=True)
    return DIFFERS if any(outcome.faults() for outcome in result.outcomes) else HOLDS


def account(result: Result) -> str:
    """Each step, what it changed, and where it differs from what was expected."""
    lines, before = [], result.start
    for number, outcome in enumerate(result.outcomes, 1):
        step, after = outcome.step, outcome.state
        who = f" by {step.by}" if step.by else ""
        name = f" [{step.id}]" if step.id else ""
        arguments = ", ".join(f"{key} {value}" for key, value in step.arguments.items() if isinstance(value, str))
        lines.append(f"{number:3}. {step.do}{who}{name}{': ' if arguments else ''}{arguments}")
        if outcome.refusal:
            lines.append(f"       refused ({outcome.code}): {outcome.refusal}")
        for key in sorted({*before, *after}):
            if before.get(key) != after.get(key):
                absent = "new" if key.startswith("status.") else "0"
                lines.append(f"       {key}: {before.get(key, absent)} -> {after.get(key, absent)}")
        lines += [f"       NOT AS EXPECTED: {fault}" for fault in outcome.faults()]
        before = after
    return "\n".join(lines)
