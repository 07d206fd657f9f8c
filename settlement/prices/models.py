"""A correction is a new row. The latest row for a date is the one that holds."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from dcv.subjects import Listed
from settlement.securities.models import Security


class Index(models.TextChoices):
    UVR = "UVR", _("UVR")
    USURY = "usury", _("Usury rate, effective % a year")
    MINIMUM_WAGE = "minimum_wage", _("Monthly minimum wage")


class Price(Listed):
    resource = "prices"

    security = models.ForeignKey(Security, models.PROTECT, related_name="prices", db_index=False)
    date = models.DateField(_("Date"))
    dirty_price = models.DecimalField(_("Dirty price"), max_digits=12, decimal_places=6)
    clean_price = models.DecimalField(_("Clean price"), max_digits=12, decimal_places=6)
    rate = models.DecimalField(_("Yield"), max_digits=12, decimal_places=6, null=True)
    published_at = models.DateTimeField(_("Published"))

    class Meta:
        default_permissions = ()
        constraints = [models.CheckConstraint(condition=Q(dirty_price__gt=0), name="price_is_positive")]
        indexes = [models.Index(fields=["security", "-date", "-id"], name="price_latest")]

    def __str__(self) -> str:
        return f"{self.security} {self.date}"


class IndexValue(Listed):
    resource = "indices"

    index = models.CharField(_("Index"), choices=Index)
    date = models.DateField(_("Date"))
    value = models.DecimalField(_("Value"), max_digits=12, decimal_places=4)
    published_at = models.DateTimeField(_("Published"))

    class Meta:
        default_permissions = ()
        constraints = [models.CheckConstraint(condition=Q(value__gt=0), name="index_value_is_positive")]
        indexes = [models.Index(fields=["index", "-date", "-id"], name="index_value_latest")]

    def __str__(self) -> str:
        return f"{self.index} {self.date}"
