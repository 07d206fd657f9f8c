"""Reports on what people did: refusals, work out of hours, dormant users, and pairs."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import Count, Exists, F, Max, Min, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import clock, fields
from dcv.access import AUDITORS, USER_ROLES, Actor, Role
from dcv.actions.models import Request, RequestStatus
from dcv.audit import timeline
from dcv.audit.models import Event, Outcome
from dcv.audit.pages import Trail
from dcv.fields import Choice, Code, Flag, Moment, Percent, Text
from dcv.portal.filters import Filters, by_code, by_number, since, until
from dcv.portal.listing import Column, Listing, register
from depositors.users.models import User
from settlement.day.models import Day

DORMANT_AFTER = 30
# A pair is marked when it has at least so many confirmations, and so large a share of the maker's.
HABIT, HABITUAL_SHARE = 10, 90


def own(actor: Actor, field: str) -> Q:
    return Q() if actor.oversees else Q(**{field: actor.entity_id})


def trail_of(**query: str) -> str:
    return f"{reverse('audit')}?{urlencode(query)}"


class RefusalFilters(Filters):
    entity = by_code("actor_entity__code", _("Entity"))
    start = since("at")
    end = until("at")


@register
class Refusals(Listing):
    name = "refusals"
    title = _("Refused attempts")
    icon = "hand-stop"
    who = AUDITORS
    model = Event
    filters = RefusalFilters
    search = ("actor_name", "=refusal_code")
    search_hint = _("User or refusal code")
    order = ("-count", "actor_name", "name", "refusal_code")
    empty = _("Nothing was refused.")
    columns = (
        Column("who", Text(_("Who")), lambda row: row["actor_name"] or gettext("An unknown user"), sort="actor_name"),
        Column("attempt", Text(_("Latest attempt")), "line.sentence", wrap=True, note="line.why"),
        Column("name", Text(_("Action")), page=False),
        Column("refusal_code", Text(_("Refusal code")), page=False),
        Column("count", fields.Count(_("Times")), sort="count"),
        Column("first", Moment(_("First")), sort="first"),
        Column("last", Moment(_("Latest")), sort="last"),
    )

    def rows(self) -> QuerySet[Any]:
        refused = Event.objects.filter(own(self.actor, "actor_entity"), outcome=Outcome.REFUSED).exclude(
            role=Role.SYSTEM
        )
        groups = refused.values("actor_name", "name", "refusal_code")
        return groups.annotate(count=Count("id"), first=Min("at"), last=Max("at"), latest=Max("id"))

    def prepare(self, rows: Sequence[Any]) -> None:
        events = Event.objects.in_bulk([row["latest"] for row in rows])
        for row in rows:
            row["line"] = timeline.Line(events[row["latest"]], self.actor)

    def link(self, row: Any) -> str:
        return trail_of(who=row["actor_name"], outcome=Outcome.REFUSED.value, q=row["name"])


@register
class OutOfHours(Trail):
    name = "out-of-hours"
    title = _("Activity out of hours")
    icon = "moon"
    who = AUDITORS
    live = False
    empty = _("Nobody has worked while the day was closed.")
    template = ""

    def rows(self) -> QuerySet[Event]:
        """What people did while no day was under way. Opening one is bound to be, and leaving is harmless."""
        under_way = Day.objects.filter(
            Q(closed_at__gte=OuterRef("at")) | Q(closed_at=None), opened_at__lte=OuterRef("at")
        )
        by_people = Event.objects.filter(
            own(self.actor, "actor_entity"), ~Exists(under_way), user__isnull=False, role__in=USER_ROLES
        )
        return by_people.exclude(
            name__in=["day.open", "day.close", "session.sign_out", "session.timed_out"]
        ).select_related("actor_entity")

    def link(self, row: Event) -> str:
        return reverse("audit-detail", args=[row.pk])


class DormantFilters(Filters):
    days = by_number("seen", _("Idle for at least these days"), method="by_days")
    role = django_filters.ChoiceFilter(label=_("Role"), choices=[(role.value, role.label) for role in USER_ROLES])
    entity = by_code("entity__code", _("Entity"))

    def by_days(self, users: QuerySet[User], name: str, days: int) -> QuerySet[User]:
        return users.filter(**{"idle_since__lte": clock.now() - timedelta(days=min(days, 36_500))})


@register
class Dormant(Listing):
    name = "dormant-users"
    title = _("Dormant users")
    icon = "zzz"
    who = AUDITORS
    model = User
    filters = DormantFilters
    search = ("username", "name")
    order = ("idle_since", "username")
    empty = _("Nobody may sign in.")
    columns = (
        Column("user", Text(_("User")), "username", sort="username", note="name"),
        Column("entity", Code(_("Entity")), "entity.code", page=False),
        Column("role", Choice(_("Role"), Role), sort="role"),
        Column("seen", Moment(_("Last activity")), sort="idle_since"),
        Column("days", fields.Count(_("Days idle")), lambda row: (clock.now() - row.idle_since).days),
    )

    def rows(self) -> QuerySet[User]:
        """A failed sign-in may be someone else's, so it is no sign of life."""
        done = Event.objects.filter(user=OuterRef("pk")).exclude(outcome=Outcome.REFUSED).order_by("-id")
        first = Subquery(User.objects.filter(pk=OuterRef("pk")).annotate(at=Min("standings__at")).values("at"))
        users = User.objects.filter(own(self.actor, "entity"), is_active=True).select_related("entity")
        return users.annotate(seen=Subquery(done.values("at")[:1]), idle_since=Coalesce("seen", first))

    def entrance(self) -> str:
        return f"{super().entrance()}?days={DORMANT_AFTER}"

    def link(self, row: User) -> str:
        return reverse("users-detail", args=[row.username])


class PairFilters(Filters):
    entity = by_code("entity__code", _("Entity"))
    start = since("decided_at")
    end = until("decided_at")


@register
class Pairs(Listing):
    name = "pairs"
    title = _("Who confirms whom")
    icon = "users"
    who = AUDITORS
    model = Request
    filters = PairFilters
    search = ("maker__username", "checker__username")
    order = ("-confirmed", "maker_user", "checker_user")
    empty = _("No request has been confirmed.")
    preface = "compliance/pairs_preface.html"
    columns = (
        Column("maker", Text(_("Entered by")), "maker_user", sort="maker_user"),
        Column("checker", Text(_("Decided by")), "checker_user", sort="checker_user"),
        Column("confirmed", fields.Count(_("Confirmations")), sort="confirmed"),
        Column("rejected", fields.Count(_("Rejections")), sort="rejected"),
        Column("share", Percent(_("Share of the maker's"), shown=0)),
        Column("returned", fields.Count(_("With the roles swapped"))),
        Column(
            "quickest",
            fields.Count(_("Quickest, in seconds")),
            lambda row: int(row["quickest"].total_seconds()),
            sort="quickest",
        ),
        Column("is_habit", Flag(_("Nearly all with one checker"))),
    )

    def decided(self) -> QuerySet[Request]:
        return Request.objects.filter(own(self.actor, "entity"), checker__isnull=False)

    def rows(self) -> QuerySet[Any]:
        pairs = self.decided().values(
            "maker_id", "checker_id", maker_user=F("maker__username"), checker_user=F("checker__username")
        )
        confirmed = Q(status=RequestStatus.CONFIRMED)
        return pairs.annotate(
            confirmed=Count("id", filter=confirmed),
            rejected=Count("id", filter=~confirmed),
            quickest=Min(F("decided_at") - F("entered_at")),
        )

    def prepare(self, rows: Sequence[Any]) -> None:
        """Shares are of all time, so that narrowing the dates does not make a habit of a week."""
        people = {row[key] for row in rows for key in ("maker_id", "checker_id")}
        theirs = self.decided().filter(maker__in=people, status=RequestStatus.CONFIRMED).values_list("maker", "checker")
        counts = {(maker, checker): count for maker, checker, count in theirs.annotate(Count("id")).order_by()}
        for row in rows:
            maker, checker = row["maker_id"], row["checker_id"]
            together, total = counts.get((maker, checker), 0), sum(n for pair, n in counts.items() if pair[0] == maker)
            row["share"], row["returned"] = Decimal(100 * together // (total or 1)), counts.get((checker, maker), 0)
            row["is_habit"] = together >= HABIT and row["share"] >= HABITUAL_SHARE

    def preface_context(self) -> dict[str, Any]:
        return {"least": HABIT, "share": HABITUAL_SHARE}

    def link(self, row: Any) -> str:
        return trail_of(who=row["maker_user"], outcome=Outcome.ENTERED.value)
