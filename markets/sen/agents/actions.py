"""Admission, the tiers and voluntary withdrawal (num. 4.1, 6 to 8, and 13.c)."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property
from typing import Any

from django.utils.translation import gettext_lazy as _

from compliance import months
from dcv.access import HOLDERS, Actor, Kind
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, created
from dcv.fields import Choice, Code, Date, Flag, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.entities.lookup import entity_named, require_enabled
from depositors.entities.models import Entity
from markets.sen.agents.lookup import OnAgent, present
from markets.sen.agents.models import Agent, Category
from markets.sen.boards.models import Tier
from markets.sen.compensation.models import OWING, Compensation
from markets.sen.sight import ADMINISTRATOR, tell
from markets.sen.trading import book
from markets.sen.trading.models import Offer
from settlement.day import state

MONTHS_TO_READMISSION = 3


@register
class Admit(Action):
    name = "sen.admit"
    title = _("Admit an agent")
    sentence = _("Admit {entity} to SEN under the contract {contract}: {category}")
    help = _("Num. 6 and 7. One that was excluded may come back after three months, once it owes nothing.")
    who = ADMINISTRATOR
    code = Code(_("Entity"), key="entity", lookup="entities")
    category = Choice(_("Category"), Category).otherwise(Category.SECOND_TIER.value)
    contract = Text(_("Contract"))
    meets_requirements = Flag(_("It meets the requirements of num. 7"))
    is_state_entity = Flag(_("It is a state entity"), help=_("These trade, but may not register trades."))

    @cached_property
    def entity(self) -> Entity:
        return entity_named(self.code, at="entity")

    def check(self) -> None:
        entity = self.entity
        if entity.kind not in HOLDERS or (entity.kind == Kind.ISSUER and not entity.is_treasury):
            raise Refusal("invalid", "An agent is a depositor, the Treasury or a clearing house.", at="entity")
        require_enabled(entity, at="entity")
        if earlier := Agent.objects.filter(entity=entity).first():
            self._may_return(earlier, state.booking_date())
        if not self.meets_requirements:
            raise Refusal("invalid", "It must meet them first.", at="meets_requirements")

    def _may_return(self, agent: Agent, today: date) -> None:
        if agent.leaves_on is None or agent.leaves_on > today:
            raise Refusal("duplicate", "It is an agent already.", at="entity")
        if agent.is_excluded and today < (earliest := months.later(agent.leaves_on, MONTHS_TO_READMISSION)):
            raise Refusal("too_early", "It may be readmitted from {date}.", at="entity", date=earliest)
        _require_no_debt(agent.entity)

    def run(self) -> Done:
        terms = {
            "category": self.category,
            "contract": self.contract,
            "may_register": not (self.is_state_entity or self.entity.is_treasury),
            "joined_on": state.booking_date(),
            "leaves_on": None,
            "is_excluded": False,
        }
        agent, _ = Agent.objects.update_or_create(entity=self.entity, defaults=terms)
        return created(agent, "category", "contract", "may_register")


@register
class SetCategory(OnAgent):
    name = "sen.set_category"
    title = _("Change the category")
    sentence = _("Make {entity} an agent of the category: {category}")
    help = _("The Treasury names the market makers. Leaving the first tier cancels the agent's offers there.")
    category = Choice(_("Category"), Category)
    decision = Text(_("The decision that names it"))

    def check(self) -> None:
        if self.agent.category == self.category:
            raise Refusal("invalid", "This would change nothing.")

    def edit(self) -> Edit:
        return Edit(self.agent, category=self.category)

    def run(self) -> Done:
        if self.category == Category.SECOND_TIER:
            offers = Offer.objects.filter(entity=self.agent.entity, board__tier=Tier.FIRST)
            book.cancel(offers, Phrase("The agent may no longer trade there."))
        return self.edit().save()


@register
class Withdraw(OnAgent):
    name = "sen.withdraw"
    title = _("Record a withdrawal")
    sentence = _("Let {entity} withdraw from SEN from {date}, on the notice {notice}")
    help = _("Num. 8. It still settles the deals that it has closed.")
    date = Date(_("No longer an agent from"))
    notice = Text(_("Written notice"))

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": state.booking_date()}

    def check(self) -> None:
        if self.agent.leaves_on:
            raise Refusal("not_pending", "It is already leaving, on {date}.", date=self.agent.leaves_on)
        if self.date < (today := state.business_date()):
            raise Refusal("invalid", "The date is before the business date, {date}.", at="date", date=today)

    def edit(self) -> Edit:
        return Edit(self.agent, leaves_on=self.date)

    def run(self) -> Done:
        done = self.edit().save()
        if self.agent.has_left(state.business_date()):
            book.cancel(Offer.objects.filter(entity=self.agent.entity), Phrase("The agent may no longer trade there."))
        tell(self.agent, Phrase("{code} withdraws from SEN from {date}.", code=self.agent, date=self.date))
        return done


def _require_no_debt(entity: Entity) -> None:
    if debt := Compensation.objects.filter(debtor=entity, status__in=OWING).first():
        raise Refusal("in_use", "It still owes the compensation {number}.", number=debt)


def entity_is_no_agent(entity: Entity) -> None:
    """Before it leaves the depository (num. 7.b)."""
    if present().filter(entity=entity).exists():
        raise Refusal("in_use", "It is still an agent of SEN.")
    _require_no_debt(entity)
