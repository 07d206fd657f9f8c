"""A depositor's status follows its sanctions, each on its dates (DFV-56 art. 28.2, 28.3 and 29)."""

from datetime import date
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from dcv import hooks
from dcv.access import SYSTEMS
from dcv.actions.results import Edit
from dcv.attachments.letters import write
from dcv.audit import trail
from dcv.phrases import Phrase
from depositors.entities.models import Entity, EntityStatus
from depositors.notices.models import Topic
from depositors.notices.sending import announce, supervisors
from depositors.sanctions import letters
from depositors.sanctions.models import STANDING, Sanction, SanctionKind, SanctionStatus

HAPPENED = trail.declare("sanction.changed", _("{what}"))
STATUS_CHANGED = trail.declare("depositor.status_changed", _("{what}"))


def impose(entity: Entity, kind: SanctionKind, **terms: Any) -> Sanction:
    sanction = Sanction.objects.create(entity=entity, kind=kind, **terms)
    if kind == SanctionKind.EXCLUSION:
        # One that was to start later would otherwise outlive the readmission.
        overtaken = entity.sanctions.filter(kind=kind, status=SanctionStatus.SCHEDULED).exclude(pk=sanction.pk)
        overtaken.update(status=SanctionStatus.ENDED)
        write(sanction, Phrase("Notice of exclusion"), lambda: letters.exclusion(sanction))
    if hooks.provide("day").is_suspended:
        _tell(
            sanction,
            Phrase("{kind} of {code}: it waits for the day of return from the crisis.", kind=kind, code=entity),
        )
    elif sanction.starts_on > hooks.provide("business_date"):
        _tell(
            sanction, Phrase("{kind} of {code}: it starts on {date}.", kind=kind, code=entity, date=sanction.starts_on)
        )
    bring_up_to_date()
    sanction.refresh_from_db()
    return sanction


def exclusion_starts(notified_on: date, *, at_once: bool) -> date:
    """One that is recorded late starts today: what was accepted meanwhile is final."""
    today = hooks.provide("day")
    start: date = today.date if at_once else max(today.date, today.calendar.after(notified_on))
    return start


def standing_exclusion(entity: Entity) -> Sanction | None:
    return entity.sanctions.filter(kind=SanctionKind.EXCLUSION, status__in=STANDING).order_by("id").last()


def bring_up_to_date() -> None:
    """At the open, and after any change of a sanction. In a crisis it waits for the day of return (art. 28)."""
    if hooks.provide("day").is_suspended:
        return
    today = hooks.provide("business_date")
    for sanction in Sanction.objects.filter(status__in=STANDING, starts_on__lte=today).order_by("id"):
        about = {"kind": SanctionKind(sanction.kind), "code": sanction.entity}
        if sanction.last_day and sanction.last_day < today:
            Edit(sanction, status=SanctionStatus.ENDED).save()
            _tell(sanction, Phrase("{kind} of {code}: it has ended.", **about))
        elif sanction.status == SanctionStatus.SCHEDULED:
            Edit(sanction, status=SanctionStatus.IN_FORCE).save()
            _tell(sanction, Phrase("{kind} of {code}: it is now in force.", **about))
    concerned = Q(sanctions__status=SanctionStatus.IN_FORCE) | ~Q(status=EntityStatus.ACTIVE)
    for entity in Entity.objects.filter(concerned, withdrawn_on=None).distinct().order_by("id"):
        kinds = set(entity.sanctions.filter(status=SanctionStatus.IN_FORCE).values_list("kind", flat=True))
        status = EntityStatus.DISABLED if kinds else EntityStatus.ACTIVE
        _set_status(entity, EntityStatus.EXCLUDED if SanctionKind.EXCLUSION in kinds else status)


def _set_status(entity: Entity, status: EntityStatus) -> None:
    """The systems are told, because they must stop or may resume sending its trades."""
    if entity.status != status:
        done = Edit(entity, status=status).save()
        text = Phrase("The status of {code} is now: {status}.", code=entity, status=status)
        systems = Entity.objects.filter(kind__in=SYSTEMS).values_list("pk", flat=True)
        change: dict[str, Any] = {"before": done.before, "after": done.after}
        announce(STATUS_CHANGED, entity, Topic.MEMBERSHIP, text, also=systems, **change)


def _tell(sanction: Sanction, text: Phrase) -> None:
    announce(HAPPENED, sanction, Topic.SANCTION, text, also=supervisors())
