from datetime import date

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv.calendar import Calendar
from dcv.phrases import Phrase
from dcv.subjects import Listed
from depositors.entities.models import Entity

DAYS_TO_ANSWER = 3


class Obligation(models.TextChoices):
    """Those whose breach art. 28.1 answers with a warning, by their article."""

    SECURITY = "9.1", _("Art. 9.1: security of access and keys")
    BALANCE = "9.2", _("Art. 9.2: enough securities and cash to settle")
    LAUNDERING = "9.3", _("Art. 9.3: prevention of money laundering")
    USERS = "9.4", _("Art. 9.4: local administrator and users")
    PASSING_ON = "9.7", _("Art. 9.7: passing payments on to clients")
    MANDATES = "9.10", _("Art. 9.10: keeping clients' mandates")
    SEGREGATION = "9.11", _("Art. 9.11: keeping clients' securities apart")
    CUSTODY = "9.12", _("Art. 9.12: answering to clients for custody")
    CONTINGENCY = "9.14", _("Art. 9.14: contingency plan and tests")
    TAX_STATUS = "9.16", _("Art. 9.16: clients' tax status")
    TAX_PAPERS = "9.17", _("Art. 9.17: keeping clients' tax papers")
    ATTENDANCE = "9.18", _("Art. 9.18: attending training and meetings")
    MESSAGING = "9.19", _("Art. 9.19: certifying message flows")
    TRAINING = "9.20", _("Art. 9.20: trained users")
    PROCEDURES = "9.21", _("Art. 9.21: procedures for contingency and crisis")
    CERTIFICATION = "9.22", _("Art. 9.22: yearly certification")
    MARGIN = "26.2.a", _("Art. 26.2.a: posting margin in time")


# On an order that a system sent, these are reported to that system instead.
OF_ORDERS = (Obligation.BALANCE, Obligation.MARGIN)
# The letter on these is copied to the supervisors.
COPIED = (*OF_ORDERS, Obligation.LAUNDERING, Obligation.PASSING_ON, Obligation.SEGREGATION)


class BreachStatus(models.TextChoices):
    OPENED = "opened", pgettext_lazy("case", "Opened")
    ASKED = "explanation_requested", _("Explanation requested")
    ANSWERED = "answered", _("Answered")
    UNANSWERED = "unanswered", _("Not answered in time")
    WARNED = "warned", _("Warning sent")
    DISMISSED = "dismissed", _("Closed without a warning")
    REPORTED = "reported", _("Reported to the system")


UNDER_WAY = (BreachStatus.OPENED, BreachStatus.ASKED, BreachStatus.ANSWERED, BreachStatus.UNANSWERED)


class Breach(Listed):
    resource = "breaches"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="breaches")
    obligation = models.CharField(_("Obligation"), choices=Obligation)
    status = models.CharField(_("Status"), choices=BreachStatus)
    occurred_on = models.DateField(_("Occurred on"))
    # As a phrase.
    facts = models.JSONField()
    orders = ArrayField(models.BigIntegerField(), default=list)
    system = models.ForeignKey(Entity, models.PROTECT, null=True, related_name="+")
    asked_on = models.DateField(_("Explanation requested on"), null=True)
    answer = models.TextField(blank=True)
    answered_on = models.DateField(_("Answered on"), null=True)
    conclusion = models.TextField(blank=True)
    adjustments = models.TextField(blank=True)
    ended_on = models.DateField(_("Ended on"), null=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.CheckConstraint(condition=~Q(status="warned", asked_on=None), name="breach_heard_before_warning")
        ]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id, self.system_id) if self.system_id else (self.entity_id,)

    @property
    def what_happened(self) -> str:
        return str(Phrase.from_json(self.facts))

    @property
    def is_copied(self) -> bool:
        return self.obligation in COPIED

    def answer_by(self, calendar: Calendar) -> date | None:
        """Not stored, so that a day declared closed takes none of the three."""
        return self.asked_on and calendar.days_after(self.asked_on, DAYS_TO_ANSWER)


class SanctionKind(models.TextChoices):
    DISABLEMENT = "disablement", _("Disablement")
    EXCLUSION = "exclusion", _("Exclusion")


class SanctionStatus(models.TextChoices):
    SCHEDULED = "scheduled", pgettext_lazy("sanction", "Scheduled")
    IN_FORCE = "in_force", _("In force")
    ENDED = "ended", pgettext_lazy("sanction", "Ended")
    LIFTED = "lifted", _("Lifted")


STANDING = (SanctionStatus.SCHEDULED, SanctionStatus.IN_FORCE)


class Sanction(Listed):
    resource = "sanctions"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="sanctions")
    kind = models.CharField(_("Kind"), choices=SanctionKind)
    status = models.CharField(_("Status"), choices=SanctionStatus, default=SanctionStatus.SCHEDULED.value)
    authority = models.CharField(_("Authority"))
    decision = models.CharField(_("The authority's decision"), blank=True)
    starts_on = models.DateField(_("First day"))
    # An exclusion gets one when the depositor is readmitted.
    last_day = models.DateField(_("Last day"), null=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.CheckConstraint(condition=Q(last_day__gte=F("starts_on")), name="sanction_ends_after_start")
        ]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id,)


class CertificationStatus(models.TextChoices):
    DUE = "due", _("Due")
    OVERDUE = "overdue", _("Overdue")
    FILED = "filed", _("Filed")


class Certification(Listed):
    """A depositor's statement, in one calendar year, that it keeps its contract."""

    resource = "certifications"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="certifications", db_index=False)
    year = models.IntegerField(_("Year"))
    status = models.CharField(_("Status"), choices=CertificationStatus, default=CertificationStatus.DUE.value)
    signed_by = models.CharField(_("Signed by"), blank=True)
    exceptions = models.TextField(_("Obligations not met"), blank=True)
    filed_on = models.DateField(_("Filed on"), null=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["entity", "year"], name="certification_once_a_year")]

    def __str__(self) -> str:
        return f"{self.entity} {self.year}"

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id,)

    @property
    def due_on(self) -> date:
        return date(self.year, 12, 31)
