"""The lists of tariffs and of invoices."""

from typing import Any

import django_filters
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from compliance.fees import billing, rules, usage
from compliance.fees.models import Invoice, InvoiceStatus, Tariff
from compliance.fees.rules import Service
from compliance.months import Month
from dcv import clock
from dcv.access import EVERYONE, HOLDERS, OVERSEERS, Kind, readers
from dcv.fields import Choice, Code, Date, Figure, Flag, Moment, Money, Number, Status, Text
from dcv.money import ZERO
from dcv.portal.filters import Filters, by_code
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, Offer, register
from settlement.day import state


def in_force() -> list[tuple[Service, str]]:
    schedule = usage.schedule()
    return [(service, service.show(rules.rate_on(schedule, service, clock.today()))) for service in Service]


def standing() -> QuerySet[Tariff]:
    later = Tariff.objects.filter(service=OuterRef("service"), since=OuterRef("since"), pk__gt=OuterRef("pk"))
    return Tariff.objects.annotate(is_replaced=Exists(later))


class TariffFilters(Filters):
    service = django_filters.ChoiceFilter(label=_("Service"), choices=Service.choices)


@register
class Tariffs(Listing):
    name = "tariffs"
    title = _("Tariffs")
    icon = "tag"
    who = EVERYONE
    model = Tariff
    filters = TariffFilters
    order = ("-since", "-id")
    empty = _("No tariff is published, so the depository charges nothing.")
    actions = ("tariff.publish",)
    preface = "compliance/tariffs.html"
    columns = (
        Column("since", Date(_("Since")), sort="since"),
        Column("service", Choice(_("Service"), Service), sort="service"),
        Column("tariff", Text(_("Tariff")), str),
        Column("rate", Figure(_("Figure")), page=False),
        Column("circular", Text(_("Circular")), wrap=True),
        Column("published_at", Moment(_("Published"))),
        Column("is_replaced", Flag(_("Replaced before it began"))),
    )

    def rows(self) -> QuerySet[Tariff]:
        return standing()

    def preface_context(self) -> dict[str, Any]:
        return {"tariffs": in_force()}


class InvoiceFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=InvoiceStatus.choices)
    entity = by_code("entity__code", _("Entity"))


@register
class Invoices(Listing):
    name = "invoices"
    title = _("Invoices")
    singular = _("Invoice")
    icon = "receipt"
    who = readers(*HOLDERS, *OVERSEERS)
    model = Invoice
    filters = InvoiceFilters
    empty = _("There is no invoice yet. Each month is invoiced as the next one opens.")
    actions = ("invoice.issue_last",)
    template = "compliance/invoice.html"
    preface = "compliance/accrued.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("entity", Code(_("Depositor")), "entity.code", sort="entity__code"),
        Column("month", Month(_("Month")), sort="month"),
        Column("total", Money(_("Total")), sort="total"),
        Column("issued_on", Date(_("Date of issue")), page=False),
        Column("due_on", Date(_("Due on"))),
        Column("paid_on", Date(_("Paid on")), page=False),
        Column("status", Status(_("Status"), InvoiceStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Invoice]:
        """They go with the main account, as cash does."""
        own = Q() if self.actor.oversees else Q(entity__in=[self.actor.entity_id] * self.actor.sees_cash)
        return Invoice.objects.filter(own).select_related("entity")

    def caption(self, row: Invoice) -> str:
        return f"{row.entity} · {Month('').show(row.month)} · {Money('').show(row.total)}"

    def preface_context(self) -> dict[str, Any]:
        actor, today = self.actor, state.business_date()
        if actor.oversees or not actor.sees_cash or not Tariff.objects.exists():
            return {}
        charges = billing.unbilled(actor.entity_id, today)
        return {"charges": charges, "total": sum((charge.amount for charge in charges), ZERO)}

    def context(self, row: Invoice) -> dict[str, Any]:
        return {"month": Month("").show(row.month), "postings": row.postings_for(self.actor)}

    def offers(self, row: Invoice) -> list[Offer]:
        return [Offer("invoice.cancel", {"invoice": row.pk})] * (row.status != InvoiceStatus.CANCELLED)


OVERDUE = Panel(readers(*HOLDERS, Kind.OPERATOR), _("Invoices that could not be debited"), "invoices", "status=overdue")
