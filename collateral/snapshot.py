"""This app's part of a simulation's state."""

from collections.abc import Mapping

from collateral.insolvency.models import Insolvency
from collateral.measures.models import Measure
from collateral.pledges.models import Pledge
from dcv import money
from dcv.subjects import Subject
from depositors.snapshot import statuses


def read(names: Mapping[str, Subject]) -> dict[str, str]:
    found = statuses(names, Pledge, Measure, Insolvency)
    for name, subject in names.items():
        if subject.resource == Measure.resource:
            measure = Measure.objects.get(pk=subject.key)
            found |= {f"measure.{name}.{key}": money.plain(getattr(measure, key)) for key in ("lacking", "collected")}
    return found
