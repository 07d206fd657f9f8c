from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q, Value
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from crisis.causes import Cause
from crisis.governance.models import Alert, Point
from dcv import money
from dcv.phrases import Phrase
from dcv.subjects import About, Listed
from settlement.day.models import Suspension


class CrisisStatus(models.TextChoices):
    NOT_CARRIED = "not_carried", _("Not carried")
    ACTIVE = "active", pgettext_lazy("crisis", "Active")
    # Service stays suspended until its day of return opens.
    ENDED = "ended", pgettext_lazy("crisis", "Ended")


class Crisis(Listed):
    resource = "crises"

    status = models.CharField(_("Status"), choices=CrisisStatus)
    cause = models.CharField(_("Scenario"), choices=Cause)
    declared_at = models.DateTimeField()
    alert = models.ForeignKey(Alert, models.PROTECT, null=True, related_name="crises")
    # One that is declared before another's day of return shares its suspension.
    suspension = models.ForeignKey(Suspension, models.PROTECT, null=True, related_name="crises")
    # Either the committee declares it, after the supervisor has spoken (art. 36.1),
    vote = models.OneToOneField(Point, models.PROTECT, null=True, related_name="+")
    sfc_reference = models.CharField(blank=True)
    ending_vote = models.OneToOneField(Point, models.PROTECT, null=True, related_name="+")
    # or an authority decrees it (art. 36.2).
    authority = models.CharField(blank=True)
    decree = models.CharField(blank=True)
    ending_decree = models.CharField(blank=True)
    ended_at = models.DateTimeField(_("Ended at"), null=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(Value(0), condition=Q(status="active"), name="crisis_one_at_a_time"),
            models.CheckConstraint(condition=Q(vote__isnull=False) | ~Q(decree=""), name="crisis_voted_or_decreed"),
        ]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def suspends(self) -> bool:
        return self.suspension is not None and self.suspension.resumed_at is None

    @property
    def remark(self) -> str:
        return gettext("Suspended until the day of return") if self.ended_at and self.suspends else ""


class Rule(models.TextChoices):
    """In the order in which the day of return applies them."""

    ANNULLED = "annulled", _("Annulled in the reconciliation (A.4)")
    MATURED = "matured", _("Annulled, as the security matured (B.1.2.6)")
    BOTH_LEGS = "both_legs", _("Annulled, as both legs fall on the day of return (B.1.2.7)")
    ORDER = "order", _("Orders that move to the day of return (B.1.2.1, 2 and 5)")
    RETURN = "return", _("Returns that move to the day of return (B.1.2.8)")
    COUPON = "coupon", _("Returns that settle with a coupon (B.2.4.2)")
    DIFFERENCES = "differences", _("Returns that settle by differences (B.2.4)")
    PAYMENT = "payment", _("Coupons and principal (B.1.4 and 1.7)")
    MARGIN = "margin", _("Margin that was pending (B.1.6)")
    MEASURE = "measure", _("Measures that waited (art. 12)")
    SANCTION = "sanction", _("Sanctions that waited (art. 28)")


class Adjustment(Listed, About):
    """One thing that a suspension changed. The preview of a day of return is these, unsaved."""

    resource = "adjustments"

    suspension = models.ForeignKey(Suspension, models.PROTECT, related_name="+")
    rule = models.CharField(choices=Rule)
    text = models.JSONField()
    amount = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, null=True)
    entities = ArrayField(models.BigIntegerField())

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(Phrase.from_json(self.text))
