"""What a maker and a checker should see of an operation's terms, beyond those that were typed."""

from contextlib import suppress
from decimal import Decimal

from django.utils.translation import gettext

from dcv import money
from dcv.actions.results import Fact
from dcv.fields import Percent
from dcv.phrases import Phrase, show_date
from dcv.refusals import Refusal
from settlement.money_market import rules
from settlement.money_market.models import LOANS, REPOS, Operation
from settlement.prices.valuation import Valuer
from settlement.securities.models import Security

STARTLING_RATE = Decimal(50)


def market_value(label: str, security: Security, nominal: Decimal, valuer: Valuer) -> Fact:
    try:
        value = valuer.value(security, nominal)
    except Refusal as missing:
        return Fact(label, "—", str(missing))
    price, day = valuer.quoted(security)
    note = gettext("At %(price)s, of %(date)s") % {"price": money.figure(price), "date": show_date(day)}
    return Fact(label, money.pesos(money.centavos(value)), note)


def implied_rate(operation: Operation) -> Decimal | None:
    """For a repo or a simultánea, whose amounts are agreed rather than its rate."""
    days = (operation.final_date - operation.date).days
    if operation.kind in LOANS or operation.security is None or days <= 0:
        return None
    return rules.effective_rate(operation.amount, operation.final_amount, days)


def figures(operation: Operation, valuer: Valuer) -> list[Fact]:
    if operation.collateral:
        found = [Fact.pesos(gettext("Fee"), operation.fee)]
    else:
        found = [Fact.pesos(gettext("Final amount"), operation.final_amount)]
    if (rate := implied_rate(operation)) is not None:
        found.append(Fact(gettext("Implied effective rate"), Percent("").show(rate)))
    for label, security, nominal in (
        (gettext("Market value of the securities"), operation.security, operation.nominal),
        (gettext("Market value of the backing"), operation.collateral, operation.collateral_nominal),
    ):
        found += [market_value(label, security, nominal, valuer)] if security else []
    return found


def warnings(operation: Operation, valuer: Valuer) -> list[str]:
    found, first, days = [], operation.amount, max(1, (operation.final_date - operation.date).days)
    if operation.kind not in LOANS and operation.final_amount < first:
        found.append(gettext("The final amount is less than the first. Is a digit missing?"))
    elif abs(operation.final_amount - first) > rules.loan_yield(first, STARTLING_RATE, days):
        text = gettext("The two amounts are more than %(rate)s per cent a year apart. Is a digit wrong?")
        found.append(text % {"rate": STARTLING_RATE})
    for security in filter(None, (operation.security, operation.collateral)):
        if valuer.is_before_coupon(security):
            found.append(str(Phrase("The latest price of {code} is from before its last coupon.", code=security)))
    with suppress(Refusal):
        if operation.kind in REPOS and operation.security:
            gap = money.centavos(operation.amount - valuer.value(operation.security, operation.nominal))
            if gap > 0:
                text = gettext("The securities do not cover the cash: they are worth %(gap)s less.")
                found.append(text % {"gap": money.pesos(gap)})
    return found
