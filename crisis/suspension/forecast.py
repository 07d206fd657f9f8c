"""What each cash account would have once all that is due on a day of return had settled."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Sum

from crisis.suspension.plan import Plan
from dcv.money import ZERO
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from settlement.ledger import posting
from settlement.ledger.moves import Slot
from settlement.money_market.models import Operation, OperationStatus
from settlement.orders.models import Leg
from settlement.orders.pending import cash_orders
from settlement.payments.fixing import stakes
from settlement.payments.models import PaymentStatus

# From one cash account to another. None is the issuer's payment on its way to the holders.
Flow = tuple[int | None, int | None, Decimal]


@dataclass(frozen=True)
class Forecast:
    entity: Entity
    available: Decimal
    collects: Decimal
    pays: Decimal

    @property
    def projected(self) -> Decimal:
        return self.available + self.collects - self.pays


def _orders(plan: Plan) -> list[Flow]:
    due = cash_orders().filter(date__lte=plan.day).exclude(leg=Leg.RETURN)
    due = due.exclude(pk__in=[order.pk for order in plan.annulled])
    return list(due.values_list("payer", "payee").annotate(Sum("amount")).order_by())


def _returns(plan: Plan) -> list[Flow]:
    due = Operation.objects.filter(status=OperationStatus.OPEN, return_date__lte=plan.day)
    flows: list[Flow] = []
    for operation in due.exclude(manual=True, return_order=None):
        # `stakes` gives a repo's principal to its seller, which comes to the same as setting it off.
        set_off = None if operation.blocks_securities else plan.set_offs.get(operation)
        net = operation.return_amount - (set_off.amount if set_off else ZERO)
        seller, buyer = operation.seller_cash_id, operation.buyer_cash_id
        flows.append((seller, buyer, net) if net > 0 else (buyer, seller, -net))
    return [flow for flow in flows if flow[0] != flow[1]]


def _payments(plan: Plan) -> list[Flow]:
    """Before withholding, and before what goes to a court or a secured party."""
    flows: list[Flow] = []
    for payment in plan.payments:
        held = list(payment.entitlements.values_list("account_id", "nominal"))
        if payment.status == PaymentStatus.SCHEDULED:
            held = [(account, nominal) for account, _, nominal in stakes([payment.security_id])]
        accounts = Account.objects.select_related("entity").in_bulk([account for account, _ in held])
        flows.append((payment.security.issuer_id, None, plan.total_of(payment) or ZERO))
        flows += [
            (None, accounts[pk].entity.cash_holder_id, plan.due_on(payment, nominal) or ZERO) for pk, nominal in held
        ]
    return flows


def of(plan: Plan) -> list[Forecast]:
    """The worst first."""
    pays, collects = defaultdict[int | None, Decimal](Decimal), defaultdict[int | None, Decimal](Decimal)
    for payer, payee, amount in (*_orders(plan), *_returns(plan), *_payments(plan)):
        pays[payer] += amount
        collects[payee] += amount
    entities = list(Entity.objects.filter(pk__in=[pk for pk in (*pays, *collects) if pk]).order_by("code"))
    held = posting.balances([Slot(entity.pk) for entity in entities])
    rows = [Forecast(entity, held[Slot(entity.pk)], collects[entity.pk], pays[entity.pk]) for entity in entities]
    return sorted(rows, key=lambda row: row.projected)
