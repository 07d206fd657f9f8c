"""What happens to an issue after it is registered (DFV-56 art. 10.11, 18, 20 and 21)."""

from functools import cached_property

from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import hooks
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Effect, Fact
from dcv.fields import AccountCode, Amount, Code, Date, Figure, Percent, Text
from dcv.money import ZERO
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import account_named
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, everyone, notify
from settlement.day import state
from settlement.ledger import effects
from settlement.ledger.models import PostingKind
from settlement.ledger.moves import Move, Slot
from settlement.money_market.models import LIVE, Operation
from settlement.orders.intake import Desk
from settlement.orders.models import OPEN, Order
from settlement.orders.placement import placed
from settlement.payments import rules, schedule
from settlement.payments.fixing import outstanding
from settlement.prices.valuation import Valuer
from settlement.securities.lookup import live_security, require_domestic, source_of
from settlement.securities.models import Security


class OnIssue(Action):
    who = makers(Kind.OPERATOR)
    code = Code(_("Issue"), key="security", lookup="securities")

    @cached_property
    def security(self) -> Security:
        return live_security(self.code, at="security")

    def announce(self, text: Phrase) -> None:
        notify([Letter(everyone(), Topic.ISSUE, text, self.security.as_subject)])

    def require_redeemable(self) -> None:
        if not self.security.redeemable:
            raise Refusal(
                "invalid", "Its deed allows neither early redemption nor withdrawal (art. 21).", at="security"
            )


@register
class Reopen(OnIssue):
    name = "security.reopen"
    title = _("Reopen an issue")
    sentence = _("Authorise a further {nominal} of {security}, under {deed}")
    help = _("The new securities are placed as usual, and are fungible with the old.")
    nominal = Amount(_("Further nominal"))
    deed = Text(_("Deed of reopening"))

    def check(self) -> None:
        require_domestic(self.security, at="security")

    def warnings(self) -> list[str]:
        text = gettext("This issue has no limit now. From here on, only the further nominal may be placed.")
        return [text] if self.security.authorised is None else []

    def edit(self) -> Edit:
        security = self.security
        return Edit(security, authorised=(security.authorised or placed(security)) + self.nominal)


@register
class Suspend(OnIssue):
    name = "security.suspend"
    title = _("Suspend an issue from trading")
    sentence = _("Suspend {security} from trading: {reason}")
    help = _(
        "New trades, loans and placements are refused. Accepted orders, returns, payments and free transfers go on."
    )
    reason = Text(_("Reason"), help=_("Every participant will read it."))

    def check(self) -> None:
        if self.security.suspended_on:
            raise Refusal("invalid", "This would change nothing.")

    def run(self) -> Done:
        self.announce(Phrase("{security} is suspended from trading: {reason}", security=self.code, reason=self.reason))
        return Edit(self.security, suspended_on=state.business_date(), suspension_reason=self.reason).save()


@register
class Resume(OnIssue):
    name = "security.resume"
    title = _("Lift an issue's suspension")
    sentence = _("Let {security} trade again: {reason}")
    reason = Text(_("Reason"), help=_("Every participant will read it."))

    def check(self) -> None:
        if not self.security.suspended_on:
            raise Refusal("invalid", "This would change nothing.")

    def run(self) -> Done:
        self.announce(Phrase("{security} may trade again: {reason}", security=self.code, reason=self.reason))
        return Edit(self.security, suspended_on=None, suspension_reason="").save()


@register
class RedeemEarly(OnIssue):
    name = "security.redeem_early"
    title = _("Redeem an issue early")
    sentence = _("Redeem all of {security} on {date}, at {price} and accrued interest")
    help = _("On the issuer's order. It is paid as a maturity is, and cannot be called off.")
    date = Date(_("Date"))
    price = Figure(_("Clean price"), help=_("A percentage of the nominal."))
    order = Text(_("The issuer's order"))

    def check(self) -> None:
        security, today = self.security, state.current()
        self.require_redeemable()
        if security.called_on:
            raise Refusal("duplicate", "Its early redemption is already set.", at="security")
        if not max(today.date, security.issued) < self.date < security.matures:
            raise Refusal("invalid", "Give a date after today and before its maturity.", at="date")
        if not today.calendar.is_business_day(self.date):
            raise Refusal("not_business_day", "{date} is not a business day.", at="date", date=self.date)
        orders = Order.objects.filter(Q(security=security) | Q(counter_security=security), status__in=OPEN)
        operations = Operation.objects.filter(Q(security=security) | Q(collateral=security), status__in=LIVE)
        if orders.filter(date__gte=self.date).exists() or operations.filter(return_date__gte=self.date).exists():
            raise Refusal("in_use", "Orders or operations in it are due on or after that date.", at="date")

    def figures(self) -> list[Fact]:
        security = self.security
        self.check()
        unit, nominal = Valuer(self.date).unit(security), outstanding(security.pk)
        accrued = security.bond.accrued(self.date)
        found = [Fact(gettext("Accrued interest"), Percent("").show(round(accrued, 6)))]
        if unit is None:
            return found
        due = rules.due(nominal=nominal, unit=unit, coupon=accrued, redemption=self.price, withholding=ZERO)
        return [*found, Fact.pesos(gettext("The issuer pays"), due.net)]

    def warnings(self) -> list[str]:
        return [gettext("Once confirmed, it cannot be called off.")]

    def run(self) -> Done:
        schedule.redeem_early(self.security, self.date, self.price)
        self.announce(Phrase("{security} will be redeemed early, on {date}.", security=self.code, date=self.date))
        return Edit(self.security, called_on=self.date).save()


@register
class WithdrawHolding(OnIssue):
    name = "security.withdraw"
    title = _("Withdraw a holding from deposit")
    sentence = _("Withdraw {nominal} of {security} from {account}, without payment")
    help = _("Art. 21: only where the deed allows it and the issuer has ordered it. The outstanding amount falls.")
    account = AccountCode(_("Account"), lookup="accounts?status=open")
    nominal = Amount(_("Nominal"))
    order = Text(_("The issuer's order"))

    @cached_property
    def move(self) -> Move:
        held = Slot.of(account_named(self.account, at="account"), self.security.pk)
        return Move(held, source_of(self.security), self.nominal)

    def check(self) -> None:
        state.require_service()
        self.require_redeemable()
        hooks.run("BEFORE_DELIVERY", self.move, Desk([]), at="nominal")
        effects.require_cover([self.move], at="nominal")

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of([self.move], reader)

    def run(self) -> Done:
        done = effects.book(self, PostingKind.SECURITY_WITHDRAWAL, [self.move], note=self.order)
        text = Phrase("A holding of {security} was withdrawn, on the issuer's order.", security=self.code)
        notify([Letter(done.entities, Topic.ISSUE, text, done.subject)])
        return done
