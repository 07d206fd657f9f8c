"""A member pays a charge without waiting for the house to debit it."""

from functools import cached_property

from django.utils.translation import gettext_lazy as _

from dcv import hooks
from dcv.access import Actor
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Effect
from dcv.fields import Money, Number
from dcv.refusals import Refusal
from depositors.accounts.models import Account
from markets.crcc.delays import charges
from markets.crcc.delays.models import Charge
from markets.crcc.sight import MEMBERS, privately
from markets.portal import one_of
from settlement.day import state
from settlement.ledger import effects
from settlement.orders.intake import Desk


@register
class Pay(Action):
    name = "charge.pay"
    title = _("Pay it now")
    sentence = _("Pay {amount}, what is owed of charge {charge}")
    who = MEMBERS
    number = Number(_("Charge"), key="charge", lookup="charges")
    amount = Money(_("Amount"))

    @cached_property
    def row(self) -> Charge:
        return one_of(Charge.objects.filter(debtor=self.actor.entity_id), self.number, at="charge")

    def authorize(self) -> None:
        self.row  # noqa: B018

    def accounts(self) -> list[int]:
        return [Account.objects.get(code=self.actor.entity_code).pk]

    def check(self) -> None:
        state.require_open()
        if not self.row.outstanding:
            raise Refusal("not_pending", "Nothing is owed on this.")
        if self.amount != self.row.outstanding:
            raise Refusal("invalid", "It is paid whole: {amount}.", at="amount", amount=self.row.outstanding)
        hooks.run("BEFORE_PAYING", self.row.debtor.cash_holder_id, Desk([]))
        if not charges.can_pay(self.row):
            raise Refusal("insufficient_balance", "The available balance does not cover it.", at="amount")

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of([charges.debit_of(self.row)], reader)

    def run(self) -> Done:
        charges.collect(self.row, request_id=self.request_id)
        return privately(self.actor, self.row)
