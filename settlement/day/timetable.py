"""Opening and closing on time, through the same actions that people use."""

from datetime import date

from dcv import clock
from dcv.access import Actor, Channel, Kind, Role
from dcv.actions import door
from depositors.entities.models import Entity
from settlement.day import state

# After a long stop each missed day is opened and closed in turn, this many steps a sweep.
STEPS = 20


def keep() -> None:
    operator = Entity.objects.filter(kind=Kind.OPERATOR).first()
    if operator is None or not state.parameters().automatic:
        return
    actor = Actor(
        entity_id=operator.pk,
        entity_code=operator.code,
        kind=operator.kind,
        role=Role.SYSTEM,
        name="timetable",
        unattended=True,
        channel=Channel.WORKER,
    )
    for _ in range(STEPS):
        if (step := _due()) is None:
            return
        action, day = step
        # With a reference of its own, a second worker's call is a harmless repeat.
        values = {"date": day, "reference": f"{door.RESERVED}{action}:{day}"}
        if door.submit(actor=actor, action=action, values=values).refusal:
            return


def _due() -> tuple[str, date] | None:
    today, now = state.current(), clock.now()
    if today.is_under_way:
        return ("day.close", today.date) if now >= today.timetable.closes_at else None
    return ("day.open", today.next.date) if now >= today.next.opens_at else None
