"""Registering an insolvency measure, reporting on it, and lifting it (DFV-56 art. 13 to 15 and 28.3)."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from collateral.insolvency import controls, stopping
from collateral.insolvency.models import Insolvency, InsolvencyKind, InsolvencyStatus
from collateral.insolvency.pages import describe, stopped_rows
from collateral.notification import Notified
from dcv.access import SYSTEMS, Kind, makers
from dcv.actions.base import Action, register, sentence_of
from dcv.actions.results import Done, Edit, Fact, created
from dcv.attachments.filing import AddDocument, WithAttachment, order_attached
from dcv.attachments.letters import Page, language_field, long_moment, preview, write
from dcv.attachments.pdf import Table
from dcv.fields import AccountCode, Choice, Code, Flag, Number, Text
from dcv.phrases import Phrase, show_date, show_moment
from dcv.refusals import Refusal
from depositors.accounts.lookup import account_named
from depositors.entities.lookup import entity_named
from depositors.entities.models import Entity
from depositors.identity import Document
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify, supervisors
from depositors.sanctions import standing
from depositors.sanctions.breaches import listed
from depositors.sanctions.models import SanctionKind
from settlement.day import state

LISTED, NAMED = 2000, 50


def tell(measure: Insolvency, text: Phrase) -> None:
    """Of a depositor, the systems and those whose cash it settles are told too."""
    told = [*measure.owners, *supervisors()]
    if measure.entity:
        told += Entity.objects.filter(kind__in=SYSTEMS).values_list("pk", flat=True)
        told += measure.entity.principals.filter(ended_on=None).values_list("depositor_id", flat=True)
    notify([Letter(told, Topic.MEASURE, text, measure.as_subject)])


@register
class Register(Notified):
    name = "insolvency.register"
    title = _("Register an insolvency measure")
    sentence = _("{kind} of {entity}, by {authority} in case {case}")
    help = _("Art. 13 to 15. Accepted orders still settle, and so do a clearing house's. The rest are stopped.")
    leading = ("kind", "entity", "account")
    kind = Choice(_("Kind"), InsolvencyKind)
    code = Code(_("Depositor"), key="entity", lookup="entities?kind=depositor").optional()
    account = AccountCode(
        _("Or a client's account"),
        lookup="accounts?status=open&kind=client",
        help=_("It reaches that client at every depositor."),
    ).optional()
    agent = Text(_("Special agent or liquidator")).otherwise("")
    served = Flag(_("It was notified in person to the legal representative"), help=_("Art. 14."))
    stays = Flag(
        _("In a liquidation, it keeps its access"),
        help=_("A liquidation excludes it, unless the supervisor or the liquidator says otherwise (art. 28.3)."),
    )
    attachment = order_attached()

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        return (
            _("{kind} of the holder of {account}, by {authority} in case {case}")
            if stored.get("account")
            else cls.sentence
        )

    @cached_property
    def measure(self) -> Insolvency:
        """Not yet saved."""
        if self.code and not self.account:
            entity = entity_named(self.code, at="entity", kind=Kind.DEPOSITOR)
            person: dict[str, Any] = {"entity": entity, "holder": entity.name}
            document: tuple[str, str] = (Document.NIT, entity.nit)
        elif self.account and not self.code:
            account = account_named(self.account, at="account")
            if not account.is_client:
                raise Refusal("invalid", "This is no client's account. Name the depositor instead.", at="account")
            person, document = {"holder": account.holder}, account.document
        else:
            raise Refusal("invalid", "Give either a depositor or a client's account.", at="entity")
        person |= {"document_type": document[0], "document_number": document[1]}
        return Insolvency(kind=self.kind, agent=self.agent, **person, **self.order_terms())

    @cached_property
    def excluded(self) -> Entity | None:
        entity = self.measure.entity
        earlier = entity and standing.standing_exclusion(entity)
        is_due = self.kind == InsolvencyKind.LIQUIDATION and not self.stays
        return entity if is_due and not (earlier and not earlier.last_day) else None

    def check(self) -> None:
        measure = self.measure
        if not self.served:
            raise Refusal("invalid", "Until it is notified in person, it has no effect (art. 14).", at="served")
        same = {"document_type": measure.document_type, "document_number": measure.document_number, "kind": self.kind}
        if twin := Insolvency.objects.filter(status=InsolvencyStatus.IN_FORCE, **same).first():
            raise Refusal("duplicate", "This is already the insolvency measure {number}.", at="kind", number=twin)

    def figures(self) -> list[Fact]:
        measure, found = self.measure, stopping.under_way(self.measure)
        entered = [*(half.request for half in found.halves), *found.requests, *(d.request for d in found.demands)]
        unaccepted = "\n".join(f"{r.entity}: {sentence_of(r.action, r.input)}" for r in entered[:NAMED]) or "—"
        accepted, returns = (
            listed(list(rows.values_list("pk", flat=True))) for rows in (found.accepted, found.operations)
        )
        facts = [
            *super().figures(),
            Fact(gettext("Holder"), measure.holder, f"{measure.get_document_type_display()} {measure.document_number}"),
            Fact(gettext("Accounts reached"), str(measure.accounts().count())),
            Fact(gettext("Accepted orders, which still settle"), accepted or "—"),
            Fact(gettext("Orders not yet accepted, which are stopped"), unaccepted),
            Fact(gettext("Operations whose return is stopped"), returns or "—"),
        ]
        if self.excluded:
            start = standing.exclusion_starts(timezone.localdate(self.notified), at_once=False)
            facts.append(Fact(gettext("Excluded from"), show_date(start)))
        return facts

    def warnings(self) -> list[str]:
        return self.late_orders(self.measure.accounts()) + super().warnings()

    def run(self) -> Done:
        measure = self.measure
        if entity := self.excluded:
            start = standing.exclusion_starts(timezone.localdate(self.notified), at_once=False)
            terms = {"authority": self.authority, "decision": self.case, "starts_on": start}
            measure.exclusion = standing.impose(entity, SanctionKind.EXCLUSION, **terms)
        measure.save()
        self.file(measure, Phrase("The authority's order"))
        stopping.stop(measure)
        about = {"number": measure, "kind": InsolvencyKind(self.kind), "who": measure.entity or Phrase("a client")}
        tell(measure, Phrase("The insolvency measure {number} is in force on {who}: {kind}.", **about))
        return created(measure, "status")


class OnInsolvency(Action):
    who = makers(Kind.OPERATOR)
    number = Number(_("Insolvency measure"), key="insolvency", lookup="insolvencies")

    @cached_property
    def measure(self) -> Insolvency:
        if (measure := Insolvency.objects.filter(pk=self.number).first()) is None:
            raise Refusal("invalid", "There is no such measure.", at="insolvency")
        return measure

    def case(self) -> Insolvency:
        return self.measure

    def figures(self) -> list[Fact]:
        measure = self.measure
        return [Fact(measure.get_kind_display(), measure.holder, f"{measure.authority} · {measure.case}")]


@register
class Report(OnInsolvency):
    name = "insolvency.report"
    title = _("Write the list for the authority")
    sentence = _("Write the list of orders that the insolvency measure {insolvency} has stopped")
    help = _("Art. 13, paragraph 2. A PDF, filed with the measure for you to send. The supervisors are told.")
    language = language_field()

    def figures(self) -> list[Fact]:
        return [*super().figures(), preview(self.page, self.language)]

    def page(self) -> Page:
        measure = self.measure
        events = list(stopped_rows().filter(pk__in=controls.stopped(measure.pk)).order_by("id")[: LISTED + 1])
        rows = [(show_moment(event.at), *describe(event)) for event in events[:LISTED]]
        opening = gettext(
            "On %(when)s, we were notified of this measure on %(holder)s: %(kind)s. Under art. 13 and 15 of circular "
            "DFV-56, the orders already accepted here or by an external system still settle."
        ) % {
            "when": long_moment(measure.notified_at),
            "holder": measure.holder,
            "kind": measure.get_kind_display().lower(),
        }
        body: list[str | Table] = [opening, gettext("No other order has been stopped so far.")]
        if rows:
            table = Table([gettext("When"), gettext("Sent by"), gettext("Order")], rows)
            body[1:] = [
                gettext("The following orders were not accepted. They are stopped, and placed at your disposal:"),
                table,
            ]
        if len(events) > LISTED:
            body.append(gettext("Only the first %(count)s are listed. The rest are in the portal.") % {"count": LISTED})
        about = gettext("Your case %(number)s") % {"number": measure.case}
        return Page([measure.authority], about, body, [measure.agent] if measure.agent else [])

    def run(self) -> Done:
        measure = self.measure
        write(measure, Phrase("List of stopped orders"), self.page, language=self.language, reserved=True)
        Edit(measure, reported_on=state.booking_date()).save()
        text = Phrase("The orders stopped by the insolvency measure {number} are listed for you.", number=measure)
        notify([Letter(supervisors(), Topic.MEASURE, text, measure.as_subject)])
        return Done(measure.as_subject)


@register
class Lift(OnInsolvency, WithAttachment):
    name = "insolvency.lift"
    title = _("Lift the measure")
    sentence = _("Lift the insolvency measure {insolvency}, under {decision}")
    help = _("New orders are taken again, and stopped returns are entered when due. An exclusion stands.")
    decision = Text(_("The authority's decision"), help=_("The number and date of the resolution or letter."))
    attachment = order_attached()

    def check(self) -> None:
        if self.measure.ended_on:
            raise Refusal("not_pending", "This measure has ended.", at="insolvency")

    def run(self) -> Done:
        measure = self.measure
        done = Edit(measure, status=InsolvencyStatus.LIFTED, ended_on=state.booking_date()).save()
        self.file(measure, Phrase("Order to lift it"))
        stopping.resume()
        about = {"number": measure, "who": measure.entity or Phrase("a client")}
        tell(measure, Phrase("The insolvency measure {number} on {who} was lifted.", **about))
        return done


@register
class AttachToInsolvency(OnInsolvency, AddDocument):
    name = "insolvency.attach"
    sentence = _("Add to the insolvency measure {insolvency}: {description}")
    leading = ("insolvency",)
