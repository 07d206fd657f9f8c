"""Which deals an actor may see, whom it may know in them, and what waits for an answer."""

from functools import cached_property
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from collateral.margin.models import Fate, Uncovered
from dcv import money
from dcv.access import CRCC, SEN, Actor
from dcv.actions.base import Action
from dcv.actions.results import Fact
from dcv.fields import Number
from dcv.refusals import Refusal
from depositors.entities.models import Entity
from markets.portal import one_of
from markets.sen.deals.models import Deal, Petition, PetitionKind
from markets.sen.sight import observes, of_offers
from settlement.day import state
from settlement.orders.models import OrderStatus
from settlement.orders.sight import undisclosed

RELATED = ("board", "security", "seller", "buyer", "order", "sell__account", "buy__account", "sell__collateral")


def visible(actor: Actor) -> QuerySet[Any]:
    return Deal.with_status().filter(of_offers(actor, "sell__", "buy__")).select_related(*RELATED)


def name_in(deal: Deal, party: Entity, reader: Actor, *, is_observer: bool | None = None) -> str:
    """Its order says whether it is still blind."""
    if observes(reader) if is_observer is None else is_observer:
        return party.code
    if party.pk == reader.entity_id or not deal.order.blind:
        return party.code
    return CRCC if deal.board.clears(deal.kind) else undisclosed()


def waiting() -> QuerySet[Petition]:
    orders = Q(order=OuterRef("deal__order")) | Q(order__operation=OuterRef("deal__operation"))
    is_uncovered = Q(Exists(Uncovered.objects.filter(orders, status=Fate.AWAITED)), kind=PetitionKind.MARGIN)
    is_pending = Q(day=state.business_date(), deal__order__status=OrderStatus.ACCEPTED) & ~Q(kind=PetitionKind.MARGIN)
    return Petition.objects.filter(is_uncovered | is_pending, is_answered=False).order_by("id")


class OnDeal(Action):
    leading = ("deal",)
    number = Number(_("Deal"), key="deal", lookup="deals")

    @cached_property
    def deal(self) -> Deal:
        deals, me = visible(self.actor), self.actor.entity_id
        own = deals if self.actor.capacity == SEN else deals.filter(Q(seller=me) | Q(buyer=me))
        deal: Deal = one_of(own, self.number, at="deal")
        return deal

    def accounts(self) -> list[int]:
        return [
            offer.account_id for offer in (self.deal.sell, self.deal.buy) if offer.entity_id == self.actor.entity_id
        ]

    def petitions(self, kind: PetitionKind) -> QuerySet[Petition]:
        return waiting().filter(deal=self.deal, kind=kind)

    def require_unsettled(self) -> None:
        if self.deal.order.status == OrderStatus.SETTLED:
            raise Refusal("already_settled", "The order has settled, and can no longer be changed.", at="deal")
        if self.deal.order.status != OrderStatus.ACCEPTED:
            raise Refusal("not_pending", "The deal no longer awaits settlement.", at="deal")

    def figures(self) -> list[Fact]:
        deal = self.deal
        parties = " → ".join(name_in(deal, party, self.actor) for party in (deal.seller, deal.buyer))
        what = f"{deal.board} · {money.figure(deal.nominal)} {deal.security or ''}"
        return [Fact(deal.get_kind_display(), what, parties), Fact.pesos(gettext("Amount"), deal.amount)]
