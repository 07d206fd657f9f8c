"""The list of users."""

from typing import Any

import django_filters
from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db.models import Case, Exists, OuterRef, Q, QuerySet, Sum, Value, When
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_otp import user_has_device

from dcv.access import ADMINISTRATORS, AUDITORS, HOLDERS, USER_ROLES, Kind, Role
from dcv.fields import Choice, Code, Flag, Moment, Status, Text
from dcv.portal.filters import Filters, by_code
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.identity import Document
from depositors.users.grants import access_of
from depositors.users.models import User, UserStatus


class UserFilters(Filters):
    role = django_filters.ChoiceFilter(label=_("Role"), choices=[(role.value, role.label) for role in USER_ROLES])
    status = django_filters.ChoiceFilter(label=_("Status"), choices=UserStatus.choices)
    attention = django_filters.BooleanFilter(label=_("Needs attention"), method="by_attention")
    entity = by_code("entity__code", _("Entity"))

    def by_attention(self, users: QuerySet[User], name: str, value: bool) -> QuerySet[User]:
        return (users.filter if value else users.exclude)(Q(status__in=[UserStatus.INVITED, UserStatus.LOCKED_OUT]))


@register
class Users(Listing):
    name = "users"
    title = _("Users")
    singular = _("User")
    icon = "users"
    who = ADMINISTRATORS | AUDITORS
    model = User
    filters = UserFilters
    search = ("username", "name", "email", "document_number")
    order = ("username",)
    empty = _("Invite the first user.")
    actions = ("user.invite", "entity.add_administrator")
    template = "depositors/user.html"
    columns = (
        Column("username", Text(_("User")), sort="username"),
        Column("entity", Code(_("Entity")), "entity.code", page=False),
        Column("name", Text(_("Name")), sort="name", wrap=True),
        Column("email", Text(_("E-mail")), page=False),
        Column("document_type", Choice(_("Type of document"), Document), page=False),
        Column("document_number", Text(_("Document number")), page=False),
        Column("role", Choice(_("Role"), USER_ROLES), sort="role"),
        Column("all_accounts", Flag(_("Operates all accounts")), page=False),
        Column("last_login", Moment(_("Last sign-in")), sort="last_login"),
        Column("status", Status(_("Status"), UserStatus), sort="status"),
    )

    def rows(self) -> QuerySet[User]:
        actor = self.actor
        seen = Q(entity_id=actor.entity_id)
        if actor.oversees and actor.role == Role.AUDITOR:
            seen = Q()
        elif actor.kind == Kind.OPERATOR:
            seen |= Q(role=Role.ADMIN)
        failures = (
            AccessAttempt.objects.filter(
                username=OuterRef("username"), attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME
            )
            .values("username")
            .annotate(total=Sum("failures_since_start"))
            .filter(total__gte=settings.AXES_FAILURE_LIMIT)
        )
        status = Case(
            When(is_active=False, then=Value(UserStatus.LOCKED.value)),
            When(Exists(failures), then=Value(UserStatus.LOCKED_OUT.value)),
            When(password__startswith=UNUSABLE_PASSWORD_PREFIX, then=Value(UserStatus.INVITED.value)),
            default=Value(UserStatus.ACTIVE.value),
        )
        return User.objects.filter(seen).select_related("entity").annotate(status=status)

    def caption(self, row: User) -> str:
        return f"{row.name} · {row.get_role_display()}"

    def context(self, row: Any) -> dict[str, Any]:
        grants = [
            (code, access, Offer("user.revoke", {"user": row.username, "account": code}))
            for code, access in (access_of(row).items() if row.is_limited else ())
        ]
        return {
            "status": UserStatus(row.status),
            "grants": grants,
            "has_second_factor": user_has_device(row),
            "manages": self.actor.role == Role.ADMIN and row.entity_id == self.actor.entity_id,
        }

    def offers(self, row: Any) -> list[Offer]:
        if row.pk == self.actor.user_id or row.entity.withdrawn_on:
            return []
        names = ["user.unlock"] if row.status in (UserStatus.LOCKED, UserStatus.LOCKED_OUT) else []
        if row.entity_id == self.actor.entity_id:
            names += ["user.set_role", *(["user.grant"] if row.is_limited else [])]
        names += ["user.update", *(["user.reset_access", "user.lock"] if row.is_active else [])]
        offers = [Offer(name, {"user": row.username}) for name in names]
        if row.entity.kind in HOLDERS and row.role not in (Role.ADMIN, Role.AUDITOR):
            offers.append(Offer("user.set_scope", {"user": row.username, "all_accounts": not row.all_accounts}))
        return offers


NEED_ATTENTION = Panel(
    ADMINISTRATORS,
    _("Users who cannot sign in yet"),
    "users",
    "attention=true",
    empty=_("Nobody is locked out, and no invitation is unanswered."),
)
EVERYONE = Panel(ADMINISTRATORS, _("Active users"), "users", "status=active", empty=Users.empty, most=10)
