"""A late Treasury loan or simultánea: new orders, a buy-in, and then differences (art. 3.7.1.1, 7 to 11)."""

from collections.abc import Collection, Sequence
from copy import copy
from decimal import Decimal
from functools import partial

from django.utils.translation import gettext_lazy as _

from crisis.contingency.replacing import replace
from dcv import clock
from dcv.access import CRCC
from dcv.actions import door
from dcv.actions.results import Edit
from dcv.money import ZERO, centavos
from dcv.phrases import Phrase
from depositors.accounts.models import Account
from depositors.notices.sending import supervisors
from markets import systems
from markets.crcc.clearing.models import Clearing, Product
from markets.crcc.delays import charges, rules
from markets.crcc.delays.models import AWAITED, Delay, DelayStatus, Late, Reason
from markets.crcc.delays.steps import TO_DIFFERENCES, Count, Step
from markets.crcc.sight import tell
from markets.crcc.timetable.hours import Timetable
from markets.crcc.timetable.models import WindowName
from settlement.day import state
from settlement.money_market import defaults
from settlement.money_market.events import tell as tell_parties
from settlement.money_market.models import LIVE, DebtStatus, Operation, OperationStatus, OwedCoupon
from settlement.orders.closing import end
from settlement.orders.intake import accept
from settlement.orders.models import Leg, Order, OrderStatus
from settlement.orders.pending import shortfalls
from settlement.payments.models import Payment
from settlement.prices.valuation import Valuer

BY_DIFFERENCES = Phrase("The clearing house settles it by differences.")


def order_of(delay: Delay) -> Order:
    return Order.objects.select_related("operation__security").get(pk=delay.order_id or 0)


def operation_of(order: Order) -> Operation:
    if order.operation is None:
        raise ValueError("A cleared order belongs to an operation.")
    return order.operation


def open_for(failed: Sequence[Order]) -> None:
    """At the close."""
    for order in failed:
        if order.leg in (Leg.FIRST, Leg.RETURN) and Clearing.objects.filter(operation=order.operation_id).exists():
            _assess(order, order.defaulters)


def _assess(order: Order, lacking: Collection[int]) -> None:
    """Whoever lacks a balance is late, and stays in the delay that it has.

    One whose side is ready has cured its own.
    """
    clearing = Clearing.objects.get(operation=order.operation_id)
    kind = Late.SIMULTANEOUS_START if order.leg == Leg.FIRST else Late.SIMULTANEOUS_RETURN
    kind = Late.TREASURY_LOAN if clearing.product == Product.TREASURY_LOAN else kind
    already = clearing.delays.filter(kind=kind, status__in=AWAITED)
    since = min([order.date, *already.values_list("due_on", flat=True)])
    for late, other in ((order.deliverer, order.receiver), (order.receiver, order.deliverer)):
        if late.pk in lacking and not already.filter(late=late).exists():
            terms = {"late": late, "affected": other, "lacks_cash": late == order.receiver, "due_on": since}
            new = Delay.objects.create(kind=kind, clearing=clearing, order=order, counted=0, **terms)
            tell(new, Phrase("Delay {number} is open: {kind}.", number=new, kind=kind), also=supervisors())
    for cured in already.filter(status=DelayStatus.OPEN).exclude(late__in=lacking) if lacking else ():
        charges.end(cured, DelayStatus.DELIVERED)


def follow(replacing: Sequence[Order]) -> None:
    awaited = Delay.objects.filter(status__in=AWAITED)
    for order in replacing:
        awaited.filter(order=order.replaces_id).update(order=order)
        awaited.filter(purchase=order.replaces_id).update(purchase=order)


def _is_alive(order: Order) -> bool:
    """One that a contingency has cancelled will be entered again."""
    return order.is_open or order.must_be_replaced


def course_of(delay: Delay, count: Count) -> rules.Course:
    if delay.kind == Late.TREASURY_LOAN:
        return rules.TREASURY_LOAN
    course = rules.SIMULTANEOUS
    if delay.kind == Late.SIMULTANEOUS_START and delay.clearing:
        course = rules.first_leg(count.calendar.between(delay.due_on, delay.clearing.operation.return_date))
    # Nothing can be bought for one that lacks the cash, so it is asked to the last.
    return course._replace(retry_days=course.last_day, buy_in_day=None) if delay.lacks_cash else course


def window_of(delay: Delay) -> WindowName:
    return WindowName.LOAN_DELAY if delay.kind == Late.TREASURY_LOAN else WindowName.SIMULTANEOUS_DELAY


def steps(delay: Delay, count: Count) -> list[Step]:
    order, now = order_of(delay), count.hours.now
    if order.status == OrderStatus.SETTLED:
        return [Step(now, DelayStatus.DELIVERED.label, partial(_end, delay, DelayStatus.DELIVERED))]
    if operation_of(order).status not in LIVE:
        return [Step(now, DelayStatus.MOOT.label, partial(_end, delay, DelayStatus.MOOT))]
    if delay.status == DelayStatus.BUYING and delay.purchase and not _is_alive(delay.purchase):
        is_bought = delay.purchase.status == OrderStatus.SETTLED
        return [Step(now, DelayStatus.BOUGHT_IN.label, partial(_after_purchase, delay, delay.purchase), is_bought)]
    if Delay.objects.filter(order=order, status=DelayStatus.BUYING, purchase__status=OrderStatus.SETTLED).exists():
        # The house is about to deliver for the other side.
        return []
    course, window, found = course_of(delay, count), window_of(delay), []
    number = max(delay.counted + 1, count.today + (now >= count.hours.closes(window) or not count.hours.today.is_open))
    if delay.status == DelayStatus.OPEN and number <= course.retry_days:
        found.append(
            Step(
                count.opens(number, window),
                _("A new order is sent"),
                partial(_retry_on, delay, number),
                sends_order=True,
            )
        )
    if course.buy_in_day and count.today < course.buy_in_day:
        found.append(Step(count.opens(course.buy_in_day, window), _("The house may buy the securities in")))
    last = count.closes(course.last_day, window)
    if delay.kind == Late.TREASURY_LOAN:
        last = count.at(course.last_day, count.hours.policy.loan_differences_at)
    last = now if charges.is_defaulter(delay.late_id) else last
    return [*found, Step(last, TO_DIFFERENCES, partial(settle_by_differences, delay))]


def _end(delay: Delay, status: DelayStatus) -> None:
    stop(delay.purchase, Phrase.of(status.label))
    charges.end(delay, status)


def _retry_on(delay: Delay, number: int) -> None:
    Edit(delay, counted=number).save()
    if not is_being_tried(delay):
        retry(delay)


def is_being_tried(delay: Delay) -> bool:
    order = order_of(delay)
    buying = Delay.objects.filter(order=order, status=DelayStatus.BUYING)
    return _is_alive(order) or buying.exists()


def _again(order: Order, **changes: object) -> Order:
    """An order that failed never comes back: a new one stands in for it (DFV-56 art. 19)."""
    new = copy(order)
    new.replaces, new.date, new.agreed_date = order, state.business_date(), order.agreed_date or order.date
    new.entered_at, new.ended_at, new.ending, new.defaulters = clock.now(), None, None, []
    new.must_be_replaced = False
    for name, value in changes.items():
        setattr(new, name, value)
    accept([new])
    Operation.objects.filter(return_order=order).update(return_order=new)
    return new


def _apart_from_fee(delay: Delay, order: Order) -> dict[str, object]:
    """A loan's fee becomes a charge, so that lacking it never keeps the securities from coming back."""
    if not (order.deliverer_pays and order.amount):
        return {}
    term = charges.next_daily_settlement(at_once=True)
    charges.charge(delay, Reason.FEE, delay.late, delay.affected, order.amount, Phrase("Fee"), term)
    return {"amount": ZERO, "deliverer_pays": False, "payer_id": None, "payee_id": None}


def retry(delay: Delay) -> None:
    order = order_of(delay)
    new = _again(order, **_apart_from_fee(delay, order))
    tell(delay, Phrase("Delay {number}: order {order} tries again.", number=delay, order=new))


def stop(order: Order | None, why: Phrase) -> None:
    """Annul a try that is still waiting. Its operation goes on."""
    if order and order.must_be_replaced:
        # What a contingency cancelled is always entered again, so that is the one to annul.
        order = replace(order)
    if order and order.is_open:
        status = order.operation and order.operation.status
        end([(order, why)], OrderStatus.CANCELLED)
        Operation.objects.filter(pk=order.operation_id or 0).update(status=status)


def buy_in(delay: Delay, vendor: Account, cost: Decimal) -> None:
    """The house buys with its own cash."""
    order = order_of(delay)
    terms = {"seller": vendor.code, "buyer": CRCC, "security": str(order.security), "nominal": order.nominal}
    bought = systems.send(CRCC, "trade.submit", reference=door.new_reference(), amount=cost, **terms)
    stop(order, Phrase("The clearing house is buying the securities in."))
    Edit(delay, purchase=Order.objects.get(pk=bought.key), cost=cost).save()
    charges.move_on(delay, DelayStatus.BUYING)


def _after_purchase(delay: Delay, purchase: Order) -> None:
    """The house delivers in the late member's place, and they settle what that cost against what it was paid."""
    if purchase.status != OrderStatus.SETTLED:
        charges.reopen(delay)
        return
    order, house = order_of(delay), charges.house()
    cash = _apart_from_fee(delay, order) or {"payee_id": house.pk if order.amount else None}
    paid = ZERO if order.deliverer_pays else order.amount
    charges.end(delay, DelayStatus.BOUGHT_IN)
    Delay.objects.filter(order=order, status__in=AWAITED).update(affected=house)
    _again(order, deliverer=house, from_account=purchase.to_account, interposed=False, blind=False, **cash)
    term = charges.next_daily_settlement(at_once=True)
    workings = Phrase("The purchase cost {cost}, and the delivery brings {paid}.", cost=purchase.amount, paid=paid)
    charges.charge(delay, Reason.BUY_IN, delay.late, house, purchase.amount - paid, workings, term)


def value_of(order: Order) -> Decimal:
    return centavos(defaults.worth(order.security, order.nominal, Valuer(state.business_date()), at_once=True))


def _value_at_stake(order: Order) -> Decimal:
    """A first leg's price was agreed with the coupons that its seller has since collected."""
    security, valuer = order.security, Valuer(state.business_date())
    if order.leg != Leg.FIRST or security is None:
        return value_of(order)
    since = {"pays_on__gt": order.agreed_date or order.date, "due_on__lte": valuer.quoted(security)[1]}
    collected = sum(security.payments.filter(redemption=0, **since).values_list("coupon", flat=True), ZERO)
    return value_of(order) + centavos(order.nominal * collected / 100 * (valuer.unit(security) or ZERO))


def _netted_coupons(order: Order) -> list[OwedCoupon]:
    """None after a buy-in: the house has taken the place of the member, and not its debts."""
    return [] if order.deliverer.code == CRCC else defaults.owed_coupons(operation_of(order))


def difference_of(delay: Delay) -> Decimal:
    """What the late member owes, or is owed if it is negative. After a return, each party keeps what it has."""
    order = order_of(delay)
    if order.leg == Leg.FIRST:
        value = _value_at_stake(order)
        return rules.replacement_cost(value=value, amount=order.amount, is_delivery=not delay.lacks_cash)
    seller_owes = defaults.difference_of(operation_of(order), _netted_coupons(order), Valuer(state.business_date()))
    charged_apart = operation_of(order).fee if delay.kind == Late.TREASURY_LOAN and not order.amount else ZERO
    return seller_owes if delay.lacks_cash else -seller_owes - charged_apart


def _close_out(operation: Operation, netted: Sequence[OwedCoupon]) -> None:
    before = {"status": operation.status}
    why = Phrase("The clearing house settles operation {number} by differences.", number=operation)
    Edit(operation, status=OperationStatus.CLOSED_OUT).save()
    operation.coupons.filter(pk__in=[coupon.pk for coupon in netted]).update(status=DebtStatus.NETTED)
    tell_parties(operation, why, grave=True, before=before, after={"status": OperationStatus.CLOSED_OUT.value})


def settle_by_differences(delay: Delay) -> None:
    order, count = order_of(delay), Count(delay, Timetable())
    if order.is_open and delay.status == DelayStatus.OPEN:
        lacking = {each.party_id for each in shortfalls([order])[order.pk]}
        if lacking and delay.late_id not in lacking:
            _assess(order, lacking)
            return
    together = list(Delay.objects.filter(order=order, status__in=AWAITED).order_by("id"))
    # Where both sides are late, a return's difference is still owed once.
    owed = {each: difference_of(each) if order.leg == Leg.FIRST or each == delay else ZERO for each in together}
    for stopped in (order, *(each.purchase for each in together)):
        stop(stopped, BY_DIFFERENCES)
    _close_out(operation_of(order), _netted_coupons(order))
    about = {"value": _value_at_stake(order), "amount": order.amount}
    workings = Phrase("The securities are worth {value}, against {amount} in cash.", **about)
    for each, amount in owed.items():
        charges.move_on(each, DelayStatus.DIFFERENCES)
        term = count.term(course_of(each, count), rules.FIXED_INCOME_PAID_BY)
        charges.charge(each, Reason.DIFFERENCE, each.late, each.affected, amount, workings, term)
        charges.end_if_collected(each)


def before_redemption(payment: Payment) -> None:
    """Nothing will be left to deliver. The house answers for the difference, so the depository must not claim it."""
    running = Clearing.objects.filter(operation__security=payment.security_id, operation__status=OperationStatus.OPEN)
    for clearing in running.exclude(operation__redeemed=True).order_by("id"):
        while delay := clearing.delays.filter(status__in=AWAITED).order_by("id").first():
            settle_by_differences(delay)
        if (operation := Operation.objects.get(pk=clearing.operation_id)).status == OperationStatus.OPEN:
            coupons = defaults.owed_coupons(operation)
            owed = defaults.difference_of(operation, coupons, Valuer(state.business_date()))
            stop(operation.return_order, BY_DIFFERENCES)
            _close_out(operation, coupons)
            term = charges.next_daily_settlement(at_once=True)
            charges.charge(None, Reason.DIFFERENCE, operation.seller, operation.buyer, owed, BY_DIFFERENCES, term)
