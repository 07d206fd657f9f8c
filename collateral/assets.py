"""For actions that set a depositor's own cash or securities aside, as margin or as a clearing house's collateral."""

from functools import cached_property
from typing import Any, ClassVar

from django.utils.translation import gettext_lazy as _

from dcv import hooks
from dcv.access import HOLDERS, makers
from dcv.actions.base import Action
from dcv.fields import AccountCode
from dcv.refusals import Refusal
from depositors.accounts.lookup import own_account
from depositors.accounts.models import Account
from settlement.ledger import effects, posting
from settlement.ledger.models import Bucket
from settlement.ledger.moves import Move, Slot
from settlement.orders.intake import Desk
from settlement.securities.lookup import security_named


def account_field() -> Any:
    return AccountCode(
        _("Account"), lookup="accounts?status=open&kind=own", help=_("Your main account, if left empty.")
    ).optional()


class OwnAssets(Action):
    """It has the fields `account`, and `amount` or else `security` and `nominal`."""

    who = makers(*HOLDERS)
    is_order = True
    bucket: ClassVar[Bucket]

    @cached_property
    def holder(self) -> Account:
        account = own_account(self.values["account"] or self.actor.entity_code, self.actor, at="account")
        if account.is_client:
            raise Refusal(
                "forbidden", "What a depositor posts comes from its own position (art. 26.2.c).", at="account"
            )
        return account

    def accounts(self) -> list[int]:
        """Cash, and the figures of what is posted, go with the main account."""
        return sorted({self.holder.pk, Account.objects.get(code=self.actor.entity_code).pk})

    def asset(self, prefix: str = "") -> Move:
        """Into the sub-balance, of what the fields with this prefix name."""
        amount, code, nominal = (self.values[prefix + key] for key in ("amount", "security", "nominal"))
        entity = self.holder.entity
        if amount and not code and not nominal:
            return Move(Slot(entity.cash_holder_id), Slot(entity.pk, bucket=self.bucket.value), amount)
        if amount or not code or not nominal:
            raise Refusal("invalid", "Give either an amount, or an issue and its nominal.", at=f"{prefix}amount")
        security = security_named(code, at=f"{prefix}security").pk
        return Move(Slot.of(self.holder, security), Slot.of(self.holder, security, self.bucket), nominal)

    def require_available(self, move: Move, desk: Desk, *, at: str) -> None:
        if not move.source.is_cash:
            hooks.run("BEFORE_DELIVERY", move, desk, at=at)
        elif move.source.entity_id != self.actor.entity_id:
            hooks.run("BEFORE_NEW_ORDER", Account.objects.get(code=str(self.holder.entity.paying_agent)), desk, at="")
            if posting.balances([move.source])[move.source] < move.amount:
                # By how much is the paying agent's own business.
                raise Refusal("insufficient_balance", "The available balance does not cover it.", at=at)
        effects.require_cover([move], at=at)
