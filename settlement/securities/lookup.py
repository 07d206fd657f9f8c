"""Finding the issue that a field names."""

from dcv.refusals import Refusal
from settlement.securities.models import Security


def security_named(code: str, *, at: str) -> Security:
    security = Security.objects.select_related("issuer").filter(code=code).first()
    if security is None:
        raise no_such_security(code, at=at)
    return security


def no_such_security(code: str, *, at: str) -> Refusal:
    return Refusal("invalid", "No issue {code} is on deposit (art. 4.7.i.b).", at=at, code=code)
