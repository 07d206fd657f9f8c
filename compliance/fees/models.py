from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from collateral.booking import Booked
from compliance.fees.rules import Charge, Service
from dcv import money
from dcv.subjects import Listed
from depositors.entities.models import Entity


class Tariff(Listed):
    """It has no entity, so it is the same for all (art. 27). Of two for one service and date, the later holds."""

    resource = "tariffs"

    service = models.CharField(_("Service"), choices=Service)
    since = models.DateField(_("Since"))
    # A percentage a year for custody, and pesos each for the rest.
    rate = models.DecimalField(_("Tariff"), max_digits=18, decimal_places=6)
    circular = models.CharField(_("Circular"))
    published_at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return Service(self.service).show(self.rate)


class Billing(models.Model):
    """A month that has been invoiced."""

    month = models.DateField(unique=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.month.isoformat()


class InvoiceStatus(models.TextChoices):
    OWED = "owed", pgettext_lazy("invoice", "Owed")
    OVERDUE = "overdue", pgettext_lazy("invoice", "Overdue")
    PAID = "paid", pgettext_lazy("invoice", "Paid")
    CANCELLED = "cancelled", _("Cancelled")


UNPAID = (InvoiceStatus.OWED.value, InvoiceStatus.OVERDUE.value)


class Invoice(Booked):
    resource = "invoices"

    id = models.BigIntegerField(primary_key=True)
    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+", db_index=False)
    month = models.DateField()
    # The month's last day, but for an invoice that was issued ahead of a withdrawal.
    through = models.DateField()
    status = models.CharField(_("Status"), choices=InvoiceStatus, default=InvoiceStatus.OWED.value)
    # Each is a Charge, as text.
    lines = models.JSONField()
    total = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    issued_on = models.DateField()
    due_on = models.DateField()
    paid_on = models.DateField(_("Paid on"), null=True)
    # Whose cash account was debited.
    payer = models.ForeignKey(Entity, models.PROTECT, null=True, related_name="+", db_index=False)
    reason = models.CharField(_("Reason"), blank=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["entity", "through"], name="invoice_once")]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id,)

    @property
    def charges(self) -> list[Charge]:
        return [Charge(Service(service), Decimal(rate), Decimal(quantity)) for service, rate, quantity in self.lines]
