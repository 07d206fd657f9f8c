"""The lists of offers, of the books' depth, of requests and auctions, and of registrations."""

from contextlib import suppress
from functools import cached_property
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, pgettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from dcv import clock
from dcv.actions.results import Fact
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Figure, Flag, Moment, Number, Percent, Status, Text
from dcv.phrases import Phrase
from dcv.portal import listing
from dcv.portal.filters import Filters, by_code, by_number, on_date
from dcv.portal.listing import Column, Listing, register
from dcv.refusals import Refusal
from markets.portal import Excerpt, Note, Story
from markets.sen.agents.lookup import present
from markets.sen.boards.models import BOOKS, Board, BoardCode, DealKind, Mechanism, OfferType
from markets.sen.sight import READERS, observes, of_offers
from markets.sen.trading import book, pricing, registrations, tenders
from markets.sen.trading.models import Offer, OfferStatus, Registration, Side, Tender
from settlement.orders.sight import undisclosed

RELATED = ("board", "entity", "account", "security", "collateral")


def boards_of(actor: Any) -> list[Board]:
    """Those whose offers it may see: an agent's own tiers, or all for an observer."""
    boards = list(Board.objects.order_by("id"))
    if observes(actor):
        return boards
    agent = present().filter(entity=actor.entity_id).first()
    return [board for board in boards if agent and agent.reaches(board)]


def instrument_columns(path: str = "") -> tuple[Column, ...]:
    return (
        Column("board", Code(_("Board")), f"{path}board.code"),
        Column("kind", Choice(_("Kind"), DealKind), f"{path}kind", wrap=True),
        Column("security", Code(_("Issue")), f"{path}security.code"),
        Column("date", Date(_("Settlement date")), f"{path}date", page=False),
        Column("final_date", Date(_("Agreed end")), f"{path}final_date", page=False),
        Column("collateral", Code(_("Backing's issue")), f"{path}collateral.code", page=False),
        Column("cash_rate", Percent(_("Remuneration of cash")), f"{path}cash_rate", page=False),
    )


def figure_columns(path: str = "") -> tuple[Column, ...]:
    return (
        Column("price", Figure(_("Clean price"), shown=3), f"{path}price"),
        Column("rate", Percent(_("Yield or rate"), shown=3), f"{path}rate"),
    )


def hour(moment: Any) -> str:
    return f"{timezone.localtime(moment):%H:%M:%S}"


def ending(offer: Offer) -> list[Note]:
    return [Note(Phrase.from_json(offer.ending))] if offer.ending else []


class BookFilters(Filters):
    board = django_filters.ChoiceFilter("board__code", label=_("Board"), choices=BoardCode.choices)
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=DealKind.choices)
    security = by_code("security__code", _("Issue"))


class DepthFilters(BookFilters):
    side = django_filters.ChoiceFilter(label=_("Side"), choices=Side.choices)
    date = on_date("date", "exact", _("Settlement date"))


@register
class Depth(Listing):
    """The trading screen shows the same, by book. This is for the API and for exports."""

    name = "depth"
    title = _("Trading screen")
    icon = "chart-candle"
    who = READERS
    model = Offer
    filters = DepthFilters
    order = ("board_id", "security_id", "date", "side", "turn")
    live = True
    empty = _("No offer is open.")
    columns = (
        Column("number", Number(_("No.")), "id"),
        *instrument_columns(),
        Column("side", Choice(_("Side"), Side)),
        Column("nominal", Amount(_("Nominal")), "left"),
        *figure_columns(),
        Column("whole", Flag(_("All or none")), page=False),
        Column("prearranged", Flag(_("It was prearranged")), page=False),
        Column("placed_at", Moment(_("Since")), sort="turn"),
        Column("exposed_until", Moment(_("Exposed until"))),
        Column("is_ours", Flag(_("Ours"))),
    )

    def rows(self) -> QuerySet[Offer]:
        boards = [board for board in boards_of(self.actor) if board.mechanism in BOOKS]
        shown = book.shown_to(self.actor.entity_id)
        return shown.filter(board__in=boards).select_related("board", "security", "collateral")

    def get_is_ours(self, row: Offer) -> bool:
        return row.entity_id == self.actor.entity_id

    def entrance(self) -> str:
        return reverse("trading")


class OfferFilters(BookFilters):
    by_link = ("tender", "algorithm")
    status = django_filters.ChoiceFilter(label=_("Status"), choices=OfferStatus.choices)
    entity = by_code("entity__code", _("Agent"))
    tender = by_number("answers_id", _("Request or auction"))
    algorithm = by_number("algorithm_id", _("Algorithm"))
    start = on_date("day", "gte", _("From"))
    end = on_date("day", "lte", _("Until"))


@register
class Offers(Story):
    name = "offers"
    title = _("Offers")
    singular = _("Offer")
    icon = "gavel"
    who = READERS
    model = Offer
    filters = OfferFilters
    search = ("=reference",)
    search_hint = _("Number or reference")
    live = True
    empty = _("There are no offers yet. A trader enters them on the trading screen.")
    actions = ("offer.place", "offer.quote", "offer.withdraw_all")
    basis = _(
        "DFV-135 num. 2 and 18. Offers close by price and then by time, at the price of the one that was there first."
    )
    tiles = ("nominal", "left", "price", "rate")
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("placed_at", Moment(_("Since")), sort="turn", wrap=True),
        Column("reference", Text(_("Reference")), page=False),
        Column("account", AccountCode(_("Account")), "account.code"),
        Column("trader", Text(pgettext_lazy("person", "Trader")), page=False),
        *instrument_columns(),
        Column("side", Choice(_("Side"), Side)),
        Column("type", Choice(_("Type of offer"), OfferType), page=False),
        Column("nominal", Amount(_("Nominal")), sort="nominal"),
        Column("left", Amount(_("Left"))),
        *figure_columns(),
        Column("whole", Flag(_("All or none")), page=False),
        Column("prearranged", Flag(_("It was prearranged")), page=False),
        Column("is_quote", Flag(_("Part of a two-sided quote")), page=False),
        Column("tender", Number(_("Request or auction")), "answers_id", page=False),
        Column("expires_at", Moment(_("Until")), page=False),
        Column("exposed_until", Moment(_("Exposed until")), page=False),
        Column("status", Status(_("Status"), OfferStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Offer]:
        return Offer.objects.filter(of_offers(self.actor, "")).select_related(*RELATED)

    def caption(self, row: Offer) -> str:
        return f"{row.board} · {row.role} {Amount('').show(row.left)} {row.security or ''}"

    def heading(self, row: Offer) -> str:
        return f"{super().heading(row)} · {row.role} {row.security or ''}"

    def subjects(self, row: Offer) -> dict[str, Any]:
        return {"account": row.account.as_subject, "board": row.board.as_subject} | (
            {"tender": row.answers.as_subject} if row.answers else {}
        )

    def notes(self, row: Offer) -> list[Note]:
        if row.exposed_until:
            text = gettext("It is in an exposure until %(hour)s, and may only be improved.")
            return [Note(text % {"hour": hour(row.exposed_until)}, "waiting")]
        return ending(row)

    def excerpts(self, row: Offer) -> list[Excerpt]:
        return [Excerpt("deals", _("Deals"), offer=row.pk)]

    def offers(self, row: Offer) -> list[listing.Offer]:
        names = ["offer.modify"] * (row.board.mechanism in BOOKS or bool(row.answers_id))
        names += ["offer.withdraw"] * (not row.exposed_until)
        is_ours = row.is_open and row.entity_id == self.actor.entity_id
        return [listing.Offer(name, {"offer": row.pk}) for name in names] * is_ours


class CallFilters(Filters):
    status = django_filters.ChoiceFilter("offer__status", label=_("Status"), choices=OfferStatus.choices)
    security = by_code("offer__security__code", _("Issue"))


class OfCalls(Story):
    who = READERS
    filters = CallFilters
    live = True

    @cached_property
    def observes(self) -> bool:
        return observes(self.actor)

    def is_ours(self, row: Any) -> bool:
        return bool(row.offer.entity_id == self.actor.entity_id)

    def awaiting(self) -> QuerySet[Any]:
        raise NotImplementedError

    def badge(self) -> int:
        return self.awaiting().filter(offer__status=OfferStatus.OPEN).count()

    def caption(self, row: Any) -> str:
        offer = row.offer
        role = offer.role if self.is_ours(row) or self.observes else offer.other_role
        return f"{offer.board} · {role} {Amount('').show(offer.nominal)} {offer.security or ''}"

    def heading(self, row: Any) -> str:
        return f"{super().heading(row)} · {self.caption(row)}"

    def history(self, row: Any) -> list[Any]:
        return [row.as_subject, row.offer.as_subject]

    def excerpts(self, row: Any) -> list[Excerpt]:
        return [Excerpt("deals", _("Deals"), offer=row.pk)]


@register
class Tenders(OfCalls):
    name = "tenders"
    title = _("Requests and auctions")
    singular = _("Request or auction")
    icon = "speakerphone"
    model = Tender
    empty = _("There is none yet. Those that you call, and those to which you are invited, appear here.")
    actions = ("tender.call",)
    basis = _("DFV-135 num. 2. A request closes at each answer's own price, and an auction all at one cut-off.")
    template = "markets/tender.html"
    tiles = ("nominal", "price", "rate")
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("agent", Text(_("Called by"))),
        *instrument_columns("offer."),
        Column("side", Choice(_("Its caller would"), Side), "offer.side"),
        Column("nominal", Amount(_("Nominal")), "offer.nominal"),
        *figure_columns(),
        Column("ends_at", Moment(_("Answers until")), sort="ends_at", wrap=True),
        Column("status", Status(_("Status"), OfferStatus)),
    )

    def rows(self) -> QuerySet[Tender]:
        return tenders.visible(self.actor)

    def awaiting(self) -> QuerySet[Tender]:
        return Tender.objects.filter(invited__contains=[self.actor.entity_id], ends_at__gt=clock.now())

    def knows(self, row: Tender) -> bool:
        return self.observes or self.is_ours(row)

    def get_agent(self, row: Tender) -> str:
        return row.offer.entity.code if self.knows(row) else undisclosed()

    def get_price(self, row: Tender) -> Any:
        return row.offer.price if self.knows(row) else None

    def get_rate(self, row: Tender) -> Any:
        return row.offer.rate if self.knows(row) else None

    def awaits_cut_off(self, row: Tender) -> bool:
        return row.offer.is_open and row.offer.figure is None and row.ends_at <= clock.now()

    def notes(self, row: Tender) -> list[Note]:
        if row.takes_answers(clock.now()):
            return [Note(gettext("It takes answers until %(hour)s.") % {"hour": hour(row.ends_at)}, "waiting")]
        if self.awaits_cut_off(row):
            text = gettext("Its caller sets the cut-off by %(hour)s, or nothing closes.")
            return [Note(text % {"hour": hour(row.offer.expires_at)}, "waiting")]
        return ending(row.offer) * self.knows(row)

    def excerpts(self, row: Tender) -> list[Excerpt]:
        return [*super().excerpts(row), Excerpt("offers", _("Answers"), tender=row.pk)]

    def context(self, row: Tender) -> dict[str, Any]:
        """Its caller sees the answers, but not whose they are."""
        answers = row.answers.exclude(status=OfferStatus.CANCELLED) if self.is_ours(row) else ()
        return super().context(row) | {"answers": sorted(answers, key=lambda a: (-a.keenness, a.turn))}

    def offers(self, row: Tender) -> list[listing.Offer]:
        if not self.is_ours(row):
            is_invited = row.takes_answers(clock.now()) and self.actor.entity_id in row.invited
            return [listing.Offer("tender.answer", {"tender": row.pk, "nominal": row.offer.nominal})] * is_invited
        is_auction = row.offer.board.mechanism == Mechanism.AUCTION
        award = [listing.Offer("tender.award", {"tender": row.pk})] * (is_auction and self.awaits_cut_off(row))
        return (
            award
            + [listing.Offer("offer.withdraw", {"offer": row.pk}, pgettext("offer", "Withdraw it"))] * row.offer.is_open
        )


@register
class Registrations(OfCalls):
    name = "registrations"
    title = _("Registrations")
    singular = _("Registration")
    icon = "writing-sign"
    model = Registration
    empty = _("No trade is registered yet. One made over the counter is entered here within 10 minutes.")
    actions = ("registration.enter",)
    basis = _("DFV-135 num. 19. A trade made over the counter settles only once it is registered and confirmed.")
    tiles = ("nominal", "price", "rate")
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("agent", Code(_("Entered by")), "offer.entity.code"),
        Column("side", Choice(_("Who entered it would"), Side), "offer.side"),
        Column("counterparty", Code(_("Counterparty")), "counterparty.code"),
        *instrument_columns("offer.")[1:],
        Column("nominal", Amount(_("Nominal")), "offer.nominal"),
        *figure_columns("offer."),
        Column("commission", Percent(_("Commission")), page=False),
        Column("executed_at", Moment(_("Executed")), sort="executed_at", wrap=True),
        Column("confirm_by", Moment(_("Confirm by")), "offer.expires_at", page=False),
        Column("status", Status(_("Status"), OfferStatus)),
    )

    def rows(self) -> QuerySet[Registration]:
        return registrations.visible(self.actor)

    def awaiting(self) -> QuerySet[Registration]:
        return Registration.objects.filter(counterparty=self.actor.entity_id)

    def get_commission(self, row: Registration) -> Any:
        """Each party's own."""
        return row.commission if self.observes or self.is_ours(row) else row.counterparty_commission

    def notes(self, row: Registration) -> list[Note]:
        if not row.offer.is_open:
            return ending(row.offer) * (self.observes or self.is_ours(row))
        about = {"code": row.counterparty, "hour": hour(row.offer.expires_at)}
        return [Note(gettext("%(code)s confirms it by %(hour)s, or it lapses.") % about, "waiting")]

    def context(self, row: Registration) -> dict[str, Any]:
        context = super().context(row)
        with suppress(Refusal):
            if row.offer.is_open and (amount := pricing.terms(row.offer, row.offer.nominal).get("amount")):
                context["tiles"].append(Fact.pesos(gettext("Amount"), amount))
        return context

    def offers(self, row: Registration) -> list[listing.Offer]:
        if self.is_ours(row):
            return [
                listing.Offer("offer.withdraw", {"offer": row.pk}, pgettext("offer", "Withdraw it"))
            ] * row.offer.is_open
        steps = [listing.Offer(f"registration.{verb}", {"registration": row.pk}) for verb in ("confirm", "decline")]
        return steps * (row.offer.is_open and row.counterparty_id == self.actor.entity_id)
