"""Finding the entity that a field names."""

from typing import Any

from django.db.models import QuerySet

from dcv import db
from dcv.access import Kind
from dcv.refusals import Refusal
from depositors.entities.models import Entity, EntityStatus


def entity_named(code: str, *, at: str, kind: Kind | None = None) -> Entity:
    entity = Entity.objects.filter(code=code).first()
    if entity is None:
        raise Refusal("invalid", "There is no entity {code}.", at=at, code=code)
    if kind and entity.kind != kind:
        raise Refusal("invalid", "{code} is not of the kind needed here: {kind}.", at=at, code=code, kind=kind)
    require_present(entity, at=at)
    return entity


def require_present(entity: Entity, *, at: str) -> None:
    if entity.withdrawn_on:
        raise Refusal("depositor_withdrawn", "{code} has withdrawn from the depository.", at=at, code=entity.code)


def require_enabled(entity: Entity, *, at: str = "") -> None:
    if entity.status in (EntityStatus.DISABLED, EntityStatus.EXCLUDED):
        raise Refusal(
            "depositor_disabled",
            "{code} may start nothing new (art. 29). Its status is: {status}.",
            at=at,
            code=entity,
            status=EntityStatus(entity.status),
        )


def agent_named(code: str, *, at: str) -> Entity:
    agent = entity_named(code, at=at, kind=Kind.DEPOSITOR)
    require_enabled(agent, at=at)
    if not agent.has_cash_account:
        raise Refusal("invalid", "{code} has no cash account, so it cannot be a paying agent.", at=at, code=code)
    return agent


def _operator() -> QuerySet[Any]:
    return Entity.objects.filter(kind=Kind.OPERATOR).values_list("pk")


def operator_id() -> int:
    return int(db.fixed_rows(_operator)[0][0])
