"""Who could do what, on any date."""

from datetime import time
from typing import Any

import django_filters
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from compliance.oversight.activity import own
from dcv import clock
from dcv.access import AUDITORS, CENTRAL_BANK, HOLDERS, Actor, Role
from dcv.actions.base import ACTIONS, Action
from dcv.audit.pages import action_choices
from dcv.fields import Choice, Code, Moment, Text
from dcv.portal.filters import Filters, by_code, on_date
from dcv.portal.listing import Column, Listing, register
from depositors.accounts.models import Access
from depositors.users.models import Standing
from settlement.day.state import Date


def _of_kind(kind: str) -> Q:
    return Q(user__entity__is_central_bank=True) if kind == CENTRAL_BANK else Q(user__entity__kind=kind)


def able_to(action: type[Action]) -> Q:
    """To enter it, or to confirm it for their own entity."""
    enter = (_of_kind(kind) & Q(role=role) for kind, role in action.who.pairs)
    confirm = (_of_kind(kind) & Q(role=action.checker_role or "") for kind, _ in action.who.pairs)
    return Q(*enter, *confirm, _connector=Q.OR)


class StandingFilters(Filters):
    date = on_date("at", "exact", _("On the date"), method="by_date")
    action = django_filters.ChoiceFilter(label=_("Could enter or confirm"), choices=action_choices, method="by_action")
    account = django_filters.CharFilter(label=_("Account"), method="by_account")
    entity = by_code("user__entity__code", _("Entity"))

    def by_date(self, rows: QuerySet[Standing], name: str, day: Date) -> QuerySet[Standing]:
        lasted = Q(ended_at=None) | Q(ended_at__gt=clock.at(day, time.min))
        return rows.filter(lasted, at__lte=clock.at(day, time.max))

    def by_action(self, rows: QuerySet[Standing], name: str, action: str) -> QuerySet[Standing]:
        return rows.filter(able_to(ACTIONS[action]))

    def by_account(self, rows: QuerySet[Standing], name: str, code: str) -> QuerySet[Standing]:
        has_it = Q(all_accounts=True) | Q(role=Role.AUDITOR) | Q(grants__has_key=code.upper())
        return rows.filter(has_it, user__entity__code=code.upper().partition("/")[0]).exclude(role=Role.ADMIN)


@register
class Permissions(Listing):
    name = "permissions"
    title = _("Who could do what")
    singular = _("Permissions")
    icon = "user-shield"
    who = AUDITORS
    model = Standing
    filters = StandingFilters
    search = ("user__username", "user__name")
    search_hint = _("User or name")
    order = ("user__username", "-id")
    empty = _("Nobody may sign in.")
    template = "compliance/permissions.html"
    preface = "compliance/permissions_preface.html"
    columns = (
        Column("user", Text(_("User")), "user.username", sort="user__username", note="user.name"),
        Column("entity", Code(_("Entity")), "user.entity.code", page=False),
        Column("role", Choice(_("Role"), Role), sort="role"),
        Column("accounts", Text(_("Accounts")), wrap=True),
        Column("since", Moment(_("Since")), "at", sort="at"),
        Column("until", Moment(_("Until")), "ended_at"),
    )

    def rows(self) -> QuerySet[Standing]:
        later = Standing.objects.filter(user=OuterRef("user"), pk__gt=OuterRef("pk")).order_by("id")
        rows = Standing.objects.filter(own(self.actor, "user__entity"), is_active=True).select_related("user__entity")
        return rows.annotate(ended_at=Subquery(later.values("at")[:1]))

    def entrance(self) -> str:
        return f"{reverse(self.name)}?date={clock.today()}"

    def get_accounts(self, row: Standing) -> str:
        if row.user.entity.kind not in HOLDERS or row.role == Role.ADMIN:
            return ""
        if row.all_accounts or row.role == Role.AUDITOR:
            return gettext("Every account")
        return "; ".join(f"{code}: {Access(access).label}" for code, access in sorted(row.grants.items())) or gettext(
            "No account"
        )

    def context(self, row: Standing) -> dict[str, Any]:
        entity = row.user.entity
        then = Actor(
            entity_id=entity.pk,
            entity_code=entity.code,
            kind=entity.kind,
            is_central_bank=entity.is_central_bank,
            role=row.role,
            name="",
        )
        kinds = {entity.kind, CENTRAL_BANK} if entity.is_central_bank else {entity.kind}
        theirs = [action for action in ACTIONS.values() if kinds & {kind for kind, _ in action.who.pairs}]
        return {
            "accounts": self.get_accounts(row),
            "enters": sorted({str(action.title) for action in theirs if then in action.who}),
            "confirms": sorted({str(action.title) for action in theirs if action.checker_role == row.role}),
        }
