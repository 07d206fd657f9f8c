from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from collateral.booking import Booked, Proceeds
from dcv import money
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from settlement.ledger.models import Bucket
from settlement.ledger.moves import Slot
from settlement.securities.models import Security


class PledgeKind(models.TextChoices):
    PLEDGE = "pledge", _("Pledge")
    # In favour of a clearing house. It secures settlement, so no measure takes it, and its beneficiary may execute it.
    GUARANTEE = "guarantee", _("Guarantee of settlement")


class PledgeStatus(models.TextChoices):
    ACTIVE = "active", _("In force")
    RELEASED = "released", _("Released")
    REDEEMED = "redeemed", pgettext_lazy("pledge", "Paid at maturity")
    EXECUTED = "executed", pgettext_lazy("pledge", "Executed")


class Pledge(Booked):
    resource = "pledges"

    kind = models.CharField(_("Kind"), choices=PledgeKind)
    status = models.CharField(_("Status"), choices=PledgeStatus, default=PledgeStatus.ACTIVE.value)
    grantor = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    secured = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    from_account = models.ForeignKey(Account, models.PROTECT, related_name="+", verbose_name=_("Grantor"))
    to_account = models.ForeignKey(Account, models.PROTECT, related_name="+", verbose_name=_("Secured party"))
    contract = models.CharField(_("Contract"), blank=True)
    created_on = models.DateField(_("Created on"))
    until = models.DateField(_("Expires on"))
    # Both parties were told that it is past that date.
    flagged = models.BooleanField(default=False)
    ended_on = models.DateField(_("Ended on"), null=True)
    # One party's half of a change: the action and the input that the other must enter to agree.
    proposer = models.ForeignKey(Entity, models.PROTECT, null=True, related_name="+", db_index=False)
    proposed_action = models.CharField(blank=True)
    proposed_terms = models.JSONField(default=dict)

    class Meta:
        default_permissions = ()
        constraints = [models.CheckConstraint(condition=~Q(from_account=F("to_account")), name="pledge_to_another")]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.grantor_id, self.secured_id)

    @property
    def is_active(self) -> bool:
        return self.status == PledgeStatus.ACTIVE

    def slot(self, security_id: int, bucket: Bucket = Bucket.PLEDGED) -> Slot:
        return Slot.of(self.from_account, security_id, bucket)


class Lot(models.Model):
    """What a pledge now holds of one issue. A partial substitution gives it a second."""

    pledge = models.ForeignKey(Pledge, models.PROTECT, related_name="lots", db_index=False)
    security = models.ForeignKey(Security, models.PROTECT, related_name="+")
    # All that was ever put in, and what is left.
    pledged = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)
    nominal = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)

    class Meta:
        default_permissions = ()
        ordering = ("id",)
        constraints = [
            models.UniqueConstraint(fields=["pledge", "security"], name="lot_once"),
            models.CheckConstraint(condition=Q(nominal__gte=0, nominal__lte=F("pledged")), name="lot_within_pledged"),
        ]

    def __str__(self) -> str:
        return f"{self.pledge_id} {self.security}"


class PledgeProceeds(Proceeds):
    pledge = models.ForeignKey(Pledge, models.PROTECT, related_name="proceeds")
