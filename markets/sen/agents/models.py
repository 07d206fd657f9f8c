from datetime import date

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv import money
from dcv.access import SEN
from dcv.subjects import Listed
from depositors.credentials.models import Credential
from depositors.entities.models import Entity
from markets import systems
from markets.sen.boards.models import Board, Mechanism, Tier


class Category(models.TextChoices):
    """Num. 4.1. All but the last trade in both tiers."""

    MARKET_MAKER = "market_maker", _("Market maker")
    ASPIRANT = "aspirant", _("Aspiring market maker")
    AUTHORISED = "authorised", _("Authorised for the first tier")
    SECOND_TIER = "second_tier", _("Second tier only")


class AgentStatus(models.TextChoices):
    ACTIVE = "active", _("Active")
    SUSPENDED = "suspended", pgettext_lazy("agent", "Suspended")
    EXCLUDED = "excluded", _("Excluded")
    WITHDRAWN = "withdrawn", _("Withdrew")


class Agent(Listed):
    resource = "sen-agents"

    entity = models.OneToOneField(Entity, models.PROTECT, related_name="sen_agent")
    category = models.CharField(_("Category"), choices=Category)
    contract = models.CharField(_("Contract"))
    # Num. 6, paragraph: only those whom the SFC supervises.
    may_register = models.BooleanField(_("May register trades"))
    joined_on = models.DateField(_("Joined on"))
    # The first day on which it is no agent, which may be ahead.
    leaves_on = models.DateField(_("No longer an agent from"), null=True)
    is_excluded = models.BooleanField(_("Excluded"), default=False)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.entity.code

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id, systems.id_of(SEN))

    @property
    def makes_market(self) -> bool:
        return self.category in (Category.MARKET_MAKER, Category.ASPIRANT)

    def has_left(self, day: date) -> bool:
        return self.leaves_on is not None and self.leaves_on <= day

    def reaches(self, board: Board) -> bool:
        if board.mechanism == Mechanism.REGISTRATION:
            return self.may_register
        return board.tier == Tier.SECOND or self.category != Category.SECOND_TIER


class AlgorithmStatus(models.TextChoices):
    PROPOSED = "proposed", _("Awaiting authorisation")
    ACTIVE = "active", _("Active")
    STOPPED = "stopped", pgettext_lazy("algorithm", "Stopped")


class Algorithm(Listed):
    """A machine credential that may trade (num. 9.z and 15)."""

    resource = "algorithms"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    credential = models.OneToOneField(Credential, models.PROTECT, related_name="algorithm")
    status = models.CharField(_("Status"), choices=AlgorithmStatus, default=AlgorithmStatus.PROPOSED.value)
    version = models.CharField(_("Version"))
    tests = models.CharField(_("Certificate of its tests"))
    responsible = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("Responsible person")
    )

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.credential.name

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id, systems.id_of(SEN))


class CreditLine(Listed):
    """The most that an agent will have unsettled with another, or with each of the rest if none is named (num. 17)."""

    resource = "credit-lines"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+", db_index=False)
    counterparty = models.ForeignKey(Entity, models.PROTECT, null=True, related_name="+", db_index=False)
    # None once it is lifted.
    ceiling = models.DecimalField(_("Ceiling"), max_digits=money.DIGITS, decimal_places=2, null=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["entity", "counterparty"], nulls_distinct=False, name="credit_line_once"),
            models.CheckConstraint(condition=~Q(entity=F("counterparty")), name="credit_line_to_another"),
        ]

    def __str__(self) -> str:
        return str(self.pk)
