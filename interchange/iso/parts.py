"""The pieces that several messages share."""

from contextlib import nullcontext
from decimal import Decimal
from typing import Any

from django.utils import translation

from depositors.accounts.models import Account
from interchange.iso.codes import ISSUER
from settlement.securities.models import Security

Part = dict[str, Any]
LONGEST_ID = 35


def reference(text: str) -> str:
    return text if 0 < len(text) <= LONGEST_ID else "NONREF"


def account_id(account: Account) -> str:
    """A code that is too long for ISO goes by the account's number, which is also read back."""
    return account.code if len(account.code) <= LONGEST_ID else f"#{account.pk}"


def party(code: str) -> Part:
    return {"PrtryId": {"Id": code, "Issr": ISSUER}}


def instrument(security: Security) -> Part:
    return {"ISIN": security.isin, "OthrId": {"Id": security.code, "Tp/Prtry": ISSUER}}


def quantity(nominal: Decimal) -> Part:
    return {"Qty/FaceAmt": nominal}


def words(text: object, longest: int = 210) -> str:
    """Messages are in English, whoever is reading."""
    with nullcontext() if type(text) is str else translation.override("en"):
        whole = " ".join(str(text).split())
    return whole if len(whole) <= longest else whole[: longest - 3] + "..."


def reasons(*found: tuple[str, object]) -> Part:
    if not found:
        return {"NoSpcfdRsn": "NORE"}
    return {"Rsn": [{"Cd/Cd": code, "AddtlRsnInf": words(text)} for code, text in found]}
