from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from dcv.phrases import Phrase
from dcv.subjects import Listed


class Stream(models.TextChoices):
    LEDGER = "ledger", _("Posting")
    TRAIL = "trail", _("Event")


class Block(models.Model):
    """A link of the one chain: some records of one stream, and each one's digest. Its id is its place, from 1."""

    id = models.BigIntegerField(primary_key=True)
    stream = models.CharField(choices=Stream)
    # Which columns the digests cover. A later release may add a format, and must go on reading this one.
    format = models.PositiveSmallIntegerField()
    records = ArrayField(models.BigIntegerField())
    digests = models.BinaryField()
    # The stream's highest number so far, and the lower ones that a transaction may still commit.
    highest = models.BigIntegerField()
    awaited = ArrayField(models.BigIntegerField())
    # By the database's own clock.
    linked_at = models.DateTimeField()
    hash = models.CharField()
    key = models.CharField()
    signature = models.BinaryField()

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["stream", "-id"], name="block_by_stream")]

    def __str__(self) -> str:
        return str(self.pk)


class Seal(Listed):
    resource = "seals"
    key_field = "date"

    date = models.DateField(unique=True)
    block = models.BigIntegerField()
    # Exactly what was signed.
    text = models.TextField()
    key = models.CharField()
    signature = models.BinaryField()
    sealed_at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.date.isoformat()


class Verdict(models.TextChoices):
    WAITING = "waiting", _("Being checked")
    INTACT = "intact", _("Intact")
    BROKEN = "broken", _("Altered")


class Verification(Listed):
    resource = "verifications"

    status = models.CharField(_("Status"), choices=Verdict, default=Verdict.WAITING.value)
    asked_at = models.DateTimeField()
    # Empty for a close's.
    asked_by = models.CharField(blank=True)
    ended_at = models.DateTimeField(null=True)
    sealed_through = models.DateField(null=True)
    postings = models.BigIntegerField(default=0)
    events = models.BigIntegerField(default=0)
    faults = models.JSONField(default=list)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def sentences(self) -> list[Phrase]:
        return [Phrase.from_json(fault) for fault in self.faults]
