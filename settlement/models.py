from settlement.central_bank.models import Facility
from settlement.day.models import Closure, Day, Hours, Parameters, Suspension
from settlement.engine.models import GrownBalance, QueuePlace
from settlement.ledger.models import Balance, Entry, Posting
from settlement.lending.models import Counterparty, Enrolment, LoanDemand, LoanOffer
from settlement.links.models import Crossing, Depository
from settlement.liquidity.models import Saving
from settlement.money_market.models import Claim, Limit, Operation, OwedCoupon, Proposal
from settlement.orders.models import Order
from settlement.payments.models import Entitlement, Payment
from settlement.prices.models import IndexValue, Price
from settlement.runs.models import Run
from settlement.securities.models import Security

__all__ = [
    "Balance",
    "Claim",
    "Closure",
    "Counterparty",
    "Crossing",
    "Day",
    "Depository",
    "Enrolment",
    "Entitlement",
    "Entry",
    "Facility",
    "GrownBalance",
    "Hours",
    "IndexValue",
    "Limit",
    "LoanDemand",
    "LoanOffer",
    "Operation",
    "Order",
    "OwedCoupon",
    "Parameters",
    "Payment",
    "Posting",
    "Price",
    "Proposal",
    "QueuePlace",
    "Run",
    "Saving",
    "Security",
    "Suspension",
]
