"""This app's part of a simulation's state."""

from collections.abc import Mapping

from dcv.access import Kind
from dcv.subjects import Subject
from depositors.entities.models import Entity


def read(names: Mapping[str, Subject]) -> dict[str, str]:
    depositors = Entity.objects.filter(kind=Kind.DEPOSITOR)
    return {f"status.{code}": status for code, status in depositors.values_list("code", "status")}
