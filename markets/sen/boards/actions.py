"""What SEN's administrator sets (num. 3.m, 22 and 34)."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv.access import Actor
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit
from dcv.fields import Amount, Bounded, Choice, Code, Figure, Flag, Percent, Time
from dcv.phrases import Phrase
from dcv.portal.figures import SetFigures, labels_of
from dcv.refusals import Refusal
from depositors.entities.models import Entity
from markets.sen.boards.models import Board, BoardCode, IssueTerms, SenPolicy
from markets.sen.compensation.rules import CLAIM_BY
from markets.sen.sight import ADMINISTRATOR
from markets.sen.trading import book
from markets.sen.trading.models import Offer
from settlement.orders.controls import require_multiple
from settlement.securities.lookup import live_security

label = labels_of(SenPolicy)


@register
class SetBoard(Action):
    name = "board.set"
    title = _("Change the board")
    sentence = _("Change the board {board}")
    help = _("It holds at once. Stopping a board cancels its offers.")
    who = ADMINISTRATOR
    reloads = ("board",)
    code = Choice(_("Board"), BoardCode, key="board")
    is_active = Flag(_("It takes offers")).demanded()
    opens = Time(_("Opens"))
    closes = Time(_("Closes"))
    minimum = Amount(_("Minimum"))
    multiple = Amount(_("Multiple"))
    maximum = Amount(_("Maximum")).optional()
    band = Percent(_("Price band"), help=_("A price further than this from the last published is refused.")).optional()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return dict(Board.objects.filter(code=given.get("board")).values(*cls.fields.keys() - {"board"}).first() or {})

    def check(self) -> None:
        if self.opens >= self.closes:
            raise Refusal("invalid", "It must close after it opens.", at="closes")
        if self.minimum % self.multiple:
            raise Refusal("invalid", "The minimum must be a whole number of multiples.", at="minimum")
        if self.maximum and self.maximum < self.minimum:
            raise Refusal("invalid", "The maximum cannot be below the minimum.", at="maximum")
        if not self.edit().foresee().after:
            raise Refusal("invalid", "This would change nothing.")

    def warnings(self) -> list[str]:
        board = Board.objects.get(code=self.code)
        is_stopped = board.is_active and not self.is_active
        text = gettext("Except for force majeure, the agents must have had five business days' notice (num. 10.h).")
        return [text] * (is_stopped or (board.opens, board.closes) != (self.opens, self.closes))

    def edit(self) -> Edit:
        return Edit(Board.objects.get(code=self.code), **{k: v for k, v in self.values.items() if k != "board"})

    def run(self) -> Done:
        if not self.is_active:
            book.cancel(Offer.objects.filter(board__code=self.code), Phrase("The administrator stopped the board."))
        return self.edit().save()


@register
class SetIssue(Action):
    name = "sen.set_issue"
    title = _("Change how an issue trades")
    sentence = _("Change how {security} trades on SEN")
    who = ADMINISTRATOR
    code = Code(_("Issue"), key="security", lookup="securities")
    is_enabled = Flag(_("It trades")).demanded()
    is_obligatory = Flag(_("Market makers must quote it"), help=_("Its exposures last 10 seconds, and not 20."))
    lot = Amount(_("Its own lot"), help=_("In place of each board's minimum and multiple.")).optional()
    volatility = Percent(_("Its own volatility factor")).optional()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        stored = IssueTerms.objects.filter(security__code=given.get("security"))
        return dict(stored.values(*cls.fields.keys() - {"security"}).first() or {"is_enabled": True})

    @cached_property
    def terms(self) -> IssueTerms:
        return IssueTerms.of(live_security(self.code, at="security"))

    def check(self) -> None:
        if self.lot:
            require_multiple(self.terms.security, self.lot, at="lot")
        if not self.edit().foresee().after:
            raise Refusal("invalid", "This would change nothing.")

    def edit(self) -> Edit:
        return Edit(self.terms, **{key: value for key, value in self.values.items() if key != "security"})

    def run(self) -> Done:
        self.terms.save()
        if not self.is_enabled:
            book.cancel(Offer.objects.filter(security=self.terms.security), Phrase("The issue no longer trades."))
        return self.edit().save()


@register
class SetPolicy(SetFigures):
    name = "sen.set_policy"
    title = _("Change SEN's figures")
    sentence = _("Change SEN's figures")
    help = _("One that is left out stays as it is.")
    who = ADMINISTRATOR
    model = SenPolicy
    least_invited = Bounded(label("least_invited"), 50, least=1).optional().under(_("Requests for quote and auctions"))
    answer_seconds = Bounded(label("answer_seconds"), 3600, least=10).optional()
    award_seconds = Bounded(label("award_seconds"), 3600, least=10).optional()
    widest_spread = Figure(label("widest_spread"), largest=100).optional().under(_("Offers and deals"))
    tolerance = Percent(
        label("tolerance"), help=_("Past it, a trader is warned and a simultánea is refused.")
    ).optional()
    annulment_minutes = Bounded(label("annulment_minutes"), 780, least=1).optional()
    volatility = Percent(label("volatility")).optional().under(_("Compensations"))
    wages = Figure(label("wages")).optional()
    debit_at = Time(label("debit_at")).optional()

    def check(self) -> None:
        super().check()
        if self.debit_at and self.debit_at < CLAIM_BY:
            raise Refusal("invalid", "Force majeure may be claimed until {hour}.", at="debit_at", hour=CLAIM_BY)


@register
class SetObserver(Action):
    name = "sen.set_observer"
    title = _("Let the Treasury observe")
    sentence = _("The Treasury's auditors see every offer and deal, with its agents: {observes}")
    help = _("Num. 28. The supervisors always do.")
    who = ADMINISTRATOR
    observes = Flag(_("It observes")).demanded()

    def check(self) -> None:
        if not self.edit().foresee().after:
            raise Refusal("invalid", "This would change nothing.")

    def edit(self) -> Edit:
        treasury = Entity.objects.filter(is_treasury=True).first()
        return Edit(SenPolicy.objects.get(), observer=treasury if self.observes else None)
