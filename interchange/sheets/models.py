from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv.actions.models import Request
from dcv.phrases import Phrase
from dcv.subjects import Listed
from depositors.credentials.models import Credential
from depositors.entities.models import Entity
from depositors.users.models import User
from interchange.sheets.kinds import SHEETS, Sheet, SheetKind


class ImportStatus(models.TextChoices):
    READING = "reading", _("Being read")
    FAULTY = "faulty", _("Has problems")
    READY = "ready", _("Ready to be sent")
    APPLYING = "applying", _("Being applied")
    APPLIED = "imported", pgettext_lazy("file", "Applied")
    FAILED = "not_imported", _("Not applied")


BUSY = (ImportStatus.READING.value, ImportStatus.APPLYING.value)


class Import(Listed):
    resource = "imports"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    credential = models.ForeignKey(Credential, models.PROTECT, null=True, related_name="+", db_index=False)
    uploader = models.CharField()
    kind = models.CharField(_("Kind"), choices=SheetKind)
    status = models.CharField(_("Status"), choices=ImportStatus, default=ImportStatus.READING.value)
    name = models.CharField(_("File name"))
    content = models.BinaryField()
    uploaded_at = models.DateTimeField()
    # Of its rows as they are, and with the day's date where they have none.
    digests = ArrayField(models.CharField(), default=list)
    total = models.IntegerField(default=0)
    done = models.IntegerField(default=0)
    problems = models.IntegerField(default=0)
    # Phrases: what is wrong with the file as a whole, and remarks on how it was read.
    fault = models.JSONField(null=True)
    notes = models.JSONField(default=list)
    # The nominal of each issue, as text.
    sums = models.JSONField(default=dict)
    # The one that was confirmed.
    request = models.ForeignKey(Request, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["id"], condition=Q(status__in=BUSY), name="import_busy")]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id,)

    @property
    def sheet(self) -> Sheet:
        return SHEETS[self.kind]

    @property
    def why(self) -> str:
        return str(Phrase.from_json(self.fault)) if self.fault else ""

    @property
    def remarks(self) -> list[str]:
        return [str(Phrase.from_json(note)) for note in self.notes]

    def twin(self) -> "Import | None":
        """Another with the same rows that was applied."""
        same = Import.objects.filter(entity=self.entity_id, kind=self.kind, digests__overlap=self.digests).exclude(
            pk=self.pk
        )
        return (
            same.filter(status__in=[ImportStatus.APPLYING, ImportStatus.APPLIED]).defer("content").order_by("id").last()
        )


class ImportRow(models.Model):
    file = models.ForeignKey(Import, models.PROTECT, related_name="rows", db_index=False)
    line = models.IntegerField()
    values = models.JSONField()
    # Phrases.
    problem = models.JSONField(null=True)
    warning = models.JSONField(null=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["file", "line"], name="import_row_once")]

    def __str__(self) -> str:
        return str(Phrase.from_json(found)) if (found := self.problem or self.warning) else ""
