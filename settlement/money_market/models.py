from decimal import Decimal

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.subjects import Listed
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from settlement.securities.models import Security


class OperationKind(models.TextChoices):
    REPO = "repo", _("Repo")
    SIMULTANEOUS = "simultaneous", _("Simultánea")
    LOAN = "loan", _("Securities loan")
    POOL_LOAN = "pool_loan", _("Loan between depositors")
    ISSUER_LOAN = "issuer_loan", _("Loan from the issuer")
    INTERBANK = "interbank", _("Interbank loan")
    EXPANSION_REPO = "expansion_repo", _("Expansion repo")
    INTRADAY_REPO = "intraday_repo", _("Intraday repo")
    OVERNIGHT_REPO = "overnight_repo", _("Overnight repo")
    CHEQUE_REPO = "cheque_repo", _("Overnight repo for cheque clearing")
    DEPOSIT = "deposit", _("Remunerated deposit")


_K = OperationKind
CENTRAL_REPOS = (_K.EXPANSION_REPO, _K.INTRADAY_REPO, _K.OVERNIGHT_REPO, _K.CHEQUE_REPO)
REPOS = (_K.REPO, *CENTRAL_REPOS)
LOANS = (_K.LOAN, _K.POOL_LOAN, _K.ISSUER_LOAN)


class OperationStatus(models.TextChoices):
    PENDING = "pending", _("First leg pending")
    OPEN = "open", _("Running")
    RETURNED = "returned", _("Returned")
    DEFAULTED = "defaulted", _("In default")
    CLOSED_OUT = "closed_out", _("Settled by differences")
    CANCELLED = "cancelled", _("Cancelled")


LIVE = (OperationStatus.PENDING.value, OperationStatus.OPEN.value)
# The operations whose securities are now in their buyer's repo balance.
BLOCKING = Q(kind__in=REPOS, status=OperationStatus.OPEN, unblocked=False)


class Operation(Listed):
    """The seller gives securities, or just a promise, and the buyer gives cash or backing. Later both go back.

    In a securities loan the seller is the lender. In a cash loan or deposit the seller is who receives the cash.
    """

    resource = "operations"

    kind = models.CharField(_("Kind"), choices=OperationKind)
    status = models.CharField(_("Status"), choices=OperationStatus, default=OperationStatus.PENDING.value)
    sender = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    reference = models.CharField()
    request = models.ForeignKey("dcv.Request", models.PROTECT, related_name="+", db_index=False)
    # The operation from which this one was split, to settle in part.
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="parts")
    blind = models.BooleanField(default=False)
    cleared = models.BooleanField(default=False)
    # Its clearing house stands between the parties. The house, and not the depository, follows up a leg that fails.
    interposed = models.BooleanField(default=False)

    seller = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    buyer = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    seller_account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    buyer_account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    seller_cash = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    buyer_cash = models.ForeignKey(Entity, models.PROTECT, related_name="+")

    security = models.ForeignKey(Security, models.PROTECT, null=True, related_name="+", verbose_name=_("Issue"))
    nominal = models.DecimalField(_("Nominal"), max_digits=money.DIGITS, decimal_places=2, default=0)
    amount = models.DecimalField(_("First amount"), max_digits=money.DIGITS, decimal_places=2, default=0)
    # The seller pays this at the end. In a loan against cash it is net of the fee.
    final_amount = models.DecimalField(_("Final amount"), max_digits=money.DIGITS, decimal_places=2, default=0)
    # For a loan against securities: the backing, and the fee that the buyer pays at the end.
    collateral = models.ForeignKey(Security, models.PROTECT, null=True, related_name="+", db_index=False)
    collateral_nominal = models.DecimalField(
        _("Backing's nominal"), max_digits=money.DIGITS, decimal_places=2, default=0
    )
    fee = models.DecimalField(_("Fee"), max_digits=money.DIGITS, decimal_places=2, default=0)
    # What top-ups have added to the amounts above, or to the backing's nominal.
    topped_up = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)
    # As agreed, where the amounts came from rates.
    rate = models.DecimalField(_("Rate"), max_digits=9, decimal_places=6, null=True)
    fee_rate = models.DecimalField(max_digits=9, decimal_places=6, null=True)
    offer = models.ForeignKey("settlement.LoanOffer", models.PROTECT, null=True, related_name="loans")
    # What it counts toward each party's limit.
    commitment = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)

    date = models.DateField(_("Start date"))
    final_date = models.DateField(_("Agreed end"))
    return_date = models.DateField(_("Return date"))
    # An intraday return is held until the seller asks for it, or the cut-off.
    return_held = models.BooleanField(_("The return is held"), default=False)
    # A measure of authority has stopped its return from being entered by itself (art. 13 and 22.6).
    manual = models.BooleanField(_("The return is manual"), default=False)
    # A measure took a repo's securities, which are now the buyer's for good and out of its repo balance.
    unblocked = models.BooleanField(default=False)
    # What the issuer paid the buyer only because a crisis delayed the return, which is net of it (annex 2, B.2.4).
    # What it paid the seller for a loan's backing counts against that.
    set_off = models.DecimalField(_("Set off in the return"), max_digits=money.DIGITS, decimal_places=2, default=0)
    # Those payments, each with the pesos for one unit at which it was set off.
    passed_on = models.JSONField(default=dict)
    # Whether they left no securities, or no backing, to give back.
    redeemed = models.BooleanField(default=False)
    backing_redeemed = models.BooleanField(default=False)
    return_order = models.OneToOneField("settlement.Order", models.PROTECT, null=True, related_name="+")

    class Meta:
        default_permissions = ()
        constraints = [
            models.CheckConstraint(condition=Q(return_date__gte=F("date")), name="operation_returns_after_start"),
            models.CheckConstraint(condition=Q(final_amount=0) | Q(fee=0), name="operation_pays_one_way"),
            models.CheckConstraint(condition=Q(final_amount__gte=0, fee__gte=0), name="operation_pays_no_negative"),
        ]
        indexes = [models.Index(fields=["return_date"], condition=Q(status__in=LIVE), name="operation_live")]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def concerned(self) -> list[int]:
        return [self.seller_id, self.buyer_id, self.sender_id]

    @property
    def first_amount(self) -> Decimal:
        return self.amount and self.amount - self.topped_up

    @property
    def return_amount(self) -> Decimal:
        """What the seller pays in the return. The buyer pays if it is negative."""
        return self.final_amount - self.fee - self.set_off

    @property
    def return_status(self) -> str:
        if self.return_order:
            return self.return_order.status
        if self.status == OperationStatus.RETURNED and self.redeemed:
            return "settled"
        if self.manual and self.status != OperationStatus.CANCELLED:
            return "manual"
        return "scheduled" if self.status in LIVE else "cancelled"

    @property
    def blocks_securities(self) -> bool:
        return self.kind in REPOS and not self.unblocked

    def accounts_of(self, entity_id: int) -> list[int]:
        sides = ((self.seller_id, self.seller_account_id), (self.buyer_id, self.buyer_account_id))
        return [account for entity, account in sides if entity == entity_id]


class ProposalKind(models.TextChoices):
    TERMINATION = "termination", _("Early termination")
    TERM = "term", _("Change of term")
    SECURITIES = "securities", _("Payment in securities")
    RETURN = "return", _("Manual return")


class ProposalStatus(models.TextChoices):
    OPEN = "proposed", _("Proposed")
    AGREED = "agreed", _("Agreed")
    LAPSED = "lapsed", _("Lapsed")
    DROPPED = "dropped", _("Dropped")


class Proposal(models.Model):
    """One party's half of an agreement. It lapses at the close, or when that party proposes something else."""

    operation = models.ForeignKey(Operation, models.PROTECT, related_name="proposals")
    proposer = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    kind = models.CharField(choices=ProposalKind)
    status = models.CharField(choices=ProposalStatus, default=ProposalStatus.OPEN.value)
    # The action and the input that the other party must enter to agree.
    action = models.CharField()
    terms = models.JSONField()
    proposed_at = models.DateTimeField()

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(
                fields=["operation", "proposer"], condition=Q(status="proposed"), name="proposal_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.operation_id} {self.kind}"


class DebtStatus(models.TextChoices):
    UNVALUED = "unvalued", _("Not valued yet")
    OWED = "owed", _("Owed")
    PAID = "paid", _("Paid")
    NETTED = "netted", _("Counted in the difference")


class Debt(Listed):
    """What one party to an operation owes the other, apart from its two legs."""

    status = models.CharField(_("Status"), choices=DebtStatus, default=DebtStatus.UNVALUED.value)
    seller_owes = models.BooleanField(null=True)
    amount = models.DecimalField(_("Amount"), max_digits=money.DIGITS, decimal_places=2, null=True)
    # The latest order entered to pay it.
    order = models.OneToOneField("settlement.Order", models.PROTECT, null=True, related_name="+")
    operation: "models.ForeignKey[Operation, Operation]"

    class Meta:
        abstract = True

    @property
    def debtor(self) -> Entity | None:
        return None if self.seller_owes is None else self.operation.seller if self.seller_owes else self.operation.buyer

    @property
    def creditor(self) -> Entity | None:
        return None if self.seller_owes is None else self.operation.buyer if self.seller_owes else self.operation.seller

    @property
    def outstanding(self) -> Decimal | None:
        return self.amount

    @property
    def is_being_paid(self) -> bool:
        return self.order is not None and self.order.is_open


class Claim(Debt):
    """The difference after a default. It has its operation's number."""

    resource = "claims"

    id = models.BigIntegerField(primary_key=True)
    operation = models.OneToOneField(Operation, models.PROTECT, related_name="claim")
    arose_on = models.DateField()
    due_on = models.DateField()
    reported_late = models.BooleanField(default=False)
    # The figures from which it was worked out: a label, as a phrase, and an amount for each.
    workings = models.JSONField(default=list)
    # What the debtor's margin has made good (art. 26.2.b).
    recovered = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def outstanding(self) -> Decimal | None:
        return self.amount and self.amount - self.recovered


class OwedCoupon(Debt):
    """A coupon that went to the holder during a simultánea or a loan, and belongs to the other party."""

    resource = "owed-coupons"

    operation = models.ForeignKey(Operation, models.PROTECT, related_name="coupons")
    payment = models.ForeignKey("settlement.Payment", models.PROTECT, related_name="owed")
    nominal = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["operation", "payment"], name="owed_coupon_once")]

    def __str__(self) -> str:
        return str(self.pk)


class Limit(Listed):
    """A depositor's ceiling on commitments (art. 22.11, 23.9 and 24.iv.a)."""

    resource = "limits"

    entity = models.OneToOneField(Entity, models.PROTECT, related_name="limit")
    ceiling = models.DecimalField(_("Ceiling"), max_digits=money.DIGITS, decimal_places=2, null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.entity)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id,)
