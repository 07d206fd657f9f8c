from decimal import Decimal

from django.db import models
from django.db.models import Case, F, Sum, When
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.subjects import Listed
from depositors.accounts.models import Account
from depositors.entities.models import Entity


class Depository(Listed):
    """Another central depository, with which there is a contract (art. 3.2 and 16)."""

    resource = "depositories"
    key_field = "code"

    code = models.CharField(_("Code"), unique=True)
    name = models.CharField(_("Name"))
    contract = models.CharField(_("Contract"))
    is_foreign = models.BooleanField(_("It is abroad"))

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.code


class Direction(models.TextChoices):
    OUT = "out", _("Sent")
    IN = "in", _("Received")


class Crossing(models.Model):
    depository = models.ForeignKey(Depository, models.PROTECT, related_name="crossings")
    direction = models.CharField(choices=Direction)
    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    security = models.ForeignKey("settlement.Security", models.PROTECT, related_name="crossings")
    nominal = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    posting = models.OneToOneField("settlement.Posting", models.PROTECT, related_name="crossing")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.posting_id)


def away(**which: object) -> Decimal:
    """The nominal that has left, less what has come in. A reversed crossing never happened."""
    signed = Case(When(direction=Direction.OUT, then=F("nominal")), default=-F("nominal"))
    crossings = Crossing.objects.filter(posting__reversal=None, **which)
    return crossings.aggregate(away=Sum(signed, default=money.ZERO))["away"]
