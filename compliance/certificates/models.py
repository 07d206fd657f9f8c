from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from collateral.pledges.life import embargoed
from collateral.pledges.models import Pledge
from dcv.subjects import Listed
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from settlement.ledger.models import Bucket


class CertificateKind(models.TextChoices):
    DEPOSIT = "deposit", _("Statement of deposit")
    REGISTRATION = "registration", _("Statement of registration")
    IMMOBILISATION = "immobilisation", _("Certificate of immobilisation")
    RIGHTS = "rights", _("Certificate for exercising rights")


class CertificateStatus(models.TextChoices):
    ISSUED = "issued", pgettext_lazy("call", "Issued")
    REVOKED = "revoked", pgettext_lazy("certificate", "Revoked")


class Certificate(Listed):
    """All that it says is stored as it was printed."""

    resource = "certificates"

    # Without gaps, which a sequence would leave.
    id = models.BigIntegerField(primary_key=True)
    kind = models.CharField(_("Kind"), choices=CertificateKind)
    status = models.CharField(_("Status"), choices=CertificateStatus, default=CertificateStatus.ISSUED.value)
    code = models.CharField(unique=True)
    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    pledge = models.ForeignKey(Pledge, models.PROTECT, null=True, related_name="+")
    holder = models.CharField()
    addressee = models.CharField(blank=True)
    purpose = models.CharField(blank=True)
    date = models.DateField()
    issued_at = models.DateTimeField()
    # Each has security, name, isin, unit, bucket and nominal.
    lines = models.JSONField()
    valid_until = models.DateField(null=True)
    sha256 = models.CharField()
    revocation = models.CharField(_("Reason"), blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.pk:06}"

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id,)

    @property
    def printed_code(self) -> str:
        return "-".join(self.code[start : start + 4] for start in range(0, len(self.code), 4))

    @property
    def holdings(self) -> list[dict[str, object]]:
        return [
            line | {"bucket": Bucket(line["bucket"]).label, "nominal": Decimal(line["nominal"])} for line in self.lines
        ]

    @property
    def is_in_force(self) -> bool:
        """Art. 25: a certificate of immobilisation lasts as long as the pledge holds what it says."""
        if self.status == CertificateStatus.REVOKED:
            return False
        if self.pledge is None:
            return True
        held = {lot.security.code: lot.nominal - embargoed(lot) for lot in self.pledge.lots.all()}
        return self.pledge.until == self.valid_until and all(
            held.get(line["security"], 0) >= Decimal(line["nominal"]) for line in self.lines
        )
