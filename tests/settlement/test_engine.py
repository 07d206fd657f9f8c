import random
from collections import Counter
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dcv.actions import door
from settlement.engine import runner
from settlement.engine.models import QueuePlace
from settlement.engine.queue import Queue
from settlement.ledger.models import Posting
from settlement.ledger.moves import Move, Slot, needs
from settlement.orders.models import Order, Priority
from tests.market import M, fingerprint, status_of, trade_terms

SLOTS = [Slot(entity) for entity in range(4)]
MOVES = st.builds(Move, st.sampled_from(SLOTS), st.sampled_from(SLOTS), st.integers(1, 5).map(Decimal))


def by_the_rule(orders, balances):
    """The rule as it is written: settle the first that can, and start again."""
    waiting, settled = dict(enumerate(orders)), []
    while True:
        for place, moves in waiting.items():
            wanted = Counter()
            for source, _, amount in moves:
                wanted[source] += amount
            if all(balances[source] >= amount for source, amount in wanted.items()):
                for source, target, amount in waiting.pop(place):
                    balances[source] -= amount
                    balances[target] += amount
                settled.append(place)
                break
        else:
            return settled


class Books:
    """In memory, with some orders asleep since an earlier batch."""

    def __init__(self, orders, balances, asleep):
        self.orders, self.balances, self.asleep, self.floors = orders, balances, asleep, {}
        self.moves = {place: moves for place, moves in orders.items() if place not in asleep}
        for slot, need in asleep.values():
            self.floors[slot] = min(need, self.floors.get(slot, need))

    def read(self, places):
        self.moves |= {place: self.orders[place] for place in places}

    def sleepers(self, slot):
        return [(place, need) for place, (lacked, need) in self.asleep.items() if lacked == slot]


@given(
    st.lists(st.tuples(st.lists(MOVES, min_size=1, max_size=3), st.booleans()), max_size=25),
    st.lists(st.integers(0, 8), min_size=4, max_size=4),
)
@settings(max_examples=300)
def test_the_queue_settles_in_the_order_of_the_rule(orders, amounts):
    expected = dict(zip(SLOTS, amounts, strict=True))
    placed = {("normal", turn, turn): moves for turn, (moves, _) in enumerate(orders)}
    asleep = {place: next(iter(needs(placed[place]).items())) for place in placed if orders[place[1]][1]}
    books = Books(placed, dict(expected), asleep)
    queue = Queue(books, list(books.moves), SLOTS)
    assert [turn for _, turn, _ in queue.settle(tries=10**6)] == by_the_rule(list(placed.values()), expected)
    assert books.balances == expected


def test_priorities_sort_in_their_order():
    assert sorted(Priority.values) == [Priority.HIGH, Priority.NORMAL]


@pytest.mark.parametrize("seed", range(4))
def test_batches_of_any_size_give_what_the_rule_gives(market, monkeypatch, seed):
    monkeypatch.setattr(runner, "BATCH", (1, 3, 7, 500)[seed])
    dice, items = random.Random(seed), []
    for _ in range(80):
        seller, buyer = dice.sample(["ALFA", "BETA", "GAMA"], 2)
        terms = {"security": dice.choice(["T30", "T34"]), "nominal": dice.randint(1, 6) * 100 * M}
        terms |= {"amount": dice.randint(1, 9) * 100 * M, "priority": dice.choice(["high", "normal", "normal"])}
        items.append(trade_terms(seller=seller, buyer=buyer, **terms))
    balances = Counter(
        {key: Decimal(value) for key, value in market.state().items() if key.startswith(("cash", "holding"))}
    )
    queue = sorted(items, key=lambda item: item["priority"] != "high")
    legs = [
        [
            (*(f"holding.{item[side]}.{item['security']}.available" for side in ("seller", "buyer")), item["nominal"]),
            (f"cash.{item['buyer']}", f"cash.{item['seller']}", item["amount"]),
        ]
        for item in queue
    ]
    expected = [queue[place]["reference"] for place in by_the_rule(legs, balances)]

    door.submit_many(actor=market.machine("MEC"), action="trade.submit", items=items)
    assert 20 < runner.settle_all() == len(expected) < 80
    assert (
        list(Posting.objects.exclude(order=None).order_by("id").values_list("order__reference", flat=True)) == expected
    )
    assert {
        key: Decimal(value) for key, value in market.state().items() if key.startswith(("cash", "holding"))
    } == +balances


def test_a_batch_takes_a_fixed_number_of_queries(market, django_assert_max_num_queries):
    items = [trade_terms(nominal=M, amount=1000) for _ in range(400)]
    door.submit_many(actor=market.machine("MEC"), action="trade.submit", items=items)
    with django_assert_max_num_queries(25):
        assert runner.settle_all() == 400


def test_a_batch_that_dies_midway_leaves_nothing_and_is_done_again(market, monkeypatch):
    door.submit(actor=market.machine("MEC"), action="trade.submit", values=trade_terms())
    before = fingerprint()
    with monkeypatch.context() as broken, pytest.raises(ZeroDivisionError):
        broken.setattr(runner.trail, "record", lambda events: 1 / 0)
        runner.settle_all()
    assert fingerprint() == before
    runner.settle_all()
    assert status_of(Order.objects.get()) == "settled"


def test_stuck_orders_are_not_read_again_until_their_balance_covers_them(market, monkeypatch):
    stuck = [trade_terms(nominal=M, amount=(600 + number) * M) for number in range(50)]
    door.submit_many(actor=market.machine("MEC"), action="trade.submit", items=stuck)
    assert runner.settle_all() == 0
    read, rows = [], runner.legs.rows
    monkeypatch.setattr(runner.legs, "rows", lambda numbers: read.extend(numbers) or rows(numbers))
    free = market.trade(seller="BETA", buyer="GAMA", security="T34", amount=50 * M)
    assert (read, status_of(free)) == ([free.pk], "settled")
    market.fund("BETA", 50 * M)
    assert Order.objects.get(reference=stuck[0]["reference"]).status == "settled"
    assert (len(read), QueuePlace.objects.exclude(lacks="").count()) == (2, 49)


def test_a_sleeping_order_wakes_when_it_changes_and_leaves_the_queue_when_it_ends(market):
    amended, annulled = market.waiting_trade(), market.waiting_trade()
    market.must("DCV", "agent.authorise", entity="BETA", agent="GAMA", agreement="A-1")
    market.must("MEC", "order.amend", order=amended.pk, side="buyer", agent="GAMA", reason="Otro agente")
    market.must("MEC", "order.annul", order=annulled.pk)
    assert (status_of(amended), QueuePlace.objects.count()) == ("settled", 0)
