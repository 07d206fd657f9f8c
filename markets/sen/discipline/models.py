from datetime import date

from django.db import models
from django.utils.translation import gettext_lazy as _

from dcv.calendar import Calendar
from dcv.phrases import Phrase
from dcv.subjects import Listed
from depositors.sanctions.models import DAYS_TO_ANSWER
from markets import counting
from markets.counting import Standing
from markets.sen.agents.models import Agent
from markets.sen.deals.models import Deal
from settlement.money_market.models import OperationStatus


class Ground(models.TextChoices):
    TRAINING = "9.n", _("Num. 9.n: attending training and meetings")
    TESTS = "9.p", _("Num. 9.p: taking part in tests")
    MARGIN = "9.w", _("Num. 9.w: posting margin")
    OBLIGATION = "13.b.1", _("Num. 13.b.1: another obligation of num. 9")
    UNPAID = "13.b.2", _("Num. 13.b.2: an unpaid compensation")
    LATE = "13.b.3", _("Num. 13.b.3: three late settlements in a year")
    INTERBANK = "13.b.4", _("Num. 13.b.4: an unpaid interbank loan")
    AUTHORITY = "13.b.5", _("Num. 13.b.5: an authority's request")
    DEFAULTS = "13.b.6", _("Num. 13.b.6: two defaults in a year")
    REGISTER = "13.b.7", _("Num. 13.b.7: its registration is suspended")
    WARNINGS = "13.b.8", _("Num. 13.b.8: three warnings in a year")
    TREASURY = "13.b.9", _("Num. 13.b.9: the Treasury's request, for the first tier")
    SUSPENSIONS = "13.c.1", _("Num. 13.c.1: more than three suspensions in a year")
    ABUSE = "13.c.2", _("Num. 13.c.2: market abuse")
    LAUNDERING = "13.c.3", _("Num. 13.c.3: money laundering")
    INSOLVENCY = "13.c.4", _("Num. 13.c.4: suspension of payments, or liquidation")
    ORDER = "13.c.5", _("Num. 13.c.5: an authority's order")
    STRUCK_OFF = "13.c.6", _("Num. 13.c.6: its registration is cancelled")


WARNED = (Ground.TRAINING, Ground.TESTS, Ground.MARGIN)
# These earn 1, 3 and then 5 business days.
LADDERED = (Ground.OBLIGATION, Ground.UNPAID, Ground.LATE, Ground.DEFAULTS, Ground.WARNINGS)
# For these an authority sets the dates.
ORDERED_SUSPENSIONS = (Ground.AUTHORITY, Ground.REGISTER, Ground.TREASURY)
ORDERED_EXCLUSIONS = (Ground.ABUSE, Ground.LAUNDERING, Ground.INSOLVENCY, Ground.ORDER, Ground.STRUCK_OFF)


class InquiryStatus(models.TextChoices):
    ASKED = "explanation_requested", _("Explanation requested")
    ANSWERED = "answered", _("Answered")
    UNANSWERED = "unanswered", _("Not answered in time")
    UPHELD = "upheld", _("Consequence applied")
    DISMISSED = "dismissed", _("Closed without a consequence")


UNDER_WAY = (InquiryStatus.ASKED, InquiryStatus.ANSWERED, InquiryStatus.UNANSWERED)


class Inquiry(Listed):
    """The agent is heard before any consequence (num. 13, paragraph 1)."""

    resource = "inquiries"

    agent = models.ForeignKey(Agent, models.PROTECT, related_name="inquiries")
    ground = models.CharField(choices=Ground)
    status = models.CharField(_("Status"), choices=InquiryStatus, default=InquiryStatus.ASKED.value)
    occurred_on = models.DateField()
    # As a phrase.
    facts = models.JSONField()
    # An interbank loan that is unpaid.
    deal = models.ForeignKey(Deal, models.PROTECT, null=True, related_name="+", db_index=False)
    asked_on = models.DateField()
    answer = models.TextField(blank=True)
    conclusion = models.TextField(blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return self.agent.owners

    @property
    def what_happened(self) -> str:
        return str(Phrase.from_json(self.facts))

    def answer_by(self, calendar: Calendar) -> date:
        return calendar.days_after(self.asked_on, DAYS_TO_ANSWER)


class ConsequenceKind(models.TextChoices):
    WARNING = "warning", _("Warning")
    SUSPENSION = "suspension", _("Suspension")
    EXCLUSION = "exclusion", _("Exclusion")


class Consequence(Listed):
    resource = "consequences"

    agent = models.ForeignKey(Agent, models.PROTECT, related_name="consequences")
    kind = models.CharField(choices=ConsequenceKind)
    ground = models.CharField(choices=Ground)
    inquiry = models.ForeignKey(Inquiry, models.PROTECT, null=True, related_name="consequences")
    decision = models.CharField(blank=True)
    imposed_on = models.DateField()
    starts_on = models.DateField()
    # A suspension lasts so many business days, or through a date, or until a loan is repaid, or until it is lifted.
    days = models.PositiveIntegerField(null=True)
    until = models.DateField(null=True)
    deal = models.ForeignKey(Deal, models.PROTECT, null=True, related_name="+", db_index=False)
    lifted_on = models.DateField(_("Lifted on"), null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return self.agent.owners

    def last_day(self, calendar: Calendar) -> date | None:
        return counting.last_day(self.starts_on, self.days, calendar) if self.days else self.until

    def status_on(self, day: date, calendar: Calendar) -> Standing:
        found = counting.standing(day, self.starts_on, self.last_day(calendar), is_lifted=bool(self.lifted_on))
        loan = self.deal and self.deal.operation
        is_back = self.kind == ConsequenceKind.EXCLUSION and self.agent.joined_on > self.starts_on
        is_over = is_back or self.kind == ConsequenceKind.WARNING or (loan and loan.status != OperationStatus.OPEN)
        return Standing.ENDED if found == Standing.IN_FORCE and is_over else found
