"""What open orders have to say before an account closes, an agency ends or a depositor withdraws."""

from django.db.models import Q

from dcv.refusals import Refusal
from depositors.accounts.models import Account
from depositors.entities.models import Agency, Entity
from settlement.orders.models import OPEN, TO_REPLACE, Order


def account_has_no_orders(account: Account) -> None:
    _refuse_any(Q(from_account=account) | Q(to_account=account))


def entity_pays_no_orders(entity: Entity) -> None:
    _refuse_any(Q(payer=entity) | Q(payee=entity))


def agency_has_no_orders(agency: Agency) -> None:
    party = Q(receiver=agency.depositor) | Q(deliverer=agency.depositor)
    _refuse_any(party & (Q(payer=agency.agent) | Q(payee=agency.agent)))


def _refuse_any(which: Q) -> None:
    if order := Order.objects.filter(which, Q(status__in=OPEN) | TO_REPLACE).order_by("id").first():
        raise Refusal("in_use", "Order {number} is still open.", number=order.pk)
