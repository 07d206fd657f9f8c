"""How SEN and the CRCC call the depository: through its door, as any outside system does."""

from typing import Any

from django.db.models import QuerySet

from dcv import db
from dcv.access import MARKETS, Actor, Channel, Role
from dcv.actions import door
from dcv.refusals import Refusal
from dcv.subjects import Subject
from depositors.entities.models import Entity


def _systems() -> QuerySet[Any]:
    return Entity.objects.filter(code__in=MARKETS).values_list("code", "kind", "pk")


def id_of(code: str) -> int:
    """Zero until the operator has registered it."""
    return next((pk for found, kind, pk in db.fixed_rows(_systems) if (found, kind) == (code, MARKETS[code])), 0)


def actor_of(code: str) -> Actor:
    return Actor(
        entity_id=id_of(code),
        entity_code=code,
        kind=MARKETS[code],
        role=Role.MACHINE,
        name=code,
        unattended=True,
        channel=Channel.WORKER,
    )


def send(code: str, action: str, /, **values: object) -> Subject:
    """In the caller's transaction. Raises the depository's refusal."""
    answer = door.submit(actor=actor_of(code), action=action, values=values)
    if answer.refusal:
        raise answer.refusal
    if answer.repeated:
        raise Refusal(
            "duplicate", "The reference {reference} was already used for something else.", reference=values["reference"]
        )
    return answer.subject
