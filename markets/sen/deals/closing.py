"""A deal is closed by sending its order to the depository (num. 3.h and 18). If that is refused, there is no deal."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from dcv import clock, db
from dcv.access import SEN
from dcv.audit import trail
from markets import systems
from markets.sen.deals.models import Deal
from markets.sen.trading import pricing
from markets.sen.trading.models import Offer
from settlement.orders.models import Order

CLOSED = trail.declare("deal.closed", _("Deal {key} closed on {board}, and went to the depository as order {order}"))


def close(one: Offer, other: Offer, nominal: Decimal, *, at: Offer) -> Deal:
    """At the price or rate of the offer `at`."""
    sell, buy = (one, other) if one.sells else (other, one)
    [number], board = db.reserve_ids(Deal, 1), at.board
    values = pricing.terms(at, nominal) | pricing.parties(sell, buy) | {"reference": f"SEN-{at.day:%y%m%d}-{number}"}
    if board.clears(at.kind):
        del values["kind"]
        # What the clearing house accepts has the number of its first order.
        sent = systems.send(SEN, "ccp.submit", **values)
    else:
        sent = systems.send(SEN, pricing.action_for(at), blind=board.is_blind, **values)
    order = Order.objects.select_related("operation").get(pk=sent.key)
    later = ("final_amount", "collateral_nominal", "fee") if order.operation else ()
    deal = Deal.objects.create(
        id=number,
        closed_at=clock.now(),
        sell=sell,
        buy=buy,
        seller_id=sell.entity_id,
        buyer_id=buy.entity_id,
        nominal=nominal,
        price=pricing.underlying_price(at),
        amount=order.amount,
        exposure=order.amount or pricing.exposure(at, nominal),
        order=order,
        operation=order.operation,
        **{name: getattr(at, name) for name in ("day", "board", "kind", "security", "rate", "date", "final_date")},
        **{name: getattr(order.operation, name) for name in later},
    )
    data = {"board": board.code, "order": order.pk}
    trail.record(
        [trail.event(CLOSED, actor=systems.actor_of(SEN), entities=deal.owners, subject=deal.as_subject, data=data)]
    )
    return deal


def follow(replacing: Sequence[Order]) -> None:
    for order in replacing:
        Deal.objects.filter(order=order.replaces_id).update(order=order, operation=order.operation)
