from typing import Any

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from guardian.shortcuts import get_objects_for_user

from dcv import clock
from dcv.access import HOLDERS, USER_ROLES, Actor, Channel, Role
from dcv.subjects import Listed
from depositors.accounts.models import Access, Account
from depositors.entities.models import Entity
from depositors.identity import Document

VIEW, OPERATE = "depositors.view_account", "depositors.operate_account"
POWERS = ("role", "is_active", "all_accounts")


class UserStatus(models.TextChoices):
    INVITED = "invited", _("Invited")
    ACTIVE = "active", _("Active")
    LOCKED = "locked", _("Locked")
    LOCKED_OUT = "locked_out", _("Too many failed sign-ins")


class UserManager(BaseUserManager["User"]):
    def get(self, *args: Any, **kwargs: Any) -> "User":
        """Every request finds its user so, and then needs the entity."""
        return self.select_related("entity").get(*args, **kwargs)


class User(Listed, AbstractBaseUser):
    """One person, in one entity, with one role."""

    resource = "users"
    key_field = "username"
    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"
    # django-guardian asks. Nobody is one.
    is_superuser = False

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="users")
    username = models.CharField(_("User"), max_length=80, unique=True)
    name = models.CharField(_("Name"))
    email = models.EmailField(_("E-mail"))
    document_type = models.CharField(_("Type of document"), choices=Document)
    document_number = models.CharField(_("Document number"))
    role = models.CharField(_("Role"), choices=[(role.value, role.label) for role in USER_ROLES])
    is_active = models.BooleanField(_("May sign in"), default=True)
    all_accounts = models.BooleanField(_("Operates all accounts"), default=False)
    invitation_due = models.BooleanField(default=False)
    invited_at = models.DateTimeField(null=True)
    notices_read_through = models.BigIntegerField(_("Notices read up to"), default=0)

    objects = UserManager()

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["entity", "document_type", "document_number"], name="user_one_per_person"),
            models.CheckConstraint(condition=Q(role__in=[role.value for role in USER_ROLES]), name="user_has_a_role"),
        ]

    def save(self, *args: Any, **options: Any) -> None:
        super().save(*args, **options)
        if set(options.get("update_fields") or POWERS) & set(POWERS):
            self.note_standing()

    def note_standing(self) -> None:
        """After any change to what this user may do."""
        grants = dict.fromkeys(self.granted(VIEW).values(), Access.VIEW.value) if self.standings.exists() else {}
        grants |= dict.fromkeys(self.granted(OPERATE).values(), Access.OPERATE.value) if grants else {}
        powers = {name: getattr(self, name) for name in POWERS} | {"grants": grants}
        if self.standings.order_by("id").values(*POWERS, "grants").last() != powers:
            self.standings.create(at=clock.now(), **powers)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id,)

    @property
    def login(self) -> str:
        return self.username.partition(".")[2]

    @property
    def is_limited(self) -> bool:
        """Whether grants decide which of the entity's accounts this user has."""
        return self.entity.kind in HOLDERS and not self.all_accounts and self.role not in (Role.ADMIN, Role.AUDITOR)

    def granted(self, permission: str) -> dict[int, str]:
        """Ids and codes. guardian is asked only within the entity, and only for grants on single accounts."""
        accounts = get_objects_for_user(
            self,
            permission,
            Account.objects.filter(entity_id=self.entity_id),
            use_groups=False,
            with_superuser=False,
            accept_global_perms=False,
        )
        return dict(accounts.values_list("id", "code"))

    def as_actor(self, *, channel: str = Channel.CONSOLE, address: str | None = None) -> Actor:
        visible = self.granted(VIEW) if self.is_limited else None
        return Actor(
            entity_id=self.entity_id,
            entity_code=self.entity.code,
            kind=self.entity.kind,
            is_central_bank=self.entity.is_central_bank,
            is_restricted=self.entity.is_restricted,
            role=self.role,
            name=self.username,
            user_id=self.pk,
            visible=None if visible is None else frozenset(visible),
            operable=None if visible is None else frozenset(self.granted(OPERATE)),
            # The entity's cash goes with its main account.
            sees_cash=visible is None or self.entity.code in visible.values(),
            channel=channel,
            address=address,
        )


class Standing(Listed):
    """What a user could do from one moment until their next standing."""

    resource = "permissions"

    user = models.ForeignKey(User, models.PROTECT, related_name="standings")
    at = models.DateTimeField()
    role = models.CharField(choices=Role)
    is_active = models.BooleanField()
    all_accounts = models.BooleanField()
    # The access to each account, by its code.
    grants = models.JSONField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)
