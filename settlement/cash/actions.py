"""Cash accounts are funded from the payment system and drained back to it (DFV-56 art. 8)."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.utils.translation import gettext_lazy as _

from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Effect
from dcv.fields import Code, Money, Text
from dcv.refusals import Refusal
from depositors.entities.lookup import entity_named
from depositors.entities.models import Entity
from settlement.day import state
from settlement.ledger import effects
from settlement.ledger.models import Bucket, PostingKind
from settlement.ledger.moves import Move, Slot


class CashAction(Action):
    who = makers(Kind.OPERATOR)
    kind: PostingKind
    code = Code(_("Entity"), key="entity", lookup="entities?has_cash_account=true")
    amount = Money(_("Amount"))
    note = Text(_("Note"), help=_("Such as the payment system's reference.")).otherwise("")

    @cached_property
    def move(self) -> Move:
        entity = entity_named(self.code, at="entity")
        if not entity.has_cash_account:
            raise Refusal("invalid", "{code} has no cash account.", at="entity", code=entity.code)
        outside, account = Slot(self.actor.entity_id, bucket=Bucket.EXTERNAL.value), Slot(entity.pk)
        if self.kind == PostingKind.CASH_DEPOSIT:
            return Move(outside, account, self.amount)
        return Move(account, outside, self.amount)

    def check(self) -> None:
        effects.require_cover([self.move], at="amount")

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of([self.move], reader)

    def run(self) -> Done:
        return effects.book(self, self.kind, [self.move], note=self.note)

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        entity = Entity.objects.filter(code=values.get("entity"), has_cash_account=True).first()
        return {"amount": effects.available(Slot(entity.pk))} if entity else {}


@register
class Deposit(CashAction):
    name = "cash.deposit"
    title = _("Fund a cash account")
    sentence = _("Credit {amount} to the cash account of {entity}")
    kind = PostingKind.CASH_DEPOSIT


@register
class Withdraw(CashAction):
    name = "cash.withdraw"
    title = _("Withdraw cash")
    sentence = _("Debit {amount} from the cash account of {entity}")
    kind = PostingKind.CASH_WITHDRAWAL

    def check(self) -> None:
        state.require_service()
        super().check()


@register
class RemitTax(Action):
    name = "cash.remit_tax"
    title = _("Remit withheld tax")
    sentence = _("Remit {amount} of the tax withheld: {note}")
    help = _("It leaves through the payment system, for the tax authority.")
    who = makers(Kind.OPERATOR)
    amount = Money(_("Amount"))
    note = Text(_("Note"), help=_("Such as the payment system's reference."))

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        return {"amount": effects.available(Slot(actor.entity_id, bucket=Bucket.TAX.value))}

    @property
    def move(self) -> Move:
        held, outside = (Slot(self.actor.entity_id, bucket=bucket.value) for bucket in (Bucket.TAX, Bucket.EXTERNAL))
        return Move(held, outside, self.amount)

    def check(self) -> None:
        state.require_service()
        effects.require_cover([self.move], at="amount")

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of([self.move], reader)

    def run(self) -> Done:
        return effects.book(self, PostingKind.TAX_REMITTANCE, [self.move], note=self.note)
