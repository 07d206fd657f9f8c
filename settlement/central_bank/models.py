from django.db import models
from django.utils.translation import gettext_lazy as _

from dcv.subjects import Listed
from settlement.money_market.models import OperationKind

FACILITIES = (OperationKind.INTRADAY_REPO, OperationKind.OVERNIGHT_REPO, OperationKind.CHEQUE_REPO)


class Facility(Listed):
    """The terms on which the central bank lends. The overnight repo's are those of a converted intraday one."""

    resource = "facilities"

    kind = models.CharField(_("Kind"), choices=[(kind.value, kind.label) for kind in FACILITIES], unique=True)
    rate = models.DecimalField(_("Rate"), max_digits=9, decimal_places=6, default=0)
    haircut = models.DecimalField(_("Haircut"), max_digits=9, decimal_places=6, default=0)
    is_offered = models.BooleanField(_("It is offered"), default=False)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.kind
