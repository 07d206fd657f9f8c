from datetime import time
from decimal import Decimal

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv import money
from dcv.subjects import Listed, Subject
from depositors.entities.models import Entity
from settlement.securities.models import Security

LOT = Decimal(500_000_000)


class BoardCode(models.TextChoices):
    CONH = "CONH", _("CONH · Outrights for today")
    CTM0 = "CTM0", _("CTM0 · Spot outrights for a later day")
    SIML = "SIML", _("SIML · Simultáneas and loans")
    COT1 = "1COT", _("1COT · Requests for quote, first tier")
    LICI = "LICI", _("LICI · Auctions")
    CVSE = "CVSE", _("CVSE · Outrights")
    PUSP = "PUSP", _("PUSP · Exposed outrights for today")
    PULP = "PULP", _("PULP · Exposed outrights for a later day")
    DINE = "DINE", _("DINE · Money market")
    DIPU = "DIPU", _("DIPU · Exposed money market")
    COT2 = "2COT", _("2COT · Requests for quote, second tier")
    TRD = "TRD", _("TRD · Registration")


class Tier(models.TextChoices):
    FIRST = "first", _("First tier")
    SECOND = "second", _("Second tier")


class Mechanism(models.TextChoices):
    CONTINUOUS = "continuous", _("Continuous matching")
    EXPOSURE = "exposure", _("Matching after an exposure")
    QUOTATION = "quotation", _("Request for quote")
    AUCTION = "auction", _("Dutch auction")
    REGISTRATION = "registration", _("Registration with confirmation")


# Those that keep a book of offers for all to see.
BOOKS = (Mechanism.CONTINUOUS, Mechanism.EXPOSURE)
TENDERS = (Mechanism.QUOTATION, Mechanism.AUCTION)


class Identification(models.TextChoices):
    BLIND = "blind", pgettext_lazy("board", "Blind")
    SEMI_BLIND = "semi_blind", pgettext_lazy("board", "Semi-blind")
    OPEN = "open", pgettext_lazy("board", "Open")


class DealKind(models.TextChoices):
    """The values are those of the depository's orders."""

    OUTRIGHT = "outright", _("Outright")
    REPO = "repo", _("Repo")
    SIMULTANEOUS = "simultaneous", _("Simultánea")
    LOAN = "loan", _("Securities loan")
    INTERBANK = "interbank", _("Interbank loan")


class OfferType(models.TextChoices):
    GTC = "GTC", _("GTC · until the close")
    GTS = "GTS", _("GTS · until a time")
    FOK = "FOK", _("FOK · now, and the rest disappears")
    COT = "COT", _("COT · for a request or an auction")


class Board(Listed):
    resource = "boards"
    key_field = "code"

    # Num. 4.
    code = models.CharField(_("Board"), choices=BoardCode, unique=True)
    tier = models.CharField(choices=Tier)
    mechanism = models.CharField(choices=Mechanism)
    identification = models.CharField(choices=Identification)
    kinds = ArrayField(models.CharField(choices=DealKind))
    offer_types = ArrayField(models.CharField(choices=OfferType))
    # Business days from the deal to its settlement. Without a most, a year.
    least_days = models.PositiveIntegerField()
    most_days = models.PositiveIntegerField(null=True)
    # Past the most, it still takes any Wednesday.
    on_wednesdays = models.BooleanField(default=False)
    uses_lines = models.BooleanField()

    # Left to the manual.
    is_active = models.BooleanField(_("It takes offers"), default=True)
    opens = models.TimeField(_("Opens"), default=time(7))
    closes = models.TimeField(_("Closes"), default=time(20))
    minimum = models.DecimalField(_("Minimum"), max_digits=money.DIGITS, decimal_places=2, default=LOT)
    multiple = models.DecimalField(_("Multiple"), max_digits=money.DIGITS, decimal_places=2, default=LOT)
    maximum = models.DecimalField(_("Maximum"), max_digits=money.DIGITS, decimal_places=2, null=True)
    band = models.DecimalField(_("Price band"), max_digits=9, decimal_places=6, null=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.CheckConstraint(
                condition=Q(opens__lt=F("closes"), multiple__gt=0, minimum__gte=F("multiple")), name="board_makes_sense"
            )
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def is_blind(self) -> bool:
        return self.identification == Identification.BLIND

    def clears(self, kind: str) -> bool:
        """Num. 20."""
        return self.tier == Tier.FIRST and kind == DealKind.SIMULTANEOUS


class IssueTerms(Listed):
    """How one issue trades. Without a row, the Treasury's trade on the boards' own terms, and no other does."""

    resource = "sen-issues"

    security = models.OneToOneField(Security, models.PROTECT, related_name="sen_terms")
    is_enabled = models.BooleanField(_("It trades"))
    is_obligatory = models.BooleanField(_("Market makers must quote it"), default=False)
    # In place of each board's minimum and multiple, as an issue in UVR needs.
    lot = models.DecimalField(_("Its own lot"), max_digits=money.DIGITS, decimal_places=2, null=True)
    volatility = models.DecimalField(_("Its own volatility factor"), max_digits=9, decimal_places=6, null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.security)

    @property
    def as_subject(self) -> Subject:
        return Subject(self.resource, self.security.code)

    @classmethod
    def of(cls, security: Security) -> "IssueTerms":
        return getattr(security, "sen_terms", None) or cls(security=security, is_enabled=security.issuer.is_treasury)


class SenPolicy(Listed):
    """There is one row."""

    resource = "sen-policy"

    least_invited = models.PositiveIntegerField(_("Fewest agents invited"), default=3)
    answer_seconds = models.PositiveIntegerField(_("Seconds to answer"), default=120)
    award_seconds = models.PositiveIntegerField(_("Seconds to set an auction's cut-off"), default=120)
    widest_spread = models.DecimalField(
        _("Widest two-sided quote, in points of price"), max_digits=9, decimal_places=6, default=2
    )
    tolerance = models.DecimalField(_("Tolerance from the market price"), max_digits=9, decimal_places=6, default=2)
    annulment_minutes = models.PositiveIntegerField(_("Minutes to ask for an annulment"), default=15)
    volatility = models.DecimalField(_("Volatility factor (FV)"), max_digits=9, decimal_places=6, default=1)
    wages = models.DecimalField(
        _("Fixed sum (VF), in monthly minimum wages"), max_digits=9, decimal_places=6, default=1
    )
    debit_at = models.TimeField(_("Compensations are debited at"), default=time(14))
    observer = models.ForeignKey(
        Entity, models.PROTECT, null=True, related_name="+", verbose_name=_("The Treasury, as an observer")
    )

    class Meta:
        default_permissions = ()
        constraints = [models.CheckConstraint(condition=Q(id=1), name="sen_policy_one_row")]

    def __str__(self) -> str:
        return "SEN"
