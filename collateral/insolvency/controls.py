"""An insolvency measure stops every order that was not yet accepted (DFV-56 art. 13, paragraph 2)."""

from django.db.models import QuerySet

from collateral.insolvency.models import Insolvency, InsolvencyStatus
from dcv import db
from dcv.audit.models import Event, Outcome
from dcv.refusals import Refusal
from depositors.accounts.models import Account
from settlement.orders.intake import Desk


def _measures() -> QuerySet[Insolvency]:
    return Insolvency.objects.filter(status=InsolvencyStatus.IN_FORCE).order_by("-notified_at", "-id")


def _in_force() -> dict[object, Insolvency]:
    """By document, and by depositor. The earliest on each wins."""
    found: dict[object, Insolvency] = {}
    for measure in _measures() if db.has_rows(_measures) else ():
        found |= dict.fromkeys(filter(None, (measure.document, measure.entity_id)), measure)
    return found


def insolvency_of(account: Account, desk: Desk) -> Insolvency | None:
    in_force = desk.once(_in_force)
    return in_force.get(account.entity_id) or in_force.get(account.document)


def stopped_by(measure: Insolvency, *, at: str = "") -> Refusal:
    """The trail keeps each refusal with its values, and `stopped` finds them there by this one's."""
    return Refusal(
        "under_measure",
        "A party is under the insolvency measure {insolvency}, so this is stopped and listed for the authority.",
        at=at,
        insolvency=measure,
    )


def stopped(measure_id: int | None = None) -> QuerySet[Event]:
    refused = Event.objects.filter(outcome=Outcome.REFUSED, refusal__values__has_key="insolvency")
    return refused.filter(refusal__values__contains={"insolvency": str(measure_id)}) if measure_id else refused


def is_solvent(account: Account, desk: Desk, *, at: str) -> None:
    if measure := insolvency_of(account, desk):
        raise stopped_by(measure, at=at)


def insolvency_of_payer(entity_id: int | None, desk: Desk) -> Insolvency | None:
    return desk.once(_in_force).get(entity_id)


def payer_is_solvent(entity_id: int | None, desk: Desk) -> None:
    """Nor does its cash account pay for another depositor."""
    if measure := insolvency_of_payer(entity_id, desk):
        raise stopped_by(measure)
