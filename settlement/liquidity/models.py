from decimal import Decimal

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.subjects import Listed


class Occasion(models.TextChoices):
    TIMER = "timer", _("By timer")
    DEMAND = "demand", _("On demand")
    CLOSE = "close", _("Before the close")


class SavingStatus(models.TextChoices):
    RUNNING = "running", _("In progress")
    FINISHED = "finished", _("Finished")


def _pesos() -> "models.DecimalField[Decimal | None, Decimal | None]":
    return models.DecimalField(max_digits=money.DIGITS, decimal_places=2, null=True)


class Saving(Listed):
    """One run of liquidity saving. Its figures are empty until it has ended."""

    resource = "savings"

    occasion = models.CharField(choices=Occasion)
    business_date = models.DateField()
    asked_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)
    milliseconds = models.PositiveIntegerField(null=True)
    waiting = models.PositiveIntegerField(null=True)
    waiting_value = _pesos()
    # The orders that it settled, and the most that any set could have been worth as the queue stood at its start.
    orders = ArrayField(models.BigIntegerField(), default=list)
    value = _pesos()
    bound = _pesos()
    # The cash that those orders paid, and how much of it their payers did not receive from each other.
    paid = _pesos()
    cash_used = _pesos()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def status(self) -> SavingStatus:
        return SavingStatus.FINISHED if self.ended_at else SavingStatus.RUNNING
