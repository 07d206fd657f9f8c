"""The clearing house's part of a simulation's state."""

from collections.abc import Mapping

from dcv import money
from dcv.subjects import Subject
from depositors.snapshot import statuses
from markets.crcc.clearing.models import Clearing
from markets.crcc.delays.models import Delay
from markets.crcc.equities.models import Obligation
from markets.crcc.members import cover
from markets.crcc.members.models import Member
from markets.crcc.timetable.models import Extension
from settlement.orders.models import Order
from settlement.snapshot import of_step


def read(names: Mapping[str, Subject]) -> dict[str, str]:
    found = statuses(names, Obligation, Extension)
    for name, subject in names.items():
        if subject.resource == Clearing.resource:
            found |= of_step(name, Subject(Order.resource, subject.key))
        if delay := Delay.latest_of(subject):
            found[f"delay.{name}.status"] = delay.status
    members = list(Member.objects.select_related("entity"))
    covers = cover.of([member.entity_id for member in members], cover.Prices())
    for member in members:
        figures = {key: getattr(covers[member.entity_id], key) for key in ("posted", "required", "owed")}
        found |= {f"ccp.{member}.{key}": money.plain(value) for key, value in figures.items() if value}
        found[f"ccp.{member}.status"] = member.status
    return found
