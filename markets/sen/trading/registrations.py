"""Registering a trade that was made over the counter (num. 4.2 and 19)."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.text import format_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv import clock
from dcv.access import Actor
from dcv.actions.base import register
from dcv.actions.results import Done, Edit, Fact
from dcv.fields import Amount, Code, Moment, Number, Percent, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.models import Account
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from markets.portal import one_of
from markets.sen.agents.lookup import agent_named
from markets.sen.agents.models import Agent
from markets.sen.boards.models import BoardCode, DealKind, OfferType
from markets.sen.deals import closing
from markets.sen.sight import of_offers
from markets.sen.trading import book
from markets.sen.trading.entry import ByTraders, Describing, Placing
from markets.sen.trading.models import Offer, OfferStatus, Registration
from markets.sen.trading.offers import BoardField, wording_of
from markets.sen.trading.tenders import RELATED
from settlement.day import state
from settlement.day.models import Day, DayStatus

TO_ENTER, TO_CONFIRM = timedelta(minutes=10), timedelta(minutes=5)


def visible(actor: Actor) -> QuerySet[Registration]:
    ours = of_offers(actor, "offer__")
    rows = Registration.objects.filter(ours and ours | Q(counterparty=actor.entity_id))
    return rows.select_related("counterparty", *RELATED)


def commission_field() -> Any:
    return Percent(_("Commission"), help=_("Required for a client's account. It may be zero.")).optional()


def _require_commission(account: Account, commission: Decimal | None) -> None:
    if account.is_client != (commission is not None):
        raise Refusal("invalid", "Give the commission for a client's account, and for no other.", at="commission")


@register
class Enter(Describing):
    name = "registration.enter"
    title = _("Register a trade")
    sentence = _("Register a trade with {counterparty}")
    help = _("Within 10 minutes of its execution. The counterparty then has 5 to confirm it.")
    leading = ("counterparty", "executed_at", *Describing.leading[1:], "account", "commission", "date")
    board_code = BoardField(_("Board"), [BoardCode.TRD], key="board").otherwise(BoardCode.TRD.value)
    code = Code(_("Counterparty"), key="counterparty", lookup="entities")
    executed_at = Moment(_("Executed"))
    commission = commission_field()

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        return format_lazy("{}. {}", cls.sentence, wording_of(stored))

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"executed_at": clock.now()}

    @cached_property
    def counterparty(self) -> Agent:
        return agent_named(self.code, at="counterparty")

    def quote(self, offer: Offer, *, needed: bool = True) -> dict[str, Decimal | None]:
        """The parties to a repo or a simultánea may have agreed its securities' price too."""
        is_priced = self.price is not None or self.yield_ is not None
        if offer.kind not in (DealKind.REPO, DealKind.SIMULTANEOUS) or offer.security is None or not is_priced:
            return super().quote(offer)
        if self.rate is None:
            raise Refusal("invalid", "This is required.", at="rate")
        return self.price_and_yield(offer.security, offer.date) | {"rate": self.rate}

    def draft(self) -> Offer:
        return self.described(type=OfferType.GTC, whole=True, expires_at=clock.now() + TO_CONFIRM)

    def counts_from(self) -> datetime:
        """One that was made while SEN was closed counts as made when it opened."""
        today = state.current()
        opened = Day.objects.get(date=today.date).opened_at or clock.now()
        before = Day.objects.filter(date__lt=today.date, status=DayStatus.CLOSED).order_by("date").last()
        closed = before and min(clock.at(before.date, self.board.closes), before.closed_at or opened)
        if closed and self.executed_at < closed:
            return self.executed_at
        return max(self.executed_at, opened, clock.at(today.date, self.board.opens))

    def check(self) -> None:
        super().check()
        if self.counterparty == self.agent:
            raise Refusal("invalid", "No agent deals with itself.", at="counterparty")
        if not self.counterparty.reaches(self.board):
            raise Refusal("invalid", "{code} may not register trades.", at="counterparty", code=self.counterparty)
        if self.executed_at > clock.now():
            raise Refusal("invalid", "That time is still to come.", at="executed_at")
        if clock.now() > self.counts_from() + TO_ENTER:
            raise Refusal("too_late", "More than 10 minutes have passed (num. 19).", at="executed_at")
        _require_commission(self.account, self.commission)

    def run(self) -> Done:
        offer, other = book.store(self.offer), self.counterparty.entity
        terms = {"counterparty": other, "executed_at": self.executed_at, "commission": self.commission}
        registration = Registration.objects.create(id=offer.pk, offer=offer, **terms)
        text = Phrase("{code} entered a trade with you. Confirm it within 5 minutes.", code=offer.entity)
        notify([Letter([other.pk], Topic.TRADING, text, registration.as_subject)])
        return self.placed(registration)


class OnRegistration(ByTraders):
    leading = ("registration",)
    number = Number(_("Registration"), key="registration", lookup="registrations")

    @cached_property
    def registration(self) -> Registration:
        return one_of(visible(self.actor).filter(counterparty=self.actor.entity_id), self.number, at="registration")

    def authorize(self) -> None:
        self.require_access(self.registration.offer.board)

    def check(self) -> None:
        theirs = self.registration.offer
        if theirs.status == OfferStatus.EXPIRED:
            raise Refusal("too_late", "The 5 minutes to confirm it have passed (num. 19).", at="registration")
        if not theirs.is_open:
            raise Refusal("not_pending", "It is no longer waiting.", at="registration")


@register
class Confirm(OnRegistration, Placing):
    name = "registration.confirm"
    title = _("Confirm the trade")
    sentence = _("Confirm registration {registration}")
    help = _("It goes to the depository at once, and cannot be changed.")
    commission = commission_field()

    def draft(self) -> Offer:
        theirs = self.registration.offer
        terms = {name: getattr(theirs, name) for name in ("nominal", "price", "rate", "type", "whole")}
        return self.new_offer(side=theirs.other_side, **terms, **theirs.instrument)

    def check(self) -> None:
        theirs = self.registration.offer
        self.require_trading(theirs.board, theirs.kind)
        super().check()
        _require_commission(self.account, self.commission)
        self.require_sound(self.offer)
        if not book.closable(self.offer, theirs, theirs):
            raise Refusal("limit_exceeded", "A credit line between the two agents does not cover it.")

    def figures(self) -> list[Fact]:
        offer = self.offer
        what = f"{offer.role}: {Amount('').show(offer.nominal)} {offer.security or ''}"
        return [
            Fact(offer.get_kind_display(), what),
            Fact(gettext("Counterparty"), self.registration.offer.entity.name),
            *super().figures(),
        ]

    def run(self) -> Done:
        ours, theirs = book.store(self.offer), self.registration.offer
        try:
            deal = closing.close(ours, theirs, ours.nominal, at=theirs)
        except Refusal as refusal:
            raise Refusal(refusal.code, "The other party may not do this now.") from None
        Edit(self.registration, counterparty_commission=self.commission).save()
        for offer in (ours, theirs):
            book.fill(offer, ours.nominal)
        return Done(deal.as_subject, ours.owners)


@register
class Decline(OnRegistration):
    name = "registration.decline"
    title = _("Decline the trade")
    sentence = _("Decline registration {registration}: {reason}")
    done = _("It was declined.")
    reason = Text(_("Reason"), help=_("The other party will read it."))

    def run(self) -> Done:
        theirs = self.registration.offer
        book.cancel([theirs], Phrase("{code} declined it: {reason}", code=self.actor.entity_code, reason=self.reason))
        return Done(self.registration.as_subject, (self.actor.entity_id, *theirs.owners))
