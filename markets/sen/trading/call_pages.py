"""The lists of requests and auctions, and of registrations."""

from contextlib import suppress
from functools import cached_property
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext, pgettext
from django.utils.translation import gettext_lazy as _

from dcv import clock
from dcv.actions.results import Fact
from dcv.fields import Amount, Choice, Code, Moment, Number, Percent, Status, Text
from dcv.portal import listing
from dcv.portal.filters import Filters, by_code
from dcv.portal.listing import Column, register
from dcv.refusals import Refusal
from markets.portal import Excerpt, Note, Story
from markets.sen.boards.models import Mechanism
from markets.sen.sight import READERS, observes
from markets.sen.trading import pricing, registrations, rules, tenders
from markets.sen.trading.models import OfferStatus, Registration, Side, Tender
from markets.sen.trading.pages import ending, figure_columns, hour, instrument_columns
from settlement.orders.sight import undisclosed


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
        role = role if self.observes else f"{gettext('our side')}: {role}"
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
        return super().context(row) | {"answers": rules.in_priority(answers)}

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
