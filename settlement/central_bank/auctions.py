"""What the central bank has awarded: expansion repos, remunerated deposits, and outright purchases and sales."""

from collections.abc import Mapping
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from dcv.access import CENTRAL_BANK, Actor, makers
from dcv.actions.base import register
from dcv.actions.results import Done
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Money, Percent, Text
from dcv.phrases import Phrase
from depositors.accounts.lookup import account_named
from depositors.accounts.models import Account
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.day import state
from settlement.money_market import legs, rules
from settlement.money_market.models import OperationKind
from settlement.orders.intake import OrderAction, accept
from settlement.orders.models import Order, OrderKind


class Award(OrderAction):
    who = makers(CENTRAL_BANK)
    sides = ("account", "account")
    account = AccountCode(_("Counterparty's account"))
    amount = Money(_("Amount"))
    date = Date(_("Settlement date"), help=_("The business date, if left empty.")).optional()
    award = Text(_("Award"), help=_("The auction in which the counterparty won it."))

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": state.booking_date()}

    @property
    def own(self) -> Account:
        return account_named(self.actor.entity_code, at="account")

    @property
    def theirs(self) -> Account:
        return account_named(self.account, at="account")

    def accounts(self) -> list[int]:
        return [self.own.pk]

    def order_kind(self) -> OrderKind:
        return OrderKind.CENTRAL_BANK

    def at_a_rate(self, kind: OperationKind, seller: Account, buyer: Account, **terms: Any) -> Order:
        start, end, rate = self.date or self.desk.today.date, self.values["final_date"], self.values["rate"]
        final_amount = rules.compounded(self.amount, rate, min((end - start).days, 400))
        amounts = {"amount": self.amount, "final_amount": final_amount, "rate": rate}
        return legs.first_leg(self.operation(kind, seller, buyer, start, end, **amounts, **terms))

    def run(self) -> Done:
        accept([self.order])
        text = Phrase(
            "The central bank entered order {number}, under the award {award}.", number=self.order, award=self.award
        )
        notify([Letter([self.theirs.entity_id], Topic.ORDER, text, self.order.as_subject)])
        return Done(self.order.as_subject)


@register
class ExpansionRepo(Award):
    name = "central_bank.repo"
    title = _("Enter an expansion repo")
    sentence = _("Lend {amount} to {account} at {rate} until {final_date}, against {nominal} of {security}")
    leading = ("account", "security", "nominal", "amount", "rate", "date", "final_date")
    security = Code(_("Issue"), lookup="securities")
    nominal = Amount(_("Nominal"))
    rate = Percent(_("Rate"), help=_("Effective, on a year of 365 days."))
    final_date = Date(_("Agreed end"))

    def draft(self) -> Order:
        security = self.desk.security(self.security, at="security")
        return self.at_a_rate(
            OperationKind.EXPANSION_REPO, self.theirs, self.own, security=security, nominal=self.nominal
        )


@register
class Deposit(Award):
    name = "central_bank.deposit"
    title = _("Enter a remunerated deposit")
    sentence = _("Take {amount} on deposit from {account} at {rate}, until {final_date}")
    leading = ("account", "amount", "rate", "date", "final_date")
    rate = Percent(_("Rate"), help=_("Effective, on a year of 365 days."))
    final_date = Date(_("Agreed end"))

    def draft(self) -> Order:
        return self.at_a_rate(OperationKind.DEPOSIT, self.own, self.theirs)


class Side(models.TextChoices):
    BUY = "buy", _("The central bank buys")
    SELL = "sell", _("The central bank sells")


@register
class Trade(Award):
    name = "central_bank.trade"
    title = _("Enter an outright purchase or sale")
    sentence = _("{side} {nominal} of {security}, for {amount}. Counterparty: {account}")
    leading = ("side", "account", "security", "nominal")
    side = Choice(_("Direction"), Side)
    security = Code(_("Issue"), lookup="securities")
    nominal = Amount(_("Nominal"))

    def draft(self) -> Order:
        seller, buyer = (self.theirs, self.own) if self.side == Side.BUY else (self.own, self.theirs)
        cash = {"payer_id": buyer.entity.cash_holder_id, "payee_id": seller.entity.cash_holder_id}
        return self.between(seller, buyer, on=self.date, amount=self.amount, **cash)
