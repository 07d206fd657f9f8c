from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from dcv.phrases import Phrase
from dcv.subjects import Listed
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from settlement.orders.models import Order


class Flow(models.TextChoices):
    SETTLEMENT = "settlement", _("Settlement instructions")
    FINANCING = "financing", _("Repos, simultáneas and loans")
    PAYMENTS = "payments", _("Coupons and redemptions")
    MARGIN = "margin", _("Margin calls")
    STATEMENTS = "statements", _("Statements")


class Type(models.TextChoices):
    """Each in the version that we send, or that we read best."""

    INSTRUCTION = "sese.023.001.11", _("Settlement instruction")
    FINANCING = "sese.033.001.11", _("Financing instruction")
    CANCELLATION = "sese.020.001.07", _("Cancellation request")
    MODIFICATION = "sese.030.001.09", _("Modification request")
    CASH = "camt.054.001.10", _("Cash notification")
    STATUS = "sese.024.001.12", _("Status of an instruction")
    CONFIRMATION = "sese.025.001.11", _("Settlement confirmation")
    CANCELLATION_STATUS = "sese.027.001.07", _("Status of a cancellation")
    ALLEGEMENT = "sese.028.001.10", _("Allegement")
    MODIFICATION_STATUS = "sese.031.001.09", _("Status of a modification")
    FINANCING_STATUS = "sese.034.001.09", _("Status of a financing")
    FINANCING_CONFIRMATION = "sese.035.001.11", _("Financing confirmation")
    PAYMENT_ADVICE = "seev.035.001.13", _("Advice of a payment")
    PAYMENT_CONFIRMATION = "seev.036.001.13", _("Confirmation of a payment")
    MARGIN_CALL = "colr.003.001.05", _("Margin call")
    HOLDINGS = "semt.002.001.11", _("Statement of holdings")
    POSTINGS = "semt.017.001.12", _("Statement of movements")
    PENDING = "semt.018.001.13", _("Statement of pending orders")
    RECEIPT = "admi.007.001.01", _("Receipt")

    @property
    def family(self) -> str:
        return self.value[:8]


FAMILIES = {kind.family: kind for kind in Type}


class FlowCertification(Listed):
    """Art. 9.19. A system needs none."""

    resource = "flows"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    flow = models.CharField(_("Flow"), choices=Flow)
    record = models.CharField(_("Record of the tests"))
    certified_at = models.DateTimeField()
    ended_at = models.DateTimeField(_("Ended at"), null=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["entity", "flow"], condition=Q(ended_at=None), name="flow_once")]

    def __str__(self) -> str:
        return f"{self.entity} {self.flow}"

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id,)


class Message(Listed):
    """One that came in, or one in its recipient's outbox. Neither ever changes."""

    resource = "messages"

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+", db_index=False)
    # Its place in the outbox, from 1 and without gaps. One that came in has none.
    sequence = models.BigIntegerField(null=True)
    # Such as sese.023.001.11. Empty if it could not be read.
    type = models.CharField(blank=True)
    # The sender's identification of it, or of what it answers.
    reference = models.CharField(blank=True)
    summary = models.JSONField()
    # What came in, byte for byte, or the Document that went out.
    content = models.BinaryField()
    at = models.DateTimeField()
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+", db_index=False)
    order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="+")
    answers = models.ForeignKey("self", models.PROTECT, null=True, related_name="replies")
    requests = ArrayField(models.BigIntegerField(), default=list)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["entity", "sequence"], name="message_in_order")]
        indexes = [
            models.Index(fields=["entity", "-id"], name="message_by_entity"),
            GinIndex(fields=["requests"], condition=Q(sequence=None), name="message_requests"),
        ]

    def __str__(self) -> str:
        return str(Phrase.from_json(self.summary))

    @property
    def title(self) -> str:
        return str(FAMILIES[self.type[:8]].label) if self.type[:8] in FAMILIES else str(_("Unreadable message"))


class Dispatch(models.Model):
    """The one row that says how far into the chain the trail has been turned into messages."""

    block = models.BigIntegerField(default=0)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.block)
