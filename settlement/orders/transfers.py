"""Free transfers. Between two depositors each enters its half, and the halves must match (DFV-56 art. 4.8.a, 17)."""

from collections import Counter, defaultdict, deque
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, Self

from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv.access import HOLDERS, Actor, makers
from dcv.actions.base import register
from dcv.actions.results import Done, Effect
from dcv.fields import AccountCode, Amount, Choice, Code, Date
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import is_of, no_such_account, require_own
from depositors.accounts.models import Account
from settlement.day import state
from settlement.ledger import effects
from settlement.ledger.moves import ELSEWHERE, Move, Slot
from settlement.orders.allegements import allege, match
from settlement.orders.intake import OrderAction, accept, holding_hints
from settlement.orders.models import Order, OrderKind, OrderStatus, Reason

MATCHED_ON = ("from_account_id", "to_account_id", "security_id", "nominal", "reason", "date")
OWN_OR_OTHER = _("One of yours, or the whole code that the other depositor gave you.")


def _terms(order: Order) -> tuple[Any, ...]:
    return tuple(getattr(order, name) for name in MATCHED_ON)


def _halves_of_others(actor: Actor) -> QuerySet[Order]:
    halves = Order.objects.filter(kind=OrderKind.TRANSFER, status=OrderStatus.UNMATCHED)
    return halves.exclude(sender_id=actor.entity_id).order_by("id")


class Half(OrderAction):
    who = makers(*HOLDERS)
    sides = ("from", "to")
    # The side that must be the sender's.
    own_side: ClassVar[str]
    source = AccountCode(_("From account"), key="from", lookup="accounts?status=open")
    target = AccountCode(_("To account"), key="to", lookup="accounts?status=open", help=OWN_OR_OTHER)
    security = Code(_("Issue"), lookup="securities")
    nominal = Amount(_("Nominal"))
    reason = Choice(_("Reason"), Reason, help=_("Securities move without payment only for these reasons (art. 17)."))
    date = Date(_("Settlement date"), help=_("The business date, if left empty.")).optional()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": state.booking_date()}

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        hints = holding_hints(actor, values, account="from")
        other = "to" if cls.own_side == "from" else "from"
        if other in values and not is_of(values[other], actor):
            hints[other] = gettext("Another depositor's account: it must enter the same terms before the close.")
        return hints

    def order_kind(self) -> OrderKind:
        return OrderKind.TRANSFER

    def authorize(self) -> None:
        require_own(self.values[self.own_side], self.actor, at=self.own_side)

    @cached_property
    def own(self) -> dict[str, Account]:
        """The sender's own accounts, by side."""
        return {
            side: self.desk.account(self.values[side], at=side)
            for side in self.sides
            if is_of(self.values[side], self.actor)
        }

    @property
    def answered(self) -> Counter[tuple[Any, ...]]:
        """How many waiting halves of each terms the earlier rows of a file have taken."""
        return self.desk.once(Counter)

    @cached_property
    def is_asked_for(self) -> bool:
        """Whether the delivering depositor has asked to deliver."""
        return "from" in self.own or self.other_halves().count() > self.answered[_terms(self.order)]

    def passed(self) -> None:
        if self.is_asked_for:
            super().passed()
            self.answered[_terms(self.order)] += 1

    def check(self) -> None:
        try:
            self.desk.require_hours(self.order_kind())
            self.desk.not_asking = set() if self.is_asked_for else {self.order.from_account_id}
            super().check()
        except Refusal as refusal:
            # Whether another depositor's account is closed, or its mandate has ended, is not the sender's business.
            for side in refusal.fields.keys() - self.own.keys():
                if refusal.code in ("account_closed", "mandate_expired"):
                    raise no_such_account(self.values[side], at=side) from None
            raise

    def effects(self, reader: Actor) -> list[Effect]:
        """From the sender's side alone, so that a preview does not tell whether the other account exists."""
        security = self.desk.security(self.security, at="security")
        source, target = (Slot.of(self.own[s], security.pk) if s in self.own else ELSEWHERE for s in self.sides)
        return effects.of([Move(source, target, self.nominal)], reader)

    def warnings(self) -> list[str]:
        """Art. 17 leaves the reason to the depositor's own responsibility, so a doubtful one is not refused."""
        holders = {account.document for account in self.own.values()}
        if self.reason == Reason.BETWEEN_PORTFOLIOS and len(holders) > 1:
            return [gettext("The reason does not fit: these accounts have different holders.")]
        if self.reason == Reason.CHANGE_OF_DEPOSITOR and len(self.own) > 1:
            return [gettext("The reason does not fit: both accounts are with the same depositor.")]
        return []

    def draft(self) -> Order:
        source, target = self.desk.account(self.source, at="from"), self.desk.account(self.target, at="to")
        return self.between(source, target, on=self.date, reason=self.reason)

    def other_halves(self) -> QuerySet[Order]:
        return _halves_of_others(self.actor).filter(**dict(zip(MATCHED_ON, _terms(self.order), strict=True)))

    def run(self) -> Done:
        return self.run_together([self])[0]

    @classmethod
    def run_together(cls, calls: Sequence[Self]) -> list[Done]:
        actor, drafts = calls[0].actor, [call.order for call in calls]
        shared = [order for order in drafts if order.deliverer_id != order.receiver_id]
        halves = _halves_of_others(actor).filter(from_account__in={order.from_account_id for order in shared})
        waiting: dict[tuple[Any, ...], deque[Order]] = defaultdict(deque)
        for half in halves:
            waiting[_terms(half)].append(half)
        orders, matched, alone = [], [], []
        for order in drafts:
            if others := waiting[_terms(order)]:
                others[0].matching_reference = order.reference
                matched.append(order := others.popleft())
            elif order.deliverer_id != order.receiver_id:
                alone.append(order)
            orders.append(order)
        accept([order for order in drafts if order.deliverer_id == order.receiver_id])
        match(matched)
        allege(
            alone,
            lambda number: Phrase(
                "{code} entered the free transfer {number}, which needs your half before the close.",
                code=actor.entity_code,
                number=number,
            ),
        )
        return [Done(order.as_subject) for order in orders]


@register
class Deliver(Half):
    name = "transfer.deliver"
    title = _("Transfer securities")
    sentence = _("Deliver {nominal} of {security} from {from} to {to}, free of payment")
    own_side = "from"


@register
class Receive(Half):
    name = "transfer.receive"
    title = _("Receive securities")
    sentence = _("Receive {nominal} of {security} from {from} into {to}, free of payment")
    help = _("Your half of a free transfer from another depositor.")
    own_side = "to"
    source = AccountCode(
        _("From account"),
        key="from",
        lookup="accounts?status=open",
        help=_("The whole code that the other depositor gave you."),
    )
    target = AccountCode(_("To account"), key="to", lookup="accounts?status=open")

    def check(self) -> None:
        super().check()
        if is_of(self.source, self.actor):
            raise Refusal("invalid", "Between your own accounts, enter only the delivery.", at="from")
