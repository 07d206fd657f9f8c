"""What an offer must pass: the board's rules, and then the depository's controls as far as they are its own side's."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, cast

from dcv import clock, hooks
from dcv.access import SEN
from dcv.actions.base import ACTIONS
from dcv.refusals import Refusal
from markets import systems
from markets.crcc.clearing import simultaneous
from markets.crcc.timetable.hours import Timetable
from markets.crcc.timetable.models import WindowName
from markets.sen.boards.models import Board, DealKind, IssueTerms, SenPolicy
from markets.sen.trading import pricing
from markets.sen.trading.models import Offer
from settlement.day import state
from settlement.ledger.moves import ELSEWHERE, Move
from settlement.money_market import controls as two_legs
from settlement.money_market.rules import latest_end
from settlement.orders import controls, legs
from settlement.orders.intake import Desk, OrderAction
from settlement.orders.models import Order
from settlement.payments.fixing import outstanding
from settlement.prices.valuation import Valuer
from settlement.securities.models import Security

FURTHEST = timedelta(days=365)
WEDNESDAY = 2
# In pesos, for an issue to be the object of a repo, a simultánea or a loan (num. 23.k and 25.i).
LEAST_OUTSTANDING = Decimal(100_000_000_000)


def closes_at(board: Board, kind: str) -> datetime:
    """The board's own close, or the depository's or the clearing house's for that kind of deal, if it is earlier."""
    today = state.current()
    depositorys = today.extended_until or clock.at(today.date, today.timetable.hours[kind][1])
    houses = [Timetable().closes(WindowName.SEN_ACCEPTANCE)] if board.clears(kind) else []
    return min(clock.at(today.date, board.closes), depositorys, *houses)


def require_session(board: Board, kind: str) -> None:
    desk = Desk([])
    desk.require_hours(kind)
    if not board.is_active:
        raise Refusal("outside_hours", "The administrator stopped the board.", at="board")
    if not clock.at(desk.today.date, board.opens) <= desk.now < clock.at(desk.today.date, board.closes):
        hours: dict[str, Any] = {"opens": board.opens, "closes": board.closes}
        raise Refusal("outside_hours", "{board} takes offers from {opens} to {closes}.", board=board, **hours)
    if board.clears(kind):
        simultaneous.require_window(SEN)


def require_time_for(offer: Offer, seconds: int) -> None:
    if clock.now() + timedelta(seconds=seconds) >= closes_at(offer.board, offer.kind):
        raise Refusal("outside_hours", "The board closes before the {seconds} seconds would end.", seconds=seconds)


def settles_on(board: Board, day: date, today: state.Today) -> bool:
    if not today.date <= day <= today.date + FURTHEST or day < today.calendar.days_after(today.date, board.least_days):
        return False
    if board.most_days is None or (board.on_wednesdays and day.weekday() == WEDNESDAY):
        return True
    return day <= today.calendar.days_after(today.date, board.most_days)


def require_dates(offer: Offer) -> None:
    """Num. 4, 20, 23.f and 25.e."""
    today = state.current()
    if not settles_on(offer.board, offer.date, today):
        raise Refusal("invalid", "{board} does not settle on that date.", at="date", board=offer.board)
    for at, day in (("date", offer.date), ("final_date", offer.final_date)):
        if day and not today.calendar.is_business_day(day):
            raise Refusal("not_business_day", "{date} is not a business day.", at=at, date=day)
    if offer.final_date and offer.final_date <= offer.date:
        raise Refusal("invalid", "The end must come after the start.", at="final_date")
    if offer.final_date and offer.final_date > (latest := latest_end(today.date)):
        raise Refusal("term_too_long", "The term is at most a year: until {date}.", at="final_date", date=latest)


def require_tradable(security: Security, kind: str, *, at: str) -> None:
    if not IssueTerms.of(security).is_enabled:
        raise Refusal("not_eligible", "The issue does not trade on SEN.", at=at)
    if kind != DealKind.OUTRIGHT:
        unit = Valuer(state.business_date()).unit(security) or 0
        if outstanding(security.pk) * unit < LEAST_OUTSTANDING:
            raise Refusal(
                "not_eligible",
                "Less than {least} of {code} is in circulation (num. 23.k).",
                at=at,
                least=LEAST_OUTSTANDING,
                code=security,
            )


def require_lot(offer: Offer, nominal: Decimal) -> None:
    minimum, multiple = offer.lot
    if nominal < minimum:
        raise Refusal("below_minimum", "The nominal must be at least {least}.", at="nominal", least=minimum)
    if nominal % multiple:
        raise Refusal("bad_multiple", "The nominal must be a multiple of {lot}.", at="nominal", lot=multiple)
    if (most := offer.board.maximum) and nominal > most:
        raise Refusal("above_maximum", "No offer on this board may exceed {most}.", at="nominal", most=most)


def distance(offer: Offer) -> Decimal:
    """Of its price from the market's, as a percentage. Zero if either is missing."""
    if not (offer.price and offer.security and Valuer(state.business_date()).price(offer.security)):
        return Decimal(0)
    market = pricing.market_price(offer.security)
    return abs(offer.price - market) * 100 / market if market > 0 else Decimal(0)


def require_fair_price(offer: Offer) -> None:
    """A simultánea has no discount (num. 23.d and 23.i)."""
    bands = {DealKind.OUTRIGHT: offer.board.band, DealKind.SIMULTANEOUS: SenPolicy.objects.get().tolerance}
    if (band := bands.get(DealKind(offer.kind))) is not None and distance(offer) > band:
        raise Refusal("off_market", "The price is more than {band} % from the last published.", at="price", band=band)


def trial(offer: Offer, nominal: Decimal) -> tuple[Order, Desk]:
    """The order that it would become, with its own account on both sides. Not saved."""
    values = pricing.terms(offer, nominal) | pricing.parties(offer, offer)
    call = cast(OrderAction, ACTIONS[pricing.action_for(offer)](systems.actor_of(SEN), values))
    return call.order, call.desk


def require_acceptable(offer: Offer, nominal: Decimal) -> None:
    """So that an offer that rests can close. None of these refusals says anything of another agent."""
    desk = Desk([])
    controls.may_trade(offer.account, desk, at="account")
    hooks.run("BEFORE_PAYING", offer.entity.cash_holder_id, desk)
    if offer.figure is None:
        return
    (order, desk), sides = trial(offer, nominal), ("account", "account")
    for control in (controls.terms, controls.settlement_date, two_legs.term):
        control(order, desk, sides)
    for move in legs.moves(order):
        if move.source.security_id == (offer.security_id if offer.sells else offer.collateral_id):
            hooks.run("BEFORE_DELIVERY", Move(move.source, ELSEWHERE, move.amount), desk, at="account")
    if offer.security and offer.board.clears(offer.kind):
        simultaneous.require_side(offer.account, offer.security, nominal, at="nominal")
    else:
        two_legs.limits(order, desk, sides)
