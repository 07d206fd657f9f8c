"""Receiving issues and holdings on deposit (DFV-56 art. 3.1, 17 and 18)."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import Self

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from stdnum import isin
from stdnum.exceptions import InvalidChecksum, ValidationError

from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Effect, created
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Flag, Percent, Text
from dcv.refusals import Refusal
from dcv.subjects import Subject
from depositors.accounts.lookup import require_open
from depositors.accounts.models import Account
from depositors.entities.lookup import entity_named
from depositors.entities.models import Entity
from settlement.day import state
from settlement.ledger import effects, posting
from settlement.ledger.models import Posting, PostingKind
from settlement.ledger.moves import Move, Slot
from settlement.links.lookup import depository_named
from settlement.links.models import Depository
from settlement.orders.intake import Desk
from settlement.payments import schedule
from settlement.securities.lookup import require_domestic, require_live, source_of
from settlement.securities.models import Security, Unit


class Isin(Text):
    def parse(self, text: str) -> str:
        try:
            return str(isin.validate(super().parse(text)))
        except InvalidChecksum:
            raise Refusal("invalid", "The ISIN's check digit does not match.") from None
        except ValidationError:
            raise Refusal("invalid", "An ISIN has a country code, nine characters and a check digit.") from None


@register
class RegisterIssue(Action):
    name = "security.register"
    title = _("Register an issue")
    sentence = _("Register the issue {code} of {issuer}, at {coupon}, maturing on {matures}")
    help = _("Art. 18. Its terms cannot be changed afterwards.")
    who = makers(Kind.OPERATOR)
    code = Code(_("Code"))
    isin = Isin(_("ISIN")).otherwise("")
    label = Text(_("Name"), key="name")
    issuer_code = Code(_("Issuer"), key="issuer", lookup="entities?kind=issuer")
    deed = Text(_("Deed of issue"), help=_("The act that stands for the whole issue."))
    unit = Choice(_("Unit"), Unit).otherwise(Unit.PESO.value).under(_("Terms"))
    coupon = Percent(_("Coupon"), help=_("A percentage of the nominal, yearly. Zero for a zero-coupon issue."))
    issued = Date(_("Issued on"))
    matures = Date(_("Matures on"))
    multiple = Amount(_("Multiple")).otherwise(Decimal(100_000))
    minimum = Amount(_("Minimum")).otherwise(Decimal(500_000))
    authorised = Amount(_("Authorised nominal"), help=_("Leave it empty for no limit.")).optional()
    foreign_depository = Code(
        _("Held through"), lookup="depositories", help=_("Only for rights in securities deposited abroad (art. 3.2).")
    ).optional()
    redeemable = Flag(_("Its deed allows early redemption and withdrawal"))
    transferable = Flag(_("Its deed lets it move to another depository"))

    @cached_property
    def abroad(self) -> Depository | None:
        return depository_named(self.foreign_depository, at="foreign_depository") if self.foreign_depository else None

    def check(self) -> None:
        if Security.objects.filter(code=self.code).exists():
            raise Refusal("duplicate", "The code {code} is taken.", at="code", code=self.code)
        if self.isin and (twin := Security.objects.filter(isin=self.isin).first()):
            raise Refusal("duplicate", "This ISIN already belongs to {code}.", at="isin", code=twin.code)
        if self.matures <= self.issued:
            raise Refusal("invalid", "An issue matures after it is issued.", at="matures")
        if self.minimum < self.multiple:
            raise Refusal("invalid", "The minimum cannot be less than the multiple.", at="minimum")
        entity_named(self.issuer_code, at="issuer", kind=Kind.ISSUER)
        if self.abroad and not self.abroad.is_foreign:
            raise Refusal("invalid", "That depository is not abroad.", at="foreign_depository")

    def run(self) -> Done:
        security = Security.objects.create(
            **{**self.values, "issuer": Entity.objects.get(code=self.issuer_code), "foreign_depository": self.abroad}
        )
        schedule.draw_up(security)
        return created(security, *self.values)


@register
class DepositHolding(Action):
    name = "security.deposit"
    title = _("Deposit an existing holding")
    sentence = _("Credit {nominal} of {security} to {account}, without payment")
    help = _("For securities placed before they came to this depository. It adds to the outstanding amount.")
    who = makers(Kind.OPERATOR)
    account_code = AccountCode(_("Account"), key="account", lookup="accounts?status=open")
    security_code = Code(_("Issue"), key="security", lookup="securities")
    nominal = Amount(_("Nominal"))
    basis = Text(_("Basis"), help=_("The document that proves the holding."))

    @cached_property
    def desk(self) -> Desk:
        return Desk([self])

    @classmethod
    def share(cls, calls: Sequence[Self]) -> None:
        desk = Desk(calls)
        for call in calls:
            call.desk = desk

    @property
    def account(self) -> Account:
        return self.desk.account(self.account_code, at="account")

    @property
    def security(self) -> Security:
        return self.desk.security(self.security_code, at="security")

    @cached_property
    def move(self) -> Move:
        return Move(source_of(self.security), Slot.of(self.account, self.security.pk), self.nominal)

    def check(self) -> None:
        state.require_service(self.desk.today)
        require_open(self.account, at="account")
        require_live(self.security, self.desk.today.date, at="security")
        require_domestic(self.security, at="security")

    @classmethod
    def run_together(cls, calls: Sequence[Self]) -> list[Done]:
        sources = {security: source_of(security) for security in {call.security for call in calls}}
        moves = [Move(sources[c.security], Slot.of(c.account, c.security.pk), c.nominal) for c in calls]
        numbers = posting.post(
            [
                posting.Draft(
                    kind=PostingKind.SECURITY_DEPOSIT, moves=[move], note=call.basis, request_id=call.request_id
                )
                for call, move in zip(calls, moves, strict=True)
            ]
        )
        return [
            Done(Subject(Posting.resource, str(n)), (c.account.entity_id,)) for n, c in zip(numbers, calls, strict=True)
        ]

    def warnings(self) -> list[str]:
        """An old holding may be an odd lot, so it is not refused."""
        is_odd = self.nominal % self.security.multiple
        return (
            [gettext("It is not a whole multiple of the issue's lot, so part of it cannot be transferred.")]
            if is_odd
            else []
        )

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of([self.move], reader)

    def run(self) -> Done:
        return effects.book(self, PostingKind.SECURITY_DEPOSIT, [self.move], note=self.basis)
