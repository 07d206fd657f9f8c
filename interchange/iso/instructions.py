"""What each message that we read asks for, as calls of the ordinary actions."""

import re
from collections.abc import Callable
from decimal import Decimal

from dcv.actions.base import ACTIONS
from dcv.phrases import Phrase
from interchange.iso import codes
from interchange.iso.models import Type
from interchange.iso.reading import NO, Call, Reading, plain
from settlement.day import state
from settlement.orders.models import OrderKind

MOST_ENTRIES = 100


def instruction(reading: Reading) -> list[Call]:
    message, kinds = reading.message, "SttlmParams/SctiesTxTp"
    movement, payment = (message.get(f"SttlmTpAndAddtlParams/{name}") for name in ("SctiesMvmntTp", "Pmt"))
    if movement not in ("DELI", "RECE"):
        reading.fault("kind", Phrase("{element} is needed.", element="SttlmTpAndAddtlParams/SctiesMvmntTp"))
    terms = reading.terms(delivers=movement == "DELI", cash="SttlmAmt")
    code, own_code = message.get(f"{kinds}/Cd"), message.get(f"{kinds}/Prtry/Id")
    message.skip(f"{kinds}/Prtry/Issr", f"{kinds}/Prtry/SchmeNm")
    if not (day := reading.day("TradDtls/SttlmDt/Dt")):
        reading.fault("date", Phrase("{element} is needed.", element="TradDtls/SttlmDt/Dt"))
    if code == "TRAD" or payment != "FREE":
        message.skip("SttlmTpAndAddtlParams/CmonId")
        if code != "TRAD":
            reading.fault("kind", Phrase("Against payment, only an outright (TRAD) is taken in this message."))
        return [Call("trade.submit", terms | reading.of_a_trade(payment) | {"date": day})]
    message.allow({"TradDtls/MtchgSts/Cd": ("NMAT",), "SttlmParams/Prty/Nmrc": ("0004",)})
    if not (reason := codes.STANDARD_REASONS.get(code) or codes.OWN_REASONS.get(own_code)):
        known = ", ".join((*codes.STANDARD_REASONS, *codes.OWN_REASONS))
        reading.fault("reason", Phrase("A free transfer needs one of art. 17's reasons: {codes}.", codes=known))
    if terms.pop("amount"):
        reading.fault("amount", Phrase("This order moves no cash."))
    terms |= {"from": terms.pop("seller"), "to": terms.pop("buyer"), "reason": reason, "date": day}
    return [Call("transfer.deliver" if movement == "DELI" else "transfer.receive", terms)]


def financing(reading: Reading) -> list[Call]:
    message, details = reading.message, "SctiesFincgDtls"
    code = message.get("TxTpAndAddtlParams/SctiesFincgTxTp")
    kind = next((kind for kind, pair in codes.FINANCING.items() if code in pair), OrderKind.REPO)
    if code not in codes.FINANCING[kind]:
        reading.fault("kind", Phrase("{element} is needed.", element="TxTpAndAddtlParams/SctiesFincgTxTp"))
    terms = reading.terms(delivers=code == codes.FINANCING[kind][0], cash="OpngSttlmAmt")
    terms |= reading.of_a_trade(message.get("TxTpAndAddtlParams/Pmt")) | {
        "kind": kind.value,
        "date": reading.day("TradDtls/OpngSttlmDt"),
        "final_date": reading.day(f"{details}/TermntnDt/Dt"),
        "final_amount": reading.pesos(f"{details}/TermntnTxAmt/Amt"),
    }
    notes = ["SctiesFincgTradId", "ClsgLegId", "LglFrmwk", "DealAmt"]
    if message.get(f"{details}/TermntnTxAmt/CdtDbtInd") not in (
        "",
        "DBIT" if code == codes.FINANCING[kind][0] else "CRDT",
    ):
        reading.fault("final_amount", Phrase("Cash goes to whoever delivers the securities."))
    if terms["final_amount"]:
        notes += ["RpRate", "PricgRate", "AcrdIntrstAmt", "IntrstCmptnMtd"]
    elif kind == OrderKind.LOAN:
        terms["rate"] = plain(message.get(f"{details}/RpRate/Rate"))
        terms["fee_rate"] = plain(message.get(f"{details}/ChrgsRate/Rate"))
    message.skip("TxTpAndAddtlParams/CmonId", *(f"{details}/{name}" for name in notes))
    message.allow({f"{details}/RateTp/Cd": ("FIXE",)})
    if not terms["date"]:
        reading.fault("date", Phrase("{element} is needed.", element="TradDtls/OpngSttlmDt"))
    return [Call("trade.submit", terms)]


def cancellation(reading: Reading) -> list[Call]:
    message = reading.message
    ways = ("SctiesSttlmTxId/TxId", "SctiesFincgTxId/TxId", "OthrTxId")
    order = reading.order(message.get(*(f"AcctOwnrTxId/{way}" for way in ways)), message.get("AcctSvcrTxId"))
    security, nominal = reading.security("TxDtls/FinInstrmId"), message.get("TxDtls/SttlmQty/Qty/FaceAmt")
    payment = message.get("AcctOwnrTxId/SctiesSttlmTxId/Pmt", "AcctOwnrTxId/SctiesFincgTxId/Pmt")
    if order and (
        security.upper() not in ("", str(order.security))
        or (nominal and not _is(nominal, order.nominal))
        or payment not in ("", "APMT" if order.amount else "FREE")
        or (
            order.sender_id == reading.actor.entity_id
            and reading.account("SfkpgAcct/Id") not in ("", order.from_account.code, order.to_account.code)
        )
    ):
        reading.fault("order", Phrase("The order with that reference has other terms."))
    message.skip("AcctOwnrTxId", "AcctOwnr", "SfkpgAcct", "TxDtls", "CxlRsn")
    return [Call("order.annul", {"reference": reading.identifier, "order": order.pk})] if order else []


def _is(number: str, value: Decimal) -> bool:
    return bool(re.fullmatch(r"[0-9]+(\.[0-9]+)?", plain(number))) and Decimal(plain(number)) == value


def modification(reading: Reading) -> list[Call]:
    message = reading.message
    order = reading.order(message.get("ReqDtls/Ref/AcctOwnrTxId"), message.get("ReqDtls/Ref/AcctSvcrTxId"))
    message.skip("AcctOwnr", "SfkpgAcct")
    message.allow({"ReqDtls/HldInd/Ind": NO, "ReqDtls/PrtlSttlmInd": ("NPAR",)})
    if not (priority := reading.priority("ReqDtls/Prty/Nmrc")):
        reading.fault("priority", Phrase("Only an order's priority can be changed, in ReqDtls/Prty/Nmrc."))
    if len(message.all("ReqDtls")) > 1:
        reading.fault("priority", Phrase("Send one request in each message."))
    values = {"reference": reading.identifier, "priority": priority}
    return [Call("order.set_priority", values | {"order": order.pk})] if order else []


def cash(reading: Reading) -> list[Call]:
    """Each booked entry credits or debits the cash account that its notification names by the entity's code."""
    message = reading.message
    calls: list[Call] = []
    identifier = message.get("GrpHdr/MsgId")
    message.skip("GrpHdr")
    if reading.actor not in ACTIONS["cash.deposit"].who:
        reading.fault("sender", Phrase("Only the operator's link to the payment system reports cash."))
    for note in message.all("Ntfctn"):
        entity = note.get("Acct/Id/Othr/Id")
        note.skip("Id", "NtfctnPgntn", "ElctrncSeqNb", "LglSeqNb", "CreDtTm", "FrToDt", "TxsSummry", "AddtlNtfctnInf")
        note.skip("Acct/Ownr", "Acct/Svcr", "Acct/Nm", "Acct/Tp", "Acct/Id/Othr/SchmeNm", "Acct/Id/Othr/Issr")
        note.allow({"Acct/Ccy": ("COP",), "CpyDplctInd": ("DUPL",)})
        for entry in note.all("Ntry"):
            own = entry.get("AcctSvcrRef")
            if not own or own in (call.values["reference"] for call in calls[:MOST_ENTRIES]):
                reading.fault("reference", Phrase("Each entry needs an AcctSvcrRef of its own."))
            values = {"reference": own, "entity": entity, "amount": reading.pesos("Amt", entry), "note": own}
            side, status = entry.get("CdtDbtInd"), entry.get("Sts/Cd")
            if side not in ("CRDT", "DBIT") or status != "BOOK":
                reading.fault("entry", Phrase("Only a credit or a debit whose status is BOOK is taken."))
            if entry.get("ValDt/Dt", "ValDt/DtTm")[:10] > str(state.booking_date()):
                reading.fault("date", Phrase("An entry is not taken before its value date."))
            entry.skip(
                "NtryRef", "BookgDt", "BkTxCd", "NtryDtls", "AddtlNtryInf", "AmtDtls", "TechInptChanl", "RvslInd"
            )
            calls.append(Call("cash.deposit" if side == "CRDT" else "cash.withdraw", values))
    if not identifier or not 0 < len(calls) <= MOST_ENTRIES:
        reading.fault("entry", Phrase("It needs a MsgId, and from 1 to {most} entries.", most=MOST_ENTRIES))
    return calls[:MOST_ENTRIES]


# The element under the Document, where the sender's identification is, and the reader.
READERS: dict[Type, tuple[str, str, Callable[[Reading], list[Call]]]] = {
    Type.INSTRUCTION: ("SctiesSttlmTxInstr", "TxId", instruction),
    Type.FINANCING: ("SctiesFincgInstr", "TxId", financing),
    Type.CANCELLATION: ("SctiesTxCxlReq", "", cancellation),
    Type.MODIFICATION: ("SctiesSttlmCondsModReq", "", modification),
    Type.CASH: ("BkToCstmrDbtCdtNtfctn", "GrpHdr/MsgId", cash),
}
