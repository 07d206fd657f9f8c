"""The lists of operations, of their proposals, and the maturity ladder."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import django_filters
from django.db.models import Count, F, Q, QuerySet, Sum
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from dcv import fields
from dcv.access import HOLDERS, OVERSEERS, Actor, Kind, readers
from dcv.actions.base import sentence_of
from dcv.audit import timeline
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Flag, Moment, Money, Number, Percent, Status, Text
from dcv.money import ZERO
from dcv.portal.filters import Filters, by_code, by_number, on_date
from dcv.portal.listing import Column, Listing, Offer, register
from dcv.subjects import Subject
from depositors.accounts.models import Account
from settlement.central_bank.models import Facility
from settlement.day import state
from settlement.lending.models import LoanDemand
from settlement.money_market import queries, review
from settlement.money_market.models import (
    CENTRAL_REPOS,
    LIVE,
    LOANS,
    REPOS,
    Operation,
    OperationKind,
    OperationStatus,
    Proposal,
    ProposalKind,
    ProposalStatus,
)
from settlement.orders.models import Order
from settlement.orders.sight import undisclosed

RELATED = ("seller_account__entity", "buyer_account__entity", "security", "collateral", "sender", "return_order")


def side_of(operation: Operation, account: Account, reader: Actor) -> str:
    """One side as the reader may know it: its account, only its depositor, or if it is blind nothing but the house."""
    is_system = reader.entity_id == operation.sender_id and not operation.accounts_of(reader.entity_id)
    if is_system or reader.sees(entity_id=account.entity_id, account_id=account.pk):
        return account.code
    if not operation.blind or account.entity_id == reader.entity_id:
        return account.entity.code
    return operation.sender.code if operation.interposed else undisclosed()


def operation_of(subject: Subject) -> str:
    """The number of the operation that an order or a demand started."""
    if subject.resource == Order.resource:
        return str(Order.objects.get(pk=subject.key).operation_id)
    if subject.resource == LoanDemand.resource:
        return str(LoanDemand.objects.get(pk=subject.key).operation_id)
    return subject.key


class OperationFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=OperationStatus.choices)
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=OperationKind.choices)
    security = by_code("security__code", _("Issue"))
    start = on_date("return_date", "gte", _("Returns from"))
    end = on_date("return_date", "lte", _("Until"))
    manual = django_filters.BooleanFilter(label=_("Manual return"))


@register
class Operations(Listing):
    name = "operations"
    title = _("Repos and loans")
    singular = _("Operation")
    icon = "repeat"
    who = readers(*Kind)
    model = Operation
    filters = OperationFilters
    search = ("security__code",)
    search_hint = _("Number or issue")
    live = True
    empty = _("There is no operation yet. Repos, simultáneas and loans come from a trading system or from lending.")
    actions = ("trade.submit", "interbank.submit")
    template = "settlement/operation.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("kind", Choice(_("Kind"), OperationKind), sort="kind", wrap=True),
        Column("reference", Text(_("Reference")), page=False),
        Column("seller", AccountCode(pgettext_lazy("operation", "Seller"))),
        Column("buyer", AccountCode(pgettext_lazy("operation", "Buyer"))),
        Column("security", Code(_("Issue")), "security.code"),
        Column("nominal", Amount(_("Nominal")), lambda row: row.nominal or None, sort="nominal"),
        Column("amount", Money(_("First amount")), lambda row: row.first_amount or None, page=False),
        Column("topped_up", Amount(_("Topped up")), lambda row: row.topped_up or None, page=False),
        Column("final_amount", Money(_("Final amount")), lambda row: row.final_amount or None, sort="final_amount"),
        Column("collateral", Code(_("Backing's issue")), "collateral.code", page=False),
        Column(
            "collateral_nominal", Amount(_("Backing's nominal")), lambda r: r.collateral_nominal or None, page=False
        ),
        Column("fee", Money(_("Fee")), lambda row: row.fee or None, page=False),
        Column("rate", Percent(_("Rate")), page=False),
        Column("fee_rate", Percent(_("Fee rate")), page=False),
        Column("date", Date(_("Start date")), page=False),
        Column("final_date", Date(_("Agreed end")), page=False),
        Column("return_date", Date(_("Return date")), sort="return_date"),
        Column("set_off", Money(_("Set off in the return")), lambda row: row.set_off or None, page=False),
        Column("return_order", Number(_("Return's order")), "return_order_id", page=False),
        Column("manual", Flag(_("Manual return")), page=False),
        Column("blind", Flag(_("Blind")), page=False),
        Column("status", Status(_("Status"), OperationStatus), sort="status"),
    )

    key_for = staticmethod(operation_of)

    def rows(self) -> QuerySet[Operation]:
        return queries.visible(self.actor).prefetch_related(*RELATED)

    def get_seller(self, row: Operation) -> str:
        return side_of(row, row.seller_account, self.actor)

    def get_buyer(self, row: Operation) -> str:
        return side_of(row, row.buyer_account, self.actor)

    def get_reference(self, row: Operation) -> str | None:
        """A system's is known to both parties. A party's own is not."""
        is_private = row.sender_id in (row.seller_id, row.buyer_id)
        return None if is_private and not self.actor.sees(entity_id=row.sender_id) else row.reference

    def caption(self, row: Operation) -> str:
        what = f"{Amount('').show(row.nominal)} {row.security}" if row.security else Money("").show(row.amount)
        return f"{row.get_kind_display()} · {what} · {Date('').show(row.return_date)}"

    def context(self, row: Operation) -> dict[str, Any]:
        orders = [order.as_subject for order in row.orders.all()]
        return {
            "is_live": row.status in LIVE,
            "seller": self.get_seller(row),
            "buyer": self.get_buyer(row),
            "reference": self.get_reference(row),
            "is_loan": row.kind in LOANS,
            "implied_rate": review.implied_rate(row) if row.rate is None else None,
            "net_yield": row.final_amount - row.amount,
            "cut_off": state.parameters().intraday_cut_off,
            "overnight": Facility.objects.filter(kind=OperationKind.OVERNIGHT_REPO, is_offered=True).first(),
            "proposals": Proposals(self.actor).rows().filter(operation=row, status=ProposalStatus.OPEN),
            "timeline": timeline.of_subjects([row.as_subject, *orders], self.actor),
        }

    def offers(self, row: Operation) -> list[Offer]:
        me, this = self.actor.entity_id, {"operation": row.pk}
        awaits_us = row.manual and row.status == OperationStatus.OPEN and not row.return_order_id
        if not row.accounts_of(me) or not self.actor.operates(row.accounts_of(me)):
            return [Offer("operation.resolve", this)] if awaits_us else []
        theirs = row.proposals.filter(status=ProposalStatus.OPEN).exclude(proposer_id=me)
        offers = [Offer(proposal.action, proposal.terms, label=gettext("Agree to the proposal")) for proposal in theirs]
        if row.proposals.filter(status=ProposalStatus.OPEN).exists():
            offers.append(Offer("operation.drop_proposal", this))
        if row.status != OperationStatus.OPEN or row.return_order_id or row.interposed:
            return offers
        if awaits_us:
            return offers if theirs else [*offers, Offer("operation.return_manually", this)]
        if not row.return_held:
            offers.append(Offer("operation.terminate", this))
        elif row.seller_id == me:
            offers.append(Offer("operation.call_return", this))
        if row.kind in REPOS:
            offers.append(
                Offer("operation.change_term", this | {"final_date": row.final_date, "final_amount": row.final_amount})
            )
        if row.kind in CENTRAL_REPOS and row.seller_id == me:
            offers.append(Offer("operation.substitute", this))
        return offers


class ProposalFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=ProposalStatus.choices)
    mine = django_filters.BooleanFilter(label=_("Proposed by us"), method="by_us")
    operation = by_number("operation_id", _("Operation"))

    def by_us(self, proposals: QuerySet[Proposal], name: str, value: bool) -> QuerySet[Proposal]:
        return (proposals.filter if value else proposals.exclude)(proposer_id=self.actor.entity_id)


@register
class Proposals(Listing):
    name = "proposals"
    title = _("Proposals")
    icon = "message-question"
    who = readers(*HOLDERS, *OVERSEERS)
    model = Proposal
    filters = ProposalFilters
    live = True
    empty = _("Nobody has proposed to end an operation early, or to change one.")
    columns = (
        Column("operation", Number(_("Operation")), "operation_id", sort="operation_id"),
        Column("kind", Choice(_("Kind"), ProposalKind), page=False),
        Column("description", Text(_("Proposal")), lambda row: sentence_of(row.action, row.terms), wrap=True),
        Column("proposer", Code(_("Proposed by"))),
        Column("proposed_at", Moment(_("When")), sort="id"),
        Column("status", Status(_("Status"), ProposalStatus)),
    )

    def rows(self) -> QuerySet[Proposal]:
        return Proposal.objects.filter(operation__in=queries.visible(self.actor)).select_related(
            "operation", "proposer"
        )

    def get_proposer(self, row: Proposal) -> str:
        is_known = self.actor.oversees or not row.operation.blind or row.proposer_id == self.actor.entity_id
        return row.proposer.code if is_known else undisclosed()

    def link(self, row: Proposal) -> str:
        return reverse("operations-detail", args=[row.operation_id])


@register
class Ladder(Listing):
    """What falls due on each day. Overseers see the whole market's, which both pays and receives."""

    name = "ladder"
    title = _("Maturity ladder")
    icon = "stairs"
    who = readers(*HOLDERS, *OVERSEERS)
    model = Operation
    order = ("return_date",)
    live = True
    empty = _("No return is ahead.")
    columns = (
        Column("date", Date(_("Return date")), "return_date", sort="return_date"),
        Column("operations", fields.Count(_("Operations"))),
        Column("to_pay", Money(_("To pay"))),
        Column("to_receive", Money(_("To receive"))),
        Column("net", Money(_("Net"))),
        Column("running_net", Money(_("Running net"))),
    )

    def rows(self) -> QuerySet[Any]:
        me = self.actor.entity_id
        sells, buys = (Q(pk__isnull=False) if self.actor.oversees else Q(**{side: me}) for side in ("seller", "buyer"))

        def total(as_seller: str, as_buyer: str) -> Any:
            return Sum(as_seller, filter=sells, default=ZERO) + Sum(as_buyer, filter=buys, default=ZERO)

        days = queries.visible(self.actor).filter(status__in=LIVE).values("return_date")
        return days.annotate(
            operations=Count("id"),
            to_pay=total("final_amount", "fee"),
            to_receive=total("fee", "final_amount"),
            net=F("to_receive") - F("to_pay"),
        )

    def prepare(self, rows: Sequence[Any]) -> None:
        nets = dict(self.rows().order_by("return_date").values_list("return_date", "net"))
        running = dict(zip(nets, accumulate(nets.values()), strict=True))
        for row in rows:
            row["running_net"] = running.get(row["return_date"])

    def link(self, row: Any) -> str:
        return f"{reverse('operations')}?start={row['return_date']}&end={row['return_date']}"
