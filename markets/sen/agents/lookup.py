"""Finding agents."""

from functools import cached_property

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from dcv.access import Actor
from dcv.actions.base import Action
from dcv.fields import Code
from dcv.refusals import Refusal
from markets.sen.agents.models import Agent
from markets.sen.sight import ADMINISTRATOR
from settlement.day import state


def present() -> QuerySet[Agent]:
    return Agent.objects.filter(Q(leaves_on=None) | Q(leaves_on__gt=state.business_date())).select_related("entity")


def agent_of(actor: Actor) -> Agent:
    if (agent := present().filter(entity=actor.entity_id).first()) is None:
        raise Refusal("forbidden", "Your entity is not an agent of SEN.")
    return agent


def agent_named(code: str, *, at: str) -> Agent:
    if (agent := present().filter(entity__code=code).first()) is None:
        raise Refusal("invalid", "{code} is not an agent of SEN.", at=at, code=code)
    return agent


class OnAgent(Action):
    who = ADMINISTRATOR
    code = Code(_("Agent"), key="entity", lookup="entities")

    @cached_property
    def agent(self) -> Agent:
        return agent_named(self.code, at="entity")

    def authorize(self) -> None:
        self.agent  # noqa: B018
