"""The lists of requests: all of them, and the checker's inbox."""

from typing import Any, ClassVar

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from dcv.access import ADMINISTRATORS, EVERYONE, Kind, Role, who
from dcv.actions import describe, queries
from dcv.actions.base import ACTIONS, sentence_of
from dcv.actions.decisions import CHECKERS
from dcv.actions.models import Request, RequestStatus
from dcv.audit import timeline
from dcv.fields import Moment, Number, Status, Text
from dcv.portal.filters import Filters, since, until
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, Offer, register


def action_choices() -> list[tuple[str, str]]:
    return sorted(((name, str(a.title)) for name, a in ACTIONS.items() if a.checker_role), key=lambda pair: pair[1])


class RequestFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=RequestStatus.choices)
    action = django_filters.ChoiceFilter(label=_("Action"), choices=action_choices)
    mine = django_filters.BooleanFilter(label=_("Entered by me"), method="by_me")
    start = since("entered_at")
    end = until("entered_at")

    def by_me(self, requests: QuerySet[Request], name: str, value: bool) -> QuerySet[Request]:
        narrow = requests.filter if value else requests.exclude
        return narrow(entity_id=self.actor.entity_id, maker_name=self.actor.name)


@register
class Requests(Listing):
    name = "requests"
    title = _("Requests")
    singular = _("Request")
    icon = "file-text"
    who = EVERYONE
    model = Request
    filters: ClassVar[type[Filters] | None] = RequestFilters
    search = ("reference", "maker_name", "~input")
    search_hint = _("Number, user or any value")
    live = True
    empty = _("Nothing has been entered yet. What a maker enters appears here until and after it is decided.")
    template = "dcv/request.html"
    columns: ClassVar[tuple[Column, ...]] = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("description", Text(_("Request")), lambda row: sentence_of(row.action, row.input), wrap=True),
        Column("action", Text(_("Action")), page=False),
        Column("entity", Text(_("Entity")), "entity.code", page=False),
        Column("reference", Text(_("Reference")), page=False),
        Column("maker", Text(_("Entered by")), "maker_name", sort="maker_name"),
        Column("entered_at", Moment(_("Entered")), sort="id"),
        Column("checker", Text(_("Decided by")), page=False),
        Column("decided_at", Moment(_("Decided")), page=False),
        Column("reason", Text(_("Reason")), page=False),
        Column("subject_resource", Text(_("Kind of object")), page=False),
        Column("subject_key", Text(_("Object")), page=False),
        Column("status", Status(_("Status"), RequestStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Request]:
        return queries.visible(self.actor).select_related("entity", "checker__entity")

    def get_checker(self, row: Request) -> str | None:
        if row.checker is None:
            return None
        known = self.actor.oversees or row.checker.entity_id == self.actor.entity_id
        return row.checker.username if known else row.checker.entity.code

    def caption(self, row: Request) -> str:
        return sentence_of(row.action, row.input)

    def context(self, row: Request) -> dict[str, Any]:
        is_maker = row.maker_id == self.actor.user_id and not row.credential_id
        action = ACTIONS.get(row.action)
        decidable = queries.decidable(self.actor)
        can_decide = decidable.filter(pk=row.pk).exists()
        return {
            "description": describe.of_request(row, self.actor),
            "action": action,
            "numbers": [row.pk],
            "can_decide": can_decide,
            "following": None if can_decide else decidable.order_by("id").first(),
            "is_maker": is_maker,
            "goes_to_operator": Request.objects.filter(queries.lacks_second_administrator(), pk=row.pk).exists,
            "is_live": row.is_pending,
            "again": Offer(row.action, row.input) if is_maker and action and self.actor in action.who else None,
            "timeline": timeline.of_request(row.pk, self.actor),
        }


@register
class Inbox(Requests):
    name = "inbox"
    title = _("To confirm")
    icon = "checks"
    who = CHECKERS
    filters = None
    order = ("id",)
    selectable = True
    template = ""
    empty = _("Nothing awaits your confirmation. New requests appear here by themselves.")
    columns = tuple(column for column in Requests.columns if column.key != "status")

    def rows(self) -> QuerySet[Request]:
        return queries.decidable(self.actor).select_related("entity")

    def badge(self) -> int:
        return self.rows().count()

    def link(self, row: Request) -> str:
        return Requests(self.actor).link(row)


TO_CONFIRM = Panel(CHECKERS, _("Awaiting your confirmation"), "inbox", empty=Inbox.empty)
MINE = Panel(
    who(Kind, [Role.MAKER]) | ADMINISTRATORS,
    _("Entered by you, awaiting confirmation"),
    "requests",
    "mine=true&status=awaiting_confirmation",
    empty=_("None of your requests is waiting for a checker."),
)
