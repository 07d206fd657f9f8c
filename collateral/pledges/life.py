"""A pledge's lots, and what happens to it by itself."""

from decimal import Decimal
from typing import Any

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from collateral.pledges.models import Lot, Pledge, PledgeStatus
from dcv.access import Actor
from dcv.actions.results import Edit
from dcv.audit import trail
from dcv.money import ZERO
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from depositors.accounts.lookup import in_sight
from depositors.accounts.models import Account
from depositors.notices.models import Topic
from depositors.notices.sending import announce
from settlement.day import state
from settlement.securities.models import Security

HAPPENED = trail.declare("pledge.changed", _("{what}"))
NO_PROPOSAL: dict[str, Any] = {"proposer": None, "proposed_action": "", "proposed_terms": {}}


def visible(actor: Actor) -> QuerySet[Pledge]:
    given = in_sight(actor, entity="grantor_id", account="from_account_id")
    return Pledge.objects.filter(given | in_sight(actor, entity="secured_id", account="to_account_id"))


def tell(pledge: Pledge, text: Phrase, **details: Any) -> None:
    announce(HAPPENED, pledge, Topic.PLEDGE, text, **details)


def embargoed(lot: Lot) -> Decimal:
    """The part of it that measures hold."""
    return lot.holds.aggregate(held=Sum("nominal", default=ZERO))["held"]


def put_in(pledge: Pledge, security: Security, nominal: Decimal) -> None:
    lot, _new = pledge.lots.get_or_create(security=security)
    lot.pledged, lot.nominal = lot.pledged + nominal, lot.nominal + nominal
    lot.save()


def take_out(lot: Lot, nominal: Decimal) -> None:
    lot.nominal -= nominal
    lot.save(update_fields=["nominal"])


def end_if_empty(pledge: Pledge, status: PledgeStatus) -> None:
    if not pledge.lots.filter(nominal__gt=0).exists():
        Edit(pledge, status=status, ended_on=state.booking_date(), **NO_PROPOSAL).save()


def flag_expired() -> None:
    """At the open. Only the secured party ends a pledge, so one past its date stays."""
    expired = Pledge.objects.filter(status=PledgeStatus.ACTIVE, flagged=False, until__lt=state.business_date())
    for pledge in expired.order_by("id"):
        about = {"number": pledge, "date": pledge.until}
        tell(
            pledge, Phrase("Pledge {number} expired on {date}. It stays until the secured party releases it.", **about)
        )
    expired.update(flagged=True)


def account_secures_nothing(account: Account) -> None:
    if pledge := Pledge.objects.filter(to_account=account, status=PledgeStatus.ACTIVE).order_by("id").first():
        raise Refusal("in_use", "Pledge {number} is still in its favour.", number=pledge)
