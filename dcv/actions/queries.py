"""Which requests a person may read, and which they may decide."""

from django.contrib.auth import get_user_model
from django.db.models import Exists, OuterRef, Q, QuerySet, Value
from django.db.models.functions import Coalesce

from dcv.access import Actor, Kind, Role
from dcv.actions.models import Request, RequestStatus


def visible(actor: Actor) -> QuerySet[Request]:
    if actor.role == Role.ADMIN:
        mine = Q() if actor.kind == Kind.OPERATOR else Q(entity_id=actor.entity_id)
        return Request.objects.filter(mine, checker_role=Role.ADMIN)
    if actor.oversees:
        return Request.objects.all()
    requests = Request.objects.filter(entity_id=actor.entity_id)
    if actor.role != Role.AUDITOR:
        requests = requests.exclude(checker_role=Role.ADMIN)
    if actor.visible is None:
        return requests
    # A request that names no account yet, such as an opening, is only for those who have a part in it.
    has_part = Q(maker_id=actor.user_id) | Q(checker_id=actor.user_id)
    has_part |= Q(status=RequestStatus.PENDING, checker_role=actor.role)
    return requests.filter(~Q(accounts=[]) | has_part, accounts__contained_by=list(actor.visible))


def lacks_second_administrator() -> Q:
    second = (
        get_user_model()
        .objects.filter(entity_id=OuterRef("entity_id"), role=Role.ADMIN, is_active=True)
        .exclude(pk=OuterRef("maker_id"))
        .exclude(pk=Coalesce(OuterRef("concerns_id"), Value(0)))
    )
    return Q(~Exists(second), checker_role=Role.ADMIN)


def in_charge_of(actor: Actor) -> QuerySet[Request]:
    """The requests that the actor's role confirms, whatever their state and whoever entered them.

    The operator stands in where an entity has no second administrator who could confirm a change of users.
    """
    mine = Q(entity_id=actor.entity_id, checker_role=actor.role)
    if actor.kind == Kind.OPERATOR and actor.role in (Role.ADMIN, Role.CHECKER):
        mine |= lacks_second_administrator()
    return Request.objects.filter(mine)


def decidable(actor: Actor) -> QuerySet[Request]:
    if actor.user_id is None:
        return Request.objects.none()
    requests = in_charge_of(actor).filter(status=RequestStatus.PENDING)
    requests = requests.exclude(maker_id=actor.user_id).exclude(concerns_id=actor.user_id)
    return requests if actor.operable is None else requests.filter(accounts__contained_by=list(actor.operable))
