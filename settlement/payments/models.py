from decimal import Decimal

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.subjects import Listed
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from settlement.ledger.models import Posting
from settlement.payments import rules
from settlement.securities.models import Security


class PaymentKind(models.TextChoices):
    COUPON = "coupon", _("Coupon")
    MATURITY = "maturity", _("Maturity")
    EARLY = "early_redemption", _("Early redemption")


class PaymentStatus(models.TextChoices):
    SCHEDULED = "scheduled", _("Scheduled")
    DUE = "due", _("Due")
    PAID = "paid", _("Paid")
    CANCELLED = "called_off", _("No longer due")


class Obstacle(models.TextChoices):
    INDEX = "index", _("The UVR of its date is not published.")
    FUNDS = "funds", _("The issuer has not funded it.")
    BOOKS = "books", _("Its entitlements do not add up to the outstanding amount.")


class Payment(Listed):
    """One date of an issue's schedule."""

    resource = "payments"

    security = models.ForeignKey(Security, models.PROTECT, related_name="payments")
    kind = models.CharField(choices=PaymentKind)
    status = models.CharField(_("Status"), choices=PaymentStatus, default=PaymentStatus.SCHEDULED.value)
    # The date in the terms, and the business day on which it is paid.
    due_on = models.DateField()
    pays_on = models.DateField()
    # Percentages of the nominal.
    coupon = models.DecimalField(max_digits=18, decimal_places=14)
    redemption = models.DecimalField(max_digits=12, decimal_places=6)
    # From the open of its day: the nominal outstanding, the pesos for one unit, and what the issuer must fund.
    nominal = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, null=True)
    unit = models.DecimalField(max_digits=12, decimal_places=4, null=True)
    total = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, null=True)
    obstacle = models.CharField(choices=Obstacle, blank=True)
    alerted_on = models.DateField(null=True)
    paid_on = models.DateField(null=True)
    posting = models.OneToOneField(Posting, models.PROTECT, null=True, related_name="payment")

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["security", "due_on", "kind"], name="payment_once")]
        indexes = [models.Index(fields=["pays_on"], condition=Q(status__in=["scheduled", "due"]), name="payment_ahead")]

    def __str__(self) -> str:
        return f"{self.security} {self.due_on}"

    def due_for(self, nominal: Decimal, *, unit: Decimal, withholding: Decimal = money.ZERO) -> rules.Due:
        rates = {"coupon": self.coupon, "redemption": self.redemption, "withholding": withholding}
        return rules.due(nominal=nominal, unit=unit, **rates)


class Entitlement(models.Model):
    """What one account held, or had sold under a repo, as the payment day opened. Amounts are null until valued."""

    payment = models.ForeignKey(Payment, models.PROTECT, related_name="entitlements", db_index=False)
    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, related_name="entitlements")
    cash_holder = models.ForeignKey(Entity, models.PROTECT, related_name="+", db_index=False)
    nominal = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    withholding = models.DecimalField(max_digits=9, decimal_places=6)
    interest = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, null=True)
    principal = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, null=True)
    withheld = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, null=True)
    net = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, null=True)
    # The part of the net that went to a court, a secured party or margin instead of the holder.
    diverted = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, db_default=money.ZERO)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["payment", "account"], name="entitlement_once")]
        indexes = [models.Index(fields=["payment", "id"], condition=Q(net=None), name="entitlement_unvalued")]

    def __str__(self) -> str:
        return f"{self.payment_id} {self.account_id}"
