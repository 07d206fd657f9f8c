"""What a deal comes to in pesos, as the order that the depository is sent (num. 23 to 25)."""

from decimal import ROUND_CEILING, Decimal
from typing import Any

from collateral.margin.models import Haircut
from dcv.money import ZERO, centavos
from dcv.refusals import Refusal
from markets.sen.boards.models import DealKind
from markets.sen.trading.models import Offer
from settlement.day import state
from settlement.money_market import rules
from settlement.prices.valuation import Valuer
from settlement.securities.models import Security


def market_price(security: Security) -> Decimal:
    """The latest clean price, which a coupon since does not outdate."""
    dirty, day = Valuer(state.business_date()).quoted(security, at="security")
    return round(dirty - security.bond.accrued(day), 6)


def _cash(offer: Offer, security: Security, nominal: Decimal, clean: Decimal) -> Decimal:
    if (unit := Valuer(offer.date).unit(security)) is None:
        raise Refusal("no_price", "No UVR is published for {date} or before.", at="security", date=offer.date)
    return nominal * (clean + security.bond.accrued(offer.date)) / 100 * unit


def _discount(security: Security) -> Decimal:
    """A repo's basic guarantee is its discount (num. 2). Ours is the issue's haircut for margin."""
    haircut = Haircut.objects.filter(security=security).order_by("id").last()
    return haircut.percent if haircut else ZERO


def _loan(offer: Offer, security: Security, nominal: Decimal) -> dict[str, Any]:
    """The backing is worth what is lent."""
    valuer = Valuer(state.business_date())
    value = valuer.value(security, nominal, at="security")
    if backing := offer.collateral:
        needed = max(valuer.nominal_for(backing, value, at="collateral"), backing.minimum)
        return {"collateral": backing.code, "collateral_nominal": needed, "fee_rate": offer.rate}
    return {"amount": value.quantize(Decimal("0.01"), ROUND_CEILING), "rate": offer.cash_rate, "fee_rate": offer.rate}


def underlying_price(offer: Offer) -> Decimal | None:
    """The clean price at which the securities change hands."""
    if offer.price or offer.security is None or offer.kind == DealKind.LOAN:
        return offer.price
    return market_price(offer.security)


def terms(offer: Offer, nominal: Decimal) -> dict[str, Any]:
    """At this offer's price or rate. They are fields of the depository's actions, all but the parties."""
    dates = {"date": offer.date, "final_date": offer.final_date}
    if (security := offer.security) is None:
        return {"amount": nominal, "rate": offer.rate, **dates}
    found = {"kind": offer.kind, "security": security.code, "nominal": nominal, **dates}
    if offer.kind == DealKind.LOAN:
        return found | _loan(offer, security, nominal)
    amount = _cash(offer, security, nominal, underlying_price(offer) or ZERO)
    if offer.kind == DealKind.REPO and not offer.price:
        amount *= 1 - _discount(security) / 100
    found["amount"] = centavos(amount)
    if offer.final_date:
        found["final_amount"] = rules.compounded(
            centavos(amount), offer.rate or ZERO, (offer.final_date - offer.date).days
        )
    return found


def exposure(offer: Offer, nominal: Decimal) -> Decimal:
    """What it takes of a credit line: its cash, or the value of what is lent."""
    if offer.security and offer.collateral:
        return centavos(Valuer(state.business_date()).value(offer.security, nominal))
    return Decimal(terms(offer, nominal)["amount"])


def action_for(offer: Offer) -> str:
    return "interbank.submit" if offer.kind == DealKind.INTERBANK else "trade.submit"


def parties(sell: Offer, buy: Offer) -> dict[str, str]:
    if sell.kind == DealKind.INTERBANK:
        return {"borrower": sell.entity.code, "lender": buy.entity.code}
    return {"seller": sell.account.code, "buyer": buy.account.code}
