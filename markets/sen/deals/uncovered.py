"""When the depository reports a deal without margin, the party that complied chooses what follows (num. 27)."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from collateral.margin import enforcement
from collateral.margin.actions import Option
from collateral.margin.models import Fate, Uncovered
from dcv.access import HOLDERS, SEN, makers
from dcv.actions.base import register
from dcv.actions.results import Done
from dcv.fields import Choice
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from markets import systems
from markets.sen.deals.models import Deal, PetitionKind
from markets.sen.deals.queries import OnDeal
from markets.sen.discipline import inquiries
from markets.sen.discipline.models import Ground
from markets.sen.sight import privately, tell
from settlement.day import state


def pass_on(reported: Sequence[Uncovered]) -> None:
    """Where both parties are short, SEN itself ends it early."""
    short: dict[int, list[int]] = defaultdict(list)
    # Read first: ending a deal for one row gives it another order.
    by_order = {deal.order_id: deal for deal in Deal.objects.filter(order__in=[row.order_id for row in reported])}
    for row in (row for row in reported if row.order_id in by_order):
        deal, awaited = by_order[row.order_id], enforcement.sides(row)
        entity = deal.party_for(row.order, row.call.entity_id)
        short[entity.pk].append(deal.pk)
        if len(awaited) > 1:
            # A measure may have made its return manual. The depository's deadline then decides.
            with suppress(Refusal):
                systems.send(SEN, "margin.decide", order=row.order_id, choice=Fate.TERMINATED.value)
                tell(deal, Phrase("Neither party posted the margin of deal {number}, so it ends early.", number=deal))
        elif awaited:
            asked = {"entity": entity, "awaits": deal.other_than(entity.pk), "day": state.business_date()}
            deal.petitions.create(kind=PetitionKind.MARGIN, **asked)
            text = Phrase(
                "A party left deal {number} without margin. The other chooses its early termination or default by "
                "{hour}.",
                number=deal,
                hour=timezone.localtime(row.call.decide_by).time(),
            )
            tell(deal, text)
    for entity_id, deals in short.items():
        facts = Phrase("It did not post the margin of the deals {deals}.", deals=", ".join(map(str, deals)))
        inquiries.open_for(entity_id, Ground.MARGIN, facts)


@register
class Choose(OnDeal):
    name = "deal.choose"
    title = _("Choose what becomes of it")
    sentence = _("{choice} of deal {deal}, for want of the other party's margin")
    help = _("Early termination settles today. After a default, each party keeps what it has.")
    who = makers(*HOLDERS)
    choice = Choice(_("Choice"), Option)

    def check(self) -> None:
        state.require_service()
        if not self.petitions(PetitionKind.MARGIN).filter(awaits=self.actor.entity_id).exists():
            raise Refusal("not_pending", "Nobody is waiting for this answer.", at="deal")

    def run(self) -> Done:
        systems.send(SEN, "margin.decide", order=self.deal.order_id, choice=self.choice)
        self.deal.petitions.filter(kind=PetitionKind.MARGIN).update(is_answered=True)
        text = Phrase(
            "For want of margin, the other party chose for deal {number}: {fate}.",
            number=self.deal,
            fate=Option(self.choice),
        )
        tell(self.deal, text)
        return privately(self.actor, self.deal)
