"""What a maker and a checker are shown of a measure before it takes anything."""

import unicodedata
from decimal import Decimal

from django.utils.translation import gettext

from collateral.measures import planning
from collateral.measures.models import Measure, measures_on
from collateral.measures.planning import Plan, Taking
from dcv import money
from dcv.access import Actor
from dcv.actions.results import Effect, Fact
from dcv.fields import Amount
from depositors.accounts.models import Account
from depositors.identity import name_matches
from settlement.day import state
from settlement.ledger.effects import of as effects_of
from settlement.orders.pending import owed_from
from settlement.prices.valuation import Valuer


def size(measure: Measure, figure: Decimal) -> str:
    """In the measure's own unit."""
    return f"{Amount('').show(figure)} {measure.security}" if measure.security else money.pesos(money.centavos(figure))


def identify(measure: Measure) -> list[Fact]:
    return [
        Fact(measure.get_kind_display(), size(measure, measure.target), f"{measure.authority} · {measure.case}"),
        Fact(gettext("Holder"), measure.holder, f"{measure.get_document_type_display()} {measure.document_number}"),
    ]


def reach(measure: Measure) -> list[Fact]:
    accounts = [f"{account} · {account.holder}" for account in measure.accounts().order_by("code")]
    return [Fact(gettext("Accounts reached"), "\n".join(accounts) or gettext("None so far"))]


def _origin(taking: Taking) -> str:
    pool = taking.pool
    if pool.hold:
        return gettext("From measure %(number)s, notified later") % {"number": pool.hold.measure_id}
    if pool.lot:
        return gettext("In pledge %(number)s, where it stays") % {"number": pool.lot.pledge_id}
    return gettext("From repo %(number)s") % {"number": pool.repo} if pool.repo else gettext("Available")


def figures(plan: Plan) -> list[Fact]:
    measure = plan.measure
    when = Fact(gettext("It is applied"), gettext("As soon as it is confirmed"))
    if state.current().is_suspended:
        when = Fact(gettext("It is applied"), gettext("As the day of return from the crisis opens"))
    elif planning.must_wait(measure):
        note = gettext("An accepted delivery is due today (art. 13). What follows is as the balances stand now.")
        when = Fact(gettext("It is applied"), gettext("At the close"), note)
    found = [when]
    for taking in plan.takings:
        pool, value = taking.pool, size(measure, taking.nominal * taking.worth)
        note = _origin(taking) if measure.security else f"{_origin(taking)} · {value}"
        found.append(Fact(f"{pool.account} · {pool.security}", Amount("").show(taking.nominal), note))
    return [*found, Fact(gettext("Still lacking"), size(measure, plan.lacking))]


def effects(plan: Plan, reader: Actor) -> list[Effect]:
    """Only on the balances that it takes from: the figures already say where it all goes."""
    return [effect for effect in effects_of(plan.moves, reader) if effect.change < 0]


def warnings(plan: Plan) -> list[str]:
    measure, found = plan.measure, []
    if plan.lacking:
        found.append(gettext("The holdings do not cover it. It will take more at each close."))
        owed = owed_from(set(measure.accounts().values_list("pk", flat=True)))
        found += [gettext("It leaves the securities that accepted orders will deliver (art. 13).")] * bool(owed)
    valuer = Valuer(state.business_date())
    for security in dict.fromkeys(taking.pool.security for taking in plan.takings):
        if measure.amount and valuer.is_before_coupon(security):
            text = gettext("The price of %(security)s is from before its last coupon, so it counts for too much.")
            found.append(text % {"security": security})
    for security in plan.unpriced:
        found.append(gettext("%(security)s has no price, so it is passed over.") % {"security": security})
    for repo in (taking.pool.repo for taking in plan.takings if taking.pool.repo):
        text = gettext("All of repo %(number)s becomes the holder's for good, and its return manual (art. 22.6).")
        found.append(text % {"number": repo})
    if others := ", ".join(f"{m.get_kind_display()} {m}" for m in measures_on(measure.document).exclude(pk=measure.pk)):
        text = gettext("The holder has other measures, and all go in order of notification: %(numbers)s.")
        found.append(text % {"numbers": others})
    return found


def other_names(measure: Measure) -> list[str]:
    """A mistyped document must not embargo a stranger unnoticed."""

    def words(name: str) -> set[str]:
        letters = unicodedata.normalize("NFKD", name.casefold())
        return set("".join(letter for letter in letters if letter.isalnum() or letter.isspace()).split())

    if not measure.accounts().exists():
        namesakes = Account.objects.filter(name_matches(measure.holder), closed_on=None)
        text = gettext("Is it %(name)s, whose document is %(number)s?")
        pairs = namesakes.values_list("holder", "document_number").distinct().order_by("holder")[:5]
        none = gettext("No account has this document. Check it against the order, digit by digit.")
        return [none, *(text % {"name": name, "number": number} for name, number in pairs)]
    names = {account.holder for account in measure.accounts() if words(account.holder) != words(measure.holder)}
    text = gettext("The names differ. The measure is on %(name)s, and an account with that document is of %(other)s.")
    return [text % {"name": measure.holder, "other": other} for other in sorted(names)]
