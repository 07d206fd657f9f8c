"""The lists of insolvency measures, and of the orders that they stopped."""

from typing import Any

import django_filters
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from collateral.insolvency import controls, stopping
from collateral.insolvency.models import Insolvency, InsolvencyKind, InsolvencyStatus
from dcv.access import HOLDERS, OVERSEERS, readers
from dcv.actions.base import sentence_of
from dcv.audit import timeline
from dcv.audit.models import Event
from dcv.fields import Choice, Code, Date, Moment, Number, Status, Text
from dcv.portal.filters import Filters, by_number
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.accounts.lookup import in_sight
from depositors.accounts.models import Account
from depositors.identity import Document

ORDERS_SHOWN = 30


class InsolvencyFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=InsolvencyStatus.choices)
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=InsolvencyKind.choices)


@register
class Insolvencies(Listing):
    name = "insolvencies"
    title = _("Insolvency measures")
    singular = _("Insolvency measure")
    icon = "building-off"
    who = readers(*HOLDERS, *OVERSEERS)
    model = Insolvency
    filters = InsolvencyFilters
    search = ("holder", "document_number", "authority", "case")
    search_hint = _("Holder, authority or case")
    empty = _("There is no suspension of payments, takeover or liquidation on record.")
    actions = ("insolvency.register",)
    template = "collateral/insolvency.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("kind", Choice(_("Kind"), InsolvencyKind), wrap=True),
        Column("holder", Text(_("Holder")), sort="holder", wrap=True, note="document_number"),
        Column("entity", Code(_("Depositor")), "entity.code", page=False),
        Column("document_type", Choice(_("Type of document"), Document), page=False),
        Column("document_number", Text(_("Document number")), page=False),
        Column("authority", Text(_("Authority")), wrap=True, note="case"),
        Column("case", Text(_("Case number")), page=False),
        Column("agent", Text(_("Special agent or liquidator")), page=False),
        Column("notified_at", Moment(_("Notified")), sort="notified_at"),
        Column("reported_on", Date(_("Reported on")), page=False),
        Column("ended_on", Date(_("Ended on")), page=False),
        Column("status", Status(_("Status"), InsolvencyStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Insolvency]:
        measures = Insolvency.objects.select_related("entity")
        if self.actor.oversees:
            return measures
        document = {key: OuterRef(key) for key in ("document_type", "document_number")}
        kept = Account.objects.filter(in_sight(self.actor, account="id"), closed_on=None, **document)
        return measures.filter(Q(entity_id=self.actor.entity_id) | Exists(kept))

    def caption(self, row: Insolvency) -> str:
        return f"{row.get_kind_display()} · {row.holder}"

    def context(self, row: Insolvency) -> dict[str, Any]:
        is_shown = self.actor.oversees and not row.ended_on
        return {"accepted": stopping.under_way(row).accepted[:ORDERS_SHOWN] if is_shown else []}

    def offers(self, row: Insolvency) -> list[Offer]:
        this = {"insolvency": row.pk}
        in_force = [] if row.ended_on else [Offer("transfer.by_authority"), Offer("insolvency.lift", this)]
        return [Offer("insolvency.report", this), *in_force, Offer("insolvency.attach", this)]


def stopped_rows() -> QuerySet[Event]:
    return controls.stopped().select_related("actor_entity", "request__entity")


def describe(event: Event) -> tuple[str, str]:
    """Who sent it, and what it asked for. A refused confirmation stands for its request."""
    if request := event.request:
        return request.entity.code, sentence_of(request.action, request.input)
    return str(event.actor_entity or "—"), timeline.sentence(event)


class StoppedFilters(Filters):
    insolvency = by_number("pk", _("Insolvency measure"), method="by_measure")

    def by_measure(self, events: QuerySet[Event], name: str, number: int) -> QuerySet[Event]:
        return events.filter(pk__in=controls.stopped(number))


@register
class Stopped(Listing):
    name = "stopped-orders"
    title = _("Stopped orders")
    icon = "hand-stop"
    who = readers(*OVERSEERS)
    model = Event
    filters = StoppedFilters
    empty = _("No insolvency measure has stopped an order.")
    columns = (
        Column("at", Moment(_("When")), sort="id"),
        Column("insolvency", Number(_("Insolvency measure")), lambda row: int(row.refusal["values"]["insolvency"])),
        Column("sender", Code(_("Sent by")), lambda row: describe(row)[0]),
        Column("description", Text(_("Order")), lambda row: describe(row)[1], wrap=True),
        Column("request", Number(_("Request")), "request_id", page=False),
        Column("event", Number(_("Event")), "id", page=False),
    )

    def rows(self) -> QuerySet[Event]:
        return stopped_rows()

    def link(self, row: Event) -> str:
        if row.subject_resource == "operations":
            return reverse("operations-detail", args=[row.subject_key])
        return reverse("requests-detail", args=[row.request_id]) if row.request_id else ""


IN_FORCE = Panel(Insolvencies.who, Insolvencies.title, "insolvencies", "status=in_force")
