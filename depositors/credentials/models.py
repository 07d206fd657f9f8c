from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from dcv.access import Actor, Channel, Role
from dcv.subjects import Listed
from depositors.entities.models import Entity


class CredentialStatus(models.TextChoices):
    UNCOLLECTED = "uncollected", _("Secret not collected")
    ACTIVE = "active", _("In force")
    REVOKED = "revoked", _("Revoked")


class Credential(Listed):
    """A system's key to the API. Only the hash of its secret is kept."""

    resource = "credentials"
    key_field = "key"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="credentials")
    key = models.CharField(_("Key"), unique=True)
    name = models.CharField(_("Name"))
    secret_hash = models.CharField(blank=True)
    # Whoever has seen the secret could send requests with it, and so may not confirm them.
    keeper = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("Collected by")
    )
    issued_at = models.DateTimeField(_("Issued"))
    revoked_at = models.DateTimeField(_("Revoked"), null=True)
    last_used_at = models.DateTimeField(_("Last used"), null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.key

    @property
    def status(self) -> CredentialStatus:
        if self.revoked_at:
            return CredentialStatus.REVOKED
        return CredentialStatus.ACTIVE if self.secret_hash else CredentialStatus.UNCOLLECTED

    @property
    def is_active(self) -> bool:
        return self.status == CredentialStatus.ACTIVE

    def as_actor(self, *, address: str | None = None) -> Actor:
        return Actor(
            entity_id=self.entity_id,
            entity_code=self.entity.code,
            kind=self.entity.kind,
            is_central_bank=self.entity.is_central_bank,
            is_restricted=self.entity.is_restricted,
            role=Role.MACHINE,
            name=f"{self.entity.code}:{self.key}",
            credential_id=self.pk,
            keeper_id=self.keeper_id,
            unattended=self.entity.acts_unattended,
            channel=Channel.API,
            address=address,
        )
