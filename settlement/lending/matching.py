"""Turning a demand and an offer into a loan (DFV-56 art. 24.i and ii). The caller holds the gate alone."""

from contextlib import suppress
from decimal import Decimal
from typing import Any

from django.db.models import F, Q, QuerySet, Sum

from dcv import hooks
from dcv.money import ZERO, centavos
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.models import Account
from depositors.entities.lookup import operator_id
from settlement.ledger import posting
from settlement.ledger.moves import Slot
from settlement.lending.models import Backing, Counterparty, DemandStatus, LoanDemand, LoanOffer, Mode
from settlement.money_market import legs, rules
from settlement.money_market.events import tell
from settlement.money_market.models import LIVE, Operation, OperationKind, OperationStatus
from settlement.orders.intake import Desk, accept
from settlement.orders.models import Order, OrderKind
from settlement.runs import progress


def with_lent(offers: QuerySet[LoanOffer]) -> QuerySet[Any]:
    return offers.annotate(lent=Sum("loans__nominal", filter=Q(loans__status__in=LIVE), default=ZERO))


def _offers_for(demand: LoanDemand) -> QuerySet[Any]:
    """Cheapest first, and then oldest. Between depositors, each must have authorised the other."""
    trusting = Counterparty.objects.filter(authorised=True)
    offers = LoanOffer.objects.filter(
        is_active=True,
        security=demand.security,
        mode=demand.mode,
        backing__in=[Backing.EITHER, Backing.SECURITIES if demand.collateral else Backing.CASH],
        fee_rate__lte=demand.highest_fee_rate,
        margin__lte=demand.highest_margin,
        longest__gte=(demand.final_date - demand.date).days,
        entity__in=trusting.filter(other=demand.entity).values("entity"),
    )
    if demand.mode != Mode.ISSUER:
        offers = offers.filter(
            entity__in=trusting.filter(entity=demand.entity).values("other"), entity__enrolment__lends=True
        )
    if demand.mode == Mode.BLIND:
        # A paying agent would see its client in the cash leg.
        offers = offers.exclude(entity__paying_agent=demand.entity).exclude(entity=demand.entity.cash_holder_id)
    cost = F("fee_rate") if demand.collateral else F("fee_rate") - F("rate")
    return with_lent(offers).order_by(cost, "id")


def _can_deliver(offer: Any, nominal: Decimal) -> bool:
    if offer.lent + nominal > offer.nominal:
        return False
    if offer.mode == Mode.ISSUER:
        return True
    slot = Slot.of(offer.account, offer.security_id)
    promised = Operation.objects.filter(
        seller_account=offer.account, security=offer.security, status=OperationStatus.PENDING
    )
    return posting.balances([slot])[slot] >= nominal + promised.aggregate(n=Sum("nominal", default=ZERO))["n"]


def loan(demand: LoanDemand, lender: Account, desk: Desk, *, offer: LoanOffer | None = None) -> Order:
    """The first leg, not saved. The backing is the market value of what is lent, and the offer's margin on top."""
    days, value = (
        (demand.final_date - demand.date).days,
        desk.valuer.value(demand.security, demand.nominal, at="security"),
    )
    fee_rate, rate, margin = (offer.fee_rate, offer.rate, offer.margin) if offer else (ZERO, ZERO, ZERO)
    needed, terms = value * (1 + margin / 100), dict[str, Any]()
    if backing := demand.collateral:
        nominal = max(desk.valuer.nominal_for(backing, needed, at="collateral"), backing.minimum)
        terms = {"collateral": backing, "collateral_nominal": nominal, "fee": rules.loan_yield(value, fee_rate, days)}
    else:
        amount = centavos(needed)
        terms = {
            "amount": amount,
            "final_amount": amount + rules.loan_yield(amount, rate - fee_rate, days),
            "rate": rate,
        }
    operation = legs.new_operation(
        OperationKind.ISSUER_LOAN if demand.mode == Mode.ISSUER else OperationKind.POOL_LOAN,
        lender,
        demand.account,
        start=demand.date,
        end=demand.final_date,
        calendar=desk.today.calendar,
        # The depository arranges it, so neither party's own reference reaches the other.
        sender_id=operator_id(),
        reference=f"TTV-{demand.pk}",
        request_id=demand.request_id,
        blind=demand.mode == Mode.BLIND,
        security=demand.security,
        nominal=demand.nominal,
        fee_rate=fee_rate,
        offer=offer,
        **terms,
    )
    return legs.first_leg(operation)


def best_loan(demand: LoanDemand, desk: Desk) -> Order | None:
    """A lender that fails a control is passed over in silence, since the reason might say who it is."""
    for offer in _offers_for(demand):
        if _can_deliver(offer, demand.nominal):
            with suppress(Refusal):
                order = loan(demand, offer.account, desk, offer=offer)
                hooks.run("BEFORE_ACCEPTANCE", order, desk, ("account", "account"))
                return order
    return None


def fill(demand: LoanDemand) -> bool:
    if (order := best_loan(demand, Desk([]))) is None:
        return False
    accept([order])
    demand.status, demand.operation = DemandStatus.FILLED, order.operation
    demand.save()
    if order.operation:
        tell(
            order.operation,
            Phrase(
                "A demand and an offer of {security} became the loan {number}.",
                security=demand.security,
                number=order.operation,
            ),
        )
    return True


def fill_waiting() -> int:
    """An offer, an authorisation or a balance may have come since a demand was posted."""
    waiting, filled = LoanDemand.objects.filter(status=DemandStatus.OPEN).order_by("id"), 0
    for demand in waiting:
        desk = Desk([])
        if desk.today.is_open and desk.today.timetable.takes(OrderKind.LOAN, desk.now) and _offers_for(demand).exists():
            with progress.step():
                filled += sum(fill(still) for still in waiting.filter(pk=demand.pk))
    return filled


def expire() -> None:
    LoanDemand.objects.filter(status=DemandStatus.OPEN).update(status=DemandStatus.EXPIRED)
