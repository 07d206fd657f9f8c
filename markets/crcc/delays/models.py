from datetime import datetime
from decimal import Decimal

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from collateral.booking import Booked
from dcv import clock, money
from dcv.access import CRCC
from dcv.calendar import Calendar
from dcv.subjects import Listed, Subject
from depositors.entities.models import Entity
from markets import systems
from markets.crcc.clearing.models import Clearing
from markets.crcc.equities.models import Obligation
from settlement.orders.models import Order


class Late(models.TextChoices):
    """What was not settled."""

    TREASURY_LOAN = "treasury_loan", _("Return of a Treasury loan")
    SIMULTANEOUS_START = "simultaneous_start", _("First leg of a simultánea")
    SIMULTANEOUS_RETURN = "simultaneous_return", _("Return of a simultánea")
    # These are the kinds of an obligation in equities.
    SPOT = "spot", _("Spot trade in shares")
    SHARE_LOAN = "share_loan", _("Return of a loan of shares")
    REPO_START = "repo_start", _("First leg of a repo in shares")
    REPO_RETURN = "repo_return", _("Return of a repo in shares")


class DelayStatus(models.TextChoices):
    OPEN = "late", _("Awaiting delivery or payment")
    BUYING = "buying", _("Being bought in")
    DIFFERENCES = "difference_due", _("The difference is due")
    OPTION = "awaiting_decision", _("The other party may take the assets")
    TAKING = "taking", _("The assets are to be handed over")
    SELLING = "selling", _("The assets are to be sold")
    DELIVERED = "settled", _("Settled late")
    BOUGHT_IN = "bought_in", _("Bought in")
    CLOSED_OUT = "closed_out", pgettext_lazy("delay", "Settled by differences")
    DEFAULTED = "defaulted", _("Ended in default")
    MOOT = "moot", _("Its operation ended otherwise")


_D = DelayStatus
AWAITED = (_D.OPEN, _D.BUYING)
UNDER_WAY = (*AWAITED, _D.DIFFERENCES, _D.OPTION, _D.TAKING, _D.SELLING)


class Delay(Listed):
    resource = "delays"

    kind = models.CharField(choices=Late)
    status = models.CharField(_("Status"), choices=DelayStatus, default=DelayStatus.OPEN.value)
    late = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    affected = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    lacks_cash = models.BooleanField()
    due_on = models.DateField()
    # The last of its days on which the delivery was asked for again, or the penalty charged.
    counted = models.IntegerField()
    ended_on = models.DateField(null=True)

    # In fixed income: its operation, the latest try, and the house's purchase.
    clearing = models.ForeignKey(Clearing, models.PROTECT, null=True, related_name="delays")
    order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="+")
    purchase = models.ForeignKey(Order, models.PROTECT, null=True, related_name="+", db_index=False)
    # In equities. The cost is that of a buy-in.
    obligation = models.ForeignKey(Obligation, models.PROTECT, null=True, related_name="delays")
    cost = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, null=True)
    # After a repo's default (art. 4.6.2.1).
    defaulted_on = models.DateField(null=True)
    chosen_on = models.DateField(null=True)
    surplus_in_shares = models.BooleanField(default=False)

    class Meta:
        default_permissions = ()
        constraints = [
            models.CheckConstraint(
                condition=Q(obligation=None, clearing__isnull=False, order__isnull=False)
                | Q(obligation__isnull=False, clearing=None),
                name="delay_is_in_one_segment",
            )
        ]
        indexes = [models.Index(fields=["id"], condition=Q(ended_on=None), name="delay_under_way")]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.late_id, self.affected_id, systems.id_of(CRCC))

    @classmethod
    def latest_of(cls, subject: Subject) -> "Delay | None":
        """Of a cleared operation, or of either leg of an obligation's trade."""
        if subject.resource == Obligation.resource:
            trade = Obligation.objects.filter(pk=subject.key).values("trade")
            return cls.objects.filter(obligation__trade__in=trade).order_by("id").last()
        return (
            cls.objects.filter(clearing=subject.key).order_by("id").last()
            if subject.resource == Clearing.resource
            else None
        )

    def differences_owed(self) -> list["Charge"]:
        return list(self.charges.filter(reason=Reason.DIFFERENCE, status=ChargeStatus.OWED))

    @property
    def is_internal(self) -> bool:
        """Between two third parties of one omnibus account. Its member passes the sums on itself (art. 4.6.1.5)."""
        return self.late_id == self.affected_id


class Reason(models.TextChoices):
    PENALTY = "penalty", _("Daily penalty")
    DEPOSIT = "deposit", _("Deposit for a buy-in")
    BUY_IN = "buy_in", _("Difference of a buy-in")
    DIFFERENCE = "difference", _("Settlement by differences")
    REFUND = "refund", _("Refund or surplus")
    FEE = "fee", _("Fee")


class ChargeStatus(models.TextChoices):
    OWED = "owed", _("To be debited")
    TO_PASS_ON = "to_pass_on", _("To be passed on")
    UNPAID = "unpaid", _("Still owed after a default")
    PAID = "paid", pgettext_lazy("charge", "Paid")


class Charge(Booked):
    """Cash that one party owes another through the house, which answers for it if the debtor defaults."""

    resource = "charges"

    delay = models.ForeignKey(Delay, models.PROTECT, null=True, related_name="charges")
    reason = models.CharField(choices=Reason)
    status = models.CharField(_("Status"), choices=ChargeStatus, default=ChargeStatus.OWED.value)
    debtor = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    creditor = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    amount = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    # How it was worked out, as a phrase.
    workings = models.JSONField()
    arose_on = models.DateField()
    # It is debited from the first of these business days after it arose, and is due by that hour of the second.
    wait_days = models.PositiveIntegerField()
    due_days = models.PositiveIntegerField()
    due_at = models.TimeField()
    collected = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)
    from_collateral = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)
    is_enforced = models.BooleanField(default=False)
    is_passed_on = models.BooleanField(default=False)

    class Meta:
        default_permissions = ()
        constraints = [
            models.CheckConstraint(
                condition=Q(collected__gte=0, collected__lte=F("amount")), name="charge_collected_once"
            )
        ]
        indexes = [models.Index(fields=["id"], condition=~Q(status="paid"), name="charge_pending")]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.debtor_id, self.creditor_id, systems.id_of(CRCC))

    @property
    def outstanding(self) -> Decimal:
        return self.amount - self.collected

    def due(self, calendar: Calendar) -> datetime:
        """Not stored, so that a closure or a crisis moves it."""
        return clock.at(calendar.business_day_at(self.arose_on, self.due_days), self.due_at)
