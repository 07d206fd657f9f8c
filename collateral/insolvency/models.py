from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from dcv.subjects import Listed
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from depositors.identity import Document


class InsolvencyKind(models.TextChoices):
    SUSPENSION = "suspension_of_payments", _("Suspension of payments")
    TAKEOVER = "takeover", _("Takeover")
    LIQUIDATION = "liquidation", _("Liquidation")
    RESTRUCTURING = "restructuring", _("Insolvency or restructuring proceedings")


class InsolvencyStatus(models.TextChoices):
    IN_FORCE = "in_force", _("In force")
    LIFTED = "lifted", _("Lifted")


class Insolvency(Listed):
    """It reaches every account of a person. On a depositor it also reaches those that it keeps for clients."""

    resource = "insolvencies"

    kind = models.CharField(_("Kind"), choices=InsolvencyKind)
    status = models.CharField(_("Status"), choices=InsolvencyStatus, default=InsolvencyStatus.IN_FORCE.value)
    authority = models.CharField(_("Authority"))
    case = models.CharField(_("Case number"))
    notified_at = models.DateTimeField(_("Notified"))
    agent = models.CharField(_("Special agent or liquidator"), blank=True)
    holder = models.CharField(_("Holder"))
    document_type = models.CharField(_("Type of document"), choices=Document)
    document_number = models.CharField(_("Document number"))
    entity = models.ForeignKey(Entity, models.PROTECT, null=True, related_name="+", verbose_name=_("Depositor"))
    exclusion = models.ForeignKey("depositors.Sanction", models.PROTECT, null=True, related_name="+", db_index=False)
    reported_on = models.DateField(_("Reported on"), null=True)
    ended_on = models.DateField(_("Ended on"), null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def document(self) -> tuple[str, str]:
        return (self.document_type, self.document_number)

    @property
    def owners(self) -> tuple[int, ...]:
        if self.entity_id:
            return (self.entity_id,)
        return tuple(sorted(set(self.accounts().values_list("entity_id", flat=True))))

    def accounts(self) -> models.QuerySet[Account]:
        own = Q(document_type=self.document_type, document_number=self.document_number)
        return Account.objects.filter(own | Q(entity=self.entity_id) if self.entity_id else own, closed_on=None)
