"""Keeping an entity's record."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.utils.translation import gettext_lazy as _

from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit
from dcv.fields import Code, Email, Flag, Text
from dcv.refusals import Refusal
from depositors.accounts.models import AccountKind, Mandate
from depositors.entities.admission import OnDepositor, check_services, check_treasury
from depositors.entities.lookup import entity_named
from depositors.entities.models import Entity


def _current(given: Mapping[str, str], *names: str) -> dict[str, Any]:
    return dict(Entity.objects.filter(code=given.get("entity")).values(*names).first() or {})


@register
class UpdateEntity(Action):
    name = "entity.update"
    title = _("Change the name or e-mail")
    sentence = _("Record {entity} as {name}, with notices to {email}")
    who = makers(Kind.OPERATOR)
    code = Code(_("Entity"), key="entity", lookup="entities")
    legal_name = Text(_("Name"), key="name")
    email = Email(_("E-mail for notices"))

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return _current(given, "name", "email")

    @cached_property
    def entity(self) -> Entity:
        return entity_named(self.code, at="entity")

    def check(self) -> None:
        if (self.entity.name, self.entity.email) == (self.legal_name, self.email):
            raise Refusal("invalid", "This would change nothing.")

    def edit(self) -> Edit:
        return Edit(self.entity, name=self.legal_name, email=self.email)

    def run(self) -> Done:
        self.entity.accounts.filter(kind=AccountKind.OWN).update(holder=self.legal_name)
        return self.edit().save()


@register
class NameTreasury(Action):
    name = "entity.name_treasury"
    title = _("Record it as the Treasury")
    sentence = _("Record {entity} as the Treasury")
    help = _("The one issuer that posts no margin (art. 26). This cannot be undone.")
    who = makers(Kind.OPERATOR)
    code = Code(_("Issuer"), key="entity", lookup="entities?kind=issuer")

    @cached_property
    def entity(self) -> Entity:
        return entity_named(self.code, at="entity")

    def check(self) -> None:
        check_treasury(self.entity.kind, at="entity")

    def edit(self) -> Edit:
        return Edit(self.entity, is_treasury=True)


@register
class SetServices(OnDepositor):
    name = "depositor.set_services"
    title = _("Change a depositor's services")
    sentence = _("Set the services of {entity}. Clients: {serves_clients}. Custodian: {is_custodian}")
    serves_clients = Flag(_("May act for clients")).demanded()
    is_custodian = Flag(_("Is a custodian")).demanded()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return _current(given, "serves_clients", "is_custodian")

    def check(self) -> None:
        clients = self.depositor.accounts.filter(kind=AccountKind.CLIENT, closed_on=None)
        check_services(serves_clients=self.serves_clients, is_custodian=self.is_custodian)
        if not self.serves_clients and clients.exists():
            raise Refusal("in_use", "It still has open client accounts.", at="serves_clients")
        if not self.is_custodian and clients.filter(mandate=Mandate.CUSTODY).exists():
            raise Refusal("in_use", "It still has accounts under custody contracts.", at="is_custodian")

    def edit(self) -> Edit:
        services = {"serves_clients": self.serves_clients, "is_custodian": self.is_custodian}
        return Edit(self.depositor, **services)


@register
class Certify(OnDepositor):
    name = "depositor.certify"
    title = _("Certify a depositor's system")
    sentence = _("Let the system of {entity} act without a checker, under the certification {certification}")
    help = _("Art. 9.19. Until then, what its credentials send waits for one of its checkers.")
    certification = Text(_("Certification of its system"))

    def check(self) -> None:
        if self.depositor.certification == self.certification:
            raise Refusal("invalid", "This would change nothing.")

    def edit(self) -> Edit:
        return Edit(self.depositor, certification=self.certification)


@register
class Decertify(OnDepositor):
    name = "depositor.decertify"
    title = _("End a system's certification")
    sentence = _("End the certification of the system of {entity}: {reason}")
    reason = Text(_("Reason"))

    def check(self) -> None:
        if not self.depositor.certification:
            raise Refusal("invalid", "This would change nothing.")

    def edit(self) -> Edit:
        return Edit(self.depositor, certification="")
