"""A run of liquidity saving: it solves while settlement goes on, and checks again under the engine's lock."""

from datetime import timedelta
from time import monotonic

from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import celery, clock, locks
from dcv.access import Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Fact
from dcv.audit import trail
from dcv.fields import Count
from dcv.money import ZERO
from depositors.entities.lookup import operator_id
from settlement.day import state
from settlement.day.models import Day
from settlement.engine import runner
from settlement.ledger.moves import needs, net
from settlement.liquidity.backlog import Backlog, pesos
from settlement.liquidity.choosing import Choice, choose
from settlement.liquidity.models import Occasion, Saving
from settlement.liquidity.problem import Problem
from settlement.orders.pending import due_orders

ENDED = trail.declare("saving.ended", _("Liquidity saving run {key} ended. Orders settled: {count}"))
# Of a longer queue it takes the head, since all that it chooses is one transaction.
MOST_ORDERS = 20_000
# Under the engine's lock, to adjust a choice that the balances no longer allow.
REFIT_SECONDS = 0.5


def ask(occasion: Occasion) -> Saving:
    return Saving.objects.create(occasion=occasion, business_date=state.business_date(), asked_at=clock.now())


def _choose(problem: Problem, *, seconds: float, near: set[int] | None = None) -> Choice:
    """Among the first of the orders that are not hopeless."""
    problem = problem.reduced()
    places = list(problem.values)
    orders, bound = choose(problem.only(places[:MOST_ORDERS]), seconds=seconds, near=near)
    return Choice(orders, problem.value(places) if len(places) > MOST_ORDERS else bound)


def perform(saving: Saving) -> int:
    """Returns the orders that it settled. Until its one commit it has changed nothing, so it may be killed."""
    started = monotonic()
    runner.settle_all()
    backlog = Backlog(saving.business_date)
    problem = backlog.problem()
    saving.waiting, saving.waiting_value = len(backlog.rows), pesos(problem.value(problem.values))
    choice = _choose(problem, seconds=state.parameters().saving_seconds)
    saving.bound = pesos(choice.bound)
    with transaction.atomic():
        locks.hold(shared=[locks.GATE], alone=[locks.ENGINE])
        # The close may have done it meanwhile.
        if not Saving.objects.filter(pk=saving.pk, ended_at=None).exists():
            return 0
        _book(saving, {backlog.rows[place].id for place in choice.orders})
        saving.ended_at, saving.milliseconds = clock.now(), int((monotonic() - started) * 1000)
        saving.save()
        data = {"count": len(saving.orders)}
        trail.record([trail.event(ENDED, entities=[operator_id()], subject=saving.as_subject, data=data)])
    return len(saving.orders)


def _book(saving: Saving, chosen: set[int]) -> None:
    """With the orders and the balances as they are now. What can settle by itself has its turn first."""
    today = state.current()
    saving.value = saving.paid = saving.cash_used = ZERO
    if not chosen or not today.is_open or today.date != saving.business_date:
        return
    runner.settle_all()
    backlog = Backlog(today.date, chosen)
    problem, places = backlog.problem(), set(range(len(backlog.rows)))
    if not problem.allows(places):
        backlog = Backlog(today.date)
        problem, places = backlog.problem(), {place for place, row in enumerate(backlog.rows) if row.id in chosen}
        places = _choose(problem, seconds=REFIT_SECONDS, near=places).orders
    if not places:
        return
    runner.book([(backlog.rows[place], backlog.moves[place]) for place in sorted(places)], together=True)
    runner.wake()
    cash = [move for place in places for move in backlog.moves[place] if move.source.is_cash]
    saving.orders, saving.value = sorted(backlog.rows[place].id for place in places), pesos(problem.value(places))
    saving.paid = sum(needs(cash).values(), ZERO)
    saving.cash_used = sum((change for change in net(cash).values() if change > 0), ZERO)


def run_asked() -> int:
    """One at a time: a second solver would only race the first."""
    asked = Saving.objects.filter(ended_at=None).order_by("id")
    if not asked.exists():
        return 0
    with locks.if_free(locks.SAVING) as is_ours:
        return sum(perform(saving) for saving in asked) if is_ours else 0


def _may_be_gridlocked() -> bool:
    today = state.current()
    return today.is_open and due_orders(today.date)[1:].exists()


def keep_timer() -> int:
    """The interval runs from the last run, or from the open."""
    if not _may_be_gridlocked() or not (minutes := state.parameters().saving_minutes):
        return 0
    with locks.if_free(locks.SAVING) as is_ours:
        opened = Day.objects.get(date=state.business_date()).opened_at
        last = Saving.objects.order_by("-id").values_list("asked_at", flat=True).first()
        is_due = all(clock.now() >= since + timedelta(minutes=minutes) for since in (opened, last) if since)
        return perform(ask(Occasion.TIMER)) if is_ours and is_due else 0


def run_before_close() -> None:
    """What it settles may bring on returns, which may be gridlocked in their turn."""
    while _may_be_gridlocked() and perform(ask(Occasion.CLOSE)):
        celery.do_due_work()


@register
class Optimise(Action):
    name = "queue.optimise"
    title = _("Run liquidity saving")
    sentence = _("Run liquidity saving on the orders that are waiting")
    help = _("It settles together the most valuable set of waiting orders that the balances allow (art. 2).")
    who = makers(Kind.OPERATOR)

    def check(self) -> None:
        state.require_open()

    def figures(self) -> list[Fact]:
        return [Fact(gettext("Orders waiting"), Count("").show(due_orders(state.business_date()).count()))]

    def run(self) -> Done:
        celery.wake("savings")
        return Done(ask(Occasion.DEMAND).as_subject)
