from django.db import models
from django.utils.translation import gettext_lazy as _

from dcv.phrases import Phrase
from dcv.subjects import About, Listed


class RunKind(models.TextChoices):
    RETURNS = "returns", _("Returns")
    PAYMENT = "payment", _("Payment")
    TOP_UPS = "top_ups", _("Top-ups of loans")
    DEFAULTS = "defaults", _("Defaults")


class RunStatus(models.TextChoices):
    RUNNING = "running", _("In progress")
    HELD = "held", _("Held up")
    FINISHED = "finished", _("Finished")


class Run(Listed, About):
    """A report on one batch. The work itself is found from what is due, so this row never has to be right to resume."""

    resource = "runs"

    kind = models.CharField(choices=RunKind)
    business_date = models.DateField()
    status = models.CharField(choices=RunStatus)
    total = models.PositiveIntegerField(default=0)
    done = models.PositiveIntegerField(default=0)
    result = models.JSONField(null=True)
    # Each is {"text": a phrase, "subject": [resource, key]}.
    exceptions = models.JSONField(default=list)
    started_at = models.DateTimeField()
    updated_at = models.DateTimeField()

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["kind", "business_date", "subject_key"], name="run_once")]

    def __str__(self) -> str:
        return f"{self.kind} {self.business_date}"

    @property
    def outcome(self) -> str:
        return str(Phrase.from_json(self.result)) if self.result else ""
