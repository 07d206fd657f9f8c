from settlement.day.models import Closure, Day, Hours, Parameters
from settlement.ledger.models import Balance, Entry, Posting
from settlement.orders.models import Order
from settlement.securities.models import Security

__all__ = ["Balance", "Closure", "Day", "Entry", "Hours", "Order", "Parameters", "Posting", "Security"]
