from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv.audit.models import Event
from dcv.subjects import Listed
from depositors.entities.models import Entity


class ReviewStatus(models.TextChoices):
    OPEN = "running", _("In progress")
    CONCLUDED = "concluded", _("Awaiting sign-off")
    SIGNED = "signed", _("Signed off")


def auditor() -> "models.ForeignKey":
    return models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)


class Review(Listed):
    resource = "reviews"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    status = models.CharField(_("Status"), choices=ReviewStatus, default=ReviewStatus.OPEN.value)
    title = models.CharField(_("Subject"))
    start = models.DateField(_("From"))
    end = models.DateField(_("Until"))
    scope = models.TextField(blank=True)
    conclusion = models.TextField(_("Conclusion"), blank=True)
    concluded_by = auditor()
    signed_by = auditor()
    signed_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()
        constraints = [models.CheckConstraint(condition=~Q(signed_by=F("concluded_by")), name="review_has_four_eyes")]

    def __str__(self) -> str:
        return str(self.pk)


class Severity(models.TextChoices):
    HIGH = "high", pgettext_lazy("severity", "High")
    MEDIUM = "medium", pgettext_lazy("severity", "Medium")
    LOW = "low", pgettext_lazy("severity", "Low")


class Observation(models.Model):
    """A finding. It is never changed: a later one corrects it."""

    review = models.ForeignKey(Review, models.PROTECT, related_name="findings")
    severity = models.CharField(choices=Severity)
    text = models.TextField()
    recommendation = models.TextField(blank=True)
    event = models.ForeignKey(Event, models.PROTECT, null=True, related_name="+", db_index=False)
    author = models.CharField()
    at = models.DateTimeField()

    class Meta:
        default_permissions = ()
        ordering = ("id",)

    def __str__(self) -> str:
        return self.text
