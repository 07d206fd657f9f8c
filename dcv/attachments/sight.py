"""Who may read which file."""

from django.conf import settings
from django.db.models import CharField, Q, QuerySet
from django.db.models.functions import Cast

from dcv import subjects
from dcv.access import Actor
from dcv.actions import queries
from dcv.actions.base import ACTIONS
from dcv.attachments.models import Attachment, Filing
from dcv.portal.listing import LISTINGS
from dcv.subjects import Subject


def filings(actor: Actor) -> QuerySet[Filing]:
    """Those of the cases that the actor's own lists show."""
    seen = Q(pk__in=[])
    for name in settings.CASES:
        if actor in LISTINGS[name].who:
            keys = LISTINGS[name](actor).rows().values(key=Cast("pk", CharField()))
            seen |= Q(subject_resource=name, subject_key__in=keys)
    return _unreserved(actor).filter(seen)


def of_case(subject: Subject, actor: Actor) -> QuerySet[Filing]:
    """For a case that the actor is known to see."""
    return _unreserved(actor).filter(**subjects.columns(subject)).order_by("id")


def _unreserved(actor: Actor) -> QuerySet[Filing]:
    filed = Filing.objects.select_related("attachment").defer("attachment__content")
    kept = [name for name in settings.CASES if actor in LISTINGS[name].keepers]
    return filed if actor.oversees else filed.filter(Q(reserved=False) | Q(subject_resource__in=kept))


def readable(actor: Actor, number: int) -> Attachment | None:
    """One that is in a case or a request that the actor may see, or that the actor uploaded."""
    found = Attachment.objects.filter(pk=number).first()
    if found is None or (found.entity_id, found.uploader) == (actor.entity_id, actor.name):
        return found
    naming = queries.visible(actor).filter(
        entity_id=found.entity_id or 0,
        action__in=[name for name, action in ACTIONS.items() if "attachment" in action.fields],
        input__attachment=number,
    )
    return found if filings(actor).filter(attachment=found).exists() or naming.exists() else None
