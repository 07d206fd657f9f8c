"""SEN's panels on the home page."""

from typing import Any

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from dcv.access import HOLDERS, SEN, Actor, Role, who
from dcv.portal.home import Board, Panel
from dcv.portal.listing import LISTINGS
from markets.sen.agents.lookup import present
from markets.sen.deals.models import Deal
from markets.sen.trading import book
from settlement.day import state

WORKERS = who((*HOLDERS, SEN), [Role.MAKER, Role.CHECKER])


def desk(actor: Actor) -> dict[str, Any]:
    me = actor.entity_id
    if not present().filter(entity=me).exists():
        return {}
    return {
        "offers": book.live().filter(entity=me).count(),
        "deals": Deal.objects.filter(Q(seller=me) | Q(buyer=me), day=state.business_date()).count(),
        "tenders": LISTINGS["tenders"](actor).badge(),
        "registrations": LISTINGS["registrations"](actor).badge(),
    }


DESK = Board(who(HOLDERS, [Role.TRADER]), "markets/desk.html", desk)
PETITIONS = Panel(WORKERS, _("Deals that await our answer"), "deals", "to_answer=true")
COMPENSATIONS = Panel(WORKERS, _("Compensations"), "compensations", "owing=true")
INQUIRIES = Panel(WORKERS, _("SEN's inquiries"), "inquiries", "under_way=true")
ALGORITHMS = Panel(who([SEN], [Role.MAKER]), _("Algorithms to authorise"), "algorithms", "status=proposed")
