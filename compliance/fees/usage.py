"""What each depositor used between two dates, from the books and the trail."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Count, F, Q, Sum

from compliance.fees import rules
from compliance.fees.models import Tariff
from compliance.fees.rules import Charge, Service
from dcv.audit.models import Event, Outcome
from dcv.money import ZERO
from depositors.entities.models import Entity
from settlement.ledger.models import SOURCES, Entry
from settlement.orders.models import Leg, Order, OrderStatus
from settlement.orders.settled import between as settled_between
from settlement.prices.valuation import Valuer
from settlement.securities.models import Unit

Use = tuple[int, Service, date, Decimal]


def schedule() -> rules.Schedule:
    found: dict[str, list[tuple[date, Decimal]]] = defaultdict(list)
    for service, since, rate in Tariff.objects.order_by("since", "id").values_list("service", "since", "rate"):
        found[service].append((since, rate))
    return found


def _of(entity: int | None, field: str) -> Q:
    return Q() if entity is None else Q(**{field: entity})


def _custody(start: date, end: date, entity: int | None) -> Iterator[Use]:
    """At the end of every calendar day. Nominal in UVR counts at the latest UVR, and for nothing before the first."""
    entries = Entry.objects.filter(_of(entity, "balance__entity"), balance__security__isnull=False).exclude(
        balance__bucket__in=SOURCES
    )
    keys = ("balance__entity", "balance__security__unit")
    held: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
    for holder, unit, total in (
        entries.filter(posting__business_date__lt=start).values_list(*keys).annotate(Sum("amount"))
    ):
        held[holder, unit] = total
    moved = defaultdict(list)
    within = entries.filter(posting__business_date__range=(start, end))
    for day, holder, unit, change in within.values_list("posting__business_date", *keys).annotate(Sum("amount")):
        moved[day].append(((holder, unit), change))
    for day in (start + timedelta(days=n) for n in range((end - start).days + 1)):
        for key, change in moved[day]:
            held[key] += change
        valuer = Valuer(day)
        for (holder, unit), nominal in held.items():
            yield holder, Service.CUSTODY, day, nominal * ((valuer.uvr or ZERO) if unit == Unit.UVR else 1)


def _orders(start: date, end: date, entity: int | None) -> Iterator[Use]:
    """Each party pays, and once if it is on both sides. What the depository enters to collect a debt is free."""
    settled = settled_between(start, end).filter(leg__in=["", Leg.FIRST, Leg.RETURN], parent=None)
    for side, orders in (("deliverer", settled), ("receiver", settled.exclude(receiver=F("deliverer")))):
        for party, day, count in orders.filter(_of(entity, side)).values_list(side, "day").annotate(Count("id")):
            yield party, Service.ORDER, day, Decimal(count)


def _changes(start: date, end: date) -> Iterator[Use]:
    """Art. 4.8.d.vii. A system has no cash account, so the amended side pays, and both sides of an annulled order."""
    done = Event.objects.filter(
        Q(name="order.amend") | Q(name="order.annul", before__status=OrderStatus.ACCEPTED.value),
        outcome__in=[Outcome.DONE, Outcome.CONFIRMED],
        business_date__gte=start,
    )
    changes = list(done.order_by("-id").values_list("name", "subject_key", "business_date", "data__side", "before"))
    orders = Order.objects.in_bulk([int(change[1]) for change in changes])
    sides = {str(pk): {"seller": order.deliverer_id, "buyer": order.receiver_id} for pk, order in orders.items()}
    ids = dict(Entity.objects.values_list("code", "pk"))
    # From the latest back, so that each is charged to whoever had that side when it was asked for.
    for name, key, day, side, before in changes:
        if earlier := before.get("deliverer") or before.get("receiver"):
            sides[key][side] = ids[earlier]
        service = Service.AMENDMENT if name == "order.amend" else Service.ANNULMENT
        parties = {sides[key][side]} if side else set(sides[key].values())
        yield from ((party, service, day, Decimal(1)) for party in parties if day <= end)


def charges(start: date, end: date, *, entity: int | None = None) -> dict[int, list[Charge]]:
    """By depositor: of one, or of all."""
    tariffs, used = schedule(), defaultdict(list)
    for party, service, day, quantity in (
        *_custody(start, end, entity),
        *_orders(start, end, entity),
        *_changes(start, end),
    ):
        if entity in (None, party):
            used[party].append((service, day, quantity))
    return {party: lines for party, use in sorted(used.items()) if (lines := rules.charges(tariffs, use))}
