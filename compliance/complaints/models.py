from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv.subjects import Listed
from depositors.entities.models import Entity
from settlement.orders.models import Order


class ComplaintStatus(models.TextChoices):
    PASSED_ON = "pending", _("Passed on")
    ANSWERED = "answered", pgettext_lazy("complaint", "Answered")
    CLOSED = "finished", pgettext_lazy("complaint", "Closed")


class Complaint(Listed):
    resource = "complaints"

    order = models.ForeignKey(Order, models.PROTECT, related_name="+")
    status = models.CharField(_("Status"), choices=ComplaintStatus, default=ComplaintStatus.PASSED_ON.value)
    filed_by = models.ForeignKey(Entity, models.PROTECT, related_name="+", db_index=False)
    complainant = models.CharField()
    text = models.TextField()
    # The order's parties and its sending system, as they then were.
    entities = ArrayField(models.BigIntegerField())
    filed_at = models.DateTimeField()
    outcome = models.TextField(_("Outcome"), blank=True)
    closed_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)


class Reply(models.Model):
    complaint = models.ForeignKey(Complaint, models.PROTECT, related_name="replies")
    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+", db_index=False)
    text = models.TextField()
    at = models.DateTimeField()

    class Meta:
        default_permissions = ()
        ordering = ("id",)

    def __str__(self) -> str:
        return self.text
