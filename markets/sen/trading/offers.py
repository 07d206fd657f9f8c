"""Placing, changing and withdrawing offers in a book (num. 2, 18, 22 and 26)."""

from collections.abc import Mapping
from copy import copy
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv import clock
from dcv.access import Actor
from dcv.actions.base import register
from dcv.actions.results import Done, Edit, Fact
from dcv.fields import Amount, Choice, Code, Date, Figure, Flag, Number, Time
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import in_sight
from markets.portal import one_of
from markets.sen.boards import catalogue
from markets.sen.boards.models import BOOKS, Board, BoardCode, DealKind, Mechanism, OfferType, SenPolicy
from markets.sen.trading import book, controls, rules
from markets.sen.trading.entry import ByTraders, Describing, Placing, Priced, figures_of, warnings_of
from markets.sen.trading.models import Offer, OfferStatus, Side, role_of
from settlement.day import state
from settlement.securities.lookup import live_security, require_live

WITHDRAWN = Phrase("A trader withdrew it.")


def own(actor: Actor) -> QuerySet[Offer]:
    """Any of an agent's traders may take over another's offer. An algorithm has only its own."""
    offers = Offer.objects.filter(in_sight(actor), entity=actor.entity_id).select_related(*book.RELATED)
    return offers.filter(algorithm__credential=actor.credential_id) if actor.credential_id else offers


def wording_of(stored: Mapping[str, Any]) -> StrOrPromise:
    has_two_legs = stored.get("rate") is not None or stored.get("kind") not in (None, DealKind.OUTRIGHT)
    if has_two_legs and stored.get("side"):
        kind = stored.get("kind") or DealKind.REPO
        role = f"{DealKind(kind).label} · " * ("kind" in stored) + role_of(kind, stored["side"])
        if not stored.get("security"):
            return gettext("%(role)s on {board}: {nominal} at {rate}, until {final_date}") % {"role": role}
        return gettext("%(role)s on {board}: {nominal} of {security} at {rate}, until {final_date}") % {"role": role}
    if stored.get("yield") is not None:
        return _("{side} on {board}: {nominal} of {security} at a yield of {yield}")
    if stored.get("price") is None:
        return _("{side} on {board}: {nominal} of {security}")
    return _("{side} on {board}: {nominal} of {security} at {price}")


class BoardField(Choice):
    """A sentence has room for the code alone."""

    def show_stored(self, stored: object) -> str:
        return str(stored)


def _require_fit_for_exposure(offer: Offer) -> None:
    if offer.board.mechanism != Mechanism.EXPOSURE or offer.exposed_until:
        return
    others = book.around(offer)
    if any(other.exposed_until for other in others) or not (met := book.partners(offer, others)):
        return
    controls.require_time_for(offer, book.exposure_seconds(offer))
    agreed = [other for other in others if other.prearranged and rules.meets(offer, other)] * offer.prearranged
    if set(agreed) & set(met) and all((other.left, other.figure) != (offer.left, offer.figure) for other in agreed):
        raise Refusal("invalid", "Prearranged offers have the same nominal and price (num. 26.c).", at="prearranged")


@register
class Place(Describing):
    name = "offer.place"
    title = _("Place an offer")
    sentence = _("Place an offer on {board}")
    help = _("It is firm, and needs no second person. The trading screen is quicker.")
    leading = (*Describing.leading, "type", "until", "account", "date", "whole", "prearranged")
    board_code = BoardField(_("Board"), catalogue.codes(*BOOKS), key="board")
    type = Choice(_("Type of offer"), catalogue.ANY_TYPE).otherwise(OfferType.GTC.value)
    until = Time(_("Until"), help=_("For a GTS offer.")).optional()
    whole = Flag(_("All or none"))
    prearranged = Flag(_("It was prearranged"))

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        return wording_of(stored)

    def draft(self) -> Offer:
        until = self.until and clock.at(state.business_date(), self.until)
        return self.described(type=self.type, expires_at=until, whole=self.whole, prearranged=self.prearranged)

    def check(self) -> None:
        super().check()
        offer = self.offer
        if self.type not in self.board.offer_types:
            types = ", ".join(self.board.offer_types)
            raise Refusal("invalid", "{board} takes only: {kinds}.", at="type", board=self.board, kinds=types)
        if (self.type == OfferType.GTS) != bool(self.until):
            if self.until:
                raise Refusal("invalid", "Only a GTS offer takes a time.", at="until")
            raise Refusal("invalid", "Give the time until which the GTS offer stands.", at="until")
        if offer.expires_at and offer.expires_at <= clock.now():
            raise Refusal("invalid", "That time has passed.", at="until")
        if self.prearranged and self.board.mechanism != Mechanism.EXPOSURE:
            raise Refusal("invalid", "What was prearranged goes to a board with exposure (num. 9.s).", at="prearranged")
        _require_fit_for_exposure(offer)

    def run(self) -> Done:
        book.enter(book.store(self.offer))
        return self.placed(self.offer)


def _quoted_with(offer: Offer) -> QuerySet[Offer]:
    return book.live().filter(is_quote=True, account=offer.account, algorithm=offer.algorithm_id, **offer.instrument)


def _require_narrow(spread: Decimal, *, at: str) -> None:
    if spread > (widest := SenPolicy.objects.get().widest_spread):
        raise Refusal("off_market", "The two prices may be at most {spread} apart.", at=at, spread=widest)


@register
class Quote(Placing):
    name = "offer.quote"
    title = _("Quote both sides")
    sentence = _("Quote {nominal} of {security} on {board}, buying at {bid} and selling at {ask}")
    help = _("It takes the place of your entity's last two-sided quote in that book.")
    done = _("Both sides are quoted. Whichever met an offer has closed.")
    leading = ("board", "security", "nominal", "bid", "ask", "date")
    board_code = BoardField(_("Board"), [BoardCode.CONH, BoardCode.CTM0, BoardCode.CVSE], key="board")
    code = Code(_("Issue"), key="security", lookup="securities")
    nominal = Amount(_("Nominal"), help=_("On each side."))
    bid = Figure(_("Clean price to buy"))
    ask = Figure(_("Clean price to sell"))
    date = Date(_("Settlement date"), help=_("The board's earliest, if left empty.")).optional()

    @cached_property
    def board(self) -> Board:
        return Board.objects.get(code=self.board_code)

    @cached_property
    def pair(self) -> list[Offer]:
        today, security = state.current(), live_security(self.code, at="security")
        day = self.date or today.calendar.days_after(today.date, self.board.least_days)
        require_live(security, day, at="security")
        terms = {"board": self.board, "kind": DealKind.OUTRIGHT, "security": security, "date": day, "is_quote": True}
        return [
            self.new_offer(
                nominal=self.nominal,
                side=side,
                type=OfferType.GTC,
                price=price,
                rate=security.bond.quote(day, clean=price).rate,
                **terms,
            )
            for side, price in ((Side.BUY, self.bid), (Side.SELL, self.ask))
        ]

    def authorize(self) -> None:
        self.require_access(self.board)

    def check(self) -> None:
        self.require_trading(self.board, DealKind.OUTRIGHT)
        if self.bid >= self.ask:
            raise Refusal("invalid", "The price to sell must be above the price to buy.", at="ask")
        _require_narrow(self.ask - self.bid, at="ask")
        controls.require_tradable(live_security(self.code, at="security"), DealKind.OUTRIGHT, at="security")
        for offer in self.pair:
            controls.require_dates(offer)
            self.require_sound(offer)

    def figures(self) -> list[Fact]:
        return []

    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for offer in self.pair for text in warnings_of(offer)))

    def run(self) -> Done:
        book.end(_quoted_with(self.pair[0]), OfferStatus.CANCELLED, Phrase("A new quote took its place."))
        for offer in self.pair:
            book.enter(book.store(offer))
        return self.placed(self.pair[0])


class OnOffer(ByTraders):
    leading = ("offer",)
    number = Number(_("Offer"), key="offer", lookup="offers?status=open")

    @cached_property
    def offer(self) -> Offer:
        return one_of(own(self.actor), self.number, at="offer")

    def accounts(self) -> list[int]:
        return [self.offer.account_id]

    def check(self) -> None:
        offer = self.offer
        if not offer.is_open:
            status = OfferStatus(offer.status)
            raise Refusal("not_pending", "It is not at that step. Its status is: {status}.", at="offer", status=status)
        if offer.answers and not offer.answers.takes_answers(clock.now()):
            raise Refusal("too_late", "The time to answer has ended.", at="offer")


@register
class Modify(OnOffer, Priced):
    name = "offer.modify"
    title = _("Change the offer")
    sentence = _("Change offer {offer}")
    help = _("A new price or more nominal loses its place in time. In an exposure or a request it may only improve.")
    done = _("The offer was changed.")
    left = Amount(_("Nominal that is left"), key="nominal").optional()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        number = given.get("offer", "")
        offer = own(actor).filter(pk=number).first() if number.isdecimal() and len(number) < 19 else None
        if offer is None:
            return {}
        return {"nominal": offer.left, "price" if offer.kind == DealKind.OUTRIGHT else "rate": offer.figure}

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        given = [f"{cls.fields[key].label} {{{key}}}" for key in ("nominal", "price", "yield", "rate") if key in stored]
        return " · ".join([str(cls.sentence), *given])

    @cached_property
    def changes(self) -> dict[str, Any]:
        offer = self.offer
        is_priced = any(self.values[key] is not None for key in ("price", "yield", "rate"))
        left = self.left or offer.left
        return {"left": left, "nominal": offer.dealt + left} | (self.quote(offer) if is_priced else {})

    @cached_property
    def changed(self) -> Offer:
        vars(offer := copy(self.offer)).update(self.changes)
        return offer

    def authorize(self) -> None:
        self.require_access(self.offer.board)

    def check(self) -> None:
        old = self.offer
        self.require_trading(old.board, old.kind)
        super().check()
        if old.board.mechanism not in BOOKS and not old.answers_id:
            raise Refusal("invalid", "This cannot be changed. Withdraw it, and enter another.", at="offer")
        new = self.changed
        if (new.figure, new.left) == (old.figure, old.left):
            raise Refusal("invalid", "This would change nothing.")
        if (old.exposed_until or old.answers_id) and (new.keenness < old.keenness or new.left < old.left):
            raise Refusal("only_improvement", "It may only be improved now (num. 2 and 26.f).", at="offer")
        if old.answers and new.left > old.answers.offer.nominal:
            raise Refusal("above_maximum", "That is more than was asked for.", at="nominal")
        for other in _quoted_with(old).filter(side=old.other_side) if old.is_quote else ():
            _require_narrow(-(new.keenness + other.keenness), at="price")
        controls.require_lot(new, new.left)
        controls.require_fair_price(new)
        controls.require_acceptable(new, new.left)
        _require_fit_for_exposure(new)

    def figures(self) -> list[Fact]:
        return figures_of(self.changed)

    def warnings(self) -> list[str]:
        return warnings_of(self.changed)

    def run(self) -> Done:
        offer, new = self.offer, self.changed
        loses_place = new.figure != offer.figure or new.left > offer.left
        done = Edit(offer, **self.changes).save()
        if loses_place:
            Edit(offer, turn=book.next_turn(), placed_at=clock.now()).save()
        if not offer.answers_id:
            book.enter(offer)
        return done


@register
class Withdraw(OnOffer):
    name = "offer.withdraw"
    title = _("Withdraw the offer")
    sentence = _("Withdraw offer {offer}")
    done = _("The offer was withdrawn.")

    def check(self) -> None:
        super().check()
        if self.offer.exposed_until:
            raise Refusal("only_improvement", "It may only be improved now (num. 2 and 26.f).", at="offer")

    def run(self) -> Done:
        book.end([self.offer], OfferStatus.CANCELLED, WITHDRAWN)
        return Done(self.offer.as_subject, self.offer.owners)


@register
class WithdrawAll(ByTraders):
    name = "offer.withdraw_all"
    title = _("Withdraw all my offers")
    sentence = _("Withdraw all my offers")
    help = _("Those that you entered yourself in any book, but for any that is in an exposure.")
    done = _("Your offers were withdrawn.")
    batched = False

    def mine(self) -> QuerySet[Offer]:
        in_books = book.live().filter(entity=self.actor.entity_id, board__mechanism__in=BOOKS, exposed_until=None)
        return in_books.filter(trader=self.actor.name)

    def figures(self) -> list[Fact]:
        return [Fact(gettext("Offers"), str(self.mine().count()))]

    def run(self) -> Done:
        book.end(self.mine(), OfferStatus.CANCELLED, WITHDRAWN)
        return Done()
