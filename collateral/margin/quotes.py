"""Each issue's price, haircut and eligibility as they stand (DFV-56 art. 26.3 to 26.5)."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal

from django.db.models import Q

from collateral.margin import volatility
from collateral.margin.models import Bar, Doubt, Haircut, MarginRun, Policy, Quote
from dcv.money import ZERO
from settlement.day import state
from settlement.payments.models import PaymentStatus
from settlement.prices.models import IndexValue, Price
from settlement.prices.valuation import Valuer
from settlement.securities.models import Security, Unit

LIQUIDITY_WINDOW = 20
History = list[tuple[date, Decimal]]


def policy() -> Policy:
    return Policy.objects.get()


def found() -> None:
    Policy.objects.create(pk=1)


def published() -> dict[int, Haircut]:
    return {row.security_id: row for row in Haircut.objects.order_by("security", "-id").distinct("security")}


def histories(securities: Collection[int], *, days: int) -> dict[int, History]:
    """Clean prices, so that a coupon is no move: one for each of the last business days, oldest first."""
    today = state.current()
    start = today.calendar.days_before(today.date, days)
    prices = Price.objects.filter(security__in=securities, date__range=(start, today.date))
    latest = prices.order_by("security", "date", "-id").distinct("security", "date")
    found: dict[int, History] = defaultdict(list)
    for security, day, price in latest.values_list("security", "date", "clean_price"):
        found[security].append((day, price))
    return found


def proposals(securities: Collection[int]) -> dict[int, volatility.Proposal | None]:
    rules, calendar, history = policy(), state.calendar(), histories(securities, days=volatility.LONGEST)
    return {
        pk: volatility.propose(
            volatility.daily_moves(history[pk], calendar), decay=rules.decay, confidence=rules.confidence
        )
        for pk in securities
    }


def current() -> dict[int, Quote]:
    """Not saved. Of every issue that is still on the books."""
    today, rules, haircuts = state.current(), policy(), published()
    awaiting = Q(payments__status=PaymentStatus.DUE)
    securities = list(Security.objects.filter(Q(ended_on=None) | awaiting).distinct().order_by("matures", "code"))
    history, valuer = histories([s.pk for s in securities], days=LIQUIDITY_WINDOW - 1), Valuer(today.date)
    valuer.read(securities)
    fresh_from = today.calendar.days_before(today.date, rules.stale_after)
    has_uvr = IndexValue.objects.filter(date__range=(fresh_from, today.date)).exists()
    highest, quotes = max((row.percent for row in haircuts.values()), default=ZERO), {}
    for security in securities:
        haircut = haircuts.get(security.pk)
        quote = Quote(security=security, unit=valuer.unit(security), haircut=haircut.percent if haircut else highest)
        if valuer.price(security) is not None:
            quote.price, quote.priced_on = valuer.quoted(security)
        if quote.priced_on is None or quote.unit is None:
            quote.doubt = Doubt.NO_PRICE.value
        elif (
            quote.priced_on < fresh_from
            or valuer.is_before_coupon(security)
            or (security.unit == Unit.UVR and not has_uvr)
        ):
            quote.doubt = Doubt.STALE.value
        elif haircut is None:
            quote.doubt = Doubt.NO_HAIRCUT.value
        quote.bar = str(_bar(quote, history[security.pk], rules, today.date, has_haircut=bool(haircut)))
        quotes[security.pk] = quote
    return quotes


def _bar(quote: Quote, history: History, rules: Policy, today: date, *, has_haircut: bool) -> Bar | str:
    security = quote.security
    if security.foreign_depository_id:
        return Bar.CREDIT
    if security.suspended_on and security.suspended_on < today:
        return Bar.SUSPENDED
    if quote.doubt == Doubt.NO_PRICE:
        return Bar.NO_PRICE
    if not has_haircut:
        return Bar.NO_HAIRCUT
    if len(history) < rules.priced_days:
        return Bar.LIQUIDITY
    if rules.move_limit and len(history) > 1:
        (_, old), (_, new) = history[-2:]
        if abs(new - old) / old * 100 > quote.haircut * rules.move_limit / 100:
            return Bar.MARKET
    return ""


def last_run() -> MarginRun | None:
    return MarginRun.objects.exclude(ran_at=None).order_by("id").last()


def of_run(run_id: int) -> dict[int, Quote]:
    stored = Quote.objects.filter(run=run_id).select_related("security").order_by("id")
    return {quote.security_id: quote for quote in stored}


def standing() -> dict[int, Quote]:
    """What posted margin counts at: today's last run's figures, and for an issue that it lacked, those of now."""
    run = last_run()
    if run is None or run.business_date != state.business_date():
        return current()
    return current() | {pk: quote for pk, quote in of_run(run.pk).items() if quote.price is not None}
