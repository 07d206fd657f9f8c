from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.subjects import Listed
from depositors.entities.models import Entity


class Unit(models.TextChoices):
    PESO = "COP", _("Pesos")
    UVR = "UVR", _("UVR")


class Security(Listed):
    """An issue: securities that are identical and so fungible (art. 2 and 4.1.v)."""

    resource = "securities"
    key_field = "code"

    code = models.CharField(_("Code"), unique=True)
    isin = models.CharField(_("ISIN"), blank=True)
    name = models.CharField(_("Name"))
    issuer = models.ForeignKey(Entity, models.PROTECT, related_name="securities", verbose_name=_("Issuer"))
    deed = models.CharField(_("Deed of issue"))
    unit = models.CharField(_("Unit"), choices=Unit)
    coupon = models.DecimalField(_("Coupon"), max_digits=9, decimal_places=6)
    issued = models.DateField(_("Issued on"))
    matures = models.DateField(_("Matures on"))
    multiple = models.DecimalField(_("Multiple"), max_digits=money.DIGITS, decimal_places=2)
    minimum = models.DecimalField(_("Minimum"), max_digits=money.DIGITS, decimal_places=2)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["isin"], condition=~Q(isin=""), name="security_isin_once"),
            models.CheckConstraint(
                condition=Q(matures__gt=F("issued"), multiple__gt=0, minimum__gte=F("multiple"), coupon__gte=0),
                name="security_terms_make_sense",
            ),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.issuer_id,)
