from django.db import models
from django.utils.translation import gettext_lazy as _

from crisis.causes import Cause, Scope
from dcv.phrases import Phrase
from dcv.subjects import About, Listed


class EntryKind(models.TextChoices):
    NOTE = "note", _("Note")
    ALERT = "alert", _("Alert")
    MEETING = "meeting", _("Meeting")
    VOTE = "vote", _("Vote")
    MESSAGE = "message", _("Message")
    CONTINGENCY = "contingency", _("Contingency")
    CRISIS = "crisis", _("Crisis")
    DRILL = "drill", _("Drill")


class Told(models.TextChoices):
    EVERYONE = "everyone", _("Every participant and the supervisors")
    SUPERVISORS = "supervisors", _("The supervisors")
    PARTIES = "parties", _("Those concerned")


class LogEntry(Listed, About):
    """A line of the log of art. 71. The database lets none be changed or deleted."""

    resource = "crisis-log"

    kind = models.CharField(choices=EntryKind)
    at = models.DateTimeField()
    written_at = models.DateTimeField()
    author = models.CharField(blank=True)
    # A person's own words are in `facts`. The depository's are a phrase.
    facts = models.TextField(blank=True)
    phrase = models.JSONField(null=True)
    scenario = models.CharField(choices=Cause, blank=True)
    scope = models.CharField(choices=Scope, blank=True)
    impact = models.TextField(blank=True)
    actions = models.TextField(blank=True)
    authority = models.TextField(blank=True)
    told = models.CharField(choices=Told, blank=True)
    # The phrase and the scenario in every language, for the search.
    words = models.TextField()

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["-at", "-id"], name="log_entry_in_time")]

    def __str__(self) -> str:
        return str(Phrase.from_json(self.phrase)) if self.phrase else self.facts
