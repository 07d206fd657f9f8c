"""The answer to a message that came in: at once, and again when a checker has decided it."""

from collections.abc import Sequence

from django.utils import translation

from dcv.actions.door import Answer
from dcv.actions.models import Request, RequestStatus
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from interchange.iso import codes, outbox, parts
from interchange.iso.models import FAMILIES, Message, Type
from interchange.iso.parts import Part, reasons
from settlement.orders.models import Order, OrderStatus

# A request about an order has fewer codes for its rejection than an instruction.
OF_REQUESTS = {"SAFE", "LATE", "NRGN", "REFE"}
DENIED = {"already_settled": "DSET", "not_pending": "DCAN"}
WAITING = Phrase("It awaits the confirmation of a checker.")


def outcome_of(request: Request) -> Answer:
    if request.status == RequestStatus.REJECTED:
        return Answer(
            "refused", request.pk, refusal=Refusal("invalid", "A checker rejected it: {why}", why=request.reason)
        )
    if request.status == RequestStatus.WITHDRAWN:
        return Answer("refused", request.pk, refusal=Refusal("invalid", "It was withdrawn."))
    return Answer(request.status, request.pk, request.subject, repeated=True)


def summary(answers: Sequence[Answer]) -> Phrase:
    if refusal := next((answer.refusal for answer in answers if answer.refusal), None):
        return Phrase("Rejected. {why}", why=list(refusal.fields.values()) or refusal.phrase)
    is_waiting = any(answer.status == RequestStatus.PENDING for answer in answers)
    return WAITING if is_waiting else Phrase("Accepted.")


def _rejections(refusal: Refusal, known: set[str] | None = None, *, but: str = "") -> list[tuple[str, str]]:
    with translation.override("en"):
        found = codes.rejections(refusal)
    return [(code if (known is None or code in known) and code != but else "OTHR", text) for code, text in found]


def _of_instruction(answer: Answer, *, is_financing: bool) -> Part:
    if answer.refusal:
        return {"Rjctd": reasons(*_rejections(answer.refusal, but="" if is_financing else "TERM"))}
    ended = Order.objects.filter(
        status__in=[OrderStatus.CANCELLED, OrderStatus.FAILED], must_be_replaced=False, replacement=None
    )
    if answer.repeated and answer.subject.key and (order := ended.filter(pk=answer.subject.key).first()):
        return {"Canc": reasons(("OTHR", Phrase.from_json(order.ending) if order.ending else ""))}
    return (
        {"PdgPrcg": reasons(("OTHR", WAITING))} if answer.status == RequestStatus.PENDING else {"AckdAccptd": reasons()}
    )


def _of_request(answer: Answer, *, waiting: str, done: Part) -> Part:
    if answer.refusal and answer.refusal.code in DENIED:
        return {"Dnd": reasons((DENIED[answer.refusal.code], answer.refusal.phrase))}
    if answer.refusal:
        return {"Rjctd": reasons(*_rejections(answer.refusal, OF_REQUESTS))}
    return {waiting: reasons(("OTHR", WAITING))} if answer.status == RequestStatus.PENDING else done


def _receipt(came: Message, answers: Sequence[Answer], references: Sequence[str]) -> Part:
    reports = []
    for answer, reference in zip(answers, references or [came.reference] * len(answers), strict=True):
        status = "RJCT" if answer.refusal else "PDNG" if answer.status == RequestStatus.PENDING else "COMP"
        texts = [text for _, text in _rejections(answer.refusal)] if answer.refusal else [summary([answer])]
        about = {"Ref": parts.reference(reference), "MsgNm": came.type}
        reports += [{"RltdRef": about, "ReqHdlg": {"StsCd": status, "Desc": parts.words(text, 140)}} for text in texts]
    return {"MsgId": {"MsgId": f"{codes.ISSUER}-R{came.pk}", "CreDtTm": came.at}, "Rpt": reports}


def to(came: Message, answers: Sequence[Answer], *, references: Sequence[str] = (), is_read: bool = True) -> Message:
    answer, reference = answers[0], parts.reference(came.reference)
    order = int(answer.subject.key) if answer.subject.resource == "orders" else None
    asked = FAMILIES.get(came.type[:8]) if is_read else None
    if asked in (Type.INSTRUCTION, Type.FINANCING):
        kind = Type.STATUS if asked == Type.INSTRUCTION else Type.FINANCING_STATUS
        status = _of_instruction(answer, is_financing=asked == Type.FINANCING)
        content: Part = {"TxId": {"AcctOwnrTxId": reference, "AcctSvcrTxId": order}, "PrcgSts": status}
    elif asked == Type.CANCELLATION:
        status = _of_request(answer, waiting="PdgCxl", done={"Canc/Rsn/Cd/Cd": "CANI"})
        kind, content = Type.CANCELLATION_STATUS, {"CxlReqRef": reference, "PrcgSts": status}
    elif asked == Type.MODIFICATION:
        status = _of_request(answer, waiting="Pdg", done={"Cmpltd": {}})
        kind, content = Type.MODIFICATION_STATUS, {"ReqRef": reference, "PrcgSts": status}
    else:
        kind, content = Type.RECEIPT, _receipt(came, answers, references)
    about = {"reference": came.reference, "answers": came, "order_id": order, "account_id": came.account_id}
    return outbox.draft(came.entity_id, kind, summary(answers), content, **about)
