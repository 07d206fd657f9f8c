"""The list of complaints."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from compliance.complaints.actions import visible
from compliance.complaints.models import Complaint, ComplaintStatus
from dcv.access import Actor, Kind, Role, readers, who
from dcv.fields import Moment, Number, Status, Text
from dcv.portal.filters import Filters, by_number
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.entities.models import Entity
from settlement.orders.models import Order
from settlement.orders.sight import undisclosed


class ComplaintFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=ComplaintStatus.choices)
    order = by_number("order_id", _("Order"))


@register
class Complaints(Listing):
    name = "complaints"
    title = _("Complaints")
    singular = _("Complaint")
    icon = "message-report"
    who = readers(*Kind)
    model = Complaint
    filters = ComplaintFilters
    search = ("text",)
    search_hint = _("Any word")
    empty = _("There is no complaint. One is filed from its order's page.")
    actions = ("complaint.file",)
    template = "compliance/complaint.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("order", Number(_("Order")), "order_id"),
        Column("complainant", Text(_("Who complains")), wrap=True),
        Column("text", Text(_("The complaint")), page=False),
        Column("outcome", Text(_("Outcome")), page=False),
        Column("filed_at", Moment(_("When")), sort="id"),
        Column("status", Status(_("Status"), ComplaintStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Complaint]:
        return visible(self.actor).select_related("order")

    def may_know(self, row: Complaint, entity_id: int) -> bool:
        return not row.order.blind or self.actor.oversees or entity_id == self.actor.entity_id

    def get_complainant(self, row: Complaint) -> str:
        return row.complainant if self.may_know(row, row.filed_by_id) else undisclosed()

    def caption(self, row: Complaint) -> str:
        return f"{_('Order')} {row.order_id} · {row.get_status_display()}"

    def context(self, row: Complaint) -> dict[str, Any]:
        names = {
            e.pk: e.name if self.may_know(row, e.pk) else undisclosed()
            for e in Entity.objects.filter(pk__in=row.entities)
        }
        replies = [(names[reply.entity_id], reply) for reply in row.replies.all()]
        return {"complainant": self.get_complainant(row), "recipients": sorted(names.values()), "replies": replies}

    def offers(self, row: Complaint) -> list[Offer]:
        return (
            [] if row.closed_at else [Offer(f"complaint.{name}", {"complaint": row.pk}) for name in ("answer", "close")]
        )


def offers(row: Any, actor: Actor) -> list[Offer]:
    """On an order's page."""
    is_theirs = isinstance(row, Order) and row.accepted_at and (actor.oversees or actor.entity_id in row.concerned)
    return [Offer("complaint.file", {"order": row.pk})] if is_theirs else []


TO_ANSWER = Panel(who(Kind, [Role.MAKER]), _("Complaints without an answer"), "complaints", "status=pending")
TO_CLOSE = Panel(
    who([Kind.OPERATOR], [Role.MAKER]), _("Complaints that were answered"), "complaints", "status=answered"
)
