"""Interbank loans: cash out, and back with interest (DFV-135 num. 24)."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from dcv.access import SYSTEMS, Actor, makers
from dcv.actions.base import register
from dcv.fields import Code, Date, Money, Percent
from settlement.day import state
from settlement.money_market import legs, rules
from settlement.money_market.models import OperationKind
from settlement.orders.intake import BulkOrderAction
from settlement.orders.models import Order, OrderKind
from settlement.orders.trades import blind_field


@register
class SubmitInterbank(BulkOrderAction):
    name = "interbank.submit"
    title = _("Send an interbank loan")
    sentence = _("{lender} lends {amount} to {borrower} at {rate}, until {final_date}")
    help = _("Its return is entered by itself, and stays due until it is paid.")
    who = makers(*SYSTEMS)
    sides = ("borrower", "lender")
    lender = Code(_("Lender"), lookup="entities?kind=depositor")
    borrower = Code(_("Borrower"), lookup="entities?kind=depositor")
    amount = Money(_("Amount"))
    rate = Percent(_("Rate"), help=_("Nominal, on a year of 360 days."))
    date = Date(_("Settlement date"), help=_("The business date, if left empty.")).optional()
    final_date = Date(_("Agreed end"))
    blind = blind_field()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": state.booking_date()}

    def order_kind(self) -> OrderKind:
        return OrderKind.INTERBANK

    def draft(self) -> Order:
        borrower, lender = (self.desk.account(self.values[side], at=side) for side in self.sides)
        start = self.date or self.desk.today.date
        interest = rules.interbank_interest(self.amount, self.rate, (self.final_date - start).days)
        terms = {
            "amount": self.amount,
            "final_amount": self.amount + interest,
            "rate": self.rate,
            "blind": bool(self.blind),
        }
        return legs.first_leg(
            self.operation(OperationKind.INTERBANK, borrower, lender, start, self.final_date, **terms)
        )
