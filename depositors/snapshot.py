"""This app's part of a simulation's state."""

from collections.abc import Mapping
from typing import Any

from dcv.access import Kind
from dcv.subjects import Subject
from depositors.entities.models import Entity
from depositors.sanctions.models import Breach, Certification, Sanction


def read(names: Mapping[str, Subject]) -> dict[str, str]:
    depositors = Entity.objects.filter(kind=Kind.DEPOSITOR)
    found = {f"status.{code}": status for code, status in depositors.values_list("code", "status")}
    return found | statuses(names, Breach, Sanction, Certification)


def statuses(names: Mapping[str, Subject], *models: Any) -> dict[str, str]:
    """Of the rows of these models that steps have named."""
    return {
        f"status.{name}": model.objects.get(pk=subject.key).status
        for model in models
        for name, subject in names.items()
        if subject.resource == model.resource
    }
