"""The lists of messages and of certified flows."""

from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from lxml import etree

from dcv.access import Actor, Kind, readers
from dcv.actions import queries
from dcv.audit.models import Event
from dcv.fields import Choice, Code, Moment, Number, Text
from dcv.portal.filters import Filters, by_code, by_number, since, until
from dcv.portal.listing import Column, Listing, Offer, register
from dcv.refusals import Refusal
from depositors.accounts.lookup import in_sight
from depositors.entities.models import Entity
from interchange.iso import outbox, xml
from interchange.iso.inbox import SENDERS
from interchange.iso.models import FAMILIES, Flow, FlowCertification, Message

SHOWN = 50_000


class MessageFilters(Filters):
    type = django_filters.ChoiceFilter(
        "type", "startswith", label=_("Kind"), choices=lambda: [(k, f"{k} · {v.label}") for k, v in FAMILIES.items()]
    )
    received = django_filters.BooleanFilter("sequence", "isnull", label=_("Received by the depository"))
    order = by_number("order_id", _("Order"), method="by_order")
    entity = by_code("entity__code", _("Entity"))
    start = since("at")
    end = until("at")

    def by_order(self, rows: QuerySet[Message], name: str, number: int) -> QuerySet[Message]:
        """With what asked for it, and the replies from before it had a number."""
        events = Event.objects.filter(subject_resource="orders", subject_key=number, request__isnull=False)
        requests = list(events.values_list("request", flat=True))
        came = list(Message.objects.filter(sequence=None, requests__overlap=requests).values_list("pk", flat=True))
        return rows.filter(Q(order=number) | Q(pk__in=came) | Q(answers__in=came))


@register
class Messages(Listing):
    name = "messages"
    title = _("ISO 20022 messages")
    singular = _("Message")
    icon = "mail-code"
    who = readers(*Kind)
    model = Message
    filters = MessageFilters
    search = ("=reference",)
    search_hint = _("Number or reference")
    live = True
    empty = _("No message has come or gone. A depositor gets them once the operator has certified a flow.")
    actions = ("statement.request",)
    template = "interchange/message.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("at", Moment(_("When")), sort="id"),
        Column("entity", Code(_("Entity")), "entity.code", page=False),
        Column("route", Text(_("From and to"))),
        Column("sequence", Number(_("Place in the outbox")), page=False),
        Column("type", Text(_("Kind")), note="title"),
        Column("reference", Text(_("Reference"))),
        Column("order", Number(_("Order")), "order_id"),
        Column("summary", Text(_("Outcome")), str, wrap=True),
    )

    def rows(self) -> QuerySet[Message]:
        return Message.objects.filter(in_sight(self.actor)).select_related("entity").defer("content")

    def get_route(self, row: Message) -> str:
        return f"DCV → {row.entity}" if row.sequence else f"{row.entity} → DCV"

    def links(self) -> list[tuple[str, str]]:
        return [(gettext("Upload a message"), reverse("send-message"))] * (self.actor in SENDERS)

    def context(self, row: Message) -> dict[str, Any]:
        text = (content := outbox.whole(row)).decode(errors="replace").replace("\0", "")
        if row.sequence is None:
            try:
                etree.indent(root := xml.parse(content))
                text = etree.tostring(root, encoding="unicode")
            except Refusal:
                pass
        first = row.answers_id or row.pk
        return {
            "route": self.get_route(row),
            "text": text[:SHOWN],
            "is_cut": len(text) > SHOWN,
            "related": self.rows().filter(Q(pk=first) | Q(answers=first)).exclude(pk=row.pk).order_by("id"),
            "requests": queries.visible(self.actor).filter(pk__in=row.requests).order_by("id"),
        }


class FlowFilters(Filters):
    entity = by_code("entity__code", _("Entity"))
    in_force = django_filters.BooleanFilter("ended_at", "isnull", label=_("In force"))


@register
class Flows(Listing):
    name = "flows"
    title = _("Certified flows")
    icon = "plug-connected"
    who = readers(*Kind)
    model = FlowCertification
    filters = FlowFilters
    empty = _("No ISO 20022 flow is certified. A trading, registration or clearing system needs no certification.")
    actions = ("flow.certify", "flow.decertify")
    columns = (
        Column("entity", Code(_("Entity")), "entity.code", sort="entity__code"),
        Column("flow", Choice(_("Flow"), Flow), sort="flow"),
        Column("record", Text(_("Record of the tests")), wrap=True),
        Column("certified_at", Moment(_("Since"))),
        Column("ended_at", Moment(_("Until"))),
    )

    def rows(self) -> QuerySet[FlowCertification]:
        rows = FlowCertification.objects.select_related("entity")
        return rows if self.actor.oversees else rows.filter(entity=self.actor.entity_id)


def offers(row: object, actor: Actor) -> list[Offer]:
    """On an entity's page."""
    is_holder = isinstance(row, Entity) and row.kind in (Kind.DEPOSITOR, Kind.ISSUER) and not row.withdrawn_on
    return [Offer("flow.certify", {"entity": str(row)})] if is_holder else []
