"""Reading what several messages share: the issue, the parties, the amounts, and the order that is meant."""

import re
from contextlib import suppress
from datetime import time
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from django.db.models import F, Q
from django.utils import timezone
from stdnum import isin

from dcv import clock
from dcv.access import SYSTEMS, Actor
from dcv.actions.base import ACTIONS
from dcv.fields import Moment
from dcv.phrases import Phrase, readable
from dcv.refusals import Refusal, invalid
from depositors.accounts.models import Account
from interchange.iso import codes
from interchange.iso.xml import Reader
from settlement.orders import queries
from settlement.orders.models import Leg, Order, Priority
from settlement.securities.models import Security

MOST_NAMED = 10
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
    *(f"{side}/Pty{n}/Id/{how}" for side in SIDES for n in range(1, 6) for how in ("AnyBIC", "NmAndAdr")),
    *(f"SttlmParams/{name}" for name in ("SttlgCpcty", "TaxCpcty", "MktClntSd", "BnfclOwnrsh", "BlckTrad", "Trckg")),
    *(
        "FinInstrmId/Desc",
        "FinInstrmId/OthrId/Tp",
        "FinInstrmAttrbts",
        "QtyAndAcctDtls/AcctOwnr/Id/AnyBIC",
        "QtyAndAcctDtls/AcctOwnr/LEI",
        "OthrBizPties",
    ),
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


def plain(number: str) -> str:
    """XML Schema also allows +1, 1., .5 and leading zeros."""
    with suppress(InvalidOperation):
        return f"{Decimal(number):f}" if re.fullmatch(r"\+?[0-9.]{1,40}", number) else number
    return number


class Reading:
    """One message. It gathers every fault, so that the reply names them all."""

    def __init__(self, message: Reader, actor: Actor, identifier: str) -> None:
        self.message, self.actor, self.identifier = message, actor, identifier
        self.faults: dict[str, Phrase] = {}
        # The reference of the order that a request is about.
        self.about = ""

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
                local = timezone.localtime(Moment("").parse(moment))
                if local > clock.now() and local.time() != time.min:
                    self.fault("date", Phrase("An order cannot wait for a time of day. Give only its date."))
                return local.date().isoformat()
        return moment or re.sub(r"(?<=^.{10})(Z|[+-][0-9:]{5})$", "", self.message.get(f"{path}/Dt"))

    def pesos(self, path: str, within: Reader | None = None) -> str:
        reader = within or self.message
        if (amount := reader.get(path)) and (currency := reader.attribute(path, "Ccy")) != "COP":
            self.fault(
                "currency", Phrase("Only COP settles here, and this is {currency}.", currency=readable(currency, 9))
            )
        return plain(amount)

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

    def ours(self, path: str) -> str:
        """An entity's code. An identifier that someone else issued stays unread."""
        issuers = [found.element.text or "" for found in self.message.all(f"{path}/PrtryId/Issr")]
        if [issuer.strip().upper() for issuer in issuers] != [codes.ISSUER]:
            return ""
        self.message.skip(f"{path}/PrtryId/Issr", f"{path}/PrtryId/SchmeNm")
        return self.message.get(f"{path}/PrtryId/Id").upper()

    def side(self, name: str, *, is_own: bool) -> str:
        """The account of one of the two settlement parties."""
        message, place = self.message, f"{name}/Dpstry"
        bic, title = message.get(f"{place}/Id/AnyBIC"), message.get(f"{place}/Id/NmAndAdr/Nm")
        country = message.get(f"{place}/Id/Ctry", f"{place}/Id/NmAndAdr/Adr/Ctry")
        if bic[:8] not in ("", codes.BIC) or country not in ("", "CO") or title.upper() not in ("", codes.ISSUER):
            self.fault("depository", Phrase("It names another depository as the place of settlement."))
        message.skip(place, f"{name}/Pty1/SfkpgAcct/Nm")
        party = self.ours(f"{name}/Pty1/Id")
        named = self.account(f"{name}/Pty1/SfkpgAcct/Id", f"{name}/Pty2/SfkpgAcct/Id")
        own, owner = (
            (self.account("QtyAndAcctDtls/SfkpgAcct/Id"), self.ours("QtyAndAcctDtls/AcctOwnr/Id"))
            if is_own
            else ("", "")
        )
        account = own or named or party
        if named not in ("", account) or {party, owner} - {"", account.partition("/")[0]}:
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
            "nominal": plain(message.get("QtyAndAcctDtls/SttlmQty/Qty/FaceAmt")),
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
        me, orders = self.actor.entity_id, queries.visible(self.actor).filter(replacement=None)
        # Never the other half's, which a guess could otherwise confirm.
        is_told = Q(sender=me) | ~(Q(sender=F("deliverer")) | Q(sender=F("receiver")))
        known = Q(is_told, reference=reference) | Q(~is_told, matching_reference=reference)
        self.about = reference
        if number:
            orders = orders.filter(pk=number if re.fullmatch(r"[0-9]{1,18}", number) else 0)
            orders = orders if reference in ("", "NONREF") else orders.filter(known)
        else:
            orders = orders.filter(known, leg__in=["", Leg.FIRST], parent=None) if reference else orders.none()
        if len(found := list(orders[:2])) != 1:
            self.fault("order", Phrase("Your entity has no order with that reference."))
        return found[0] if len(found) == 1 else None
