"""Issuing and revoking machine credentials. Two administrators agree to one; then one of them collects its secret."""

from dataclasses import replace
from functools import cached_property

from django.utils.translation import gettext_lazy as _

from dcv import clock, hooks
from dcv.actions.base import register
from dcv.actions.results import Done, Edit, created
from dcv.fields import Text
from dcv.refusals import Refusal
from depositors.credentials import tokens
from depositors.credentials.models import Credential, CredentialStatus
from depositors.users.actions import ByAdministrators
from depositors.users.models import User


@register
class Issue(ByAdministrators):
    name = "credential.issue"
    title = _("Issue a machine credential")
    sentence = _("Issue a machine credential for {name}")
    help = _("Once it is confirmed, an administrator collects its secret, which is shown once.")
    system = Text(_("Name"), key="name", help=_("The system that will use it."))

    def run(self) -> Done:
        credential = Credential.objects.create(
            entity_id=self.actor.entity_id, key=tokens.new_key(), name=self.system, issued_at=clock.now()
        )
        return created(credential, "key", "name")


class OnCredential(ByAdministrators):
    key = Text(_("Machine credential"), key="credential", lookup="credentials")

    @cached_property
    def credential(self) -> Credential:
        credential = Credential.objects.filter(entity_id=self.actor.entity_id, key=self.key).first()
        if credential is None:
            raise Refusal("forbidden", "Your entity has no such credential.", at="credential")
        return credential

    def check(self) -> None:
        if self.credential.revoked_at:
            raise Refusal("invalid", "This credential is revoked.", at="credential")


@register
class Collect(OnCredential):
    name = "credential.collect"
    title = _("Collect the secret")
    sentence = _("Collect the secret of the credential {credential}")
    help = _("It is shown once. Have somewhere safe ready to keep it.")
    # It completes a credential that two people have already agreed to.
    checker_role = None

    def check(self) -> None:
        super().check()
        if self.credential.status != CredentialStatus.UNCOLLECTED:
            raise Refusal("invalid", "The secret was already collected. If it is lost, issue another credential.")

    def run(self) -> Done:
        token = tokens.new_token(self.key)
        Credential.objects.filter(pk=self.credential.pk).update(secret_hash=tokens.digest(token))
        return replace(Edit(self.credential, keeper=User.objects.get(username=self.actor.name)).save(), secret=token)


@register
class Revoke(OnCredential):
    name = "credential.revoke"
    title = _("Revoke a machine credential")
    sentence = _("Revoke the credential {credential}: {reason}")
    reason = Text(_("Reason"))

    def edit(self) -> Edit:
        return Edit(self.credential, revoked_at=clock.now())

    def run(self) -> Done:
        hooks.run("AFTER_REVOCATION", self.credential)
        return super().run()
