import random
import threading
from datetime import timedelta
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dcv import celery, clock
from dcv.actions import door
from settlement.day import suspension
from settlement.engine import runner
from settlement.ledger.models import Entry
from settlement.liquidity import choosing, saving, search, solver, waits
from settlement.liquidity.choosing import choose
from settlement.liquidity.models import Occasion, Saving
from settlement.liquidity.problem import Problem
from settlement.orders.models import Order
from tests import money_market as mm
from tests.market import TODAY, TOMORROW, M, status_of, text_of, trade_terms
from tests.races import race


def queue_of(trades, cash, stock):
    """Each trade is a seller, a buyer, a nominal and an amount."""
    changes = {
        place: [(buyer, -amount), (seller, amount), (1000 + seller, -nominal), (1000 + buyer, nominal)]
        for place, (seller, buyer, nominal, amount) in enumerate(trades)
    }
    balances = dict(enumerate(cash)) | dict(enumerate(stock, 1000))
    return Problem({place: trade[3] for place, trade in enumerate(trades)}, changes, balances)


def brute_force(problem):
    sets = (chosen for size in range(len(problem.values) + 1) for chosen in combinations(problem.values, size))
    return max(problem.value(chosen) for chosen in sets if problem.allows(chosen))


def random_queue(seed, size, banks):
    """Amounts of billions that differ by centavos, which a solver's tolerance takes as equal."""
    dice = random.Random(seed)
    trades = [
        (*dice.sample(range(banks), 2), dice.randint(1, 3), dice.randint(1, 4) * 10**11 + dice.randint(0, 2))
        for _ in range(size)
    ]
    return queue_of(trades, [dice.randint(0, 1) for _ in range(banks)], [dice.randint(1, size) for _ in range(banks)])


PARTIES = st.permutations(range(4)).map(lambda parties: parties[:2])
TRADES = st.lists(st.tuples(PARTIES, st.integers(1, 3), st.integers(1, 6)), max_size=9)
BALANCES = st.lists(st.integers(0, 4), min_size=4, max_size=4)


@given(TRADES, BALANCES, BALANCES)
@settings(max_examples=200)
def test_a_small_queue_equals_brute_force(trades, cash, stock):
    problem = queue_of([(*parties, *rest) for parties, *rest in trades], cash, stock)
    choice = choose(problem, seconds=5)
    assert problem.allows(choice.orders)
    assert problem.value(choice.orders) == choice.bound == brute_force(problem)


@pytest.mark.parametrize("seed", range(12))
def test_the_heuristic_and_the_solver_reach_brute_force_too_and_never_overdraw_by_a_centavo(monkeypatch, seed):
    monkeypatch.setattr(choosing, "SHORT", 0)
    problem = random_queue(seed, 11, 3)
    choice = choose(problem, seconds=60)
    assert problem.allows(choice.orders)
    # The solver takes sets that differ by centavos as worth the same.
    assert 0 <= brute_force(problem) - problem.value(choice.orders) < 100


def test_a_proposal_of_the_solver_that_overdraws_is_not_taken(monkeypatch):
    problem, proposals = queue_of([(0, 1, 1, 10**12), (1, 0, 1, 10**12 + 1)], [0, 0], [5, 5]), [{0, 1}, set()]
    monkeypatch.setattr(choosing, "SHORT", 0)
    monkeypatch.setattr(Problem, "reduced", lambda problem: problem)
    monkeypatch.setattr(solver, "improve", lambda *_, **__: solver.Solved(proposals.pop(0), 3 * 10**12, True))
    assert (choose(problem, seconds=60), proposals) == ((set(), 0), [])


def test_of_equal_sets_the_older_orders_are_chosen():
    problem = queue_of([(0, 1, 1, 5), (1, 0, 1, 5), (1, 0, 1, 5)], [0, 0], [9, 9])
    assert search.best(problem, until=0) == ({0, 1}, True)


def test_a_long_queue_without_time_to_search_is_still_never_overdrawn():
    problem = random_queue(1, 600, 20)
    for seconds in (0, 0.2):
        choice = choose(problem, seconds=seconds)
        assert problem.allows(choice.orders)
        assert problem.value(choice.orders) <= choice.bound


@pytest.fixture
def ring(market):
    return gridlock(market)


def gridlock(market):
    """ALFA, BETA and CUST each buy from the next for more than they have."""
    market.hold("CUST", "T30", 1000 * M)
    return [
        market.trade(seller="BETA", buyer="ALFA", security="T34", amount=900 * M),
        market.trade(seller="CUST", buyer="BETA", amount=950 * M),
        market.trade(seller="ALFA", buyer="CUST", amount=900 * M),
    ]


def statuses(orders):
    return {status_of(order) for order in orders}


def test_a_run_settles_a_ring_gross_and_says_what_it_freed(market, ring):
    hopeless = market.trade(buyer="FIDU", amount=5000 * M)
    market.must("DCV", "queue.optimise")
    assert (statuses(ring), status_of(hopeless)) == ({"settled"}, "accepted")
    assert [market.cash(code) for code in ("ALFA", "BETA", "CUST")] == [0, 450 * M, 50 * M]
    assert [order.postings.get().entries.count() for order in ring] == [4, 4, 4]
    assert not Entry.objects.filter(balance__bucket="available", balance_after__lt=0).exists()
    [run] = market.browser("SFC.auditor").get("/api/v1/savings").json()["items"]
    assert [run[key] for key in ("waiting", "settled", "value", "bound", "cash_used")] == [
        4,
        3,
        "2750000000.00",
        "2750000000.00",
        "50000000.00",
    ]
    page = text_of(market.browser("DCV.maker").get(f"/savings/{run['number']}/"))
    assert "No other set was worth more" in page
    assert [f"/orders/{order.pk}/" in page for order in (*ring, hopeless)] == [True, True, True, False]
    assert "settled, by liquidity saving" in text_of(market.browser("ALFA.maker").get(f"/orders/{ring[0].pk}/"))


def test_the_close_runs_it_before_anything_fails(market, ring):
    market.close()
    assert (statuses(ring), Saving.objects.get().occasion) == ({"settled"}, "close")


def test_first_legs_that_it_settles_start_their_operations(market):
    market.hold("CUST", "T30", 100 * M)
    repo = market.two_legs(buyer="CUST")
    market.trade(seller="CUST", buyer="ALFA", amount=100 * M)
    market.must("DCV", "queue.optimise")
    repo.refresh_from_db()
    assert (repo.status, market.holding("CUST", bucket="repo")) == ("open", 100 * M)


def test_securities_that_go_round_settle_too_but_not_an_order_of_a_later_day(market):
    there = market.trade(seller="GAMA", buyer="BETA")
    later = market.trade(seller="BETA", buyer="GAMA", date=TOMORROW)
    market.must("DCV", "queue.optimise")
    assert statuses([there, later]) == {"accepted"}
    back = market.trade(seller="BETA", buyer="GAMA")
    market.must("DCV", "queue.optimise")
    assert (statuses([there, back]), status_of(later)) == ({"settled"}, "accepted")


def test_the_timer_keeps_its_interval_and_can_be_turned_off(market, ring):
    def after(minutes):
        clock.stop_at(clock.now() + timedelta(minutes=minutes))
        return celery.work.run("saving_timer")

    assert after(9) == 0
    market.must("DCV", "parameters.set", saving_minutes=0)
    assert after(60) == 0
    market.must("DCV", "parameters.set", saving_minutes=10)
    assert after(0) == 3
    market.waiting_trade(), market.waiting_trade()
    assert (after(9), Saving.objects.count()) == (0, 1)
    assert (after(1), Saving.objects.count()) == (0, 2)
    assert market.refusal("DCV", "parameters.set", saving_seconds=26) == "invalid"


def while_it_solves(monkeypatch, step):
    def choose_then_step(problem, **terms):
        choice = choose(problem, **terms)
        if terms["near"] is None:
            step()
        return choice

    monkeypatch.setattr(saving, "choose", choose_then_step)


@pytest.mark.parametrize("change", ["annulment", "withdrawal", "suspension"])
def test_what_changes_while_it_solves_is_checked_again(market, ring, monkeypatch, change):
    pair = [market.trade(seller="GAMA", buyer="BETA", amount=M), market.trade(seller="BETA", buyer="GAMA", amount=M)]
    steps = {
        "annulment": lambda: market.must("MEC", "order.annul", order=ring[1].pk),
        "withdrawal": lambda: market.must("DCV", "cash.withdraw", entity="BETA", amount=490 * M),
        "suspension": suspension.suspend,
    }
    while_it_solves(monkeypatch, steps[change])
    monkeypatch.setattr(market, "catch_up", lambda: None)
    saving.perform(saving.ask(Occasion.DEMAND))
    assert status_of(ring[0]) == "accepted"
    assert statuses(pair) == {"accepted" if change == "suspension" else "settled"}


def test_settlement_goes_on_while_it_solves(committed, monkeypatch):
    ring, solving, settled = gridlock(committed), threading.Event(), threading.Event()
    while_it_solves(monkeypatch, lambda: (solving.set(), settled.wait(30)))
    system = committed.machine("MEC")

    def trade():
        solving.wait(30)
        door.submit(actor=system, action="trade.submit", values=trade_terms(buyer="GAMA", amount=M))
        count = runner.settle_all(), Order.objects.filter(status="accepted").count()
        settled.set()
        return count

    saving.ask(Occasion.DEMAND)
    assert race(saving.run_asked, trade) == [3, (1, 3)]
    assert statuses(ring) == {"settled"}


def liquidity(market, user, **query):
    return market.browser(user).get("/api/v1/liquidity", query)


def test_the_least_cash_clears_the_queue_and_a_centavo_less_does_not(market, ring):
    extra = market.trade(seller="BETA", buyer="ALFA", security="T34", amount=30 * M)
    lacking = market.trade(seller="GAMA", buyer="ALFA", security="T34", nominal=5000 * M, amount=7000 * M)
    assert liquidity(market, "ALFA.maker").json()["funding"] == {
        "orders": 3,
        "beyond_cash": 1,
        "least": "30000000.00",
        "alone": "7930000000.00",
        "is_proven": True,
    }
    market.fund("ALFA", "29999999.99")
    market.must("DCV", "queue.optimise")
    assert status_of(extra) == "accepted"
    market.fund("ALFA", "0.01")
    assert (statuses([*ring, extra]), status_of(lacking)) == ({"settled"}, "accepted")


def test_a_bank_sees_only_its_own_waits(market, ring):
    def pairs(user, **query):
        return [(wait["waiter"], wait["holder"]) for wait in liquidity(market, user, **query).json()["waits"]]

    assert pairs("ALFA.maker") == [("ALFA", "CUST"), ("BETA", "ALFA")]
    assert pairs("DCV.maker", entity="BETA") == [("CUST", "BETA"), ("BETA", "ALFA")]
    assert liquidity(market, "ALFA.maker", entity="BETA").status_code == 404
    assert text_of(market.browser("ALFA.maker").get("/queues/ALFA/")).count("marker-end") == 2
    assert text_of(market.browser("DCV.maker").get("/queues/")).count("marker-end") == 3
    market.must("ALFA", "user.set_scope", user="ALFA.trader", all_accounts=False)
    assert liquidity(market, "ALFA.trader").json() == {"entity": "ALFA", "funding": None, "waits": []}


def test_a_blind_counterparty_is_not_named_in_the_waits(market):
    mm.enrol(market, "ALFA", "GAMA")
    market.must("ALFA", "lending.offer", **mm.OFFER | {"mode": "blind"})
    loan = mm.borrow(market, mode="blind").operation
    market.must("DCV", "cash.withdraw", entity="ALFA", amount=market.cash("ALFA"))
    market.both(loan, "operation.terminate", date=TODAY)
    [wait] = liquidity(market, "GAMA.maker").json()["waits"]
    assert (wait["waiter"], wait["holder"]) == ("GAMA", "Undisclosed")
    assert "ALFA" not in text_of(market.browser("GAMA.maker").get("/queues/GAMA/"))


def ring_of(size):
    return [(place, (place + 1) % size, 1, 100) for place in range(size)]


def test_with_no_time_at_all_it_still_takes_what_fits_whole_and_every_short_ring():
    long = queue_of(ring_of(900), [0] * 900, [9] * 900)
    assert len(choose(long, seconds=0).orders) == 900
    trades = [(3 * n + a, 3 * n + b, *rest) for n in range(50) for a, b, *rest in [*ring_of(3), (0, 1, 1, 100)]]
    assert len(choose(queue_of(trades, [0] * 150, [9] * 150), seconds=0).orders) == 150


def test_a_long_choice_that_has_lost_one_order_keeps_the_rest(monkeypatch):
    monkeypatch.setattr(choosing, "RELAXED_A_SECOND", 0)
    problem = queue_of((ring_of(3) * 200)[1:], [0] * 3, [900] * 3)
    assert len(choose(problem, seconds=60, near=set(problem.values)).orders) == 597


def test_hopeless_orders_at_the_head_do_not_hide_a_gridlock(market, monkeypatch):
    monkeypatch.setattr(saving, "MOST_ORDERS", 3)
    for _ in range(3):
        market.trade(buyer="GAMA", amount=5000 * M)
    ring = gridlock(market)
    market.must("DCV", "queue.optimise")
    assert statuses(ring) == {"settled"}


def test_a_figure_that_is_not_proven_errs_high(market, ring, monkeypatch):
    monkeypatch.setattr(waits, "choose", lambda problem, seconds: choosing.Choice(set(), problem.value(problem.values)))
    funding = liquidity(market, "ALFA.maker").json()["funding"]
    assert (funding["least"], funding["beyond_cash"], funding["is_proven"]) == ("900000000.00", 0, False)
