"""The list of issues, which is the same for every participant."""

from typing import Any

import django_filters
from django.db.models import OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from dcv.access import Kind, readers
from dcv.fields import Amount, Choice, Code, Date, Percent, Status, Text
from dcv.money import ZERO
from dcv.portal.filters import Filters
from dcv.portal.listing import Column, Listing, Offer, register
from settlement.ledger.models import Balance, Bucket
from settlement.payments.models import PaymentStatus
from settlement.prices.pages import price_chart
from settlement.securities.models import IssueStatus, Security, Unit


class SecurityFilters(Filters):
    unit = django_filters.ChoiceFilter(label=_("Unit"), choices=Unit.choices)


@register
class Securities(Listing):
    name = "securities"
    title = _("Issues")
    singular = _("Issue")
    icon = "certificate"
    who = readers(*Kind)
    model = Security
    filters = SecurityFilters
    search = ("code", "isin", "name")
    order = ("matures", "code")
    empty = _("No issue is on deposit. The operator registers each one.")
    actions = ("security.register", "security.place", "security.deposit")
    template = "settlement/security.html"
    columns = (
        Column("code", Code(_("Code")), sort="code"),
        Column("isin", Text(_("ISIN")), page=False),
        Column("name", Text(_("Name")), sort="name", wrap=True),
        Column("issuer", Code(_("Issuer")), "issuer.code", page=False),
        Column("unit", Choice(_("Unit"), Unit)),
        Column("coupon", Percent(_("Coupon")), sort="coupon"),
        Column("issued", Date(_("Issued on")), page=False),
        Column("matures", Date(_("Matures on")), sort="matures"),
        Column("multiple", Amount(_("Multiple")), page=False),
        Column("minimum", Amount(_("Minimum")), page=False),
        Column("outstanding", Amount(_("Outstanding")), sort="outstanding"),
        Column("authorised", Amount(_("Authorised nominal")), page=False),
        Column("foreign_depository", Code(_("Held through")), "foreign_depository.code", page=False),
        Column("called_on", Date(_("Early redemption")), page=False),
        Column("status", Status(_("Status"), IssueStatus)),
    )

    def rows(self) -> QuerySet[Security]:
        issued = Balance.objects.filter(security=OuterRef("pk"), bucket=Bucket.ISSUED).values("amount")
        return Security.objects.select_related("issuer", "foreign_depository").annotate(
            outstanding=-Coalesce(Subquery(issued), ZERO)
        )

    def caption(self, row: Security) -> str:
        return row.name

    def context(self, row: Security) -> dict[str, Any]:
        schedule = row.payments.exclude(status=PaymentStatus.CANCELLED).order_by("due_on", "redemption")
        return {"chart": price_chart(row.pk), "price": row.prices.order_by("date", "id").last(), "schedule": schedule}

    def offers(self, row: Security) -> list[Offer]:
        if row.ended_on:
            return []
        names = ["price.publish", "transfer.deliver", "trade.submit"]
        if row.transferable or row.foreign_depository_id:
            names += ["depository.send", "depository.receive"]
        if not row.foreign_depository_id and (self.actor.oversees or row.issuer_id == self.actor.entity_id):
            names += ["security.place", "security.deposit", *(["security.reopen"] if row.authorised else [])]
        names.append("security.resume" if row.suspended_on else "security.suspend")
        if row.redeemable:
            names += ["security.withdraw", *([] if row.called_on else ["security.redeem_early"])]
        barred = ("trade.submit", "security.place") if row.suspended_on else ()
        return [Offer(name, {"security": row.code}) for name in names if name not in barred]
