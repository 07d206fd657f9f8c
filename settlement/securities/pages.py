"""The list of issues, which is the same for every participant."""

import django_filters
from django.db.models import OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from dcv.access import Kind, readers
from dcv.fields import Amount, Choice, Code, Date, Percent, Text
from dcv.money import ZERO
from dcv.portal.filters import Filters
from dcv.portal.listing import Column, Listing, Offer, register
from settlement.ledger.models import Balance, Bucket
from settlement.securities.models import Security, Unit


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
        Column("isin", Text(_("ISIN"))),
        Column("name", Text(_("Name")), sort="name", wrap=True),
        Column("issuer", Code(_("Issuer")), "issuer.code", page=False),
        Column("unit", Choice(_("Unit"), Unit)),
        Column("coupon", Percent(_("Coupon")), sort="coupon"),
        Column("issued", Date(_("Issued on")), page=False),
        Column("matures", Date(_("Matures on")), sort="matures"),
        Column("multiple", Amount(_("Multiple")), page=False),
        Column("minimum", Amount(_("Minimum")), page=False),
        Column("outstanding", Amount(_("Outstanding")), sort="outstanding"),
    )

    def rows(self) -> QuerySet[Security]:
        issued = Balance.objects.filter(security=OuterRef("pk"), bucket=Bucket.ISSUED).values("amount")
        return Security.objects.select_related("issuer").annotate(outstanding=-Coalesce(Subquery(issued), ZERO))

    def caption(self, row: Security) -> str:
        return row.name

    def offers(self, row: Security) -> list[Offer]:
        names = ["transfer.deliver", "trade.submit", "security.deposit"]
        names += ["security.place"] if self.actor.oversees or row.issuer_id == self.actor.entity_id else []
        return [Offer(name, {"security": row.code}) for name in names]
