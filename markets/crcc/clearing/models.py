from django.db import models
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.access import CRCC
from dcv.subjects import Listed
from depositors.entities.models import Entity
from markets import systems
from settlement.money_market.models import Operation


class Product(models.TextChoices):
    TREASURY_LOAN = "treasury_loan", _("Treasury loan")
    SIMULTANEOUS = "simultaneous", _("Simultánea")


class Clearing(Listed):
    """An operation that the house has accepted. It has the number of its first order."""

    resource = "cleared"

    product = models.CharField(choices=Product)
    operation = models.OneToOneField(Operation, models.PROTECT, related_name="clearing")
    # The trading system that sent a simultánea.
    system = models.ForeignKey(Entity, models.PROTECT, null=True, related_name="+")
    accepted_at = models.DateTimeField()
    # At the close before its acceptance.
    price = models.DecimalField(max_digits=12, decimal_places=6)
    value = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    fluctuation = models.DecimalField(max_digits=9, decimal_places=6)
    seller_collateral = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    buyer_collateral = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.operation.seller_id, self.operation.buyer_id, systems.id_of(CRCC))
