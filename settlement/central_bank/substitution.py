"""Only in the central bank's repos may the securities be substituted (DFV-56 art. 22, paragraph 2)."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv.access import Actor
from dcv.actions.base import register
from dcv.actions.results import Done, Effect, Fact
from dcv.fields import Amount, Code
from dcv.refusals import Refusal
from settlement.ledger import effects
from settlement.money_market import legs, review
from settlement.money_market.controls import require_outlasts
from settlement.money_market.models import CENTRAL_REPOS
from settlement.money_market.queries import OnOperation
from settlement.orders import controls
from settlement.orders import legs as order_legs
from settlement.orders.intake import Desk, accept
from settlement.orders.models import OPEN, Order, OrderKind
from settlement.securities.models import Security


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
        self.require_seller()

    def check(self) -> None:
        operation, desk = self.operation, self.desk
        desk.require_hours(OrderKind.CENTRAL_BANK)
        old, new = operation.security, desk.security(self.security, at="security")
        if operation.kind not in CENTRAL_REPOS or old is None:
            raise Refusal("invalid", "Securities are substituted only in a repo with the central bank.", at="operation")
        self.require_running()
        self.require_automatic()
        controls.may_start(operation.seller_account, desk, at="operation")
        if operation.orders.filter(status__in=OPEN).exists():
            raise Refusal("in_use", "An earlier substitution has yet to settle.", at="operation")
        if new == old:
            raise Refusal("invalid", "The two issues of an exchange must differ.", at="security")
        controls.require_trading(new, at="security")
        controls.require_lot(new, self.nominal, at="nominal")
        desk.require_nominal(new, self.nominal, at="nominal")
        require_outlasts(new, operation.return_date, at="security")
        controls.measures(self.order, desk, ("nominal", "operation"))
        if self.nominal < (least := self.least(old, new)):
            raise Refusal("insufficient_collateral", "The nominal must be at least {least}.", at="nominal", least=least)

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(order_legs.moves(self.order), reader) if self.operation.security else []

    def figures(self) -> list[Fact]:
        old, new, valuer = self.operation.security, self.desk.security(self.security, at="security"), self.desk.valuer
        if old is None:
            return []
        return [
            review.market_value(gettext("Securities that come out"), old, self.operation.nominal, valuer),
            review.market_value(gettext("Securities that go in"), new, self.nominal, valuer),
        ]

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        with suppress(Refusal):
            call = cls(actor, {"operation": values.get("operation"), "security": values.get("security"), "nominal": 1})
            if old := call.operation.security:
                least = Amount("").show(call.least(old, call.desk.security(call.security, at="security")))
                return {"nominal": gettext("At least %(nominal)s.") % {"nominal": least}}
        return {}

    def least(self, old: Security, new: Security) -> Decimal:
        valuer = self.desk.valuer
        return valuer.nominal_for(new, valuer.value(old, self.operation.nominal), at="security")

    def run(self) -> Done:
        accept([self.order])
        return Done(self.order.as_subject)
