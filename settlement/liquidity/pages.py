"""Who waits on whom, and each bank's queue."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from dcv.access import HOLDERS
from dcv.fields import Code, Count, Money, Text
from dcv.money import ZERO
from dcv.portal.filters import Filters
from dcv.portal.listing import Column, Listing, register
from depositors.entities.models import Entity
from settlement.day import state
from settlement.ledger.pages import BOOK_READERS
from settlement.liquidity import picture, waits
from settlement.liquidity.backlog import Backlog
from settlement.liquidity.picture import Link
from settlement.liquidity.waits import Funding, Tally, Wait
from settlement.orders import queries
from settlement.orders.models import OrderStatus
from settlement.orders.sight import undisclosed

LINKS_SHOWN = 50


class QueueFilters(Filters):
    waiting = django_filters.BooleanFilter(label=_("Has orders waiting"), method="by_waiting")

    def by_waiting(self, entities: QuerySet[Entity], name: str, value: bool) -> QuerySet[Entity]:
        due = queries.visible(self.actor).filter(status=OrderStatus.ACCEPTED, date__lte=state.business_date())
        parties = due.values("deliverer").union(due.values("receiver"))
        return (entities.filter if value else entities.exclude)(pk__in=parties)


@register
class Queues(Listing):
    name = "queues"
    title = _("Who waits on whom")
    singular = _("Queue")
    icon = "route"
    who = BOOK_READERS
    model = Entity
    filters = QueueFilters
    search = ("code", "name")
    order = ("code",)
    live = True
    empty = _("No order is waiting.")
    actions = ("queue.optimise",)
    template = "settlement/queue.html"
    preface = "settlement/queues_preface.html"
    columns = (
        Column("entity", Code(_("Entity")), "code", sort="code"),
        Column("name", Text(_("Name")), wrap=True),
        Column("holding_up", Count(_("Orders that it holds up")), "held.orders"),
        Column("holding_up_value", Money(_("Their value")), "held.value"),
        Column("awaiting", Count(_("Orders that wait for others")), "awaited.orders"),
        Column("awaiting_value", Money(_("Their value")), "awaited.value"),
    )

    @cached_property
    def backlog(self) -> Backlog:
        return Backlog(state.business_date())

    @cached_property
    def waits(self) -> list[Wait]:
        """A depositor sees only its own, and a user only those on the accounts granted."""
        found, me = list(waits.waits(self.backlog)), self.actor.entity_id
        if self.actor.oversees:
            return found
        granted = set(queries.visible(self.actor).filter(status=OrderStatus.ACCEPTED).values_list("pk", flat=True))
        return [wait for wait in found if me in (wait.waiter, wait.holder) and wait.order in granted]

    def rows(self) -> QuerySet[Entity]:
        entities = Entity.objects.filter(kind__in=HOLDERS, withdrawn_on=None)
        return entities if self.actor.oversees else entities.filter(pk=self.actor.entity_id)

    def prepare(self, rows: Sequence[Any]) -> None:
        held, awaited = waits.by_party(self.waits)
        for row in rows:
            row.held, row.awaited = Tally.of(held[row.pk]), Tally.of(awaited[row.pk])

    def links_of(self, entity: Entity | None = None) -> list[Link]:
        codes, groups = dict(Entity.objects.values_list("pk", "code")), defaultdict(list)
        for wait in self.waits:
            if entity is None or entity.pk in (wait.waiter, wait.holder):
                is_hidden = wait.is_blind and not self.actor.oversees
                waiter, holder = (
                    undisclosed() if is_hidden and party != self.actor.entity_id else codes[party]
                    for party in (wait.waiter, wait.holder)
                )
                groups[waiter, holder, wait.is_cash].append(wait.value)
        links = [Link(*key, len(values), sum(values, ZERO)) for key, values in groups.items()]
        return sorted(links, key=lambda link: (-link.value, link))

    def funding(self, entity: Entity) -> Funding | None:
        is_seen = entity.has_cash_account and self.actor.sees(entity_id=entity.pk)
        return waits.funding(self.backlog, entity.pk) if is_seen else None

    def entrance(self) -> str:
        if self.actor.oversees:
            return f"{super().entrance()}?waiting=true"
        return reverse("queues-detail", args=[self.actor.entity_code])

    def caption(self, row: Entity) -> str:
        return row.name

    def preface_context(self) -> dict[str, Any]:
        return {"picture": picture.draw(self.links_of())}

    def context(self, row: Entity) -> dict[str, Any]:
        links = self.links_of(row)
        return {
            "is_live": True,
            "funding": self.funding(row),
            "picture": picture.draw(links, centre=row.code),
            "waits": links[:LINKS_SHOWN],
            "has_more": len(links) > LINKS_SHOWN,
            "minutes": state.parameters().saving_minutes,
        }
