"""Sending notices. Each is a row first; e-mail follows from the rows."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from dcv import clock, db, subjects
from dcv.access import Kind
from dcv.audit import trail
from dcv.celery import wake
from dcv.phrases import Phrase
from dcv.subjects import NOTHING, Listed, Subject
from depositors.entities.models import Entity
from depositors.notices.models import Notice, Topic


@dataclass(frozen=True)
class Letter:
    to: Iterable[int]
    topic: Topic
    text: Phrase
    subject: Subject = NOTHING


def notify(letters: Iterable[Letter]) -> None:
    now = clock.now()
    rows = [
        {
            "entity_id": entity_id,
            "topic": letter.topic.value,
            "text": letter.text.to_json(),
            "sent_at": now,
            "mail_due": True,
            **subjects.columns(letter.subject),
        }
        for letter in letters
        for entity_id in sorted(set(letter.to))
    ]
    if rows:
        db.copy(Notice, rows)
        wake("notices")


def announce(event: str, item: Listed, topic: Topic, text: Phrase, *, also: Iterable[int] = (), **details: Any) -> None:
    """Write it in the item's history, as an event whose sentence is "{what}", and send it to the item's owners."""
    data = {"what": text.to_json()}
    trail.record([trail.event(event, entities=item.owners, subject=item.as_subject, data=data, **details)])
    notify([Letter([*item.owners, *also], topic, text, item.as_subject)])


def supervisors() -> list[int]:
    return list(Entity.objects.filter(kind=Kind.SUPERVISOR).values_list("pk", flat=True))


def everyone() -> list[int]:
    return list(Entity.objects.filter(withdrawn_on=None).values_list("pk", flat=True))
