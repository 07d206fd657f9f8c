"""The lists of offers, and of the books' depth."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from dcv.fields import AccountCode, Amount, Choice, Code, Date, Figure, Flag, Moment, Number, Percent, Status, Text
from dcv.phrases import Phrase
from dcv.portal import listing
from dcv.portal.filters import Filters, by_code, by_number, on_date
from dcv.portal.listing import Column, Listing, register
from markets.portal import Excerpt, Note, Story
from markets.sen.agents.lookup import present
from markets.sen.boards.models import BOOKS, Board, BoardCode, DealKind, OfferType
from markets.sen.sight import READERS, observes, of_offers
from markets.sen.trading import book
from markets.sen.trading.models import Offer, OfferStatus, Side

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
