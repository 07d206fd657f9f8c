"""What all orders go through on their way in. One order is a batch of one."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self, TypeVar, cast

from django.db.models import QuerySet
from django.utils.translation import gettext

from dcv import clock, db, hooks
from dcv.access import Actor, Channel, Kind
from dcv.actions.base import Action
from dcv.actions.results import Done, Effect, Fact
from dcv.audit import trail
from dcv.fields import Amount
from dcv.refusals import Refusal
from depositors.accounts.lookup import in_sight, is_of, no_such_account
from depositors.accounts.models import Account
from depositors.entities.agencies import not_an_agent
from depositors.entities.models import Agency, Entity
from settlement.day import state
from settlement.day.models import Parameters
from settlement.engine import runner
from settlement.ledger import effects
from settlement.ledger.moves import Slot
from settlement.money_market import review
from settlement.money_market.controls import headroom
from settlement.money_market.legs import new_operation
from settlement.money_market.models import Operation
from settlement.orders import events, legs
from settlement.orders.models import Order, OrderKind, OrderStatus
from settlement.prices.valuation import Valuer
from settlement.securities.lookup import no_such_security
from settlement.securities.models import Security

T = TypeVar("T")


def _clearing_houses() -> QuerySet[Any]:
    return Entity.objects.filter(kind=Kind.CLEARING_HOUSE).values_list("pk")


class Desk:
    """All that the controls of a batch need to know, read in a few queries."""

    def __init__(self, calls: Sequence[Action]) -> None:
        self.today, self.now = state.current(), clock.now()
        self._codes = {value for call in calls for key, value in call.values.items() if call.fields[key].lookup}
        # SEN's and the CRCC's own work, which never sends anything twice.
        self.is_from_within = bool(calls) and all(call.actor.channel == Channel.WORKER for call in calls)
        # The orders of this batch that have passed, and are not stored yet.
        self.passed: list[Order] = []
        # Accounts whose depositor has not asked to deliver yet. Trying a measure on one would give away its balance.
        self.not_asking: set[int] = set()
        self._remembered: dict[object, Any] = {}

    def once(self, read: Callable[[], T]) -> T:
        """For another app's controls: what `read` returned the first time that this batch called it."""
        if read not in self._remembered:
            self._remembered[read] = read()
        return cast(T, self._remembered[read])

    @cached_property
    def parameters(self) -> Parameters:
        return state.parameters()

    @cached_property
    def valuer(self) -> Valuer:
        return Valuer(self.today.date)

    @cached_property
    def headroom(self) -> dict[int, Decimal]:
        return headroom()

    @property
    def is_past_intraday_cut_off(self) -> bool:
        return self.now >= clock.at(self.today.date, self.parameters.intraday_cut_off)

    @cached_property
    def clearing_houses(self) -> set[int]:
        return {pk for (pk,) in db.fixed_rows(_clearing_houses)}

    def is_cleared(self, order: Order) -> bool:
        """A clearing house has already accepted it, so no sanction or measure stops it (art. 4.9.c, 13, 15 and 29)."""
        return order.sender_id in self.clearing_houses

    @cached_property
    def _accounts(self) -> dict[str, Account]:
        return {a.code: a for a in Account.objects.select_related("entity").filter(code__in=self._codes - {None})}

    @cached_property
    def _securities(self) -> dict[str, Security]:
        return {security.code: security for security in Security.objects.filter(code__in=self._codes - {None})}

    @cached_property
    def _agents(self) -> dict[tuple[int, str], int]:
        agencies = Agency.objects.filter(ended_on=None).values_list("depositor_id", "agent__code", "agent_id")
        return {(depositor, code): agent for depositor, code, agent in agencies}

    def account(self, code: str, *, at: str) -> Account:
        if code not in self._accounts:
            raise no_such_account(code, at=at)
        return self._accounts[code]

    def security(self, code: str, *, at: str) -> Security:
        if code not in self._securities:
            raise no_such_security(code, at=at)
        return self._securities[code]

    def cash_holder(self, party: Entity, agent: str | None = None, *, at: str = "") -> int:
        """Whose cash account serves a party: the one named, if it may, or else its usual one (art. 8)."""
        if agent is None:
            return party.cash_holder_id
        if agent == party.code and party.has_cash_account:
            return party.pk
        if (party.pk, agent) not in self._agents:
            raise not_an_agent(agent, party.code, at=at)
        return self._agents[party.pk, agent]

    def due(self, agreed: date) -> date:
        """What a crisis kept from being sent settles on the day of return (annex 2, B.1.1 and 1.2.2)."""
        today = self.today
        return today.date if agreed < today.date and today.lost_since and agreed >= today.lost_since else agreed

    def require_size(self, pesos: Decimal, *, at: str) -> None:
        if pesos > (most := self.parameters.largest_order):
            raise Refusal("above_maximum", "No order may exceed {most}.", at=at, most=most)

    def require_nominal(self, security: Security, nominal: Decimal, *, at: str) -> None:
        self.require_size(nominal * (self.valuer.unit(security) or 1), at=at)

    def require_hours(self, kind: str) -> None:
        """Art. 4.7.iii.e."""
        state.require_open(self.today)
        if not self.today.timetable.takes(kind, self.now):
            opens, closes = self.today.timetable.hours[kind]
            closes = self.today.timetable.closes_at.time() if self.today.extended_until else closes
            raise Refusal(
                "outside_hours", "These orders are taken from {opens} to {closes}.", opens=opens, closes=closes
            )


class Sender(NamedTuple):
    entity_id: int
    kind: str
    reference: str


class OrderAction(Action):
    is_order = True
    # The fields that name the delivering and the receiving account.
    sides: ClassVar[tuple[str, str]]

    @cached_property
    def desk(self) -> Desk:
        return Desk([self])

    @property
    def sender(self) -> Sender:
        """The caller, unless it acts for another."""
        return Sender(self.actor.entity_id, self.actor.kind, self.sender_reference)

    @cached_property
    def order(self) -> Order:
        """Not yet saved."""
        return self.draft()

    @classmethod
    def share(cls, calls: Sequence[Self]) -> None:
        desk = Desk(calls)
        for call in calls:
            call.desk = desk

    def passed(self) -> None:
        self.desk.passed.append(self.order)

    def enter_as(self, request_id: int | None, reference: str) -> None:
        super().enter_as(request_id, reference)
        self.order.request_id, self.order.reference = request_id or 0, reference

    def order_kind(self) -> OrderKind:
        raise NotImplementedError

    def draft(self) -> Order:
        raise NotImplementedError

    def between(self, giver: Account, taker: Account, *, on: date | None, **terms: Any) -> Order:
        day = self.desk.due(on or self.desk.today.date)
        return db.build(
            Order,
            kind=self.order_kind().value,
            sender_id=self.sender.entity_id,
            deliverer=giver.entity,
            receiver=taker.entity,
            from_account=giver,
            to_account=taker,
            security=self.desk.security(self.values["security"], at="security"),
            nominal=self.values["nominal"],
            date=day,
            agreed_date=None if on == day else on,
            is_forward=day > self.desk.today.date,
            entered_at=self.desk.now,
            request_id=self.request_id,
            reference=self.sender.reference,
            **terms,
        )

    def operation(self, kind: str, seller: Account, buyer: Account, start: date, end: date, **terms: Any) -> Operation:
        """Not yet saved."""
        sent = {"sender_id": self.sender.entity_id, "reference": self.sender.reference, "request_id": self.request_id}
        terms |= {"cleared": self.sender.kind == Kind.CLEARING_HOUSE, **sent}
        if (day := self.desk.due(start)) != start and self.desk.today.calendar.on_or_after(end) <= day:
            raise Refusal("too_late", "Both legs would fall on the day of return (annex 2, B.1.2.7).", at="final_date")
        return new_operation(kind, seller, buyer, start=day, end=end, calendar=self.desk.today.calendar, **terms)

    def accounts(self) -> list[int]:
        own = [side for side in self.sides if is_of(self.values[side], self.actor)]
        return [self.desk.account(self.values[side], at=side).pk for side in own]

    def check(self) -> None:
        """Art. 4.9: acceptance does not look at balances."""
        self.desk.require_hours(self.order_kind())
        hooks.run("BEFORE_ACCEPTANCE", self.order, self.desk, self.sides)

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(legs.moves(self.order), reader)

    def figures(self) -> list[Fact]:
        order, valuer = self.order, self.desk.valuer
        if order.operation:
            return review.figures(order.operation, valuer)
        if order.security and order.amount:
            return [
                review.market_value(gettext("Market value of the securities"), order.security, order.nominal, valuer)
            ]
        return []

    def warnings(self) -> list[str]:
        return review.warnings(self.order.operation, self.desk.valuer) if self.order.operation else []


class BulkOrderAction(OrderAction):
    """A system's orders: read and written by the batch, beside the engine."""

    concurrent = True

    @classmethod
    def run_batch(cls, calls: Sequence[Self]) -> list[Done | Refusal]:
        refusals = cls.vet_together(calls)
        accept([call.order for call, refusal in zip(calls, refusals, strict=True) if refusal is None])
        return [refusal or Done(call.order.as_subject) for call, refusal in zip(calls, refusals, strict=True)]


def holding_hints(actor: Actor, values: Mapping[str, Any], *, account: str) -> dict[str, str]:
    """An issue's lot, and what the account named by the field `account` has of it."""
    security = Security.objects.filter(code=values.get("security")).first()
    if security is None:
        return {}
    lot = {"lot": Amount("").show(security.multiple), "least": Amount("").show(security.minimum)}
    hints = {"security": gettext("In multiples of %(lot)s, from %(least)s.") % lot}
    if holder := Account.objects.filter(in_sight(actor, account="id"), code=values.get(account)).first():
        hints["nominal"] = effects.available(Slot.of(holder, security.pk))
    return hints


def accept(orders: Sequence[Order]) -> None:
    """Store new orders as accepted, with the operations that they start, and call the engine."""
    if not orders:
        return
    if starting := [(order, order.operation) for order in orders if order.operation and not order.operation.pk]:
        for (order, operation), number in zip(starting, db.reserve_ids(Operation, len(starting)), strict=True):
            operation.id = number
            order.operation = operation
        db.copy_objects(Operation, [operation for _, operation in starting])
    for order, number in zip(orders, db.reserve_ids(Order, len(orders)), strict=True):
        order.id = order.turn = number
        order.status, order.accepted_at = OrderStatus.ACCEPTED.value, order.entered_at
    db.copy_objects(Order, orders)
    trail.record([events.event(events.ACCEPTED, order, after={"status": order.status}) for order in orders])
    if replacing := [order for order in orders if order.replaces_id]:
        hooks.run("AFTER_REPLACEMENT", replacing)
    runner.wake()
