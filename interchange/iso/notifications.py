"""Coupons, redemptions and margin calls."""

from collections.abc import Collection, Iterator

from collateral.margin.models import Call
from dcv.money import ZERO
from dcv.phrases import Phrase
from interchange.iso import outbox, parts
from interchange.iso.codes import ISSUER
from interchange.iso.models import Message, Type
from interchange.iso.parts import Part
from interchange.iso.xml import Pesos
from settlement.payments.batch import unit_of
from settlement.payments.models import Entitlement, Payment, PaymentKind

EVENTS: dict[str, str] = {PaymentKind.COUPON: "INTR", PaymentKind.MATURITY: "REDM", PaymentKind.EARLY: "MCAL"}


def _event(payment: Payment) -> Part:
    return {"CorpActnEvtId": payment.pk, "EvtTp/Cd": EVENTS[payment.kind]}


def _entitled(payment: Payment, users: Collection[int]) -> Iterator[Entitlement]:
    return payment.entitlements.filter(entity__in=users).select_related("account").order_by("id").iterator(1000)


def advices(payment: Payment, users: Collection[int]) -> Iterator[Message]:
    """As entitlements are fixed. Without its UVR, it has no amounts yet."""
    unit, summary = unit_of(payment), Phrase("{security} is due to pay.", security=payment.security)
    for row in _entitled(payment, users):
        amounts = None
        if unit:
            due = payment.due_for(row.nominal, unit=unit, withholding=row.withholding)
            gross = due.interest + due.principal
            amounts = {"GrssCshAmt": Pesos(gross), "NetCshAmt": Pesos(due.net), "WhldgTaxAmt": Pesos(due.withheld)}
        content = {
            "MvmntPrlimryAdvcGnlInf/Tp": "NEWM",
            "CorpActnGnlInf": {
                **_event(payment),
                "MndtryVlntryEvtTp/Cd": "MAND",
                "UndrlygScty/FinInstrmId": parts.instrument(payment.security),
            },
            "AcctDtls/AcctsListAndBalDtls": {
                "SfkpgAcct": parts.account_id(row.account),
                "Bal/TtlElgblBal/Bal/QtyChc/SgndQty": {"ShrtLngPos": "LONG", **parts.quantity(row.nominal)},
            },
            "CorpActnMvmntDtls": {
                "OptnNb": "001",
                "OptnTp/Cd": "CASH",
                "DfltPrcgOrStgInstr/DfltOptnInd": True,
                "CshMvmntDtls": {"CdtDbtInd": "CRDT", "AmtDtls": amounts, "DtDtls/PmtDt/Dt/Dt": payment.pays_on},
            },
        }
        yield outbox.draft(row.entity_id, Type.PAYMENT_ADVICE, summary, content, account=row.account)


def confirmations(payment: Payment, users: Collection[int]) -> Iterator[Message]:
    """What is posted is less than the net where part of it went to a court, a secured party or margin."""
    summary = Phrase(
        "The payment of {security} due on {date} was made.", security=payment.security, date=payment.pays_on
    )
    security, day = parts.instrument(payment.security), {"DtDtls/PstngDt/Dt": payment.paid_on}
    for row in _entitled(payment, users):
        net, withheld, lot = row.net or ZERO, row.withheld or ZERO, parts.quantity(row.nominal)
        amounts = {
            "PstngAmt": net - row.diverted,
            "GrssCshAmt": net + withheld,
            "NetCshAmt": net,
            "WhldgTaxAmt": withheld,
        }
        redeemed = {"FinInstrmId": security, "CdtDbtInd": "DBIT", "PstngQty": lot, **day}
        content = {
            "CorpActnGnlInf": {**_event(payment), "FinInstrmId": security},
            "AcctDtls": {
                "SfkpgAcct": parts.account_id(row.account),
                "Bal/ConfdBal/Bal": {"ShrtLngPos": "LONG", "QtyChc": lot},
            },
            "CorpActnConfDtls": {
                "OptnNb/Nb": "001",
                "OptnTp/Cd": "CASH",
                "SctiesMvmntDtls": redeemed if payment.redemption else None,
                "CshMvmntDtls": {"CdtDbtInd": "CRDT", "AmtDtls": {key: Pesos(v) for key, v in amounts.items()}, **day},
            },
        }
        yield outbox.draft(row.entity_id, Type.PAYMENT_CONFIRMATION, summary, content, account=row.account)


def margin_call(call: Call, summary: Phrase) -> Message:
    """A call that is raised comes again under the same identification, for its new amount."""
    content = {
        "TxId": call.pk,
        "Oblgtn": {"PtyA": parts.party(ISSUER), "PtyB": parts.party(call.entity.code), "ValtnDt/DtTm": call.run.ran_at},
        "MrgnCallRslt/MrgnCallRslt/MrgnCallAmt": {"DueToPtyA": Pesos(call.amount), "AddtlInf": parts.words(summary)},
    }
    return outbox.draft(call.entity_id, Type.MARGIN_CALL, summary, content)
