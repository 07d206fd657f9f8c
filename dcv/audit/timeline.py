"""Reading the trail: events as sentences, and the history of one object."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db.models import Q, QuerySet
from django.utils.translation import gettext

from dcv.access import Actor, Role
from dcv.actions.base import ACTIONS, sentence_of
from dcv.audit.models import Event, Outcome
from dcv.audit.trail import EVENTS
from dcv.phrases import Phrase
from dcv.subjects import Subject

LONGEST = 50


def visible(reader: Actor) -> QuerySet[Event]:
    events = Event.objects.select_related("actor_entity")
    return events if reader.oversees else events.filter(readers__contains=[reader.entity_id])


def sentence(event: Event) -> str:
    if event.name not in EVENTS:
        return sentence_of(event.name, event.data)
    data = {key: Phrase.from_json(value) if isinstance(value, dict) else value for key, value in event.data.items()}
    return str(EVENTS[event.name]).format_map(defaultdict(str, data, key=event.subject_key))


@dataclass(frozen=True)
class Line:
    """An event as one reader may see it: another entity's staff appear only as that entity."""

    event: Event
    reader: Actor

    @property
    def sentence(self) -> str:
        return sentence(self.event)

    @property
    def is_open(self) -> bool:
        return self.reader.oversees or self.event.actor_entity_id in (None, self.reader.entity_id)

    @property
    def who(self) -> str:
        event = self.event
        if event.role == Role.SYSTEM:
            return gettext("The depository itself")
        if event.actor_entity is None:
            return gettext("An unknown user")
        return event.actor_name if self.is_open else event.actor_entity.code

    @property
    def address(self) -> str | None:
        return self.event.address if self.is_open else None

    @property
    def why(self) -> str:
        """A refusal names its field by the key that programs use. People read the label."""
        if not self.event.refusal:
            return ""
        why, action = Phrase.from_json(self.event.refusal), ACTIONS.get(self.event.name)
        if action and (field := action.fields.get(str(why.values.get("field")))):
            why.values = why.values | {"field": str(field.label)}
        return str(why)


def of_request(request_id: int, reader: Actor) -> list[Line]:
    return _lines(Q(request_id=request_id), reader)


def of_subjects(subjects: Sequence[Subject], reader: Actor) -> list[Line]:
    """What was done to some objects, with the entry of each request that did it."""
    about = Q(*(Q(subject_resource=resource, subject_key=key) for resource, key in subjects), _connector=Q.OR)
    requests = Event.objects.filter(about, request__isnull=False).order_by("-id").values_list("request_id", flat=True)
    return _lines(about | Q(request_id__in=list(requests[:LONGEST])), reader)


def people_behind(
    subjects: Sequence[Subject], requests: Iterable[int | None], reader: Actor
) -> list[tuple[Line, Line | None]]:
    """The entry and any confirmation of some requests, and of each that took effect on some objects."""
    by_request: dict[int, dict[str, Line]] = defaultdict(dict)
    for line in (*_lines(Q(request_id__in=list(filter(None, requests))), reader), *of_subjects(subjects, reader)):
        if line.event.request_id and line.event.name not in EVENTS:
            by_request[line.event.request_id][line.event.outcome] = line
    pairs = (
        (seen.get(Outcome.ENTERED) or seen.get(Outcome.DONE), seen.get(Outcome.CONFIRMED))
        for seen in by_request.values()
    )
    return [
        (entry, confirmation)
        for entry, confirmation in pairs
        if entry and (confirmation or entry.event.outcome == Outcome.DONE)
    ]


def _lines(which: Q, reader: Actor) -> list[Line]:
    return [Line(event, reader) for event in reversed(visible(reader).filter(which).order_by("-id")[:LONGEST])]
