"""The lists of reconciliations, of their findings, and of who is ready."""

from collections.abc import Sequence
from typing import Any

import django_filters
from django.db.models import Count, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from crisis.reconciliation import rules
from crisis.reconciliation.models import Finding, Group, Readiness, Reconciliation
from dcv import fields
from dcv.access import OVERSEERS, SYSTEMS, Kind, readers
from dcv.fields import Choice, Code, Flag, Moment, Number, Status, Text
from dcv.portal.filters import Filters, by_number
from dcv.portal.listing import Column, Listing, Offer, register
from settlement.orders.models import OrderStatus


class ByCrisis(Filters):
    crisis = by_number("suspension__crises", _("Crisis"))


@register
class Reconciliations(Listing):
    name = "reconciliations"
    title = _("Reconciliations")
    singular = _("Reconciliation")
    icon = "checklist"
    who = readers(*SYSTEMS, *OVERSEERS)
    model = Reconciliation
    filters = ByCrisis
    empty = _("No list has been reconciled. Each system hands in its own while a crisis suspends the service.")
    actions = ("reconciliation.submit",)
    template = "crisis/reconciliation.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("system", Code(_("System")), "system.code"),
        Column("at", Moment(_("When"))),
        *(Column(group.value, fields.Count(group.label), f"counts.{group.value}") for group in Group),
        Column("differences", fields.Count(_("With a difference"))),
    )

    def rows(self) -> QuerySet[Reconciliation]:
        rows = Reconciliation.objects.select_related("system", "suspension")
        return rows if self.actor.oversees else rows.filter(system=self.actor.entity_id)

    def prepare(self, rows: Sequence[Any]) -> None:
        by_number = {row.pk: row for row in rows}
        for row in rows:
            row.counts, row.differences = dict.fromkeys(Group.values, 0), 0
        found = Finding.objects.filter(reconciliation__in=rows).values_list("reconciliation", "group")
        for number, group, count, differing in found.annotate(all=Count("id"), odd=Count("id", filter=Q(differs=True))):
            by_number[number].counts[group] = count
            by_number[number].differences += differing

    def caption(self, row: Reconciliation) -> str:
        return f"{row.system} · {Moment('').show(row.at)}"

    def is_latest(self, row: Reconciliation) -> bool:
        return rules.latest(row.suspension).filter(pk=row.pk).exists()

    def context(self, row: Any) -> dict[str, Any]:
        groups = [(group, row.counts[group]) for group in Group]
        return {"groups": groups, "is_latest": self.is_latest(row), "left": rules.to_annul([row]).count()}

    def offers(self, row: Reconciliation) -> list[Offer]:
        if row.suspension.resumed_at:
            return []
        count = rules.to_annul([row]).count() if self.is_latest(row) else 0
        annul = Offer("reconciliation.annul", {"reconciliation": row.pk, "count": count})
        return [annul] * bool(count) + [Offer("reconciliation.submit", {"system": row.system.code})]


class FindingFilters(Filters):
    reconciliation = by_number("reconciliation_id", _("Reconciliation"))
    group = django_filters.ChoiceFilter(label=_("Group"), choices=Group.choices)
    differs = django_filters.BooleanFilter(label=_("With a difference"))


@register
class Findings(Listing):
    name = "reconciled-trades"
    title = _("Reconciled trades")
    icon = "checklist"
    who = Reconciliations.who
    model = Finding
    filters = FindingFilters
    search = ("reference",)
    search_hint = _("Reference")
    order = ("-reconciliation", "-differs", "is_other", "id")
    empty = _("Neither the system nor the depository has a trade at stake.")
    columns = (
        Column("reference", Text(_("Reference")), sort="reference"),
        Column("reconciliation", Number(_("Reconciliation")), "reconciliation_id", page=False),
        Column("group", Choice(_("Group"), Group), wrap=True),
        Column("differs", Flag(_("With a difference"))),
        Column("text", Text(_("Finding")), str, wrap=True),
        Column("order", Number(_("Order")), "order_id"),
        Column("status", Status(_("Its status now"), OrderStatus), "order.status"),
    )

    def rows(self) -> QuerySet[Finding]:
        rows = Finding.objects.select_related("order").alias(is_other=~Q(group=Group.TO_ANNUL))
        return rows if self.actor.oversees else rows.filter(reconciliation__system=self.actor.entity_id)

    def link(self, row: Finding) -> str:
        return reverse("orders-detail", args=[row.order_id]) if row.order_id else ""


@register
class ReadinessReports(Listing):
    name = "readiness"
    title = _("Readiness for the return")
    icon = "checklist"
    who = readers(*Kind)
    model = Readiness
    filters = ByCrisis
    empty = _("No readiness has been reported.")
    actions = ("crisis.report_readiness",)
    columns = (
        Column("entity", Code(_("Entity")), "entity.code", sort="entity__code"),
        Column("is_connected", Flag(_("It is connected and able to work"))),
        Column("agrees", Flag(_("Its records agree with the depository's"))),
        Column("remarks", Text(_("Remarks")), wrap=True),
        Column("at", Moment(_("When")), sort="id"),
    )

    def rows(self) -> QuerySet[Readiness]:
        rows = Readiness.objects.select_related("entity")
        return rows if self.actor.oversees else rows.filter(entity=self.actor.entity_id)
