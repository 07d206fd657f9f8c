"""The lists of differences and of owed coupons."""

from decimal import Decimal
from typing import Any, ClassVar

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv.access import Kind, readers
from dcv.fields import Amount, Code, Date, Money, Number, Status
from dcv.phrases import Phrase
from dcv.portal.filters import Filters, by_number
from dcv.portal.listing import Column, Listing, Offer, register
from dcv.subjects import Subject
from depositors.entities.models import Entity
from settlement.day import state
from settlement.money_market import queries
from settlement.money_market.models import Claim, Debt, DebtStatus, OwedCoupon, ProposalStatus
from settlement.money_market.pages import operation_of
from settlement.orders.sight import undisclosed


class DebtFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=DebtStatus.choices)
    operation = by_number("operation_id", _("Operation"))


PARTIES = (
    Column("debtor", Code(_("Owed by"))),
    Column("creditor", Code(_("Owed to"))),
    Column("amount", Money(_("Amount")), sort="amount"),
)
STATUS = Column("status", Status(_("Status"), DebtStatus), note="remark")


class Debts(Listing):
    who = readers(*Kind)
    filters = DebtFilters
    live = True
    template = "settlement/debt.html"
    related: ClassVar[tuple[str, ...]] = ("operation__seller", "operation__buyer", "order")

    def rows(self) -> QuerySet[Any]:
        return self.model._default_manager.filter(operation__in=queries.visible(self.actor)).select_related(
            *self.related
        )

    def prepare(self, rows: Any) -> None:
        today = state.business_date()
        for row in rows:
            row.remark = ""
            if row.is_being_paid:
                row.remark = gettext("Order %(number)s is paying it.") % {"number": row.order_id}
            elif row.status == DebtStatus.OWED and getattr(row, "due_on", today) < today:
                row.remark = gettext("It is overdue.")
            elif row.status == DebtStatus.UNVALUED:
                row.remark = self.awaits()

    def awaits(self) -> str:
        raise NotImplementedError

    def party(self, row: Debt, entity: Entity | None) -> str | None:
        if entity and row.operation.blind and not self.actor.oversees and entity.pk != self.actor.entity_id:
            return undisclosed()
        return entity.code if entity else None

    def get_debtor(self, row: Debt) -> str | None:
        return self.party(row, row.debtor)

    def get_creditor(self, row: Debt) -> str | None:
        return self.party(row, row.creditor)

    def caption(self, row: Debt) -> str:
        return f"{self.get_debtor(row) or '—'} → {self.get_creditor(row) or '—'} · {Money('').show_stored(row.amount)}"

    def context(self, row: Any) -> dict[str, Any]:
        return {"debtor": self.get_debtor(row), "creditor": self.get_creditor(row), "is_live": row.is_being_paid}

    def is_mine_as(self, row: Debt, party: Entity | None) -> bool:
        me = self.actor.entity_id
        is_payable = row.status == DebtStatus.OWED and not row.is_being_paid
        return (
            is_payable and party is not None and party.pk == me and self.actor.operates(row.operation.accounts_of(me))
        )


@register
class Claims(Debts):
    name = "claims"
    title = _("Differences")
    singular = _("Difference")
    icon = "scale"
    model = Claim
    empty = _("No operation has defaulted. What one party owes the other after a default appears here.")
    columns = (
        Column("operation", Number(_("Operation")), "operation_id", sort="id"),
        Column("arose_on", Date(_("Default on")), sort="arose_on"),
        *PARTIES,
        Column("recovered", Money(_("Taken from margin")), lambda row: row.recovered or None),
        Column("due_on", Date(_("Due by")), sort="due_on"),
        STATUS,
    )

    key_for = staticmethod(operation_of)

    def awaits(self) -> str:
        return gettext("A price of that day is missing.")

    def context(self, row: Claim) -> dict[str, Any]:
        workings = [(Phrase.from_json(line["label"]), Decimal(line["amount"])) for line in row.workings]
        return super().context(row) | {
            "workings": workings,
            "sum": row.amount and (row.amount if row.seller_owes else -row.amount),
            "proposed": row.operation.proposals.filter(status=ProposalStatus.OPEN).exists(),
        }

    def offers(self, row: Claim) -> list[Offer]:
        offers = (
            [Offer("claim.pay", {"claim": row.pk, "amount": row.outstanding})]
            if self.is_mine_as(row, row.debtor)
            else []
        )
        if offers or self.is_mine_as(row, row.creditor):
            theirs = (
                row.operation.proposals.filter(status=ProposalStatus.OPEN)
                .exclude(proposer_id=self.actor.entity_id)
                .first()
            )
            offers.append(Offer("claim.pay_in_securities", theirs.terms if theirs else {"operation": row.pk}))
        return offers


@register
class OwedCoupons(Debts):
    name = "owed-coupons"
    title = _("Owed coupons")
    singular = _("Owed coupon")
    icon = "arrow-forward-up"
    model = OwedCoupon
    empty = _("No coupon has been paid during a simultánea or a loan.")
    related = (*Debts.related, "payment__security")
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("operation", Number(_("Operation")), "operation_id"),
        Column("date", Date(_("Pays on")), "payment.pays_on"),
        Column("security", Code(_("Issue")), "payment.security.code"),
        Column("nominal", Amount(_("Nominal")), page=False),
        *PARTIES,
        STATUS,
    )

    @staticmethod
    def key_for(subject: Subject) -> str:
        """The oldest that an operation still owes."""
        number = operation_of(subject)
        owed = OwedCoupon.objects.filter(operation_id=number, status=DebtStatus.OWED) if number.isdigit() else None
        return str((owed and owed.order_by("id").values_list("id", flat=True).first()) or 0)

    def awaits(self) -> str:
        return gettext("The issuer has not paid it yet.")

    def offers(self, row: OwedCoupon) -> list[Offer]:
        offers = (
            [Offer("coupon.pass_on", {"coupon": row.pk, "amount": row.amount})]
            if self.is_mine_as(row, row.debtor)
            else []
        )
        return offers + (
            [Offer("coupon.mark_received", {"coupon": row.pk})] if self.is_mine_as(row, row.creditor) else []
        )
