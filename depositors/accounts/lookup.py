"""Finding the account that a field names, and the accounts that an actor may see."""

from django.db.models import Q

from dcv.access import Actor
from dcv.refusals import Refusal
from depositors.accounts.models import Account


def in_sight(actor: Actor, *, entity: str = "entity_id", account: str = "account_id") -> Q:
    """Narrows any rows that belong to an account: by entity first, and only then by grant."""
    if actor.oversees:
        return Q()
    granted = Q() if actor.visible is None else Q(**{f"{account}__in": actor.visible})
    return Q(**{entity: actor.entity_id}) & granted


def is_of(code: str, actor: Actor) -> bool:
    """An account's code starts with its entity's, so ownership is told without revealing what exists."""
    return code.partition("/")[0] == actor.entity_code


def require_own(code: str, actor: Actor, *, at: str) -> None:
    if not is_of(code, actor):
        raise Refusal("forbidden", "The account {code} is not your entity's.", at=at, code=code)


def own_account(code: str, actor: Actor, *, at: str) -> Account:
    require_own(code, actor, at=at)
    return account_named(code, at=at)


def account_named(code: str, *, at: str) -> Account:
    account = Account.objects.select_related("entity").filter(code=code).first()
    if account is None:
        raise no_such_account(code, at=at)
    return account


def no_such_account(code: str, *, at: str) -> Refusal:
    return Refusal("invalid", "There is no account {code} in use.", at=at, code=code)


def require_open(account: Account, *, at: str) -> None:
    if account.closed_on:
        raise Refusal("account_closed", "The account {code} is closed.", at=at, code=account.code)
