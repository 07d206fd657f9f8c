"""This app's part of a simulation's state."""

from collections.abc import Mapping

from crisis.contingency.models import Contingency
from crisis.drills.models import Drill
from crisis.governance.models import Alert, Meeting
from crisis.suspension.models import Crisis
from dcv.subjects import Subject
from depositors.snapshot import statuses


def read(names: Mapping[str, Subject]) -> dict[str, str]:
    return statuses(names, Contingency, Alert, Meeting, Crisis, Drill)
