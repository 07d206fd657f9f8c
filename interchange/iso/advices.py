"""What becomes of an order, as each of its parties and its sending system may know it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from dcv import db
from dcv.phrases import Phrase
from depositors.accounts.models import Account
from interchange.iso import codes, outbox, parts
from interchange.iso.models import Flow, Message, Type
from interchange.iso.parts import Part, reasons
from interchange.iso.xml import Pesos
from settlement.money_market.models import Operation
from settlement.orders.models import Leg, Order, OrderKind
from settlement.orders.pending import Shortfall
from settlement.securities.models import Security


def attach(orders: Sequence[Order]) -> None:
    """What a view reads."""
    db.attach(orders, ("security", "counter_security"), Security.objects.all())
    db.attach(orders, ("from_account", "to_account"), Account.objects.select_related("entity"))
    db.attach(orders, ("operation",), Operation.objects.all())


@dataclass(frozen=True)
class View:
    """One movement of securities in an order, from one side. The sending system has the deliverer's."""

    order: Order
    entity_id: int
    # Whether it is the side that the order names as its deliverer.
    is_first: bool
    # What goes the other way, in an exchange or a loan against securities.
    is_counter: bool = False

    @property
    def own(self) -> Account:
        return self.order.from_account if self.is_first else self.order.to_account

    @property
    def is_party(self) -> bool:
        return self.own.entity_id == self.entity_id

    @property
    def delivers(self) -> bool:
        return self.is_first != self.is_counter

    @property
    def lot(self) -> tuple[Security, Decimal]:
        order = self.order
        security = order.counter_security if self.is_counter else order.security
        if security is None:
            raise ValueError("A view is of securities.")
        return security, order.counter_nominal if self.is_counter else order.nominal

    @property
    def is_financing(self) -> bool:
        return self.order.leg in (Leg.FIRST, Leg.RETURN) and not self.is_counter

    @property
    def flow(self) -> Flow:
        return Flow.FINANCING if self.order.operation_id else Flow.SETTLEMENT

    @property
    def reference(self) -> str:
        """A system's is known to both parties. Of two halves, each has its own."""
        order = self.order
        is_other_half = order.sender_id != self.entity_id and order.sender_id in (order.deliverer_id, order.receiver_id)
        return order.matching_reference if is_other_half else order.reference

    @property
    def ids(self) -> Part:
        return {"AcctOwnrTxId": parts.reference(self.reference), "AcctSvcrTxId": self.order.pk}

    @property
    def cash(self) -> Part | None:
        if self.is_counter or not self.order.amount:
            return None
        is_paid = self.is_first != self.order.deliverer_pays
        return {"Amt": Pesos(self.order.amount), "CdtDbtInd": "CRDT" if is_paid else "DBIT"}

    @property
    def movement(self) -> Part:
        return {"SctiesMvmntTp": "DELI" if self.delivers else "RECE", "Pmt": "APMT" if self.cash else "FREE"}

    @property
    def financing(self) -> str:
        kind = self.order.operation.kind if self.order.operation else ""
        return codes.financing_of(kind, is_seller=self.is_first == (self.order.leg == Leg.FIRST))

    @property
    def kind(self) -> Part:
        order = self.order
        if order.reason:
            return {"SctiesTxTp": codes.of_reason(order.reason)}
        if self.is_financing:
            return {"SctiesTxTp/Cd": self.financing}
        if order.operation_id and order.kind != OrderKind.OBLIGATION:
            return {"SctiesTxTp/Cd": "COLO" if self.delivers else "COLI"}
        return {"SctiesTxTp/Cd": {"placement": "PLAC", "obligation": "CLAI"}.get(order.kind, "TRAD")}

    def party(self, *, delivering: bool) -> Part | None:
        """Never the other side's client account in a trade, nor a blind counterparty."""
        order = self.order
        account = order.from_account if delivering != self.is_counter else order.to_account
        is_known = account is self.own or not self.is_party or order.kind == OrderKind.TRANSFER
        if order.blind and not is_known:
            return {"Pty1": {"Id": parts.party(order.sender.code)}} if order.interposed else None
        return {"Pty1": {"Id": parts.party(account.entity.code), "SfkpgAcct/Id": parts.account_id(account) * is_known}}

    @property
    def parties(self) -> Part:
        return {"DlvrgSttlmPties": self.party(delivering=True), "RcvgSttlmPties": self.party(delivering=False)}

    def lacks(self, shortfalls: Sequence[Shortfall]) -> list[tuple[str, str]]:
        """Who lacks what, but never how much."""
        names = {(True, True): "MONY", (True, False): "CMON", (False, True): "LACK", (False, False): "CLAC"}
        return [(names[each.slot.is_cash, each.party_id == self.own.entity_id], "") for each in shortfalls]

    def message(self, kind: Type, summary: Phrase, content: Part) -> Message:
        about = {"order_id": self.order.pk, "reference": self.reference, "account": self.own if self.is_party else None}
        return outbox.draft(self.entity_id, kind, summary, content, **about)


def views(order: Order) -> Iterator[View]:
    """None for an order that moves only cash, which no securities message can tell."""
    sides = [(order.deliverer_id, True), (order.receiver_id, False)]
    if order.sender_id not in (order.deliverer_id, order.receiver_id):
        sides.append((order.sender_id, True))
    for entity, is_first in sides:
        for is_counter, security in ((False, order.security_id), (True, order.counter_security_id)):
            if security:
                yield View(order, entity, is_first, is_counter)


def status(view: View, summary: Phrase, statuses: Part) -> Message:
    order, (security, nominal) = view.order, view.lot
    lot = {
        "SfkpgAcct/Id": parts.account_id(view.own),
        "FinInstrmId": parts.instrument(security),
        "SttlmQty": parts.quantity(nominal),
    }
    if view.is_financing and (operation := order.operation):
        is_opening = order.leg == Leg.FIRST
        details = {
            "SctiesFincgTradId": operation.pk,
            **lot,
            "OpngSttlmAmt" if is_opening else "TermntnTxAmt": view.cash,
            "OpngSttlmDt/Dt/Dt": operation.date,
            "TermntnDt/Dt/Dt": operation.return_date,
            "SctiesFincgTxTp": view.financing,
            **view.movement,
            **view.parties,
        }
        return view.message(Type.FINANCING_STATUS, summary, {"TxId": view.ids, **statuses, "TxDtls": details})
    details = {**lot, "SttlmAmt": view.cash, "SttlmDt/Dt/Dt": order.date, **view.movement, "SttlmParams": view.kind}
    details |= reversed(view.parties.items())
    return view.message(Type.STATUS, summary, {"TxId": view.ids, **statuses, "TxDtls": details})


def accepted(view: View, summary: Phrase, shortfalls: Sequence[Shortfall], *, is_due: bool) -> Message:
    waits = view.lacks(shortfalls) if is_due else [("FUTU", "")]
    pending = {"SttlmSts/Pdg": reasons(*waits)} if waits else {}
    return status(view, summary, {"PrcgSts/AckdAccptd": reasons(), "MtchgSts/Mtchd": {}, **pending})


def alleged(view: View, summary: Phrase) -> Message:
    if view.entity_id == view.order.sender_id:
        return status(view, summary, {"PrcgSts/AckdAccptd": reasons(), "MtchgSts/Umtchd": reasons(("CMIS", ""))})
    security, nominal = view.lot
    content = {
        "TxId": view.order.pk,
        "SttlmTpAndAddtlParams": view.movement,
        "TradDtls/SttlmDt/Dt/Dt": view.order.date,
        "FinInstrmId": parts.instrument(security),
        "QtyAndAcctDtls": {"SttlmQty/FaceAmt": nominal, "SfkpgAcct/Id": parts.account_id(view.own)},
        "SttlmParams": view.kind,
        **view.parties,
        "SttlmAmt": view.cash,
    }
    return view.message(Type.ALLEGEMENT, Phrase("It awaits your half."), content)


def ended(view: View, summary: Phrase, *, is_annulled: bool) -> Message:
    """One that fails at the close is over, so ISO has it as cancelled by the system."""
    code = "CANS" if not is_annulled else "CANI" if view.entity_id == view.order.sender_id else "CTHP"
    code = "OTHR" if code == "CTHP" and view.is_financing else code
    return status(view, summary, {"PrcgSts/Canc": reasons((code, summary))})


def settled(view: View, summary: Phrase) -> Message:
    order, (security, nominal) = view.order, view.lot
    part_of = order.parent_id and parts.words(Phrase("It is a part of order {number}.", number=order.parent_id))
    lot = {
        "TradDtls": {
            "SttlmDt/Dt/Dt": order.agreed_date or order.date,
            "FctvSttlmDt/Dt/Dt": order.date,
            "SttlmInstrPrcgAddtlDtls": part_of,
        },
        "FinInstrmId": parts.instrument(security),
        "QtyAndAcctDtls": {"SttldQty": parts.quantity(nominal), "SfkpgAcct/Id": parts.account_id(view.own)},
    }
    rest = {**view.parties, "SttldAmt": view.cash}
    if view.is_financing and (operation := order.operation):
        ids = {**view.ids, "SctiesFincgTxTp": view.financing, **view.movement}
        terms = {"SctiesFincgTradId": operation.pk, "TermntnDt/Dt/Dt": operation.return_date}
        return view.message(
            Type.FINANCING_CONFIRMATION, summary, {"TxIdDtls": ids, **lot, "SctiesFincgDtls": terms, **rest}
        )
    content = {"TxIdDtls": view.ids | view.movement, **lot, "SttlmParams": view.kind, **rest}
    return view.message(Type.CONFIRMATION, summary, content)


def parted(order: Order, entity_id: int) -> Message:
    """To a depositor that an amendment has taken out of an order. It learns nothing of who took its place."""
    summary = Phrase("You are no longer a party to order {number}.", number=order)
    ids = {"AcctOwnrTxId": parts.reference(order.reference), "AcctSvcrTxId": order.pk}
    content = {"TxId": ids, "PrcgSts/Canc": reasons(("OTHR", summary))}
    return outbox.draft(entity_id, Type.FINANCING_STATUS if order.leg else Type.STATUS, summary, content)
