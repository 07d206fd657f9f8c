"""Which operations an actor may see, and finding the one that a field names."""

from functools import cached_property

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from dcv.access import HOLDERS, Actor, makers
from dcv.actions.base import Action
from dcv.fields import Number
from dcv.refusals import Refusal
from depositors.accounts.lookup import in_sight
from settlement.money_market.models import Operation, OperationStatus


def visible(actor: Actor) -> QuerySet[Operation]:
    if actor.oversees:
        return Operation.objects.all()
    me = actor.entity_id
    seen = in_sight(actor, entity="seller_id", account="seller_account_id")
    seen |= in_sight(actor, entity="buyer_id", account="buyer_account_id")
    return Operation.objects.filter(seen | (Q(sender_id=me) & ~Q(seller_id=me) & ~Q(buyer_id=me)))


class OnOperation(Action):
    """Something that a party to an operation asks for."""

    who = makers(*HOLDERS)
    number = Number(_("Operation"), key="operation", lookup="operations")

    @cached_property
    def operation(self) -> Operation:
        operation = visible(self.actor).filter(pk=self.number).first()
        if operation is None or not operation.accounts_of(self.actor.entity_id):
            raise Refusal("forbidden", "Your entity is a party to no such operation.", at="operation")
        return operation

    def accounts(self) -> list[int]:
        return self.operation.accounts_of(self.actor.entity_id)

    def require_seller(self) -> None:
        if self.operation.seller_id != self.actor.entity_id:
            raise Refusal("forbidden", "Only the seller may ask for this.", at="operation")

    def require_running(self) -> None:
        if self.operation.status != OperationStatus.OPEN or self.operation.return_order_id:
            raise Refusal(
                "not_pending",
                "This is possible only after the first leg, and until the return is entered.",
                at="operation",
            )

    def require_automatic(self) -> None:
        if self.operation.manual:
            raise Refusal("under_measure", "A measure of authority has made its return manual.", at="operation")
