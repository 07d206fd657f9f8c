"""Who runs SEN, who reads it, and who sees every agent's name (num. 5 and 28)."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from dcv.access import HOLDERS, OVERSEERS, SEN, Actor, Kind, Role, makers, readers, who
from dcv.actions.results import Done
from dcv.audit import trail
from dcv.phrases import Phrase
from dcv.subjects import Listed
from depositors.accounts.lookup import in_sight
from depositors.notices.models import Topic
from depositors.notices.sending import announce
from markets import systems
from markets.sen.boards.models import SenPolicy

ADMINISTRATOR = makers(SEN)
TRADERS = who(HOLDERS, [Role.TRADER, Role.MACHINE])
READERS = readers(*HOLDERS, *OVERSEERS, SEN)
HAPPENED = trail.declare("sen.changed", _("{what}"))


def observes(actor: Actor) -> bool:
    """The Treasury may be an agent too, so only its auditors observe."""
    if actor.oversees or actor.capacity == SEN:
        return True
    if actor.kind != Kind.ISSUER or actor.role != Role.AUDITOR:
        return False
    return SenPolicy.objects.filter(observer=actor.entity_id).exists()


def of_entity(actor: Actor, *paths: str) -> Q:
    """Narrows rows to those in which the actor's entity is at one of `paths`."""
    return Q() if observes(actor) else Q(*(Q(**{path: actor.entity_id}) for path in paths), _connector=Q.OR)


def of_offers(actor: Actor, *paths: str) -> Q:
    """As `of_entity`, where each path leads to an offer: a user sees only those on the accounts granted."""
    if observes(actor):
        return Q()
    return Q(*(in_sight(actor, entity=f"{p}entity_id", account=f"{p}account_id") for p in paths), _connector=Q.OR)


def tell(item: Listed, text: Phrase, *, also: Iterable[int] = (), **details: Any) -> None:
    """Both parties to a blind deal may read it, so `text` names neither."""
    announce(HAPPENED, item, Topic.TRADING, text, also=also, actor=systems.actor_of(SEN), **details)


def privately(actor: Actor, item: Listed) -> Done:
    """The trail names whoever acts, so what an agent does about a deal is for itself and SEN alone."""
    return Done(item.as_subject, (actor.entity_id, systems.id_of(SEN)))
