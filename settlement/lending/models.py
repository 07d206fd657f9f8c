from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.subjects import Listed
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from settlement.securities.models import Security


class Mode(models.TextChoices):
    BLIND = "blind", _("Blind")
    SEMI_BLIND = "semi_blind", _("Semi-blind")
    ISSUER = "issuer", _("From the issuer")


class Backing(models.TextChoices):
    EITHER = "either", _("Cash or securities")
    CASH = "cash", _("Cash")
    SECURITIES = "securities", _("Securities")


class DemandStatus(models.TextChoices):
    OPEN = "waiting", _("Waiting for an offer")
    FILLED = "filled", _("Filled")
    EXPIRED = "expired", _("Expired")
    WITHDRAWN = "withdrawn", _("Withdrawn")


class Enrolment(Listed):
    """A depositor's place in lending between depositors (art. 24.i)."""

    resource = "enrolments"

    entity = models.OneToOneField(Entity, models.PROTECT, related_name="enrolment")
    lends = models.BooleanField(_("Lends"), default=False)
    borrows = models.BooleanField(_("Borrows"), default=False)
    contract = models.CharField(_("Contract"), blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.entity)


class Counterparty(Listed):
    """Whom an entity is willing to deal with. Nobody is told who has authorised them."""

    resource = "counterparties"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="counterparties", db_index=False)
    other = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    authorised = models.BooleanField(_("Authorised"), default=False)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["entity", "other"], name="counterparty_once"),
            models.CheckConstraint(condition=~Q(entity=F("other")), name="counterparty_is_another"),
        ]

    def __str__(self) -> str:
        return f"{self.entity} {self.other}"


class LoanOffer(Listed):
    """A standing offer to lend up to a nominal of one issue. What comes back can be lent again."""

    resource = "loan-offers"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, related_name="loan_offers")
    security = models.ForeignKey(Security, models.PROTECT, related_name="+", verbose_name=_("Issue"))
    nominal = models.DecimalField(_("Nominal"), max_digits=money.DIGITS, decimal_places=2)
    mode = models.CharField(_("Mode"), choices=Mode)
    backing = models.CharField(_("Backing taken"), choices=Backing)
    fee_rate = models.DecimalField(_("Fee rate"), max_digits=9, decimal_places=6)
    rate = models.DecimalField(_("Remuneration of cash"), max_digits=9, decimal_places=6)
    margin = models.DecimalField(_("Margin"), max_digits=9, decimal_places=6)
    longest = models.PositiveIntegerField(_("Longest term, in days"))
    is_active = models.BooleanField(_("It is offered"), default=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)


class LoanDemand(Listed):
    resource = "loan-demands"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, related_name="loan_demands")
    request = models.ForeignKey("dcv.Request", models.PROTECT, related_name="+", db_index=False)
    status = models.CharField(_("Status"), choices=DemandStatus, default=DemandStatus.OPEN.value)
    date = models.DateField()
    security = models.ForeignKey(Security, models.PROTECT, related_name="+", verbose_name=_("Issue"))
    nominal = models.DecimalField(_("Nominal"), max_digits=money.DIGITS, decimal_places=2)
    final_date = models.DateField(_("Agreed end"))
    mode = models.CharField(_("Mode"), choices=Mode)
    # Cash, if there is none.
    collateral = models.ForeignKey(Security, models.PROTECT, null=True, related_name="+", db_index=False)
    highest_fee_rate = models.DecimalField(max_digits=9, decimal_places=6)
    highest_margin = models.DecimalField(max_digits=9, decimal_places=6)
    operation = models.OneToOneField("settlement.Operation", models.PROTECT, null=True, related_name="+")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)
