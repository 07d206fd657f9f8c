"""Which orders an actor may see."""

from django.db.models import Q, QuerySet

from dcv.access import Actor
from depositors.accounts.lookup import in_sight
from settlement.orders.models import Order


def visible(actor: Actor) -> QuerySet[Order]:
    """Those on its accounts, those that it sent for others, and those whose cash it settles as an agent."""
    if actor.oversees:
        return Order.objects.all()
    me = actor.entity_id
    seen = in_sight(actor, entity="deliverer_id", account="from_account_id")
    seen |= in_sight(actor, entity="receiver_id", account="to_account_id")
    seen |= Q(sender_id=me) & ~Q(deliverer_id=me) & ~Q(receiver_id=me)
    if actor.sees_cash:
        seen |= (Q(payer_id=me) | Q(payee_id=me)) & ~Q(deliverer_id=me) & ~Q(receiver_id=me)
    return Order.objects.filter(seen)
