"""The one change that no second person can confirm, because nobody exists yet."""

from collections.abc import Mapping, Sequence

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from dcv import clock, hooks, locks
from dcv.access import Channel, Kind, Role
from dcv.audit import trail
from dcv.refusals import Refusal
from depositors.entities.admission import Joining
from depositors.entities.models import Entity
from depositors.users.actions import NewUser
from depositors.users.models import User

OPERATOR_CODE = "DCV"
FOUNDED = trail.declare("depository.founded", _("Create the operator, with the administrators {administrators}"))


@transaction.atomic
def found(*, operator: Mapping[str, str], administrators: Sequence[Mapping[str, str]]) -> list[User]:
    """Create the operator and its first two administrators."""
    locks.hold(alone=[locks.GATE])
    if Entity.objects.exists():
        raise Refusal("duplicate", "This depository already has its operator.")
    if len(administrators) != 2:
        raise Refusal("invalid", "Four eyes need two administrators.")
    values = Joining.read({**operator, "code": OPERATOR_CODE})
    hooks.run("AT_FOUNDING")
    entity = Entity.objects.create(kind=Kind.OPERATOR, joined_on=clock.today(), **values)
    users = []
    for person in administrators:
        user = NewUser.draft(entity, NewUser.read(person), role=Role.ADMIN)
        user.save()
        users.append(user)
    names = ", ".join(user.username for user in users)
    event = trail.event(FOUNDED, entities=[entity.pk], subject=entity.as_subject, data={"administrators": names})
    trail.record([event | {"channel": Channel.CONSOLE.value}])
    return users
