"""ISO's codes for what the depository has its own names for."""

from dcv.refusals import Refusal
from settlement.ledger.models import Bucket
from settlement.money_market.models import LOANS, OperationKind
from settlement.orders.models import OrderKind, Reason

ISSUER = "DCV"
# Banco de la República's, by which a sender's standing instructions would name the depository.
BIC = "BREPCOBB"

# Art. 17's reasons. ISO has a code for two of them, and the rest are ours.
STANDARD_REASONS = {
    "OWNI": Reason.BETWEEN_PORTFOLIOS,
    "PORT": Reason.CHANGE_OF_DEPOSITOR,
    "OWNE": Reason.CHANGE_OF_DEPOSITOR,
}
OWN_REASONS = {
    "DONA": Reason.DONATION,
    "CONT": Reason.COMPANY_CONTRIBUTION,
    "TRUS": Reason.TRUST,
    "KIND": Reason.PAYMENT_IN_KIND,
    "MERG": Reason.MERGER,
    "SPIN": Reason.SPIN_OFF,
    "ASSG": Reason.ASSIGNMENT,
    "CORT": Reason.COURT_RULING,
}
# The seller's code, and the buyer's.
FINANCING = {
    OrderKind.REPO: ("REPU", "RVPO"),
    OrderKind.SIMULTANEOUS: ("SBBK", "BSBK"),
    OrderKind.LOAN: ("SECL", "SECB"),
}
SUB_BALANCES: dict[str, str] = {
    Bucket.AVAILABLE: "AWAS",
    Bucket.REPO: "RSTR",
    Bucket.IMMOBILISED: "COLI",
    Bucket.PLEDGED: "PLED",
    Bucket.EMBARGOED: "BLOK",
    Bucket.MARGIN: "MARG",
    Bucket.GUARANTEE: "COLO",
    Bucket.DISPUTED: "OTHR",
}

_BY_REFUSAL = {
    "duplicate": "REFE",
    "bad_multiple": "MUNO",
    "below_minimum": "MINO",
    "outside_hours": "LATE",
    "too_late": "LATE",
}
_BY_FIELD = {
    **dict.fromkeys(("from", "to", "seller", "buyer", "account"), "SAFE"),
    **dict.fromkeys(("amount", "final_amount"), "DMON"),
    **dict.fromkeys(("paying_agent", "collecting_agent"), "CASH"),
    **dict.fromkeys(("kind", "reason"), "SETR"),
    "security": "DSEC",
    "nominal": "DQUA",
    "date": "DDAT",
    "final_date": "TERM",
    "currency": "NCRR",
    "depository": "DEPT",
    "reference": "REFE",
    "order": "NRGN",
}


def rejections(refusal: Refusal) -> list[tuple[str, str]]:
    """A code and a sentence for each fault."""
    if refusal.code == "under_measure":
        return [("OTHR", str(refusal))]
    faults = [(_BY_FIELD.get(field, "OTHR"), str(phrase)) for field, phrase in refusal.fields.items()]
    return [(_BY_REFUSAL.get(refusal.code, code), text) for code, text in faults or [("OTHR", str(refusal))]]


def financing_of(kind: str, *, is_seller: bool) -> str:
    family = (
        OrderKind.SIMULTANEOUS
        if kind == OperationKind.SIMULTANEOUS
        else OrderKind.LOAN
        if kind in LOANS
        else OrderKind.REPO
    )
    return FINANCING[family][not is_seller]


def of_reason(reason: str) -> dict[str, object]:
    if code := next((code for code, each in STANDARD_REASONS.items() if each == reason), ""):
        return {"Cd": code}
    return {"Prtry": {"Id": next(code for code, each in OWN_REASONS.items() if each == reason), "Issr": ISSUER}}
