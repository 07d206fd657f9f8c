from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.subjects import Listed
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from settlement.ledger.models import Bucket
from settlement.securities.models import Security


class OrderKind(models.TextChoices):
    OUTRIGHT = "outright", _("Outright")
    EXCHANGE = "exchange", _("Exchange of securities")
    TRANSFER = "transfer", _("Free transfer")
    PLACEMENT = "placement", _("Primary placement")
    REPO = "repo", _("Repo")
    SIMULTANEOUS = "simultaneous", _("Simultánea")
    LOAN = "loan", _("Securities loan")
    INTERBANK = "interbank", _("Interbank loan")
    CENTRAL_BANK = "central_bank", _("Central bank")
    OBLIGATION = "obligation", _("Payment of a debt")


class Leg(models.TextChoices):
    """An order's part in its operation."""

    FIRST = "first", _("First leg")
    RETURN = "return", _("Return")
    TOP_UP = "top_up", _("Top-up")
    SUBSTITUTION = "substitution", _("Substitution")
    DIFFERENCE = "difference", _("Difference")
    COUPON = "coupon", _("Owed coupon")


class OrderStatus(models.TextChoices):
    UNMATCHED = "unmatched", _("Unmatched")
    ACCEPTED = "accepted", _("Accepted")
    SETTLED = "settled", _("Settled")
    FAILED = "failed", _("Failed")
    CANCELLED = "cancelled", _("Cancelled")


OPEN = (OrderStatus.UNMATCHED.value, OrderStatus.ACCEPTED.value)


# Cancelled in a contingency, and still binding: nothing stands in for it yet.
TO_REPLACE = Q(must_be_replaced=True, replacement=None)


class Function(models.TextChoices):
    """The alternative functions of art. 32A.c. Cash moves by a transfer of funds, unless the function carries it."""

    FUNDS = "funds_transfer", _("Transfer of funds")
    FREE_TRANSFER = "free_transfer", _("Free transfer of securities")
    OUTRIGHT = "outright", _("Outright")
    SIMULTANEOUS = "simultaneous", _("Simultánea")
    PLEDGE = "pledge", _("Entry or release of a pledge")
    GUARANTEE = "guarantee", _("Entry or release of an infrastructure's guarantee")
    MEASURE = "measure", _("Entry or lifting of a measure")
    ISSUE = "administrative_act", _("Issue by administrative act, or its early divestment")


class Priority(models.TextChoices):
    """The queue sorts on the value, so the values are in alphabetical order."""

    HIGH = "high", _("High")
    NORMAL = "normal", _("Normal")


class Reason(models.TextChoices):
    """Why securities may move without payment (art. 17)."""

    DONATION = "donation", _("Donation")
    COMPANY_CONTRIBUTION = "company_contribution", _("Contribution to a company")
    TRUST = "trust", _("Commercial trust")
    PAYMENT_IN_KIND = "payment_in_kind", _("Payment in kind")
    BETWEEN_PORTFOLIOS = "between_portfolios", _("Between one holder's portfolios")
    CHANGE_OF_DEPOSITOR = "change_of_depositor", _("Change of direct depositor")
    MERGER = "merger", _("Merger")
    SPIN_OFF = "spin_off", _("Spin-off")
    ASSIGNMENT = "assignment", _("Assignment of assets, liabilities and contracts")
    COURT_RULING = "court_ruling", _("Compliance with a court ruling")


class Order(Listed):
    """A transfer order (art. 4.8). The two halves of a free transfer are one order once they match."""

    resource = "orders"

    kind = models.CharField(_("Kind"), choices=OrderKind)
    status = models.CharField(_("Status"), choices=OrderStatus)
    sender = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    reference = models.CharField(_("Reference"))
    request = models.ForeignKey("dcv.Request", models.PROTECT, related_name="+", db_index=False)
    matching_reference = models.CharField(blank=True)
    operation = models.ForeignKey(
        "settlement.Operation", models.PROTECT, null=True, related_name="orders", db_index=False
    )
    leg = models.CharField(choices=Leg, blank=True)
    # The order from which this one was split, to settle in part.
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="parts", db_index=False)
    # The cancelled order that this one stands in for.
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replacement")
    # The operator cancelled it for a fault, which does not release its parties (art. 32A.d).
    must_be_replaced = models.BooleanField(default=False)
    function = models.CharField(_("Alternative function"), choices=Function, blank=True)
    # Neither party may learn who the other is (art. 24.i.a; DFV-135 num. 5.a).
    blind = models.BooleanField(default=False)
    # Its sender, a clearing house, stands between the parties: each leg passes through the house's own accounts.
    interposed = models.BooleanField(default=False)

    deliverer = models.ForeignKey(Entity, models.PROTECT, related_name="+", verbose_name=_("Delivers"))
    receiver = models.ForeignKey(Entity, models.PROTECT, related_name="+", verbose_name=_("Receives"))
    from_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", db_index=False, verbose_name=_("From account")
    )
    to_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", db_index=False, verbose_name=_("To account")
    )
    security = models.ForeignKey(
        Security, models.PROTECT, null=True, related_name="+", db_index=False, verbose_name=_("Issue")
    )
    nominal = models.DecimalField(_("Nominal"), max_digits=money.DIGITS, decimal_places=2, default=0)
    from_bucket = models.CharField(choices=Bucket, default=Bucket.AVAILABLE.value)
    to_bucket = models.CharField(choices=Bucket, default=Bucket.AVAILABLE.value)
    # What goes the other way: cash between these two cash accounts, securities, both or neither.
    amount = models.DecimalField(_("Amount"), max_digits=money.DIGITS, decimal_places=2, default=0)
    payer = models.ForeignKey(
        Entity, models.PROTECT, null=True, related_name="+", db_index=False, verbose_name=_("Paying agent")
    )
    payee = models.ForeignKey(
        Entity, models.PROTECT, null=True, related_name="+", db_index=False, verbose_name=_("Collecting agent")
    )
    # As when the borrower of securities returns them with the fee.
    deliverer_pays = models.BooleanField(default=False)
    counter_security = models.ForeignKey(Security, models.PROTECT, null=True, related_name="+", db_index=False)
    counter_nominal = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)
    counter_from_bucket = models.CharField(choices=Bucket, default=Bucket.AVAILABLE.value)
    counter_to_bucket = models.CharField(choices=Bucket, default=Bucket.AVAILABLE.value)
    reason = models.CharField(_("Reason"), choices=Reason, blank=True)

    date = models.DateField(_("Settlement date"))
    # Where a closure or a crisis has moved it.
    agreed_date = models.DateField(_("Agreed date"), null=True)
    # It was agreed for a later business day than the one on which it came.
    is_forward = models.BooleanField(default=False)
    priority = models.CharField(_("Priority"), choices=Priority, default=Priority.NORMAL.value)
    # Its age in the queue, drawn from the id sequence when it is accepted.
    turn = models.BigIntegerField(null=True)
    entered_at = models.DateTimeField()
    accepted_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)
    # Why it failed or was cancelled, as a phrase, and the depositors who lacked a balance.
    ending = models.JSONField(null=True)
    defaulters = ArrayField(models.BigIntegerField(), default=list)

    class Meta:
        default_permissions = ()
        constraints = [
            models.CheckConstraint(
                condition=Q(security__isnull=False, nominal__gt=0, amount__gte=0)
                | Q(security=None, nominal=0, amount__gt=0),
                name="order_amounts_are_positive",
            ),
            models.CheckConstraint(condition=~Q(from_account=F("to_account")), name="order_has_two_accounts"),
            models.CheckConstraint(
                condition=Q(amount=0) | Q(payer__isnull=False, payee__isnull=False), name="order_cash_has_accounts"
            ),
            models.CheckConstraint(
                condition=Q(counter_security=None, counter_nominal=0)
                | Q(counter_security__isnull=False, counter_nominal__gt=0),
                name="order_counter_leg_is_whole",
            ),
            models.CheckConstraint(condition=~Q(status="accepted", turn=None), name="order_accepted_has_turn"),
        ]
        indexes = [
            models.Index(fields=["priority", "turn"], condition=Q(status="accepted"), name="order_queue"),
            models.Index(fields=["from_account"], condition=Q(status="unmatched"), name="order_unmatched"),
            *(
                models.Index(fields=[side, "status"], name=f"order_by_{side}")
                for side in ("from_account", "to_account", "payer", "payee")
            ),
            models.Index(fields=["date", "status"], name="order_by_date"),
            models.Index(fields=["from_account"], condition=Q(must_be_replaced=True), name="order_to_replace"),
            models.Index(fields=["reference"], name="order_by_reference"),
            models.Index(fields=["matching_reference"], condition=~Q(matching_reference=""), name="order_by_match"),
            models.Index(fields=["operation"], condition=Q(operation__isnull=False), name="order_by_operation"),
            models.Index(fields=["parent"], condition=Q(parent__isnull=False), name="order_by_parent"),
        ]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def is_open(self) -> bool:
        return self.status in OPEN

    @property
    def concerned(self) -> list[int]:
        """The parties and the sender: those who are told what becomes of it."""
        return [self.deliverer_id, self.receiver_id, self.sender_id]

    def disclose(self) -> None:
        """Let each party know the other, in its whole operation too."""
        if operation := self.operation:
            operation.blind = False
            operation.save(update_fields=["blind"])
        rest = operation.orders.all() if operation else Order.objects.filter(Q(pk=self.pk) | Q(replacement=self))
        rest.filter(blind=True).update(blind=False)
        self.blind = False

    @property
    def paying_party_id(self) -> int:
        return self.deliverer_id if self.deliverer_pays else self.receiver_id

    @property
    def paid_party_id(self) -> int:
        return self.receiver_id if self.deliverer_pays else self.deliverer_id
