"""Sorting a system's trades and our orders into the five groups, under the rules of prevalence (annex 2, A.2 and 3)."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.db.models import F, Max, Q, QuerySet
from django.utils.translation import gettext

from crisis.reconciliation.models import Finding, Group, Readiness, Reconciliation
from crisis.reconciliation.reading import COLUMNS, Stage, Trade
from dcv.access import HOLDERS, SYSTEMS
from dcv.phrases import Phrase
from depositors.entities.models import Entity
from settlement.day.models import Suspension
from settlement.orders.models import OPEN, Leg, Order, OrderStatus


def _at_stake(suspension: Suspension) -> Q:
    return Q(status__in=OPEN) | Q(date__gte=suspension.starts_on, status=OrderStatus.SETTLED)


def ours(system: Entity, suspension: Suspension, references: Iterable[str] = ()) -> QuerySet[Order]:
    """Its orders that are open or settled on the first day of the crisis, and any other that its list names."""
    named = Q(reference__in=list(references), leg__in=["", Leg.FIRST])
    orders = Order.objects.filter(_at_stake(suspension) | named, sender=system, replacement=None, parent=None)
    return orders.select_related("from_account", "to_account", "security", "operation", "replaces").order_by("id")


def terms_of(order: Order) -> dict[str, Any]:
    """As the system sent them, and so before any early termination or postponement."""
    order, operation = order.replaces or order, order.operation
    terms = {
        "kind": order.kind,
        "seller": order.from_account.code,
        "buyer": order.to_account.code,
        "security": order.security.code if order.security else None,
        "nominal": order.nominal,
        "amount": order.amount,
        "date": order.agreed_date or order.date,
    }
    return terms | ({"final_date": operation.final_date, "final_amount": operation.final_amount} if operation else {})


def _differences(trade: Trade, order: Order) -> list[Phrase]:
    mine, found = terms_of(order), []
    for key, theirs in trade.terms.items():
        # The system knows its own amendments. It may not know of a closure's new date, or of an early price.
        now = {
            "date": order.date,
            "amount": order.amount,
            "seller": order.from_account.code,
            "buyer": order.to_account.code,
        }
        if theirs != mine.get(key) and (key not in now or theirs != now[key]):
            found.append(
                Phrase(
                    "{column}: {theirs} in the system, {ours} in the depository",
                    column=Phrase.of(COLUMNS[key].label),
                    theirs=theirs or "—",
                    ours=mine.get(key) or "—",
                )
            )
    return found


def _unknown_here(trade: Trade) -> tuple[Group, bool, Phrase]:
    if trade.state == Stage.ANNULLED:
        return Group.TO_ANNUL, False, Phrase("Annulled in the system, and never received here. Nothing is to be done.")
    if trade.state == Stage.TRADED:
        return Group.TO_REGISTER, False, Phrase("The system registers it, and sends it on the day of return.")
    if trade.state == Stage.SENT:
        return (
            Group.TO_SEND,
            True,
            Phrase("It was not accepted here, which prevails (A.3.2). Send it on the day of return."),
        )
    return Group.TO_SEND, False, Phrase("The system sends it on the day of return.")


def _known_here(trade: Trade | None, order: Order) -> tuple[Group, bool, Phrase]:
    fault, status = None, OrderStatus(order.status)
    if trade is None:
        fault = Phrase("It is not in the system's list.")
    elif trade.state == Stage.ANNULLED:
        fault = None if status == OrderStatus.CANCELLED else Phrase("The system has it as annulled.")
    elif differences := _differences(trade, order):
        fault = Phrase("The terms differ. {differences}.", differences=differences)
    group = Group.OPERATIONS if order.operation_id else Group.ORDERS
    if fault and order.is_open:
        text = Phrase(
            "{fault} The system prevails (A.3.1). If it was traded, send it again under a new reference.", fault=fault
        )
        return Group.TO_ANNUL, True, text
    if status in (OrderStatus.CANCELLED, OrderStatus.FAILED):
        differs = trade is not None and trade.state != Stage.ANNULLED
        return (
            Group.TO_ANNUL,
            differs,
            Phrase("Here it has already ended, which prevails (A.3.2): {status}.", status=status),
        )
    if fault:
        return group, True, Phrase("{fault} It has settled here, which prevails (A.3.2 and 4.1).", fault=fault)
    if trade and trade.state != Stage.SENT:
        return group, True, Phrase("It was accepted here, which prevails (A.3.2). Do not send it again.")
    return group, False, Phrase("Both agree.")


def findings(system: Entity, suspension: Suspension, trades: Sequence[Trade]) -> list[Finding]:
    """Not saved."""
    listed = {trade.reference: trade for trade in trades}

    def sort() -> Iterator[tuple[str, Order | None, tuple[Group, bool, Phrase]]]:
        for order in ours(system, suspension, listed):
            if order.leg == Leg.RETURN:
                yield order.reference, order, (Group.ORDERS, False, Phrase("A return, which the depository entered."))
            else:
                yield order.reference, order, _known_here(listed.pop(order.reference, None), order)
        yield from ((trade.reference, None, _unknown_here(trade)) for trade in listed.values())

    return [
        Finding(
            reference=reference,
            order=order,
            from_account=order.from_account if order else None,
            to_account=order.to_account if order else None,
            group=group.value,
            differs=differs,
            text=text.to_json(),
        )
        for reference, order, (group, differs, text) in sort()
    ]


def latest(suspension: Suspension) -> QuerySet[Reconciliation]:
    made = Reconciliation.objects.filter(suspension=suspension)
    return made.filter(pk__in=made.values("system").annotate(last=Max("id")).values("last"))


def to_annul(reconciliations: Iterable[Reconciliation]) -> QuerySet[Order]:
    marked = Finding.objects.filter(reconciliation__in=list(reconciliations), group=Group.TO_ANNUL)
    marked = marked.filter(from_account=F("order__from_account"), to_account=F("order__to_account"))
    return Order.objects.filter(pk__in=marked.values("order"), status__in=OPEN).order_by("id")


def loose_ends(suspension: Suspension) -> list[str]:
    """What part A has left undone. None of it stops the return."""
    done, found = latest(suspension), []
    senders = Order.objects.filter(_at_stake(suspension)).values("sender")
    silent = Entity.objects.filter(kind__in=SYSTEMS, pk__in=senders).exclude(pk__in=done.values("system"))
    words = list(
        Readiness.objects.filter(suspension=suspension)
        .order_by("entity", "-id")
        .distinct("entity")
        .select_related("entity")
    )
    for text, items in (
        (gettext("These systems' orders are not reconciled: %(names)s."), silent.order_by("code")),
        (gettext("These orders are marked for annulment, and would settle: %(names)s."), to_annul(done)[:30]),
        (
            gettext("These participants are not ready, or disagree: %(names)s."),
            [w.entity for w in words if not (w.is_connected and w.agrees)],
        ),
    ):
        if names := ", ".join(map(str, items)):
            found.append(text % {"names": names})
    present = Entity.objects.filter(kind__in=[*HOLDERS, *SYSTEMS], withdrawn_on=None)
    if count := present.exclude(pk__in=[word.entity_id for word in words]).count():
        found.append(gettext("Participants that have not reported their readiness: %(count)s.") % {"count": count})
    return found
