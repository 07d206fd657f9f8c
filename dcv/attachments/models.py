from django.db import models
from django.utils.translation import gettext_lazy as _

from dcv.phrases import Phrase
from dcv.subjects import About


class MediaType(models.TextChoices):
    PDF = "application/pdf", _("PDF")
    PNG = "image/png", _("PNG")
    JPEG = "image/jpeg", _("JPEG")


class WithoutContent(models.Manager["Attachment"]):
    def get_queryset(self) -> models.QuerySet["Attachment"]:
        return super().get_queryset().defer("content")


class Attachment(models.Model):
    """A file. The database lets none be changed or deleted, and holds its hash to its content."""

    resource = "attachments"

    # Who uploaded it. A letter of the depository's own has neither.
    entity = models.ForeignKey("depositors.Entity", models.PROTECT, null=True, related_name="+", db_index=False)
    uploader = models.CharField(blank=True)
    name = models.CharField()
    media_type = models.CharField(choices=MediaType)
    size = models.IntegerField()
    sha256 = models.CharField()
    content = models.BinaryField()
    stored_at = models.DateTimeField()

    objects = WithoutContent()

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["uploader", "stored_at"], name="attachment_by_uploader")]

    def __str__(self) -> str:
        return self.name


class Filing(About):
    """An attachment's place in a case. Whoever may see the case may read it, unless it is reserved."""

    attachment = models.ForeignKey(Attachment, models.PROTECT, related_name="filings")
    title = models.JSONField()
    # For the operator and the supervisors alone, because it tells of other depositors.
    reserved = models.BooleanField()
    filed_at = models.DateTimeField()

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["subject_key", "subject_resource"], name="filing_subject")]

    def __str__(self) -> str:
        return str(Phrase.from_json(self.title))
