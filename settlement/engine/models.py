"""The engine's notes. They are no record: each follows from the orders and the balances, and goes when it is spent."""

from django.db import models
from django.db.models import Q

from dcv import money


class QueuePlace(models.Model):
    """Triggers keep one for each accepted order. Any change to the order wakes it."""

    order = models.BigIntegerField(primary_key=True, db_column="order_id")
    date = models.DateField()
    priority = models.CharField()
    turn = models.BigIntegerField()
    # While it sleeps: the balance that it lacks, and what that must hold.
    lacks = models.CharField(blank=True)
    need = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, null=True)

    class Meta:
        default_permissions = ()
        indexes = [
            models.Index(fields=["date", "priority", "turn"], condition=Q(lacks=""), name="queue_awake"),
            models.Index(fields=["lacks", "need"], condition=Q(need__isnull=False), name="queue_asleep"),
        ]

    def __str__(self) -> str:
        return str(self.order)


class GrownBalance(models.Model):
    """A balance that has come to cover an order that sleeps on it."""

    id = models.BigAutoField(primary_key=True)
    slot = models.CharField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.slot
