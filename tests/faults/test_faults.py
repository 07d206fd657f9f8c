import json
import subprocess
import sys
from pathlib import Path

from tests.command import environment


def test_no_fault_loses_an_order_and_work_resumes_by_itself():
    """One round of the harness, which itself fails on a wrong total, a lost order or one that ends twice."""
    command = [sys.executable, "-m", "benchmarks.faults", "--rounds=1", "--machines=1"]
    run = subprocess.run(command, cwd=Path(__file__).parents[2], env=environment(), capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    found = json.loads(run.stdout)
    assert found["acknowledged"] == found["settled"] + found.get("failed", 0)
    assert min(found["settled"], found["reads"], found["sent_again"], found["repeats_answered"]) > 0
    assert {"kill PostgreSQL", "fail over to the standby", "kill a web server"} < set(found["resumed_in_seconds"])
