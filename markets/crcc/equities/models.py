from datetime import date
from decimal import Decimal

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv import money
from dcv.access import CRCC
from dcv.calendar import Calendar
from dcv.subjects import Listed
from depositors.entities.models import Entity
from markets import counting, systems
from settlement.day.state import Date


class Share(Listed):
    resource = "shares"
    key_field = "code"

    code = models.CharField(_("Code"), unique=True)
    # Its latest test of eligibility for repos (art. 4.8.1.1): the month that it is for, and each of its three months.
    tested_for = models.DateField(null=True)
    months = models.JSONField(default=list)
    passes = models.BooleanField(default=False)
    # The house may keep out one that passes.
    is_vetoed = models.BooleanField(_("The house keeps it out"), default=False)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.code

    @property
    def is_eligible(self) -> bool:
        return self.passes and not self.is_vetoed

    def latest_session(self, day: date) -> "Session | None":
        return self.sessions.filter(date__lte=day).order_by("-date", "-id").first()

    def price_on(self, day: date) -> Decimal | None:
        return session.price if (session := self.latest_session(day)) else None


class Session(models.Model):
    """One day of one share on the exchange. The latest row for a date is the one that holds."""

    share = models.ForeignKey(Share, models.PROTECT, related_name="sessions", db_index=False)
    date = models.DateField()
    price = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    volume = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["share", "-date", "-id"], name="session_latest")]

    def __str__(self) -> str:
        return f"{self.share_id} {self.date}"


class ObligationKind(models.TextChoices):
    SPOT = "spot", _("Spot trade in shares")
    SHARE_LOAN = "share_loan", _("Return of a loan of shares")
    REPO_START = "repo_start", _("First leg of a repo in shares")
    REPO_RETURN = "repo_return", _("Return of a repo in shares")


class ObligationStatus(models.TextChoices):
    PENDING = "pending", _("To settle")
    LATE = "late", pgettext_lazy("obligation", "Late")
    SETTLED = "settled", _("Settled")
    CLOSED_OUT = "closed_out", _("Settled by differences")
    DEFAULTED = "defaulted", _("In default")
    ANNULLED = "annulled", _("Cancelled")


UNSETTLED = (ObligationStatus.PENDING, ObligationStatus.LATE)


class Obligation(Listed):
    """The deliverer owes shares and the receiver cash.

    In a repo's return the shares are immobilised, so only cash is.
    """

    resource = "obligations"

    # The exchange's number.
    trade = models.CharField()
    kind = models.CharField(choices=ObligationKind)
    status = models.CharField(_("Status"), choices=ObligationStatus, default=ObligationStatus.PENDING.value)
    deliverer = models.ForeignKey(Entity, models.PROTECT, related_name="+", verbose_name=_("Delivers"))
    receiver = models.ForeignKey(Entity, models.PROTECT, related_name="+", verbose_name=_("Receives"))
    # A third party in the member's omnibus account.
    deliverer_client = models.CharField(_("Deliverer's third party"), blank=True)
    receiver_client = models.CharField(_("Receiver's third party"), blank=True)
    share = models.ForeignKey(Share, models.PROTECT, related_name="+", db_index=False)
    quantity = models.BigIntegerField()
    amount = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    date = models.DateField(_("Settlement date"))
    undelivered = models.BigIntegerField(_("Not delivered"))
    is_paid = models.BooleanField(_("The cash is paid"))
    accepted_at = models.DateTimeField()

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["trade", "kind"], name="obligation_once"),
            models.CheckConstraint(
                condition=Q(undelivered__gte=0, undelivered__lte=F("quantity")), name="obligation_delivered_once"
            ),
        ]
        indexes = [models.Index(fields=["date"], condition=Q(status__in=["pending", "late"]), name="obligation_due")]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.deliverer_id, self.receiver_id, systems.id_of(CRCC))

    @property
    def amount_undelivered(self) -> Decimal:
        return money.centavos(self.amount * self.undelivered / self.quantity)

    @property
    def assets(self) -> str:
        return f"{money.figure(Decimal(self.quantity))} · {self.share}"

    def value_on(self, day: Date, quantity: int | None = None) -> Decimal:
        """Of what is not delivered, unless a quantity is given. None is accepted before its share has a price."""
        return (self.share.price_on(day) or money.ZERO) * (self.undelivered if quantity is None else quantity)


class PreventiveMeasure(Listed):
    """A member may enter no repo for some business days, or without `days` until it is evaluated (art. 4.6.3.1)."""

    resource = "preventive-measures"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    imposed_on = models.DateField()
    starts_on = models.DateField()
    days = models.PositiveIntegerField(null=True)
    lifted_on = models.DateField(_("Lifted on"), null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id, systems.id_of(CRCC))

    def last_day(self, calendar: Calendar) -> date | None:
        return counting.last_day(self.starts_on, self.days, calendar) if self.days else None

    def status_on(self, day: date, calendar: Calendar) -> counting.Standing:
        return counting.standing(day, self.starts_on, self.last_day(calendar), is_lifted=bool(self.lifted_on))
