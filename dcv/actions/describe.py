"""A call in words: what its maker previews and its checker reads."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.urls import reverse
from django.utils import dateformat, timezone

from dcv.access import Actor
from dcv.actions.base import ACTIONS, Action, sentence_of
from dcv.actions.decisions import revive
from dcv.actions.models import Request, RequestStatus
from dcv.actions.results import Effect, Fact
from dcv.attachments import sight
from dcv.audit.differences import differences
from dcv.fields import Amount, Attached, Date, Field, Moment
from dcv.portal.listing import caption_of
from dcv.refusals import Refusal

# A preview leaves no trail, so it gives only refusals that say nothing of another entity.
PREVIEWED = ("no_price", "not_offered", "insufficient_collateral", "term_too_long", "matures_in_term")


@dataclass
class Description:
    sentence: str
    facts: list[Fact]
    figures: list[Fact] = field(default_factory=list)
    effects: list[Effect] = field(default_factory=list)
    changes: list[tuple[str, str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Why it would be refused if it were confirmed now.
    obstacle: str = ""
    # Other requests of that day that say exactly the same, whatever their file.
    twins: list[Request] = field(default_factory=list)

    @property
    def needs_care(self) -> bool:
        return bool(self.obstacle or self.twins or self.warnings or any(e.is_short for e in self.effects))


def note_on(item: Field[Any], value: Any, reader: Actor) -> str:
    """An amount or a date spelled out, or the name behind a code if the reader may know it."""
    if isinstance(item, Amount):
        return item.in_words(value)
    if isinstance(item, Date):
        # The browser shows a date field in its own order of day and month, which may not be the user's.
        return f"{dateformat.format(value, 'l')} {item.show(value)}"
    if isinstance(item, Moment):
        return f"{dateformat.format(timezone.localtime(value), 'l')} {item.show(value)}"
    return caption_of(item.lookup, str(value), reader) if item.lookup else ""


def facts(action: str, stored: Mapping[str, Any], reader: Actor) -> list[Fact]:
    known = ACTIONS[action].fields if action in ACTIONS else {}
    found = []
    for key, item in known.items():
        if key in stored and isinstance(item, Attached):
            found.append(_file(item, stored[key], reader))
        elif key in stored:
            note = ""
            with suppress(Refusal):
                note = note_on(item, item.parse(str(stored[key])), reader)
            shown = item.show_stored(stored[key])
            found.append(
                Fact(item.label, shown, note.removesuffix(shown).strip() if isinstance(item, Date | Moment) else note)
            )
    return found + [Fact(key, str(value)) for key, value in stored.items() if key not in known and key != "reference"]


def _file(item: Attached, number: object, reader: Actor) -> Fact:
    file = sight.readable(reader, number) if isinstance(number, int) else None
    if file is None:
        return Fact(item.label, str(number))
    return Fact(item.label, file.name, f"SHA-256 {file.sha256}", reverse("attachments-detail", args=[file.pk]))


def of_call(call: Action) -> Description:
    description = Description(sentence_of(call.name, call.stored()), [])
    try:
        call.authorize()
        if call.actor.operates(call.accounts()):
            description.effects, description.warnings = call.effects(call.actor), call.warnings()
            description.figures = call.figures()
    except Refusal as refusal:
        description.obstacle = str(refusal) if refusal.code in PREVIEWED else ""
    return description


def of_request(request: Request, reader: Actor) -> Description:
    description = Description(sentence_of(request.action, request.input), facts(request.action, request.input, reader))
    if request.is_pending:
        try:
            call = revive(request)
            call.vet()
            description.effects, description.warnings = call.effects(reader), call.warnings()
            description.figures = call.figures()
            if edit := call.edit():
                done = edit.foresee()
                description.changes = differences(done.subject.resource, done.before, done.after)
        except Refusal as refusal:
            description.obstacle = str(refusal)
        terms = {key: value for key, value in request.input.items() if key != "attachment"}
        twins = Request.objects.filter(
            entity_id=request.entity_id,
            action=request.action,
            input__contains=terms,
            entered_at__date=timezone.localdate(request.entered_at),
        ).exclude(status__in=[RequestStatus.REJECTED, RequestStatus.WITHDRAWN])
        description.twins = [
            twin
            for twin in twins.exclude(pk=request.pk).order_by("id")[:50]
            if twin.input.keys() - {"attachment"} == terms.keys()
        ][:5]
    return description


def in_turn(requests: Iterable[Request], reader: Actor) -> list[tuple[Request, Description]]:
    """Each request's effect starts from where the earlier ones leave the balances."""
    moved: dict[str, Decimal] = defaultdict(Decimal)
    described = [(request, of_request(request, reader)) for request in requests]
    for _, description in described:
        for effect in description.effects:
            effect.now += moved[effect.label]
        # One that the balance does not cover will wait, and takes nothing from those after it.
        if not any(effect.is_short for effect in description.effects):
            for effect in description.effects:
                moved[effect.label] += effect.change
    return described
