"""A system hands in its list, and each participant says whether it is ready (annex 2, A.1 and 2)."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from crisis.log import writing
from crisis.log.models import EntryKind
from crisis.reconciliation import reading, rules
from crisis.reconciliation.models import Finding, Group, Readiness, Reconciliation
from crisis.suspension.actions import suspended
from dcv import clock
from dcv.access import HOLDERS, SYSTEMS, Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Fact, created
from dcv.fields import Code, Flag, Prose
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.entities.lookup import entity_named, operator_id
from depositors.entities.models import Entity


@register
class Submit(Action):
    name = "reconciliation.submit"
    title = _("Reconcile a system's list")
    sentence = _("Reconcile the trades of {system} with the depository's orders")
    help = _("Annex 2, A.2. List every trade that is not settled yet, or that settled on the first day of the crisis.")
    who = makers(*SYSTEMS, Kind.OPERATOR)
    code = Code(_("System"), key="system", lookup="entities")
    trades = reading.TradeList(
        _("Its list"),
        help=_(
            "Paste CSV, or cells from a spreadsheet, under a line that names the columns. The state is traded, "
            "registered, sent or annulled. Dates are as in 2026-03-02."
        ),
    )

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"system": None if actor.oversees else actor.entity_code, "trades": ",".join(reading.COLUMNS) + "\n"}

    def authorize(self) -> None:
        if not self.actor.oversees and self.code != self.actor.entity_code:
            raise Refusal("forbidden", "A system hands in only its own list.", at="system")

    @cached_property
    def system(self) -> Entity:
        if (system := entity_named(self.code, at="system")).kind not in SYSTEMS:
            raise Refusal("invalid", "Only a trading, registration or clearing system sends trades.", at="system")
        return system

    @cached_property
    def findings(self) -> list[Finding]:
        return rules.findings(self.system, suspended(), reading.read(self.trades))

    def check(self) -> None:
        suspended()
        if self.system.withdrawn_on:
            raise Refusal("invalid", "Only a trading, registration or clearing system sends trades.", at="system")

    def figures(self) -> list[Fact]:
        counts = Counter(finding.group for finding in self.findings)
        return [Fact(group.label, str(counts[group])) for group in Group]

    def warnings(self) -> list[str]:
        count = sum(finding.differs for finding in self.findings)
        return [gettext("Trades on which the two records differ: %(count)s.") % {"count": count}] * bool(count)

    def run(self) -> Done:
        made = Reconciliation.objects.create(suspension=suspended(), system=self.system, at=clock.now())
        for finding in self.findings:
            finding.reconciliation = made
        Finding.objects.bulk_create(self.findings, batch_size=1000)
        about = {"system": self.system, "total": len(self.findings), "count": sum(f.differs for f in self.findings)}
        text = Phrase("The list of {system} is reconciled. Lines: {total}; with a difference: {count}.", **about)
        writing.record(EntryKind.CRISIS, text, made, by=self, tell=[self.system.pk, operator_id()])
        return Done(made.as_subject, made.owners)


@register
class ReportReadiness(Action):
    name = "crisis.report_readiness"
    title = _("Report our readiness")
    sentence = _("Report our readiness for the day of return. Connected: {is_connected}. Records agree: {agrees}")
    help = _("Annex 2, A.1 and 2. First compare your orders, balances and payments due with those shown here.")
    who = makers(*HOLDERS, *SYSTEMS)
    is_connected = Flag(_("It is connected and able to work")).demanded()
    agrees = Flag(_("Its records agree with the depository's")).demanded()
    remarks = Prose(_("Remarks"), help=_("Needed if either is not ticked.")).otherwise("")

    def check(self) -> None:
        suspended()
        if not (self.remarks or (self.is_connected and self.agrees)):
            raise Refusal("invalid", "Say what is wrong.", at="remarks")

    def run(self) -> Done:
        word = Readiness.objects.create(
            suspension=suspended(), entity_id=self.actor.entity_id, at=clock.now(), **self.values
        )
        if not (self.is_connected and self.agrees):
            text = Phrase(
                "{code} is not ready for the return: {remarks}", code=self.actor.entity_code, remarks=self.remarks
            )
            writing.record(EntryKind.CRISIS, text, word, by=self, tell=[operator_id()])
        return created(word, "is_connected", "agrees")
