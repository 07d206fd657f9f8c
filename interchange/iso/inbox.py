"""Taking a message in: it is read, put through the door, kept, and answered, in one transaction."""

from dataclasses import dataclass, field

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from dcv import clock
from dcv.access import HOLDERS, SYSTEMS, Actor, Kind, makers
from dcv.actions import door
from dcv.actions.door import Answer
from dcv.actions.models import Request
from dcv.audit import trail
from dcv.audit.models import Outcome
from dcv.phrases import Phrase, readable
from dcv.refusals import Refusal
from interchange.iso import outbox, replies, schemas, xml
from interchange.iso.instructions import READERS
from interchange.iso.models import FAMILIES, Flow, Message, Type
from interchange.iso.reading import Call, Reading

SENDERS = makers(*HOLDERS, *SYSTEMS, Kind.OPERATOR)
RECEIVED = trail.declare("message.received", _("Send the ISO 20022 message {type} {reference}"))
# How many versions before or after ours are read too. An element that has changed is then refused by name.
NEIGHBOURS = 2


@dataclass
class Exchange:
    came: Message
    # False if it could not be told what it asks, so that only a receipt answers it.
    is_read: bool = False
    calls: list[Call] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)
    reply: Message = field(init=False)

    @property
    def refusal(self) -> Refusal | None:
        return next((answer.refusal for answer in self.answers if answer.refusal), None)


def _open(exchange: Exchange) -> tuple[Type, xml.Reader, xml.Reader | None]:
    """The kind of message, its body and its header, out of whatever envelope they came in."""
    came, root = exchange.came, xml.parse(bytes(exchange.came.content))
    # Not those that supplementary data may hold.
    outer = [e for e in root.iter("{*}Document", "{*}AppHdr") if not any(map(xml.type_of, e.iterancestors()))]
    outer = outer or list(root.iter("{*}Document", "{*}AppHdr"))
    documents, headers = (
        [e for e in outer if xml.name_of(e) == name and xml.type_of(e)] for name in ("Document", "AppHdr")
    )
    header = xml.Reader(headers[0]) if headers else None
    came.reference = readable(header.get("BizMsgIdr"), 64) if header else ""
    if len(documents) != 1 or len(headers) > 1:
        raise Refusal("malformed", "Send one Document in an ISO 20022 namespace, with at most one header.")
    came.type = xml.type_of(documents[0])
    kind = FAMILIES.get(came.type[:8])
    if kind not in READERS or came.type[:13] != kind[:13] or abs(int(came.type[13:]) - int(kind[13:])) > NEIGHBOURS:
        raise Refusal(
            "malformed", "{type} is not read here. These are: {types}.", type=came.type, types=", ".join(READERS)
        )
    if header and header.get("MsgDefIdr") != came.type:
        raise Refusal("malformed", "The header announces another kind of message than the Document is.")
    for part in (*headers, *documents):
        schemas.validate(part)
    bodies = xml.Reader(documents[0]).all(READERS[kind][0])
    if len(bodies) != 1 or len(documents[0]) != 1:
        raise Refusal("malformed", "Its Document must hold one {element}.", element=READERS[kind][0])
    return kind, bodies[0], header


def _read(exchange: Exchange, actor: Actor) -> None:
    kind, body, header = _open(exchange)
    _root, path, read = READERS[kind]
    came, identifier = exchange.came, exchange.came.reference
    came.reference, exchange.is_read = readable(body.get(path), 64) if path else identifier, True
    reading = Reading(body, actor, identifier)
    if path and not came.reference:
        reading.fault("reference", Phrase("{element} is needed.", element=path))
    if header and header.get("CpyDplct") in ("COPY", "CODU"):
        reading.fault("copy", Phrase("A copy, as CpyDplct says it is, instructs nothing."))
    flow = Flow.FINANCING if kind == Type.FINANCING else Flow.SETTLEMENT
    if actor.entity_id not in outbox.users_of_flows()[flow]:
        reading.fault("flow", Phrase("Your entity is not certified for the flow “{flow}” (art. 9.19).", flow=flow))
    calls = read(reading)
    came.reference = came.reference or readable(reading.about, 64)
    exchange.calls = reading.finish(calls)


def _submit(actor: Actor, call: Call) -> Answer:
    answer = door.submit(actor=actor, action=call.action, values=call.values)
    return replies.outcome_of(Request.objects.get(pk=answer.request_id or 0)) if answer.repeated else answer


@transaction.atomic
def receive(actor: Actor, content: bytes) -> Exchange:
    is_kept = len(content) <= xml.LARGEST
    exchange = Exchange(came := Message(entity_id=actor.entity_id, content=content if is_kept else b"", at=clock.now()))
    try:
        if not is_kept:
            raise xml.too_large()
        _read(exchange, actor)
        exchange.answers = [_submit(actor, call) for call in exchange.calls]
    except Refusal as refusal:
        exchange.answers = [Answer("refused", refusal=refusal)]
    came.requests = [answer.request_id for answer in exchange.answers if answer.request_id]
    own = Request.objects.filter(pk__in=came.requests).values_list("accounts", flat=True).first() or []
    came.account_id = own[0] if len(own) == 1 else None
    came.summary = replies.summary(exchange.answers).to_json()
    came.save()
    references = [call.values["reference"] for call in exchange.calls]
    exchange.reply = replies.to(came, exchange.answers, references=references, is_read=exchange.is_read)
    outbox.send([exchange.reply])
    # The door has recorded the refusals that it made itself.
    fault, data = None if exchange.calls else exchange.refusal, {"type": came.type, "reference": came.reference}
    outcome = Outcome.REFUSED if fault else Outcome.DONE
    trail.record([trail.event(RECEIVED, outcome, actor=actor, subject=came.as_subject, data=data, refusal=fault)])
    return exchange
