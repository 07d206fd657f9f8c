"""The boards, the issues that trade, and SEN's figures."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv.fields import Amount, Choice, Code, Date, Flag, Percent, Several, Text, Time
from dcv.portal.figures import Figures
from dcv.portal.listing import Column, Offer, register
from dcv.subjects import Subject
from markets.portal import Excerpt, Note, Story
from markets.sen.boards.actions import SetPolicy
from markets.sen.boards.models import (
    BOOKS,
    Board,
    DealKind,
    Identification,
    IssueTerms,
    Mechanism,
    OfferType,
    SenPolicy,
    Tier,
)
from markets.sen.sight import READERS
from settlement.securities.models import Security

HOW = {
    Mechanism.CONTINUOUS: _("An offer closes at once with the best and oldest that it meets, at their prices."),
    Mechanism.EXPOSURE: _("Offers that meet are first exposed for 10 or 20 seconds, in which anyone may better them."),
    Mechanism.QUOTATION: _(
        "An agent invites others to quote. When the time ends it takes their best, at their prices."
    ),
    Mechanism.AUCTION: _("An agent invites bids, and sets one cut-off at which all that reach it close."),
    Mechanism.REGISTRATION: _("One party enters a trade within 10 minutes, and the other confirms it within 5 more."),
}


def settles(board: Board) -> str:
    if board.most_days == board.least_days:
        return f"T+{board.least_days}"
    if board.most_days is None:
        return gettext("From T+%(least)s to a year") % {"least": board.least_days}
    span = gettext("From T+%(least)s to T+%(most)s") % {"least": board.least_days, "most": board.most_days}
    return gettext("%(span)s, or a Wednesday") % {"span": span} if board.on_wednesdays else span


@register
class Boards(Story):
    name = "boards"
    title = _("Boards")
    singular = _("Board")
    icon = "layout-board"
    who = READERS
    model = Board
    order = ("id",)
    empty = _("The depository has not been founded yet.")
    basis = _("DFV-135 num. 4. The hours, the lots and the band are the administrator's to set.")
    tiles = ("opens", "closes", "minimum", "multiple")
    untold = ("board", "mechanism")
    columns = (
        Column("board", Code(_("Board")), "code"),
        Column("tier", Choice(_("Tier"), Tier)),
        Column("mechanism", Choice(_("Mechanism"), Mechanism), wrap=True),
        Column("kinds", Several(_("Kinds of deal"), DealKind), wrap=True),
        Column("offer_types", Several(_("Types of offer"), OfferType), page=False),
        Column("settles", Text(_("Settles")), settles, wrap=True),
        Column("identification", Choice(_("Identification"), Identification)),
        Column("uses_lines", Flag(_("It uses credit lines")), page=False),
        Column("opens", Time(_("Opens"))),
        Column("closes", Time(_("Closes"))),
        Column("minimum", Amount(_("Minimum"))),
        Column("multiple", Amount(_("Multiple")), page=False),
        Column("maximum", Amount(_("Maximum")), page=False),
        Column("band", Percent(_("Price band")), page=False),
        Column("is_active", Flag(_("It takes offers"))),
    )

    def rows(self) -> QuerySet[Board]:
        return Board.objects.all()

    def heading(self, row: Board) -> str:
        return row.get_code_display()

    def notes(self, row: Board) -> list[Note]:
        stopped = [] if row.is_active else [Note(gettext("The administrator stopped the board."), "bad")]
        return [*stopped, Note(HOW[Mechanism(row.mechanism)])]

    def downloads(self, row: Board) -> list[Any]:
        return [(_("Trading screen"), f"{reverse('trading')}?board={row.code}")] * (row.mechanism in BOOKS)

    def excerpts(self, row: Board) -> list[Excerpt]:
        return [Excerpt("closing-prices", _("Closing prices"), board=row.code)]

    def offers(self, row: Board) -> list[Offer]:
        return [Offer("board.set", {"board": row.code})]


@register
class Issues(Story):
    name = "sen-issues"
    title = _("Issues that trade")
    singular = _("Issue")
    icon = "certificate"
    who = READERS
    model = Security
    search = ("code", "name")
    order = ("matures", "id")
    empty = _("No issue is on deposit yet.")
    basis = _("DFV-135 num. 4 and 22. The Treasury's issues trade unless the administrator says otherwise.")
    untold = ("security",)
    change_labels = {field.name: field.verbose_name for field in IssueTerms._meta.fields}
    columns = (
        Column("security", Code(_("Issue")), "code", sort="code"),
        Column("name", Text(_("Name")), wrap=True),
        Column("matures", Date(_("Matures on")), sort="matures"),
        Column("is_enabled", Flag(_("It trades")), "terms.is_enabled"),
        Column("is_obligatory", Flag(_("Market makers must quote it")), "terms.is_obligatory"),
        Column("lot", Amount(_("Its own lot")), "terms.lot"),
        Column("volatility", Percent(_("Its own volatility factor")), "terms.volatility"),
    )

    def rows(self) -> QuerySet[Security]:
        return Security.objects.filter(ended_on=None).select_related("sen_terms", "issuer")

    def prepare(self, rows: Sequence[Any]) -> None:
        for row in rows:
            row.terms = IssueTerms.of(row)

    def subjects(self, row: Security) -> dict[str, Subject]:
        return {"name": row.as_subject}

    def history(self, row: Any) -> list[Subject]:
        return [row.terms.as_subject]

    def notes(self, row: Any) -> list[Note]:
        return [] if row.terms.is_enabled else [Note(gettext("The issue does not trade on SEN."), "bad")]

    def excerpts(self, row: Security) -> list[Excerpt]:
        return [Excerpt("closing-prices", _("Closing prices"), security=row.code)]

    def offers(self, row: Security) -> list[Offer]:
        return [Offer("sen.set_issue", {"security": row.code})]


@register
class Policy(Figures):
    name = "sen-policy"
    title = _("SEN's figures")
    who = READERS
    action = SetPolicy
    lede = _("DFV-135 leaves these to an operating manual, so the administrator sets them.")

    def offers(self, row: SenPolicy) -> list[Offer]:
        label = gettext("End the Treasury's observing") if row.observer_id else ""
        return [*super().offers(row), Offer("sen.set_observer", {"observes": not row.observer_id}, label)]
