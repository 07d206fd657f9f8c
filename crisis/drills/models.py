import datetime
from datetime import timedelta

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv import clock
from dcv.subjects import Listed

NOTICE, TO_REPORT = timedelta(days=30), timedelta(days=15)


class DrillStatus(models.TextChoices):
    PLANNED = "planned", pgettext_lazy("drill", "Planned")
    REPORTED = "filed", pgettext_lazy("drill", "Reported")
    CALLED_OFF = "called_off", pgettext_lazy("meeting", "Called off")


class Drill(Listed):
    resource = "drills"

    status = models.CharField(_("Status"), choices=DrillStatus, default=DrillStatus.PLANNED.value)
    date = models.DateField(_("Date"))
    hours = models.PositiveSmallIntegerField()
    process = models.CharField()
    objective = models.TextField()
    scope = models.TextField()
    participants = models.TextField()
    # What the depository's participants must do. Empty where they take no part.
    instructions = models.TextField(blank=True)
    notified_on = models.DateField()
    # What `dcv simulate` printed.
    simulation = models.TextField(blank=True)
    scenarios = models.PositiveIntegerField(_("Scenarios simulated"), null=True)
    held = models.PositiveIntegerField(_("Scenarios that held"), null=True)
    results = models.TextField(blank=True)
    action_plans = models.TextField(blank=True)
    reported_on = models.DateField(_("Reported on"), null=True)
    reminded_on = models.DateField(null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def report_by(self) -> datetime.date:
        return self.date + TO_REPORT

    @property
    def is_late(self) -> bool:
        return self.status != DrillStatus.CALLED_OFF and (self.reported_on or clock.today()) > self.report_by
