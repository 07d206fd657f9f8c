"""Only in the central bank's repos may the securities be substituted (DFV-56 art. 22, paragraph 2)."""

from functools import cached_property

from django.utils.translation import gettext_lazy as _

from dcv.access import Actor
from dcv.actions.base import register
from dcv.actions.results import Done, Effect
from dcv.fields import Amount, Code
from dcv.refusals import Refusal
from settlement.ledger import effects
from settlement.money_market import legs
from settlement.money_market.models import CENTRAL_REPOS
from settlement.money_market.queries import OnOperation
from settlement.orders import controls
from settlement.orders import legs as order_legs
from settlement.orders.intake import Desk, accept
from settlement.orders.models import OPEN, Order, OrderKind


@register
class Substitute(OnOperation):
    name = "operation.substitute"
    title = _("Substitute the securities")
    sentence = _("Substitute {nominal} of {security} for the securities of operation {operation}")
    help = _("Only in a repo with the central bank. The new securities must be worth at least as much as the old.")
    security = Code(_("New issue"), lookup="securities")
    nominal = Amount(_("Nominal"))

    @cached_property
    def desk(self) -> Desk:
        return Desk([self])

    @cached_property
    def order(self) -> Order:
        return legs.substitution(
            self.operation, self.desk.today.date, self.desk.security(self.security, at="security"), self.nominal
        )

    def authorize(self) -> None:
        if self.operation.seller_id != self.actor.entity_id:
            raise Refusal("forbidden", "Only the seller may ask for this.", at="operation")

    def check(self) -> None:
        operation, desk = self.operation, self.desk
        desk.require_hours(OrderKind.CENTRAL_BANK)
        old, new = operation.security, desk.security(self.security, at="security")
        if operation.kind not in CENTRAL_REPOS or old is None:
            raise Refusal("invalid", "Securities are substituted only in a repo with the central bank.", at="operation")
        self.require_running()
        if operation.orders.filter(status__in=OPEN).exists():
            raise Refusal("in_use", "An earlier substitution has yet to settle.", at="operation")
        if new == old:
            raise Refusal("invalid", "The two issues of an exchange must differ.", at="security")
        controls.require_trading(new, at="security")
        controls.require_lot(new, self.nominal, at="nominal")
        if operation.return_date >= new.ends:
            raise Refusal(
                "matures_in_term",
                "{code} is redeemed on {date}, within the term.",
                at="security",
                code=new,
                date=new.ends,
            )
        least = desk.valuer.nominal_for(new, desk.valuer.value(old, operation.nominal), at="security")
        if self.nominal < least:
            raise Refusal("insufficient_collateral", "The nominal must be at least {least}.", at="nominal", least=least)

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(order_legs.moves(self.order), reader) if self.operation.security else []

    def run(self) -> Done:
        accept([self.order])
        return Done(self.order.as_subject)
