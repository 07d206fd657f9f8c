"""The one way in. Role, idempotency (art. 4.8), four eyes (art. 4.7.iii.f) and audit are applied here, once."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from dcv import clock, db, locks, subjects
from dcv.access import Actor, Role
from dcv.actions.base import ACTIONS, Action, require_grants
from dcv.actions.models import Request, RequestStatus
from dcv.actions.results import Done
from dcv.audit import trail
from dcv.audit.models import Outcome
from dcv.fields import Text
from dcv.phrases import readable
from dcv.refusals import Refusal, invalid
from dcv.subjects import NOTHING, Subject

LARGEST_BATCH = 1000
# Automatic work has references that can be foreseen, and nobody else may use one up.
RESERVED = "system:"
REFERENCE = Text(
    _("Reference"),
    longest=64,
    key="reference",
    help=_("Your own, and unique in your entity. Sending the same one again never repeats the request."),
).optional()


@dataclass(frozen=True)
class Answer:
    status: str
    request_id: int | None = None
    subject: Subject = NOTHING
    refusal: Refusal | None = None
    repeated: bool = False
    secret: str = ""


@dataclass
class _Item:
    given: Mapping[str, object]
    answer: Answer | None = None
    call: Action = field(init=False)

    def refuse(self, refusal: Refusal) -> None:
        self.answer = Answer("refused", refusal=refusal)


def new_reference() -> str:
    return "DCV-" + "".join(secrets.choice("23456789ABCDEFGHJKMNPQRSTUVWXYZ") for _ in range(10))


def needs_checker(action: type[Action], actor: Actor) -> bool:
    return action.checker_role is not None and not actor.unattended


def submit(*, actor: Actor, action: str, values: Mapping[str, object]) -> Answer:
    return submit_many(actor=actor, action=action, items=[values])[0]


def submit_many(*, actor: Actor, action: str, items: Sequence[Mapping[str, object]]) -> list[Answer]:
    """Answer each item. One that is refused changes nothing and does not affect the others."""
    kind = ACTIONS[action]
    batch = [_Item(given) for given in items]
    for item in batch:
        try:
            item.call = _read(kind, actor, item.given)
        except Refusal as refusal:
            item.refuse(refusal)
    # An action that holds the gate alone gives it up after each item, so that settlement goes on between them.
    while waiting := _distinct([item for item in batch if item.answer is None], most=None if kind.concurrent else 1):
        try:
            with transaction.atomic():
                _process(kind, actor, waiting)
        except Refusal as busy:
            for item in batch:
                if item.answer is None:
                    item.refuse(busy)
    # After the transactions, so that no rollback takes a refusal with it.
    trail.record(
        [_refused(kind, actor, item, item.answer.refusal) for item in batch if item.answer and item.answer.refusal]
    )
    return [item.answer for item in batch if item.answer]


def turn_away(*, actor: Actor, action: str, values: Mapping[str, object], refusal: Refusal) -> None:
    """Audit a call that was refused before it reached the door, because it could not be read."""
    trail.record([_refused(ACTIONS[action], actor, _Item(values), refusal)])


def _read(kind: type[Action], actor: Actor, given: Mapping[str, object]) -> Action:
    if actor not in kind.who:
        raise Refusal("forbidden", "Your role may not do this.")
    reference, faults = None, {}
    try:
        reference = REFERENCE.read(given.get("reference"))
        if not reference and kind.is_order and actor.role == Role.MACHINE:
            raise Refusal("invalid", "This is required.")
        if reference and reference.startswith(RESERVED) and actor.role != Role.SYSTEM:
            raise Refusal("invalid", "References that start with {prefix} are the depository's own.", prefix=RESERVED)
    except Refusal as refusal:
        faults["reference"] = refusal.phrase
    try:
        call = kind(actor, {key: value for key, value in given.items() if key != "reference"})
    except Refusal as refusal:
        faults |= refusal.fields
    if faults:
        raise invalid(faults)
    call.sender_reference = reference or new_reference()
    return call


def _distinct(items: list[_Item], *, most: int | None) -> list[_Item]:
    """The first item of each reference. A later one waits for the next round, and is judged against the first."""
    first: dict[str, _Item] = {}
    for item in items[:most]:
        first.setdefault(item.call.sender_reference, item)
    return list(first.values())


def _process(kind: type[Action], actor: Actor, items: list[_Item]) -> None:
    pending = needs_checker(kind, actor)
    if pending or kind.concurrent:
        locks.hold(shared=[locks.GATE], alone=[locks.sender(actor.entity_id)])
    else:
        locks.hold(alone=[locks.GATE])
    keeps_request = kind.keeps_request()
    if keeps_request:
        items = _answer_repeats(kind, actor, items)
        for item, number in zip(items, db.reserve_ids(Request, len(items)), strict=True):
            item.call.request_id = number
    calls = [item.call for item in items]
    # Taken now, so that in the trail each call comes before its consequences.
    places = trail.reserve(len(calls))
    results = [_vet(call) for call in calls] if pending else kind.run_batch(calls) if calls else []
    status = RequestStatus.PENDING if pending else RequestStatus.EXECUTED
    requests, events = [], []
    for item, result, place in zip(items, results, places, strict=True):
        if isinstance(result, Refusal):
            item.refuse(result)
            continue
        stored = item.call.stored()
        events.append(_event(item.call, stored, result, pending=pending) | place)
        if keeps_request:
            requests.append(_request(item.call, stored, result, status))
        reached = result.decided.status if result.decided else status
        item.answer = Answer(str(reached), item.call.request_id, result.subject, secret=result.secret)
    db.copy(Request, requests)
    trail.record(events)


def _answer_repeats(kind: type[Action], actor: Actor, items: list[_Item]) -> list[_Item]:
    """Answer the items whose reference was used before, and return the rest."""
    references = [item.call.sender_reference for item in items]
    used = {r.reference: r for r in Request.objects.filter(entity_id=actor.entity_id, reference__in=references)}
    if used:
        # A crash may have kept the first commit from the standby. By writing, this one waits until it is there.
        db.run("SELECT pg_logical_emit_message(true, 'dcv', '')")
    for item in items:
        if (earlier := used.get(item.call.sender_reference)) is None:
            continue
        try:
            if (earlier.action, earlier.input) != (kind.name, item.call.stored()):
                raise Refusal(
                    "duplicate",
                    "The reference {reference} was already used for something else.",
                    at="reference",
                    reference=earlier.reference,
                )
            require_grants(actor, earlier.accounts)
            item.answer = Answer(earlier.status, earlier.pk, earlier.subject, repeated=True)
        except Refusal as refusal:
            item.refuse(refusal)
    return [item for item in items if item.answer is None]


def _vet(call: Action) -> Done | Refusal:
    try:
        call.vet()
    except Refusal as refusal:
        return refusal
    return Done()


def _request(call: Action, stored: dict[str, Any], done: Done, status: RequestStatus) -> dict[str, Any]:
    actor, pending = call.actor, status == RequestStatus.PENDING
    return {
        "id": call.request_id,
        "entity_id": actor.entity_id,
        "reference": call.sender_reference,
        "action": call.name,
        "input": stored,
        "status": status.value,
        "maker_id": actor.user_id or actor.keeper_id,
        "credential_id": actor.credential_id,
        "maker_name": actor.name,
        "entered_at": clock.now(),
        "checker_role": str(call.checker_role) if pending else "",
        "concerns_id": call.concerns(),
        "accounts": call.accounts(),
        "reason": "",
        **subjects.columns(done.subject),
    }


def _event(call: Action, stored: dict[str, Any], done: Done, *, pending: bool) -> dict[str, Any]:
    name, outcome, entities = call.name, Outcome.ENTERED if pending else Outcome.DONE, done.entities
    if request := done.decided:
        name, stored, outcome = request.action, request.input, Outcome(request.status)
        entities = entities or (request.entity_id,)
    return trail.event(
        name,
        outcome,
        actor=call.actor,
        entities=entities,
        subject=done.subject,
        request_id=call.request_id,
        data=stored,
        before=done.before,
        after=done.after,
    )


def _refused(kind: type[Action], actor: Actor, item: _Item, refusal: Refusal) -> dict[str, Any]:
    data = {key: readable(item.given[key]) for key in (*kind.fields, "reference") if item.given.get(key) is not None}
    # Only a refused decision has a request to point to.
    request_id = item.call.request_id if not kind.keeps_request() and hasattr(item, "call") else None
    return trail.event(kind.name, Outcome.REFUSED, actor=actor, data=data, refusal=refusal, request_id=request_id)
