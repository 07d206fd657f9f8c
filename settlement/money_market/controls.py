"""The controls on an operation's first leg, beside those of any order. settings.BEFORE_ACCEPTANCE calls them."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from django.db import connection
from django.db.models import F, Sum

from dcv import locks
from dcv.money import ZERO, centavos
from dcv.refusals import Refusal
from depositors.entities.models import Entity
from settlement.money_market import rules
from settlement.money_market.models import LIVE, LOANS, Limit, Operation
from settlement.orders.models import Leg, Order
from settlement.securities.models import Security

if TYPE_CHECKING:
    from settlement.orders.intake import Desk


def _starting(order: Order) -> Operation | None:
    return order.operation if order.leg == Leg.FIRST else None


def term(order: Order, desk: "Desk", sides: tuple[str, str]) -> None:
    if (operation := _starting(order)) is None:
        return
    require_term(operation, operation.final_date, operation.return_date)
    if operation.amount and operation.final_amount <= 0:
        raise Refusal("invalid", "The fee would use up all of the backing.", at="final_date")
    desk.require_size(max(operation.final_amount, operation.fee), at="final_amount")
    if operation.return_held and operation.date == desk.today.date and desk.is_past_intraday_cut_off:
        raise Refusal(
            "outside_hours", "Intraday operations are taken until {hour}.", hour=desk.parameters.intraday_cut_off
        )


def require_term(operation: Operation, final_date: date, return_date: date) -> None:
    """Art. 22.1, 23.1 and 24.iv.c and d."""
    if final_date < operation.date:
        raise Refusal("invalid", "The end cannot be before the start.", at="final_date")
    if final_date > (latest := rules.latest_end(operation.date)):
        raise Refusal("term_too_long", "The term is at most a year: until {date}.", at="final_date", date=latest)
    for security in filter(None, (operation.security, operation.collateral)):
        require_outlasts(security, return_date, at="final_date")


def require_outlasts(security: Security, return_date: date, *, at: str) -> None:
    if return_date >= security.ends:
        raise Refusal(
            "matures_in_term",
            "{code} is redeemed on {date}, within the term.",
            at=at,
            code=security,
            date=security.ends,
        )


def backing(order: Order, desk: "Desk", sides: tuple[str, str]) -> None:
    """Art. 24.iii: what backs a loan is worth at least what is lent."""
    operation = _starting(order)
    if operation is None or operation.kind not in LOANS or operation.security is None or operation.cleared:
        return
    lent, given = desk.valuer.value(operation.security, operation.nominal, at="security"), operation.amount
    if operation.collateral:
        given = desk.valuer.value(operation.collateral, operation.collateral_nominal, at="collateral")
    if centavos(given) < centavos(lent):
        at = "collateral_nominal" if operation.collateral else "amount"
        raise Refusal(
            "insufficient_collateral", "The backing must be worth at least {value}.", at=at, value=centavos(lent)
        )


def commitments(entities: Collection[int]) -> dict[int, Decimal]:
    """Each depositor's, on either side. Cleared operations do not count."""
    live, used = Operation.objects.filter(status__in=LIVE, cleared=False), defaultdict[int, Decimal](Decimal)
    for side, operations in (("seller", live), ("buyer", live.exclude(buyer=F("seller")))):
        for entity, total in (
            operations.filter(**{f"{side}__in": entities}).values_list(side).annotate(Sum("commitment"))
        ):
            used[entity] += total
    return used


def headroom() -> dict[int, Decimal]:
    """For the depositors that have a ceiling. The lock keeps two senders from both using the last of it."""
    ceilings = {
        entity: ceiling for entity, ceiling in Limit.objects.values_list("entity", "ceiling") if ceiling is not None
    }
    if ceilings and connection.in_atomic_block:
        locks.hold(alone=[locks.COMMITMENTS])
    used = commitments(ceilings) if ceilings else {}
    return {entity: ceiling - used.get(entity, 0) for entity, ceiling in ceilings.items()}


def limits(order: Order, desk: "Desk", sides: tuple[str, str]) -> None:
    """Last of all, since an order that passes it uses up headroom for the rest of its batch."""
    operation = _starting(order)
    if operation is None or operation.security is None:
        return
    operation.commitment = operation.final_amount
    if operation.collateral:
        operation.commitment = operation.nominal
        with suppress(Refusal):
            operation.commitment = centavos(desk.valuer.value(operation.security, operation.nominal))
    if not operation.cleared:
        parties = (operation.seller, operation.buyer)
        take_headroom(parties, operation.commitment, desk.headroom, named=not operation.blind)


def incoming_party(order: Order, party: Entity) -> None:
    """An amendment that passes a side to another depositor passes the commitment too."""
    operation = order.operation
    if operation and not operation.cleared and party.pk not in (operation.seller_id, operation.buyer_id):
        take_headroom([party], operation.commitment, headroom(), named=True)


def take_headroom(parties: Iterable[Entity], amount: Decimal, left: dict[int, Decimal], *, named: bool) -> None:
    limited = [party for party in dict.fromkeys(parties) if party.pk in left]
    for party in limited:
        if amount > max(left[party.pk], ZERO):
            if named:
                raise Refusal("limit_exceeded", "It would take {code} past its limit on commitments.", code=party)
            raise Refusal("limit_exceeded", "It would take a party past its limit on commitments.")
    for party in limited:
        left[party.pk] -= amount
