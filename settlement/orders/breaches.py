"""A failed order opens a case on whoever lacked a balance, or a report to its system (DFV-56 art. 9.2 and 28.1)."""

from collections import defaultdict
from collections.abc import Sequence

from dcv.access import SYSTEMS, Kind
from dcv.phrases import Phrase
from depositors.entities.models import Entity
from depositors.sanctions.breaches import listed, open_case
from depositors.sanctions.models import Obligation
from settlement.day import state
from settlement.orders.models import Order


def open_cases(failed: Sequence[Order]) -> None:
    """One for each depositor and sending system, however many orders failed."""
    entities, today = Entity.objects.in_bulk(), state.business_date()
    numbers: dict[tuple[int, int], list[int]] = defaultdict(list)
    for order in failed:
        system = order.sender_id if entities[order.sender_id].kind in SYSTEMS else 0
        for defaulter in order.defaulters:
            if entities[defaulter].kind == Kind.DEPOSITOR:
                numbers[defaulter, system].append(order.pk)
    for (defaulter, system), orders in sorted(numbers.items()):
        about = {"date": today, "orders": listed(orders)}
        facts = Phrase("At the close of {date} it lacked the securities or the cash for the orders {orders}.", **about)
        if len(orders) == 1:
            facts = Phrase("At the close of {date} it lacked the securities or the cash for order {orders}.", **about)
        open_case(entities[defaulter], Obligation.BALANCE, facts, on=today, system=entities.get(system), orders=orders)
