"""A late obligation in shares: penalties, a buy-in, differences, and a repo's default (art. 4.6.1.4 to 4.6.2.1)."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, time
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext_lazy as _

from dcv import clock
from dcv.actions.results import Edit
from dcv.money import ZERO, centavos
from dcv.phrases import Phrase
from depositors.notices.sending import supervisors
from markets.crcc.delays import charges, rules
from markets.crcc.delays.charges import Term
from markets.crcc.delays.models import AWAITED, ChargeStatus, Delay, DelayStatus, Late, Reason
from markets.crcc.delays.steps import TO_DIFFERENCES, Count, Step
from markets.crcc.equities import preventive
from markets.crcc.equities.models import UNSETTLED, Obligation, ObligationKind, ObligationStatus
from markets.crcc.sight import tell
from markets.crcc.timetable.hours import Timetable
from markets.crcc.timetable.models import WindowName
from settlement.day import state
from settlement.prices.models import Index
from settlement.prices.valuation import Valuer

# By each kind of obligation and whether it is its cash that lacks: the window at whose end it is late.
DUE_BY = {
    (ObligationKind.SPOT, True): WindowName.SPOT_CASH,
    (ObligationKind.SPOT, False): WindowName.SPOT_PARTIAL,
    (ObligationKind.REPO_START, True): WindowName.REPO_SETTLEMENT,
    (ObligationKind.REPO_START, False): WindowName.REPO_SETTLEMENT,
    (ObligationKind.REPO_RETURN, True): WindowName.REPO_RETURN,
    (ObligationKind.SHARE_LOAN, False): WindowName.SHARE_LOAN_SETTLEMENT,
}
CURED = (DelayStatus.DELIVERED, DelayStatus.BOUGHT_IN)


def obligation_of(delay: Delay) -> Obligation:
    if delay.obligation is None:
        raise ValueError("A delay in equities has an obligation.")
    return delay.obligation


def usury(day: date) -> Decimal:
    """No obligation is accepted before one is published."""
    return Valuer(day).index(Index.USURY) or ZERO


def newly_late(hours: Timetable, now: datetime) -> Iterator[Callable[[], None]]:
    """Whoever waits for the same shares from a late loan is not late itself (art. 4.6.1.7, 3)."""
    due = Obligation.objects.filter(status__in=UNSETTLED, date__lte=hours.today.date).order_by("id")
    for (kind, lacks_cash), window in DUE_BY.items() if due.exists() else ():
        if now < hours.closes(window):
            continue
        lacking = due.filter(Q(is_paid=False) if lacks_cash else Q(undelivered__gt=0), kind=kind)
        if kind == ObligationKind.REPO_RETURN:
            lacking = lacking.exclude(trade__in=due.filter(kind=ObligationKind.REPO_START).values("trade"))
        rows = list(lacking.exclude(Exists(Delay.objects.filter(obligation=OuterRef("pk"), lacks_cash=lacks_cash))))
        if not lacks_cash and kind != ObligationKind.REPO_START:
            rows = _not_excused(rows)
        if rows:
            yield partial(_open, rows, lacks_cash=lacks_cash)


def _not_excused(rows: list[Obligation]) -> list[Obligation]:
    """The excuse lasts through the day of the loan's cure (ours).

    Those that wait for another of these loans are left for the next round, unless all do.
    """
    today = state.business_date()
    late_loans = Delay.objects.filter(Q(status__in=AWAITED) | Q(status__in=CURED, ended_on=today), kind=Late.SHARE_LOAN)
    waiting = set(late_loans.values_list("affected", "obligation__share"))
    if rows and rows[0].kind == ObligationKind.SPOT:
        # A loan's window closes later, so it is not yet known to be late.
        loans = Obligation.objects.filter(kind=ObligationKind.SHARE_LOAN, status__in=UNSETTLED, date__lte=today)
        waiting |= set(loans.values_list("receiver", "share"))
    rows = [row for row in rows if (row.deliverer_id, row.share_id) not in waiting]
    fed = {(row.receiver_id, row.share_id) for row in rows if row.kind == ObligationKind.SHARE_LOAN}
    return [row for row in rows if (row.deliverer_id, row.share_id) not in fed] or rows[:1]


def _open(rows: list[Obligation], *, lacks_cash: bool) -> None:
    for row in rows:
        late, affected = (row.receiver, row.deliverer) if lacks_cash else (row.deliverer, row.receiver)
        terms = {"late": late, "affected": affected, "lacks_cash": lacks_cash, "due_on": state.business_date()}
        new = Delay.objects.create(kind=row.kind, obligation=row, counted=-1, **terms)
        Edit(row, status=ObligationStatus.LATE).save()
        tell(new, Phrase("Delay {number} is open: {kind}.", number=new, kind=Late(row.kind)), also=supervisors())
        if row.kind in (ObligationKind.REPO_START, ObligationKind.REPO_RETURN):
            preventive.after_delay(late)


def course_of(delay: Delay) -> rules.Course | None:
    """None for cash and for repos, which have only a grace."""
    if delay.lacks_cash or delay.kind == Late.REPO_START:
        return None
    return rules.THIRD_PARTY if delay.kind == Late.SPOT and obligation_of(delay).deliverer_client else rules.SHARES


def window_of(delay: Delay) -> WindowName:
    return WindowName.SPOT_DELAY if delay.kind == Late.SPOT else WindowName.SHARE_LOAN_DELAY


def steps(delay: Delay, count: Count) -> list[Step]:
    if delay.status not in AWAITED:
        return _after_default(delay, count)
    if obligation_of(delay).status not in UNSETTLED:
        return [Step(count.hours.now, DelayStatus.MOOT.label, partial(charges.end, delay, DelayStatus.MOOT))]
    if (course := course_of(delay)) is None:
        is_first_leg = delay.kind == Late.REPO_START
        grace = count.at(0, rules.FIRST_LEG_GRACE) if is_first_leg else count.at(1, rules.CASH_GRACE)
        return [Step(grace, _("The member is in default"), partial(_default, delay))]
    number, window = delay.counted + 1, window_of(delay)
    penalised = count.closes(number, window if number else DUE_BY[ObligationKind(delay.kind), False])
    found = [Step(penalised, _("A day's penalty is charged"), partial(_penalise, delay, number, course))]
    if delay.status == DelayStatus.BUYING:
        last = count.closes(rules.PURCHASE_SETTLES_BY, window)
    elif charges.is_defaulter(delay.late_id):
        last = count.hours.now
    else:
        # A purchase can be made only while the house accepts spot trades.
        last = count.closes(course.last_day, WindowName.SPOT_ACCEPTANCE if course.buy_in_day else window)
        if course.buy_in_day and count.today < course.buy_in_day:
            found.append(Step(count.opens(course.buy_in_day, window), _("The house may buy the securities in")))
    return [*found, Step(last, TO_DIFFERENCES, partial(settle_by_differences, delay))]


def _penalise(delay: Delay, number: int, course: rules.Course) -> None:
    row, today, hours = obligation_of(delay), state.business_date(), Timetable()
    Edit(delay, counted=number).save()
    value, rate = row.value_on(today), min(hours.policy.penalty_rate, usury(today))
    amount = rules.penalty(value, hours.policy.penalty_rate, usury(today))
    workings = Phrase("{value} at {rate} % for one day of 360.", value=value, rate=rate)
    charges.charge(delay, Reason.PENALTY, delay.late, delay.affected, amount, workings, charges.next_daily_settlement())
    if delay.kind == Late.SHARE_LOAN and number == course.retry_days:
        workings = Phrase("{count} shares at the closing price.", count=Decimal(row.undelivered))
        charges.charge(
            delay, Reason.DEPOSIT, delay.late, charges.house(), value, workings, charges.next_daily_settlement()
        )


def _take_back_deposit(delay: Delay) -> Decimal:
    """What has been collected of it. The rest is no longer owed."""
    if (deposit := delay.charges.filter(reason=Reason.DEPOSIT).first()) is None:
        return ZERO
    Edit(deposit, amount=deposit.collected, is_passed_on=True, status=ChargeStatus.PAID).save()
    return deposit.collected


def _refund_deposit(delay: Delay, *, keeping: Decimal = ZERO) -> Decimal:
    """Returns what was kept of it."""
    held, term = _take_back_deposit(delay), charges.next_daily_settlement(at_once=True)
    kept = min(held, keeping)
    charges.charge(
        delay, Reason.REFUND, charges.house(), delay.late, held - kept, Phrase("The deposit was not used."), term
    )
    return kept


def cure(row: Obligation) -> None:
    """After a delivery or a payment."""
    for delay in row.delays.filter(status=DelayStatus.OPEN):
        if row.is_paid if delay.lacks_cash else not row.undelivered:
            _refund_deposit(delay)
            charges.end(delay, DelayStatus.DELIVERED)
    if row.is_paid and not row.undelivered:
        Edit(row, status=ObligationStatus.SETTLED).save()


def complete_purchase(delay: Delay) -> None:
    """A spot seller gains nothing from a cheaper purchase; a borrower has its deposit back (art. 4.6.1.4, 4.6.1.8)."""
    row, cost = obligation_of(delay), delay.cost or ZERO
    covered = _take_back_deposit(delay) if delay.kind == Late.SHARE_LOAN else row.amount_undelivered
    owed = cost - covered if delay.kind == Late.SHARE_LOAN else max(ZERO, cost - covered)
    workings = Phrase("The purchase cost {cost}, and the delivery brings {paid}.", cost=cost, paid=covered)
    charges.charge(
        delay, Reason.BUY_IN, delay.late, charges.house(), owed, workings, charges.next_daily_settlement(at_once=True)
    )
    charges.end(delay, DelayStatus.BOUGHT_IN)
    Edit(row, undelivered=0).save()
    cure(row)


def difference_of(delay: Delay) -> Decimal:
    row, today = obligation_of(delay), state.business_date()
    if delay.lacks_cash:
        return rules.replacement_cost(value=row.value_on(today, row.quantity), amount=row.amount, is_delivery=False)
    return rules.replacement_cost(value=row.value_on(today), amount=row.amount_undelivered, is_delivery=True)


def settle_by_differences(delay: Delay) -> None:
    row, count = obligation_of(delay), Count(delay, Timetable())
    course, today = course_of(delay) or rules.SHARES, state.business_date()
    quantity, amount = (row.quantity, row.amount) if delay.lacks_cash else (row.undelivered, row.amount_undelivered)
    workings = Phrase(
        "The securities are worth {value}, against {amount} in cash.",
        value=row.value_on(today, quantity),
        amount=amount,
    )
    kept = _refund_deposit(delay, keeping=(owed := difference_of(delay)))
    if kept:
        workings = Phrase("{what}", what=[workings, Phrase("The deposit pays {amount} of it.", amount=kept)])
    charges.move_on(delay, DelayStatus.DIFFERENCES)
    term = count.term(course, rules.EQUITIES_PAID_BY)
    charges.charge(delay, Reason.DIFFERENCE, delay.late, delay.affected, owed, workings, term, prepaid=kept)
    Edit(row, status=ObligationStatus.CLOSED_OUT).save()
    delay.refresh_from_db(fields=["status"])
    charges.end_if_collected(delay)


def _default(delay: Delay) -> None:
    row = obligation_of(delay)
    charges.declare_default(delay.late, Phrase("It did not cure delay {number} in time.", number=delay))
    Edit(delay, defaulted_on=state.business_date()).save()
    if delay.kind == Late.SPOT:
        settle_by_differences(delay)
        return
    Obligation.objects.filter(trade=row.trade, status__in=UNSETTLED).update(status=ObligationStatus.DEFAULTED)
    if delay.kind == Late.REPO_RETURN:
        charges.move_on(delay, DelayStatus.OPTION)
        return
    for each in row.delays.filter(status=DelayStatus.OPEN).order_by("id"):
        charges.declare_default(each.late, Phrase("It did not cure delay {number} in time.", number=each))
        charges.end(each, DelayStatus.DEFAULTED)


def _after_default(delay: Delay, count: Count) -> list[Step]:
    """Art. 4.6.2.1."""
    if delay.status == DelayStatus.OPTION and delay.defaulted_on:
        last = clock.at(count.calendar.days_after(delay.defaulted_on, rules.OPTION_DAYS), time(23, 59))
        return [
            Step(
                last,
                _("Unless the other party takes them, the assets are sold"),
                partial(charges.move_on, delay, DelayStatus.SELLING),
            )
        ]
    if delay.status == DelayStatus.TAKING and delay.chosen_on:
        return [
            Step(clock.at(count.calendar.after(delay.chosen_on), time(23, 59)), _("The house hands the assets over"))
        ]
    return []


class Reckoning(NamedTuple):
    """Of a defaulted repo: the repurchase value, its interest until today, and what the assets count for."""

    amount: Decimal
    interest: Decimal
    value: Decimal

    @property
    def owed(self) -> Decimal:
        """By the defaulter. A surplus is negative."""
        return self.amount + self.interest - self.value


def reckon(delay: Delay, proceeds: Decimal | None = None) -> Reckoning:
    """The other party takes the assets at the default day's price, or the house has sold them for `proceeds`."""
    row, today = obligation_of(delay), state.business_date()
    since, rate = delay.defaulted_on or today, usury(today)
    value = row.value_on(since, row.quantity) if proceeds is None else proceeds
    return Reckoning(row.amount, rules.penalty(row.amount, rate, rate, (today - since).days), value)


def conclude_repo(delay: Delay, *, proceeds: Decimal | None = None) -> None:
    amount, interest, value = reckoning = reckon(delay, proceeds)
    workings = Phrase(
        "The repurchase value is {amount} and its interest {interest}. The assets count for {value}.",
        **reckoning._asdict(),
    )
    owed, term = reckoning.owed, charges.next_daily_settlement(at_once=True)
    if proceeds is not None:
        charges.charge(delay, Reason.DIFFERENCE, charges.house(), delay.affected, amount + interest, workings, term)
        charges.charge(
            delay, Reason.DIFFERENCE if owed > 0 else Reason.REFUND, delay.late, charges.house(), owed, workings, term
        )
    elif owed >= 0:
        charges.charge(delay, Reason.DIFFERENCE, delay.late, delay.affected, owed, workings, term)
    else:
        _return_surplus(delay, -owed, value / obligation_of(delay).quantity, workings)
    charges.end(delay, DelayStatus.DEFAULTED)


def _return_surplus(delay: Delay, surplus: Decimal, price: Decimal, workings: Phrase) -> None:
    """Within two business days of the option: in cash, or in whole shares and the rest in cash."""
    today, shares = state.current(), int(surplus // price) if delay.surplus_in_shares else 0
    if shares:
        tell(delay, Phrase("Of the assets, {count} shares go back to the defaulter as surplus.", count=Decimal(shares)))
    left = rules.OPTION_DAYS - today.calendar.between(delay.chosen_on or today.date, today.date)
    term = Term(max(1, left), rules.EQUITIES_PAID_BY)
    charges.charge(delay, Reason.REFUND, delay.affected, delay.late, centavos(surplus - shares * price), workings, term)
