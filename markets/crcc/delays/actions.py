"""What the house and its members do about a delay."""

from collections.abc import Collection, Mapping
from copy import copy
from decimal import Decimal
from functools import cached_property
from types import ModuleType
from typing import Any, ClassVar

from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import hooks
from dcv.access import Actor
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Effect, Fact
from dcv.fields import AccountCode, Flag, Money, Number, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import account_named
from depositors.accounts.models import Account
from markets.crcc.delays import charges, equities, fixed_income, rules, work
from markets.crcc.delays.models import Delay, DelayStatus, Late
from markets.crcc.delays.steps import TO_DIFFERENCES, Count
from markets.crcc.sight import HOUSE, MEMBERS, of_member, privately
from markets.crcc.timetable.hours import Timetable
from markets.crcc.timetable.models import WindowName
from markets.portal import named_in, one_of
from settlement.day import state
from settlement.ledger import effects
from settlement.ledger.moves import ELSEWHERE, Move, Slot
from settlement.orders import controls
from settlement.orders.intake import Desk
from settlement.orders.models import OrderStatus


def visible(actor: Actor) -> QuerySet[Delay]:
    return Delay.objects.filter(of_member(actor, "late", "affected")).select_related(*work.RELATED)


def course_of(delay: Delay, count: Count) -> rules.Course | None:
    return equities.course_of(delay) if delay.obligation_id else fixed_income.course_of(delay, count)


def may_buy_in(delay: Delay, count: Count) -> bool:
    course = course_of(delay, count)
    return bool(course and course.buy_in_day and count.today >= course.buy_in_day)


def may_go_to_differences(delay: Delay, count: Count) -> bool:
    """From the first day, but a simultánea and a third party have all theirs (art. 3.7.1.1, 10 and 4.7.1.1, 25)."""
    course = course_of(delay, count)
    is_at_once = delay.kind == Late.TREASURY_LOAN or (course == rules.SHARES and bool(delay.obligation_id))
    return course is not None and count.today >= (1 if is_at_once else course.last_day)


def _require_near(amount: Decimal, value: Decimal) -> None:
    if abs(amount - value) * 100 > value * rules.PRICE_BAND:
        about = {"band": rules.PRICE_BAND, "value": value}
        raise Refusal("off_market", "It is more than {band} % from their market value, {value}.", at="amount", **about)


def _balance(owed: Decimal) -> Fact:
    label = gettext("What the late member would owe") if owed >= 0 else gettext("What the late member would be paid")
    return Fact.pesos(label, abs(owed))


class OnDelay(Action):
    who = HOUSE
    leading = ("delay",)
    # The party that may ask, if it is not the house; and the states in which it may.
    party: ClassVar[str] = ""
    needs: ClassVar[tuple[DelayStatus, ...]] = (DelayStatus.OPEN,)
    number = Number(_("Delay"), key="delay", lookup="delays")

    @cached_property
    def delay(self) -> Delay:
        own = Q(**{self.party: self.actor.entity_id}) if self.party else Q()
        return one_of(visible(self.actor).filter(own), self.number, at="delay")

    @cached_property
    def count(self) -> Count:
        return Count(self.delay, Timetable())

    def authorize(self) -> None:
        self.delay  # noqa: B018

    def accounts(self) -> list[int]:
        return [Account.objects.get(code=self.actor.entity_code).pk] if self.party else []

    def check(self) -> None:
        state.require_open()
        delay = self.delay
        if delay.status not in self.needs or (delay.order and delay.order.status == OrderStatus.SETTLED):
            status = DelayStatus(delay.status)
            raise Refusal("not_pending", "It is not at that step. Its status is: {status}.", status=status)

    def figures(self) -> list[Fact]:
        delay, day = self.delay, gettext("Day %(number)s") % {"number": self.count.today}
        parties = [Fact(gettext("Late member"), delay.late.name), Fact(gettext("Other party"), delay.affected.name)]
        return [Fact(gettext("Delay"), delay.get_kind_display(), day), *parties * (not self.party)]

    def require_unbought(self) -> None:
        if self.delay.purchase and self.delay.purchase.status == OrderStatus.SETTLED:
            raise Refusal("already_settled", "The order has settled, and can no longer be changed.", at="delay")

    def done_privately(self) -> Done:
        return privately(self.actor, self.delay)


@register
class Retry(OnDelay):
    name = "delay.retry"
    title = _("Settle it now")
    sentence = _("Send a new order for delay {delay}")
    help = _("For a day on which the house sends none by itself, until it buys the securities in.")
    who = MEMBERS
    party = "late"

    def check(self) -> None:
        super().check()
        if self.delay.obligation_id:
            raise Refusal("invalid", "Shares are delivered at their own depository.", at="delay")
        self.count.hours.require(fixed_income.window_of(self.delay))
        if fixed_income.is_being_tried(self.delay):
            raise Refusal("duplicate", "An order for it is already waiting.", at="delay")

    def run(self) -> Done:
        fixed_income.retry(self.delay)
        return self.done_privately()


@register
class BuyIn(OnDelay):
    name = "delay.buy_in"
    title = _("Buy the securities in")
    sentence = _("Buy what delay {delay} lacks, for {amount}")
    help = _(
        "All that is missing, as agreed in the market. The late member bears what it costs beyond the agreed amount."
    )
    amount = Money(_("What it costs"))
    seller = AccountCode(
        _("Seller's account"),
        lookup="accounts?status=open",
        help=_("Required in fixed income. Shares are bought on the exchange."),
    ).optional()
    reloads = ("delay",)

    @classmethod
    def inapplicable(cls, actor: Actor, given: Mapping[str, Any]) -> Collection[str]:
        return ("seller",) if named_in(visible(actor).filter(obligation__isnull=False), given, "delay") else ()

    @cached_property
    def vendor(self) -> Account:
        return account_named(self.seller or "", at="seller")

    def check(self) -> None:
        super().check()
        delay = self.delay
        if not may_buy_in(delay, self.count):
            raise Refusal("too_early", "The house may not buy in for this delay today.", at="delay")
        if bool(self.seller) == bool(delay.obligation_id):
            raise Refusal("invalid", "Name the seller in fixed income, and only there.", at="seller")
        self.count.hours.require(WindowName.SPOT_ACCEPTANCE if delay.obligation_id else fixed_income.window_of(delay))
        _require_near(self.amount, self.value)
        if delay.order and delay.order.security_id:
            self._require_vendor(Slot.of(self.vendor, delay.order.security_id), delay.order.nominal)

    def _require_vendor(self, slot: Slot, nominal: Decimal) -> None:
        """The depository takes the house's word, so the house must not buy what a sanction or a measure holds."""
        if self.vendor.entity_id in (self.delay.late_id, self.actor.entity_id):
            raise Refusal("invalid", "Buy from someone other than the late member or the house.", at="seller")
        desk = Desk([])
        controls.may_trade(self.vendor, desk, at="seller")
        hooks.run("BEFORE_DELIVERY", Move(slot, ELSEWHERE, nominal), desk, at="seller")

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of([Move(Slot(self.actor.entity_id), ELSEWHERE, self.amount)], reader) if self.seller else []

    @property
    def value(self) -> Decimal:
        if row := self.delay.obligation:
            return row.value_on(state.business_date())
        return fixed_income.value_of(fixed_income.order_of(self.delay))

    def figures(self) -> list[Fact]:
        return [*super().figures(), Fact.pesos(gettext("Market value of the securities"), self.value)]

    def run(self) -> Done:
        if self.seller:
            fixed_income.buy_in(self.delay, self.vendor, self.amount)
        else:
            Edit(self.delay, cost=self.amount).save()
            charges.move_on(self.delay, DelayStatus.BUYING)
        charges.wake()
        return self.done_privately()


@register
class CallOffPurchase(OnDelay):
    name = "delay.call_off_purchase"
    title = _("Call the purchase off")
    sentence = _("Call off the purchase for delay {delay}: {reason}")
    help = _("For one that will not settle. The house may buy elsewhere until the delay's hour for differences.")
    needs = (DelayStatus.BUYING,)
    reason = Text(_("Reason"))

    def check(self) -> None:
        super().check()
        self.require_unbought()

    def warnings(self) -> list[str]:
        reopened, hours = copy(self.delay), self.count.hours
        reopened.status = DelayStatus.OPEN
        text = gettext("The hour for differences has passed, so the delay goes to them at once.")
        steps = work.steps_of(reopened, hours)
        return [text] * any(step.title == TO_DIFFERENCES and step.at <= hours.now for step in steps)

    def run(self) -> Done:
        fixed_income.stop(self.delay.purchase, Phrase("The clearing house called the purchase off."))
        charges.reopen(self.delay)
        charges.wake()
        return self.done_privately()


@register
class CompletePurchase(OnDelay):
    name = "delay.complete_purchase"
    title = _("Record that the purchase settled")
    sentence = _("The shares bought for delay {delay} have reached the other party")
    needs = (DelayStatus.BUYING,)

    def check(self) -> None:
        super().check()
        if not self.delay.obligation_id:
            raise Refusal("invalid", "A purchase in fixed income settles here, by itself.", at="delay")

    def run(self) -> Done:
        equities.complete_purchase(self.delay)
        return self.done_privately()


@register
class Differences(OnDelay):
    name = "delay.settle_differences"
    title = _("Settle it by differences")
    sentence = _("Settle delay {delay} by differences now")
    help = _("When the securities cannot be had. Otherwise it happens by itself on the delay's last day.")
    needs = (DelayStatus.OPEN, DelayStatus.BUYING)

    @property
    def segment(self) -> ModuleType:
        return equities if self.delay.obligation_id else fixed_income

    def check(self) -> None:
        super().check()
        if not may_go_to_differences(self.delay, self.count):
            raise Refusal("too_early", "This delay may not go to differences today.", at="delay")
        self.require_unbought()

    def figures(self) -> list[Fact]:
        return [*super().figures(), _balance(self.segment.difference_of(self.delay))]

    def run(self) -> Done:
        self.segment.settle_by_differences(self.delay)
        return self.done_privately()


class OnRepo(OnDelay):
    def outcome(self, if_taken: equities.Reckoning) -> list[Fact]:
        return [_balance(if_taken.owed)]

    def figures(self) -> list[Fact]:
        if (row := self.delay.obligation) is None or self.delay.defaulted_on is None:
            return []
        if_taken = equities.reckon(self.delay)
        return [
            Fact(gettext("Assets"), row.assets),
            Fact.pesos(gettext("Their value on the day of the default"), if_taken.value),
            Fact.pesos(gettext("Repurchase value"), if_taken.amount),
            Fact.pesos(gettext("Interest until today"), if_taken.interest),
            *self.outcome(if_taken),
        ]


@register
class Choose(OnRepo):
    name = "delay.choose"
    title = _("Choose whether to take the assets")
    sentence = _("We take the assets of the defaulted repo in delay {delay}: {takes}")
    help = _("Art. 4.6.2.1, within two business days. If you do not, the house sells them and pays you.")
    who = MEMBERS
    party, needs = "affected", (DelayStatus.OPTION,)
    takes = Flag(_("We take them")).demanded()
    surplus_in_shares = Flag(_("We return any surplus in shares"))
    representative = Text(_("Legal representative"))

    def outcome(self, if_taken: equities.Reckoning) -> list[Fact]:
        return super().outcome(if_taken) if self.takes else []

    def run(self) -> Done:
        Edit(self.delay, chosen_on=state.business_date(), surplus_in_shares=self.surplus_in_shares).save()
        charges.move_on(self.delay, DelayStatus.TAKING if self.takes else DelayStatus.SELLING)
        return self.done_privately()


@register
class HandOver(OnRepo):
    name = "delay.hand_over"
    title = _("Record the handing over")
    sentence = _("The assets of delay {delay} are now in the other party's name")
    help = _("The interest stops, and the balance is settled either way.")
    needs = (DelayStatus.TAKING,)

    def run(self) -> Done:
        equities.conclude_repo(self.delay)
        return self.done_privately()


@register
class Sell(OnRepo):
    name = "delay.sell"
    title = _("Record the sale")
    sentence = _("The assets of delay {delay} were sold for {amount}")
    help = _("The house pays the other party in full, and settles the balance with the defaulter.")
    needs = (DelayStatus.SELLING,)
    amount = Money(_("What they brought"))

    def check(self) -> None:
        super().check()
        row = equities.obligation_of(self.delay)
        _require_near(self.amount, row.value_on(state.business_date(), row.quantity))

    def outcome(self, if_taken: equities.Reckoning) -> list[Fact]:
        return super().outcome(if_taken._replace(value=self.amount))

    def run(self) -> Done:
        equities.conclude_repo(self.delay, proceeds=self.amount)
        return self.done_privately()
