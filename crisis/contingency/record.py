"""The contingency in force, and the record of what is done under it."""

from collections.abc import Iterable, Sequence
from typing import Any

from crisis.contingency.models import Act, Contingency, Intervention
from crisis.log import writing
from crisis.log.models import EntryKind
from dcv import clock, subjects
from dcv.actions.base import Action
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from dcv.subjects import Listed
from settlement.orders.models import Function, OrderKind


def active() -> Contingency | None:
    return Contingency.objects.filter(ended_at=None).first()


def required(kind: str = "") -> Contingency:
    """Art. 32A.d: the participants were told beforehand which kinds of order it reaches."""
    if (contingency := active()) is None:
        raise Refusal("no_contingency", "No contingency is active. Activate one first.")
    if kind and contingency.kinds and kind not in contingency.kinds:
        raise Refusal(
            "no_contingency", "The contingency was not announced for this kind: {kind}.", kind=OrderKind(kind)
        )
    return contingency


def require_function(function: str, allowed: Sequence[Function]) -> None:
    if not allowed:
        raise Refusal("invalid", "The table of art. 32A has no alternative for this.", at="function")
    if function not in allowed:
        raise Refusal("invalid", "For this, art. 32A allows: {functions}.", at="function", functions=list(allowed))


def intervene(act: Act, item: Listed, text: Phrase, *, by: Action | None, tell: Iterable[int], **details: Any) -> None:
    entities = sorted(set(tell))
    about = {"contingency": active(), "entities": entities, "at": clock.now(), **subjects.columns(item.as_subject)}
    Intervention.objects.create(act=act, **about, **details)
    writing.record(EntryKind.CONTINGENCY, text, item, by=by, tell=entities)
