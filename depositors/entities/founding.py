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
from depositors.users import invitations
from depositors.users.actions import NewUser
from depositors.users.models import User

OPERATOR_CODE = "DCV"
FOUNDED = trail.declare("depository.founded", _("Create the operator, with the administrators {administrators}"))
LINKED = trail.declare("user.link_printed", _("Print a password link for the founder {key}"))
CONSOLE = {"channel": Channel.CONSOLE.value}


@transaction.atomic
def found(*, operator: Mapping[str, str], administrators: Sequence[Mapping[str, str]]) -> None:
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
    trail.record([event | CONSOLE])


def links() -> dict[str, str]:
    """Password links for the two founders, until each has signed in. Before that nobody could confirm a reset."""
    founders = User.objects.filter(entity__kind=Kind.OPERATOR).order_by("id")[:2]
    waiting = [user for user in founders if user.is_active and not user.last_login]
    trail.record([trail.event(LINKED, entities=user.owners, subject=user.as_subject) | CONSOLE for user in waiting])
    return {user.username: invitations.link(user) for user in waiting}
