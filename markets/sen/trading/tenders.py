"""Requests for quote and Dutch auctions (num. 2): one agent calls, those invited answer, and the time decides."""

from collections.abc import Collection, Mapping
from copy import copy
from datetime import timedelta
from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.text import format_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv import clock, money
from dcv.access import Actor
from dcv.actions.base import register
from dcv.actions.results import Done, Edit, Fact
from dcv.fields import Amount, Number, Text
from dcv.refusals import Refusal
from markets.portal import named_in, one_of
from markets.sen.agents.lookup import present
from markets.sen.boards import catalogue
from markets.sen.boards.models import TENDERS, DealKind, Mechanism, OfferType, SenPolicy
from markets.sen.sight import of_offers
from markets.sen.trading import book, controls, rules, timers
from markets.sen.trading.entry import Describing, Placing, Priced, warnings_of
from markets.sen.trading.models import Offer, OfferStatus, Tender
from markets.sen.trading.offers import BoardField, own, wording_of

RELATED = tuple(f"offer__{name}" for name in book.RELATED)


def visible(actor: Actor) -> QuerySet[Tender]:
    ours = of_offers(actor, "offer__")
    return Tender.objects.filter(ours and ours | Q(invited__contains=[actor.entity_id])).select_related(*RELATED)


@register
class Call(Describing):
    name = "tender.call"
    title = _("Ask for quotes, or call an auction")
    sentence = _("Call for answers on {board}")
    help = _(
        "Nobody else sees your price. It is the worst that a request will take, or an auction's cut-off, if you set "
        "that now."
    )
    leading = (*Describing.leading, "invited", "account", "date")
    board_code = BoardField(_("Board"), catalogue.codes(*TENDERS), key="board")
    codes = Text(
        _("Agents invited"), key="invited", longest=1000, help=_("Their codes, with commas. All, if left empty.")
    ).optional()

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        return format_lazy("{}. {}", _("Call for answers"), wording_of(stored))

    @cached_property
    def policy(self) -> SenPolicy:
        return SenPolicy.objects.get()

    @cached_property
    def invited(self) -> list[int]:
        others = present().exclude(entity=self.actor.entity_id)
        able = {agent.entity.code: agent.entity_id for agent in others if agent.reaches(self.board)}
        named = set((self.codes or "").upper().replace(",", " ").replace(";", " ").split()) or set(able)
        if strangers := sorted(named - set(able)):
            raise Refusal("invalid", "{code} cannot be invited to this board.", at="invited", code=strangers[0])
        if len(named) < (least := self.policy.least_invited):
            raise Refusal("invalid", "Invite at least {least} agents.", at="invited", least=least)
        return sorted(able[code] for code in named)

    @property
    def seconds(self) -> int:
        """Until it closes, or lapses for want of a cut-off."""
        return self.policy.answer_seconds + self.policy.award_seconds * (self.offer.figure is None)

    def draft(self) -> Offer:
        return self.described(type=OfferType.COT, needs_price=self.board.mechanism == Mechanism.QUOTATION)

    def check(self) -> None:
        super().check()
        self.invited  # noqa: B018
        controls.require_time_for(self.offer, self.seconds)

    def run(self) -> Done:
        offer, now = self.offer, clock.now()
        offer.expires_at = now + timedelta(seconds=self.seconds)
        ends_at = now + timedelta(seconds=self.policy.answer_seconds)
        book.store(offer)
        return self.placed(Tender.objects.create(id=offer.pk, offer=offer, invited=self.invited, ends_at=ends_at))


class OnTender(Priced):
    reloads = ("tender",)

    @classmethod
    def inapplicable(cls, actor: Actor, given: Mapping[str, Any]) -> Collection[str]:
        if (tender := named_in(visible(actor), given, "tender")) is None:
            return ()
        return ("rate",) if tender.offer.kind == DealKind.OUTRIGHT else ("price", "yield")

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        if stored.get("yield") is not None:
            return format_lazy("{} {}", cls.sentence, _("at a yield of {yield}"))
        return format_lazy("{} {}", cls.sentence, _("at {price}") if stored.get("rate") is None else _("at {rate}"))


@register
class Answer(OnTender, Placing):
    name = "tender.answer"
    title = _("Answer")
    sentence = _("Answer the request or auction {tender}, for {nominal}")
    help = _("It is firm until the time ends. You may improve it or withdraw it meanwhile.")
    leading = ("tender", "nominal", "price", "yield", "rate")
    number = Number(_("Request or auction"), key="tender", lookup="tenders")
    nominal = Amount(_("Nominal"))

    @cached_property
    def tender(self) -> Tender:
        invitations = Tender.objects.filter(invited__contains=[self.actor.entity_id]).select_related(*RELATED)
        return one_of(invitations, self.number, at="tender")

    def authorize(self) -> None:
        self.require_access(self.tender.offer.board)

    def draft(self) -> Offer:
        call = self.tender.offer
        terms = {"side": call.other_side, "type": OfferType.COT, "answers": self.tender, **call.instrument}
        return self.new_offer(nominal=self.nominal, **terms, **self.quote(call))

    def check(self) -> None:
        call = self.tender.offer
        self.require_trading(call.board, call.kind)
        if not self.tender.takes_answers(clock.now()):
            raise Refusal("too_late", "The time to answer has ended.", at="tender")
        if self.nominal > call.nominal:
            raise Refusal("above_maximum", "That is more than was asked for.", at="nominal")
        self.require_sound(self.offer)

    def figures(self) -> list[Fact]:
        offer = self.offer
        return [Fact(offer.get_kind_display(), f"{offer.role} {offer.security or ''}"), *super().figures()]

    def run(self) -> Done:
        return self.placed(book.store(self.offer))


@register
class Award(OnTender):
    name = "tender.award"
    title = _("Set the cut-off")
    sentence = _("Set the cut-off of auction {tender}")
    help = _("Every answer that reaches it closes at it, the best and oldest first, up to your nominal.")
    done = _("The auction is awarded.")
    leading = ("tender",)
    number = Number(_("Auction"), key="tender", lookup="tenders")

    @cached_property
    def offer(self) -> Offer:
        return one_of(own(self.actor).filter(tender__isnull=False), self.number, at="tender")

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        if (offer := own(actor).filter(pk=values.get("tender", 0), tender__isnull=False).first()) is None:
            return {}
        answers = rules.in_priority(offer.tender.answers.filter(status=OfferStatus.OPEN))
        lines = [f"{money.figure(answer.left)} · {money.figure(answer.figure or money.ZERO)}" for answer in answers]
        return {"tender": f"{gettext('Answers')}: {'; '.join(lines)}"} if lines else {}

    @cached_property
    def priced(self) -> Offer:
        vars(offer := copy(self.offer)).update(self.quote(self.offer))
        return offer

    def authorize(self) -> None:
        self.require_access(self.offer.board)

    def accounts(self) -> list[int]:
        return [self.offer.account_id]

    def check(self) -> None:
        offer = self.offer
        self.require_trading(offer.board, offer.kind)
        if not offer.is_open or offer.figure is not None:
            raise Refusal("not_pending", "It awaits no cut-off.", at="tender")
        if offer.tender.takes_answers(clock.now()):
            raise Refusal("too_early", "The time to answer has not ended.", at="tender")
        controls.require_fair_price(self.priced)
        controls.require_acceptable(self.priced, offer.nominal)

    def figures(self) -> list[Fact]:
        reached = rules.queue(self.priced, self.offer.tender.answers.filter(status=OfferStatus.OPEN))
        total = min(self.offer.nominal, sum((answer.left for answer in reached), money.ZERO))
        return [Fact(gettext("Nominal that would close"), money.figure(total))]

    def warnings(self) -> list[str]:
        return warnings_of(self.priced)

    def run(self) -> Done:
        done = Edit(self.offer, **self.quote(self.offer)).save()
        timers.conclude(self.offer)
        return Done(self.offer.tender.as_subject, done.entities, after=done.after)
