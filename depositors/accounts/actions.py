"""Opening, keeping and closing accounts (DFV-56 art. 6, 7, 9.8, 9.11 and 9.16)."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

from django.utils.translation import gettext_lazy as _

from dcv import hooks
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, created
from dcv.fields import AccountCode, Choice, Code, Date, Flag, Percent, Text
from dcv.money import ZERO
from dcv.refusals import Refusal
from depositors.accounts.lookup import in_sight, own_account, require_open
from depositors.accounts.models import Account, AccountKind, Mandate, TaxStatus
from depositors.entities.lookup import require_enabled
from depositors.entities.models import Entity
from depositors.identity import Document, clean_document
from depositors.users.grants import grant_to_opener


class OfDepositor(Action):
    who = makers(Kind.DEPOSITOR)

    @cached_property
    def depositor(self) -> Entity:
        return Entity.objects.get(pk=self.actor.entity_id)


class Opening(OfDepositor):
    suffix = Code(_("Code"), key="code", help=_("The account is named by your entity's code, a slash and this."))

    @property
    def code(self) -> str:
        return f"{self.actor.entity_code}/{self.suffix}"

    @cached_property
    def taken(self) -> Collection[str]:
        return set(Account.objects.filter(code=self.code).values_list("code", flat=True))

    def check(self) -> None:
        require_enabled(self.depositor)
        if self.code in self.taken:
            raise Refusal("duplicate", "The code {code} is taken.", at="code", code=self.code)

    def open(self, **values: Any) -> Done:
        account = self.depositor.accounts.create(code=self.code, opened_on=hooks.provide("booking_date"), **values)
        grant_to_opener(account, self.actor)
        return created(account, "code", *values)


class ClientTerms(OfDepositor):
    holder = Text(_("Holder"), help=_("The client's full name, as in the identity document."))
    mandate = Choice(_("Mandate"), Mandate).under(_("Mandate"))
    mandate_reference = Text(_("Mandate's reference"), help=_("Keep the document: the operator may ask for it."))
    mandate_until = Date(_("Mandate valid until"), help=_("Leave it empty if it has no end.")).optional()
    tax_status = Choice(_("Tax status"), TaxStatus).under(_("Tax"))
    withholding = Percent(_("Withholding rate"), help=_("A percentage of interest.")).otherwise(ZERO)

    @property
    def terms(self) -> dict[str, Any]:
        return {key: self.values[key] for key in ClientTerms.fields}

    def check_terms(self) -> None:
        if self.mandate == Mandate.CUSTODY and not self.depositor.is_custodian:
            raise Refusal("invalid", "Only a custodian holds accounts under custody contracts.", at="mandate")
        if self.mandate_until and self.mandate_until < hooks.provide("business_date"):
            raise Refusal("invalid", "The mandate has already ended.", at="mandate_until")
        if self.withholding and self.tax_status in (TaxStatus.EXEMPT, TaxStatus.SELF_WITHHOLDER):
            raise Refusal("invalid", "Nothing is withheld from a holder of this tax status.", at="withholding")


def _by_document(depositor: Entity, numbers: Sequence[str]) -> dict[tuple[str, ...], Account]:
    accounts = depositor.accounts.filter(closed_on=None, document_number__in=numbers).order_by("-id")
    return {account.document: account for account in accounts}


@register
class OpenClientAccount(Opening, ClientTerms):
    name = "account.open"
    title = _("Open a client account")
    sentence = _("Open the client account {code} for {holder}, document {document_number}")
    help = _("One account for each client, apart from your own position (art. 9.11).")
    leading = ("code", "holder", "document_type", "document_number", "identified")
    document_type = Choice(_("Type of document"), Document)
    document_number = Text(_("Document number"), longest=40)
    identified = Flag(_("We have identified this client, who authorised us to give their data to the depository"))

    @cached_property
    def document(self) -> dict[str, str]:
        number = clean_document(self.document_type, self.document_number)
        return {"document_type": self.document_type, "document_number": number}

    @cached_property
    def twins(self) -> dict[tuple[str, ...], Account]:
        return _by_document(self.depositor, [self.document["document_number"]])

    @classmethod
    def share(cls, calls: Sequence[Self]) -> None:
        """A file's documents are already in their one spelling."""
        depositor = calls[0].depositor
        taken = set(Account.objects.filter(code__in=[call.code for call in calls]).values_list("code", flat=True))
        twins = _by_document(depositor, [call.document_number for call in calls])
        for call in calls:
            call.depositor, call.taken, call.twins = depositor, taken, twins

    @classmethod
    def run_together(cls, calls: Sequence[Self]) -> list[Done]:
        """Only for a maker who has every account, and so needs no grant."""
        same = {"entity": calls[0].depositor, "opened_on": hooks.provide("booking_date"), "kind": AccountKind.CLIENT}
        accounts = Account.objects.bulk_create(Account(code=c.code, **same, **c.document, **c.terms) for c in calls)
        return [created(account, "code", "kind", *calls[0].document, *calls[0].terms) for account in accounts]

    def authorize(self) -> None:
        if not self.depositor.serves_clients:
            raise Refusal("forbidden", "Your entity is not authorised to act for clients (art. 6).")

    def check(self) -> None:
        super().check()
        if twin := self.twins.get(tuple(self.document.values())):
            if not twin.is_client:
                raise Refusal("invalid", "A depositor is not its own client.", at="document_number")
            raise Refusal("duplicate", "This client already has an account with you.", at="document_number")
        if not self.identified:
            raise Refusal("invalid", "Identify the client first (art. 9.3 and 9.8).", at="identified")
        self.check_terms()

    def run(self) -> Done:
        return self.open(kind=AccountKind.CLIENT, **self.document, **self.terms)


@register
class OpenPortfolio(Opening):
    name = "account.open_portfolio"
    title = _("Open an own portfolio")
    sentence = _("Open the own-position account {code} for the portfolio {portfolio}")
    portfolio = Text(_("Portfolio"))

    def run(self) -> Done:
        me = self.depositor
        document = {"document_type": Document.NIT, "document_number": me.nit}
        return self.open(kind=AccountKind.OWN, holder=me.name, portfolio=self.portfolio, **document)


class OnAccount(OfDepositor):
    code = AccountCode(_("Account"), key="account", lookup="accounts?status=open")

    @cached_property
    def account(self) -> Account:
        return own_account(self.code, self.actor, at="account")

    def accounts(self) -> list[int]:
        return [self.account.pk]

    def check(self) -> None:
        require_open(self.account, at="account")


@register
class UpdateClient(OnAccount, ClientTerms):
    name = "account.update"
    title = _("Update a client's data")
    sentence = _("Update the data of {holder}, holder of {account}")
    help = _("The identity document never changes: that would hand the securities to someone else.")
    leading = ("account",)
    # Required here, so that leaving it out cannot clear it.
    withholding = Percent(_("Withholding rate"), help=_("A percentage of interest."))

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        accounts = Account.objects.filter(in_sight(actor, account="id"), code=given.get("account"))
        return dict(accounts.values(*ClientTerms.fields).first() or {})

    def check(self) -> None:
        super().check()
        if not self.account.is_client:
            raise Refusal("invalid", "This is not a client account.", at="account")
        self.check_terms()

    def edit(self) -> Edit:
        return Edit(self.account, **self.terms)


@register
class CloseAccount(OnAccount):
    name = "account.close"
    title = _("Close an account")
    sentence = _("Close the account {account}: {reason}")
    help = _("It must be empty, with no open order. Its history stays.")
    reason = Text(_("Reason"))

    def check(self) -> None:
        super().check()
        if self.code == self.actor.entity_code:
            raise Refusal("invalid", "The main account closes only when the depositor withdraws.", at="account")
        hooks.run("BEFORE_ACCOUNT_CLOSES", self.account)

    def edit(self) -> Edit:
        return Edit(self.account, closed_on=hooks.provide("booking_date"))
