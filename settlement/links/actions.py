"""Transfers to and from another depository (DFV-56 art. 3.2 and 16). What leaves is no longer on these books."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar

from django.utils.translation import gettext_lazy as _

from dcv import hooks
from dcv.access import HOLDERS, Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Effect, created
from dcv.fields import AccountCode, Amount, Code, Flag, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import account_named, own_account
from depositors.accounts.models import Account
from depositors.entities.lookup import operator_id
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify
from settlement.ledger import effects
from settlement.ledger.models import PostingKind
from settlement.ledger.moves import Move, Slot
from settlement.links.lookup import depository_named
from settlement.links.models import Crossing, Depository, Direction, away
from settlement.orders.controls import may_trade, require_lot
from settlement.orders.intake import Desk, holding_hints
from settlement.orders.models import OrderKind
from settlement.securities.lookup import live_security, source_of
from settlement.securities.models import Security


@register
class Connect(Action):
    name = "depository.register"
    title = _("Register another depository")
    sentence = _("Register the link with {name}, under the contract {contract}")
    who = makers(Kind.OPERATOR)
    code = Code(_("Code"))
    label = Text(_("Name"), key="name")
    contract = Text(_("Contract"))
    is_foreign = Flag(_("It is abroad"))

    def check(self) -> None:
        if Depository.objects.filter(code=self.code).exists():
            raise Refusal("duplicate", "The code {code} is taken.", at="code", code=self.code)

    def run(self) -> Done:
        return created(Depository.objects.create(**self.values), *self.values)


class Cross(Action):
    direction: ClassVar[Direction]
    account_code = AccountCode(_("Account"), key="account", lookup="accounts?status=open")
    security_code = Code(_("Issue"), key="security", lookup="securities")
    nominal = Amount(_("Nominal"))
    depository_code = Code(_("Other depository"), key="depository", lookup="depositories")

    @cached_property
    def account(self) -> Account:
        return account_named(self.account_code, at="account")

    @cached_property
    def security(self) -> Security:
        return live_security(self.security_code, at="security")

    @cached_property
    def depository(self) -> Depository:
        return depository_named(self.depository_code, at="depository")

    @property
    def move(self) -> Move:
        here, outside = Slot.of(self.account, self.security.pk), source_of(self.security)
        return (
            Move(here, outside, self.nominal) if self.direction == Direction.OUT else Move(outside, here, self.nominal)
        )

    def check(self) -> None:
        desk, security = Desk([]), self.security
        desk.require_hours(OrderKind.TRANSFER)
        # What arrives was already sent, and is credited whatever the depositor's status.
        may_trade(self.account, desk, at="account", cleared=self.direction == Direction.IN)
        require_lot(security, self.nominal, at="nominal")
        if security.foreign_depository_id not in (None, self.depository.pk):
            raise Refusal(
                "invalid", "These rights are held through {code}.", at="depository", code=security.foreign_depository
            )
        if not security.foreign_depository_id and not security.transferable:
            raise Refusal("invalid", "Its deed does not let it move to another depository (art. 16).", at="security")

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of([self.move], reader)

    def cross(self, note: str, *, tell: int, text: Phrase) -> Done:
        done = effects.book(self, PostingKind.CROSSING, [self.move], note=f"{self.depository}: {note}")
        Crossing.objects.create(
            depository=self.depository,
            direction=self.direction,
            entity=self.account.entity,
            account=self.account,
            security=self.security,
            nominal=self.nominal,
            posting_id=int(done.subject.key),
        )
        notify([Letter([tell], Topic.ORDER, text, done.subject)])
        return done


@register
class SendAway(Cross):
    name = "depository.send"
    title = _("Send to another depository")
    sentence = _("Send {nominal} of {security} from {account} to {beneficiary} at {depository}")
    help = _("Art. 16. They leave at once, and this depository no longer answers for them or pays on them.")
    who = makers(*HOLDERS)
    direction = Direction.OUT
    beneficiary = Text(_("Account there"))

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        return holding_hints(actor, values, account="account")

    def accounts(self) -> list[int]:
        return [own_account(self.account_code, self.actor, at="account").pk]

    def check(self) -> None:
        super().check()
        (desk := Desk([])).require_nominal(self.security, self.nominal, at="nominal")
        hooks.run("BEFORE_DELIVERY", self.move, desk, at="nominal")
        effects.require_cover([self.move], at="nominal")

    def run(self) -> Done:
        text = Phrase(
            "{code} sent {security} to {depository}. Advise it.",
            code=self.actor.entity_code,
            security=self.security,
            depository=self.depository,
        )
        return self.cross(self.beneficiary, tell=operator_id(), text=text)


@register
class TakeIn(Cross):
    name = "depository.receive"
    title = _("Receive from another depository")
    sentence = _("Credit {nominal} of {security} from {depository} to {account}")
    help = _("On that depository's advice. An issue deposited here comes back only as far as it went there.")
    who = makers(Kind.OPERATOR)
    direction = Direction.IN
    advice = Text(_("Its advice"), help=_("The reference that the other depository gave."))

    def check(self) -> None:
        super().check()
        there = away(security=self.security, depository=self.depository)
        if not self.security.foreign_depository_id and self.nominal > there:
            raise Refusal(
                "insufficient_balance", "Only {nominal} of it went to that depository.", at="nominal", nominal=there
            )
        earlier = self.depository.crossings.filter(direction=Direction.IN, posting__reversal=None)
        if earlier.filter(posting__note__iexact=f"{self.depository}: {self.advice}").exists():
            raise Refusal("duplicate", "This advice was already credited.", at="advice")

    def run(self) -> Done:
        text = Phrase(
            "{nominal} of {security} arrived for you from {depository}.",
            nominal=self.nominal,
            security=self.security,
            depository=self.depository,
        )
        return self.cross(self.advice, tell=self.account.entity_id, text=text)
