"""The lists of other depositories, and of what has crossed to and from them."""

import django_filters
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from dcv.access import HOLDERS, OVERSEERS, readers
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Flag, Number, Text
from dcv.portal.filters import Filters, by_code
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.accounts.lookup import in_sight
from settlement.links.models import Crossing, Depository, Direction

CROSSINGS = ("depository.send", "depository.receive")


@register
class Depositories(Listing):
    name = "depositories"
    title = _("Other depositories")
    singular = _("Other depository")
    icon = "world"
    who = readers(*HOLDERS, *OVERSEERS)
    model = Depository
    search = ("code", "name")
    order = ("code",)
    empty = _("There is no link with another depository. The operator registers each contract.")
    actions = ("depository.register", *CROSSINGS)
    template = "settlement/depository.html"
    columns = (
        Column("code", Code(_("Code")), sort="code"),
        Column("name", Text(_("Name")), wrap=True),
        Column("contract", Text(_("Contract"))),
        Column("is_foreign", Flag(_("It is abroad"))),
    )

    def rows(self) -> QuerySet[Depository]:
        return Depository.objects.all()

    def caption(self, row: Depository) -> str:
        return row.name

    def offers(self, row: Depository) -> list[Offer]:
        return [Offer(name, {"depository": row.code}) for name in CROSSINGS]


class CrossingFilters(Filters):
    direction = django_filters.ChoiceFilter(label=_("Direction"), choices=Direction.choices)
    depository = by_code("depository__code", _("Other depository"))
    security = by_code("security__code", _("Issue"))


@register
class Crossings(Listing):
    name = "crossings"
    title = _("Transfers with other depositories")
    icon = "world"
    who = Depositories.who
    model = Crossing
    filters = CrossingFilters
    empty = _("Nothing has gone to or come from another depository.")
    actions = CROSSINGS
    columns = (
        Column("posting", Number(_("Posting")), "posting_id", sort="id"),
        Column("date", Date(_("Date")), "posting.business_date"),
        Column("direction", Choice(_("Direction"), Direction)),
        Column("depository", Code(_("Other depository")), "depository.code", page=False),
        Column("account", AccountCode(_("Account")), "account.code"),
        Column("security", Code(_("Issue")), "security.code"),
        Column("nominal", Amount(_("Nominal")), sort="nominal"),
        Column("note", Text(_("Note")), "posting.note", wrap=True),
    )

    def rows(self) -> QuerySet[Crossing]:
        crossings = Crossing.objects.filter(in_sight(self.actor), posting__reversal=None)
        return crossings.select_related("depository", "account", "security", "posting")

    def link(self, row: Crossing) -> str:
        return reverse("postings-detail", args=[row.posting_id])
