"""A person's note in the log (DFV-56 art. 71)."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django.utils.translation import gettext_lazy as _

from crisis.causes import Cause, Scope
from crisis.log import writing
from crisis.log.models import EntryKind, LogEntry
from dcv import clock
from dcv.access import Actor, Kind, Role, makers, who
from dcv.actions.base import Action, register
from dcv.actions.results import Done
from dcv.fields import Choice, Moment, Prose
from dcv.refusals import Refusal

DOUBLE_CLICK = timedelta(minutes=1)
CARRIED_OVER = timedelta(days=1)


@register
class Write(Action):
    """It needs no checker: it is its author's own account, and changes nothing else."""

    name = "log.write"
    title = _("Write in the log")
    sentence = _("Write in the log: {facts}")
    help = _("Art. 71. Only the facts are needed. It is written at once and for good: a correction is another note.")
    done = _("It is in the log.")
    who = makers(Kind.OPERATOR) | who([Kind.OPERATOR], [Role.CHECKER])
    checker_role = None
    facts = Prose(_("Facts"), help=_("What happened, where, to whom, and who is involved."))
    scenario = Choice(_("Scenario"), Cause).optional()
    scope = Choice(_("Territorial scope"), Scope).optional()
    impact = Prose(_("Impact")).otherwise("")
    actions = Prose(_("Actions taken or to be taken")).otherwise("")
    authority = Prose(_("Communication with the authorities")).otherwise("")
    at = Moment(_("When it happened"), help=_("Now, if left empty.")).optional()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        recent = LogEntry.objects.filter(written_at__gte=clock.now() - CARRIED_OVER).order_by("-id")
        return {key: recent.exclude(**{key: ""}).values_list(key, flat=True).first() for key in ("scenario", "scope")}

    def check(self) -> None:
        if self.at and self.at > clock.now():
            raise Refusal("invalid", "This cannot be in the future.", at="at")

    def run(self) -> Done:
        note = {key: value or "" for key, value in self.values.items() if key != "at"} | {"author": self.actor.name}
        twins = LogEntry.objects.filter(**note, written_at__gte=clock.now() - DOUBLE_CLICK)
        entry = (twins.filter(at=self.at) if self.at else twins).first()
        entry = entry or writing.append(LogEntry(kind=EntryKind.NOTE, at=self.at or clock.now(), **note))
        return Done(entry.as_subject)
