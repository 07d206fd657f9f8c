"""The loans and simultáneas that the house has accepted."""

from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv.access import CRCC, Kind, readers
from dcv.fields import Amount, Choice, Code, Date, Figure, Moment, Money, Number, Percent, Status, Text
from dcv.phrases import show_date
from dcv.portal.listing import Column, Offer, register
from dcv.subjects import Subject
from depositors.accounts.models import Account
from markets.crcc.clearing.loans import Check
from markets.crcc.clearing.models import Clearing, Product
from markets.crcc.sight import MemberFilters, sees_all
from markets.portal import Excerpt, Note, Story
from settlement.day import state
from settlement.money_market import queries
from settlement.money_market.models import LIVE, OperationStatus
from settlement.orders.models import Order


class ClearingFilters(MemberFilters):
    parties = ("operation__seller", "operation__buyer")
    product = django_filters.ChoiceFilter(label=_("Product"), choices=Product.choices)
    is_open = django_filters.BooleanFilter(label=_("Still open"), method="by_life")
    due = django_filters.BooleanFilter(label=_("Due by today"), method="by_due")

    def by_life(self, rows: QuerySet[Clearing], name: str, value: bool) -> QuerySet[Clearing]:
        return rows.filter(Q(operation__status__in=LIVE, _negated=not value))

    def by_due(self, rows: QuerySet[Clearing], name: str, value: bool) -> QuerySet[Clearing]:
        today = state.business_date()
        due = Q(operation__status=OperationStatus.PENDING, operation__date__lte=today)
        due |= Q(operation__status=OperationStatus.OPEN, operation__return_date__lte=today)
        return rows.filter(due if value else ~due)


@register
class Cleared(Story):
    name = "cleared"
    title = _("Cleared operations")
    singular = _("Cleared operation")
    icon = "arrows-join"
    who = readers(*Kind)
    model = Clearing
    filters = ClearingFilters
    search = ("operation__security__code",)
    search_hint = _("Number or issue")
    live = True
    empty = _("The clearing house has accepted nothing yet.")
    actions = ("ccp.borrow", "ccp.submit")
    template = "markets/cleared.html"
    basis = _(
        "CRCC art. 3.2.1.2 and 3.7.1.1. Both legs settle gross through the house, outside the depository's margin "
        "and limits."
    )
    tiles = ("nominal", "value", "collateral")
    untold = ("product",)
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("product", Choice(_("Product"), Product)),
        Column("accepted_at", Moment(_("Accepted")), page=False),
        Column("seller", Text(_("Delivers first"))),
        Column("buyer", Text(_("Receives first"))),
        Column("security", Code(_("Issue")), "operation.security.code"),
        Column("nominal", Amount(_("Nominal")), "operation.nominal"),
        Column("amount", Money(_("First amount")), lambda row: row.operation.amount or None, page=False),
        Column("final_amount", Money(_("Final amount")), lambda row: row.operation.final_amount or None, page=False),
        Column("date", Date(_("Start date")), "operation.date", page=False),
        Column("return_date", Date(_("Return date")), "operation.return_date", sort="operation__return_date"),
        Column("price", Figure(_("Dirty price at the last close"), shown=3), page=False),
        Column("value", Money(_("Value")), page=False),
        Column("fluctuation", Percent(_("Total fluctuation")), page=False),
        Column("collateral", Money(_("Collateral that it needs")), "buyer_collateral"),
        Column("operation", Number(_("Operation")), "operation_id", page=False),
        Column("system", Code(_("Sent by")), "system.code", page=False),
        Column("status", Status(_("Status"), OperationStatus), "operation.status", sort="operation__status"),
    )

    def rows(self) -> QuerySet[Clearing]:
        seen = Q(operation__in=queries.visible(self.actor)) | Q(system=self.actor.entity_id)
        related = ("system", "operation__security", "operation__seller_account", "operation__buyer_account")
        return Clearing.objects.filter(Q() if self.actor.oversees else seen).select_related(*related)

    def _side(self, row: Clearing, account: Account) -> str:
        actor = self.actor
        if sees_all(actor) or row.system_id == actor.entity_id or account.entity_id == actor.entity_id:
            return account.code
        return CRCC if row.operation.blind else account.code.partition("/")[0]

    def get_seller(self, row: Clearing) -> str:
        return self._side(row, row.operation.seller_account)

    def get_buyer(self, row: Clearing) -> str:
        return self._side(row, row.operation.buyer_account)

    def caption(self, row: Clearing) -> str:
        return f"{row.get_product_display()} · {row.operation.security}"

    def heading(self, row: Clearing) -> str:
        return f"{row.get_product_display()} {row.pk} · {row.operation.security}"

    def subjects(self, row: Clearing) -> dict[str, Subject]:
        return {"operation": row.operation.as_subject}

    def history(self, row: Clearing) -> list[Subject]:
        return [row.as_subject, row.operation.as_subject, Subject(Order.resource, str(row.pk))]

    def notes(self, row: Clearing) -> list[Note]:
        operation = row.operation
        if operation.status == OperationStatus.OPEN and not operation.return_order_id:
            return [
                Note(
                    gettext("The return is entered by itself on %(date)s.") % {"date": show_date(operation.return_date)}
                )
            ]
        return []

    def excerpts(self, row: Clearing) -> list[Excerpt]:
        return [
            Excerpt("delays", _("Delays"), cleared=row.pk),
            Excerpt("orders", _("Its orders"), operation=row.operation_id),
        ]

    def context(self, row: Clearing) -> dict[str, Any]:
        return super().context(row) | {"checks": Check.labels if row.product == Product.TREASURY_LOAN else []}

    def offers(self, row: Clearing) -> list[Offer]:
        is_ours = row.operation.status == OperationStatus.PENDING and row.operation.accounts_of(self.actor.entity_id)
        return [Offer("ccp.correct", {"cleared": row.pk})] if is_ours else []
