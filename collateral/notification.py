"""What every order of an authority has: who gave it, in which case, and when the depository was told (art. 14)."""

from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import clock
from dcv.access import Kind, makers
from dcv.actions.models import Request
from dcv.actions.results import Fact
from dcv.attachments.filing import WithAttachment
from dcv.fields import Moment, Text
from dcv.phrases import show_moment
from dcv.refusals import Refusal
from depositors.accounts.models import Account
from settlement.orders.models import Order

ORDERS_NAMED = 20
STARTLING_DELAY = timedelta(days=7)


class Notified(WithAttachment):
    who = makers(Kind.OPERATOR)
    authority = Text(_("Authority"))
    case = Text(_("Case number"), longest=100)
    notified_at = Moment(
        _("Time of notification"), help=_("When the depository was told. If left empty, when this is entered.")
    ).optional()

    @cached_property
    def notified(self) -> datetime:
        if self.notified_at and self.notified_at > clock.now():
            raise Refusal("invalid", "This cannot be in the future.", at="notified_at")
        entered = Request.objects.filter(pk=self.request_id or 0).values_list("entered_at", flat=True).first()
        return self.notified_at or entered or clock.now()

    def order_terms(self) -> dict[str, Any]:
        return {"authority": self.authority, "case": self.case, "notified_at": self.notified}

    def late_orders(self, accounts: QuerySet[Account]) -> list[str]:
        """A warning of the orders accepted between the notification and its registration."""
        late = Order.objects.filter(
            Q(from_account__in=accounts) | Q(to_account__in=accounts), accepted_at__gt=self.notified
        )
        numbers = ", ".join(map(str, late.order_by("id").values_list("pk", flat=True)[:ORDERS_NAMED]))
        text = gettext("Orders were accepted on these accounts after the notification, and are final: %(numbers)s.")
        return [text % {"numbers": numbers}] if numbers else []

    def figures(self) -> list[Fact]:
        return [] if self.notified_at else [Fact(gettext("Notified"), show_moment(self.notified))]

    def warnings(self) -> list[str]:
        is_old = self.notified < clock.now() - STARTLING_DELAY
        return super().warnings() + [gettext("The notification is more than a week old. Check its date.")] * is_old
