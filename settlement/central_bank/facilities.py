"""The repos that a depositor asks the central bank for (DFV-56 art. 22, paragraph 2, and 32A)."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any, ClassVar

from django.db.models import F
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import hooks, money
from dcv.access import CENTRAL_BANK, Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit
from dcv.fields import AccountCode, Amount, Choice, Code, Flag, Money, Percent, Text
from dcv.money import centavos
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import own_account
from depositors.accounts.models import Account
from settlement.central_bank.models import FACILITIES, Facility
from settlement.day import state
from settlement.money_market import legs, rules
from settlement.money_market.events import tell
from settlement.money_market.models import Operation, OperationKind, OperationStatus
from settlement.money_market.returns import cancel_open_orders
from settlement.orders.controls import may_start
from settlement.orders.intake import Desk, OrderAction, accept, holding_hints
from settlement.orders.models import Order, OrderKind, OrderStatus
from settlement.prices.valuation import Valuer
from settlement.securities.lookup import security_named
from settlement.securities.models import Security


@register
class SetFacility(Action):
    name = "facility.set"
    title = _("Set a facility's terms")
    sentence = _("{kind}: rate {rate}, haircut {haircut}. Offered: {is_offered}")
    help = _("An intraday repo that is not repaid by the close turns into an overnight repo, if that is offered.")
    who = makers(CENTRAL_BANK)
    kind = Choice(_("Kind"), FACILITIES)
    rate = Percent(_("Rate"), help=_("Effective, on a year of 365 days. An intraday repo pays one day's."))
    haircut = Percent(_("Haircut"), help=_("Taken off the securities' market value."))
    is_offered = Flag(_("It is offered")).demanded()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return dict(Facility.objects.filter(kind=given.get("kind")).values(*cls.fields).first() or {"is_offered": True})

    def edit(self) -> Edit:
        return Edit(Facility.objects.filter(kind=self.kind).first() or Facility(kind=self.kind), **self.values)

    def run(self) -> Done:
        Facility.objects.get_or_create(kind=self.kind)
        return self.edit().save()


def offered(kind: OperationKind) -> Facility:
    facility = Facility.objects.filter(kind=kind, is_offered=True).first()
    if facility is None:
        raise Refusal("not_offered", "The central bank does not offer this now.")
    return facility


def most_lent(facility: Facility, security: Security, nominal: Decimal) -> Decimal:
    valuer = Valuer(state.business_date())
    if valuer.is_before_coupon(security):
        raise Refusal(
            "no_price", "The latest price of {code} is from before its last coupon.", at="security", code=security
        )
    return centavos(valuer.value(security, nominal, at="security") * (1 - facility.haircut / 100))


class Borrow(OrderAction):
    who = makers(Kind.DEPOSITOR)
    kind: ClassVar[OperationKind]
    sides = ("account", "account")
    account = AccountCode(_("Account"), lookup="accounts?status=open&kind=own")
    security = Code(_("Issue"), lookup="securities")
    nominal = Amount(_("Nominal"))
    amount = Money(_("Amount"), help=_("At most the securities' market value, less the haircut."))

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"account": actor.entity_code}

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        hints = holding_hints(actor, values, account="account")
        if "security" in values and "nominal" in values:
            with suppress(Refusal):
                most = most_lent(offered(cls.kind), security_named(values["security"], at=""), values["nominal"])
                hints["amount"] = gettext("Up to %(amount)s.") % {"amount": money.pesos(most)}
        return hints

    def order_kind(self) -> OrderKind:
        return OrderKind.CENTRAL_BANK

    def authorize(self) -> None:
        if own_account(self.account, self.actor, at="account").is_client:
            raise Refusal("forbidden", "A client's securities do not back the depositor's own borrowing.", at="account")

    def draft(self) -> Order:
        desk, today = self.desk, self.desk.today
        facility, security = offered(self.kind), desk.security(self.security, at="security")
        if self.amount > (most := most_lent(facility, security, self.nominal)):
            raise Refusal(
                "insufficient_collateral", "These securities back at most {amount}.", at="amount", amount=most
            )
        end = today.date if self.kind == OperationKind.INTRADAY_REPO else today.next.date
        operation = self.operation(
            self.kind,
            desk.account(self.account, at="account"),
            Account.objects.get(entity__is_central_bank=True, code=F("entity__code")),
            today.date,
            end,
            security=security,
            nominal=self.nominal,
            amount=self.amount,
            final_amount=rules.compounded(self.amount, facility.rate, max(1, (end - today.date).days)),
            rate=facility.rate,
        )
        return legs.first_leg(operation)

    def run(self) -> Done:
        accept([self.order])
        return Done(self.order.as_subject)


@register
class BorrowIntraday(Borrow):
    name = "facility.intraday_repo"
    title = _("Ask for an intraday repo")
    sentence = _("Borrow {amount} from the central bank until the close, against {nominal} of {security}")
    help = _("Repay it at any time. What is left at the close turns into an overnight repo, at that rate.")
    kind = OperationKind.INTRADAY_REPO


@register
class BorrowForCheques(Borrow):
    name = "facility.cheque_repo"
    title = _("Ask for a repo for cheque clearing")
    sentence = _("Borrow {amount} from the central bank overnight for cheque clearing, against {nominal} of {security}")
    kind = OperationKind.CHEQUE_REPO
    clearing = Text(_("Clearing session"), help=_("The one that left the cash account short."))


def convert_intraday() -> None:
    """At the close. One that cannot be converted fails with the rest, and is a default."""
    facility, today = (
        Facility.objects.filter(kind=OperationKind.OVERNIGHT_REPO, is_offered=True).first(),
        state.current(),
    )
    unpaid = Operation.objects.filter(
        kind=OperationKind.INTRADAY_REPO, status=OperationStatus.OPEN, return_order__status=OrderStatus.ACCEPTED
    )
    for operation in unpaid.filter(final_date__lte=F("date"), manual=False).order_by("id"):
        end = today.next.date
        if facility is None or operation.security is None or end >= operation.security.ends:
            continue
        try:
            may_start(operation.seller_account, Desk([]), at="")
            hooks.run("BEFORE_PAYING", operation.seller_cash_id, Desk([]))
        except Refusal:
            continue
        cancel_open_orders([operation], Phrase("The repo was converted to overnight."))
        final_amount = rules.compounded(operation.final_amount, facility.rate, (end - today.date).days)
        Edit(operation, return_order=None, commitment=final_amount).save()
        terms = {"final_date": end, "return_date": end, "final_amount": final_amount, "rate": facility.rate}
        done = Edit(operation, kind=OperationKind.OVERNIGHT_REPO, **terms).save()
        text = Phrase(
            "The intraday repo {number} was not repaid, and now returns on {date}, for $ {amount}.",
            number=operation,
            date=end,
            amount=final_amount,
        )
        tell(operation, text, before=done.before, after=done.after)
