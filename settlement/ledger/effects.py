"""For actions that move balances: what they would do, whether they can, and doing it."""

from collections.abc import Collection, Sequence

from django.utils.translation import gettext

from dcv.access import Actor
from dcv.actions.base import Action
from dcv.actions.results import Done, Effect
from dcv.fields import Amount, Money
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from dcv.subjects import Subject
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from settlement.ledger import posting
from settlement.ledger.models import Bucket, Posting, PostingKind
from settlement.ledger.moves import AVAILABLE, Move, Slot, needs, net
from settlement.securities.models import Security


def names(slots: Collection[Slot]) -> dict[Slot, str]:
    """Such as "ALFA/ANA · T30", or "ALFA · COP" for cash."""
    entities = Entity.objects.in_bulk({slot.entity_id for slot in slots})
    accounts = Account.objects.in_bulk({slot.account_id for slot in slots if slot.account_id})
    securities = Security.objects.in_bulk({slot.security_id for slot in slots if slot.security_id})
    return {
        slot: f"{accounts.get(slot.account_id, entities[slot.entity_id])} · {securities.get(slot.security_id, 'COP')}"
        for slot in slots
    }


def _with_buckets(slots: Collection[Slot]) -> dict[Slot, str]:
    return {
        slot: name if slot.bucket == AVAILABLE else f"{name} · {Bucket(slot.bucket).label}"
        for slot, name in names(slots).items()
    }


def of(moves: Sequence[Move], reader: Actor) -> list[Effect]:
    """On the balances that the reader may see, and no others."""
    changes = {
        slot: change
        for slot, change in net(moves).items()
        if not slot.is_source and reader.sees(entity_id=slot.entity_id, account_id=slot.account_id)
    }
    held, labels = posting.balances(changes), _with_buckets(changes)
    return [
        Effect(labels[slot], Money("") if slot.is_cash else Amount(""), now=held[slot], change=change)
        for slot, change in changes.items()
    ]


def available(slot: Slot) -> str:
    """A hint for beside a field."""
    amount = (Money if slot.is_cash else Amount)("").show(posting.balances([slot])[slot])
    return gettext("Available now: %(amount)s") % {"amount": amount}


def require_cover(moves: Sequence[Move], *, at: str = "") -> None:
    wanted = needs(moves)
    for slot, held in posting.balances(wanted).items():
        if held < wanted[slot]:
            text = _with_buckets([slot])[slot]
            raise Refusal(
                "insufficient_balance", "{balance} is short by {gap}.", at=at, balance=text, gap=wanted[slot] - held
            )


def book(call: Action, kind: PostingKind, moves: Sequence[Move], *, note: str, reverses: Posting | None = None) -> Done:
    """Post at once, and report the balances before and after where they are all one entity's."""
    changes = {slot: change for slot, change in net(moves).items() if not slot.is_source}
    held = posting.balances(changes)
    draft = posting.Draft(
        kind=kind,
        moves=moves,
        note=note,
        request_id=call.request_id,
        reverses_id=reverses.pk if reverses else None,
        order_id=reverses.order_id if reverses else None,
    )
    [number] = posting.post([draft])
    entities = tuple({slot.entity_id for slot in changes})
    # Every entity concerned reads the event, and none may learn another's balance from it.
    labels = names(changes) if len(entities) == 1 else {}
    return Done(
        Subject(Posting.resource, str(number)),
        entities,
        before={label: Phrase("{amount}", amount=held[slot]).to_json() for slot, label in labels.items()},
        after={
            label: Phrase("{amount}", amount=held[slot] + changes[slot]).to_json() for slot, label in labels.items()
        },
    )
