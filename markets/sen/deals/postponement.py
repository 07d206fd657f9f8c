"""Late settlement: once, to the next business day, on the same terms and for a sum (num. 21.a)."""

from contextlib import suppress
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import hooks
from dcv.access import HOLDERS, SEN, makers
from dcv.actions.base import register
from dcv.actions.results import Done, Edit, Fact
from dcv.fields import Text
from dcv.money import ZERO, centavos
from dcv.phrases import Phrase, show_date
from dcv.refusals import Refusal
from depositors.entities.models import Entity
from depositors.notices.sending import supervisors
from markets import systems
from markets.sen.boards.models import DealKind
from markets.sen.compensation import charging
from markets.sen.compensation.models import Cause
from markets.sen.deals.models import Deal, PetitionKind
from markets.sen.deals.queries import OnDeal
from markets.sen.sight import privately, tell
from settlement.day import state
from settlement.orders.intake import Desk
from settlement.orders.models import OrderKind, OrderStatus
from settlement.prices.valuation import Valuer

LATEST_DAY = 2


def can_be_postponed(deal: Deal, today: state.Today) -> bool:
    is_spot = deal.kind == DealKind.OUTRIGHT and deal.date <= today.calendar.days_after(deal.day, LATEST_DAY)
    is_due = deal.order.status == OrderStatus.ACCEPTED and deal.order.date == today.date
    return is_spot and is_due and not deal.is_postponed


def coupon_between(deal: Deal, day: date) -> Decimal:
    """Of the day to which it is put off. It would have been the buyer's, so it comes off the price (ours)."""
    if deal.security is None or (payment := deal.security.payments.filter(pays_on=day).first()) is None:
        return ZERO
    return centavos(deal.nominal * payment.coupon / 100 * (Valuer(payment.due_on).unit(deal.security) or 1))


def _unmovable() -> Refusal:
    """The depository's own words, and even their code, might tell of the other party."""
    return Refusal("invalid", "The depository will not move this order, so it is still due today. Ask SEN why.")


def postpone(deal: Deal, late: Entity) -> None:
    """An accepted order never changes, so it is annulled and a new one takes its place."""
    order, tomorrow = deal.order, state.current().next.date
    charging.charge(deal, order, Cause.LATE, late)
    terms = {"seller": order.from_account.code, "buyer": order.to_account.code, "security": str(order.security)}
    terms |= {"paying_agent": str(order.payer), "collecting_agent": str(order.payee)}
    figures = {"nominal": order.nominal, "amount": order.amount - coupon_between(deal, tomorrow), "date": tomorrow}
    try:
        systems.send(SEN, "order.annul", order=order.pk, reason="DFV-135, 21.a")
        systems.send(SEN, "trade.submit", reference=f"{order.reference}-T1", replaces=order.pk, **terms, **figures)
    except Refusal:
        raise _unmovable() from None
    Edit(deal, is_postponed=True).save()
    deal.petitions.filter(kind=PetitionKind.POSTPONEMENT).update(is_answered=True)
    text = Phrase("Deal {number} settles late, on {date}, on the same terms.", number=deal, date=tomorrow)
    tell(deal, text, also=supervisors())


class Postponing(OnDeal):
    who = makers(*HOLDERS)

    def check(self) -> None:
        desk = Desk([])
        desk.require_hours(OrderKind.OUTRIGHT)
        self.require_unsettled()
        if not can_be_postponed(self.deal, desk.today):
            raise Refusal(
                "not_pending", "Only an outright of up to T+2 settles late: once, and asked on its date.", at="deal"
            )
        try:
            hooks.run("BEFORE_ORDER_CHANGES", self.deal.order)
        except Refusal:
            raise _unmovable() from None


@register
class Postpone(Postponing):
    name = "deal.postpone"
    title = _("Settle it late")
    sentence = _("Settle deal {deal} on the next business day, and pay the compensation. Reason: {reason}")
    help = _(
        "Unless the deal is blind, the other party must agree before the close. It is reported to the supervisors."
    )
    reason = Text(_("Reason"), longest=500, help=_("Unless the deal is blind, the other party reads it."))

    def check(self) -> None:
        super().check()
        if self.deal.petitions.filter(kind=PetitionKind.POSTPONEMENT).exists():
            raise Refusal("duplicate", "A party has already asked for this.", at="deal")

    def figures(self) -> list[Fact]:
        found = [*super().figures(), Fact(gettext("Settlement date"), show_date(state.current().next.date))]
        if coupon := coupon_between(self.deal, state.current().next.date):
            found.append(Fact.pesos(gettext("That day's coupon, which comes off the amount"), coupon))
        draft = charging.draft(self.deal, self.deal.order, Cause.LATE, Entity.objects.get(pk=self.actor.entity_id))
        with suppress(Refusal):
            charging.value(draft)
            found.append(Fact.pesos(gettext("What it will cost you"), draft.amount or ZERO))
        return found

    def run(self) -> Done:
        deal, me = self.deal, self.actor.entity_id
        petition = deal.petitions.create(
            kind=PetitionKind.POSTPONEMENT,
            day=state.business_date(),
            entity_id=me,
            awaits=deal.other_than(me),
            reason=self.reason,
        )
        if deal.board.is_blind:
            postpone(deal, petition.entity)
        else:
            text = Phrase(
                "{code} asks to settle deal {number} late. {reason}",
                code=petition.entity,
                number=deal,
                reason=self.reason,
            )
            tell(deal, text)
        return privately(self.actor, deal)


class Answering(Postponing):
    def check(self) -> None:
        super().check()
        if not self.petitions(PetitionKind.POSTPONEMENT).filter(awaits=self.actor.entity_id).exists():
            raise Refusal("not_pending", "Nobody is waiting for this answer.", at="deal")


@register
class Agree(Answering):
    name = "deal.agree_postponement"
    title = _("Agree to settle late")
    sentence = _("Agree that deal {deal} settles on the next business day")
    help = _("The other party then owes you the sum for late settlement.")

    def run(self) -> Done:
        postpone(self.deal, self.deal.other_than(self.actor.entity_id))
        return privately(self.actor, self.deal)


@register
class Refuse(Answering):
    name = "deal.refuse_postponement"
    title = _("Refuse to settle late")
    sentence = _("Refuse to let deal {deal} settle late")
    help = _("If it has not settled by the close, it is in default.")

    def run(self) -> Done:
        self.deal.petitions.filter(kind=PetitionKind.POSTPONEMENT).update(is_answered=True)
        tell(self.deal, Phrase("Deal {number} may not settle late. It is due today.", number=self.deal))
        return privately(self.actor, self.deal)
