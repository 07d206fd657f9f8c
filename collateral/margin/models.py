from datetime import datetime, time
from decimal import Decimal

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from collateral.booking import Booked
from dcv import money
from dcv.subjects import Listed
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from settlement.money_market.models import Claim, DebtStatus
from settlement.orders.models import Order
from settlement.securities.models import Security


class Policy(Listed):
    """The figures that art. 26 leaves to the operating manual. There is one row."""

    resource = "margin-policy"

    calls_at = models.TimeField(_("Calls go out at"), default=time(8))
    warning_at = models.TimeField(_("A call is met by"), default=time(12))
    report_at = models.TimeField(_("Uncovered operations are reported at"), default=time(14))
    decision_at = models.TimeField(_("The system decides by"), default=time(16))
    least_notice = models.IntegerField(_("Least notice of a call, in minutes"), default=60)
    stale_after = models.IntegerField(_("Business days after which a price is stale"), default=1)
    priced_days = models.IntegerField(_("Days with a price needed, of the last 20"), default=5)
    move_limit = models.IntegerField(_("Largest last move, as a percentage of the haircut"), default=200)
    decay = models.DecimalField(_("Decay of the volatility"), max_digits=5, decimal_places=4, default=Decimal("0.94"))
    confidence = models.DecimalField(_("Confidence"), max_digits=9, decimal_places=6, default=99)

    class Meta:
        default_permissions = ()
        constraints = [models.CheckConstraint(condition=Q(id=1), name="margin_policy_one_row")]

    def __str__(self) -> str:
        return "policy"


class Adhesion(Listed):
    """A system's orders are margined, to their end, if they were accepted while it adhered (art. 26.1.a)."""

    resource = "adhesions"

    system = models.ForeignKey(Entity, models.PROTECT, related_name="+", verbose_name=_("System"))
    agreement = models.CharField(_("Agreement"))
    since = models.DateField(_("Since"))
    ended_on = models.DateField(_("Ended on"), null=True)
    # The number of the latest order when it began, and when it ended.
    after_order = models.BigIntegerField()
    last_order = models.BigIntegerField(null=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["system"], condition=Q(ended_on=None), name="adhesion_once")]

    def __str__(self) -> str:
        return self.agreement

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.system_id,)


class Haircut(models.Model):
    """An issue's latest row is the one that holds."""

    security = models.ForeignKey(Security, models.PROTECT, related_name="haircuts")
    percent = models.DecimalField(max_digits=9, decimal_places=6)
    published_at = models.DateTimeField()

    class Meta:
        default_permissions = ()
        constraints = [models.CheckConstraint(condition=Q(percent__range=(0, 100)), name="haircut_is_a_rate")]

    def __str__(self) -> str:
        return f"{self.security} {self.percent}"


class Occasion(models.TextChoices):
    MORNING = "morning", _("Morning run")
    ASKED = "on_demand", _("On demand")
    DEADLINE = "deadline", _("Before a deadline")
    BASIC = "basic", _("New trades")


class MarginRun(Listed):
    """A full run values every operation. One for new trades adds only those, to the full run before it."""

    resource = "margin-runs"

    occasion = models.CharField(_("Occasion"), choices=Occasion)
    business_date = models.DateField(_("Business date"))
    # Empty until a worker has done it.
    ran_at = models.DateTimeField(null=True)
    base = models.ForeignKey("self", models.PROTECT, null=True, related_name="additions")
    last_order = models.BigIntegerField(default=0)
    operations = models.IntegerField(default=0)
    unvalued = models.IntegerField(default=0)
    required = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["business_date", "occasion"], name="margin_run_by_day")]

    def __str__(self) -> str:
        return str(self.pk)

    def standing_lines(self) -> models.QuerySet["Line"]:
        """Every operation as this run left it."""
        base = self.base_id or self.pk
        runs = MarginRun.objects.filter(Q(pk=base) | Q(base=base), pk__lte=self.pk)
        return Line.objects.filter(run__in=list(runs.values_list("pk", flat=True)))


class Doubt(models.TextChoices):
    NO_PRICE = "no_price", _("It has no price")
    STALE = "stale", _("Its price is stale")
    NO_HAIRCUT = "no_haircut", _("It has no haircut, so the table's highest is used")


class Bar(models.TextChoices):
    """Why an issue is not eligible as margin (art. 26.3 and 26.5)."""

    CREDIT = "credit", _("It is not administered by this depository")
    SUSPENDED = "suspended", _("It is suspended from trading")
    NO_PRICE = "no_price", _("It has no price")
    NO_HAIRCUT = "no_haircut", _("It has no haircut")
    LIQUIDITY = "liquidity", _("It has had a price on too few days")
    MARKET = "market", _("Its last move was too large for its haircut")


class Quote(models.Model):
    """What a run knew of one issue."""

    run = models.ForeignKey(MarginRun, models.PROTECT, related_name="quotes", db_index=False)
    security = models.ForeignKey(Security, models.PROTECT, related_name="+", db_index=False)
    price = models.DecimalField(max_digits=12, decimal_places=6, null=True)
    priced_on = models.DateField(null=True)
    # Pesos for one unit of nominal.
    unit = models.DecimalField(max_digits=12, decimal_places=4, null=True)
    haircut = models.DecimalField(max_digits=9, decimal_places=6)
    doubt = models.CharField(choices=Doubt, blank=True)
    # The operator was told of the doubt.
    alerted = models.BooleanField(default=False)
    bar = models.CharField(choices=Bar, blank=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["run", "security"], name="quote_once")]

    def __str__(self) -> str:
        return f"{self.run_id} {self.security_id}"

    def value(self, nominal: Decimal) -> Decimal | None:
        return None if self.price is None or self.unit is None else nominal * self.price / 100 * self.unit

    def counts(self, nominal: Decimal, *, barred_too: bool = False) -> Decimal:
        """As posted margin."""
        value = self.value(nominal)
        return (
            money.ZERO
            if (self.bar and not barred_too) or value is None
            else money.centavos(value * (1 - self.haircut / 100))
        )


class Duty(models.TextChoices):
    """What a side must do at the end."""

    PAYS = "pays", _("Will pay")
    DELIVERS = "delivers", _("Will deliver")
    HOLDS = "holds", _("Holds them immobilised")


class Line(models.Model):
    """One side of one operation in one run: all that its requirement was worked out from."""

    run = models.ForeignKey(MarginRun, models.PROTECT, related_name="lines", db_index=False)
    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+", db_index=False)
    account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    # An operation's first leg, or the outright itself.
    order = models.ForeignKey(Order, models.PROTECT, related_name="+", db_index=False)
    duty = models.CharField(choices=Duty)
    security = models.ForeignKey(Security, models.PROTECT, related_name="+", db_index=False)
    nominal = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    # The cash due at the end. For a loan against securities, the fee and coupons that adjust the backing's value.
    cash = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    backing = models.ForeignKey(Security, models.PROTECT, null=True, related_name="+", db_index=False)
    backing_nominal = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    # Empty where a price is missing.
    required = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, null=True)

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["run", "entity", "order"], name="margin_line_by_run")]

    def __str__(self) -> str:
        return f"{self.run_id} {self.order_id} {self.duty}"


class Cover(Listed):
    """A depositor's margin as of the last run, with what it has posted since."""

    resource = "margin"
    key_field = "code"

    entity = models.OneToOneField(Entity, models.PROTECT, related_name="+")
    required = models.DecimalField(_("Required"), max_digits=money.DIGITS, decimal_places=2, default=0)
    posted = models.DecimalField(_("Posted"), max_digits=money.DIGITS, decimal_places=2, default=0)
    unvalued = models.IntegerField(default=0)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.entity.code

    @property
    def code(self) -> str:
        return self.entity.code

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id,)

    @property
    def missing(self) -> Decimal:
        return max(self.required - self.posted, money.ZERO)


class CallStatus(models.TextChoices):
    CALLED = "called", _("To be met")
    WARNED = "warned", _("Missed, with a warning")
    REPORTED = "reported", _("Reported to the system")
    MET = "met", pgettext_lazy("call", "Met")
    ENFORCED = "enforced", _("Its operations were ended")
    LAPSED = "lapsed", pgettext_lazy("call", "Lapsed")


# The actions by which a depositor changes what it has posted.
MOVEMENTS = ("margin.post", "margin.withdraw", "margin.substitute")
UNMET = (CallStatus.CALLED.value, CallStatus.WARNED.value, CallStatus.REPORTED.value)


class Call(Listed):
    """A demand that a depositor's margin reach a level by a time. A later rise is another call, with its own time."""

    resource = "margin-calls"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    status = models.CharField(_("Status"), choices=CallStatus, default=CallStatus.CALLED.value)
    # The run that issued it, or last raised it, and what that run found.
    run = models.ForeignKey(MarginRun, models.PROTECT, related_name="calls")
    required = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    posted = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    # What was posted then: the nominal of each issue by its number, and cash under "cash".
    holdings = models.JSONField()
    # What is still missing of it.
    missing = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    issued_at = models.DateTimeField()
    meet_by = models.DateTimeField()
    report_at = models.DateTimeField()
    decide_by = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["entity"], condition=Q(status__in=UNMET), name="margin_call_unmet")]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id,)

    @property
    def amount(self) -> Decimal:
        return self.required - self.posted

    @property
    def is_unmet(self) -> bool:
        return self.status in UNMET

    @property
    def next_deadline(self) -> datetime:
        moments = {CallStatus.CALLED.value: self.meet_by, CallStatus.WARNED.value: self.report_at}
        return moments.get(self.status, self.decide_by)


class Fate(models.TextChoices):
    AWAITED = "awaiting_decision", _("Awaits the system's choice")
    TERMINATED = "early_termination", _("Early termination")
    DEFAULTED = "default", _("Default")
    SPARED = "spared", _("Covered or ended meanwhile")


class Uncovered(Listed):
    """An operation that a missed call left without margin (art. 26.2.a)."""

    resource = "uncovered"

    call = models.ForeignKey(Call, models.PROTECT, related_name="uncovered")
    order = models.ForeignKey(Order, models.PROTECT, related_name="+")
    gap = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    status = models.CharField(_("Status"), choices=Fate, default=Fate.AWAITED.value)
    # The system said nothing in time, so the rulebook chose.
    by_silence = models.BooleanField(default=False)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["call", "order"], name="uncovered_once")]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.call.entity_id, self.order.sender_id)


class ExecutionStatus(models.TextChoices):
    FIRST_DUE = "first_due", _("Margin to be executed")
    SECOND_DUE = "second_due", _("The rest is to be paid")
    EXHAUSTED = "exhausted", _("Still owed, with no margin left")
    ENDED = "paid", pgettext_lazy("execution", "Nothing is owed")


class Execution(Booked):
    """Recovering from a defaulter's margin what its default cost the other party (art. 26.2.b)."""

    resource = "executions"

    status = models.CharField(_("Status"), choices=ExecutionStatus, default=ExecutionStatus.FIRST_DUE.value)
    order = models.ForeignKey(Order, models.PROTECT, related_name="+")
    debtor = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    creditor = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    # An operation has its difference, and is paid there. An outright has the cash that its buyer would have paid.
    claim = models.ForeignKey(Claim, models.PROTECT, null=True, related_name="+")
    price = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, null=True)
    defaulted_on = models.DateField()
    # What the default cost, once there is a price of its day, and what has been made good of that.
    amount = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, null=True)
    recovered = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)
    paid = models.DecimalField(max_digits=money.DIGITS, decimal_places=2, default=0)
    executed_on = models.DateField(null=True)
    # Each is {"date", "asset", "nominal", "value"}.
    taken = models.JSONField(default=list)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["order", "debtor"], name="execution_once")]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.debtor_id, self.creditor_id)

    @property
    def owed(self) -> Decimal | None:
        if self.amount is None:
            return None
        is_paid = self.claim is not None and self.claim.status == DebtStatus.PAID
        return money.ZERO if is_paid else max(self.amount - self.recovered - self.paid, money.ZERO)
