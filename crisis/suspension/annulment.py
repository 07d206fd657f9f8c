"""Annulling, while the return is prepared, what has not settled (DFV-56 annex 2, A.4)."""

from collections.abc import Sequence
from functools import cached_property

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from crisis.log import writing
from crisis.log.models import EntryKind
from crisis.reconciliation.models import Reconciliation
from crisis.reconciliation.rules import latest, to_annul
from crisis.suspension.actions import suspended
from crisis.suspension.models import Adjustment, Rule
from dcv import hooks, subjects
from dcv.access import Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Fact
from dcv.attachments.filing import WithAttachment, attached
from dcv.fields import Choice, Count, Number, Text
from dcv.money import ZERO
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.notices.sending import supervisors
from depositors.sanctions.breaches import listed
from settlement.orders.changes import OnOrder
from settlement.orders.closing import end
from settlement.orders.models import Leg, Order, OrderStatus


class Ground(models.TextChoices):
    AGREEMENT = "mutual_agreement", _("Agreement of the original parties")
    INTEGRITY = "lost_integrity", _("Loss of the information's integrity")
    RULEBOOK = "rulebook", _("A ground in an infrastructure's rulebook")
    INSTRUCTION = "sfc_instruction", _("Instruction of the SFC")


def annul(orders: Sequence[Order], ground: Ground, basis: Phrase, by: Action) -> None:
    """A.4.4: the supervisors and the sending system are told."""
    suspension, why = suspended(), Phrase("Annulled in the crisis. {ground}: {basis}", ground=ground, basis=basis)
    end([(order, why) for order in orders], OrderStatus.CANCELLED, also_tell=supervisors())
    Adjustment.objects.bulk_create(
        Adjustment(
            suspension=suspension,
            rule=Rule.ANNULLED,
            text=why.to_json(),
            amount=order.amount or None,
            entities=order.concerned,
            **subjects.columns(order.as_subject),
        )
        for order in orders
    )
    text = Phrase("Orders: {orders}. {why}", orders=listed([order.pk for order in orders]), why=why)
    writing.record(EntryKind.CRISIS, text, suspension.crises.order_by("id").last(), by=by)


@register
class Annul(OnOrder, WithAttachment):
    name = "crisis.annul"
    title = _("Annul it in the crisis")
    sentence = _("Annul order {order}. {ground}: {basis}")
    help = _("Annex 2, A.4. Agree it with the sending system first. Annulling a first leg annuls its operation.")
    who = makers(Kind.OPERATOR)
    ground = Choice(_("Ground"), Ground)
    basis = Text(_("Basis"), longest=500, help=_("The agreement, article or instruction. The parties will read it."))
    attachment = attached(_("Its document"), expected=True)

    def check(self) -> None:
        suspension = suspended()
        super().check()
        if self.order.leg not in ("", Leg.FIRST):
            raise Refusal(
                "already_settled", "Its operation has settled its first leg, and is not annulled.", at="order"
            )
        if self.ground == Ground.INTEGRITY and not to_annul(latest(suspension)).filter(pk=self.number).exists():
            raise Refusal("invalid", "The reconciliation with its system has not marked it for annulment.", at="ground")
        # Neither the parties nor their system may use a crisis to get out from under a measure (art. 4.8.d.iv).
        if self.ground in (Ground.AGREEMENT, Ground.RULEBOOK) and self.order.accepted_at:
            hooks.run("BEFORE_ORDER_CHANGES", self.order)

    def run(self) -> Done:
        annul([self.order], Ground(self.ground), Phrase("{what}", what=self.basis), self)
        if crisis := suspended().crises.order_by("id").last():
            self.file(crisis, Phrase("Annulment of order {number}", number=self.order), reserved=True)
        return Done(self.order.as_subject)


@register
class AnnulUnreconciled(Action):
    name = "reconciliation.annul"
    title = _("Annul the fifth group")
    sentence = _("Annul the orders that reconciliation {reconciliation} marks for annulment: {count}")
    help = _("Annex 2, A.3.1 and 4.1.2. On what was traded and on what terms, the system's list prevails.")
    who = makers(Kind.OPERATOR)
    number = Number(_("Reconciliation"), key="reconciliation", lookup="reconciliations")
    count = Count(_("Orders to annul"))

    @cached_property
    def reconciliation(self) -> Reconciliation:
        if (found := latest(suspended()).filter(pk=self.number).first()) is None:
            raise Refusal("not_pending", "This is not that system's latest list in this crisis.", at="reconciliation")
        return found

    @cached_property
    def orders(self) -> list[Order]:
        return list(to_annul([self.reconciliation]))

    def check(self) -> None:
        if not self.orders:
            raise Refusal("not_pending", "Nothing in it is left to annul.", at="reconciliation")
        if self.count != len(self.orders):
            raise Refusal("invalid", "They are {count}.", at="count", count=len(self.orders))

    def figures(self) -> list[Fact]:
        findings = self.reconciliation.findings.filter(order__in=self.orders[:20]).order_by("id")
        return [
            Fact(gettext("System"), self.reconciliation.system.name),
            Fact(gettext("Orders"), listed([order.pk for order in self.orders])),
            *(Fact(f"{gettext('Order')} {f.order_id}", f"{f.from_account} → {f.to_account}", str(f)) for f in findings),
            Fact.pesos(gettext("Amount"), sum((order.amount for order in self.orders), ZERO)),
        ]

    def run(self) -> Done:
        found = self.reconciliation
        annul(
            self.orders,
            Ground.INTEGRITY,
            Phrase("reconciliation {number}, with {system}.", number=found, system=found.system),
            self,
        )
        return Done(found.as_subject, found.owners)
