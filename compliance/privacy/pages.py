"""The list of requests about personal data."""

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from compliance.privacy.models import DataRequest, DataRequestStatus, Right
from dcv.access import OVERSEERS, Kind, readers
from dcv.fields import Choice, Date, Number, Status, Text
from dcv.portal.filters import Filters
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.identity import Document


class DataRequestFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=DataRequestStatus.choices)


@register
class DataRequests(Listing):
    name = "data-requests"
    title = _("Personal data")
    singular = _("Request about personal data")
    icon = "id"
    who = readers(*OVERSEERS)
    model = DataRequest
    filters = DataRequestFilters
    search = ("person", "document_number")
    search_hint = _("Document or name")
    empty = _("Nobody has asked to know or to correct their data.")
    actions = ("privacy.register",)
    template = "compliance/data_request.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("person", Text(_("Name")), wrap=True, note="document_number"),
        Column("document_type", Choice(_("Type of document"), Document), page=False),
        Column("document_number", Text(_("Document number")), page=False),
        Column("right", Choice(_("What is asked"), Right)),
        Column("received_on", Date(_("Received on"))),
        Column("due_on", Date(_("Answer by")), sort="due_on"),
        Column("ended_on", Date(_("Ended on")), page=False),
        Column("status", Status(_("Status"), DataRequestStatus), sort="status"),
    )

    def rows(self) -> QuerySet[DataRequest]:
        return DataRequest.objects.all()

    def caption(self, row: DataRequest) -> str:
        return f"{row.person} · {row.get_right_display()}"

    def offers(self, row: DataRequest) -> list[Offer]:
        names = ("privacy.export" if row.right == Right.ACCESS else "privacy.correct", "privacy.conclude")
        return [] if row.ended_on else [Offer(name, {"data_request": row.pk}) for name in names]


TO_ANSWER = Panel(
    readers(Kind.OPERATOR), _("Requests about personal data to answer"), "data-requests", "status=pending&sort=due_on"
)
