from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from dcv.access import SYSTEMS, Kind
from dcv.subjects import Listed


class EntityStatus(models.TextChoices):
    ACTIVE = "active", _("Active")
    DISABLED = "disabled", _("Disabled")
    EXCLUDED = "excluded", _("Excluded")
    WITHDRAWN = "withdrawn", _("Withdrew")


class Entity(Listed):
    resource = "entities"
    key_field = "code"

    code = models.CharField(_("Code"), unique=True)
    kind = models.CharField(_("Kind"), choices=Kind)
    name = models.CharField(_("Name"))
    nit = models.CharField(_("NIT"))
    email = models.EmailField(_("E-mail for notices"))
    status = models.CharField(_("Status"), choices=EntityStatus, default=EntityStatus.ACTIVE)
    joined_on = models.DateField(_("Joined on"))
    withdrawn_on = models.DateField(_("Withdrew on"), null=True)
    authorisation = models.CharField(_("Authorisation to operate"), blank=True)
    contract = models.CharField(_("Contract"), blank=True)
    representative = models.CharField(_("Legal representative"), blank=True)
    has_cash_account = models.BooleanField(_("Has a cash account"), default=False)
    # Whose cash account its orders use, unless they name another of its agents.
    paying_agent = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", verbose_name=_("Paying agent")
    )
    serves_clients = models.BooleanField(_("May act for clients"), default=False)
    is_custodian = models.BooleanField(_("Is a custodian"), default=False)
    is_central_bank = models.BooleanField(_("Is the central bank"), default=False)
    is_treasury = models.BooleanField(_("Is the Treasury"), default=False)
    # In a contingency: it reads, but enters nothing (art. 32A.d.ii).
    is_restricted = models.BooleanField(_("Its access is restricted"), default=False)
    certification = models.CharField(_("Certification of its system"), blank=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["kind"], condition=Q(kind="operator"), name="entity_one_operator"),
            models.UniqueConstraint(
                fields=["is_central_bank"], condition=Q(is_central_bank=True), name="entity_one_central_bank"
            ),
            models.UniqueConstraint(fields=["is_treasury"], condition=Q(is_treasury=True), name="entity_one_treasury"),
            # One legal person may take part in several capacities, as the central bank does.
            models.UniqueConstraint(fields=["kind", "nit"], condition=~Q(status="withdrawn"), name="entity_nit_once"),
            models.CheckConstraint(
                condition=~Q(kind="depositor") | Q(has_cash_account=True) | Q(paying_agent__isnull=False),
                name="entity_depositor_can_pay",
            ),
            models.CheckConstraint(
                condition=Q(kind="depositor") | Q(certification=""), name="entity_only_depositors_certified"
            ),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.pk,)

    @property
    def cash_holder_id(self) -> int:
        """The entity whose cash account pays and collects for this one (art. 8)."""
        return self.paying_agent_id or self.pk

    @property
    def acts_unattended(self) -> bool:
        """Whether its credentials need no checker (art. 4.8.b and 9.19)."""
        return self.kind in SYSTEMS or bool(self.certification)


class Agency(Listed):
    """A depositor's consent to settle another's cash in its own cash account (art. 2 and 7.c)."""

    resource = "agencies"

    depositor = models.ForeignKey(Entity, models.PROTECT, related_name="agencies", verbose_name=_("Depositor"))
    agent = models.ForeignKey(Entity, models.PROTECT, related_name="principals", verbose_name=_("Paying agent"))
    agreement = models.CharField(_("Agreement"))
    since = models.DateField(_("Since"))
    ended_on = models.DateField(_("Ended on"), null=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["depositor", "agent"], condition=Q(ended_on=None), name="agency_once"),
            models.CheckConstraint(condition=~Q(depositor=F("agent")), name="agency_of_another"),
        ]

    def __str__(self) -> str:
        return self.agreement

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.depositor_id, self.agent_id)
