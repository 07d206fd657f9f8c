from datetime import date, datetime

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from collateral.booking import Booked
from dcv import clock, money
from dcv.access import SEN
from dcv.calendar import Calendar
from depositors.entities.models import Entity
from markets import systems
from markets.sen.compensation.rules import CLAIM_BY
from markets.sen.deals.models import Deal
from settlement.orders.models import Order


class Cause(models.TextChoices):
    LATE = "late", _("Late settlement")
    DEFAULT = "default", _("Default")
    OVERDUE = "overdue", _("A further day of an unpaid interbank loan")


class CompensationStatus(models.TextChoices):
    UNVALUED = "unvalued", _("Not valued yet")
    OWED = "owed", _("To be debited")
    CLAIMED = "claimed", _("Force majeure claimed")
    DIRECT = "direct", _("To be paid directly")
    UNPAID = "unpaid", _("Reported unpaid")
    PAID = "paid", pgettext_lazy("compensation", "Paid")
    WAIVED = "waived", _("Waived for force majeure")


_S = CompensationStatus
OWING = (_S.UNVALUED, _S.OWED, _S.CLAIMED, _S.DIRECT, _S.UNPAID)


class Compensation(Booked):
    resource = "compensations"

    deal = models.ForeignKey(Deal, models.PROTECT, related_name="compensations")
    order = models.ForeignKey(Order, models.PROTECT, related_name="+", db_index=False)
    cause = models.CharField(choices=Cause)
    status = models.CharField(_("Status"), choices=CompensationStatus, default=CompensationStatus.UNVALUED.value)
    debtor = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    creditor = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    arose_on = models.DateField()

    # VD runs on this for so many days; FV applies to this nominal; VF is this many minimum wages.
    principal = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)
    days = models.PositiveIntegerField(default=0)
    nominal = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)
    volatility = models.DecimalField(max_digits=9, decimal_places=6, default=0)
    wages = models.DecimalField(max_digits=9, decimal_places=6, default=0)
    # Once the indices of its day are published.
    usury = models.DecimalField(max_digits=12, decimal_places=4, null=True)
    time_value = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, null=True)
    market_risk = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, null=True)
    fixed = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, null=True)
    amount = models.DecimalField(_("Amount"), max_digits=money.DIGITS, decimal_places=2, null=True)

    # For a late settlement: what its debtor lacked as it asked, and from the close, who started its chain.
    missing = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)
    starter = models.ForeignKey(Entity, models.PROTECT, null=True, related_name="+", db_index=False)
    # The day on which its debit failed.
    undebited_on = models.DateField(null=True)
    plea = models.TextField(blank=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["order", "debtor", "arose_on"], name="compensation_once")]
        indexes = [
            models.Index(fields=["arose_on"], condition=Q(status__in=["unvalued", "owed"]), name="compensation_due")
        ]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.debtor_id, self.creditor_id, systems.id_of(SEN))

    def due_on(self, calendar: Calendar) -> date:
        """Not stored, so that a closure or a crisis moves it. A debit that fails leaves the rest of its day."""
        return calendar.on_or_after(self.undebited_on) if self.undebited_on else calendar.after(self.arose_on)

    def claim_by(self, calendar: Calendar) -> datetime:
        return clock.at(calendar.after(self.arose_on), CLAIM_BY)
