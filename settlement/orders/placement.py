"""Primary placement: new securities against the subscriber's cash (DFV-56 art. 18)."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.db.models import Sum
from django.utils.translation import gettext_lazy as _

from dcv import hooks
from dcv.access import HOLDERS, Actor, Kind, makers
from dcv.actions.base import register
from dcv.actions.results import Done, Effect
from dcv.fields import AccountCode, Amount, Code, Date, Money, Text
from dcv.money import ZERO
from dcv.phrases import Phrase
from dcv.refusals import Refusal, invalid
from depositors.accounts.lookup import account_named
from depositors.accounts.models import Account
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.day import state
from settlement.ledger import effects
from settlement.ledger.models import Bucket
from settlement.ledger.moves import ELSEWHERE, Move, Slot
from settlement.links.models import away
from settlement.money_market.models import Operation, OperationKind, OperationStatus
from settlement.orders import legs
from settlement.orders.allegements import allege, match
from settlement.orders.changes import OnOrder
from settlement.orders.intake import Desk, OrderAction, accept
from settlement.orders.models import OPEN, Order, OrderKind
from settlement.payments.fixing import outstanding
from settlement.securities.lookup import require_domestic
from settlement.securities.models import Security


def placed(security: Security) -> Decimal:
    """What counts against the authorised nominal: here, elsewhere or about to be placed, but not the issuer's loans."""
    coming = Order.objects.filter(security=security, kind=OrderKind.PLACEMENT, status__in=OPEN)
    lent = Operation.objects.filter(security=security, kind=OperationKind.ISSUER_LOAN, status=OperationStatus.OPEN)
    sums = [rows.aggregate(nominal=Sum("nominal", default=ZERO))["nominal"] for rows in (coming, lent)]
    return outstanding(security.pk) + away(security=security) + sums[0] - sums[1]


@register
class Place(OrderAction):
    name = "security.place"
    title = _("Place securities")
    sentence = _("Place {nominal} of {security} with {account}, for {amount}")
    help = _("Art. 18. New securities against cash. One that the issuer enters also needs the subscriber's consent.")
    who = makers(Kind.ISSUER, Kind.OPERATOR)
    sides = ("security", "account")
    security = Code(_("Issue"), lookup="securities")
    account = AccountCode(_("Subscriber's account"), lookup="accounts?status=open")
    nominal = Amount(_("Nominal"))
    amount = Money(_("Amount"))
    date = Date(_("Settlement date"), help=_("The business date, if left empty.")).optional()
    award = Text(_("Award"), help=_("The auction or agreement in which the subscriber won them."))

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": state.booking_date()}

    def order_kind(self) -> OrderKind:
        return OrderKind.PLACEMENT

    def authorize(self) -> None:
        issuer_id = self.desk.security(self.security, at="security").issuer_id
        if self.actor.kind == Kind.ISSUER and issuer_id != self.actor.entity_id:
            raise Refusal("forbidden", "An issuer places only its own issues.", at="security")

    def check(self) -> None:
        super().check()
        security = self.desk.security(self.security, at="security")
        require_domestic(security, at="security")
        if security.authorised is not None and self.nominal > (
            left := max(security.authorised - placed(security), ZERO)
        ):
            raise Refusal(
                "above_maximum",
                "Only {nominal} of it is left to place, until it is reopened.",
                at="nominal",
                nominal=left,
            )

    def accounts(self) -> list[int]:
        """An issuer places from its main account."""
        return list(Account.objects.filter(code=self.actor.entity_code).values_list("pk", flat=True))

    def effects(self, reader: Actor) -> list[Effect]:
        if reader.oversees:
            return super().effects(reader)
        return effects.of([Move(ELSEWHERE, Slot(self.actor.entity_id), self.amount)], reader)

    def draft(self) -> Order:
        desk = self.desk
        issuer, subscriber = (
            desk.security(self.security, at="security").issuer,
            desk.account(self.account, at="account"),
        )
        cash: dict[str, Any] = {
            "from_bucket": Bucket.ISSUED.value,
            "payer_id": desk.cash_holder(subscriber.entity),
            "payee_id": desk.cash_holder(issuer),
        }
        return self.between(
            account_named(issuer.code, at="security"), subscriber, on=self.date, amount=self.amount, **cash
        )

    def run(self) -> Done:
        order = self.order
        if self.actor.kind == Kind.ISSUER:
            # Art. 4.1.iii: an issuer's word alone does not debit a depositor. The operator, who runs the auction, may.
            allege(
                [order],
                lambda n: Phrase(
                    "{code} entered the placement {number} ({award}). Subscribe it before the close.",
                    code=self.actor.entity_code,
                    number=n,
                    award=self.award,
                ),
            )
        else:
            accept([order])
            text = Phrase(
                "Order {number} places {security} with you on {date}, under the award {award}.",
                number=order.pk,
                security=order.security,
                date=order.date,
                award=self.award,
            )
            notify([Letter([order.receiver_id], Topic.ORDER, text, order.as_subject)])
        return Done(order.as_subject)


@register
class Subscribe(OnOrder):
    name = "security.subscribe"
    title = _("Subscribe a placement")
    sentence = _("Subscribe {nominal} for {amount}, as in order {order}")
    help = _("Your half of a placement that its issuer entered.")
    who = makers(*HOLDERS)
    nominal = Amount(_("Nominal"))
    amount = Money(_("Amount"))

    def authorize(self) -> None:
        order, me = self.order, self.actor.entity_id
        if order.kind != OrderKind.PLACEMENT or order.receiver_id != me:
            raise Refusal("forbidden", "This is not a placement with your entity.", at="order")

    def check(self) -> None:
        order, desk = self.order, Desk([])
        desk.require_hours(order.kind)
        super().check()
        if order.accepted_at:
            raise Refusal("not_pending", "It is already subscribed.", at="order")
        if differing := [key for key in ("nominal", "amount") if self.values[key] != getattr(order, key)]:
            raise invalid(dict.fromkeys(differing, Phrase("The issuer entered another figure.")))
        hooks.run("BEFORE_ACCEPTANCE", order, desk, ("order", "order"))

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(legs.moves(self.order), reader)

    def run(self) -> Done:
        self.order.matching_reference = self.sender_reference
        match([self.order])
        return Done(self.order.as_subject)
