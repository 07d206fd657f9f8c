"""Each recipient's messages, in order. A number is given under a lock, so none appears behind a reader's cursor."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import UTC
from pathlib import Path
from typing import Any

from dcv import clock, db, locks
from dcv.access import SYSTEMS, Kind
from dcv.phrases import Phrase
from depositors.entities.models import Entity
from interchange.iso import xml
from interchange.iso.codes import ISSUER
from interchange.iso.models import Flow, FlowCertification, Message, Type

HEADER = "head.001.001.02"
ROOTS = {
    Type.STATUS: "SctiesSttlmTxStsAdvc",
    Type.CONFIRMATION: "SctiesSttlmTxConf",
    Type.CANCELLATION_STATUS: "SctiesTxCxlReqStsAdvc",
    Type.ALLEGEMENT: "SctiesSttlmTxAllgmtNtfctn",
    Type.MODIFICATION_STATUS: "SctiesSttlmCondModStsAdvc",
    Type.FINANCING_STATUS: "SctiesFincgStsAdvc",
    Type.FINANCING_CONFIRMATION: "SctiesFincgConf",
    Type.PAYMENT_ADVICE: "CorpActnMvmntPrlimryAdvc",
    Type.PAYMENT_CONFIRMATION: "CorpActnMvmntConf",
    Type.MARGIN_CALL: "MrgnCallReq",
    Type.HOLDINGS: "SctiesBalCtdyRpt",
    Type.POSTINGS: "SctiesTxPstngRpt",
    Type.PENDING: "SctiesTxPdgRpt",
    Type.RECEIPT: "RctAck",
}
LAST = """
    SELECT id, coalesce((SELECT max(sequence) FROM interchange_message WHERE entity_id = recipient.id), 0)
    FROM unnest(%s::bigint[]) AS recipient (id)
"""


def users_of_flows() -> dict[str, set[int]]:
    """Who may send and be sent each. Art. 9.19 asks a certification only of those who hold accounts."""
    free = set(Entity.objects.filter(kind__in=[*SYSTEMS, Kind.OPERATOR]).values_list("pk", flat=True))
    found: dict[str, set[int]] = defaultdict(free.copy)
    for flow, entity in FlowCertification.objects.filter(ended_at=None).values_list("flow", "entity"):
        found[flow].add(entity)
    return {flow.value: found[flow.value] for flow in Flow}


def draft(entity_id: int, kind: Type, summary: Phrase, content: Mapping[str, Any], **about: Any) -> Message:
    document = xml.write("Document", kind.value, {ROOTS[kind]: content})
    return db.build(Message, entity_id=entity_id, type=kind.value, summary=summary.to_json(), content=document, **about)


def send(messages: Sequence[Message]) -> None:
    if not messages:
        return
    locks.hold(alone=[locks.OUTBOX])
    last, now = dict(db.rows(LAST, [list({message.entity_id for message in messages})])), clock.now()
    for message, number in zip(messages, db.reserve_ids(Message, len(messages)), strict=True):
        last[message.entity_id] += 1
        message.id, message.sequence, message.at = number, last[message.entity_id], now
    db.copy_objects(Message, messages)


def _head(message: Message) -> dict[str, Any]:
    return {
        "Fr/OrgId/Id/OrgId/Othr/Id": ISSUER,
        "To/OrgId/Id/OrgId/Othr/Id": message.entity.code,
        "BizMsgIdr": f"{ISSUER}-{message.pk}",
        "MsgDefIdr": message.type,
        "CreDt": f"{message.at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
    }


def whole(message: Message) -> bytes:
    """As it came, or as it goes out: its header and its document, in an envelope."""
    if message.sequence is None:
        return bytes(message.content)
    inside = xml.write("AppHdr", HEADER, _head(message)) + bytes(message.content)
    return b'<?xml version="1.0" encoding="UTF-8"?>\n<Envelope>\n' + inside + b"</Envelope>\n"


def file_name(message: Message) -> str:
    return f"{message.pk:06}-{message.entity.code}-{message.type or 'unreadable'}.xml"


def write_all(folder: Path, prefix: str) -> None:
    for message in Message.objects.exclude(sequence=None).select_related("entity").order_by("id").iterator(500):
        (folder / f"{prefix}-{file_name(message)}").write_bytes(whole(message))
