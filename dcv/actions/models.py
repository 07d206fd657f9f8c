from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from dcv.subjects import About, Listed


class RequestStatus(models.TextChoices):
    PENDING = "awaiting_confirmation", _("Awaiting confirmation")
    CONFIRMED = "confirmed", _("Confirmed")
    EXECUTED = "executed", _("Carried out")
    REJECTED = "rejected", _("Rejected")
    WITHDRAWN = "withdrawn", _("Withdrawn")


class Request(Listed, About):
    """One call of an action. While pending it holds the input and has changed nothing else."""

    resource = "requests"

    entity = models.ForeignKey("depositors.Entity", models.PROTECT, related_name="+", db_index=False)
    reference = models.CharField()
    action = models.CharField()
    input = models.JSONField()
    status = models.CharField(_("Status"), choices=RequestStatus)
    # The person who answers for it: its maker, or the keeper of the credential that sent it.
    maker = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)
    credential = models.ForeignKey("depositors.Credential", models.PROTECT, null=True, related_name="+", db_index=False)
    maker_name = models.CharField()
    entered_at = models.DateTimeField()
    checker_role = models.CharField(blank=True)
    # A user whom it changes, and who therefore may not confirm it.
    concerns = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)
    # The entity's accounts that it touches: only users with a grant on each may see it.
    accounts = ArrayField(models.BigIntegerField(), default=list)
    checker = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)
    decided_at = models.DateTimeField(null=True)
    reason = models.CharField(_("Reason"), blank=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["entity", "reference"], name="request_reference_once"),
            models.CheckConstraint(condition=~Q(checker=F("maker")), name="request_checker_is_not_maker"),
            models.CheckConstraint(condition=~Q(checker=F("concerns")), name="request_checker_is_not_concerned"),
            models.CheckConstraint(
                condition=Q(status__in=["confirmed", "rejected"], checker__isnull=False, maker__isnull=False)
                | Q(status__in=["awaiting_confirmation", "withdrawn"], checker__isnull=True, maker__isnull=False)
                | Q(status="executed", checker__isnull=True, checker_role=""),
                name="request_status_has_its_people",
            ),
        ]
        indexes = [
            models.Index(fields=["entity", "-id"], name="request_by_entity"),
            models.Index(fields=["entity"], condition=Q(checker__isnull=False), name="request_decided"),
            models.Index(fields=["entity"], condition=Q(status="awaiting_confirmation"), name="request_pending"),
        ]

    def __str__(self) -> str:
        return self.reference

    @property
    def is_pending(self) -> bool:
        return self.status == RequestStatus.PENDING
