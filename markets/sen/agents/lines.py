"""Credit lines (num. 17). A deal in the second tier uses both parties' lines until it has wholly settled."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Q, Sum
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv.access import HOLDERS, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Fact
from dcv.fields import Code
from dcv.refusals import Refusal
from depositors.accounts.models import Account
from markets.sen.agents.lookup import agent_named, agent_of
from markets.sen.agents.models import CreditLine
from markets.sen.deals.models import UNSETTLED, Deal
from markets.sen.trading.models import Offer, OfferStatus
from settlement.orders.trades import Fee

Pair = frozenset[int]


def used(entities: Collection[int]) -> dict[Pair, Decimal]:
    """By each pair of agents of which one is among these."""
    deals = Deal.objects.filter(UNSETTLED, Q(seller__in=entities) | Q(buyer__in=entities), board__uses_lines=True)
    totals: dict[Pair, Decimal] = defaultdict(Decimal)
    for seller, buyer, exposure in deals.values_list("seller", "buyer").annotate(Sum("exposure")):
        totals[frozenset((seller, buyer))] += exposure
    return totals


def _ceiling(lines: Collection[CreditLine], giver: int, taker: int) -> Decimal | None:
    given = {line.counterparty_id: line.ceiling for line in lines if line.entity_id == giver}
    return given.get(taker, given.get(None))


def room(one: int, other: int) -> Decimal | None:
    """What the lesser of their two lines has left. None if neither has set one."""
    pair = (one, other)
    lines = CreditLine.objects.filter(Q(counterparty__in=pair) | Q(counterparty=None), entity__in=pair)
    standing = list(lines.exclude(ceiling=None))
    ceilings = [c for c in (_ceiling(standing, one, other), _ceiling(standing, other, one)) if c is not None]
    return min(ceilings) - used([one])[frozenset(pair)] if ceilings else None


@register
class SetLine(Action):
    name = "credit_line.set"
    title = _("Set a credit line")
    sentence = _("Set the credit line to {counterparty} at {ceiling}")
    help = _("For the second tier. No other agent sees it. Without any line, there is no limit.")
    who = makers(*HOLDERS)
    code = Code(
        _("Counterparty"), key="counterparty", lookup="entities", help=_("If left empty: each agent that has no line.")
    ).optional()
    ceiling = Fee(_("Ceiling"), help=_("Zero to deal with it no more. Leave it empty to lift the line.")).optional()

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        if stored.get("counterparty"):
            return cls.sentence if stored.get("ceiling") else _("Lift the credit line to {counterparty}")
        if stored.get("ceiling"):
            return _("Set the credit line to each other agent at {ceiling}")
        return _("Lift the credit line to each other agent")

    @cached_property
    def line(self) -> CreditLine:
        other = agent_named(self.code, at="counterparty").entity if self.code else None
        whose = {"entity_id": self.actor.entity_id, "counterparty": other}
        return CreditLine.objects.filter(**whose).first() or CreditLine(**whose)

    def authorize(self) -> None:
        agent_of(self.actor)

    def accounts(self) -> list[int]:
        return [Account.objects.get(code=self.actor.entity_code).pk]

    def check(self) -> None:
        if self.code == self.actor.entity_code:
            raise Refusal("invalid", "No agent deals with itself.", at="counterparty")
        if self.line.ceiling == self.ceiling:
            raise Refusal("invalid", "This would change nothing.")
        if Offer.objects.filter(entity=self.actor.entity_id, status=OfferStatus.OPEN, exposed_until__isnull=False):
            raise Refusal("only_improvement", "One of your offers is in an exposure. Try again when that ends.")

    def figures(self) -> list[Fact]:
        me, other = self.actor.entity_id, self.line.counterparty_id
        return [Fact.pesos(gettext("In use"), used([me])[frozenset((me, other))])] if other else []

    def edit(self) -> Edit:
        return Edit(self.line, ceiling=self.ceiling)

    def run(self) -> Done:
        self.line.save()
        return self.edit().save()
