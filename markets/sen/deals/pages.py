"""An agent's own deals, and the tape of everyone's, which names nobody."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.access import SEN, Actor
from dcv.fields import Amount, Choice, Code, Date, Flag, Moment, Money, Number, Percent, Status, Text
from dcv.portal.filters import by_number, on_date
from dcv.portal.listing import Column, Listing, Offer, register
from dcv.subjects import Subject
from markets.portal import Excerpt, Note, Story
from markets.sen.agents.lookup import present
from markets.sen.boards.models import DealKind
from markets.sen.deals import postponement, queries
from markets.sen.deals.models import Deal, DealStatus, Petition, PetitionKind
from markets.sen.sight import READERS, observes
from markets.sen.trading.models import Offer as BookOffer
from markets.sen.trading.pages import BookFilters, figure_columns
from settlement.day import state
from settlement.orders.models import OrderStatus

WHAT = (
    Column("number", Number(_("No.")), "id", sort="id"),
    Column("closed_at", Moment(_("When")), sort="id", wrap=True),
    Column("board", Code(_("Board")), "board.code"),
    Column("kind", Choice(_("Kind"), DealKind), wrap=True),
    Column("security", Code(_("Issue")), "security.code"),
    Column("nominal", Amount(_("Nominal")), sort="nominal"),
    *figure_columns(),
)


class TapeFilters(BookFilters):
    today = django_filters.BooleanFilter(label=_("Today"), method="by_today")
    start = on_date("day", "gte", _("From"))
    end = on_date("day", "lte", _("Until"))

    def by_today(self, deals: QuerySet[Deal], name: str, value: bool) -> QuerySet[Deal]:
        return (deals.filter if value else deals.exclude)(day=state.business_date())


@register
class Tape(Listing):
    name = "tape"
    title = _("The market's deals")
    icon = "timeline"
    who = READERS
    model = Deal
    filters = TapeFilters
    live = True
    empty = _("No deal has closed yet. Every agent sees them here, without their parties.")
    columns = (
        *WHAT,
        Column("date", Date(_("Settlement date"))),
        Column("final_date", Date(_("Agreed end"))),
        Column("is_annulled", Flag(_("Annulled later")), lambda row: row.status == DealStatus.ANNULLED),
    )

    def rows(self) -> QuerySet[Any]:
        deals = Deal.with_status().select_related("board", "security")
        return deals if observes(self.actor) or present().filter(entity=self.actor.entity_id) else deals.none()


class DealFilters(TapeFilters):
    by_link = ("offer", "to_answer")
    status = django_filters.ChoiceFilter(label=_("Status"), choices=DealStatus.choices)
    offer = by_number("pk", _("Offer"), method="by_offer")
    to_answer = django_filters.BooleanFilter(label=_("Awaits our answer"), method="by_petition")

    def by_offer(self, deals: QuerySet[Deal], name: str, number: int) -> QuerySet[Deal]:
        return deals.filter(Q(sell=number) | Q(buy=number))

    def by_petition(self, deals: QuerySet[Deal], name: str, value: bool) -> QuerySet[Deal]:
        asked = queries.waiting().filter(awaits=self.actor.entity_id).values("deal")
        return (deals.filter if value else deals.exclude)(pk__in=asked)


@register
class Deals(Story):
    name = "deals"
    title = _("Deals")
    singular = _("Deal")
    icon = "arrows-exchange"
    who = READERS
    model = Deal
    filters = DealFilters
    search = ("security__code", "=order__reference")
    search_hint = _("Number, reference or issue")
    live = True
    empty = _("No deal of yours has closed yet.")
    basis = _("DFV-135 num. 18 to 21. A deal binds both agents, and its terms never change.")
    tiles = ("nominal", "price", "rate", "amount")
    untold = ("kind",)
    columns = (
        *WHAT,
        Column("seller", Text(_("Seller")), note="seller_role"),
        Column("buyer", Text(_("Buyer")), note="buyer_role"),
        Column("trader", Text(pgettext_lazy("person", "Trader")), page=False),
        Column("amount", Money(_("Amount")), lambda row: row.amount or None, sort="amount", page=False),
        Column("date", Date(_("Settlement date")), page=False),
        Column("final_date", Date(_("Agreed end")), page=False),
        Column("final_amount", Money(_("Final amount")), lambda row: row.final_amount or None, page=False),
        Column("collateral", Code(_("Backing's issue")), "sell.collateral.code", page=False),
        Column(
            "collateral_nominal", Amount(_("Backing's nominal")), lambda row: row.collateral_nominal or None, page=False
        ),
        Column("cash_rate", Percent(_("Remuneration of cash")), "sell.cash_rate", page=False),
        Column("fee", Money(_("Fee")), lambda row: row.fee or None, page=False),
        Column("offer", Number(_("Offer")), page=False),
        Column("order", Number(_("Order")), "order_id", page=False),
        Column("operation", Number(_("Operation")), "operation_id", page=False),
        Column(
            "postponed_to", Date(_("Put off to")), lambda row: row.order.date if row.is_postponed else None, page=False
        ),
        Column("status", Status(_("Status"), DealStatus), sort="status"),
    )

    @cached_property
    def observes(self) -> bool:
        return observes(self.actor)

    def rows(self) -> QuerySet[Any]:
        return queries.visible(self.actor)

    def badge(self) -> int:
        return Petition.objects.filter(
            awaits=self.actor.entity_id, is_answered=False, day=state.business_date()
        ).count() and (queries.waiting().filter(awaits=self.actor.entity_id).count())

    @staticmethod
    def key_for(subject: Subject) -> str:
        return str(getattr(Deal.first_of(subject), "pk", ""))

    def known(self, row: Deal) -> list[BookOffer]:
        return [offer for offer in (row.sell, row.buy) if self.observes or offer.entity_id == self.actor.entity_id]

    def _party(self, row: Deal, offer: BookOffer) -> str:
        """Never the other side's client."""
        if offer in self.known(row):
            return offer.account.code
        return queries.name_in(row, row.seller if offer.sells else row.buyer, self.actor, is_observer=False)

    def get_seller(self, row: Deal) -> str:
        return self._party(row, row.sell)

    def get_buyer(self, row: Deal) -> str:
        return self._party(row, row.buy)

    def get_trader(self, row: Deal) -> str:
        return ", ".join(offer.trader for offer in self.known(row))

    def get_offer(self, row: Deal) -> int | None:
        return None if self.observes else self.known(row)[0].pk

    def caption(self, row: Deal) -> str:
        return f"{row.board} · {money.figure(row.nominal)} {row.security or ''}"

    def heading(self, row: Deal) -> str:
        return f"{super().heading(row)} · {row.get_kind_display()} {row.security or ''}"

    def subjects(self, row: Deal) -> dict[str, Subject]:
        found = {"order": row.order, "operation": row.operation, "board": row.board, "offer": self.known(row)[0]}
        return {key: item.as_subject for key, item in found.items() if item}

    def downloads(self, row: Deal) -> list[Any]:
        return [(gettext("Ticket (PDF)"), reverse("tickets-detail", args=[row.pk]))]

    def waiting(self, row: Deal) -> Sequence[Petition]:
        return list(queries.waiting().filter(deal=row).select_related("entity"))

    def notes(self, row: Any) -> list[Note]:
        notes = [self._asked(row, petition) for petition in self.waiting(row)]
        if row.is_postponed:
            notes.append(Note(gettext("It was put off by one business day, on the same terms."), "waiting"))
        if row.operation and row.operation.interposed:
            notes.append(Note(gettext("The clearing house stands between the parties, and holds its collateral.")))
        elif row.order.blind and not self.observes:
            notes.append(Note(gettext("It is blind: neither party is told who the other is.")))
        return notes

    def _asked(self, row: Deal, petition: Petition) -> Note:
        who = queries.name_in(row, petition.entity, self.actor, is_observer=self.observes)
        is_private = petition.kind == PetitionKind.ANNULMENT and petition.entity_id != self.actor.entity_id
        reason = "" if is_private and not self.observes else petition.reason
        texts = {
            PetitionKind.ANNULMENT: gettext("Its annulment awaits the administrator. Asked by: %(who)s."),
            PetitionKind.POSTPONEMENT: gettext("Its late settlement awaits the other party. Asked by: %(who)s."),
            PetitionKind.MARGIN: gettext("Its margin was not posted, and the other party chooses. Short: %(who)s."),
        }
        return Note(f"{texts[PetitionKind(petition.kind)] % {'who': who}} {reason}", "waiting")

    def excerpts(self, row: Deal) -> list[Excerpt]:
        orders = Excerpt("orders", _("Its orders"), operation=row.operation_id) if row.operation_id else None
        orders = orders or Excerpt("orders", _("Its orders"), q=row.order.reference)
        return [Excerpt("compensations", _("Compensations"), deal=row.pk), orders]

    def offers(self, row: Deal) -> list[Offer]:
        me, given, waiting = self.actor.entity_id, {"deal": row.pk}, self.waiting(row)
        awaited = {petition.kind for petition in waiting if petition.awaits_id == me}
        is_pending = row.order.status == OrderStatus.ACCEPTED
        if self.actor.capacity == SEN:
            return [Offer(name, given) for name in ["deal.annul"] * is_pending + ["deal.uphold"] * bool(awaited)]
        if me not in (row.seller_id, row.buyer_id):
            return []
        names = ["deal.choose"] * (PetitionKind.MARGIN in awaited)
        if PetitionKind.POSTPONEMENT in awaited:
            names += ["deal.agree_postponement", "deal.refuse_postponement"]
        asked = {petition.kind for petition in waiting if petition.entity_id == me} | awaited
        if PetitionKind.POSTPONEMENT not in asked and postponement.can_be_postponed(row, state.current()):
            names.append("deal.postpone")
        names += ["deal.ask_annulment"] * (
            is_pending and PetitionKind.ANNULMENT not in asked and row.day == state.business_date()
        )
        return [Offer(name, given) for name in names]


def offers(row: Any, actor: Actor) -> list[Offer]:
    """On the page of a deal's order, where the back office sees that it is stuck."""
    deal = getattr(row, "deal", None) if getattr(row, "resource", "") == "orders" else None
    if deal is None or actor.entity_id not in (deal.seller_id, deal.buyer_id):
        return []
    return [Offer("deal.postpone", {"deal": deal.pk})] * postponement.can_be_postponed(deal, state.current())
