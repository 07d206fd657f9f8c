"""The pure arithmetic of DFV-56 art. 26."""

import math
import random
from datetime import date, time, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from collateral.margin import rules, volatility
from dcv import clock
from dcv.calendar import Calendar

FRIDAY, TUESDAY = date(2026, 3, 20), date(2026, 3, 24)
METHOD = {"decay": Decimal("0.94"), "confidence": Decimal(99)}
amounts = st.integers(0, 10**12).map(lambda cents: Decimal(cents) / 100)


def series(moves):
    return [(FRIDAY + timedelta(days=place), Decimal(str(move))) for place, move in enumerate(moves)]


@given(amounts, amounts, st.integers(0, 100).map(Decimal))
def test_each_side_covers_its_loss_if_the_price_moves_against_it_by_the_haircut(cash, value, haircut):
    for pays, worst in ((True, cash - value * (1 - haircut / 100)), (False, value * (1 + haircut / 100) - cash)):
        assert abs(rules.requirement(pays=pays, cash=cash, value=value, haircut=haircut) - max(worst, 0)) <= Decimal(
            "0.005"
        )


@given(st.lists(amounts, max_size=6), amounts)
def test_the_gaps_add_up_to_the_call_and_fall_on_the_latest(requirements, posted):
    gaps = rules.gaps(requirements, posted)
    assert sum(gaps) == max(0, sum(requirements) - posted)
    first = next((place for place, gap in enumerate(gaps) if gap), len(gaps))
    assert gaps[first + 1 :] == requirements[first + 1 :]


@pytest.mark.parametrize(
    ("hour", "is_basic", "meet_by", "reported_on"),
    [
        (time(8), False, (FRIDAY, time(12)), FRIDAY),
        (time(11, 1), False, (TUESDAY, time(12)), TUESDAY),
        (time(9), True, (FRIDAY, time(20)), TUESDAY),
        (time(19, 30), True, (TUESDAY, time(12)), TUESDAY),
    ],
)
def test_a_call_always_has_its_notice(hour, is_basic, meet_by, reported_on):
    close = clock.at(FRIDAY, time(20)) if is_basic else None
    hours = rules.Hours(time(12), time(14), time(16))
    found = rules.deadlines(
        clock.at(FRIDAY, hour), FRIDAY, hours, notice=timedelta(hours=1), calendar=Calendar(), close=close
    )
    assert found == (clock.at(*meet_by), clock.at(reported_on, time(14)), clock.at(reported_on, time(16)))


def test_a_steady_move_gives_its_normal_quantile():
    proposal = volatility.propose(series([0.5, -0.5] * 10), **METHOD)
    assert (proposal.volatility, proposal.haircut, proposal.breaches, proposal.factor) == (
        Decimal("0.5"),
        Decimal("1.17"),
        0,
        1,
    )
    assert volatility.propose(series([0.5] * 9), **METHOD) is None


def test_the_volatility_equals_its_weighted_sum():
    dice = random.Random(26)
    moves = [round(dice.gauss(0, 0.4), 4) for _ in range(250)]
    later = moves[5:]
    variance = 0.94 ** len(later) * sum(m * m for m in moves[:5]) / 5
    variance += sum(0.06 * 0.94**age * m * m for age, m in enumerate(reversed(later)))
    proposal = volatility.propose(series(moves), **METHOD)
    assert float(proposal.volatility) == pytest.approx(math.sqrt(variance))
    assert (
        sum(abs(day.move) > day.bound * proposal.factor * Decimal("1.000001") for day in proposal.days)
        <= proposal.allowed
        == 4
    )


def test_a_failed_backtest_raises_the_proposal_as_far_as_its_largest_move():
    proposal = volatility.propose(series([0.1] * 15 + [-2] + [0.1] * 4), **METHOD)
    assert (proposal.breaches, round(proposal.plain, 2), round(proposal.haircut, 1)) == (1, Decimal("1.03"), 2)


def test_a_move_over_several_days_is_scaled_to_one_and_a_holiday_is_no_day():
    prices = [(date(2026, 3, 16), Decimal(100)), (FRIDAY, Decimal(104)), (TUESDAY, Decimal(100))]
    moves = [round(move, 4) for _, move in volatility.daily_moves(prices, Calendar())]
    assert moves == [Decimal("1.9610"), Decimal("-3.9221")]
