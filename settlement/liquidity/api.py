"""A bank's queue, for its own system."""

from django.http import JsonResponse
from django.utils.translation import gettext_lazy as _

from dcv.actions.base import Action
from dcv.fields import Code, Money
from dcv.refusals import Refusal
from settlement.ledger.pages import BOOK_READERS
from settlement.liquidity.pages import Queues


class Liquidity(Action):
    name = "liquidity"
    title = _("The least cash that would clear a queue, and who waits on whom")
    who = BOOK_READERS
    entity = Code(_("Entity"), help=_("Your own, if left empty.")).optional()


def answer(call: Liquidity) -> JsonResponse:
    queues, show = Queues(call.actor), Money("").store
    if (entity := queues.find(call.entity or call.actor.entity_code)) is None:
        raise Refusal("not_found", "There is no such route or object.")
    funding = queues.funding(entity)
    return JsonResponse(
        {
            "entity": entity.code,
            "funding": funding and funding._asdict() | {"least": show(funding.least), "alone": show(funding.alone)},
            "waits": [link._asdict() | {"value": show(link.value)} for link in queues.links_of(entity)],
        }
    )
