"""What the trading screen shows: a board's books, the depth of one, the reader's offers, and the day's deals."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Q
from django.urls import reverse
from django.utils.http import urlencode

from dcv import clock, money
from dcv.access import Actor
from dcv.refusals import Refusal
from markets.sen.agents.lookup import present
from markets.sen.boards.models import BOOKS, Board, DealKind, IssueTerms
from markets.sen.deals.models import Deal
from markets.sen.deals.pages import Deals
from markets.sen.discipline import standing
from markets.sen.sight import TRADERS, observes, of_offers
from markets.sen.trading import book, controls, pricing, registrations, rules, tenders
from markets.sen.trading.models import Offer, OfferStatus, Side, role_of
from markets.sen.trading.offers import Place
from markets.sen.trading.pages import boards_of
from settlement.day import state
from settlement.securities.models import Security

DEPTH, DEALS = 10, 12


class Instrument(NamedTuple):
    """Names a book of a board, by the fields of offer.place."""

    kind: str
    security: str | None
    date: date
    final_date: state.Date | None = None
    collateral: str | None = None
    cash_rate: Decimal | None = None

    @classmethod
    def of(cls, offer: Offer) -> "Instrument":
        codes = [security.code if security else None for security in (offer.security, offer.collateral)]
        return cls(offer.kind, codes[0], offer.date, offer.final_date, codes[1], offer.cash_rate)

    def given(self, board: Board) -> dict[str, str]:
        values = {"board": board.code, **self._asdict()}
        return {k: money.plain(v) if isinstance(v, Decimal) else str(v) for k, v in values.items() if v is not None}

    def url(self, board: Board) -> str:
        return f"{reverse('trading')}?{urlencode(self.given(board))}"


@dataclass
class Book:
    instrument: Instrument
    url: str
    bids: list[Offer]
    asks: list[Offer]
    last: Decimal | None
    is_chosen: bool
    # It has other terms than those chosen above the list.
    is_other: bool
    # The reader's entity makes the market, and has no offer on one of this obligatory issue's sides.
    lacks_quote: bool

    @property
    def kind(self) -> object:
        return DealKind(self.instrument.kind).label

    @property
    def exposed_until(self) -> datetime | None:
        return next((offer.exposed_until for offer in (*self.bids, *self.asks) if offer.exposed_until), None)

    @property
    def seconds_left(self) -> int:
        return max(0, int(((self.exposed_until or clock.now()) - clock.now()).total_seconds()))


class Screen:
    def __init__(self, actor: Actor, query: Mapping[str, str]) -> None:
        self.actor, self.today, self._query = actor, state.current(), query
        self.boards = [board for board in boards_of(actor) if board.mechanism in BOOKS]
        self.agent = present().filter(entity=actor.entity_id).first()
        self.observes = observes(actor)

    def _asked(self, key: str) -> Any:
        """A value that cannot be read is left out: the address is only a view."""
        with suppress(Refusal):
            return Place.fields[key].read(self._query.get(key))
        return None

    @cached_property
    def board(self) -> Board:
        return next((board for board in self.boards if board.code == self._asked("board")), self.boards[0])

    @cached_property
    def issues(self) -> dict[str, Security]:
        live = Security.objects.filter(ended_on=None, suspended_on=None, matures__gt=self.today.date)
        found = live.select_related("sen_terms", "issuer").order_by("matures", "id")
        return {security.code: security for security in found if IssueTerms.of(security).is_enabled}

    @cached_property
    def instrument(self) -> Instrument:
        board, calendar, asked = self.board, self.today.calendar, self._asked
        kind = asked("kind") if asked("kind") in board.kinds else board.kinds[0]
        day = asked("date")
        if not day or not controls.settles_on(board, day, self.today):
            day = calendar.days_after(self.today.date, board.least_days)
        security = asked("security") if asked("security") in self.issues else next(iter(self.issues), None)
        end = max(asked("final_date") or day, calendar.after(day))
        backing = asked("collateral") if kind == DealKind.LOAN and asked("collateral") in self.issues else None
        return Instrument(
            kind,
            None if kind == DealKind.INTERBANK else security,
            day,
            None if kind == DealKind.OUTRIGHT else end,
            backing,
            asked("cash_rate") or money.ZERO if kind == DealKind.LOAN and not backing else None,
        )

    @property
    def has_other_dates(self) -> bool:
        """The board does not settle on those that were asked for."""
        given = {"date": self.instrument.date, "final_date": self.instrument.final_date}
        return any(day and self._asked(key) not in (None, day) for key, day in given.items())

    @property
    def security(self) -> Security | None:
        return self.issues.get(self.instrument.security or "")

    @property
    def given(self) -> dict[str, str]:
        return self.instrument.given(self.board)

    @property
    def url(self) -> str:
        return self.instrument.url(self.board)

    @property
    def kinds(self) -> list[DealKind]:
        return [DealKind(kind) for kind in self.board.kinds]

    @property
    def roles(self) -> dict[str, str]:
        return {side.value: role_of(self.instrument.kind, side) for side in Side}

    @property
    def lot(self) -> rules.Lot:
        return Offer(board=self.board, security=self.security).lot

    @property
    def market_price(self) -> Decimal | None:
        with suppress(Refusal):
            return pricing.market_price(self.security) if self.security else None
        return None

    @property
    def trades(self) -> bool:
        return self.actor in TRADERS and self.agent is not None

    @property
    def obstacle(self) -> str:
        """Why no offer would be taken now."""
        try:
            controls.require_session(self.board, self.instrument.kind)
            for day in filter(None, (self.instrument.date, self.instrument.final_date)):
                if not self.today.calendar.is_business_day(day):
                    raise Refusal("not_business_day", "{date} is not a business day.", date=day)
            if self.agent:
                standing.require_free(self.agent, self.board)
        except Refusal as refusal:
            return str(refusal)
        return ""

    @cached_property
    def _last(self) -> dict[tuple[Any, ...], Decimal | None]:
        deals = Deal.objects.filter(day=self.today.date, board=self.board).order_by(
            "kind", "security", "date", "final_date", "-id"
        )
        rows = deals.distinct("kind", "security", "date", "final_date")
        latest = rows.values_list("kind", "security__code", "date", "final_date", "price", "rate")
        return {tuple(key): price if key[0] == DealKind.OUTRIGHT else rate for *key, price, rate in latest}

    @cached_property
    def books(self) -> list[Book]:
        """Every book on other terms that has offers, and then each issue on the chosen terms."""
        chosen, resting = self.instrument, defaultdict(list)
        shown = book.shown_to(self.actor.entity_id).filter(board=self.board)
        for offer in shown.select_related("security", "collateral", "entity"):
            resting[Instrument.of(offer)].append(offer)
        alike = [chosen._replace(security=code) for code in self.issues] if chosen.security else [chosen]
        others = sorted(resting.keys() - set(alike), key=str)
        return [self._book(each, resting[each], is_other=each in others) for each in (*others, *alike)]

    def _book(self, instrument: Instrument, offers: list[Offer], *, is_other: bool) -> Book:
        bids, asks = (rules.in_priority(offer for offer in offers if offer.side == side) for side in Side)
        security = self.issues.get(instrument.security or "")
        must_quote = self.agent and self.agent.makes_market and self.board == self.boards[0] and security
        ours = {offer.side for offer in offers if offer.entity_id == self.actor.entity_id}
        lacks_quote = bool(must_quote and security and IssueTerms.of(security).is_obligatory and len(ours) < 2)
        last = self._last.get(instrument[:4])
        return Book(
            instrument,
            instrument.url(self.board),
            bids,
            asks,
            last,
            instrument == self.instrument,
            is_other,
            lacks_quote,
        )

    @property
    def book(self) -> Book | None:
        return next((each for each in self.books if each.is_chosen), None)

    @property
    def sides(self) -> list[tuple[str, str, list[Offer], int]]:
        """Each side with its name, its best offers, and how many more it has."""
        chosen = self.book
        pairs = zip(self.roles.items(), (chosen.bids, chosen.asks) if chosen else ([], []), strict=True)
        return [(side, role, offers[:DEPTH], max(0, len(offers) - DEPTH)) for (side, role), offers in pairs]

    def own_offers(self) -> list[tuple[Offer, str]]:
        mine = book.live().filter(of_offers(self.actor, ""), entity=self.actor.entity_id, board__mechanism__in=BOOKS)
        offers = mine.select_related("board", "security", "collateral", "account").order_by("-id")
        return [(offer, Instrument.of(offer).url(offer.board)) for offer in offers]

    def deals(self) -> list[tuple[Any, str]]:
        """The market's latest, each with the reader's part in it."""
        latest = Deal.with_status().filter(day=self.today.date).select_related("board", "security").order_by("-id")
        deals = list(latest[:DEALS])
        seen = set(Deals(self.actor).rows().filter(pk__in=[deal.pk for deal in deals]).values_list("pk", flat=True))
        return [(deal, self._part(deal) if deal.pk in seen else "") for deal in deals]

    def latest_own(self) -> tuple[Any, str] | None:
        own = Deals(self.actor).rows().filter(day=self.today.date) if self.agent and not self.observes else None
        deal = None if own is None else own.order_by("id").last()
        return deal and (deal, self._part(deal))

    def _part(self, deal: Deal) -> str:
        if self.observes:
            return f"{deal.seller} → {deal.buyer}"
        return role_of(deal.kind, Side.SELL if deal.seller_id == self.actor.entity_id else Side.BUY)

    def calls(self) -> list[Any]:
        """Requests, auctions and registrations that are open for the reader's entity."""
        me, is_open = self.actor.entity_id, Q(offer__status=OfferStatus.OPEN)
        called = tenders.visible(self.actor).filter(is_open, Q(offer__entity=me) | Q(invited__contains=[me]))
        return [*called.order_by("id"), *registrations.visible(self.actor).filter(is_open, counterparty=me)]
