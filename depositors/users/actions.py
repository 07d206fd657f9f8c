"""Local administrators manage their entity's people (DFV-56 art. 9.4). One enters a change and another confirms."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar

from axes.utils import reset as forget_failures
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_otp import devices_for_user

from dcv.access import ADMINISTRATORS, USER_ROLES, Actor, Kind, Role, roles_of, who
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, created
from dcv.fields import Choice, Code, Email, Flag, Text
from dcv.refusals import Refusal
from depositors.entities.lookup import entity_named
from depositors.entities.models import Entity
from depositors.identity import STAFF_DOCUMENTS, clean_document
from depositors.users import invitations
from depositors.users.fields import Login, Username
from depositors.users.models import User


class ByAdministrators(Action):
    who = ADMINISTRATORS
    checker_role: ClassVar[Role | None] = Role.ADMIN


class NewUser(ByAdministrators):
    login = Login(_("Login"), help=_("They sign in with the entity's code, a point and this."))
    full_name = Text(_("Name"), key="name")
    email = Email(_("E-mail"), help=_("The invitation goes here. Only they will know their password."))
    document_type = Choice(_("Type of document"), STAFF_DOCUMENTS).otherwise(STAFF_DOCUMENTS[0].value)
    document_number = Text(_("Document number"), longest=40)

    @staticmethod
    def draft(entity: Entity, values: Mapping[str, Any], *, role: str) -> User:
        """The user, checked but not saved."""
        check_role(entity, role)
        user = User(
            entity=entity,
            username=f"{entity.code}.{values['login']}",
            name=values["name"],
            email=values["email"],
            document_type=values["document_type"],
            document_number=clean_document(values["document_type"], values["document_number"]),
            role=role,
            all_accounts=values.get("all_accounts", False),
        )
        if entity.users.filter(username=user.username).exists():
            raise Refusal("duplicate", "The user {user} already exists.", at="login", user=user.username)
        if entity.users.filter(document_type=user.document_type, document_number=user.document_number).exists():
            raise Refusal("duplicate", "This person already has a user in this entity.", at="document_number")
        check_email(user, user.email)
        user.set_unusable_password()
        return user

    def newcomer(self) -> User:
        raise NotImplementedError

    def check(self) -> None:
        self.newcomer()

    def run(self) -> Done:
        user = self.newcomer()
        user.save()
        invitations.invite(user)
        return created(user, "name", "email", "role", "all_accounts")


def check_role(entity: Entity, role: str) -> None:
    if role not in roles_of(entity.kind):
        raise Refusal("invalid", "This kind of entity has no such role.", at="role")


def check_email(user: User, email: str) -> None:
    # Whoever reads two users' mail could set both passwords, and be maker and checker alone.
    if user.entity.users.filter(email__iexact=email).exclude(pk=user.pk).exists():
        raise Refusal("duplicate", "Another user of this entity has this e-mail.", at="email")


@register
class Invite(NewUser):
    name = "user.invite"
    title = _("Invite a user")
    sentence = _("Invite {name} ({email}) with the role {role}")
    role = Choice(_("Role"), USER_ROLES).under(_("Access"))
    all_accounts = Flag(
        _("Operates all accounts"),
        help=_(
            "Present and future. Otherwise, grant them one by one. It matters only where the entity holds accounts."
        ),
    )

    def newcomer(self) -> User:
        return self.draft(Entity.objects.get(pk=self.actor.entity_id), self.values, role=self.role)


@register
class AddAdministrator(NewUser):
    name = "entity.add_administrator"
    title = _("Invite an entity's administrator")
    sentence = _("Invite {name} ({email}) as local administrator of {entity}")
    help = _("The person whom the entity has designated (art. 9.4). They then invite its other users.")
    who = who([Kind.OPERATOR], [Role.ADMIN])
    leading = ("entity",)
    code = Code(_("Entity"), key="entity", lookup="entities")

    def newcomer(self) -> User:
        return self.draft(entity_named(self.code, at="entity"), self.values, role=Role.ADMIN)


class OnUser(ByAdministrators):
    # The operator may help another entity's administrators, who have nobody above them.
    reaches_administrators = False
    username = Username(_("User"), key="user", lookup="users")

    @cached_property
    def user(self) -> User:
        user = User.objects.select_related("entity").filter(username=self.username, entity__withdrawn_on=None).first()
        helps = self.reaches_administrators and self.actor.kind == Kind.OPERATOR
        if user is None or not (user.entity_id == self.actor.entity_id or (helps and user.role == Role.ADMIN)):
            raise Refusal("forbidden", "Your entity has no such user.", at="user")
        return user

    def authorize(self) -> None:
        if self.user.pk == self.actor.user_id:
            raise Refusal("forbidden", "Nobody changes their own user.", at="user")

    def concerns(self) -> int:
        return self.user.pk

    def keep_administrators(self) -> None:
        """Someone must be left to enter a change of users, and at the operator also someone to confirm it."""
        user = self.user
        others = user.entity.users.filter(is_active=True).exclude(pk=user.pk)
        left = others.filter(role=Role.ADMIN).exists()
        if user.entity.kind == Kind.OPERATOR:
            left = left and others.filter(role__in=[Role.ADMIN, Role.CHECKER]).count() > 1
        if user.role == Role.ADMIN and user.is_active and not left:
            raise Refusal("last_administrator", "The entity would be left without enough administrators.", at="user")


@register
class SetRole(OnUser):
    name = "user.set_role"
    title = _("Change a user's role")
    sentence = _("Give {user} the role {role}")
    role = Choice(_("New role"), USER_ROLES)

    def check(self) -> None:
        check_role(self.user.entity, self.role)
        if self.role == self.user.role:
            raise Refusal("invalid", "This would change nothing.", at="role")
        if self.role != Role.ADMIN:
            self.keep_administrators()

    def edit(self) -> Edit:
        return Edit(self.user, role=self.role)


@register
class UpdateUser(OnUser):
    name = "user.update"
    title = _("Change a user's name or e-mail")
    sentence = _("Record {user} as {name}, with the e-mail {email}")
    reaches_administrators = True
    full_name = Text(_("Name"), key="name")
    email = Email(_("E-mail"))

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        users = User.objects.filter(entity_id=actor.entity_id, username=given.get("user"))
        return dict(users.values("name", "email").first() or {})

    def check(self) -> None:
        check_email(self.user, self.email)

    def edit(self) -> Edit:
        return Edit(self.user, name=self.full_name, email=self.email)


@register
class Lock(OnUser):
    name = "user.lock"
    title = _("Lock a user")
    sentence = _("Lock {user}: {reason}")
    help = _("Their sessions end at once, and what they entered can no longer be confirmed.")
    reaches_administrators = True
    reason = Text(_("Reason"))

    def check(self) -> None:
        if not self.user.is_active:
            raise Refusal("invalid", "This would change nothing.")
        self.keep_administrators()

    def warnings(self) -> list[str]:
        kept = self.user.entity.credentials.filter(keeper=self.user, revoked_at=None)
        text = gettext("They know the secret of the credential “%(name)s”, which goes on working until it is revoked.")
        return [text % {"name": credential.name} for credential in kept]

    def run(self) -> Done:
        User.objects.filter(pk=self.user.pk).update(invitation_due=False)
        return Edit(self.user, is_active=False).save()


@register
class Unlock(OnUser):
    name = "user.unlock"
    title = _("Unlock a user")
    sentence = _("Unlock {user}")
    help = _("This also forgets their failed sign-ins.")
    reaches_administrators = True

    def run(self) -> Done:
        forget_failures(username=self.user.username)
        return Edit(self.user, is_active=True).save()


@register
class ResetAccess(OnUser):
    name = "user.reset_access"
    title = _("Reset a user's access")
    sentence = _("Erase the password and second factor of {user}, and invite them again")
    help = _("For a lost phone and recovery codes, or an invitation that expired.")
    reaches_administrators = True

    def check(self) -> None:
        if not self.user.is_active:
            raise Refusal("invalid", "Unlock the user first.", at="user")

    def run(self) -> Done:
        user = self.user
        for device in list(devices_for_user(user, confirmed=None)):
            device.delete()
        user.set_unusable_password()
        user.save(update_fields=["password"])
        forget_failures(username=user.username)
        invitations.invite(user)
        return Done(user.as_subject, user.owners)
