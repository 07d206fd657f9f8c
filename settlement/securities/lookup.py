"""Finding the issue that a field names."""

from datetime import date

from dcv.refusals import Refusal
from depositors.accounts.models import Account
from settlement.day import state
from settlement.ledger.models import Bucket
from settlement.ledger.moves import Slot
from settlement.securities.models import Security


def security_named(code: str, *, at: str) -> Security:
    security = Security.objects.select_related("issuer").filter(code=code).first()
    if security is None:
        raise no_such_security(code, at=at)
    return security


def no_such_security(code: str, *, at: str) -> Refusal:
    return Refusal("invalid", "No issue {code} is on deposit (art. 4.7.i.b).", at=at, code=code)


def live_security(code: str, *, at: str) -> Security:
    require_live(security := security_named(code, at=at), state.business_date(), at=at)
    return security


def require_live(security: Security, today: date, *, at: str) -> None:
    if security.ended_on or security.ends <= today:
        raise Refusal("invalid", "This issue has matured.", at=at)


def require_domestic(security: Security, *, at: str) -> None:
    """Before anything that would bring more of it into being here."""
    if security.foreign_depository_id:
        raise Refusal("invalid", "Rights held through a foreign depository come only from there.", at=at)


def source_of(security: Security) -> Slot:
    """Where its securities come from, and go back to."""
    return Slot.of(Account.objects.get(code=security.issuer.code), security.pk, Bucket.ISSUED)
