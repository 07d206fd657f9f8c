from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from guardian.models import UserObjectPermissionBase

from dcv.subjects import Listed
from depositors.entities.models import Entity
from depositors.identity import Document


class AccountKind(models.TextChoices):
    OWN = "own", _("Own position")
    CLIENT = "client", _("Client")


class AccountStatus(models.TextChoices):
    OPEN = "open", pgettext_lazy("account", "Open")
    CLOSED = "closed", pgettext_lazy("account", "Closed")


class Mandate(models.TextChoices):
    CONTRACT = "contract", _("Mandate contract")
    POWER = "power_of_attorney", _("Power of attorney")
    CUSTODY = "custody", _("Custody contract")


class TaxStatus(models.TextChoices):
    TAXPAYER = "taxpayer", _("Resident taxpayer")
    SELF_WITHHOLDER = "self_withholder", _("Self-withholder")
    EXEMPT = "exempt", _("Exempt or not a taxpayer")
    NON_RESIDENT = "non_resident", _("Non-resident")


class Access(models.TextChoices):
    VIEW = "view", _("View")
    OPERATE = "operate", _("View and operate")


class Account(Listed):
    """A securities account. A client's holdings never share one with the depositor's own (art. 9.11)."""

    resource = "accounts"
    key_field = "code"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="accounts")
    code = models.CharField(_("Account"), unique=True)
    kind = models.CharField(_("Kind"), choices=AccountKind)
    holder = models.CharField(_("Holder"))
    portfolio = models.CharField(_("Portfolio"), blank=True)
    document_type = models.CharField(_("Type of document"), choices=Document)
    document_number = models.CharField(_("Document number"))
    mandate = models.CharField(_("Mandate"), choices=Mandate, blank=True)
    mandate_reference = models.CharField(_("Mandate's reference"), blank=True)
    mandate_until = models.DateField(_("Mandate valid until"), null=True)
    tax_status = models.CharField(_("Tax status"), choices=TaxStatus, blank=True)
    withholding = models.DecimalField(_("Withholding rate"), max_digits=9, decimal_places=6, default=0)
    opened_on = models.DateField(_("Opened on"))
    closed_on = models.DateField(_("Closed on"), null=True)

    class Meta:
        default_permissions = ("view",)
        permissions = [("operate_account", "Can enter and confirm orders on the account")]
        constraints = [
            models.UniqueConstraint(
                fields=["entity", "document_type", "document_number"],
                condition=Q(kind="client", closed_on=None),
                name="account_one_per_client",
            ),
            models.CheckConstraint(
                condition=Q(kind="own", mandate="") | (Q(kind="client") & ~Q(mandate="") & ~Q(tax_status="")),
                name="account_client_has_mandate",
            ),
            models.CheckConstraint(condition=Q(withholding__range=(0, 100)), name="account_withholding_is_a_rate"),
        ]
        indexes = [models.Index(fields=["document_number"], name="account_by_document")]

    def __str__(self) -> str:
        return self.code

    @property
    def status(self) -> AccountStatus:
        return AccountStatus.CLOSED if self.closed_on else AccountStatus.OPEN

    @property
    def is_client(self) -> bool:
        return self.kind == AccountKind.CLIENT

    @property
    def document(self) -> tuple[str, str]:
        return (self.document_type, self.document_number)


class AccountGrant(UserObjectPermissionBase):
    """django-guardian's grant, with a real foreign key."""

    content_object = models.ForeignKey(Account, models.CASCADE, related_name="grants")

    class Meta(UserObjectPermissionBase.Meta):
        default_permissions = ()
