"""Who runs the clearing house, and what a member sees: its own business, with the house as its counterparty."""

from collections.abc import Iterable
from typing import Any, ClassVar

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from dcv.access import CRCC, HOLDERS, OVERSEERS, Actor, makers, readers
from dcv.actions.results import Done
from dcv.audit import trail
from dcv.phrases import Phrase
from dcv.portal.filters import Filters
from dcv.subjects import Listed
from depositors.entities.models import Entity
from depositors.notices.models import Topic
from depositors.notices.sending import announce
from markets import systems

HOUSE = makers(CRCC)
MEMBERS = makers(*HOLDERS)
READERS = readers(*HOLDERS, *OVERSEERS)
HAPPENED = trail.declare("ccp.changed", _("{what}"))


def sees_all(actor: Actor) -> bool:
    return actor.oversees or actor.capacity == CRCC


def of_member(actor: Actor, *paths: str) -> Q:
    """Narrows rows to those in which the actor's entity is at one of `paths`. They go with its main account."""
    if sees_all(actor):
        return Q()
    return Q(*(Q(**{f"{path}__in": [actor.entity_id] * actor.sees_cash}) for path in paths), _connector=Q.OR)


class MemberFilters(Filters):
    parties: ClassVar[tuple[str, ...]]
    entity = django_filters.CharFilter(label=_("Member"), method="by_member")

    def by_member(self, rows: QuerySet[Any], name: str, code: str) -> QuerySet[Any]:
        """A member finds only itself, or filtering would tell it who is on the other side."""
        if not sees_all(self.actor) and code.upper() != self.actor.entity_code:
            return rows.none()
        return rows.filter(Q(*(Q(**{f"{path}__code": code.upper()}) for path in self.parties), _connector=Q.OR))


def name_of(party: Entity, reader: Actor) -> str:
    return party.code if sees_all(reader) or party.pk == reader.entity_id else CRCC


def tell(item: Listed, text: Phrase, *, also: Iterable[int] = (), **details: Any) -> None:
    """Where two members read it, `text` names neither."""
    announce(HAPPENED, item, Topic.CLEARING, text, also=also, actor=systems.actor_of(CRCC), **details)


def privately(actor: Actor, item: Listed) -> Done:
    """For the actor's entity and the house alone: the trail names whoever acts, and has what they typed."""
    return Done(item.as_subject, (actor.entity_id, systems.id_of(CRCC)))
