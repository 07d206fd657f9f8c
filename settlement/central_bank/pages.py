"""The list of the central bank's standing facilities."""

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from dcv.access import OVERSEERS, Kind, readers
from dcv.fields import Choice, Flag, Percent
from dcv.portal.listing import Column, Listing, register
from settlement.central_bank.models import FACILITIES, Facility


@register
class Facilities(Listing):
    name = "facilities"
    title = _("Central bank")
    icon = "building-monument"
    who = readers(Kind.DEPOSITOR, *OVERSEERS)
    model = Facility
    order = ("id",)
    empty = _("The central bank has set the terms of no facility yet.")
    actions = (
        "facility.set",
        "central_bank.repo",
        "central_bank.deposit",
        "central_bank.trade",
        "facility.intraday_repo",
        "facility.cheque_repo",
    )
    columns = (
        Column("kind", Choice(_("Facility"), FACILITIES)),
        Column("rate", Percent(_("Rate"))),
        Column("haircut", Percent(_("Haircut"))),
        Column("is_offered", Flag(_("It is offered"))),
    )

    def rows(self) -> QuerySet[Facility]:
        return Facility.objects.all()
