from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q, Value
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv.subjects import About, Listed
from settlement.orders.models import Function, Order, OrderKind


class Plan(models.TextChoices):
    OPERATIONAL = "operational", _("Operational (art. 32A)")
    TECHNOLOGICAL = "technological", _("Technological (art. 32B)")
    JOINT = "joint", _("Joint, with other infrastructures (art. 32C)")


class ContingencyStatus(models.TextChoices):
    ACTIVE = "activated", pgettext_lazy("crisis", "Active")
    ENDED = "ended", pgettext_lazy("crisis", "Ended")


class Contingency(Listed):
    resource = "contingencies"

    plan = models.CharField(_("Plan"), choices=Plan, default=Plan.OPERATIONAL.value)
    status = models.CharField(_("Status"), choices=ContingencyStatus, default=ContingencyStatus.ACTIVE.value)
    fault = models.TextField(_("What has failed"))
    strategy = models.TextField(blank=True)
    # None stands for all.
    kinds = ArrayField(models.CharField(choices=OrderKind), default=list)
    implications = models.TextField(blank=True)
    authorised_by = models.CharField(blank=True)
    started_at = models.DateTimeField()
    extended_until = models.DateTimeField(_("Extended until"), null=True)
    ended_at = models.DateTimeField(_("Ended at"), null=True)
    treatment = models.TextField(blank=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(Value(0), condition=Q(ended_at=None), name="contingency_one_at_a_time")]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def kind_names(self) -> list[OrderKind]:
        return [OrderKind(kind) for kind in self.kinds]


class Act(models.TextChoices):
    CANCELLATION = "cancellation", _("Cancellation")
    ASKING = "retransmission_request", _("Request for retransmission")
    RETRANSMISSION = "retransmission", _("Retransmission")
    CREATION = "creation", _("Creation by the operator")
    ALTERNATIVE = "alternative", _("Alternative function")
    RESTRICTION = "restriction", _("Restriction of access")
    RESTORATION = "restoration", _("Access restored")
    DISCLOSURE = "disclosure", _("Anonymity lifted")


class Intervention(Listed, About):
    """One step of art. 32A.d. It is about an order, a payment, a pledge or an entity."""

    resource = "interventions"

    # None where anonymity is lifted in a crisis.
    contingency = models.ForeignKey(Contingency, models.PROTECT, null=True, related_name="interventions")
    act = models.CharField(choices=Act)
    original = models.ForeignKey(Order, models.PROTECT, null=True, related_name="+")
    # The order that it entered.
    entered = models.ForeignKey(Order, models.PROTECT, null=True, related_name="+")
    function = models.CharField(choices=Function, blank=True)
    reason = models.CharField(blank=True)
    entities = ArrayField(models.BigIntegerField())
    at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)
