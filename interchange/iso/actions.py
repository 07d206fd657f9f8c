"""Certifying a flow, and asking for a statement."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.db import models
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from dcv import clock
from dcv.access import HOLDERS, Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done
from dcv.fields import AccountCode, Choice, Code, Date, Several, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import own_account
from depositors.accounts.models import Account
from depositors.entities.lookup import entity_named
from depositors.entities.models import Entity
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from interchange.iso import outbox
from interchange.iso.models import Flow, FlowCertification, Type
from interchange.iso.statements import Statements
from settlement.day import state
from settlement.day.models import Day


class OnFlows(Action):
    who = makers(Kind.OPERATOR)
    code = Code(_("Entity"), key="entity", lookup="entities")
    flows = Several(_("Flows"), Flow)

    @cached_property
    def entity(self) -> Entity:
        if (entity := entity_named(self.code, at="entity")).kind not in (Kind.DEPOSITOR, Kind.ISSUER):
            raise Refusal("invalid", "Only a depositor or an issuer needs a certification.", at="entity")
        return entity

    def in_force(self) -> QuerySet[FlowCertification]:
        return FlowCertification.objects.filter(entity=self.entity, flow__in=self.flows, ended_at=None)

    def tell(self, text: Phrase) -> Done:
        notify([Letter([self.entity.pk], Topic.MEMBERSHIP, text, self.entity.as_subject)])
        return Done(self.entity.as_subject, (self.entity.pk,))


@register
class Certify(OnFlows):
    name = "flow.certify"
    title = _("Certify ISO 20022 flows")
    sentence = _("Certify {entity} for these ISO 20022 flows: {flows}")
    help = _("Art. 9.19. From then on it may send their messages, and they are put in its outbox.")
    record = Text(_("Record of the tests"))

    def check(self) -> None:
        if twice := [Flow(row.flow) for row in self.in_force()]:
            raise Refusal("duplicate", "It is already certified for: {flows}.", at="flows", flows=twice)

    def run(self) -> Done:
        FlowCertification.objects.bulk_create(
            FlowCertification(entity=self.entity, flow=flow, record=self.record, certified_at=clock.now())
            for flow in self.flows
        )
        return self.tell(
            Phrase("You are certified for these ISO 20022 flows: {flows}.", flows=list(map(Flow, self.flows)))
        )


@register
class Decertify(OnFlows):
    name = "flow.decertify"
    title = _("End the certification of flows")
    sentence = _("End the certification of {entity} for these ISO 20022 flows: {flows}. {reason}")
    reason = Text(_("Reason"))

    def check(self) -> None:
        if self.in_force().count() != len(self.flows):
            raise Refusal("invalid", "It is not certified for all of these.", at="flows")

    def run(self) -> Done:
        self.in_force().update(ended_at=clock.now())
        about = {"flows": list(map(Flow, self.flows)), "reason": self.reason}
        return self.tell(Phrase("You are no longer certified for these ISO 20022 flows: {flows}. {reason}", **about))


class Report(models.TextChoices):
    HOLDINGS = "holdings", _("Statement of holdings")
    POSTINGS = "movements", _("Statement of movements")
    PENDING = "pending", _("Statement of pending orders")


@register
class RequestStatement(Action):
    """It needs no checker: it only reads."""

    name = "statement.request"
    title = _("Ask for an ISO 20022 statement")
    sentence = _("{kind} of {account}, as an ISO 20022 message")
    help = _("It is put in your outbox at once.")
    who = makers(*HOLDERS)
    checker_role = None
    kind = Choice(_("Kind"), Report)
    code = AccountCode(_("Account"), key="account", lookup="accounts")
    date = Date(_("Date"), help=_("The business date, if left empty.")).optional()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"account": actor.entity_code}

    @cached_property
    def account(self) -> Account:
        return own_account(self.code, self.actor, at="account")

    def accounts(self) -> list[int]:
        return [self.account.pk]

    def check(self) -> None:
        if self.actor.entity_id not in outbox.users_of_flows()[Flow.STATEMENTS]:
            raise Refusal(
                "forbidden", "Your entity is not certified for the flow “{flow}” (art. 9.19).", flow=Flow.STATEMENTS
            )
        if self.kind == Report.PENDING and self.date not in (None, state.business_date()):
            raise Refusal(
                "invalid", "Pending orders are told as they stand. A past day's are in the outbox.", at="date"
            )
        if self.date and not Day.objects.filter(date=self.date, opened_at__isnull=False).exists():
            raise Refusal("invalid", "The depository has not opened on that date.", at="date")

    def run(self) -> Done:
        statements = Statements([self.account], self.date or state.business_date(), is_asked=True)
        outbox.send(pages := list(statements.of(Type[Report(self.kind).name])))
        return Done(pages[0].as_subject)
