"""Executing a defaulter's margin (DFV-56 art. 26.2.b).

On the next business day: cash, and then whole multiples worth no more than is owed, at the prices of the day of the
default. The defaulter pays the rest. If it has not after five business days, further multiples cover it.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet

from collateral.margin import calls, cover, exposures, rules
from collateral.margin.models import Execution, ExecutionStatus
from dcv.actions.results import Edit
from dcv.money import ZERO, centavos, plain
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from depositors.notices.sending import supervisors
from settlement.day import state
from settlement.ledger.models import PostingKind
from settlement.ledger.moves import Move, Slot
from settlement.money_market.models import Claim, DebtStatus, Operation
from settlement.orders.models import Leg, Order, OrderStatus
from settlement.prices.valuation import Valuer
from settlement.runs import progress
from settlement.securities.models import Security

DAYS_TO_PAY = 5


def begin(order: Order, defaulters: Collection[int], *, price: Decimal | None = None) -> None:
    """`order` is an operation's first leg, or an outright that would have settled for `price`."""
    claim = Claim.objects.filter(operation=order.operation_id or 0).first()
    for debtor, creditor in ((order.deliverer, order.receiver), (order.receiver, order.deliverer)):
        if debtor.pk in defaulters and debtor.pk not in exposures.exempt() and debtor != creditor:
            parties = {"debtor": debtor, "creditor": creditor}
            new = Execution(order=order, claim=claim, price=price, defaulted_on=state.business_date(), **parties)
            new.amount = _cost(new)
            if new.amount != 0:
                new.save()
                about = {"number": order, "date": first_day(new)}
                calls.tell(new, Phrase("After the default on order {number}, margin is executed on {date}.", **about))


def begin_after_failures() -> None:
    """At the close, once the defaults are declared."""
    failed = Order.objects.filter(status=OrderStatus.FAILED, date=state.business_date())
    margined = exposures.margined()
    for order in margined.filter(pk__in=failed, operation=None).order_by("id"):
        begin(order, order.defaulters, price=order.amount)
    returns = failed.filter(leg=Leg.RETURN)
    for order in margined.filter(operation__return_order__in=returns).order_by("id"):
        begin(order, returns.get(operation=order.operation_id or 0).defaulters)


def begin_after_declaration(operation: Operation) -> None:
    """No order failed, so whoever owes the difference answers with its margin."""
    for order in exposures.margined().filter(operation=operation, status=OrderStatus.SETTLED):
        begin(order, (order.deliverer_id, order.receiver_id))


def _cost(execution: Execution) -> Decimal | None:
    """Zero where prices moved in the defaulter's favour, and None while there is no price."""
    order, claim = execution.order, execution.claim
    if claim:
        return claim.amount and (claim.amount if claim.debtor == execution.debtor else ZERO)
    with suppress(Refusal):
        if order.security and execution.price:
            gain = centavos(Valuer(execution.defaulted_on).value(order.security, order.nominal)) - execution.price
            return max(ZERO, gain if execution.debtor_id == order.deliverer_id else -gain)
    return None


def first_day(execution: Execution) -> date:
    return state.calendar().after(execution.defaulted_on)


def second_day(execution: Execution) -> date | None:
    """At whose close more is taken."""
    return execution.executed_on and state.calendar().days_after(execution.executed_on, DAYS_TO_PAY)


def retained(entity_id: int) -> Decimal | None:
    """What its margin must still answer for. None while a default is not valued."""
    owed = [row.owed for row in Execution.objects.filter(debtor_id=entity_id).exclude(status=ExecutionStatus.ENDED)]
    return None if None in owed else sum(filter(None, owed), ZERO)


def _ready(executions: QuerySet[Execution]) -> list[Execution]:
    """Not one whose price is missing, or whose payment waits in the queue."""
    rows = executions.select_related("claim__order", "order__security").order_by("id")
    return [row for row in rows if _cost(row) is not None and not (row.claim and row.claim.is_being_paid)]


def _first_due() -> list[Execution]:
    today = state.current()
    due = Execution.objects.filter(status=ExecutionStatus.FIRST_DUE, defaulted_on__lt=today.date)
    return _ready(due) if today.is_open and due.exists() else []


def execute_first() -> int:
    if not _first_due():
        return 0
    with progress.step():
        for execution in (due := _first_due()):
            amount = _cost(execution) if execution.amount is None else execution.amount
            Edit(execution, amount=amount, executed_on=state.business_date()).save()
            _execute(execution, again=False)
    return len(due)


def execute_again() -> None:
    """At the close. Margin that could not be taken then, or came later, still answers for what is owed."""
    today = state.business_date()
    due = Q(status=ExecutionStatus.SECOND_DUE) | Q(status=ExecutionStatus.EXHAUSTED, debtor__in=cover.holdings())
    for execution in _ready(Execution.objects.filter(due)):
        if (day := second_day(execution)) and day <= today:
            _execute(execution, again=True)


def _execute(execution: Execution, *, again: bool) -> None:
    owed, moves, taken = execution.owed or ZERO, [], ZERO
    valuer, main = Valuer(execution.defaulted_on), Account.objects.get(code=execution.creditor.code)
    held = cover.holdings([execution.debtor_id])[execution.debtor_id]
    for slot, amount in sorted(held.items(), key=lambda pair: not pair[0].is_cash):
        if taken >= owed:
            break
        if slot.security_id is None:
            target, name = Slot(execution.creditor.cash_holder_id), "COP"
            value = part = min(amount, owed - taken)
        else:
            security = Security.objects.get(pk=slot.security_id)
            target, name = Slot.of(main, security.pk), security.code
            part, value = _lots(security, amount, owed - taken, valuer, up=again)
        if part:
            moves.append(Move(slot, target, part))
            taken += value
            line = {
                "date": state.business_date().isoformat(),
                "asset": name,
                "nominal": plain(part),
                "value": plain(value),
            }
            execution.taken.append(line)
    if execution.status == ExecutionStatus.EXHAUSTED and not moves:
        return
    execution.book(PostingKind.MARGIN, moves)
    execution.recovered += taken
    if claim := execution.claim:
        recovered = min(claim.recovered + taken, claim.amount or ZERO)
        is_covered = taken and recovered == claim.amount
        Edit(claim, recovered=recovered, status=DebtStatus.PAID if is_covered else claim.status).save()
    short = ExecutionStatus.EXHAUSTED if again else ExecutionStatus.SECOND_DUE
    execution.status = short if execution.owed else ExecutionStatus.ENDED
    execution.save()
    calls.after_movement(execution.debtor_id)
    if owed:
        calls.tell(execution, _outcome(execution), also=supervisors())


def _lots(security: Security, held: Decimal, wanted: Decimal, valuer: Valuer, *, up: bool) -> tuple[Decimal, Decimal]:
    """An issue that has no price, or is being redeemed, is left."""
    if security.ended_on or valuer.price(security) is None or valuer.unit(security) is None:
        return ZERO, ZERO
    # A coupon since the day of the default was in that day's price, and has gone to the defaulter.
    paid = security.payments.filter(pays_on__gt=valuer.day, nominal__isnull=False)
    coupons = sum(paid.values_list("coupon", flat=True), ZERO) / 100 * (valuer.unit(security) or ZERO)
    if (each := valuer.value(security, Decimal(1)) - coupons) <= 0:
        return ZERO, ZERO
    nominal = rules.whole_multiples(wanted, each=each, multiple=security.multiple, held=held, up=up)
    return nominal, centavos(nominal * each)


def _outcome(execution: Execution) -> Phrase:
    number = execution.order_id
    if execution.status == ExecutionStatus.SECOND_DUE:
        about = {"number": number, "date": second_day(execution)}
        return Phrase("Margin was executed for order {number}. The rest must be paid by the close of {date}.", **about)
    if execution.status == ExecutionStatus.EXHAUSTED:
        return Phrase("No margin is left for order {number}, and part of its cost is still owed.", number=number)
    return Phrase("Margin was executed for order {number}, and covered all that was owed.", number=number)


def claims_paid(orders: Sequence[Order]) -> None:
    """`orders` are the engine's rows. A difference that is paid leaves nothing to execute."""
    if paid := [order.operation_id for order in orders if order.leg == Leg.DIFFERENCE]:
        for execution in Execution.objects.filter(claim__in=paid).exclude(status=ExecutionStatus.ENDED):
            amount = _cost(execution) or ZERO
            Edit(execution, status=ExecutionStatus.ENDED, amount=amount, paid=amount - execution.recovered).save()
            calls.tell(execution, Phrase("What was owed on order {number} is paid.", number=execution.order_id))


def entity_is_in_none(entity: Entity) -> None:
    rows = Execution.objects.filter(Q(debtor=entity) | Q(creditor=entity)).exclude(status=ExecutionStatus.ENDED)
    if execution := rows.order_by("id").first():
        raise Refusal("in_use", "The default on order {number} has left a debt.", number=execution.order_id)
