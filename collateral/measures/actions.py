"""Registering a measure (DFV-56 art. 12 to 14)."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from collateral.measures import planning, review, taking
from collateral.measures.models import Measure, MeasureKind, accounts_of, measures_on
from collateral.notification import Notified
from dcv.access import Actor
from dcv.actions.base import register
from dcv.actions.results import Done, Effect, Fact, created
from dcv.attachments.filing import order_attached
from dcv.fields import AccountCode, Amount, Choice, Code, Money, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import account_named, require_open
from depositors.identity import Document, clean_document
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.orders.controls import require_multiple
from settlement.securities.lookup import security_named


@register
class Register(Notified):
    name = "measure.register"
    title = _("Register a measure")
    sentence = _("{kind} of {amount} on {account}, by {authority} in case {case}")
    help = _("Art. 12 and 13. It is applied at once, or at the close if an accepted delivery is due today.")
    leading = ("kind",)
    kind = Choice(_("Kind"), MeasureKind)
    sequestrator = Text(_("Sequestrator"), help=_("If the order names one.")).otherwise("")
    attachment = order_attached()
    document_type = Choice(_("Type of document"), Document).optional().under(_("On whom: a person, or one account"))
    document_number = Text(
        _("Document number"), longest=40, help=_("It reaches the person's accounts at every depositor.")
    ).optional()
    holder = Text(_("Name in the order"), help=_("Needed if the person has no account here.")).optional()
    account = AccountCode(_("Only this account"), lookup="accounts?status=open").optional()
    amount = Money(pgettext_lazy("measure", "Amount")).optional().under(_("For how much"))
    security = Code(_("Issue"), lookup="securities").optional().under(_("Or for a nominal of one issue"))
    nominal = Amount(_("Nominal")).optional()

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        return {
            (True, True): cls.sentence,
            (True, False): _("{kind} of {amount} on document {document_number}, by {authority} in case {case}"),
            (False, True): _("{kind} of {nominal} of {security} on {account}, by {authority} in case {case}"),
            (False, False): _(
                "{kind} of {nominal} of {security} on document {document_number}, by {authority} in case {case}"
            ),
        }[not stored.get("security"), bool(stored.get("account"))]

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        if "document_type" not in values or "document_number" not in values:
            return {}
        try:
            document = (values["document_type"], clean_document(values["document_type"], values["document_number"]))
        except Refusal as refusal:
            return {"document_number": str(refusal)}
        found = list(accounts_of(document).order_by("code"))
        if not found:
            return {"document_number": gettext("No depositor keeps an account for this document.")}
        return {"document_number": f"{found[0].holder}: {', '.join(map(str, found))}"}

    def person(self) -> dict[str, Any]:
        if bool(self.document_type) != bool(self.document_number):
            raise Refusal("invalid", "Give both the type and the number of the document.", at="document_number")
        account = account_named(self.account, at="account") if self.account else None
        if self.document_type and self.document_number:
            document = (self.document_type, clean_document(self.document_type, self.document_number))
        elif account:
            document = account.document
        else:
            raise Refusal("invalid", "Give the person's document, or one account.", at="document_number")
        if account:
            require_open(account, at="account")
            if account.document != document:
                raise Refusal("invalid", "That account's holder has another document.", at="account")
        known = account or accounts_of(document).order_by("id").first()
        if not (name := self.holder or (known and known.holder)):
            raise Refusal("invalid", "No account has this document. Check it, and give the person's name.", at="holder")
        return {"account": account, "holder": name, "document_type": document[0], "document_number": document[1]}

    def size(self) -> dict[str, Any]:
        if self.amount and not self.security and not self.nominal and self.kind != MeasureKind.DISPUTE:
            return {"amount": self.amount, "ordered": self.amount, "lacking": self.amount}
        if self.amount and self.kind == MeasureKind.DISPUTE:
            raise Refusal("invalid", "A dispute is over a nominal of one issue.", at="amount")
        if self.amount or not self.security or not self.nominal:
            raise Refusal("invalid", "Give either an amount, or an issue and its nominal.", at="amount")
        security = security_named(self.security, at="security")
        if taking.is_redeemed(security):
            raise Refusal("invalid", "This issue has matured.", at="security")
        require_multiple(security, self.nominal, at="nominal")
        return {"security": security, "nominal": self.nominal, "ordered": self.nominal, "lacking": self.nominal}

    @cached_property
    def measure(self) -> Measure:
        """Not yet saved."""
        order = {"kind": self.kind, "sequestrator": self.sequestrator, **self.order_terms()}
        return Measure(**order, **self.person(), **self.size())

    @cached_property
    def plan(self) -> planning.Plan:
        return planning.plan(self.measure)

    def check(self) -> None:
        measure = self.measure
        same = {"kind": self.kind, "account": measure.account, "security": measure.security}
        twins = measures_on(measure.document).filter(authority__iexact=self.authority, case__iexact=self.case, **same)
        if twin := twins.first():
            raise Refusal("duplicate", "This is already measure {number}. Change its amount.", at="case", number=twin)

    def effects(self, reader: Actor) -> list[Effect]:
        return review.effects(self.plan, reader)

    def figures(self) -> list[Fact]:
        return super().figures() + review.reach(self.measure) + review.figures(self.plan)

    def warnings(self) -> list[str]:
        measure = self.measure
        found = review.other_names(measure) + review.warnings(self.plan)
        return found + self.late_orders(measure.accounts()) + super().warnings()

    def run(self) -> Done:
        measure = self.measure
        measure.save()
        self.file(measure, Phrase("The authority's order"))
        text = Phrase(
            "Measure {number} reaches an account that you keep: {kind}.", number=measure, kind=MeasureKind(self.kind)
        )
        notify([Letter(measure.owners, Topic.MEASURE, text, measure.as_subject)])
        taking.apply_unless_waiting(measure, request_id=self.request_id)
        return created(measure, "status")
