"""What each message that we read asks for, as calls of the ordinary actions."""

import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from django.db.models import Q
from stdnum import isin

from dcv.access import SYSTEMS, Actor
from dcv.actions.base import ACTIONS
from dcv.fields import Moment
from dcv.phrases import Phrase, readable
from dcv.refusals import Refusal, invalid
from depositors.accounts.models import Account
from interchange.iso import codes
from interchange.iso.models import Type
from interchange.iso.xml import Reader
from settlement.day import state
from settlement.orders import queries
from settlement.orders.models import Leg, Order, OrderKind, Priority
from settlement.securities.models import Security

MOST_NAMED, MOST_ENTRIES = 10, 100
SIDES = ("DlvrgSttlmPties", "RcvgSttlmPties")
TRADE_NOTES = "TradId TradDt PlcOfTrad PlcOfClr DealPric NbOfDaysAcrd Rptg InvstrCpcty TradOrgtrRole AffirmSts"
NOTES = (
    *(f"TradDtls/{name}" for name in (*TRADE_NOTES.split(), "TpOfPric", "SttlmInstrPrcgAddtlDtls")),
    *(
        f"{side}/Pty{n}/{name}"
        for side in SIDES
        for n in range(1, 6)
        for name in ("LEI", "AltrnId", "PrcgId", "AddtlInf")
    ),
    *(f"{side}/Pty{n}/Id" for side in SIDES for n in range(2, 6)),
    *(f"SttlmParams/{name}" for name in ("SttlgCpcty", "TaxCpcty", "MktClntSd", "BnfclOwnrsh", "BlckTrad", "Trckg")),
    *("FinInstrmId/Desc", "FinInstrmId/OthrId/Tp", "FinInstrmAttrbts", "QtyAndAcctDtls/AcctOwnr", "OthrBizPties"),
    *("QtyAndAcctDtls/SfkpgAcct/Nm", "QtyAndAcctDtls/SfkpgAcct/Tp", "OthrAmts/AcrdIntrstAmt", "OthrAmts/TradAmt"),
)
NO, YES = ("false", "0"), ("true", "1")
USUAL = {
    "SttlmParams/HldInd/Ind": NO,
    "SttlmParams/PrtlSttlmInd": ("NPAR",),
    "SttlmParams/SctiesRTGS/Ind": YES,
    "SttlmParams/NetgElgblty/Ind": NO,
    "SttlmParams/CCPElgblty/Ind": NO,
}


class Call(NamedTuple):
    action: str
    values: dict[str, Any]


def _plain(number: str) -> str:
    """XML Schema also allows +1, 1., .5 and leading zeros."""
    with suppress(InvalidOperation):
        return f"{Decimal(number):f}" if re.fullmatch(r"\+?[0-9.]{1,40}", number) else number
    return number


class Reading:
    """One message. It gathers every fault, so that the reply names them all."""

    def __init__(self, message: Reader, actor: Actor, identifier: str) -> None:
        self.message, self.actor, self.identifier = message, actor, identifier
        self.faults: dict[str, Phrase] = {}

    def fault(self, field: str, text: Phrase) -> None:
        self.faults.setdefault(field, text)

    def finish(self, calls: list[Call]) -> list[Call]:
        for call in calls if self.faults else ():
            try:
                ACTIONS[call.action].read({key: value for key, value in call.values.items() if key != "reference"})
            except Refusal as refusal:
                self.faults = self.faults | refusal.fields | self.faults
        for path in list(dict.fromkeys(self.message.unread()))[:MOST_NAMED]:
            self.fault(
                f"/{path}", Phrase("{element} is not supported, or not with that value.", element=readable(path, 150))
            )
        if self.faults:
            raise invalid(self.faults)
        return calls

    def day(self, path: str) -> str:
        if moment := self.message.get(f"{path}/DtTm"):
            with suppress(Refusal):
                return Moment("").store(Moment("").parse(moment))[:10]
        return moment or re.sub(r"(?<=^.{10})(Z|[+-][0-9:]{5})$", "", self.message.get(f"{path}/Dt"))

    def pesos(self, path: str, within: Reader | None = None) -> str:
        reader = within or self.message
        if (amount := reader.get(path)) and (currency := reader.attribute(path, "Ccy")) != "COP":
            self.fault(
                "currency", Phrase("Only COP settles here, and this is {currency}.", currency=readable(currency, 9))
            )
        return _plain(amount)

    def security(self, path: str = "FinInstrmId") -> str:
        number, code = self.message.get(f"{path}/ISIN"), self.message.get(f"{path}/OthrId/Id")
        if not number:
            return code
        found = Security.objects.filter(isin=number).values_list("code", flat=True).first()
        if not isin.is_valid(number):
            self.fault("security", Phrase("The ISIN {isin} fails its check digit.", isin=readable(number, 20)))
        elif found is None:
            self.fault("security", Phrase("No issue with the ISIN {isin} is on deposit.", isin=number))
        elif code and code.upper() != found:
            self.fault("security", Phrase("The ISIN and the other identifier name different issues."))
        return found or ""

    def account(self, *paths: str) -> str:
        code = self.message.get(*paths)
        if re.fullmatch(r"#[0-9]{1,18}", code):
            # Only one that needs this form, or a number would find any account's code.
            found = Account.objects.filter(pk=code[1:], code__regex=r"^.{36,}$").values_list("code", flat=True).first()
            return found or code
        return code.upper()

    def side(self, name: str, *, is_own: bool) -> str:
        """The account of one of the two settlement parties."""
        message, place = self.message, f"{name}/Dpstry"
        bic, country, title = (message.get(f"{place}/Id/{how}") for how in ("AnyBIC", "Ctry", "NmAndAdr/Nm"))
        if message.all(place) and "CO" not in (bic[4:6], country) and title.upper() != codes.ISSUER:
            self.fault("depository", Phrase("It names another depository as the place of settlement."))
        party = message.get(f"{name}/Pty1/Id/PrtryId/Id").upper()
        if message.get(f"{name}/Pty1/Id/PrtryId/Issr").upper() != codes.ISSUER:
            party = ""
        message.skip(place, f"{name}/Pty1/Id", f"{name}/Pty1/SfkpgAcct/Nm")
        named = self.account(f"{name}/Pty1/SfkpgAcct/Id", f"{name}/Pty2/SfkpgAcct/Id")
        own = self.account("QtyAndAcctDtls/SfkpgAcct/Id") if is_own else ""
        account = own or named or party
        if named not in ("", account) or party not in ("", account.partition("/")[0]):
            self.fault("account", Phrase("{element} disagrees with the account.", element=f"{name}/Pty1"))
        elif not account:
            self.fault("account", Phrase("{element} is needed.", element=f"{name}/Pty1/SfkpgAcct/Id"))
        return account

    def priority(self, path: str, within: Reader | None = None) -> str:
        number = (within or self.message).get(path)
        return number and (Priority.HIGH if number in ("0001", "0002", "0003") else Priority.NORMAL).value

    def terms(self, *, delivers: bool, cash: str) -> dict[str, Any]:
        message = self.message
        message.skip(*NOTES, *(f"{cash}/{name}" for name in ("AcrdIntrstInd", "StmpDtyInd", "BrkrgAmtInd")))
        message.allow(USUAL)
        if message.get(f"{cash}/CdtDbtInd") not in ("", "CRDT" if delivers else "DBIT"):
            self.fault("amount", Phrase("Cash goes to whoever delivers the securities."))
        return {
            "reference": message.get("TxId"),
            "security": self.security(),
            "nominal": _plain(message.get("QtyAndAcctDtls/SttlmQty/Qty/FaceAmt")),
            "seller": self.side(SIDES[0], is_own=delivers),
            "buyer": self.side(SIDES[1], is_own=not delivers),
            "amount": self.pesos(f"{cash}/Amt"),
        }

    def of_a_trade(self, payment: str) -> dict[str, Any]:
        self.message.allow({"TradDtls/MtchgSts/Cd": ("MACH",)})
        self.message.skip("CshPties/Dbtr/Id/PrtryId/Issr", "CshPties/Cdtr/Id/PrtryId/Issr")
        if payment != "APMT":
            self.fault("kind", Phrase("A trade settles against payment (art. 17)."))
        if self.actor.kind not in SYSTEMS:
            self.fault("kind", Phrase("Only a trading, registration or clearing system sends trades."))
        return {
            "priority": self.priority("SttlmParams/Prty/Nmrc"),
            "paying_agent": self.message.get("CshPties/Dbtr/Id/PrtryId/Id"),
            "collecting_agent": self.message.get("CshPties/Cdtr/Id/PrtryId/Id"),
        }

    def order(self, reference: str, number: str = "") -> Order | None:
        """By the depository's number, or else by the reference that the sender knows it by."""
        me, orders = self.actor.entity_id, queries.visible(self.actor).filter(replacement=None, parent=None)
        known = Q(reference=reference, sender=me) | (Q(matching_reference=reference) & ~Q(sender=me))
        if re.fullmatch(r"[0-9]{1,18}", number):
            found = orders.filter(pk=number).first()
            is_same = found and reference in ("", "NONREF", found.reference, found.matching_reference)
            found = found if is_same else None
        else:
            found = orders.filter(known, leg__in=["", Leg.FIRST]).order_by("id").last() if reference else None
        if found is None:
            self.fault("order", Phrase("Your entity has no order with that reference."))
        return found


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
    notes = ["SctiesFincgTradId", "ClsgLegId", "LglFrmwk", "DealAmt", "TermntnTxAmt/CdtDbtInd"]
    if terms["final_amount"]:
        notes += ["RpRate", "PricgRate", "AcrdIntrstAmt", "IntrstCmptnMtd"]
    elif kind == OrderKind.LOAN:
        terms["rate"] = _plain(message.get(f"{details}/RpRate/Rate"))
        terms["fee_rate"] = _plain(message.get(f"{details}/ChrgsRate/Rate"))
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
    if order and (security.upper() not in ("", str(order.security)) or (nominal and not _is(nominal, order.nominal))):
        reading.fault("order", Phrase("The order with that reference has other terms."))
    message.skip("AcctOwnrTxId", "AcctOwnr", "SfkpgAcct", "TxDtls", "CxlRsn")
    return [Call("order.annul", {"reference": reading.identifier, "order": order.pk})] if order else []


def _is(number: str, value: Decimal) -> bool:
    return bool(re.fullmatch(r"[0-9]+(\.[0-9]+)?", _plain(number))) and Decimal(_plain(number)) == value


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
            own = entry.get("AcctSvcrRef") or f"{identifier}/{len(calls) + 1}"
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
