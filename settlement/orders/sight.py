"""An order as one reader may see it: never the other side's client account, agent or balance."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.access import Actor
from dcv.fields import Amount
from dcv.phrases import Phrase, show_date
from dcv.subjects import Subject
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from settlement.day.state import Today
from settlement.orders.models import Order, OrderKind, OrderStatus
from settlement.orders.pending import Shortfall


class Awaited(models.TextChoices):
    MATCH = "match", _("The other half")
    DATE = "date", _("Its date")
    SERVICE = "service", _("The day of return")
    CASH = "cash", _("Cash")
    SECURITIES = "securities", _("Securities")
    BOTH = "cash_and_securities", _("Cash and securities")
    TURN = "turn", _("Its turn")


def undisclosed() -> str:
    return gettext("Undisclosed")


def party_name(order: Order, party: Entity, reader: Actor) -> str:
    """In a blind order a party is known only to itself, its own paying agent, the sender and the overseers."""
    agent = order.payer_id if party.pk == order.paying_party_id else order.payee_id
    if not order.blind or reader.oversees or reader.entity_id in (party.pk, agent, order.sender_id):
        return party.code
    return order.sender.code if order.interposed else undisclosed()


@dataclass(frozen=True)
class Sight:
    order: Order
    reader: Actor
    today: Today
    shortfalls: Sequence[Shortfall]
    # Why the operator reversed its settlement, if it did.
    reversal: str | None
    # The reader's own request that will match it, once confirmed.
    answer: int | None

    @property
    def knows_terms(self) -> bool:
        """Whoever sent the terms knows both accounts. In a free transfer that is both parties."""
        order, reader = self.order, self.reader
        return reader.oversees or (reader.entity_id == order.sender_id and order.kind != OrderKind.TRANSFER)

    def _account(self, account: Account, party: Entity) -> str:
        is_open = self.knows_terms or self.order.kind == OrderKind.TRANSFER
        if is_open or self.reader.sees(entity_id=party.pk, account_id=account.pk):
            return account.code
        return party_name(self.order, party, self.reader)

    @property
    def names(self) -> list[str]:
        """Of the deliverer and the receiver."""
        parties = (self.order.deliverer, self.order.receiver)
        return [party.name if party_name(self.order, party, self.reader) == party.code else "" for party in parties]

    @property
    def source(self) -> str:
        return self._account(self.order.from_account, self.order.deliverer)

    @property
    def target(self) -> str:
        return self._account(self.order.to_account, self.order.receiver)

    @property
    def giver(self) -> str:
        """Who delivers the securities, or pays where only cash moves."""
        return self.source if self.order.security_id or self.order.deliverer_pays else self.target

    @property
    def taker(self) -> str:
        return self.target if self.order.security_id or self.order.deliverer_pays else self.source

    @property
    def source_subject(self) -> Subject:
        return Subject(Account.resource, self.source)

    @property
    def target_subject(self) -> Subject:
        return Subject(Account.resource, self.target)

    def _agent(self, agent: Entity | None, party_id: int) -> str | None:
        return agent.code if agent and (self.knows_terms or self.reader.entity_id in (agent.pk, party_id)) else None

    @property
    def payer(self) -> str | None:
        return self._agent(self.order.payer, self.order.paying_party_id)

    @property
    def payee(self) -> str | None:
        return self._agent(self.order.payee, self.order.paid_party_id)

    @property
    def reference(self) -> str:
        """A system's is known to both parties. A party's own is not, and where two halves matched each has one."""
        order, reader = self.order, self.reader
        is_a_partys = order.sender_id in (order.deliverer_id, order.receiver_id)
        if not is_a_partys or reader.oversees or reader.entity_id == order.sender_id:
            return order.reference
        return order.matching_reference if reader.entity_id in order.concerned else ""

    @property
    def awaited(self) -> Awaited | None:
        if self.order.status != OrderStatus.ACCEPTED:
            return Awaited.MATCH if self.order.is_open else None
        if self.order.date > self.today.date:
            return Awaited.DATE
        if self.today.is_suspended:
            return Awaited.SERVICE
        lacks = {shortfall.slot.is_cash for shortfall in self.shortfalls}
        if len(lacks) == 1:
            return Awaited.CASH if True in lacks else Awaited.SECURITIES
        return Awaited.BOTH if lacks else Awaited.TURN

    def _is_own(self, shortfall: Shortfall) -> bool:
        return self.reader.sees(entity_id=shortfall.slot.entity_id, account_id=shortfall.slot.account_id)

    def _missing(self, *, cash: bool) -> Decimal | None:
        return next((s.missing for s in self.shortfalls if s.slot.is_cash == cash and self._is_own(s)), None)

    @property
    def missing_cash(self) -> Decimal | None:
        return self._missing(cash=True)

    @property
    def missing_nominal(self) -> Decimal | None:
        return self._missing(cash=False)

    @property
    def explanation(self) -> str:
        """What it waits for, or why it ended."""
        order = self.order
        match self.awaited:
            case None if self.reversal is not None:
                return gettext("The operator reversed this settlement: %(why)s") % {"why": self.reversal}
            case Awaited.MATCH if self.answer:
                return gettext("Answered: request %(number)s awaits confirmation.") % {"number": self.answer}
            case None:
                return str(Phrase.from_json(order.ending)) if order.ending else ""
            case Awaited.MATCH:
                other = order.receiver if order.sender_id == order.deliverer_id else order.deliverer
                return gettext("Waiting for %(party)s to enter its half.") % {"party": other}
            case Awaited.DATE:
                return gettext("Due on %(date)s.") % {"date": show_date(order.date)}
            case Awaited.SERVICE:
                return gettext("Service is suspended: it waits for the day of return.")
            case Awaited.TURN:
                return gettext("The balances cover it: it is about to settle.")
        return " ".join(self._lack(shortfall) for shortfall in self.shortfalls)

    def _lack(self, shortfall: Shortfall) -> str:
        order, slot = self.order, shortfall.slot
        party = party_name(
            order, order.receiver if shortfall.party_id == order.receiver_id else order.deliverer, self.reader
        )
        if not self._is_own(shortfall):
            text = gettext("Waiting for the cash of %(party)s.")
            return (text if slot.is_cash else gettext("Waiting for the securities of %(party)s.")) % {"party": party}
        if slot.is_cash:
            text = gettext("Waiting for cash: %(party)s is %(amount)s short.")
            return text % {"party": order.payer, "amount": money.pesos(shortfall.missing)}
        is_first = slot.security_id == order.security_id
        return gettext("Waiting for securities: %(account)s is %(nominal)s of %(security)s short.") % {
            "account": order.from_account if is_first else order.to_account,
            "nominal": Amount("").show(shortfall.missing),
            "security": order.security if is_first else order.counter_security,
        }
