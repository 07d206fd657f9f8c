"""Applying a measure, and freeing what it holds. The caller holds the gate alone."""

from collections.abc import Collection, Iterable
from decimal import ROUND_CEILING, Decimal

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext_lazy as _

from collateral.measures import planning, rules
from collateral.measures.models import IN_TURN, LIVE, Hold, Measure, MeasureStatus
from collateral.pledges import life
from collateral.pledges.models import Lot
from dcv.actions.results import Edit
from dcv.audit import trail
from dcv.money import ZERO
from dcv.phrases import Phrase
from depositors.accounts.models import Account
from depositors.entities.lookup import operator_id
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.day import state
from settlement.ledger.models import Balance, Bucket, PostingKind
from settlement.ledger.moves import AVAILABLE, Move
from settlement.money_market import manual
from settlement.payments.models import PaymentStatus
from settlement.securities.models import Security

HAPPENED = trail.declare("measure.changed", _("{what}"))


def tell(measure: Measure, text: Phrase, depositors: Iterable[int] = ()) -> None:
    """A depositor hears only of its own accounts, so that none learns where else its client has securities."""
    told, about = [operator_id(), *depositors], measure.as_subject
    trail.record([trail.event(HAPPENED, entities=told, subject=about, data={"what": text.to_json()})])
    notify([Letter(told, Topic.MEASURE, text, about)])


def uncovered(measure: Measure) -> Decimal:
    """Negative where it holds more than it needs."""
    return measure.target - measure.discharged - sum((hold.value for hold in measure.holds.all()), ZERO)


def recount(measure: Measure) -> None:
    lacking = max(uncovered(measure), ZERO) if measure.is_live else ZERO
    Edit(measure, lacking=lacking.quantize(Decimal("0.01"), ROUND_CEILING)).save()


def reduce(hold: Hold, nominal: Decimal) -> None:
    hold.nominal -= nominal
    hold.save(update_fields=["nominal"])


def take(measure: Measure, *, request_id: int | None = None) -> planning.Plan:
    """What it lacks, as far as there is any."""
    plan, today = planning.plan(measure), state.booking_date()
    measure.book(PostingKind.MEASURE, plan.moves, request_id=request_id)
    for taking in plan.takings:
        pool, nominal = taking.pool, taking.nominal
        where = {"entity_id": pool.account.entity_id, "account": pool.account, "security": pool.security}
        measure.holds.create(**where, lot=pool.lot, taken_on=today, taken=nominal, nominal=nominal, worth=taking.worth)
        if pool.repo:
            manual.unblock(pool.repo)
        if pool.hold:
            reduce(pool.hold, nominal)
            recount(pool.hold.measure)
            about: dict[str, object] = {"number": pool.hold.measure, "earlier": measure}
            text = Phrase("Measure {number} gave up securities to measure {earlier}, notified before it.", **about)
            tell(pool.hold.measure, text, [pool.account.entity_id])
        elif pool.lot:
            about = {"number": pool.lot.pledge, "security": pool.security}
            text = Phrase(
                "A measure holds {security} in pledge {number}. It stays pledged, but pays the court.", **about
            )
            life.tell(pool.lot.pledge, text)
    recount(measure)
    if plan.takings:
        keepers = {taking.pool.account.entity_id for taking in plan.takings}
        tell(measure, Phrase("Measure {number} took securities.", number=measure), keepers)
    return plan


def take_first(accounts: Collection[int]) -> None:
    """Before the depository itself delivers from these accounts, or pays on them. Neither is an order accepted earlier.

    So a measure that lacks something does not wait for the close. It still leaves what accepted orders owe.
    """
    holders = Account.objects.filter(
        pk__in=accounts, document_type=OuterRef("document_type"), document_number=OuterRef("document_number")
    )
    lacking = Measure.objects.filter(Exists(holders), Q(account=None) | Q(account__in=accounts), lacking__gt=0)
    for number in list(lacking.order_by(*IN_TURN).values_list("pk", flat=True)):
        take(Measure.objects.get(pk=number))


def apply(measure: Measure, *, request_id: int | None = None) -> None:
    plan, was_deferred = take(measure, request_id=request_id), measure.status == MeasureStatus.DEFERRED
    Edit(measure, status=MeasureStatus.APPLIED).save()
    if measure.lacking and (was_deferred or plan.takings):
        tell(measure, Phrase("Measure {number} is not fully covered. It takes more at each close.", number=measure))
    if measure.lacking and plan.unpriced:
        about = {"number": measure, "security": ", ".join(map(str, plan.unpriced))}
        tell(measure, Phrase("Measure {number} could not take {security}, for want of a price.", **about))


def apply_unless_waiting(measure: Measure, *, request_id: int | None) -> None:
    if state.current().is_suspended:
        tell(measure, Phrase("Measure {number} waits for the day of return from the crisis.", number=measure))
    elif planning.must_wait(measure):
        text = Phrase(
            "Measure {number} waits for the close, because an accepted delivery is due today.", number=measure
        )
        tell(measure, text)
    else:
        apply(measure, request_id=request_id)


def apply_due() -> None:
    """At the close, once what was due has settled or failed, and defaults have released what they hold (art. 13)."""
    has_any = Balance.objects.filter(
        account__document_type=OuterRef("document_type"),
        account__document_number=OuterRef("document_number"),
        bucket__in=[Bucket.AVAILABLE, Bucket.REPO, Bucket.PLEDGED],
        amount__gt=0,
    )
    live = Measure.objects.filter(status__in=LIVE).order_by(*IN_TURN)
    for number in list(live.filter(Q(status=MeasureStatus.DEFERRED) | Exists(has_any)).values_list("pk", flat=True)):
        # Read afresh: an earlier one may just have taken over its holds.
        if measure := live.filter(Q(status=MeasureStatus.DEFERRED) | Q(lacking__gt=0), pk=number).first():
            apply(measure)


def excess(measure: Measure) -> list[tuple[Hold, Decimal]]:
    """What it holds beyond its need: pledged securities first, and then the farthest maturity."""
    holds = sorted(
        measure.holds.filter(nominal__gt=0), key=lambda h: (bool(h.lot_id), h.security.ends, h.pk), reverse=True
    )
    stocks = [rules.Stock(hold.nominal, hold.security.multiple, hold.worth) for hold in holds]
    freed = rules.give_back(-uncovered(measure), stocks)
    return [(hold, nominal) for hold, nominal in zip(holds, freed, strict=True) if nominal]


def everything(measure: Measure) -> list[tuple[Hold, Decimal]]:
    return [(hold, hold.nominal) for hold in measure.holds.filter(nominal__gt=0)]


def freeing(parts: Iterable[tuple[Hold, Decimal]]) -> list[Move]:
    return [Move(h.slot, h.slot._replace(bucket=AVAILABLE), nominal) for h, nominal in parts if not h.lot_id]


def free(measure: Measure, parts: list[tuple[Hold, Decimal]], *, request_id: int | None = None) -> None:
    measure.book(PostingKind.MEASURE, freeing(parts), request_id=request_id)
    for hold, nominal in parts:
        reduce(hold, nominal)
        if hold.lot:
            about = {"number": hold.lot.pledge, "security": hold.security}
            life.tell(hold.lot.pledge, Phrase("A measure let go of {security} in pledge {number}.", **about))
    recount(measure)


def end(measure: Measure, status: MeasureStatus, *, request_id: int | None = None) -> None:
    Edit(measure, status=status, ended_on=state.booking_date()).save()
    free(measure, everything(measure), request_id=request_id)


def is_redeemed(security: Security) -> bool:
    return security.payments.filter(redemption__gt=0, status=PaymentStatus.PAID).exists()


def conclude_if_satisfied(measure: Measure) -> None:
    """One that names an issue can get nothing more once that is redeemed."""
    if measure.discharged >= measure.target or (measure.security and is_redeemed(measure.security)):
        end(measure, MeasureStatus.SATISFIED)
        tell(measure, Phrase("Measure {number} is satisfied, and holds nothing more.", number=measure), measure.owners)
    else:
        recount(measure)


def unpledge(lot: Lot, nominal: Decimal) -> list[Move]:
    """That much of a pledge is released, and stays with the measures that hold it. The caller posts the moves."""
    moves = []
    for hold in lot.holds.filter(nominal__gt=0):
        if part := min(nominal, hold.nominal):
            nominal -= part
            where = {"entity_id": hold.entity_id, "account_id": hold.account_id, "security_id": hold.security_id}
            new = hold.measure.holds.create(**where, taken_on=hold.taken_on, taken=part, nominal=part, worth=hold.worth)
            hold.taken, hold.nominal = hold.taken - part, hold.nominal - part
            hold.save()
            moves.append(Move(hold.slot, new.slot, part))
            text = Phrase("Pledged securities that measure {number} holds were released to it.", number=hold.measure)
            tell(hold.measure, text, [hold.entity_id])
    return moves
