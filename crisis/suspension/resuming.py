"""Carrying out the plan, in the transaction that opens the day of return. settings.AT_RETURN has the rest."""

from datetime import date

from crisis.governance import alerts
from crisis.log import writing
from crisis.log.models import EntryKind, Told
from crisis.suspension.models import Adjustment
from crisis.suspension.plan import Plan, SetOff
from dcv.actions.results import Edit
from dcv.phrases import Phrase
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify, supervisors
from settlement.day import state
from settlement.day.models import Day, DayStatus, Suspension
from settlement.ledger import posting
from settlement.money_market import coupons, defaults, legs, returns
from settlement.money_market.events import tell
from settlement.money_market.models import LIVE, Operation, OperationStatus
from settlement.orders.closing import end, postpone
from settlement.orders.intake import accept
from settlement.orders.models import Leg, Order, OrderStatus


def catch_up() -> None:
    today = state.business_date()
    plan = Plan(Suspension.objects.get(return_on=today), today)
    Adjustment.objects.bulk_create(plan.adjustments, batch_size=1000)
    end([(order, plan.why_annulled(order)) for order in plan.annulled], OrderStatus.CANCELLED, also_tell=supervisors())
    for operation, set_off in plan.set_offs.items():
        _net(operation, set_off, today)
    _move_dates(plan, today)
    # Art. 28: one whose whole term fell in the crisis is still carried out, on this day.
    plan.sanctions().filter(last_day__lt=today).update(last_day=today)
    _announce(plan, today)


def _move_dates(plan: Plan, today: date) -> None:
    postpone(plan.orders(), today)
    live = Operation.objects.filter(status__in=LIVE)
    live.filter(plan.lost("return_date")).update(return_date=today, return_held=False)
    live.filter(plan.lost("date"), status=OperationStatus.PENDING).update(date=today)
    for lost in Day.objects.filter(plan.lost("date"), status=DayStatus.LOST).order_by("date"):
        defaults.move_due(lost.date, today)


def _net(operation: Operation, set_off: SetOff, today: date) -> None:
    backing_redeemed = set_off.redeems(operation.collateral_id)
    if backing_redeemed and (release := defaults.release(operation)):
        posting.post([release])
    passed_on = operation.passed_on | {coupons.key_of(payment): str(unit) for payment, unit in set_off.units.items()}
    Edit(
        operation,
        passed_on=passed_on,
        redeemed=operation.redeemed or set_off.redeems(operation.security_id),
        backing_redeemed=operation.backing_redeemed or backing_redeemed,
    ).save()
    done = Edit(operation, set_off=operation.set_off + set_off.amount).save()
    text = Phrase(
        "The return of operation {number} is net of what the issuer pays after the crisis (annex 2, B.2.4).",
        number=operation,
    )
    tell(operation, text, before=done.before, after=done.after)
    entered = operation.return_order
    returns.cancel_open_orders([operation], text)
    if operation.redeemed and not operation.return_amount and not defaults.release(operation):
        Edit(operation, status=OperationStatus.RETURNED, return_order=None).save()
    elif entered:
        order = legs.return_leg(operation, today)
        order.replaces = entered
        accept([order])
        Edit(operation, return_order=order).save()


def _announce(plan: Plan, today: date) -> None:
    """A.4.3: the market hears of the annulments on this day."""
    suspension = plan.suspension
    crises = list(suspension.crises.select_related("alert").order_by("id"))
    annulled = Order.objects.filter(
        status=OrderStatus.CANCELLED,
        ended_at__gte=suspension.started_at,
        leg__in=["", Leg.FIRST],
        must_be_replaced=False,
        accepted_at__isnull=False,
    )
    text = Phrase(
        "Service has resumed, on {date}. What fell due since {since} settles today, at the agreed amounts. Orders "
        "annulled: {numbers}.",
        date=today,
        since=suspension.starts_on,
        numbers=", ".join(map(str, annulled.order_by("id"))) or "0",
    )
    writing.record(EntryKind.CRISIS, text, crises[-1], by=None, tell=Told.EVERYONE, scenario=crises[-1].cause)
    for alert in {crisis.alert for crisis in crises if crisis.alert and not crisis.alert.ended_at}:
        alerts.stand_down(alert, "", None)
    notify(
        Letter(
            [request.entity_id],
            Topic.MARGIN,
            Phrase("Request {number} can be confirmed again.", number=request.pk),
            request.as_subject,
        )
        for request in plan.margin_requests()
    )
