"""The calendar of payments, and their breakdown by account."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Sum
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.access import HOLDERS, OVERSEERS, readers
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Flag, Money, Number, Percent, Status, Text
from dcv.money import ZERO
from dcv.portal.filters import Filters, by_code, by_number, on_date
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.accounts.lookup import in_sight
from depositors.accounts.models import Account, AccountKind
from settlement.day import state
from settlement.ledger import posting
from settlement.ledger.models import Balance, Bucket
from settlement.ledger.moves import Slot
from settlement.money_market.models import BLOCKING, Operation
from settlement.payments.fixing import stakes_by_account
from settlement.payments.models import Entitlement, Obstacle, Payment, PaymentKind, PaymentStatus
from settlement.payments.rules import Due
from settlement.prices.valuation import Valuer
from settlement.securities.models import Unit

AHEAD = (PaymentStatus.SCHEDULED, PaymentStatus.DUE)
ACCOUNTS_SHOWN = 50


class PaymentFilters(Filters):
    ahead = django_filters.BooleanFilter(label=_("Still to be paid"), method="by_ahead")
    status = django_filters.ChoiceFilter(label=_("Status"), choices=PaymentStatus.choices)
    security = by_code("security__code", _("Issue"))
    start = on_date("pays_on", "gte", _("From"))
    end = on_date("pays_on", "lte", _("Until"))

    def by_ahead(self, payments: QuerySet[Payment], name: str, value: bool) -> QuerySet[Payment]:
        return (payments.filter if value else payments.exclude)(status__in=AHEAD)


@register
class Payments(Listing):
    """For an issuer, what it must fund. For a depositor, what its own accounts will receive."""

    name = "payments"
    title = _("Payment calendar")
    singular = _("Payment")
    icon = "calendar-dollar"
    who = readers(*HOLDERS, *OVERSEERS)
    model = Payment
    filters = PaymentFilters
    order = ("pays_on", "id")
    live = True
    empty = _("No payment concerns you. Coupons and maturities appear here for the issues that you hold.")
    template = "settlement/payment.html"
    columns = (
        Column("date", Date(_("Pays on")), "pays_on", sort="pays_on"),
        Column("number", Number(_("No.")), "id", page=False),
        Column("due_on", Date(_("Falls due on")), page=False),
        Column("security", Code(_("Issue")), "security.code", sort="security__code"),
        Column("issuer", Code(_("Issuer")), "security.issuer.code"),
        Column("kind", Choice(_("Kind"), PaymentKind)),
        Column("nominal", Amount(_("Nominal")), "stake", note="unit_name"),
        Column("amount", Money(_("Amount"))),
        Column("estimated", Flag(_("Estimated")), page=False),
        Column("missing_cash", Money(_("Missing cash")), page=False),
        Column("status", Status(_("Status"), PaymentStatus), note="remark"),
    )

    def rows(self) -> QuerySet[Payment]:
        actor, payments = self.actor, Payment.objects.select_related("security__issuer")
        if actor.oversees:
            return payments
        held = Balance.objects.filter(in_sight(actor), amount__gt=0).exclude(bucket=Bucket.REPO)
        sold = in_sight(actor, entity="seller_id", account="seller_account_id")
        in_repo = Operation.objects.filter(sold, BLOCKING)
        has_stake = Q(security__in=held.values("security")) | Q(security__in=in_repo.values("security"))
        was_entitled = Exists(Entitlement.objects.filter(in_sight(actor), payment=OuterRef("pk")))
        return payments.filter(
            Q(security__issuer_id=actor.entity_id) | (has_stake & Q(status=PaymentStatus.SCHEDULED)) | Q(was_entitled)
        )

    def entrance(self) -> str:
        return f"{super().entrance()}?ahead=true"

    def sees_whole(self, row: Payment) -> bool:
        return self.actor.oversees or row.security.issuer_id == self.actor.entity_id

    def prepare(self, rows: Sequence[Any]) -> None:
        actor, valuer = self.actor, Valuer(state.business_date())
        issued = Balance.objects.filter(security__in={row.security_id for row in rows}, bucket=Bucket.ISSUED)
        circulating = {security: ZERO - amount for security, amount in issued.values_list("security", "amount")}
        shared = [row for row in rows if not self.sees_whole(row)]
        stakes = stakes_by_account({row.security_id for row in shared}, actor)
        accounts = Account.objects.in_bulk({account for held in stakes.values() for account in held})
        fixed = Entitlement.objects.filter(in_sight(actor), payment__in=shared).values_list("payment")
        mine = {payment: sums for payment, *sums in fixed.annotate(Sum("nominal"), kept=Sum(F("net") - F("diverted")))}
        cash = posting.balances({Slot(row.security.issuer_id) for row in rows if row.obstacle})
        for row in rows:
            unit, row.estimated = valuer.unit(row.security), row.status == PaymentStatus.SCHEDULED
            row.forecast, row.missing_cash, row.latest_unit = [], None, unit
            row.unit_name = Unit.UVR.value if row.security.unit == Unit.UVR else ""
            if not row.estimated:
                row.stake, row.amount = (row.nominal, row.total) if self.sees_whole(row) else mine[row.pk]
            elif self.sees_whole(row):
                row.stake = circulating.get(row.security_id, ZERO)
                row.amount = unit and row.due_for(row.stake, unit=unit).net
            else:
                held = sorted(((accounts[pk], n) for pk, n in stakes[row.security_id].items()), key=lambda p: p[0].code)
                row.forecast = [(account, nominal, _estimate(row, account, nominal, unit)) for account, nominal in held]
                row.stake = sum(nominal for _, nominal in held)
                row.amount = unit and sum(due.net for *_, due in row.forecast)
            if row.obstacle == Obstacle.FUNDS and actor.sees(entity_id=row.security.issuer_id):
                row.missing_cash = max(ZERO, row.total - cash[Slot(row.security.issuer_id)])
            row.remark = _remark(row)

    def caption(self, row: Payment) -> str:
        return f"{row.security} · {Date('').show(row.pays_on)}"

    def context(self, row: Any) -> dict[str, Any]:
        return {
            "is_live": row.status == PaymentStatus.DUE,
            "sees_whole": self.sees_whole(row),
            "forecast": row.forecast[:ACCOUNTS_SHOWN],
            "pass_on_by": row.paid_on and state.calendar().after(row.paid_on),
        }

    def offers(self, row: Any) -> list[Offer]:
        funding = {"entity": row.security.issuer.code, "amount": row.missing_cash}
        return [Offer("cash.deposit", funding)] if row.missing_cash else []


def _estimate(payment: Payment, account: Account, nominal: Decimal, unit: Decimal | None) -> Due | None:
    return None if unit is None else payment.due_for(nominal, unit=unit, withholding=account.withholding)


def _remark(row: Any) -> str:
    if row.missing_cash:
        text = gettext("Waiting for cash: %(party)s is %(amount)s short.")
        return text % {"party": row.security.issuer, "amount": money.pesos(row.missing_cash)}
    return str(Obstacle(row.obstacle).label) if row.obstacle else ""


class EntitlementFilters(Filters):
    payment = by_number("payment_id", _("Payment"))
    holder = django_filters.ChoiceFilter("account__kind", label=_("Kind"), choices=AccountKind.choices)
    entity = by_code("entity__code", _("Entity"))
    account = by_code("account__code", _("Account"))
    security = by_code("payment__security__code", _("Issue"))
    start = on_date("payment__pays_on", "gte", _("From"))
    end = on_date("payment__pays_on", "lte", _("Until"))


@register
class Entitlements(Listing):
    name = "entitlements"
    title = _("Payments by account")
    icon = "receipt"
    who = readers(*HOLDERS, *OVERSEERS)
    model = Entitlement
    filters = EntitlementFilters
    search = ("account__code", "account__holder", "account__document_number")
    order = ("-payment_id", "account__code")
    empty = _("No payment has fallen due yet. Each is broken down here, so that you can pass it on to your clients.")
    columns = (
        Column("account", AccountCode(_("Account")), "account.code", sort="account__code", note="account.holder"),
        Column("holder", Text(_("Holder")), "account.holder", page=False),
        Column("document_number", Text(_("Document number")), "account.document_number", page=False),
        Column("payment", Number(_("Payment")), "payment_id", page=False),
        Column("date", Date(_("Pays on")), "payment.pays_on", sort="payment__pays_on"),
        Column("security", Code(_("Issue")), "payment.security.code"),
        Column("nominal", Amount(_("Nominal")), sort="nominal"),
        Column("interest", Money(_("Interest"))),
        Column("principal", Money(_("Principal"))),
        Column("withholding", Percent(_("Withholding rate")), page=False),
        Column("withheld", Money(_("Withheld"))),
        Column("diverted", Money(_("To a court, a secured party or margin")), page=False),
        Column("net", Money(_("Net")), lambda row: row.net and row.net - row.diverted, sort="net", note="remark"),
        Column("cash_account", Code(_("Cash account")), "cash_holder.code", page=False),
        Column("paid_on", Date(_("Paid on")), "payment.paid_on", page=False),
        Column("status", Status(_("Status"), PaymentStatus), "payment.status", page=False),
    )

    def rows(self) -> QuerySet[Entitlement]:
        return Entitlement.objects.filter(in_sight(self.actor)).select_related(
            "account", "payment__security", "cash_holder"
        )

    def prepare(self, rows: Sequence[Any]) -> None:
        text = gettext("After %(amount)s that went to a court, a secured party or margin")
        for row in rows:
            row.remark = text % {"amount": money.pesos(row.diverted)} if row.diverted else ""

    def link(self, row: Entitlement) -> str:
        return reverse("payments-detail", args=[row.payment_id])
