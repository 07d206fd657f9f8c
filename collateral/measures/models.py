from datetime import date
from decimal import Decimal

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from collateral.booking import Booked, Proceeds
from collateral.pledges.models import Lot
from dcv import money
from dcv.calendar import Calendar
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from depositors.identity import Document
from settlement.ledger.models import Bucket
from settlement.ledger.moves import Slot
from settlement.securities.models import Security

DAYS_TO_REPLY = 3


class MeasureKind(models.TextChoices):
    EMBARGO = "embargo", _("Embargo")
    SEQUESTRATION = "sequestration", _("Sequestration")
    FREEZING = "freezing", _("Freezing")
    SEIZURE = "seizure", _("Seizure")
    DISPUTE = "dispute", _("Disputed balance")


class MeasureStatus(models.TextChoices):
    DEFERRED = "deferred", _("Waits for the close")
    APPLIED = "applied", _("Applied")
    LIFTED = "lifted", _("Lifted")
    SATISFIED = "satisfied", _("Satisfied")


LIVE = (MeasureStatus.DEFERRED.value, MeasureStatus.APPLIED.value)
IN_TURN = ("notified_at", "id")


class Measure(Booked):
    """Its figures are in pesos if it has an amount, and otherwise in nominal of its issue."""

    resource = "measures"

    kind = models.CharField(_("Kind"), choices=MeasureKind)
    status = models.CharField(_("Status"), choices=MeasureStatus, default=MeasureStatus.DEFERRED.value)
    authority = models.CharField(_("Authority"))
    case = models.CharField(_("Case number"))
    notified_at = models.DateTimeField(_("Notified"))
    sequestrator = models.CharField(_("Sequestrator"), blank=True)

    holder = models.CharField(_("Holder"))
    document_type = models.CharField(_("Type of document"), choices=Document)
    document_number = models.CharField(_("Document number"))
    # Without one it reaches every account of the holder, at any depositor, even one opened later.
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+", verbose_name=_("Account"))

    amount = models.DecimalField(
        pgettext_lazy("measure", "Amount"), max_digits=money.DIGITS, decimal_places=2, null=True
    )
    security = models.ForeignKey(Security, models.PROTECT, null=True, related_name="+", verbose_name=_("Issue"))
    nominal = models.DecimalField(_("Nominal"), max_digits=money.DIGITS, decimal_places=2, null=True)
    # As first ordered.
    ordered = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    # What has reached the authority for good, by payment or transfer, and what neither that nor its holds cover.
    discharged = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)
    lacking = models.DecimalField(_("Still lacking"), max_digits=money.DIGITS, decimal_places=2, default=0)
    # The part of the first that was by transfer.
    transferred = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)
    # Always pesos: what it has brought into judicial deposits, and how much of that has been sent on.
    collected = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)
    remitted = models.DecimalField(_("Remitted"), max_digits=money.DIGITS, decimal_places=2, default=0)

    replied_on = models.DateField(_("Replied on"), null=True)
    ended_on = models.DateField(_("Ended on"), null=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.CheckConstraint(
                condition=Q(amount__isnull=False, amount__gt=0, security=None, nominal=None)
                | Q(amount=None, security__isnull=False, nominal__isnull=False, nominal__gt=0),
                name="measure_has_amount_or_nominal",
            ),
            models.CheckConstraint(
                condition=Q(remitted__gte=0, remitted__lte=models.F("collected")), name="measure_remits_what_it_has"
            ),
        ]
        indexes = [
            models.Index(fields=["document_number"], name="measure_by_document"),
            models.Index(fields=["id"], condition=Q(lacking__gt=0), name="measure_lacking"),
        ]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def document(self) -> tuple[str, str]:
        return (self.document_type, self.document_number)

    @property
    def target(self) -> Decimal:
        return self.amount or self.nominal or money.ZERO

    @property
    def is_live(self) -> bool:
        return self.status in LIVE

    @property
    def bucket(self) -> Bucket:
        return Bucket.DISPUTED if self.kind == MeasureKind.DISPUTE else Bucket.EMBARGOED

    @property
    def unremitted(self) -> Decimal:
        return self.collected - self.remitted

    @property
    def owners(self) -> tuple[int, ...]:
        """The depositors that keep the accounts it reaches."""
        return tuple(sorted(set(self.accounts().values_list("entity_id", flat=True))))

    def accounts(self) -> models.QuerySet[Account]:
        held = accounts_of(self.document)
        return held.filter(pk=self.account_id) if self.account_id else held

    def reply_by(self, calendar: Calendar) -> date:
        return calendar.days_after(timezone.localdate(self.notified_at), DAYS_TO_REPLY)


def accounts_of(document: tuple[str, str]) -> models.QuerySet[Account]:
    """A person's open accounts, at every depositor."""
    return Account.objects.filter(document_type=document[0], document_number=document[1], closed_on=None)


def measures_on(document: tuple[str, str]) -> models.QuerySet[Measure]:
    """Those in force, in order of notification."""
    on_person = Measure.objects.filter(document_type=document[0], document_number=document[1], status__in=LIVE)
    return on_person.order_by(*IN_TURN)


class Hold(models.Model):
    """Securities that a measure took. Those of a pledge's lot stay in the pledged balance."""

    measure = models.ForeignKey(Measure, models.PROTECT, related_name="holds")
    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+", db_index=False)
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    security = models.ForeignKey(Security, models.PROTECT, related_name="+")
    lot = models.ForeignKey(Lot, models.PROTECT, null=True, related_name="holds")
    taken_on = models.DateField()
    # What it took, and what is left of that.
    taken = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    nominal = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    # What one unit of nominal counts toward the measure: its market value when taken, or just one.
    worth = models.DecimalField(max_digits=24, decimal_places=12)

    class Meta:
        default_permissions = ()
        ordering = ("id",)
        constraints = [
            models.CheckConstraint(
                condition=Q(nominal__gte=0, nominal__lte=models.F("taken")), name="hold_within_taken"
            )
        ]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def value(self) -> Decimal:
        return self.nominal * self.worth

    @property
    def slot(self) -> Slot:
        bucket = Bucket.PLEDGED if self.lot_id else self.measure.bucket
        return Slot(self.entity_id, self.account_id, self.security_id, bucket.value)


class MeasureProceeds(Proceeds):
    measure = models.ForeignKey(Measure, models.PROTECT, related_name="proceeds")
