"""Publishing a tariff, and cancelling an invoice (DFV-56 art. 27)."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from compliance import months
from compliance.fees import billing, rules, usage
from compliance.fees.models import Invoice, InvoiceStatus, Tariff
from compliance.fees.rules import Service
from dcv import clock
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Effect, Fact, created
from dcv.calendar import ONE_DAY
from dcv.fields import Choice, Code, Date, Number, Percent, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.entities.lookup import entity_named, require_present
from depositors.entities.models import Entity
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, announce, everyone, notify
from settlement.day import state
from settlement.ledger import effects
from settlement.ledger.models import PostingKind
from settlement.ledger.moves import Move
from settlement.orders.trades import Fee

DEAREST = Decimal(10**9)


def earliest() -> date:
    return max(clock.today(), state.business_date()) + ONE_DAY


@register
class Publish(Action):
    name = "tariff.publish"
    title = _("Publish a tariff")
    sentence = _("{service}: {amount} each, from {since}")
    help = _("Art. 27. It is the same for everyone, and starts on a later day. Zero makes the service free.")
    who = makers(Kind.OPERATOR)
    service = Choice(_("Service"), Service)
    since = Date(_("Since"))
    amount = Fee(_("Pesos each"), help=_("For all but custody.")).optional()
    percent = Percent(_("Percentage a year"), help=_("For custody, on the nominal held each day.")).optional()
    circular = Text(_("Circular"), help=_("The one that publishes it."))

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> Any:
        return (
            _("{service}: {percent} a year, from {since}") if stored.get("service") == Service.CUSTODY else cls.sentence
        )

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"since": months.following(clock.today().replace(day=1))}

    @property
    def rate(self) -> Decimal:
        key, other = ("percent", "amount") if self.service == Service.CUSTODY else ("amount", "percent")
        if self.values[key] is None or self.values[other] is not None:
            raise Refusal("invalid", "For this service, give this figure alone.", at=key)
        return Decimal(self.values[key])

    @cached_property
    def before(self) -> Decimal:
        return rules.rate_on(usage.schedule(), self.service, self.since)

    def check(self) -> None:
        if self.since < earliest():
            raise Refusal(
                "too_late", "A tariff is never retroactive. The earliest date is {date}.", at="since", date=earliest()
            )
        if self.rate > DEAREST:
            raise Refusal("invalid", "This must be at most {most}.", at="amount", most=DEAREST)
        if self.rate == self.before:
            raise Refusal("invalid", "This would change nothing.")

    def figures(self) -> list[Fact]:
        return [Fact(gettext("The tariff that it replaces"), Service(self.service).show(self.before))]

    def run(self) -> Done:
        terms = {"service": self.service, "since": self.since, "rate": self.rate, "circular": self.circular}
        tariff = Tariff.objects.create(**terms, published_at=clock.now())
        about = {"service": Service(self.service), "date": self.since, "circular": self.circular}
        notify(
            [
                Letter(
                    everyone(),
                    Topic.INVOICE,
                    Phrase("{service}: a new tariff holds from {date} ({circular}).", **about),
                    tariff.as_subject,
                )
            ]
        )
        return created(tariff, *terms)


@register
class IssueLast(Action):
    name = "invoice.issue_last"
    title = _("Issue a depositor's last invoice")
    sentence = _("Invoice {entity} now for this month, ahead of its withdrawal")
    help = _("Art. 11. It is debited at today's close, and the depositor can then withdraw.")
    who = makers(Kind.OPERATOR)
    code = Code(_("Entity"), key="entity", lookup="entities")

    @cached_property
    def entity(self) -> Entity:
        return entity_named(self.code, at="entity")

    @cached_property
    def charges(self) -> list[rules.Charge]:
        return billing.unbilled(self.entity.pk, state.business_date())

    def check(self) -> None:
        state.require_service()
        if not self.charges:
            raise Refusal("invalid", "It has used nothing that is not invoiced.", at="entity")
        if self.entity.balances.filter(security__isnull=False, amount__gt=0).exists():
            raise Refusal("in_use", "It still holds securities, whose custody goes on.", at="entity")

    def figures(self) -> list[Fact]:
        return [Fact.pesos(charge.service.label, charge.amount) for charge in self.charges]

    def run(self) -> Done:
        return created(billing.issue(self.entity, state.business_date(), self.charges, days=0), "status")


@register
class Cancel(Action):
    name = "invoice.cancel"
    title = _("Cancel the invoice")
    sentence = _("Cancel invoice {invoice}: {reason}")
    help = _("One that was debited is refunded whole. The month is not invoiced again.")
    who = makers(Kind.OPERATOR)
    number = Number(_("Invoice"), key="invoice", lookup="invoices")
    reason = Text(_("Reason"), help=_("The entity will read it."))

    @cached_property
    def invoice(self) -> Invoice:
        if (invoice := Invoice.objects.filter(pk=self.number).exclude(status=InvoiceStatus.CANCELLED).first()) is None:
            raise Refusal("not_pending", "There is no such invoice, or it is already cancelled.", at="invoice")
        return invoice

    @property
    def refund(self) -> list[Move]:
        debit = billing.debit_of(self.invoice)
        return [Move(debit.target, debit.source, debit.amount)] * (self.invoice.status == InvoiceStatus.PAID)

    def check(self) -> None:
        if payer := self.invoice.payer:
            state.require_service()
            require_present(payer, at="invoice")

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(self.refund, reader)

    def figures(self) -> list[Fact]:
        return [Fact.pesos(self.invoice.entity.name, self.invoice.total)]

    def run(self) -> Done:
        invoice = self.invoice
        invoice.book(PostingKind.FEE, self.refund, request_id=self.request_id)
        announce(billing.HAPPENED, invoice, Topic.INVOICE, Phrase("Invoice {number} was cancelled.", number=invoice))
        return Edit(invoice, status=InvoiceStatus.CANCELLED, reason=self.reason).save()
