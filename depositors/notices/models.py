from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv.phrases import Phrase
from dcv.subjects import About
from depositors.entities.models import Entity


class Topic(models.TextChoices):
    FAILURE = "failure", _("Failed settlement")
    ORDER = "order", _("Order")
    OPERATION = "operation", _("Repo or loan")
    PAYMENT = "payment", _("Payment")
    ISSUE = "issue", _("Issue")
    CORRECTION = "correction", _("Correction")
    CALENDAR = "calendar", _("Calendar and hours")
    MEMBERSHIP = "membership", _("Membership")
    SANCTION = "sanction", _("Breaches and sanctions")
    PLEDGE = "pledge", _("Pledge")
    MARGIN = "margin", pgettext_lazy("posted", "Margin")
    CRISIS = "crisis", _("Contingency and crisis")
    MEASURE = "measure", _("Measure of authority")
    INTEGRITY = "integrity", _("Integrity of the books")
    INVOICE = "invoice", _("Fees")
    IMPORT = "import", _("Spreadsheets")
    TRADING = "trading", _("Trading")
    CLEARING = "clearing", _("Clearing house")
    COMPLAINT = "complaint", _("Complaint")


class Notice(About):
    """Every user of the entity reads it, whatever their grants, so its text names no account and no balance."""

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="notices", db_index=False)
    topic = models.CharField(choices=Topic)
    text = models.JSONField()
    sent_at = models.DateTimeField()
    mail_due = models.BooleanField()

    class Meta:
        default_permissions = ()
        indexes = [
            models.Index(fields=["entity", "-id"], name="notice_by_entity"),
            models.Index(fields=["entity"], condition=Q(mail_due=True), name="notice_mail_due"),
        ]

    def __str__(self) -> str:
        return str(Phrase.from_json(self.text))
