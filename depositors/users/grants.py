"""Access per account, kept with django-guardian."""

from functools import cached_property

from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from guardian.shortcuts import assign_perm, remove_perm

from dcv.access import HOLDERS, Actor, Role, who
from dcv.actions.base import register
from dcv.actions.results import Done, Edit
from dcv.fields import AccountCode, Choice, Flag
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import own_account, require_open
from depositors.accounts.models import Access, Account, AccountGrant
from depositors.users.actions import OnUser
from depositors.users.models import OPERATE, VIEW, User

ADMINISTRATORS_OF_ACCOUNTS = who(HOLDERS, [Role.ADMIN])


def access_of(user: User) -> dict[str, Access]:
    """By account code."""
    operable = user.granted(OPERATE)
    found = {code: Access.OPERATE if pk in operable else Access.VIEW for pk, code in user.granted(VIEW).items()}
    return dict(sorted(found.items()))


def people_on(account: Account) -> list[tuple[User, Access]]:
    """Who has the account: by a grant, by having all accounts, or as an auditor."""
    grants = AccountGrant.objects.filter(content_object=account)
    operators = set(grants.filter(permission__codename="operate_account").values_list("user_id", flat=True))
    has_it = Q(all_accounts=True) | Q(role=Role.AUDITOR) | Q(pk__in=grants.values("user_id"))
    users = account.entity.users.filter(has_it, is_active=True).exclude(role=Role.ADMIN).order_by("username")
    acting = (Role.MAKER, Role.CHECKER)
    return [
        (user, Access.OPERATE if user.role in acting and (user.all_accounts or user.pk in operators) else Access.VIEW)
        for user in users
    ]


def grant_to_opener(account: Account, actor: Actor) -> None:
    """A maker with single grants may see the account they opened. Operating it takes an administrator's grant."""
    if actor.user_id and actor.visible is not None:
        assign_perm(VIEW, user := User.objects.get(pk=actor.user_id), account)
        user.note_standing()


class OnGrant(OnUser):
    who = ADMINISTRATORS_OF_ACCOUNTS
    code = AccountCode(_("Account"), key="account", lookup="accounts?status=open")

    @cached_property
    def account(self) -> Account:
        return own_account(self.code, self.actor, at="account")

    def check(self) -> None:
        if self.user.all_accounts:
            raise Refusal("invalid", "This user operates all accounts. Limit them to their grants first.", at="user")

    def set_access(self, access: Access | None) -> Done:
        before = access_of(self.user).get(self.code)
        for permission, held in ((VIEW, access is not None), (OPERATE, access == Access.OPERATE)):
            (assign_perm if held else remove_perm)(permission, self.user, self.account)
        self.user.note_standing()
        was, now = ({self.code: a and Phrase("{access}", access=a).to_json()} for a in (before, access))
        return Done(self.user.as_subject, before=was, after=now)


@register
class Grant(OnGrant):
    name = "user.grant"
    title = _("Grant access to an account")
    sentence = _("Give {user} this access to {account}: {access}")
    help = _("Access to the main account also shows the entity's cash.")
    access = Choice(_("Access"), Access)

    def check(self) -> None:
        require_open(self.account, at="account")
        if self.user.role == Role.ADMIN:
            raise Refusal("invalid", "A local administrator manages people, and has no accounts.", at="user")
        super().check()

    def run(self) -> Done:
        return self.set_access(Access(self.access))


@register
class Revoke(OnGrant):
    name = "user.revoke"
    title = _("Revoke access to an account")
    sentence = _("Take away the access of {user} to {account}")

    def check(self) -> None:
        granted = self.account.code in access_of(self.user)
        super().check()
        if not granted:
            raise Refusal("invalid", "This user has no grant on that account.", at="account")

    def run(self) -> Done:
        return self.set_access(None)


@register
class SetScope(OnUser):
    name = "user.set_scope"
    title = _("Give all accounts, or only those granted")
    sentence = _("Set whether {user} operates all accounts: {all_accounts}")
    who = ADMINISTRATORS_OF_ACCOUNTS
    all_accounts = Flag(
        _("Operates all accounts"), help=_("Present and future. Otherwise, grant them one by one.")
    ).demanded()

    def check(self) -> None:
        if self.user.all_accounts == self.all_accounts:
            raise Refusal("invalid", "This would change nothing.")

    def edit(self) -> Edit:
        return Edit(self.user, all_accounts=self.all_accounts)
