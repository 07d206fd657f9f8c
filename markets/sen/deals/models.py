from typing import Any

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv import money
from dcv.access import SEN
from dcv.subjects import Listed, Subject
from depositors.entities.models import Entity
from markets import systems
from markets.sen.boards.models import Board, DealKind
from markets.sen.trading.models import Offer, Registration, Side, Tender, role_of
from settlement.money_market.models import LIVE, Operation, OperationStatus
from settlement.orders.models import Leg, Order, OrderStatus
from settlement.securities.models import Security


class DealStatus(models.TextChoices):
    PENDING = "pending", _("To settle")
    RUNNING = "running", _("Running")
    SETTLED = "settled", pgettext_lazy("deal", "Settled")
    DEFAULTED = "defaulted", pgettext_lazy("deal", "Defaulted")
    CLOSED_OUT = "closed_out", _("Settled by differences")
    ANNULLED = "annulled", pgettext_lazy("deal", "Annulled")


# The depository's order and operation say where a deal stands. The first of these that holds is its status.
AWAITS = Q(order__status=OrderStatus.ACCEPTED) | Q(order__must_be_replaced=True)
UNSETTLED = AWAITS | Q(operation__status__in=LIVE)
STANDINGS = {
    DealStatus.DEFAULTED: Q(is_defaulted=True),
    DealStatus.CLOSED_OUT: Q(operation__status=OperationStatus.CLOSED_OUT),
    DealStatus.RUNNING: Q(operation__status=OperationStatus.OPEN),
    DealStatus.PENDING: UNSETTLED,
    DealStatus.SETTLED: Q(order__status=OrderStatus.SETTLED) & ~Q(operation__status=OperationStatus.DEFAULTED),
    DealStatus.ANNULLED: Q(order__status=OrderStatus.CANCELLED),
}
STATUS = models.Case(
    *(models.When(holds, then=models.Value(status.value)) for status, holds in STANDINGS.items()),
    default=models.Value(DealStatus.DEFAULTED.value),
)


class Deal(Listed):
    """Its terms never change (num. 3.n): a trigger holds that."""

    resource = "deals"

    day = models.DateField(_("Business date"))
    closed_at = models.DateTimeField()
    board = models.ForeignKey(Board, models.PROTECT, related_name="+", db_index=False)
    kind = models.CharField(choices=DealKind)
    sell = models.ForeignKey(Offer, models.PROTECT, related_name="+")
    buy = models.ForeignKey(Offer, models.PROTECT, related_name="+")
    seller = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    buyer = models.ForeignKey(Entity, models.PROTECT, related_name="+")

    security = models.ForeignKey(Security, models.PROTECT, null=True, related_name="+", db_index=False)
    nominal = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    price = models.DecimalField(max_digits=12, decimal_places=6, null=True)
    rate = models.DecimalField(max_digits=12, decimal_places=6, null=True)
    date = models.DateField()
    final_date = models.DateField(null=True)
    amount = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    final_amount = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)
    collateral_nominal = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)
    fee = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)
    # What it takes of a credit line.
    exposure = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)

    # Its outright or first leg, or whatever now stands in for that.
    order = models.OneToOneField(Order, models.PROTECT, related_name="deal")
    operation = models.OneToOneField(Operation, models.PROTECT, null=True, related_name="deal")
    is_postponed = models.BooleanField(_("It settles late"), default=False)
    is_defaulted = models.BooleanField(default=False)

    class Meta:
        default_permissions = ()
        constraints = [
            models.CheckConstraint(condition=~Q(seller=F("buyer")), name="deal_is_with_another"),
            models.CheckConstraint(condition=Q(nominal__gt=0), name="deal_is_for_something"),
        ]
        indexes = [models.Index(fields=["day", "board"], name="deal_by_day")]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.seller_id, self.buyer_id, systems.id_of(SEN))

    @property
    def status_name(self) -> object:
        return DealStatus(vars(self)["status"]).label

    @property
    def seller_role(self) -> str:
        """Where "seller" does not say enough."""
        return role_of(self.kind, Side.SELL) * (self.kind != DealKind.OUTRIGHT)

    @property
    def buyer_role(self) -> str:
        return role_of(self.kind, Side.BUY) * (self.kind != DealKind.OUTRIGHT)

    def other_than(self, entity_id: int) -> Entity:
        return self.buyer if entity_id == self.seller_id else self.seller

    def party_for(self, order: Order, entity_id: int) -> Entity:
        """The agent answers for a side, even where an amendment has passed that to a custodian."""
        is_sellers = (entity_id == order.deliverer_id) == (order.leg != Leg.RETURN)
        return self.seller if is_sellers else self.buyer

    @classmethod
    def with_status(cls) -> "models.QuerySet[Any]":
        return cls.objects.annotate(status=STATUS)

    @classmethod
    def first_of(cls, subject: Subject) -> Any:
        """The deal itself, or an offer's first. With its status."""
        if subject.resource in (Offer.resource, Tender.resource, Registration.resource):
            return cls.with_status().filter(Q(sell=subject.key) | Q(buy=subject.key)).order_by("id").first()
        return cls.with_status().get(pk=subject.key) if subject.resource == cls.resource else None


class PetitionKind(models.TextChoices):
    ANNULMENT = "annulment", _("Annulment")
    POSTPONEMENT = "postponement", _("Late settlement")
    MARGIN = "margin", _("Choice for want of margin")


class Petition(models.Model):
    """What waits for someone's answer on a deal. It stands while the deal is as it was, until the day's close."""

    deal = models.ForeignKey(Deal, models.PROTECT, related_name="petitions")
    kind = models.CharField(choices=PetitionKind)
    day = models.DateField()
    # The party that asks, or that left the deal without margin; and who must answer.
    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+", db_index=False)
    awaits = models.ForeignKey(Entity, models.PROTECT, related_name="+", db_index=False)
    reason = models.CharField(blank=True)
    is_answered = models.BooleanField(default=False)

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["day"], condition=Q(is_answered=False), name="petition_waiting")]

    def __str__(self) -> str:
        return f"{self.deal_id} {self.kind}"


class Summary(models.Model):
    """A line of the daily bulletin (num. 28). Its figures are clean prices for an outright, and otherwise rates."""

    day = models.DateField()
    board = models.ForeignKey(Board, models.PROTECT, related_name="+", db_index=False)
    kind = models.CharField(choices=DealKind)
    security = models.ForeignKey(Security, models.PROTECT, null=True, related_name="+")
    count = models.PositiveIntegerField()
    nominal = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    amount = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    opening = models.DecimalField(max_digits=12, decimal_places=6)
    average = models.DecimalField(max_digits=12, decimal_places=6)
    lowest = models.DecimalField(max_digits=12, decimal_places=6)
    highest = models.DecimalField(max_digits=12, decimal_places=6)
    closing = models.DecimalField(max_digits=12, decimal_places=6)
    closing_yield = models.DecimalField(max_digits=12, decimal_places=6, null=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(
                fields=["day", "board", "kind", "security"], nulls_distinct=False, name="summary_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.day} {self.board_id}"
