"""Turning the trail into messages, behind the engine.

The chain has the trail's events in the order in which they were committed. One transaction takes a block, sends its
messages and moves the mark, so a crash loses none and repeats none.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice
from pathlib import Path

from django.db import transaction
from django.db.models import Sum

from collateral.margin import calls
from collateral.margin.models import Call
from compliance.integrity import chain
from compliance.integrity.models import Block, Stream
from dcv import clock, locks
from dcv.access import Kind
from dcv.actions.models import Request
from dcv.audit.models import Event, Outcome
from dcv.monitoring.metrics import Gauge
from dcv.phrases import Phrase
from depositors.accounts.models import Account
from depositors.entities.lookup import operator_id
from depositors.entities.models import Entity
from interchange.iso import advices, notifications, outbox, replies, statements
from interchange.iso.models import Dispatch, Flow, FlowCertification, Message, Type
from settlement.central_bank.parts import SPLIT
from settlement.orders import events
from settlement.orders.models import Order, OrderStatus
from settlement.orders.pending import shortfalls
from settlement.payments import batch, fixing
from settlement.payments.models import Payment

CHUNK = 1000
OF_ORDERS = (
    events.ALLEGED,
    events.ACCEPTED,
    events.SETTLED,
    events.FAILED,
    events.CANCELLED,
    events.AMENDED,
    events.MOVED,
    SPLIT,
)
READ = ("name", "outcome", "subject_key", "entities", "business_date", "data", "request_id")
DECIDED = (Outcome.CONFIRMED, Outcome.REJECTED, Outcome.WITHDRAWN)


class _Round:
    def __init__(self, happened: Sequence[Event]) -> None:
        self.happened, self.users = happened, outbox.users_of_flows()
        # The operator enters orders for others, and has no system waiting to hear of them.
        for users in self.users.values():
            users.discard(operator_id())
        numbers = [int(event.subject_key) for event in happened if event.name in OF_ORDERS]
        self.orders = Order.objects.in_bulk(numbers)
        advices.attach(list(self.orders.values()))
        self.lacking = shortfalls([order for order in self.orders.values() if order.status == OrderStatus.ACCEPTED])
        self.annulled = {event.subject_key for event in happened if event.name == "order.annul"}
        decided = [event.request_id for event in happened if event.outcome in DECIDED]
        came = Message.objects.filter(sequence=None, requests__overlap=decided).defer("content").order_by("-id")
        self.came = {number: message for message in (came if decided else ()) for number in message.requests}

    def messages(self) -> Iterator[Message]:
        for event in self.happened:
            if event.name in OF_ORDERS:
                yield from self.of_order(event, self.orders[int(event.subject_key)])
            elif event.name in (fixing.FIXED, batch.PAID):
                compose = notifications.advices if event.name == fixing.FIXED else notifications.confirmations
                yield from compose(Payment.objects.get(pk=event.subject_key), self.users[Flow.PAYMENTS])
            elif event.name == calls.CALLED and event.entities[0] in self.users[Flow.MARGIN]:
                call = Call.objects.get(pk=event.subject_key)
                yield notifications.margin_call(call, Phrase.from_json(event.data["what"]))
            elif event.name == "day.close" and event.outcome in (Outcome.DONE, Outcome.CONFIRMED):
                yield from self.of_close(event.business_date)
            elif event.outcome in DECIDED and event.request_id in self.came:
                yield from self.of_decision(event, self.came[event.request_id])

    def of_order(self, event: Event, order: Order) -> Iterator[Message]:
        """With its terms as they are now, and only to those who were in it then."""
        for view in advices.views(order):
            if view.entity_id not in self.users[view.flow] or view.entity_id not in event.entities:
                continue
            if event.name == events.SETTLED:
                yield advices.settled(view, Phrase("Settled."))
            elif event.name == events.ALLEGED:
                yield advices.alleged(view, Phrase("It awaits the other half."))
            elif event.name in (events.FAILED, events.CANCELLED):
                why = Phrase.from_json(event.data["why"])
                yield advices.ended(view, why, is_annulled=event.subject_key in self.annulled)
            else:
                summary = Phrase("Accepted.") if event.name == events.ACCEPTED else Phrase("Its terms have changed.")
                is_due = order.date <= event.business_date
                yield advices.accepted(view, summary, self.lacking.get(order.pk, ()), is_due=is_due)
        if event.name == events.AMENDED:
            gone = set(event.entities) - {*order.concerned, order.payer_id, order.payee_id}
            yield from (advices.parted(order, entity) for entity in sorted(gone & self.users[Flow.SETTLEMENT]))

    def of_close(self, day: date) -> Iterator[Message]:
        accounts = (
            Account.objects.filter(entity__in=self.users[Flow.STATEMENTS], opened_on__lte=day).order_by("id").iterator()
        )
        while some := list(islice(accounts, CHUNK)):
            found = statements.Statements(some, day, is_asked=False)
            for kind in statements.KINDS:
                yield from found.of(kind, skip_idle=True)

    def of_decision(self, event: Event, came: Message) -> Iterator[Message]:
        request = Request.objects.get(pk=event.request_id or 0)
        is_an_order = came.type[:8] in (Type.INSTRUCTION.family, Type.FINANCING.family)
        if event.outcome != Outcome.CONFIRMED or not is_an_order:
            yield replies.to(came, [replies.outcome_of(request)], references=[request.reference])


@transaction.atomic
def _send_block() -> bool:
    if not locks.take_if_free(locks.DISPATCH):
        return False
    mark = Dispatch.objects.get_or_create(pk=1)[0]
    blocks = Block.objects.filter(stream=Stream.TRAIL, pk__gt=mark.block).order_by("id")
    if (block := blocks.values_list("id", "records").first()) is None:
        return False
    messages = _Round(list(Event.objects.filter(pk__in=block[1]).only(*READ).order_by("id"))).messages()
    while some := list(islice(messages, CHUNK)):
        outbox.send(some)
    Dispatch.objects.update(block=block[0])
    return True


def send_due() -> int:
    """Returns the blocks that it went through."""
    chain.extend()
    return sum(iter(_send_block, False))


def follow_simulation(folder: Path | None = None, prefix: str = "") -> None:
    """After each step, with everyone certified. At the end, with a folder to write to."""
    for entity in Entity.objects.filter(kind__in=[Kind.DEPOSITOR, Kind.ISSUER]).exclude(
        pk__in=FlowCertification.objects.values("entity")
    ):
        FlowCertification.objects.bulk_create(
            FlowCertification(entity=entity, flow=flow, record="Simulación", certified_at=clock.now()) for flow in Flow
        )
    send_due()
    if folder:
        outbox.write_all(folder, prefix)


def gauges() -> list[Gauge]:
    blocks = Block.objects.filter(
        stream=Stream.TRAIL, pk__gt=Dispatch.objects.values_list("block", flat=True).first() or 0
    )
    behind = blocks.aggregate(events=Sum("records__len", default=0))["events"]
    return [Gauge("outbox_backlog_events", "Chained events that have not been turned into messages", behind)]
