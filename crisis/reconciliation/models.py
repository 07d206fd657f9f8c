from django.db import models
from django.utils.translation import gettext_lazy as _

from dcv.phrases import Phrase
from dcv.subjects import Listed
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from settlement.day.models import Suspension
from settlement.orders.models import Order


class Reconciliation(Listed):
    """One system's list, against our orders as they then stood. Its latest is the one that counts."""

    resource = "reconciliations"

    suspension = models.ForeignKey(Suspension, models.PROTECT, related_name="+")
    system = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.system_id,)


class Group(models.TextChoices):
    """Of annex 2, A.2.5."""

    TO_REGISTER = "to_register", _("1. Traded, and not registered")
    TO_SEND = "to_send", _("2. Registered, and to be sent")
    OPERATIONS = "operations", _("3. Operations accepted")
    ORDERS = "transfer_orders", _("4. Transfer orders accepted")
    TO_ANNUL = "to_annul", _("5. To be annulled")


class Finding(models.Model):
    reconciliation = models.ForeignKey(Reconciliation, models.PROTECT, related_name="findings")
    reference = models.CharField()
    group = models.CharField(choices=Group)
    order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="+")
    # Its accounts then. Once its system amends it, the finding no longer holds.
    from_account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+", db_index=False)
    to_account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+", db_index=False)
    differs = models.BooleanField()
    text = models.JSONField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(Phrase.from_json(self.text))


class Readiness(Listed):
    """A participant's word on its connection and its records (A.1, A.2.3 and A.2.6). Its latest counts."""

    resource = "readiness"

    suspension = models.ForeignKey(Suspension, models.PROTECT, related_name="+")
    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    is_connected = models.BooleanField(_("It is connected and able to work"))
    agrees = models.BooleanField(_("Its records agree with the depository's"))
    remarks = models.TextField(_("Remarks"), blank=True)
    at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)
