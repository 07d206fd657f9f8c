"""Valuing entitlements and paying them. Nothing is paid until the issuer's cash covers it all (DFV-56 art. 10.4, 20).

Each step is a transaction that looks afresh at what is left, so the batch may be killed or run twice at any point.
"""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django.db.models import Count, F, OuterRef, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from dcv import celery, db, hooks
from dcv.audit import trail
from dcv.money import ZERO
from dcv.phrases import Phrase
from depositors.entities.lookup import operator_id
from depositors.entities.models import Entity
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify, supervisors
from settlement.day import state
from settlement.ledger import posting
from settlement.ledger.models import SOURCES, Balance, Bucket, PostingKind
from settlement.ledger.moves import Move, Slot
from settlement.payments.models import Obstacle, Payment, PaymentStatus
from settlement.prices.models import Index, IndexValue
from settlement.runs import progress
from settlement.runs.models import RunKind, RunStatus
from settlement.securities.lookup import source_of
from settlement.securities.models import Unit

CHUNK = 5000
PAID = trail.declare("payment.paid", _("Payment {key} was paid"))
HELD = trail.declare("payment.held", _("Payment {key} is held up. {why}"))
STORE = """
    UPDATE settlement_entitlement AS entitlement
    SET interest = due.interest, principal = due.principal, withheld = due.withheld, net = due.net
    FROM unnest(%s::bigint[], %s::numeric[], %s::numeric[], %s::numeric[], %s::numeric[])
        AS due (id, interest, principal, withheld, net)
    WHERE entitlement.id = due.id
"""


def wake() -> None:
    celery.wake("payments")


def pay_due() -> int:
    """Returns the number of steps taken. A payment that is held up blocks no other."""
    steps = 0
    due = Payment.objects.filter(status=PaymentStatus.DUE).order_by("due_on", "redemption", "id")
    for number in list(due.values_list("pk", flat=True)):
        # Looked at first without the gate, so that waiting for an issuer does not keep stopping the engine.
        while _next_step(number):
            with progress.step():
                if work := _next_step(number):
                    work()
                    steps += 1
    return steps


def unit_of(payment: Payment) -> Decimal | None:
    """The UVR of its due date. If that was no business day and has none, that of the first later day up to payment."""
    if payment.security.unit != Unit.UVR:
        return Decimal(1)
    values = IndexValue.objects.filter(index=Index.UVR, date__range=(payment.due_on, payment.pays_on))
    return values.order_by("date", "-id").values_list("value", flat=True).first()


def pay_now(number: int) -> None:
    """As far as it can go, without the workers. The caller holds the gate alone."""
    while work := _next_step(number):
        work()


def _next_step(number: int) -> Callable[[], None] | None:
    today = state.current()
    payment = Payment.objects.select_related("security").get(pk=number)
    if not today.is_open or payment.status != PaymentStatus.DUE:
        return None
    issuer, unit = Slot(payment.security.issuer_id), unit_of(payment)
    if unit is None:
        obstacle = Obstacle.INDEX
    elif unit != payment.unit or payment.total is None:
        return partial(_value, payment, unit)
    elif payment.obstacle == Obstacle.BOOKS:
        obstacle = Obstacle.BOOKS
    elif posting.balances([issuer])[issuer] < payment.total:
        obstacle = Obstacle.FUNDS
    else:
        return partial(_pay, payment, today.date)
    is_news = (payment.obstacle, payment.alerted_on) != (obstacle, today.date)
    return partial(_alert, payment, obstacle, today.date) if is_news else None


def _report(payment: Payment, status: RunStatus, **details: Any) -> None:
    counts = payment.entitlements.aggregate(all=Count("id"), valued=Count("net"))
    left = counts["all"] - counts["valued"]
    about = {"subject": payment.as_subject, "status": status, **details}
    progress.report(RunKind.PAYMENT, payment.pays_on, more=counts["valued"], left=left, restart=True, **about)


def _value(payment: Payment, unit: Decimal) -> None:
    if unit != payment.unit:
        # The first time, and again if the UVR is corrected before it is paid.
        payment.entitlements.exclude(net=None).update(interest=None, principal=None, withheld=None, net=None)
        payment.unit, payment.total, payment.obstacle = unit, None, ""
    rows = payment.entitlements.filter(net=None).order_by("id").values_list("id", "nominal", "withholding")[:CHUNK]
    dues = [(pk, payment.due_for(nominal, unit=unit, withholding=rate)) for pk, nominal, rate in rows]
    if dues:
        columns: list[Any] = [list(column) for column in zip(*((pk, *due, due.net) for pk, due in dues), strict=True)]
        db.run(STORE, columns)
    if len(dues) < CHUNK:
        sums = payment.entitlements.aggregate(
            held=Sum("nominal", default=ZERO), total=Sum(F("interest") + F("principal"), default=ZERO)
        )
        payment.total = sums["total"]
        payment.obstacle = "" if sums["held"] == payment.nominal else Obstacle.BOOKS
    payment.save()
    _report(payment, RunStatus.RUNNING)


def _alert(payment: Payment, obstacle: Obstacle, today: date) -> None:
    """Once a day, for as long as it lasts."""
    payment.obstacle, payment.alerted_on = obstacle, today
    payment.save()
    security, why = payment.security, Phrase("{why}", why=obstacle)
    text = Phrase(
        "The payment of {security} due on {date} is held up. {why}", security=security, date=payment.pays_on, why=why
    )
    notify([Letter([security.issuer_id, operator_id(), *supervisors()], Topic.PAYMENT, text, payment.as_subject)])
    trail.record(
        [trail.event(HELD, entities=[security.issuer_id], subject=payment.as_subject, data={"why": why.to_json()})]
    )
    _report(payment, RunStatus.HELD, result=text, exceptions=[(text, payment.as_subject)])


def _pay(payment: Payment, today: date) -> None:
    security, entitlements = payment.security, payment.entitlements
    # Into the cash account that serves each depositor now, which may have changed while the issuer was awaited.
    holders = Entity.objects.filter(pk=OuterRef("entity_id")).values(holder=Coalesce("paying_agent_id", "id"))
    entitlements.exclude(cash_holder_id=Subquery(holders)).update(cash_holder_id=Subquery(holders))
    diversions: list[tuple[Slot, Decimal]] = [part for parts in hooks.run("BEFORE_PAYMENT", payment) for part in parts]
    totals = list(
        entitlements.values_list("entity_id", "cash_holder_id")
        .annotate(kept=Sum(F("net") - F("diverted")), tax=Sum("withheld"))
        .order_by("entity_id")
    )
    # By way of the operator, so that the issuer's statement has one debit and does not show who holds how much.
    transit, tax = (Slot(operator_id(), bucket=bucket.value) for bucket in (Bucket.TRANSIT, Bucket.TAX))
    moves = [Move(Slot(security.issuer_id), transit, payment.total or ZERO)]
    moves += [Move(transit, Slot(holder), net) for _, holder, net, _ in totals]
    moves += [Move(transit, target, amount) for target, amount in diversions]
    moves += [Move(transit, tax, sum((withheld for *_, withheld in totals), ZERO))]
    if payment.redemption:
        held, source = Balance.objects.filter(security=security).exclude(bucket__in=SOURCES), source_of(security)
        moves += [Move(Slot.of_balance(balance), source, balance.amount) for balance in held.order_by("id")]
    if moves := [move for move in moves if move.amount]:
        kind = PostingKind.REDEMPTION if payment.redemption else PostingKind.COUPON
        [payment.posting_id] = posting.post([posting.Draft(kind=kind, moves=moves, note=security.code)])
    payment.status, payment.paid_on, payment.obstacle = PaymentStatus.PAID, today, ""
    payment.save()
    hooks.run("AFTER_PAYMENT", payment)
    told = [security.issuer_id, *(entity for entity, *_ in totals)]
    text = Phrase("The payment of {security} due on {date} was made.", security=security, date=payment.pays_on)
    notify([Letter(told, Topic.PAYMENT, text, payment.as_subject)])
    trail.record([trail.event(PAID, entities=told, subject=payment.as_subject)])
    _report(
        payment,
        RunStatus.FINISHED,
        result=Phrase("{security}: $ {total} paid.", security=security, total=payment.total),
    )
