"""The lists of lending. Others' offers and demands are shown without who made them."""

from typing import Any

import django_filters
from django.db.models import Exists, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from dcv.access import OVERSEERS, Kind, readers
from dcv.fields import AccountCode, Amount, Choice, Code, Count, Date, Flag, Number, Percent, Status, Text
from dcv.portal.filters import Filters, by_code
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.accounts.lookup import in_sight
from settlement.lending.matching import with_lent
from settlement.lending.models import Backing, Counterparty, DemandStatus, Enrolment, LoanDemand, LoanOffer, Mode

LENDING = readers(Kind.DEPOSITOR, Kind.ISSUER, *OVERSEERS)


class Anonymous(Listing):
    who = LENDING

    def is_own(self, row: Any) -> bool:
        return self.actor.sees(entity_id=row.entity_id, account_id=row.account_id)

    def get_account(self, row: Any) -> str | None:
        return (
            row.account.code if self.is_own(row) or (isinstance(row, LoanOffer) and row.mode == Mode.ISSUER) else None
        )

    def caption(self, row: Any) -> str:
        return f"{Amount('').show(row.nominal)} {row.security}"

    def context(self, row: Any) -> dict[str, Any]:
        return {"is_own": self.is_own(row)}


class OfferFilters(Filters):
    security = by_code("security__code", _("Issue"))
    mode = django_filters.ChoiceFilter(label=_("Mode"), choices=Mode.choices)
    is_active = django_filters.BooleanFilter(label=_("It is offered"))


@register
class LoanOffers(Anonymous):
    name = "loan-offers"
    title = _("Offers to lend")
    singular = _("Offer to lend")
    icon = "tag"
    model = LoanOffer
    filters = OfferFilters
    empty = _(
        "You have no offer, and no issuer offers you a loan. Enrol, authorise counterparties, and offer an issue."
    )
    actions = ("lending.offer", "lending.demand")
    template = "settlement/loan_offer.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("account", AccountCode(_("Account"))),
        Column("security", Code(_("Issue")), "security.code", sort="security__code"),
        Column("nominal", Amount(_("Nominal")), sort="nominal"),
        Column("lent", Amount(_("On loan"))),
        Column("fee_rate", Percent(_("Fee rate")), sort="fee_rate"),
        Column("rate", Percent(_("Remuneration of cash")), page=False),
        Column("margin", Percent(_("Margin"))),
        Column("longest", Count(_("Longest term, in days")), page=False),
        Column("backing", Choice(_("Backing taken"), Backing), page=False),
        Column("mode", Choice(_("Mode"), Mode)),
        Column("is_active", Flag(_("It is offered"))),
    )

    def rows(self) -> QuerySet[Any]:
        """One's own, and the terms of an issuer that has authorised one."""
        trusting = Counterparty.objects.filter(other_id=self.actor.entity_id, authorised=True).values("entity")
        issuers = Q(mode=Mode.ISSUER, is_active=True, entity__in=trusting)
        offers = LoanOffer.objects.select_related("account", "security")
        return with_lent(offers if self.actor.oversees else offers.filter(in_sight(self.actor) | issuers))

    def get_lent(self, row: Any) -> Any:
        return row.lent if self.is_own(row) else None

    def offers(self, row: LoanOffer) -> list[Offer]:
        if not row.is_active:
            return []
        if row.entity_id == self.actor.entity_id:
            return [Offer("lending.withdraw_offer", {"offer": row.pk})]
        terms = {"highest_fee_rate": row.fee_rate, "highest_margin": row.margin}
        return [Offer("lending.demand", terms | {"security": row.security, "mode": row.mode})]


class DemandFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=DemandStatus.choices)
    security = by_code("security__code", _("Issue"))


@register
class LoanDemands(Anonymous):
    name = "loan-demands"
    title = _("Demands to borrow")
    singular = _("Demand to borrow")
    icon = "hand-grab"
    model = LoanDemand
    filters = DemandFilters
    live = True
    empty = _("There is no demand. Yours appear here, and, if you lend, those of others while they wait.")
    actions = ("lending.demand",)
    template = "settlement/loan_demand.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("date", Date(_("Date"))),
        Column("account", AccountCode(_("Account"))),
        Column("security", Code(_("Issue")), "security.code", sort="security__code"),
        Column("nominal", Amount(_("Nominal")), sort="nominal"),
        Column("final_date", Date(_("Agreed end"))),
        Column("highest_fee_rate", Percent(_("Highest fee rate"))),
        Column("highest_margin", Percent(_("Highest margin")), page=False),
        Column("collateral", Code(_("Backing's issue")), "collateral.code", page=False),
        Column("mode", Choice(_("Mode"), Mode)),
        Column("operation", Number(_("Operation")), "operation_id", page=False),
        Column("status", Status(_("Status"), DemandStatus)),
    )

    def rows(self) -> QuerySet[LoanDemand]:
        actor, demands = self.actor, LoanDemand.objects.select_related("account", "security", "collateral")
        lends = Exists(Enrolment.objects.filter(entity_id=actor.entity_id, lends=True))
        others = Q(lends, status=DemandStatus.OPEN) & ~Q(entity_id=actor.entity_id)
        return demands if actor.oversees else demands.filter(in_sight(actor) | others)

    def offers(self, row: LoanDemand) -> list[Offer]:
        if row.status != DemandStatus.OPEN:
            return []
        if row.entity_id == self.actor.entity_id:
            return [Offer("lending.withdraw_demand", {"demand": row.pk})]
        terms = {"security": row.security, "nominal": row.nominal, "mode": row.mode, "fee_rate": row.highest_fee_rate}
        return [Offer("lending.offer", terms | {"longest": (row.final_date - row.date).days})]


class OfEntity(Listing):
    who = LENDING

    def rows(self) -> QuerySet[Any]:
        rows = self.model._default_manager.select_related()
        return rows if self.actor.oversees else rows.filter(entity_id=self.actor.entity_id)


@register
class Counterparties(OfEntity):
    name = "counterparties"
    title = _("Enrolment and counterparties")
    icon = "users-group"
    model = Counterparty
    order = ("entity__code", "other__code")
    empty = _("You have authorised no counterparty, so no loan can be made with you.")
    actions = ("lending.authorise", "lending.enrol")
    preface = "settlement/counterparties_preface.html"
    columns = (
        Column("entity", Code(_("Entity")), "entity.code"),
        Column("counterparty", Code(_("Counterparty")), "other.code", sort="other__code"),
        Column("name", Text(_("Name")), "other.name", wrap=True),
        Column("authorised", Flag(_("Authorised"))),
    )


@register
class Enrolments(OfEntity):
    name = "enrolments"
    title = _("Enrolment")
    icon = "users-group"
    who = readers(Kind.DEPOSITOR, *OVERSEERS)
    model = Enrolment
    order = ("entity__code",)
    empty = _("Enrol to lend to or borrow from other depositors. A loan from an issuer needs no enrolment.")
    actions = ("lending.enrol",)
    columns = (
        Column("entity", Code(_("Depositor")), "entity.code"),
        Column("lends", Flag(_("Lends"))),
        Column("borrows", Flag(_("Borrows"))),
        Column("contract", Text(_("Contract")), wrap=True),
    )
