"""Positions: by account and issue, and by issue alone."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.db.models import F, Q, QuerySet, Sum
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from dcv.fields import AccountCode, Amount, Code, Date, Text
from dcv.money import ZERO
from dcv.portal.filters import Filters, by_code
from dcv.portal.listing import Column, Listing, register
from depositors.accounts.lookup import in_sight
from depositors.accounts.models import AccountKind
from settlement.ledger.models import SOURCES, SUB_BALANCES, Balance, Bucket
from settlement.ledger.pages import BOOK_READERS
from settlement.orders.pending import pending_nominals


def total(**only: object) -> Sum:
    return Sum("amount", filter=Q(**only) if only else None, default=ZERO)


def restricted(row: dict[str, Decimal]) -> Decimal:
    return row["total"] - row["available"]


class PositionFilters(Filters):
    entity = by_code("entity__code", _("Entity"))
    account = by_code("account__code", _("Account"))
    security = by_code("security__code", _("Issue"))
    document = by_code("account__document_number", _("Document number"))


class Held(Listing):
    who = BOOK_READERS
    model = Balance
    live = True
    empty = _("No securities are held. They arrive by a trade, a placement or a free transfer.")

    def held(self) -> QuerySet[Balance]:
        held = Balance.objects.filter(in_sight(self.actor), security__isnull=False, amount__gt=0)
        return held.exclude(bucket__in=SOURCES)


@register
class Positions(Held):
    name = "positions"
    title = _("Positions")
    icon = "briefcase"
    filters = PositionFilters
    search = ("account__code", "account__holder", "security__code")
    order = ("account_code", "matures", "security_code")
    actions = ("transfer.deliver",)
    columns = (
        Column("account", AccountCode(_("Account")), "account_code", sort="account_code"),
        Column("holder", Text(_("Holder")), sort="holder", wrap=True),
        Column("security", Code(_("Issue")), "security_code", sort="security_code"),
        Column("matures", Date(_("Matures on")), page=False),
        *(
            Column(bucket.value, Amount(bucket.label), sort=bucket.value, page=bucket == Bucket.AVAILABLE)
            for bucket in SUB_BALANCES
        ),
        Column("restricted", Amount(_("Restricted")), restricted),
        Column("total", Amount(_("Total")), sort="total"),
        Column("to_deliver", Amount(_("To deliver"))),
        Column("to_receive", Amount(_("To receive"))),
    )

    def rows(self) -> QuerySet[Any]:
        names = {"account_code": F("account__code"), "holder": F("account__holder")}
        names |= {"security_code": F("security__code"), "matures": F("security__matures")}
        sums = {bucket.value: total(bucket=bucket) for bucket in SUB_BALANCES}
        return self.held().values("account_id", "security_id", **names).annotate(total=total(), **sums)

    def prepare(self, rows: Sequence[Any]) -> None:
        outgoing, incoming = pending_nominals({row["account_id"] for row in rows})
        for row in rows:
            key = (row["account_id"], row["security_id"])
            row["to_deliver"], row["to_receive"] = outgoing[key], incoming[key]

    def link(self, row: Any) -> str:
        return f"{reverse('movements')}?{urlencode({'account': row['account_code'], 'security': row['security_code']})}"


class HoldingFilters(Filters):
    entity = by_code("entity__code", _("Entity"))


@register
class Holdings(Held):
    name = "holdings"
    title = _("Totals by issue")
    icon = "chart-pie"
    filters = HoldingFilters
    search = ("security__code", "security__name")
    order = ("matures", "security_code")
    columns = (
        Column("security", Code(_("Issue")), "security_code", sort="security_code"),
        Column("matures", Date(_("Matures on")), sort="matures"),
        Column("own", Amount(_("Own position")), sort="own"),
        Column("clients", Amount(_("Clients")), sort="clients"),
        Column("available", Amount(_("Available")), sort="available"),
        Column("restricted", Amount(_("Restricted")), restricted),
        Column("total", Amount(_("Total")), sort="total"),
    )

    def rows(self) -> QuerySet[Any]:
        issues = self.held().values(security_code=F("security__code"), matures=F("security__matures"))
        return issues.annotate(
            own=total(account__kind=AccountKind.OWN),
            clients=total(account__kind=AccountKind.CLIENT),
            available=total(bucket=Bucket.AVAILABLE),
            total=total(),
        )

    def link(self, row: Any) -> str:
        return f"{reverse('positions')}?{urlencode({'security': row['security_code']})}"
