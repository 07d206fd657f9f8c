import json
from pathlib import Path

import pytest

from dcv.simulator import scenario
from dcv.simulator.play import play
from dcv.simulator.report import account

FILES = sorted(Path(__file__).parent.glob("*.yaml"))
SMALL = "title: Prueba ñ\nstart: 2026-03-02\ndepositors: {ALFA: {cash: 393120000.55}}\nsteps: [{do: day.close}]\n"


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_the_scenario_holds(empty, path):
    result = play(scenario.read(path))
    assert not any(outcome.faults() for outcome in result.outcomes), account(result)


def read(tmp_path, content):
    path = tmp_path / "file"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return scenario.read(path)


@pytest.mark.parametrize(
    "content",
    [
        SMALL.encode("utf-8-sig"),
        SMALL.replace("\n", "\r\n").encode("utf-16"),
        json.dumps(
            {
                "title": "Prueba ñ",
                "start": "2026-03-02",
                "depositors": {"ALFA": {"cash": 393120000.55}},
                "steps": [{"do": "day.close"}],
            },
            indent="\t",
        ),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, content):
    assert read(tmp_path, content) == read(tmp_path, SMALL)
    assert read(tmp_path, content).depositors["ALFA"].cash == "393120000.55"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (SMALL.encode("cp1252"), "Line 1 is not UTF-8"),
        (SMALL + "start: 2026-03-03", "'start' is given twice"),
        (SMALL + "holding: {}", "unknown key 'holding'"),
        (SMALL.replace("2026-03-02", "02/03/2026"), "start: Give a real date"),
        (SMALL.replace("do:", "did:"), "Step 1 has no `do`"),
        ("steps: [", "neither YAML nor JSON"),
        ("[" * 100_000, "nested more than"),
        ("#" * 3_000_000, "larger than"),
        ("", "The file is empty"),
        ('title: "a\\0"\nstart: 2026-03-02\nsteps: []', "title has control characters"),
        ("- a list", "must be a mapping"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(scenario.ScenarioError, match=cause):
        read(tmp_path, content)


def test_a_market_that_cannot_be_set_up_says_why(empty, tmp_path):
    with pytest.raises(scenario.ScenarioError, match="No issue T99 is on deposit"):
        play(read(tmp_path, SMALL + "holdings: {ALFA: {T99: 500000}}"))


def test_a_title_may_have_joined_emoji(tmp_path):
    title = "\U0001f469\u200d\U0001f4bb"
    assert read(tmp_path, SMALL.replace("Prueba ñ", title)).title == title
