from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv.access import CRCC
from dcv.subjects import Listed
from depositors.entities.models import Entity
from markets import systems
from markets.crcc.members.models import Segment


class WindowName(models.TextChoices):
    SEN_ACCEPTANCE = "sen_acceptance", _("Acceptance of SEN's simultáneas")
    OTHER_ACCEPTANCE = "other_acceptance", _("Acceptance of other systems' simultáneas")
    LOAN_ACCEPTANCE = "treasury_loan_acceptance", _("Acceptance of Treasury loans")
    MANAGEMENT = "management", _("Management, and withdrawal of collateral")
    COLLATERAL = "collateral", _("Collateral for the day's simultáneas")
    AGENTS = "agents", _("Management by agents")
    CORRECTION = "correction", _("Correction of a simultánea's account")
    SIMULTANEOUS_SETTLEMENT = "simultaneous_settlement", _("Settlement of simultáneas")
    SIMULTANEOUS_DELAY = "simultaneous_delay", _("Late simultáneas")
    LOAN_SETTLEMENT = "treasury_loan_settlement", _("Settlement of Treasury loans")
    LOAN_DELAY = "treasury_loan_delay", _("Late Treasury loans")

    REPO_ACCEPTANCE = "repo_acceptance", _("Acceptance of repos")
    SHARE_LOAN_ACCEPTANCE = "share_loan_acceptance", _("Acceptance of loans")
    SPOT_ACCEPTANCE = "spot_acceptance", _("Acceptance of spot trades")
    SPOT_MANAGEMENT = "spot_management", _("Management of spot trades")
    SPOT_MANAGEMENT_ON_DAY = "spot_management_on_day", _("Management of spot trades, on their date")
    ACCOUNTS = "accounts", _("Opening of accounts")
    MIML = "miml", _("Verification of the MIML")
    REPO_AGENTS = "repo_agents", _("Agents' management of repos")
    SHARE_LOAN_AGENTS = "share_loan_agents", _("Agents' management of loans")
    SPOT_AGENTS = "spot_agents", _("Agents' management of spot trades")
    SPOT_AGENTS_ON_DAY = "spot_agents_on_day", _("Agents' management of spot trades, on their date")
    SPOT_ALLOCATION = "spot_allocation", _("Allocation of spot trades")
    SPOT_ALLOCATION_ON_DAY = "spot_allocation_on_day", _("Allocation of spot trades, on their date")
    REPO_CORRECTION = "repo_correction", _("Correction of repos")
    SHARE_LOAN_CORRECTION = "share_loan_correction", _("Correction of loans")
    SPOT_CORRECTION = "spot_correction", _("Correction of spot trades")
    SPOT_CORRECTION_ON_DAY = "spot_correction_on_day", _("Correction of spot trades, on their date")
    REPO_SETTLEMENT = "repo_settlement", _("Settlement of repos' first legs")
    REPO_RETURN = "repo_return", _("Settlement of repos' returns")
    SHARE_LOAN_SETTLEMENT = "share_loan_settlement", _("Settlement of loans")
    SPOT_THIRD_PARTIES = "spot_third_parties", _("Spot settlement: third parties' shares")
    SPOT_SHARES = "spot_shares", _("Spot settlement: members' shares")
    SPOT_CASH = "spot_cash", _("Spot settlement: cash")
    SPOT_PARTIAL = "spot_partial", _("Spot settlement: partial deliveries")
    SPOT_EARLY = "spot_early", _("Early settlement of spot trades")
    SHARE_LOAN_EARLY = "share_loan_early", _("Early settlement of loans")
    SPOT_DELAY = "spot_delay", _("Late spot deliveries")
    SHARE_LOAN_DELAY = "share_loan_delay", _("Late returns of loans")


class Stretch(models.TextChoices):
    """What one request for 60 more minutes extends."""

    TREASURY_LOANS = "treasury_loans", _("Treasury loans: acceptance and settlement")
    REPOS_AND_LOANS = "repos_and_loans", _("Equities: settlement of repos and loans")
    SPOT = "spot", _("Equities: settlement of spot trades")
    SPOT_DATE = "spot_date", _("Equities: allocation of the spot trades that are due, and their settlement")


class Window(models.Model):
    name = models.CharField(choices=WindowName, unique=True)
    segment = models.CharField(choices=Segment)
    # Its numeral in the segment's article.
    numeral = models.PositiveIntegerField()
    opens = models.TimeField()
    closes = models.TimeField()
    stretch = models.CharField(choices=Stretch, blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name


class ExtensionStatus(models.TextChoices):
    REQUESTED = "requested", _("Requested")
    GRANTED = "granted", pgettext_lazy("extension", "Granted")
    REFUSED = "refused", pgettext_lazy("extension", "Refused")
    WITHDRAWN = "withdrawn", pgettext_lazy("extension", "Withdrawn")
    LAPSED = "lapsed", _("Lapsed")


class Extension(Listed):
    resource = "extensions"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+", db_index=False)
    day = models.DateField(db_index=True)
    stretch = models.CharField(choices=Stretch)
    status = models.CharField(_("Status"), choices=ExtensionStatus, default=ExtensionStatus.REQUESTED.value)
    reason = models.CharField()
    requested_at = models.DateTimeField()
    granted_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id, systems.id_of(CRCC))
