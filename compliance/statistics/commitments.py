"""What each account has committed to and not yet settled (DFV-56 art. 31)."""

from typing import Any

from django.db.models import DecimalField, F, Func, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.db.models.lookups import GreaterThan
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from dcv.fields import AccountCode, Choice, Code, Money, Text
from dcv.money import ZERO
from dcv.portal.listing import Column, Listing, register
from depositors.accounts.lookup import in_sight
from depositors.accounts.models import Account, AccountKind
from depositors.accounts.pages import AccountFilters
from settlement.ledger.pages import BOOK_READERS
from settlement.money_market.models import LIVE, Operation
from settlement.orders.models import Leg, Order, OrderStatus

# What the seller pays in a return.
NET = F("final_amount") - F("fee") - F("set_off")


def _sum(rows: QuerySet[Any], amount: Any, **account: Any) -> Coalesce:
    total = rows.filter(**account).annotate(total=Func(amount, function="SUM", output_field=DecimalField()))
    return Coalesce(Subquery(total.values("total")), ZERO)


@register
class Commitments(Listing):
    name = "commitments"
    title = _("Pending commitments")
    icon = "hourglass"
    who = BOOK_READERS
    model = Account
    filters = AccountFilters
    search = ("code", "holder", "document_number")
    order = ("code",)
    empty = _("No accepted order or running operation has cash still to settle.")
    columns = (
        Column("account", AccountCode(_("Account")), "code", sort="code"),
        Column("entity", Code(_("Entity")), "entity.code", page=False),
        Column("holder", Text(_("Holder")), wrap=True),
        Column("kind", Choice(_("Kind"), AccountKind), page=False),
        Column("orders_to_pay", Money(_("To pay in orders")), sort="orders_to_pay"),
        Column("orders_to_collect", Money(_("To collect in orders")), sort="orders_to_collect"),
        Column("returns_to_pay", Money(_("To pay in returns")), sort="returns_to_pay"),
        Column("returns_to_collect", Money(_("To collect in returns")), sort="returns_to_collect"),
    )

    def rows(self) -> QuerySet[Account]:
        orders = Order.objects.filter(status=OrderStatus.ACCEPTED, amount__gt=0).exclude(leg=Leg.RETURN)
        live, me = Operation.objects.filter(status__in=LIVE), OuterRef("pk")
        pays, is_paid = live.filter(GreaterThan(NET, 0)), live.exclude(GreaterThan(NET, 0))
        sides = ((orders, "from_account"), (orders, "to_account"), (live, "seller_account"), (live, "buyer_account"))
        committed = Q(*(Q(pk__in=rows.values(side)) for rows, side in sides), _connector=Q.OR)
        return (
            Account.objects.filter(in_sight(self.actor, account="id"), committed)
            .select_related("entity")
            .annotate(
                orders_to_pay=_sum(orders, F("amount"), to_account=me),
                orders_to_collect=_sum(orders, F("amount"), from_account=me),
                returns_to_pay=_sum(pays, NET, seller_account=me) - _sum(is_paid, NET, buyer_account=me),
                returns_to_collect=_sum(pays, NET, buyer_account=me) - _sum(is_paid, NET, seller_account=me),
            )
        )

    def link(self, row: Account) -> str:
        return f"{reverse('orders')}?{urlencode({'account': row.code, 'status': 'accepted'})}"
