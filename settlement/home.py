"""This app's panels of the home page."""

from typing import Any

from django.db.models import Count, Q
from django.utils.translation import gettext_lazy as _

from dcv.access import HOLDERS, OVERSEERS, Actor, Kind, Role, readers, who
from dcv.portal.home import Board, Panel
from dcv.portal.listing import Offer
from depositors.entities.models import Entity
from settlement.cash.pages import Cash
from settlement.day import state
from settlement.day.models import Day
from settlement.day.pages import Days
from settlement.ledger.models import Balance
from settlement.orders import queries
from settlement.orders.models import Order, OrderStatus
from settlement.orders.pages import Allegements
from settlement.securities.models import Security

WORKERS = (Role.MAKER, Role.CHECKER, Role.TRADER)


def _day(actor: Actor) -> dict[str, Any]:
    days = Days(actor)
    day = days.find(state.business_date().isoformat(), Day.objects.all())
    return {"row": day, "offers": days.allowed(days.offers(day)), **days.context(day)}


def _figures(actor: Actor) -> dict[str, Any]:
    today = state.business_date()
    counts = (
        queries.visible(actor)
        .filter(date__gte=today)
        .aggregate(
            settled=Count("id", filter=Q(status=OrderStatus.SETTLED)),
            waiting=Count("id", filter=Q(status=OrderStatus.ACCEPTED, date=today)),
            later=Count("id", filter=Q(status=OrderStatus.ACCEPTED, date__gt=today)),
        )
    )
    return {"counts": counts, "cash": Cash(actor).rows().first()}


def _first_steps(actor: Actor) -> dict[str, Any]:
    """What a new depository still lacks before anything can settle."""
    if Order.objects.exists():
        return {}
    kinds = set(Entity.objects.values_list("kind", flat=True))
    lacking = {
        "entity.register": not {Kind.ISSUER, Kind.TRADING_SYSTEM} <= kinds,
        "depositor.admit": Entity.objects.filter(kind=Kind.DEPOSITOR).count() < 2,
        "security.register": not Security.objects.exists(),
    }
    names = [name for name, is_lacking in lacking.items() if is_lacking]
    if not names and Balance.objects.filter(security__isnull=False).exists():
        return {}
    return {"offers": [Offer(name) for name in names or ("cash.deposit", "security.place")], "is_registered": not names}


FIRST_STEPS = Board(who([Kind.OPERATOR], [Role.MAKER]), "settlement/first_steps.html", _first_steps)
DAY = Board(readers(*OVERSEERS), "settlement/day_board.html", _day)
FIGURES = Board(who(set(Kind) - set(OVERSEERS), WORKERS), "settlement/figures.html", _figures)
STUCK = Panel(
    who(Kind, WORKERS) | readers(Kind.SUPERVISOR),
    _("Due today and waiting"),
    "orders",
    "waiting=true&sort=number",
    empty=_("No order is waiting."),
)
FAILED = Panel(readers(*Kind), _("Failed at today's close"), "orders", "status=failed&today=true")
SHORT = Panel(
    who([Kind.OPERATOR], WORKERS),
    _("Cash accounts that will not cover the day"),
    "cash",
    "status=short&sort=projected",
    empty=_("Every cash account covers what it must pay today."),
)
ALLEGEMENTS = Panel(who(HOLDERS, [Role.MAKER]), Allegements.title, "allegements", empty=Allegements.empty)
POSITIONS = Panel(who(HOLDERS, [Role.TRADER]), _("Totals by issue"), "holdings", empty=_("No securities are held."))
LATEST = Panel(who(Kind, [Role.MAKER, Role.TRADER]), _("Latest orders"), "orders", empty=_("No order yet."), most=5)
HELD_PAYMENTS = Panel(
    readers(*HOLDERS, *OVERSEERS), _("Payments that are due and not yet paid"), "payments", "status=due"
)
COMING_PAYMENTS = Panel(
    who(HOLDERS, [Role.MAKER, Role.TRADER]), _("Coming payments"), "payments", "status=scheduled", most=4
)
RUNS = Panel(who([Kind.OPERATOR], WORKERS), _("Today's batches"), "runs", "today=true")
PROPOSALS = Panel(
    who(HOLDERS, [Role.MAKER]), _("Proposals that await our agreement"), "proposals", "status=proposed&mine=false"
)
CLAIMS = Panel(who([*HOLDERS, Kind.OPERATOR], WORKERS), _("Differences still owed"), "claims", "status=owed")
LADDER = Panel(who(HOLDERS, [Role.TRADER]), _("Maturity ladder"), "ladder", most=5)
MANUAL = Panel(
    who([*HOLDERS, Kind.OPERATOR], WORKERS), _("Returns that are manual"), "operations", "manual=true&status=open"
)
