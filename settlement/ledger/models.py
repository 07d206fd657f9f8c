"""The books. Triggers, in the migrations, keep each balance equal to its entries and let nothing be rewritten."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv import money
from dcv.subjects import Listed
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from settlement.securities.models import Security


class Bucket(models.TextChoices):
    """The sub-balances of art. 2, and the two sources from which value enters the books."""

    AVAILABLE = "available", _("Available")
    REPO = "repo", _("In repo")
    IMMOBILISED = "immobilised", _("Immobilised")
    PLEDGED = "pledged", _("Pledged")
    EMBARGOED = "embargoed", _("Embargoed")
    MARGIN = "margin", _("Posted as margin")
    GUARANTEE = "guarantee", _("With the clearing house")
    DISPUTED = "disputed", _("Disputed")
    # The operator's cash: a payment on its way to the holders, the tax withheld, and what is held for the courts.
    TRANSIT = "transit", _("Being paid")
    TAX = "tax", _("Tax withheld")
    JUDICIAL = "judicial", _("Judicial deposits")
    ISSUED = "issued", _("In circulation")
    EXTERNAL = "external", _("Payment system")


# These stand at minus what they have put into the books, so that each asset's balances add up to zero.
SOURCES = (Bucket.ISSUED.value, Bucket.EXTERNAL.value)
SUB_BALANCES = tuple(
    bucket for bucket in Bucket if bucket not in (*SOURCES, Bucket.TRANSIT, Bucket.TAX, Bucket.JUDICIAL)
)


class PostingKind(models.TextChoices):
    SETTLEMENT = "settlement", _("Settlement")
    ALTERNATIVE = "alternative", _("Settlement by an alternative function")
    CASH_DEPOSIT = "cash_deposit", _("Cash funding")
    CASH_WITHDRAWAL = "cash_withdrawal", _("Cash withdrawal")
    TAX_REMITTANCE = "tax_remittance", _("Remittance of tax")
    SECURITY_DEPOSIT = "security_deposit", _("Deposit of securities")
    SECURITY_WITHDRAWAL = "security_withdrawal", _("Withdrawal of securities")
    CROSSING = "crossing", _("Transfer with another depository")
    COUPON = "coupon", _("Coupon")
    REDEMPTION = "redemption", _("Redemption")
    RELEASE = "release", _("Release after a default")
    PLEDGE = "pledge", _("Pledge")
    MEASURE = "measure", _("Measure of authority")
    MARGIN = "margin", pgettext_lazy("posted", "Margin")
    GUARANTEE = "guarantee", _("Collateral of the clearing house")
    FEE = "fee", _("Invoice")
    MARKET = "market", _("Sum due under a market's rules")
    REVERSAL = "reversal", _("Reversal")


# Reversing one of these would leave its case saying one thing and the books another.
OF_CASES = (
    PostingKind.PLEDGE,
    PostingKind.MEASURE,
    PostingKind.MARGIN,
    PostingKind.GUARANTEE,
    PostingKind.FEE,
    PostingKind.MARKET,
)


# All that is posted while service is suspended: funding for the day of return, a correction, and a measure's lifting.
IN_SUSPENSION = (PostingKind.CASH_DEPOSIT, PostingKind.REVERSAL, PostingKind.MEASURE)


class Balance(models.Model):
    """An account of the ledger: an entity's cash, or one sub-balance of one issue in one securities account."""

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="balances")
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="balances", db_index=False)
    security = models.ForeignKey(Security, models.PROTECT, null=True, related_name="balances")
    bucket = models.CharField(choices=Bucket)
    amount = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["account", "security", "bucket"], name="balance_holding_once"),
            models.UniqueConstraint(fields=["entity", "bucket"], condition=Q(account=None), name="balance_cash_once"),
            models.UniqueConstraint(fields=["security"], condition=Q(bucket="issued"), name="balance_issued_once"),
            models.CheckConstraint(
                condition=Q(account=None, security=None) | Q(account__isnull=False, security__isnull=False),
                name="balance_is_cash_or_holding",
            ),
            models.CheckConstraint(
                condition=Q(bucket__in=SOURCES, amount__lte=0) | (~Q(bucket__in=SOURCES) & Q(amount__gte=0)),
                name="balance_never_overdrawn",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.account or self.entity} {self.security or 'COP'} {self.bucket}"


class Posting(Listed):
    resource = "postings"

    kind = models.CharField(choices=PostingKind)
    at = models.DateTimeField()
    business_date = models.DateField(db_index=True)
    order = models.ForeignKey("settlement.Order", models.PROTECT, null=True, related_name="postings")
    request = models.ForeignKey("dcv.Request", models.PROTECT, null=True, related_name="+", db_index=False)
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")
    note = models.CharField(blank=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["order"], condition=Q(kind="settlement"), name="posting_settles_once")
        ]

    def __str__(self) -> str:
        return str(self.pk)


class Entry(models.Model):
    posting = models.ForeignKey(Posting, models.PROTECT, related_name="entries")
    # The trigger that applies it finds its balance, for a whole batch at once.
    balance = models.ForeignKey(Balance, models.PROTECT, related_name="entries", db_index=False, db_constraint=False)
    amount = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    # Each entry of a balance continues from the one before (art. 4.1.ii).
    balance_after = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)

    class Meta:
        default_permissions = ()
        constraints = [models.CheckConstraint(condition=~Q(amount=0), name="entry_moves_something")]
        indexes = [models.Index(fields=["balance", "-id"], name="entry_by_balance")]

    def __str__(self) -> str:
        return str(self.pk)
