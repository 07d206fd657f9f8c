"""Writing in the log, and sending the same words as a notice."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.utils import translation

from crisis.log.models import EntryKind, LogEntry, Told
from dcv import clock, subjects
from dcv.actions.base import Action
from dcv.phrases import Phrase
from dcv.subjects import NOTHING, Listed
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, everyone, notify, supervisors


def append(entry: LogEntry) -> LogEntry:
    said = []
    for language, _ in settings.LANGUAGES:
        with translation.override(language):
            said += [str(entry) if entry.phrase else "", str(entry.get_scenario_display())]
    entry.words, entry.written_at = " ".join(said), clock.now()
    entry.save()
    return entry


def record(
    kind: EntryKind,
    text: Phrase,
    item: Listed | None,
    *,
    by: Action | None,
    tell: Told | Iterable[int] = (),
    **six: Any,
) -> None:
    """`six` are any of art. 71's other fields."""
    subject = item.as_subject if item else NOTHING
    if isinstance(tell, Told):
        told, readers = tell.value, everyone() if tell == Told.EVERYONE else supervisors()
    else:
        readers = list(tell)
        told = Told.PARTIES.value if readers else ""
    about = {"author": by.actor.name if by else "", "told": told, **subjects.columns(subject)}
    append(LogEntry(kind=kind, at=clock.now(), phrase=text.to_json(), **about, **six))
    notify([Letter(readers, Topic.CRISIS, text, subject)])
