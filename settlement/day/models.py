from datetime import time
from decimal import Decimal

from django.db import models
from django.db.models import F, Q, Value
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.subjects import Listed
from settlement.orders.models import OrderKind


class DayStatus(models.TextChoices):
    OPEN = "open", _("Open")
    CLOSED = "closed", _("Closed")
    # In a crisis the date still moves on: each day is the first of these while it lasts, and the second after.
    SUSPENDED = "suspended", _("Service suspended")
    LOST = "lost", _("Without service")


UNDER_WAY = (DayStatus.OPEN.value, DayStatus.SUSPENDED.value)


class Day(Listed):
    """The latest row is the business date."""

    resource = "days"
    key_field = "date"

    date = models.DateField(_("Business date"), unique=True)
    status = models.CharField(_("Status"), choices=DayStatus)
    opened_at = models.DateTimeField(_("Opened"), null=True)
    closed_at = models.DateTimeField(_("Closed at"), null=True)
    # It takes every kind of order until then, with its own value date (annex 3).
    extended_until = models.DateTimeField(_("Extended until"), null=True)
    # By status, the count and the cash of its orders. Kept once it has closed with none of them open.
    totals = models.JSONField(null=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(Value(0), condition=Q(status__in=UNDER_WAY), name="day_one_under_way")]

    def __str__(self) -> str:
        return self.date.isoformat()


class Suspension(models.Model):
    """A time in which nothing is accepted, settled, paid or failed (annex 2)."""

    # The first business day that it cut short or took away.
    starts_on = models.DateField()
    started_at = models.DateTimeField()
    # The day of return: as planned, until that day opens.
    return_on = models.DateField(null=True)
    resumed_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(Value(0), condition=Q(resumed_at=None), name="suspension_one_at_a_time")]

    def __str__(self) -> str:
        return self.starts_on.isoformat()


class Closure(Listed):
    """A day that the operator declared closed (art. 10.1.b)."""

    resource = "closures"

    date = models.DateField(_("Date"))
    reason = models.CharField(_("Reason"))
    force_majeure = models.BooleanField(_("Force majeure"))
    declared_at = models.DateTimeField(_("Declared"))
    cancelled = models.BooleanField(_("Called off"), default=False)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["date"], condition=Q(cancelled=False), name="closure_once")]

    def __str__(self) -> str:
        return self.date.isoformat()


class Hours(Listed):
    """When one kind of order is taken, from a date on (art. 4.7.iii.e)."""

    resource = "hours"

    kind = models.CharField(_("Kind of order"), choices=OrderKind)
    since = models.DateField(_("Since"))
    opens = models.TimeField(_("Opens"))
    closes = models.TimeField(_("Closes"))
    reason = models.CharField(_("Reason"))

    class Meta:
        default_permissions = ()
        constraints = [models.CheckConstraint(condition=Q(opens__lt=F("closes")), name="hours_open_before_close")]

    def __str__(self) -> str:
        return f"{self.kind} {self.since}"


class Parameters(Listed):
    """The figures that the rulebook leaves to the operator. There is one row."""

    resource = "parameters"

    largest_order = models.DecimalField(
        _("Largest order"), max_digits=money.DIGITS, decimal_places=2, default=Decimal(2_000_000_000_000)
    )
    automatic = models.BooleanField(_("The day opens and closes by timetable"), default=True)
    intraday_cut_off = models.TimeField(_("Intraday cut-off"), default=time(19))
    loan_margin = models.DecimalField(
        _("Least margin of a loan between depositors"), max_digits=9, decimal_places=6, default=5
    )
    saving_minutes = models.PositiveIntegerField(_("Minutes between runs of liquidity saving"), default=10)
    saving_seconds = models.PositiveIntegerField(_("Seconds that a run may search"), default=4)

    class Meta:
        default_permissions = ()
        constraints = [models.CheckConstraint(condition=Q(id=1), name="parameters_one_row")]

    def __str__(self) -> str:
        return "parameters"
