"""Creating a pledge, releasing it and executing it (DFV-56 art. 25)."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from collateral.measures import taking
from collateral.pledges import life
from collateral.pledges.models import Lot, Pledge, PledgeKind, PledgeStatus
from dcv import hooks
from dcv.access import HOLDERS, Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Effect, Fact, created
from dcv.attachments.filing import AddDocument, WithAttachment, attached
from dcv.fields import AccountCode, Amount, Code, Date, Number, Text
from dcv.phrases import Phrase, show_date
from dcv.refusals import Refusal
from depositors.accounts.lookup import account_named, is_of, no_such_account, own_account
from depositors.accounts.models import Account
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify, supervisors
from settlement.day import state
from settlement.ledger import effects, posting
from settlement.ledger.models import Bucket, PostingKind
from settlement.ledger.moves import Move, Slot
from settlement.money_market.review import market_value
from settlement.orders import controls
from settlement.orders.intake import Desk, holding_hints
from settlement.orders.models import OrderKind
from settlement.orders.pending import owed_from
from settlement.prices.valuation import Valuer
from settlement.securities.lookup import live_security
from settlement.securities.models import Security


def require_pledgeable(move: Move, security: Security, desk: Desk, *, at: str) -> None:
    """The controls on the grantor's holding."""
    controls.require_lot(security, move.amount, at=at)
    hooks.run("BEFORE_DELIVERY", move, desk, at=at)
    effects.require_cover([move], at=at)


def require_future(until: date) -> None:
    if until < state.business_date():
        raise Refusal("invalid", "That day has already passed.", at="until")


@register
class Create(WithAttachment):
    name = "pledge.create"
    title = _("Pledge securities")
    sentence = _("Pledge {nominal} of {security} in {from} to {to}, until {until}")
    help = _(
        "Art. 25. The securities are immobilised at once, and from then on only the secured party can release them."
    )
    who = makers(*HOLDERS)
    is_order = True
    source = AccountCode(_("Grantor's account"), key="from", lookup="accounts?status=open")
    target = AccountCode(
        _("Secured party's account"),
        key="to",
        lookup="accounts?status=open",
        help=_("One of yours, or the whole code that the other depositor gave you."),
    )
    security_code = Code(_("Issue"), key="security", lookup="securities")
    nominal = Amount(_("Nominal"))
    until = Date(_("Expires on"))
    contract = Text(_("Contract"), help=_("Its reference. You must keep a copy of it.")).otherwise("")
    attachment = attached(_("Copy of the contract"))

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        return holding_hints(actor, values, account="from")

    @cached_property
    def grantor(self) -> Account:
        return own_account(self.source, self.actor, at="from")

    @cached_property
    def secured(self) -> Account:
        return account_named(self.target, at="to")

    @cached_property
    def security(self) -> Security:
        return live_security(self.security_code, at="security")

    @property
    def move(self) -> Move:
        free, pledged = (Slot.of(self.grantor, self.security.pk, b) for b in (Bucket.AVAILABLE, Bucket.PLEDGED))
        return Move(free, pledged, self.nominal)

    def accounts(self) -> list[int]:
        return [self.grantor.pk]

    def check(self) -> None:
        desk = Desk([])
        desk.require_hours(OrderKind.TRANSFER)
        controls.may_trade(self.grantor, desk, at="from")
        try:
            controls.may_trade(self.secured, desk, at="to")
        except Refusal as refusal:
            is_private = refusal.code in ("account_closed", "mandate_expired") and not is_of(self.target, self.actor)
            raise no_such_account(self.target, at="to") if is_private else refusal from None
        if self.grantor.document == self.secured.document:
            raise Refusal("invalid", "Nobody pledges to themselves: both accounts have one holder.", at="to")
        require_future(self.until)
        desk.require_size(self.nominal * (desk.valuer.unit(self.security) or 1), at="nominal")
        require_pledgeable(self.move, self.security, desk, at="nominal")

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of([self.move], reader)

    def figures(self) -> list[Fact]:
        label = gettext("Market value of the securities")
        return [market_value(label, self.security, self.nominal, Valuer(state.business_date()))]

    def warnings(self) -> list[str]:
        free, found = self.move.source, super().warnings()
        if 0 <= posting.balances([free])[free] - self.nominal < owed_from([self.grantor.pk])[free]:
            found.append(gettext("What is left will not cover the deliveries that were already accepted."))
        if self.security.ends <= self.until:
            text = gettext("It matures on %(date)s. Its principal and last coupon then go to the secured party.")
            found.append(text % {"date": show_date(self.security.ends)})
        if Account.objects.filter(code=self.target, entity__kind=Kind.CLEARING_HOUSE).exists():
            found.append(gettext("This is a guarantee of settlement: the clearing house may take the securities."))
        return found

    def run(self) -> Done:
        pledge = Pledge.objects.create(
            kind=PledgeKind.GUARANTEE if self.secured.entity.kind == Kind.CLEARING_HOUSE else PledgeKind.PLEDGE,
            grantor=self.grantor.entity,
            secured=self.secured.entity,
            from_account=self.grantor,
            to_account=self.secured,
            contract=self.contract,
            created_on=state.business_date(),
            until=self.until,
        )
        life.put_in(pledge, self.security, self.nominal)
        pledge.book(PostingKind.PLEDGE, [self.move], request_id=self.request_id)
        self.file(pledge, Phrase("Contract"))
        text = Phrase("{code} created pledge {number} in your favour.", code=pledge.grantor, number=pledge)
        notify([Letter([pledge.secured_id], Topic.PLEDGE, text, pledge.as_subject)])
        return created(pledge, "status", "until")


class OnPledge(Action):
    who = makers(*HOLDERS)
    number = Number(_("Pledge"), key="pledge", lookup="pledges")

    @cached_property
    def pledge(self) -> Pledge:
        if (pledge := life.visible(self.actor).filter(pk=self.number).first()) is None:
            raise Refusal("forbidden", "Your entity is a party to no such pledge.", at="pledge")
        return pledge

    def case(self) -> Pledge:
        return self.pledge

    def accounts(self) -> list[int]:
        sides = (self.pledge.from_account, self.pledge.to_account)
        return [account.pk for account in sides if account.entity_id == self.actor.entity_id]

    def require_active(self) -> None:
        Desk([]).require_hours(OrderKind.TRANSFER)
        if not self.pledge.is_active:
            raise Refusal("not_pending", "This pledge has ended.", at="pledge")

    def parts(self, code: str | None, nominal: Decimal | None) -> list[tuple[Lot, Decimal]]:
        """The lots and nominals meant by the fields `security` and `nominal`. Without them, everything."""
        lots = self.pledge.lots.filter(nominal__gt=0).select_related("security")
        chosen = [lot for lot in lots if code in (None, lot.security.code)]
        if code and not chosen:
            raise Refusal("invalid", "The pledge holds none of this issue.", at="security")
        if nominal is None or not chosen:
            return [(lot, lot.nominal) for lot in chosen]
        if len(chosen) > 1:
            raise Refusal("invalid", "The pledge holds several issues. Say which.", at="security")
        [lot] = chosen
        if nominal > lot.nominal:
            raise Refusal("insufficient_balance", "The pledge holds only {nominal}.", at="nominal", nominal=lot.nominal)
        if nominal < lot.nominal:
            controls.require_lot(lot.security, nominal, at="nominal")
        return [(lot, nominal)]


class BySecured(OnPledge):
    ending: ClassVar[PledgeStatus]
    # The sentences for all of it, for all of one issue, and for part of its only issue.
    whole: ClassVar[tuple[StrOrPromise, StrOrPromise, StrOrPromise]]
    security = Code(_("Issue"), lookup="securities", help=_("Every issue, if left empty.")).optional()
    nominal = Amount(_("Nominal"), help=_("All of it, if left empty.")).optional()

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        place = bool(stored.get("security")) + 2 * bool(stored.get("nominal"))
        return (*cls.whole, cls.sentence)[place]

    @cached_property
    def chosen(self) -> list[tuple[Lot, Decimal]]:
        return self.parts(self.security, self.nominal)

    def authorize(self) -> None:
        if self.pledge.secured_id != self.actor.entity_id:
            raise Refusal("forbidden", "Only the secured party's depositor may do this (art. 25).", at="pledge")

    def accounts(self) -> list[int]:
        return [self.pledge.to_account_id]

    def check(self) -> None:
        self.require_active()
        self.parts(self.security, self.nominal)

    def figures(self) -> list[Fact]:
        valuer, pledge = Valuer(state.business_date()), self.pledge
        found = [Fact(gettext("Grantor"), pledge.from_account.code, pledge.from_account.holder)]
        for lot, nominal in self.chosen:
            found.append(market_value(f"{Amount('').show(nominal)} · {lot.security}", lot.security, nominal, valuer))
        return found

    def conclude(self, moves: list[Move], text: Phrase, *, also: tuple[int, ...] = ()) -> Done:
        pledge = self.pledge
        pledge.book(PostingKind.PLEDGE, moves, request_id=self.request_id)
        for lot, nominal in self.chosen:
            life.take_out(lot, nominal)
        life.end_if_empty(pledge, self.ending)
        notify([Letter([pledge.grantor_id, *also], Topic.PLEDGE, text, pledge.as_subject)])
        change: Any = {"before": {"status": PledgeStatus.ACTIVE.value}, "after": {"status": str(pledge.status)}}
        return Done(pledge.as_subject, pledge.owners, **({} if pledge.is_active else change))


@register
class Release(BySecured):
    name = "pledge.release"
    title = _("Release")
    sentence = _("Release {nominal} of {security} from pledge {pledge}")
    whole = (
        _("Release the whole of pledge {pledge}"),
        _("Release all of {security} from pledge {pledge}"),
        _("Release {nominal} from pledge {pledge}"),
    )
    help = _("Art. 25. The securities go back to the grantor at once. This cannot be undone.")
    ending = PledgeStatus.RELEASED

    def run(self) -> Done:
        pledge, moves = self.pledge, []
        for lot, nominal in self.chosen:
            # What no measure holds is released first. The rest passes to the measures that hold it.
            free = min(nominal, lot.nominal - life.embargoed(lot))
            moves.append(Move(pledge.slot(lot.security_id), pledge.slot(lot.security_id, Bucket.AVAILABLE), free))
            moves += taking.unpledge(lot, nominal - free)
        text = Phrase("{code} released securities of pledge {number}.", code=pledge.secured, number=pledge)
        return self.conclude(moves, text)


@register
class Execute(BySecured):
    name = "pledge.execute"
    title = _("Execute the guarantee")
    sentence = _("Take {nominal} of {security} under guarantee {pledge}: {reason}")
    whole = (
        _("Take all that guarantee {pledge} holds: {reason}"),
        _("Take all of {security} under guarantee {pledge}: {reason}"),
        _("Take {nominal} under guarantee {pledge}: {reason}"),
    )
    help = _("The securities pass to your account at once. The grantor and the supervisors are told.")
    who = makers(Kind.CLEARING_HOUSE)
    ending = PledgeStatus.EXECUTED
    reason = Text(_("The obligation that was not met"), longest=500)

    @property
    def moves(self) -> list[Move]:
        pledge = self.pledge
        return [
            Move(pledge.slot(lot.security_id), Slot.of(pledge.to_account, lot.security_id), nominal)
            for lot, nominal in self.chosen
        ]

    def check(self) -> None:
        super().check()
        for lot, _nominal in self.chosen:
            live_security(lot.security.code, at="security")

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(self.moves, reader)

    def run(self) -> Done:
        about = {"code": self.pledge.secured, "number": self.pledge, "reason": self.reason}
        text = Phrase("{code} executed guarantee {number}: {reason}", **about)
        return self.conclude(self.moves, text, also=tuple(supervisors()))


@register
class AttachToPledge(OnPledge, AddDocument):
    name = "pledge.attach"
    sentence = _("Add to pledge {pledge}: {description}")
    help = _("The other party will be able to read it.")
    leading = ("pledge",)
