"""The lists of runs, haircuts, adhesions and the policy: how margin is worked out."""

from collections.abc import Sequence
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _

from collateral.margin import quotes, runs, volatility
from collateral.margin.actions import SetPolicy
from collateral.margin.models import Adhesion, Bar, Doubt, MarginRun, Occasion
from dcv.access import OVERSEERS, Kind, readers
from dcv.audit import timeline
from dcv.fields import Choice, Code, Count, Date, Figure, Flag, Moment, Money, Number, Percent, Text
from dcv.phrases import show_date
from dcv.portal.figures import Figures
from dcv.portal.filters import Filters, on_date
from dcv.portal.listing import Column, Listing, Offer, register
from dcv.subjects import Subject
from settlement.securities.models import Security

DAYS_SHOWN = 20


class RunFilters(Filters):
    occasion = django_filters.ChoiceFilter(label=_("Occasion"), choices=Occasion.choices)
    start = on_date("business_date", "gte", _("From"))
    end = on_date("business_date", "lte", _("Until"))


@register
class Runs(Listing):
    name = "margin-runs"
    title = _("Margin runs")
    singular = _("Margin run")
    icon = "player-play"
    who = readers(*OVERSEERS)
    model = MarginRun
    filters = RunFilters
    live = True
    empty = _("None yet. Once a system has adhered, margin is run each morning.")
    actions = ("margin.run",)
    template = "collateral/margin_run.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("business_date", Date(_("Business date")), sort="id"),
        Column("occasion", Choice(_("Occasion"), Occasion)),
        Column("ran_at", Moment(_("When"))),
        Column("base", Number(_("Adds to run")), "base_id"),
        Column("operations", Count(_("Operations"))),
        Column("unvalued", Count(_("Operations without a price"))),
        Column("required", Money(_("Required"))),
    )

    def rows(self) -> QuerySet[MarginRun]:
        return MarginRun.objects.all()

    def context(self, row: MarginRun) -> dict[str, Any]:
        stored = quotes.of_run(row.pk).values()
        return {"is_live": not row.ran_at, "quotes": stored, "mismatches": runs.mismatches(row)}


@register
class Haircuts(Listing):
    name = "haircuts"
    title = _("Haircuts")
    singular = _("Haircut")
    icon = "scissors"
    who = readers(*Kind)
    model = Security
    search = ("code", "name")
    order = ("matures", "code")
    empty = _("No issue is on deposit yet.")
    actions = ("haircut.publish",)
    template = "collateral/haircut.html"
    change_labels = {"haircut": _("Haircut")}
    columns = (
        Column("security", Code(_("Issue")), "code", sort="code"),
        Column("matures", Date(_("Matures on")), sort="matures"),
        Column("haircut", Percent(_("Haircut"), shown=2), "haircut.percent"),
        Column("published_at", Moment(_("Published")), "haircut.published_at", page=False),
        Column("proposal", Percent(_("Proposed from its prices"), shown=2), "proposal.haircut"),
        Column("price", Figure(_("Dirty price"), shown=3), "quote.price", note="priced"),
        Column("doubt", Choice(_("Doubt"), Doubt), "quote.doubt", page=False),
        Column("eligible", Flag(_("Eligible as margin")), lambda row: not row.quote.bar, note="why"),
        Column("bar", Choice(_("Why not"), Bar), "quote.bar", page=False),
    )

    def rows(self) -> QuerySet[Security]:
        return Security.objects.filter(ended_on=None)

    def prepare(self, rows: Sequence[Any]) -> None:
        published, now, proposals = quotes.published(), quotes.current(), quotes.proposals([row.pk for row in rows])
        for row in rows:
            row.haircut, row.quote, row.proposal = published.get(row.pk), now[row.pk], proposals[row.pk]
            doubt = row.quote.get_doubt_display() if row.quote.doubt != Doubt.NO_HAIRCUT else ""
            row.priced = " · ".join(filter(None, (row.quote.priced_on and show_date(row.quote.priced_on), doubt)))
            row.why = row.quote.get_bar_display()

    def caption(self, row: Security) -> str:
        return row.name

    def context(self, row: Any) -> dict[str, Any]:
        days = row.proposal.days if row.proposal else []
        return {
            "policy": quotes.policy(),
            "needed": 2 * volatility.SEED + 1,
            "days": days[::-1][:DAYS_SHOWN],
            "chart": _backtest(days) if days else None,
            "earlier": row.haircuts.order_by("-id")[:DAYS_SHOWN],
            "timeline": timeline.of_subjects([Subject(self.name, row.code)], self.actor),
        }

    def offers(self, row: Any) -> list[Offer]:
        offers = [Offer("haircut.publish", {"security": row.code})]
        if row.proposal and row.proposal.haircut not in (0, getattr(row.haircut, "percent", None)):
            terms = {"security": row.code, "haircut": row.proposal.haircut}
            offers.insert(0, Offer("haircut.publish", terms, gettext("Publish the proposal")))
        return offers


def _backtest(days: Sequence[volatility.Day]) -> dict[str, Any]:
    bounds = [round(day.bound, 4) for day in days]
    return {
        "title": gettext("Daily move of the clean price, in per cent"),
        "locale": get_language(),
        "labels": [show_date(day.date) for day in days],
        "values": [str(round(day.move, 4)) for day in days],
        "band": {"title": gettext("Haircut of the day before"), "values": list(map(str, bounds))},
    }


@register
class Adhesions(Listing):
    name = "adhesions"
    title = _("Margined systems")
    icon = "plug-connected"
    who = readers(*Kind)
    model = Adhesion
    empty = _("No system has adhered, so nothing is margined. The operator records each adhesion.")
    actions = ("margin.adhere", "margin.end_adhesion")
    columns = (
        Column("system", Code(_("System")), "system.code", note="system.name"),
        Column("agreement", Text(_("Agreement")), wrap=True),
        Column("since", Date(_("Since")), sort="since"),
        Column("ended_on", Date(_("Ended on"))),
    )

    def rows(self) -> QuerySet[Adhesion]:
        return Adhesion.objects.select_related("system")


@register
class PolicyRow(Figures):
    name = "margin-policy"
    title = _("Margin policy")
    who = readers(*Kind)
    action = SetPolicy
    lede = _("What the rulebook leaves to the operator")
