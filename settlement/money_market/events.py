"""What becomes of an operation. Both parties read these, so they name neither: it may be blind."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from dcv.audit import trail
from dcv.phrases import Phrase
from depositors.notices.models import Topic
from depositors.notices.sending import Letter, notify, supervisors
from settlement.money_market.models import Operation

HAPPENED = trail.declare("operation.changed", _("{what}"))


def tell(operation: Operation, what: Phrase, *, grave: bool = False, notice: bool = True, **details: Any) -> None:
    """Write it in the operation's history, and send it to the parties and the sender. Supervisors get what is grave."""
    data = {"what": what.to_json()}
    trail.record(
        [trail.event(HAPPENED, entities=operation.concerned, subject=operation.as_subject, data=data, **details)]
    )
    if notice:
        told = [*operation.concerned, *(supervisors() if grave else ())]
        notify([Letter(told, Topic.FAILURE if grave else Topic.OPERATION, what, operation.as_subject)])
