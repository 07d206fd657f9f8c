"""Entitlements are fixed as the payment day opens, in the transaction of the open, before any order can settle."""

from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal

from django.db.models import Q, QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from dcv import db, hooks
from dcv.access import Actor
from dcv.audit import trail
from dcv.money import ZERO
from depositors.accounts.lookup import in_sight
from settlement.day import state
from settlement.ledger.models import SOURCES, Balance, Bucket
from settlement.money_market.models import BLOCKING, REPOS, Operation
from settlement.payments.models import Payment, PaymentStatus
from settlement.runs import progress
from settlement.runs.models import RunKind, RunStatus

FIXED = trail.declare("payment.fixed", _("The entitlements to payment {key} were fixed"))

INSERT = """
    INSERT INTO settlement_entitlement (payment_id, account_id, entity_id, cash_holder_id, withholding, nominal)
    SELECT %s, account.id, entity.id, coalesce(entity.paying_agent_id, entity.id), account.withholding, sum(nominal)
    FROM ({stakes}) AS stake (account_id, security_id, nominal)
    JOIN depositors_account AS account ON account.id = stake.account_id
    JOIN depositors_entity AS entity ON entity.id = account.entity_id
    GROUP BY account.id, entity.id ORDER BY account.id
"""


def stakes(securities: Collection[int], reader: Actor | None = None) -> QuerySet:
    """Account, issue and nominal of whoever would be paid now: the holder, but in a repo the seller (art. 22.5)."""
    held = Balance.objects.filter(in_sight(reader) if reader else Q(), security__in=securities, amount__gt=0)
    sold = Operation.objects.filter(
        in_sight(reader, entity="seller_id", account="seller_account_id") if reader else Q(),
        # One that a crisis left with nothing to pay or deliver has returned, with its securities still immobilised.
        BLOCKING | Q(kind__in=REPOS, unblocked=False, redeemed=True),
        security__in=securities,
    )
    return (
        held.exclude(bucket__in=[*SOURCES, Bucket.REPO])
        .values_list("account_id", "security_id", "amount")
        .union(sold.values_list("seller_account_id", "security_id", "nominal"), all=True)
    )


def stakes_by_account(securities: Collection[int], reader: Actor) -> dict[int, dict[int, Decimal]]:
    """By issue, and then by account."""
    found: dict[int, dict[int, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for account, security, nominal in stakes(securities, reader):
        found[security][account] += nominal
    return found


def outstanding(security_id: int) -> Decimal:
    issued = Balance.objects.filter(security_id=security_id, bucket=Bucket.ISSUED)
    return ZERO - issued.aggregate(amount=Sum("amount", default=ZERO))["amount"]


def fix_due() -> None:
    today = state.business_date()
    due = Payment.objects.filter(status=PaymentStatus.SCHEDULED, pays_on__lte=today).select_related("security")
    for payment in due.order_by("due_on", "redemption", "id"):
        if payment.redemption:
            payment.security.ended_on = today
            payment.security.save(update_fields=["ended_on"])
            hooks.run("BEFORE_REDEMPTION", payment)
        query, arguments = stakes([payment.security_id]).query.sql_with_params()
        holders = db.run(INSERT.format(stakes=query), [payment.pk, *arguments])
        payment.status, payment.nominal = PaymentStatus.DUE, outstanding(payment.security_id)
        payment.save()
        hooks.run("AFTER_ENTITLEMENT", payment)
        trail.record([trail.event(FIXED, entities=[payment.security.issuer_id], subject=payment.as_subject)])
        progress.report(
            RunKind.PAYMENT, payment.pays_on, subject=payment.as_subject, left=holders, status=RunStatus.RUNNING
        )
