"""Who is paid for embargoed, pledged and posted securities (DFV-56 art. 12, 25 and 26). The settings call these.

The holder's withholding applies first. Then the authorities are paid, in order of notification and each up to its
amount. At maturity the secured party gets what is left of its lot, and what was posted as margin or with the clearing
house stays there as cash. The rest is the holder's.
"""

from collections import defaultdict
from decimal import Decimal

from django.db.models import Q

from collateral.margin import calls
from collateral.measures import taking
from collateral.measures.models import LIVE, Hold, Measure, MeasureProceeds, MeasureStatus
from collateral.pledges import life
from collateral.pledges.models import Lot, PledgeProceeds, PledgeStatus
from dcv.money import ZERO
from dcv.phrases import Phrase
from depositors.entities.lookup import operator_id
from settlement.ledger.models import Balance, Bucket
from settlement.ledger.moves import Slot
from settlement.payments.models import Entitlement, Payment

POSTED = (Bucket.MARGIN, Bucket.GUARANTEE)


class Shares:
    """Cuts parts out of each account's entitlement, never more than it has."""

    def __init__(self, payment: Payment, accounts: set[int]) -> None:
        self.payment = payment
        self.entitlements = {row.account_id: row for row in payment.entitlements.filter(account__in=accounts)}

    def due(self, account_id: int, nominal: Decimal) -> Decimal:
        if (row := self.entitlements.get(account_id)) is None:
            return ZERO
        return self.payment.due_for(nominal, unit=self.payment.unit or ZERO, withholding=row.withholding).net

    def cut(self, account_id: int, wanted: Decimal) -> Decimal:
        if (row := self.entitlements.get(account_id)) is None:
            return ZERO
        amount = max(ZERO, min(wanted, (row.net or ZERO) - row.diverted))
        row.diverted += amount
        return amount


def divert(payment: Payment) -> list[tuple[Slot, Decimal]]:
    """As things stand when it is paid, which is later than its entitlements were fixed if the issuer was late."""
    waiting = Measure.objects.filter(status=MeasureStatus.DEFERRED).values("document_number")
    taking.take_first(
        set(payment.entitlements.filter(account__document_number__in=waiting).values_list("account", flat=True))
    )
    holds = Hold.objects.filter(security=payment.security_id, nominal__gt=0)
    holds = holds.order_by("measure__notified_at", "measure_id", "id")
    lots = list(Lot.objects.filter(security=payment.security_id, nominal__gt=0)) if payment.redemption else []
    posted = Balance.objects.filter(security=payment.security_id, bucket__in=POSTED, amount__gt=0)
    margin = (
        [(Slot(row.entity_id, bucket=row.bucket), row.account_id or 0, row.amount) for row in posted]
        if payment.redemption
        else []
    )
    accounts = {hold.account_id for hold in holds} | {lot.pledge.from_account_id for lot in lots}
    shares = Shares(payment, accounts | {account for _, account, _ in margin})
    measures = Measure.objects.in_bulk({hold.measure_id for hold in holds})
    to_court: dict[int | None, Decimal] = defaultdict(Decimal)
    for hold in holds:
        to_court[hold.lot_id] += _pay_authority(measures[hold.measure_id], hold, shares)
    paid = [(Slot(operator_id(), bucket=Bucket.JUDICIAL.value), sum(to_court.values(), ZERO))]
    for lot in lots:
        pledge, account = lot.pledge, lot.pledge.from_account_id
        amount = shares.cut(account, shares.due(account, lot.nominal) - to_court[lot.pk])
        pledge.proceeds.create(payment=payment, account_id=account, nominal=lot.nominal, amount=amount)
        paid.append((Slot(pledge.secured.cash_holder_id), amount))
    paid += [(cash, shares.cut(pk, shares.due(pk, nominal))) for cash, pk, nominal in margin]
    Entitlement.objects.bulk_update(shares.entitlements.values(), ["diverted"])
    return paid


def _pay_authority(measure: Measure, hold: Hold, shares: Shares) -> Decimal:
    payment, due = shares.payment, shares.due(hold.account_id, hold.nominal)
    amount = shares.cut(hold.account_id, min(due, measure.amount - measure.discharged) if measure.amount else due)
    measure.collected += amount
    measure.discharged += amount if measure.amount else hold.nominal * bool(payment.redemption)
    measure.save(update_fields=["collected", "discharged"])
    measure.proceeds.create(payment=payment, account_id=hold.account_id, nominal=hold.nominal, amount=amount)
    return amount


def conclude(payment: Payment) -> None:
    """Once it is posted. A redemption has by then taken every balance of the issue."""
    security = payment.security
    if payment.redemption:
        Hold.objects.filter(security=security, nominal__gt=0).update(nominal=0)
        Lot.objects.filter(security=security, nominal__gt=0).update(nominal=0)
        for entity in set(
            Balance.objects.filter(security=security, bucket=Bucket.MARGIN).values_list("entity", flat=True)
        ):
            calls.after_movement(entity)
    for paid in PledgeProceeds.objects.filter(payment=payment).order_by("id"):
        life.end_if_empty(paid.pledge, PledgeStatus.REDEEMED)
        about = {"security": security, "number": paid.pledge}
        life.tell(
            paid.pledge, Phrase("{security} was redeemed under pledge {number}. See there what it paid.", **about)
        )
    keepers: dict[int, set[int]] = defaultdict(set)
    for number, entity in MeasureProceeds.objects.filter(payment=payment).values_list("measure", "account__entity"):
        keepers[number].add(entity)
    for measure in Measure.objects.filter(Q(pk__in=keepers) | Q(security=security), status__in=LIVE).order_by("id"):
        if measure.pk in keepers:
            text = Phrase(
                "A payment of {security} went to judicial deposits, under measure {number}.",
                security=security,
                number=measure,
            )
            taking.tell(measure, text, keepers[measure.pk])
        taking.conclude_if_satisfied(measure)
