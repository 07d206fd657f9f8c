"""When a sum arises, what it comes to, and what counts against its debtor."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import groupby

from django.db.models import Q, QuerySet

from collateral.margin import exposures
from collateral.margin.models import Fate, Uncovered
from dcv.access import SEN
from dcv.actions.results import Edit
from dcv.money import ZERO, centavos
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.entities.models import Entity
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify, supervisors
from markets import counting, systems
from markets.sen.boards.models import DealKind, IssueTerms, SenPolicy
from markets.sen.compensation import rules
from markets.sen.compensation.models import Cause, Compensation, CompensationStatus
from markets.sen.deals.models import Deal
from markets.sen.discipline import inquiries
from markets.sen.discipline.models import UNDER_WAY, Ground, Inquiry, InquiryStatus
from markets.sen.sight import tell
from settlement.day import state
from settlement.orders.models import Leg, Order, OrderStatus
from settlement.orders.pending import shortfalls
from settlement.prices.models import Index
from settlement.prices.valuation import Valuer

# Num. 13.b.3 and 6: the days of a running year, with such an event, that call for a suspension.
COUNTS = {Cause.LATE: (3, Ground.LATE), Cause.DEFAULT: (2, Ground.DEFAULTS)}


def draft(deal: Deal, order: Order, cause: Cause, debtor: Entity, *, is_margined: bool = False) -> Compensation:
    """Not saved, and not valued."""
    today, policy = state.current(), SenPolicy.objects.get()
    new = Compensation(deal=deal, order=order, cause=cause, debtor=debtor, creditor=deal.other_than(debtor.pk))
    new.arose_on, new.wages = today.date, ZERO if cause == Cause.OVERDUE else policy.wages
    if cause != Cause.DEFAULT or deal.security is None or deal.kind != DealKind.OUTRIGHT:
        new.principal = order.amount if deal.amount else deal.exposure
        new.days = (today.next.date - today.date).days
    elif not (is_margined and deal.date > today.calendar.days_after(deal.day, rules.SPOT_DAYS)):
        own = IssueTerms.of(deal.security).volatility
        new.nominal, new.volatility = deal.nominal, policy.volatility if own is None else own
    return new


def _index(valuer: Valuer, index: Index, *, needed: object) -> Decimal:
    if not needed:
        return ZERO
    if (found := valuer.index(index)) is None:
        raise Refusal("no_price", "This is not published for {date} or before: {index}.", date=valuer.day, index=index)
    return found


def value(row: Compensation) -> None:
    """With the indices of the day on which it arose. It is not saved."""
    valuer, security = Valuer(row.arose_on), row.deal.security
    usury = _index(valuer, Index.USURY, needed=row.principal)
    wage = _index(valuer, Index.MINIMUM_WAGE, needed=row.wages)
    unit = (Valuer(row.deal.date).unit(security) if security else None) or 1
    row.usury, row.time_value = usury or None, rules.time_value(row.principal, usury, row.days)
    row.market_risk, row.fixed = (
        centavos(row.nominal * unit * row.volatility / Decimal(100)),
        centavos(row.wages * wage),
    )
    row.amount = row.time_value + row.market_risk + row.fixed
    if row.status == CompensationStatus.UNVALUED:
        row.status = CompensationStatus.OWED if row.amount else CompensationStatus.PAID


def charge(deal: Deal, order: Order, cause: Cause, debtor: Entity, *, is_margined: bool = False) -> None:
    if Compensation.objects.filter(order=order, debtor=debtor, arose_on=state.business_date()).exists():
        return
    new = draft(deal, order, cause, debtor, is_margined=is_margined)
    if cause == Cause.LATE:
        new.missing = sum((each.missing for each in shortfalls([order])[order.pk] if each.party_id == debtor.pk), ZERO)
    with suppress(Refusal):
        value(new)
    new.save()
    side = Phrase("the seller") if debtor.pk == deal.seller_id else Phrase("the buyer")
    about = {"number": new, "deal": deal, "side": side, "cause": cause, "date": new.due_on(state.calendar())}
    tell(new, Phrase("{cause}: in deal {deal}, {side} owes compensation {number}, due on {date}.", **about))


def _default(deal: Deal, order: Order, defaulters: Collection[int], *, margined: Collection[int], lifts: bool) -> None:
    Edit(deal, is_defaulted=True).save()
    tell(deal, Phrase("Deal {number} is in default.", number=deal), also=supervisors())
    if lifts and deal.order.blind:
        disclose(deal)
    for entity_id in defaulters:
        charge(deal, order, Cause.DEFAULT, deal.party_for(order, entity_id), is_margined=entity_id in margined)


def _who_posted(order: Order) -> set[int]:
    """Of its defaulters, those that had the margin for it (num. 21.b)."""
    if not exposures.margined().filter(pk=order.pk).exists():
        return set()
    missed = Uncovered.objects.filter(order__in=[order.pk, order.replaces_id or 0]).exclude(status=Fate.SPARED)
    return set(order.defaulters) - exposures.exempt() - set(missed.values_list("call__entity", flat=True))


def disclose(deal: Deal) -> None:
    deal.order.disclose()
    about = {"number": deal, "seller": deal.seller, "buyer": deal.buyer}
    tell(deal, Phrase("Anonymity is lifted: in deal {number} the seller is {seller} and the buyer {buyer}.", **about))


def after_failures(failed: Sequence[Order]) -> None:
    """Num. 21.b. A failed return lifts the anonymity. What a clearing house took over follows its own rules."""
    legs = {order.pk: order for order in failed if order.leg in ("", Leg.FIRST)}
    returns = {order.operation_id: order for order in failed if order.leg == Leg.RETURN}
    deals = Deal.objects.filter(Q(order__in=legs) | Q(operation__in=returns)).exclude(operation__cleared=True)
    for deal in deals.order_by("id"):
        order = legs.get(deal.order_id) or returns[deal.operation_id]
        _default(deal, order, order.defaulters, margined=_who_posted(order), lifts=order.leg == Leg.RETURN)


def after_margin_default(order: Order, defaulters: Collection[int]) -> None:
    """The margin was not posted, so it spares its debtor nothing."""
    if deal := Deal.objects.filter(order=order).first():
        _default(deal, order, defaulters, margined=(), lifts=order.status == OrderStatus.SETTLED)


def end_day() -> None:
    """At the close, after all that was due has failed."""
    today = state.business_date()
    unpaid = Deal.objects.filter(kind=DealKind.INTERBANK, operation__return_order__status=OrderStatus.ACCEPTED)
    for deal in unpaid.select_related("operation__return_order").order_by("id"):
        if deal.operation and deal.operation.return_order:
            _overdue(deal, deal.operation.return_order)
    # A day that a crisis took had no close, so its late settlements are looked at now.
    fresh = Compensation.objects.filter(Q(arose_on=today) | Q(cause=Cause.LATE, starter=None))
    rows = fresh.select_related("deal", "order", "debtor").order_by("arose_on", "id")
    for day, group in groupby(rows, key=lambda row: row.arose_on):
        arisen = list(group)
        _find_starters([row for row in arisen if row.cause == Cause.LATE])
        for cause, debtor in dict.fromkeys((Cause(row.cause), row.debtor_id) for row in arisen if row.cause in COUNTS):
            _count(cause, debtor, day)


def _overdue(deal: Deal, order: Order) -> None:
    """An interbank loan is never resolved. It costs VD for each further day, and a suspension (num. 13.b.4)."""
    if deal.compensations.filter(order__leg=Leg.RETURN).exists():
        charge(deal, order, Cause.OVERDUE, deal.seller)
        return
    if deal.order.blind:
        disclose(deal)
    charge(deal, order, Cause.DEFAULT, deal.seller)
    facts = Phrase("It did not repay the interbank loan of deal {number}.", number=deal)
    inquiries.open_for(deal.seller_id, Ground.INTERBANK, facts, deal=deal)


def _lapse(row: Compensation) -> rules.Lapse:
    order, delivers = row.order, row.debtor_id == row.deal.seller_id
    owed = (order.security_id, order.nominal) if delivers else (None, order.amount)
    return rules.Lapse(row.deal_id, row.debtor_id, row.creditor_id, *owed, row.missing)


def _find_starters(late: Sequence[Compensation]) -> None:
    """Each is reported with its chain's starter, whom the other agents are not told."""
    starters = rules.starters([_lapse(row) for row in late])
    for row in late:
        row.starter = Entity.objects.get(pk=starters[row.deal_id])
        row.save(update_fields=["starter"])
        about = {"code": row.debtor, "number": row.deal_id, "starter": row.starter}
        text = Phrase("{code} settles deal {number} late. The chain was started by {starter}.", **about)
        notify([Letter([systems.id_of(SEN), *supervisors()], Topic.TRADING, text, row.as_subject)])


def _occasion(cause: Cause, debtor: int, day: date, *, also: int = 0) -> int:
    """That day's number in the running year, if it calls for an inquiry. All the events of one day count as one."""
    events = Compensation.objects.filter(cause=cause, debtor=debtor, arose_on__lte=day)
    events = events.filter(~Q(status=CompensationStatus.WAIVED) | Q(pk=also))
    days = set((events.filter(starter=debtor) if cause == Cause.LATE else events).values_list("arose_on", flat=True))
    count = counting.in_running_year(days)
    return count if day in days and count % COUNTS[cause][0] == 0 else 0


def _inquiries_into(cause: Cause, debtor: int, day: date) -> QuerySet[Inquiry]:
    return Inquiry.objects.filter(agent__entity=debtor, ground=COUNTS[cause][1], occurred_on=day)


def _count(cause: Cause, debtor: int, day: date) -> None:
    standing = _inquiries_into(cause, debtor, day).exclude(status=InquiryStatus.DISMISSED)
    if (count := _occasion(cause, debtor, day)) and not standing.exists():
        facts = Phrase("{cause}: it is day number {count} with one in a running year.", cause=cause, count=count)
        inquiries.open_for(debtor, COUNTS[cause][1], facts, on=day)


def count_again(waived: Compensation, *, grounds: str) -> None:
    """Without an excused event, an inquiry may lose its ground, and a later day may be the one that counts."""
    if (cause := Cause(waived.cause)) not in COUNTS:
        return
    debtor = waived.debtor_id
    since = Compensation.objects.filter(cause=cause, debtor=debtor, arose_on__gte=waived.arose_on)
    for day in sorted(set(since.values_list("arose_on", flat=True))):
        if not _occasion(cause, debtor, day):
            for inquiry in _inquiries_into(cause, debtor, day).filter(status__in=UNDER_WAY):
                inquiries.dismiss(inquiry, grounds)
        elif not _occasion(cause, debtor, day, also=waived.pk):
            _count(cause, debtor, day)
