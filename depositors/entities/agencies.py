"""Paying agents and cash accounts (DFV-56 art. 7.c and 8). Orders already accepted keep the agent they have."""

from functools import cached_property

from django.utils.translation import gettext_lazy as _

from dcv import hooks
from dcv.actions.base import register
from dcv.actions.results import Done, Edit, created
from dcv.fields import Code, Text
from dcv.refusals import Refusal
from depositors.entities.admission import OnDepositor
from depositors.entities.lookup import agent_named
from depositors.entities.models import Agency, Entity


class OnAgency(OnDepositor):
    agent_code = Code(_("Paying agent"), key="agent", lookup="entities?kind=depositor")

    @cached_property
    def agent(self) -> Entity:
        return agent_named(self.agent_code, at="agent")

    @cached_property
    def agency(self) -> Agency | None:
        return self.depositor.agencies.filter(agent=self.agent, ended_on=None).first()


@register
class AuthoriseAgent(OnAgency):
    name = "agent.authorise"
    title = _("Authorise a paying agent")
    sentence = _("Let {agent} pay and collect for {entity}, under the agreement {agreement}")
    agreement = Text(_("Agreement"), help=_("The contract, or the agent's written authorisation."))

    def check(self) -> None:
        if self.agent == self.depositor:
            raise Refusal("invalid", "A depositor is not its own paying agent.", at="agent")
        if self.agency:
            raise Refusal("duplicate", "This agent is already authorised.", at="agent")

    def run(self) -> Done:
        today = hooks.provide("booking_date")
        agency = self.depositor.agencies.create(agent=self.agent, agreement=self.agreement, since=today)
        return created(agency, "depositor", "agent", "agreement")


@register
class EndAgency(OnAgency):
    name = "agent.revoke"
    title = _("End a paying agent's authorisation")
    sentence = _("Stop {agent} paying and collecting for {entity}")

    def check(self) -> None:
        if self.agency is None:
            raise not_an_agent(self.agent_code, self.code, at="agent")
        if self.depositor.paying_agent == self.agent:
            raise Refusal("in_use", "This is its usual agent. Choose another cash account first.", at="agent")
        hooks.run("BEFORE_AGENCY_ENDS", self.agency)

    def run(self) -> Done:
        agency = self.depositor.agencies.get(agent=self.agent, ended_on=None)
        return Edit(agency, ended_on=hooks.provide("booking_date")).save()


@register
class ChooseCashAccount(OnAgency):
    name = "depositor.set_cash_account"
    title = _("Choose a depositor's usual cash account")
    sentence = _("Settle the cash of {entity} in the account of {agent}")
    agent_code = Code(
        _("Cash account"),
        key="agent",
        lookup="entities?kind=depositor",
        help=_("One of its authorised agents, or its own code."),
    )

    def check(self) -> None:
        if self.agent != self.depositor and self.agency is None:
            raise not_an_agent(self.agent_code, self.code, at="agent")

    def edit(self) -> Edit:
        agent = None if self.agent == self.depositor else self.agent
        return Edit(self.depositor, paying_agent=agent)


@register
class RecordCashAccount(OnDepositor):
    name = "depositor.open_cash_account"
    title = _("Record a depositor's new cash account")
    sentence = _("Record that {entity} now has a cash account, under {contract}")
    contract = Text(_("Contract"))

    def check(self) -> None:
        if self.depositor.has_cash_account:
            raise Refusal("invalid", "This would change nothing.")

    def edit(self) -> Edit:
        return Edit(self.depositor, has_cash_account=True)


def not_an_agent(agent: str, depositor: str, *, at: str) -> Refusal:
    return Refusal("invalid", "{agent} is not a paying agent of {depositor}.", at=at, agent=agent, depositor=depositor)
