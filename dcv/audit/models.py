from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from dcv.access import Channel, Role
from dcv.subjects import About, Listed


class Outcome(models.TextChoices):
    ENTERED = "entered", _("Entered")
    CONFIRMED = "confirmed", _("Confirmed")
    REJECTED = "rejected", _("Rejected")
    WITHDRAWN = "withdrawn", _("Withdrawn")
    DONE = "done", _("Carried out")
    REFUSED = "refused", _("Refused")


class Event(Listed, About):
    """One line of the audit trail. The database lets no row be changed or deleted."""

    resource = "audit"

    at = models.DateTimeField()
    business_date = models.DateField()
    name = models.CharField()
    outcome = models.CharField(choices=Outcome)
    # Who. The name and role are copied, because they are what was true then.
    actor_entity = models.ForeignKey("depositors.Entity", models.PROTECT, null=True, related_name="+", db_index=False)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)
    actor_name = models.CharField(blank=True)
    role = models.CharField(choices=Role, blank=True)
    channel = models.CharField(choices=Channel)
    address = models.GenericIPAddressField(null=True)
    # For whom, and the entities that may read the event: those and the actor's.
    entities = ArrayField(models.BigIntegerField())
    readers = ArrayField(models.BigIntegerField())
    request = models.ForeignKey("dcv.Request", models.PROTECT, null=True, related_name="+", db_index=False)
    data = models.JSONField()
    before = models.JSONField()
    after = models.JSONField()
    refusal_code = models.CharField(blank=True)
    refusal = models.JSONField(null=True)

    class Meta:
        default_permissions = ()
        indexes = [
            GinIndex(fields=["readers"], name="event_readers"),
            models.Index(fields=["subject_key", "subject_resource"], name="event_subject"),
            models.Index(fields=["request"], condition=Q(request__isnull=False), name="event_request"),
            models.Index(fields=["at"], name="event_time"),
            models.Index(fields=["user", "-id"], condition=Q(user__isnull=False), name="event_user"),
            models.Index(fields=["-id"], condition=Q(outcome="refused"), name="event_refused"),
        ]

    def __str__(self) -> str:
        return self.name
