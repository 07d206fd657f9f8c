from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv.subjects import Listed
from depositors.accounts.models import Account, AccountKind
from depositors.identity import Document
from depositors.users.models import User


class Right(models.TextChoices):
    ACCESS = "access", _("To know their data")
    CORRECTION = "correction", _("To correct their data")


# In business days (Law 1581 of 2012, art. 14 and 15).
TERMS: dict[str, int] = {Right.ACCESS: 10, Right.CORRECTION: 15}


class DataRequestStatus(models.TextChoices):
    RECEIVED = "pending", pgettext_lazy("request", "Received")
    ATTENDED = "done", _("Attended to")
    DECLINED = "dismissed", _("Declined")


class DataRequest(Listed):
    resource = "data-requests"

    right = models.CharField(_("What is asked"), choices=Right)
    status = models.CharField(_("Status"), choices=DataRequestStatus, default=DataRequestStatus.RECEIVED.value)
    person = models.CharField()
    document_type = models.CharField(choices=Document)
    document_number = models.CharField()
    details = models.TextField(blank=True)
    received_on = models.DateField()
    due_on = models.DateField(_("Answer by"))
    ended_on = models.DateField(_("Ended on"), null=True)
    outcome = models.TextField(_("Outcome"), blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)

    def accounts(self) -> models.QuerySet[Account]:
        theirs = Account.objects.filter(document_type=self.document_type, document_number=self.document_number)
        return theirs.filter(kind=AccountKind.CLIENT).select_related("entity").order_by("code")

    def users(self) -> models.QuerySet[User]:
        theirs = User.objects.filter(document_type=self.document_type, document_number=self.document_number)
        return theirs.select_related("entity").order_by("username")
