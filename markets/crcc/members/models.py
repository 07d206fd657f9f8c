from datetime import time

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv import money
from dcv.access import CRCC
from dcv.subjects import Listed, Subject
from depositors.entities.models import Entity
from markets import systems
from settlement.securities.models import Security


class Segment(models.TextChoices):
    FIXED_INCOME = "fixed_income", _("Fixed income")
    EQUITIES = "equities", _("Equities")


class MemberStatus(models.TextChoices):
    ACTIVE = "active", _("Active")
    SUSPENDED = "suspended", pgettext_lazy("agent", "Suspended")
    DEFAULTED = "defaulted", pgettext_lazy("member", "In default")
    WITHDRAWN = "withdrawn", _("Withdrew")


class Member(Listed):
    resource = "ccp-members"

    entity = models.OneToOneField(Entity, models.PROTECT, related_name="ccp_member")
    status = models.CharField(_("Status"), choices=MemberStatus, default=MemberStatus.ACTIVE.value)
    segments = ArrayField(models.CharField(choices=Segment), verbose_name=_("Segments"))
    is_market_maker = models.BooleanField(_("Market maker"))
    # On the value of its open loans and simultáneas together.
    limit = models.DecimalField(_("Limit"), max_digits=money.DIGITS, decimal_places=2, null=True)
    joined_on = models.DateField(_("Joined on"))

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.entity.code

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id, systems.id_of(CRCC))


class Fluctuation(Listed):
    """An issue's total fluctuation (art. 3.2.1.2). Without one, it is neither cleared nor taken as collateral."""

    resource = "fluctuations"

    security = models.OneToOneField(Security, models.PROTECT, related_name="fluctuation")
    percent = models.DecimalField(_("Total fluctuation"), max_digits=9, decimal_places=6, null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.security)

    @property
    def as_subject(self) -> Subject:
        return Subject(self.resource, self.security.code)


class ClearingPolicy(Listed):
    """What is set in articles that we lack. There is one row."""

    resource = "ccp-policy"

    daily_settlement_at = models.TimeField(_("The daily settlement ends at"), default=time(10))
    loan_differences_at = models.TimeField(_("A late Treasury loan goes to differences at"), default=time(17))
    loan_fee_rate = models.DecimalField(_("Fee of a Treasury loan"), max_digits=9, decimal_places=6, default=0)
    penalty_rate = models.DecimalField(_("Rate of penalties"), max_digits=9, decimal_places=6, default=100)

    class Meta:
        default_permissions = ()
        constraints = [models.CheckConstraint(condition=Q(id=1), name="clearing_policy_one_row")]

    def __str__(self) -> str:
        return "CRCC"
