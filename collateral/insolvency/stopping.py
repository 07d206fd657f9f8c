"""What was under way when an insolvency measure arrived, and not yet accepted (DFV-56 art. 13, paragraph 2)."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from collateral.insolvency.controls import insolvency_of, insolvency_of_payer, stopped_by
from collateral.insolvency.models import Insolvency
from dcv import clock
from dcv.actions.base import ACTIONS
from dcv.actions.models import Request, RequestStatus
from dcv.actions.results import Edit
from dcv.audit import trail
from dcv.audit.models import Outcome
from dcv.phrases import Phrase
from settlement.lending.models import DemandStatus, LoanDemand
from settlement.money_market import returns
from settlement.money_market.events import tell
from settlement.money_market.models import LIVE, Operation
from settlement.orders.closing import end
from settlement.orders.intake import Desk
from settlement.orders.models import Order, OrderStatus

RETURN = trail.declare("operation.return_stopped", _("Enter the return of operation {key} on {date}, for $ {amount}"))


@dataclass(frozen=True)
class UnderWay:
    halves: QuerySet[Order]
    requests: QuerySet[Request]
    demands: QuerySet[LoanDemand]
    # Art. 4.9.d: a return is not accepted until it is entered. A cleared one is the clearing house's (art. 15).
    operations: QuerySet[Operation]
    accepted: QuerySet[Order]


def under_way(measure: Insolvency) -> UnderWay:
    accounts = list(measure.accounts().values_list("pk", flat=True))
    orders = Order.objects.filter(Q(from_account__in=accounts) | Q(to_account__in=accounts)).order_by("id")
    pending = Request.objects.filter(status=RequestStatus.PENDING, accounts__overlap=accounts)
    payer = measure.entity_id or 0
    pays = Q(seller_cash=payer, final_amount__gt=0) | Q(buyer_cash=payer, fee__gt=0)
    running = Operation.objects.filter(
        Q(seller_account__in=accounts) | Q(buyer_account__in=accounts) | pays, status__in=LIVE
    )
    return UnderWay(
        halves=orders.filter(status=OrderStatus.UNMATCHED),
        requests=pending.filter(action__in=[name for name, action in ACTIONS.items() if action.is_order]).order_by(
            "id"
        ),
        demands=LoanDemand.objects.filter(account__in=accounts, status=DemandStatus.OPEN).order_by("id"),
        operations=running.filter(return_order=None, cleared=False).order_by("id"),
        accepted=orders.filter(status=OrderStatus.ACCEPTED),
    )


def stop(measure: Insolvency) -> None:
    """Each goes into the trail as refused by the measure, as later attempts do. That is the authority's list."""
    found, refusal = under_way(measure), stopped_by(measure)
    halves, requests, operations = list(found.halves), list(found.requests), list(found.operations)
    entered = [*(half.request for half in halves), *requests, *(demand.request for demand in found.demands)]
    events = [
        trail.event(r.action, Outcome.REFUSED, entities=[r.entity_id], request_id=r.pk, data=r.input, refusal=refusal)
        for r in entered
    ]
    for operation in operations:
        date, amount = Phrase("{date}", date=operation.return_date), operation.final_amount or operation.fee
        data = {"date": date.to_json(), "amount": Phrase("{amount}", amount=amount).to_json()}
        about: dict[str, Any] = {"entities": operation.concerned, "subject": operation.as_subject}
        events.append(trail.event(RETURN, Outcome.REFUSED, data=data, refusal=refusal, **about))
    trail.record(events)
    end([(half, Phrase("An insolvency measure stopped it.")) for half in halves], OrderStatus.CANCELLED)
    found.requests.update(status=RequestStatus.WITHDRAWN, decided_at=clock.now())
    found.demands.update(status=DemandStatus.WITHDRAWN)
    for operation in operations:
        Edit(operation, manual=True).save()
        tell(operation, Phrase("An insolvency measure stopped the return of operation {number}.", number=operation))


def resume() -> None:
    """After one is lifted: returns that nothing else holds up are entered by themselves again."""
    desk = Desk([])
    held_up = Operation.objects.filter(status__in=LIVE, manual=True, unblocked=False, return_order=None)
    for operation in held_up.order_by("id"):
        parties = (insolvency_of(account, desk) for account in (operation.seller_account, operation.buyer_account))
        payer = operation.buyer_cash_id if operation.fee else operation.seller_cash_id
        if not any(parties) and not insolvency_of_payer(payer, desk):
            Edit(operation, manual=False).save()
            tell(operation, Phrase("The return of operation {number} is no longer stopped.", number=operation))
    returns.wake()
