from datetime import date

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.subjects import Listed
from depositors.entities.models import Entity
from settlement.prices.bonds import Bond


class Unit(models.TextChoices):
    PESO = "COP", _("Pesos")
    UVR = "UVR", _("UVR")


class IssueStatus(models.TextChoices):
    ACTIVE = "active", _("In force")
    SUSPENDED = "suspended", _("Suspended")
    REDEEMED = "redeemed", _("Matured or redeemed")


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
    # The most that may be placed, if its deeds set a limit.
    authorised = models.DecimalField(_("Authorised nominal"), max_digits=money.DIGITS, decimal_places=2, null=True)
    redeemable = models.BooleanField(_("Its deed allows early redemption and withdrawal"), default=False)
    transferable = models.BooleanField(_("Its deed lets it move to another depository"), default=False)
    # Set for rights in securities that are themselves deposited abroad (art. 3.2).
    foreign_depository = models.ForeignKey(
        "settlement.Depository", models.PROTECT, null=True, related_name="+", verbose_name=_("Held through")
    )
    suspended_on = models.DateField(_("Suspended from trading since"), null=True)
    suspension_reason = models.CharField(_("Reason"), blank=True)
    called_on = models.DateField(_("Early redemption"), null=True)
    # The day on which the entitlements to its principal were fixed. Nothing of it moves afterwards.
    ended_on = models.DateField(null=True)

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

    @property
    def bond(self) -> Bond:
        return Bond(self.coupon, self.matures)

    @property
    def ends(self) -> date:
        return self.called_on or self.matures

    @property
    def status(self) -> IssueStatus:
        if self.ended_on:
            return IssueStatus.REDEEMED
        return IssueStatus.SUSPENDED if self.suspended_on else IssueStatus.ACTIVE
