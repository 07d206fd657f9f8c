"""What the ledger has to say before an account closes or a depositor withdraws (art. 11)."""

from dcv.refusals import Refusal
from depositors.accounts.models import Account
from depositors.entities.models import Entity


def account_is_empty(account: Account) -> None:
    if balance := account.balances.exclude(amount=0).order_by("id").first():
        raise Refusal("in_use", "{account} still holds {security}.", account=account, security=balance.security)


def cash_is_empty(entity: Entity) -> None:
    if entity.balances.filter(account=None).exclude(amount=0).exists():
        raise Refusal("in_use", "The cash account of {code} is not empty.", code=entity.code)
