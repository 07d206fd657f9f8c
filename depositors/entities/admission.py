"""Joining the depository (DFV-56 art. 6 and 7) and leaving it (art. 11)."""

from collections.abc import Mapping
from datetime import timedelta
from functools import cached_property
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import clock, hooks
from dcv.access import HOLDERS, SYSTEMS, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.decisions import withdraw_all
from dcv.actions.results import Done, Edit, created
from dcv.fields import Choice, Code, Date, Email, Flag, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal, invalid
from depositors.accounts.models import Account, AccountKind
from depositors.entities.lookup import agent_named, entity_named
from depositors.entities.models import Agency, Entity, EntityStatus
from depositors.identity import Document, Nit
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify, supervisors

CERTIFICATE_LIFE = timedelta(days=30)


class Joining(Action):
    who = makers(Kind.OPERATOR)
    code = Code(_("Code"), help=_("Short and permanent. It also names the entity's own account."))
    legal_name = Text(_("Name"), key="name")
    nit = Nit(_("NIT"), help=_("With its check digit."))
    email = Email(_("E-mail for notices"))

    def check_new(self, kind: str) -> None:
        if Entity.objects.filter(code=self.code).exists():
            raise Refusal("duplicate", "The code {code} is taken.", at="code", code=self.code)
        if twin := Entity.objects.filter(kind=kind, nit=self.nit, withdrawn_on=None).first():
            raise Refusal("duplicate", "This NIT already belongs to {code}.", at="nit", code=twin.code)

    def join(self, kind: str, **more: Any) -> Entity:
        today = hooks.provide("booking_date")
        entity = Entity.objects.create(
            kind=kind, code=self.code, name=self.legal_name, nit=self.nit, email=self.email, joined_on=today, **more
        )
        if kind in HOLDERS:
            Account.objects.create(
                entity=entity,
                code=entity.code,
                kind=AccountKind.OWN,
                holder=entity.name,
                document_type=Document.NIT,
                document_number=entity.nit,
                opened_on=today,
            )
        return entity


def may_be_treasury(kind: str) -> bool:
    return kind == Kind.ISSUER and not Entity.objects.filter(is_treasury=True).exists()


def check_treasury(kind: str, *, at: str) -> None:
    if not may_be_treasury(kind):
        raise Refusal("invalid", "The Treasury is an issuer, and there is only one.", at=at)


@register
class RegisterEntity(Joining):
    name = "entity.register"
    title = _("Register an issuer, system or supervisor")
    sentence = _("Register {name} as {code}: {kind}")
    kind = Choice(_("Kind"), [Kind.ISSUER, *SYSTEMS, Kind.SUPERVISOR])
    authorisation = Text(
        _("Authorisation to operate"), help=_("The Superintendencia Financiera's. A system must have one.")
    ).otherwise("")
    is_treasury = Flag(_("Is the Treasury"), help=_("The one issuer that posts no margin (art. 26)."))

    def check(self) -> None:
        self.check_new(self.kind)
        if self.is_treasury:
            check_treasury(self.kind, at="is_treasury")
        if self.kind in SYSTEMS and not self.authorisation:
            raise Refusal("invalid", "Only an authorised system may send orders (art. 4.7.ii).", at="authorisation")

    def warnings(self) -> list[str]:
        text = gettext("No issuer is the Treasury yet, and this one will not be.")
        return [text] * (not self.is_treasury and may_be_treasury(self.kind))

    def run(self) -> Done:
        terms = {"authorisation": self.authorisation, "is_treasury": self.is_treasury}
        entity = self.join(self.kind, has_cash_account=self.kind in HOLDERS, **terms)
        return created(entity, "name", "kind", "nit", "status")


@register
class Admit(Joining):
    name = "depositor.admit"
    title = _("Admit a depositor")
    sentence = _("Admit {name} as the direct depositor {code}")
    help = _("The requirements of art. 7. The depositor's own account is opened with it.")
    representative = Text(_("Legal representative"), help=_("Who signed the application.")).under(_("Documents"))
    certificate_date = Date(
        _("Date of the certificate of existence"),
        help=_("At most 30 days old. Only a bridge bank may leave it out."),
    ).optional()
    authorisation = Text(
        _("Authorisation to operate"), help=_("The Superintendencia Financiera's, or the law that creates the entity.")
    )
    contract = Text(_("Contract"), help=_("The reference of the signed contract."))
    bridge_notice = Text(_("FOGAFÍN's notice"), help=_("Only for a bridge bank.")).optional()
    on_sebra = Flag(_("It is connected to SEBRA")).under(_("Connection"))
    technically_ready = Flag(_("It meets the technical and operational risk requirements"))
    cash_account = Flag(_("It has a cash account at the central bank")).under(_("Cash"))
    paying_agent = Code(
        _("Paying agent"), lookup="entities?kind=depositor", help=_("Needed if it has no cash account.")
    ).optional()
    agreement = Text(_("Agreement with the paying agent")).optional()
    serves_clients = Flag(_("May act for clients")).under(_("Services"))
    is_custodian = Flag(_("Is a custodian"))
    is_central_bank = Flag(_("Is the central bank"), help=_("There is only one, and this cannot be changed later."))

    @cached_property
    def agent(self) -> Entity | None:
        return agent_named(self.paying_agent, at="paying_agent") if self.paying_agent else None

    def check(self) -> None:
        self.check_new(Kind.DEPOSITOR)
        faults = unmet_requirements(self.values)
        if not self.cash_account and not self.agent:
            faults["paying_agent"] = Phrase("Without a cash account it needs a paying agent (art. 7.c).")
        if bool(self.agent) != bool(self.agreement):
            faults["agreement"] = Phrase("A paying agent and its agreement go together (art. 7.c).")
        if self.is_central_bank and Entity.objects.filter(is_central_bank=True).exists():
            faults["is_central_bank"] = Phrase("There is already a central bank.")
        if faults:
            raise invalid(faults)
        check_services(serves_clients=self.serves_clients, is_custodian=self.is_custodian)

    def run(self) -> Done:
        entity = self.join(
            Kind.DEPOSITOR,
            representative=self.representative,
            authorisation=self.authorisation,
            contract=self.contract,
            has_cash_account=self.cash_account,
            paying_agent=self.agent,
            serves_clients=self.serves_clients,
            is_custodian=self.is_custodian,
            is_central_bank=self.is_central_bank,
        )
        if self.agent and self.agreement:
            Agency.objects.create(depositor=entity, agent=self.agent, agreement=self.agreement, since=entity.joined_on)
        return created(entity, "name", "nit", "status", "has_cash_account", "paying_agent")


def unmet_requirements(values: Mapping[str, Any]) -> dict[str, Phrase]:
    """Those that hold for a readmission too, by field."""
    today, dated, faults = clock.today(), values["certificate_date"], {}
    if not values.get("bridge_notice") and not (dated and today - CERTIFICATE_LIFE <= dated <= today):
        faults["certificate_date"] = Phrase("The certificate must be of the last 30 days (art. 7.a).")
    if not values["on_sebra"]:
        faults["on_sebra"] = Phrase("A depositor must be connected to SEBRA (art. 7.b).")
    if not values["technically_ready"]:
        faults["technically_ready"] = Phrase("The technical requirements must be met (art. 7.d).")
    return faults


def check_services(*, serves_clients: bool, is_custodian: bool) -> None:
    if is_custodian and not serves_clients:
        raise Refusal("invalid", "A custodian must be allowed to act for clients.", at="serves_clients")


class OnDepositor(Action):
    who = makers(Kind.OPERATOR)
    code = Code(_("Depositor"), key="entity", lookup="entities?kind=depositor")

    @cached_property
    def depositor(self) -> Entity:
        return entity_named(self.code, at="entity", kind=Kind.DEPOSITOR)


@register
class WithdrawDepositor(OnDepositor):
    name = "depositor.withdraw"
    title = _("Withdraw a depositor")
    sentence = _("End the contract of {entity}, on the notice {notice}")
    help = _("Art. 11. Its accounts close and its users and credentials lose access. This cannot be undone.")
    notice = Text(_("Written notice"), help=_("The reference of the letter that ends the contract."))
    owes_nothing = Flag(_("It owes the depository nothing"))

    def check(self) -> None:
        depositor = self.depositor
        if not self.owes_nothing:
            raise Refusal("invalid", "It must first pay all that it owes (art. 11).", at="owes_nothing")
        if agency := depositor.principals.filter(ended_on=None).first():
            raise Refusal("in_use", "It is still the paying agent of {code}.", code=agency.depositor.code)
        for account in depositor.accounts.filter(closed_on=None).order_by("kind", "code"):
            hooks.run("BEFORE_ACCOUNT_CLOSES", account)
        hooks.run("BEFORE_WITHDRAWAL", depositor)

    def run(self) -> Done:
        depositor, today = self.depositor, hooks.provide("booking_date")
        agencies = depositor.agencies.filter(ended_on=None)
        told = [depositor.pk, *agencies.values_list("agent_id", flat=True), *supervisors()]
        agencies.update(ended_on=today)
        depositor.accounts.filter(closed_on=None).update(closed_on=today)
        for user in depositor.users.all():
            Edit(user, is_active=False, invitation_due=False).save()
        depositor.credentials.filter(revoked_at=None).update(revoked_at=clock.now())
        withdraw_all(depositor.pk)
        text = Phrase("{code} has withdrawn from the depository.", code=depositor.code)
        notify([Letter(told, Topic.MEMBERSHIP, text, depositor.as_subject)])
        return Edit(depositor, status=EntityStatus.WITHDRAWN, withdrawn_on=today).save()
