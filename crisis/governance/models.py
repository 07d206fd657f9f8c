from datetime import date

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from crisis.causes import Cause, Scope
from crisis.governance.members import Body, Member
from dcv import clock
from dcv.phrases import Phrase
from dcv.subjects import Listed
from settlement.prices.bonds import anniversary

YEARS_RESERVED = 15


def members() -> "ArrayField[list[str], list[str]]":
    return ArrayField(models.CharField(choices=Member), default=list)


class Contact(Listed):
    """Who sits for a member in one body (annex 4)."""

    resource = "contacts"

    member = models.CharField(choices=Member)
    body = models.CharField(choices=Body)
    is_deputy = models.BooleanField()
    name = models.CharField(_("Name"))
    post = models.CharField(_("Job title"))
    phone = models.CharField(_("Telephone"))
    email = models.CharField(_("E-mail"))
    backup_email = models.CharField(_("E-mail in the cloud"), blank=True)
    checked_on = models.DateField(_("Last checked"), null=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["member", "body", "is_deputy"], name="contact_one_per_seat")]

    def __str__(self) -> str:
        return self.name


class Level(models.TextChoices):
    ORANGE = "orange", _("Orange alert")
    RED = "red", _("Red alert")
    OVER = "stood_down", _("Stood down")


class Alert(Listed):
    resource = "alerts"

    status = models.CharField(_("Level"), choices=Level)
    cause = models.CharField(_("Scenario"), choices=Cause)
    scope = models.CharField(choices=Scope, blank=True)
    # Who reported it. None where declaring a crisis raised it.
    member = models.CharField(choices=Member, blank=True)
    facts = models.TextField(blank=True)
    impact = models.TextField(blank=True)
    raised_at = models.DateTimeField()
    red_since = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["cause"], condition=Q(ended_at=None), name="alert_one_per_cause")
        ]

    def __str__(self) -> str:
        return str(self.pk)


class MeetingStatus(models.TextChoices):
    CONVENED = "convened", _("Convened")
    SITTING = "sitting", _("In session")
    CLOSED = "finished", _("Minutes written")
    CALLED_OFF = "called_off", pgettext_lazy("meeting", "Called off")


class Meeting(Listed):
    resource = "meetings"

    body = models.CharField(_("Body"), choices=Body)
    status = models.CharField(_("Status"), choices=MeetingStatus)
    is_ordinary = models.BooleanField(default=False)
    starts_at = models.DateTimeField()
    place = models.CharField(_("Place"), blank=True)
    agenda = models.TextField(blank=True)
    # None where it met without being convened (art. 51.d).
    convened_at = models.DateTimeField(null=True)
    means = models.CharField(blank=True)
    # Those who are there now, and all who have been.
    present = members()
    attended = members()
    guests = models.CharField(blank=True)
    chair = models.CharField(_("Chair"), blank=True)
    secretary = models.CharField(_("Secretary"), blank=True)
    ended_at = models.DateTimeField(null=True)
    # Each body's minutes are numbered without gaps.
    minutes = models.PositiveIntegerField(_("Minutes"), null=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["body", "minutes"], name="minutes_numbered_once")]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def attendees(self) -> list[Member]:
        return [member for member in Member if member in self.attended]


class Secrecy(models.TextChoices):
    PUBLIC = "public", _("Public")
    RESERVED = "reserved", _("Reserved for 15 years (art. 55.b)")
    CLASSIFIED = "classified", _("Classified as private (art. 55.c)")


class Point(models.Model):
    """A section of the minutes: a matter discussed, or a motion and its vote. The database lets none change."""

    meeting = models.ForeignKey(Meeting, models.PROTECT, related_name="points")
    at = models.DateTimeField()
    text = models.JSONField()
    secrecy = models.CharField(choices=Secrecy, default=Secrecy.PUBLIC.value)
    carried = models.BooleanField(null=True)
    present = members()
    in_favour = members()
    against = members()
    blank = members()

    class Meta:
        default_permissions = ()
        ordering = ("id",)

    def __str__(self) -> str:
        return str(Phrase.from_json(self.text))

    @property
    def reserved_until(self) -> date | None:
        day = timezone.localdate(self.at)
        return anniversary(day, day.year + YEARS_RESERVED) if self.secrecy == Secrecy.RESERVED else None

    @property
    def is_public(self) -> bool:
        return self.secrecy == Secrecy.PUBLIC or bool((until := self.reserved_until) and until < clock.today())

    @property
    def tally(self) -> Phrase:
        counts = {name: len(getattr(self, name)) for name in ("in_favour", "against", "blank", "present")}
        outcome = Phrase("Carried") if self.carried else Phrase("Not carried")
        return Phrase(
            "{outcome}. For: {in_favour}; against: {against}; blank: {blank}; taking part: {present}.",
            outcome=outcome,
            **counts,
        )

    @property
    def ballots(self) -> list[tuple[object, str]]:
        sides = ((_("For"), self.in_favour), (_("Against"), self.against), (_("Blank votes"), self.blank))
        return [(label, "; ".join(Member(code).label for code in codes)) for label, codes in sides if codes]
