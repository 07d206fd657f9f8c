"""A wrong movement is put right by its reverse, never by changing it (DFV-56 art. 9.5)."""

from functools import cached_property

from django.utils.translation import gettext_lazy as _

from dcv import hooks
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Effect
from dcv.audit import trail
from dcv.fields import Number, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import require_open
from depositors.entities.lookup import require_present
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.ledger import effects
from settlement.ledger.models import OF_CASES, Entry, Posting, PostingKind
from settlement.ledger.moves import Move, Slot

REVERSED = trail.declare("order.reversed", _("The settlement of order {key} was reversed"))


@register
class Reverse(Action):
    name = "posting.reverse"
    title = _("Reverse a posting")
    sentence = _("Reverse posting {posting}: {reason}")
    help = _("Art. 9.5. The whole posting is undone by a new one, and both stay in the books.")
    who = makers(Kind.OPERATOR)
    number = Number(_("Posting"), key="posting", lookup="postings")
    reason = Text(_("Reason"), longest=500, help=_("Every entity that the posting touches will read it."))

    @cached_property
    def posting(self) -> Posting:
        found = Posting.objects.filter(pk=self.number).first()
        if found is None:
            raise Refusal("invalid", "There is no such posting.", at="posting")
        return found

    @cached_property
    def entries(self) -> list[Entry]:
        return list(self.posting.entries.select_related("balance__entity", "balance__account").order_by("id"))

    @property
    def moves(self) -> list[Move]:
        # Each move was written as its debit and then its credit.
        return [
            Move(Slot.of_balance(credit.balance), Slot.of_balance(debit.balance), credit.amount)
            for debit, credit in zip(self.entries[::2], self.entries[1::2], strict=True)
        ]

    def check(self) -> None:
        if self.posting.reverses_id:
            raise Refusal("invalid", "A reversal is not reversed. Enter the movement again.", at="posting")
        if Posting.objects.filter(reverses=self.posting).exists():
            raise Refusal("duplicate", "This posting was already reversed.", at="posting")
        if self.posting.kind in (PostingKind.COUPON, PostingKind.REDEMPTION):
            raise Refusal("invalid", "A payment is not reversed. Correct it by moving cash.", at="posting")
        if self.posting.kind in OF_CASES:
            raise Refusal(
                "invalid",
                "This belongs to a pledge, a measure, margin or an invoice. Correct it from there.",
                at="posting",
            )
        hooks.run("BEFORE_REVERSAL", self.posting)
        for entry in self.entries:
            if entry.balance.security and entry.balance.security.ended_on:
                raise Refusal("invalid", "This issue has matured.", at="posting")
            require_present(entry.balance.entity, at="posting")
            if entry.balance.account:
                require_open(entry.balance.account, at="posting")
        effects.require_cover(self.moves, at="posting")

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(self.moves, reader)

    def run(self) -> Done:
        done = effects.book(self, PostingKind.REVERSAL, self.moves, note=self.reason, reverses=self.posting)
        told = list(done.entities)
        if order := self.posting.order:
            told += order.concerned
            trail.record([trail.event(REVERSED, entities=order.concerned, subject=order.as_subject)])
        text = Phrase("The operator reversed posting {number}: {reason}", number=self.number, reason=self.reason)
        notify([Letter(told, Topic.CORRECTION, text, order.as_subject if order else done.subject)])
        return done
