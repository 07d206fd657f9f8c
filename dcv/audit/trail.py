"""Writing the trail. It needs no web request, so workers and the console are audited as people are."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv import clock, db, hooks, subjects
from dcv.access import Actor, Channel, Role
from dcv.audit.models import Event, Outcome
from dcv.phrases import readable
from dcv.refusals import Refusal
from dcv.subjects import NOTHING, Subject

# The events that are not actions, each with its sentence.
EVENTS: dict[str, StrOrPromise] = {}


def declare(name: str, sentence: StrOrPromise) -> str:
    """`sentence` may have a {placeholder} for any key of the event's data, and {key} for its subject's."""
    EVENTS[name] = sentence
    return name


EXPORTED = declare("list.exported", _("Export the list “{list}”"))
DENIED = declare("access.denied", _("Open {path}"))


def event(
    name: str,
    outcome: Outcome = Outcome.DONE,
    *,
    actor: Actor | None = None,
    entities: Sequence[int] = (),
    subject: Subject = NOTHING,
    request_id: int | None = None,
    data: Mapping[str, Any] | None = None,
    before: Mapping[str, Any] | None = None,
    after: Mapping[str, Any] | None = None,
    refusal: Refusal | None = None,
) -> dict[str, Any]:
    """A row for `record`. Without an actor, it is something that the depository did by itself."""
    own, concerned = [actor.entity_id] if actor else [], set(entities)
    return {
        "name": name,
        "outcome": str(outcome),
        "actor_entity_id": actor.entity_id if actor else None,
        "user_id": actor.user_id if actor else None,
        "actor_name": actor.name if actor else "",
        "role": str(actor.role if actor else Role.SYSTEM),
        "channel": str(actor.channel if actor else Channel.WORKER),
        "address": actor.address if actor else None,
        "entities": sorted(concerned) or own,
        "readers": sorted(concerned.union(own)),
        "request_id": request_id,
        "data": dict(data or {}),
        "before": dict(before or {}),
        "after": dict(after or {}),
        "refusal_code": refusal.code if refusal else "",
        "refusal": refusal.phrase.to_json() if refusal else None,
        **subjects.columns(subject),
    }


def reserve(count: int) -> list[dict[str, Any]]:
    """Places in the trail, for events that will be recorded later in this transaction."""
    now = clock.now()
    return [{"id": number, "at": now} for number in db.reserve_ids(Event, count)]


def record(events: Sequence[Mapping[str, Any]]) -> None:
    if events:
        when = {"at": clock.now(), "business_date": hooks.provide("business_date")}
        db.copy(Event, [{**when, **row} for row in events])


def turn_away_stranger(name: str, refusal: Refusal, *, channel: Channel, address: str | None) -> None:
    """Record a refusal to someone unknown. What they sent is left out: it may be a mistyped secret."""
    record([event(name, Outcome.REFUSED, refusal=refusal) | {"role": "", "channel": channel.value, "address": address}])


def deny(actor: Actor, path: str) -> Refusal:
    """Record an attempt to read something that the actor's role may not."""
    refusal = Refusal("forbidden", "Your role may not see this.")
    record([event(DENIED, Outcome.REFUSED, actor=actor, data={"path": readable(path)}, refusal=refusal)])
    return refusal
