from datetime import datetime
from decimal import Decimal
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from dcv import money
from dcv.access import SEN
from dcv.subjects import Listed
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from markets import systems
from markets.sen.agents.models import Algorithm
from markets.sen.boards.models import Board, DealKind, IssueTerms, OfferType
from markets.sen.trading import rules
from settlement.securities.models import Security

# What two offers must share to be in one book.
INSTRUMENT = ("board", "kind", "security", "date", "final_date", "collateral", "cash_rate")


class Side(models.TextChoices):
    """As in the depository, the seller gives the securities, or in an interbank loan just its promise."""

    BUY = "buy", _("Buy")
    SELL = "sell", _("Sell")


ROLES = {DealKind.OUTRIGHT: (_("Buy"), _("Sell")), DealKind.LOAN: (pgettext_lazy("side", "Borrow"), _("Lend"))}
CASH_ROLES = (_("Give cash"), _("Take cash"))


def role_of(kind: str, side: str) -> str:
    """What a side does in this kind of deal."""
    return str(ROLES.get(DealKind(kind), CASH_ROLES)[side == Side.SELL])


class OfferStatus(models.TextChoices):
    OPEN = "open", pgettext_lazy("offer", "Open")
    FILLED = "filled", pgettext_lazy("offer", "Filled")
    EXPIRED = "expired", pgettext_lazy("offer", "Expired")
    CANCELLED = "cancelled", pgettext_lazy("offer", "Withdrawn")


class Offer(Listed):
    resource = "offers"

    status = models.CharField(_("Status"), choices=OfferStatus, default=OfferStatus.OPEN.value)
    day = models.DateField(_("Business date"))
    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+", db_index=False)
    account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    # A username, or a credential's key.
    trader = models.CharField()
    algorithm = models.ForeignKey(Algorithm, models.PROTECT, null=True, related_name="+", db_index=False)
    reference = models.CharField()

    board = models.ForeignKey(Board, models.PROTECT, related_name="+", db_index=False)
    kind = models.CharField(_("Kind"), choices=DealKind)
    security = models.ForeignKey(Security, models.PROTECT, null=True, related_name="+", db_index=False)
    date = models.DateField(_("Settlement date"))
    final_date = models.DateField(_("Agreed end"), null=True)
    # What backs a loan: another issue, or else cash, at this remuneration.
    collateral = models.ForeignKey(Security, models.PROTECT, null=True, related_name="+", db_index=False)
    cash_rate = models.DecimalField(max_digits=9, decimal_places=6, null=True)

    side = models.CharField(_("Side"), choices=Side)
    type = models.CharField(_("Type of offer"), choices=OfferType)
    nominal = models.DecimalField(_("Nominal"), max_digits=money.DIGITS, decimal_places=2)
    left = models.DecimalField(_("Left"), max_digits=money.DIGITS, decimal_places=2)
    # An outright has its clean price and yield. The others have their rate or fee, and a price only if registered.
    # An auction has neither until its cut-off is set.
    price = models.DecimalField(_("Clean price"), max_digits=12, decimal_places=6, null=True)
    rate = models.DecimalField(_("Rate"), max_digits=12, decimal_places=6, null=True)
    whole = models.BooleanField(_("All or none"), default=False)
    prearranged = models.BooleanField(default=False)
    is_quote = models.BooleanField(default=False)
    answers = models.ForeignKey("markets.Tender", models.PROTECT, null=True, related_name="answers", db_index=False)

    # Its age in the book, drawn from the id sequence.
    turn = models.BigIntegerField()
    placed_at = models.DateTimeField()
    expires_at = models.DateTimeField(null=True)
    exposed_until = models.DateTimeField(null=True)
    # It came into an exposure, or improved in one.
    interferes = models.BooleanField(default=False)
    ended_at = models.DateTimeField(null=True)
    # Why it expired or was cancelled, as a phrase.
    ending = models.JSONField(null=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.CheckConstraint(condition=Q(left__gte=0, left__lte=F("nominal")), name="offer_is_never_overfilled"),
            models.CheckConstraint(
                condition=Q(status="filled", left=0) | (~Q(status="filled") & Q(left__gt=0)),
                name="offer_filled_is_whole",
            ),
        ]
        indexes = [
            models.Index(fields=["board", "security"], condition=Q(status="open"), name="offer_book"),
            models.Index(fields=["entity", "-id"], name="offer_by_entity"),
            models.Index(fields=["answers"], condition=Q(answers__isnull=False), name="offer_by_tender"),
        ]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def owners(self) -> tuple[int, ...]:
        return (self.entity_id, systems.id_of(SEN))

    @property
    def is_open(self) -> bool:
        return self.status == OfferStatus.OPEN

    @property
    def sells(self) -> bool:
        return self.side == Side.SELL

    @property
    def other_side(self) -> Side:
        return Side.BUY if self.sells else Side.SELL

    @property
    def dealt(self) -> Decimal:
        return self.nominal - self.left

    @property
    def role(self) -> str:
        return role_of(self.kind, self.side)

    @property
    def other_role(self) -> str:
        return role_of(self.kind, self.other_side)

    @property
    def figure(self) -> Decimal | None:
        """What it competes on."""
        return self.price if self.kind == DealKind.OUTRIGHT else self.rate

    @property
    def keenness(self) -> Decimal:
        if self.figure is None:
            return Decimal("-Infinity")
        return rules.keenness(self.kind, sells=self.sells, figure=self.figure)

    @property
    def instrument(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in INSTRUMENT}

    @property
    def lot(self) -> rules.Lot:
        own = self.security and IssueTerms.of(self.security).lot
        return rules.Lot(own or self.board.minimum, own or self.board.multiple)


class WithOffer(Listed):
    """What stands or falls with one offer."""

    offer: "models.OneToOneField[Offer, Offer]"

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def status(self) -> str:
        return self.offer.status

    @property
    def owners(self) -> tuple[int, ...]:
        return self.offer.owners


class Tender(WithOffer):
    """A request for quote or an auction. It has the number of its caller's offer, which nobody else sees."""

    resource = "tenders"

    offer = models.OneToOneField(Offer, models.PROTECT, related_name="tender")
    invited = ArrayField(models.BigIntegerField())
    ends_at = models.DateTimeField(_("Answers until"))

    class Meta:
        default_permissions = ()

    def takes_answers(self, now: datetime) -> bool:
        return self.offer.is_open and now < self.ends_at


class Registration(WithOffer):
    """A trade that was made over the counter. It has the number of the offer of whoever entered it."""

    resource = "registrations"

    offer = models.OneToOneField(Offer, models.PROTECT, related_name="registration")
    counterparty = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    executed_at = models.DateTimeField(_("Executed"))
    commission = models.DecimalField(max_digits=9, decimal_places=6, null=True)
    counterparty_commission = models.DecimalField(max_digits=9, decimal_places=6, null=True)

    class Meta:
        default_permissions = ()
