"""What pledges and measures share: each keeps the numbers of its postings, and of what was paid under it."""

from collections.abc import Sequence

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import QuerySet

from dcv import money
from dcv.access import Actor
from dcv.portal.listing import LISTINGS
from dcv.subjects import Listed
from depositors.accounts.models import Account
from settlement.ledger import posting
from settlement.ledger.models import Posting, PostingKind
from settlement.ledger.moves import Move
from settlement.payments.models import Payment


class Booked(Listed):
    postings = ArrayField(models.BigIntegerField(), default=list)

    class Meta:
        abstract = True

    def book(self, kind: PostingKind, moves: Sequence[Move], *, request_id: int | None = None) -> None:
        if moves := [move for move in moves if move.amount and move.source != move.target]:
            self.postings += posting.post(
                [posting.Draft(kind=kind, moves=moves, note=str(self.pk), request_id=request_id)]
            )
            self.save(update_fields=["postings"])

    def postings_for(self, reader: Actor) -> QuerySet[Posting]:
        return LISTINGS[Posting.resource](reader).rows().filter(pk__in=self.postings).order_by("id")


class Proceeds(models.Model):
    """The part of one account's payment that did not go to its holder."""

    payment = models.ForeignKey(Payment, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    nominal = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)
    amount = models.DecimalField(max_digits=money.DIGITS, decimal_places=2)

    class Meta:
        abstract = True
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.payment_id} {self.account_id}"
