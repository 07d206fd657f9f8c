"""Only the administrator annuls a deal, and only until it settles (num. 3.l, 11.c and 18)."""

from datetime import timedelta

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import clock, hooks
from dcv.access import SEN
from dcv.actions.base import register
from dcv.actions.results import Done, Fact
from dcv.fields import Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from markets import systems
from markets.sen.boards.models import SenPolicy
from markets.sen.deals.models import PetitionKind
from markets.sen.deals.queries import OnDeal
from markets.sen.sight import ADMINISTRATOR, TRADERS, privately, tell
from settlement.day import state


@register
class Ask(OnDeal):
    name = "deal.ask_annulment"
    title = _("Ask for its annulment")
    sentence = _("Ask the administrator to annul deal {deal}: {reason}")
    help = _("The deal stands, and may settle, until the administrator annuls it.")
    done = _("The administrator has been asked.")
    who = TRADERS
    checker_role = None
    reason = Text(_("Reason"), longest=500, help=_("Only the administrator reads it."))

    def check(self) -> None:
        self.require_unsettled()
        minutes = SenPolicy.objects.get().annulment_minutes
        if clock.now() > self.deal.closed_at + timedelta(minutes=minutes):
            raise Refusal("too_late", "An annulment is asked for within {minutes} minutes.", minutes=minutes)
        if self.petitions(PetitionKind.ANNULMENT).filter(entity=self.actor.entity_id).exists():
            raise Refusal("duplicate", "Your entity has already asked.", at="deal")

    def run(self) -> Done:
        self.deal.petitions.create(
            kind=PetitionKind.ANNULMENT,
            day=state.business_date(),
            entity_id=self.actor.entity_id,
            awaits_id=systems.id_of(SEN),
            reason=self.reason,
        )
        tell(self.deal, Phrase("A party asks for deal {number} to be annulled.", number=self.deal))
        return privately(self.actor, self.deal)


class Deciding(OnDeal):
    who = ADMINISTRATOR
    reason = Text(_("Reason"), longest=400, help=_("The parties will read it."))

    def figures(self) -> list[Fact]:
        asked = self.petitions(PetitionKind.ANNULMENT).select_related("entity")
        return super().figures() + [Fact(each.entity.name, each.reason) for each in asked]

    def warnings(self) -> list[str]:
        text = gettext("The order is blind. Write nothing that would tell one party who the other is.")
        return [text] * self.deal.order.blind

    def conclude(self, text: Phrase) -> Done:
        self.deal.petitions.filter(kind=PetitionKind.ANNULMENT).update(is_answered=True)
        tell(self.deal, text)
        return Done(self.deal.as_subject)


@register
class Annul(Deciding):
    name = "deal.annul"
    title = _("Annul the deal")
    sentence = _("Annul deal {deal}: {reason}")
    help = _("Its order is annulled in the depository. Its offers do not go back to the book.")

    def check(self) -> None:
        self.require_unsettled()
        hooks.run("BEFORE_ORDER_CHANGES", self.deal.order)

    def warnings(self) -> list[str]:
        asked = self.petitions(PetitionKind.ANNULMENT).count()
        return [gettext("Not both parties have asked for it.")] * (asked < 2) + super().warnings()

    def run(self) -> Done:
        order = self.deal.order
        systems.send(order.sender.code, "order.annul", order=order.pk, reason=self.reason)
        return self.conclude(Phrase("Deal {number} is annulled. {reason}", number=self.deal, reason=self.reason))


@register
class Uphold(Deciding):
    name = "deal.uphold"
    title = _("Refuse its annulment")
    sentence = _("Let deal {deal} stand: {reason}")

    def check(self) -> None:
        if not self.petitions(PetitionKind.ANNULMENT).exists():
            raise Refusal("not_pending", "Nobody is waiting for this answer.", at="deal")

    def run(self) -> Done:
        return self.conclude(Phrase("Deal {number} stands. {reason}", number=self.deal, reason=self.reason))
