"""Warnings, suspensions, exclusion and coming back."""

from datetime import date

import pytest

from dcv.calendar import Calendar
from markets import counting
from markets.sen.discipline.models import Consequence, Inquiry
from tests import emergency, legal
from tests.market import FRIDAY, TODAY, TOMORROW, notices_of
from tests.sen import OFFER, SUSPENSION, inquiry, place, status, suspension

ADMISSION = {"entity": "ALFA", "contract": "C-2", "meets_requirements": True}


def refusal(market, board="CONH"):
    return market.refusal("ALFA.trader", "offer.place", **OFFER | {"side": "sell", "board": board})


def uphold(market, ground="13.b.1"):
    market.must("SEN", "inquiry.uphold", inquiry=inquiry(market, ground, answered=True).pk, grounds="No basta")


@pytest.mark.parametrize(
    ("event", "first"),
    [
        ("2026-03-02", "2026-03-13"),
        ("2026-03-06", "2026-03-13"),
        ("2026-03-24", "2026-04-01"),
        ("2026-12-22", "2026-12-30"),
    ],
)
def test_a_suspension_starts_on_the_last_business_day_of_the_next_week(event, first):
    assert counting.first_day(date.fromisoformat(event), Calendar()).isoformat() == first


def test_a_running_year_starts_with_its_first_event():
    days = [date(2025, 3, 2), date(2025, 12, 1), date(2026, 3, 1), date(2026, 3, 2), date(2027, 3, 1)]
    assert [counting.in_running_year(days[:count]) for count in range(1, 6)] == [1, 2, 3, 1, 2]


def test_an_agent_is_heard_first_and_has_three_business_days(sen):
    case = inquiry(sen)
    assert sen.refusal("SEN", "inquiry.uphold", inquiry=case.pk, grounds="Ya") == "not_pending"
    sen.advance(FRIDAY)
    assert (status(case), sen.refusal("ALFA", "inquiry.answer", inquiry=case.pk, explanation="Tarde")) == (
        "unanswered",
        "not_pending",
    )
    sen.must("SEN", "inquiry.uphold", inquiry=case.pk, grounds="No respondió")
    assert "SEN suspends ALFA from 13 Mar 2026 through 13 Mar 2026" in notices_of("SFC")[-1].replace("\u00a0", " ")
    assert ("5 de marzo" in legal.letters(case)[0], "No respondió" in legal.letters(Consequence.objects.get())[0]) == (
        True,
        True,
    )


def test_suspensions_last_one_three_and_five_days_and_a_fourth_excludes(sen):
    for _ in range(3):
        uphold(sen)
    terms = [(str(row.starts_on), str(row.last_day(Calendar()))) for row in Consequence.objects.order_by("id")]
    assert terms == [("2026-03-13", "2026-03-13"), ("2026-03-16", "2026-03-18"), ("2026-03-19", "2026-03-26")]
    assert refusal(sen) is None
    uphold(sen)
    assert refusal(sen) is None
    sen.advance(TOMORROW)
    assert (refusal(sen), sen.refusal("SEN", "sen.admit", **ADMISSION)) == ("forbidden", "too_early")


def test_a_suspension_holds_for_its_days_and_a_crisis_serves_none_of_them(sen):
    uphold(sen)
    sen.advance(date(2026, 3, 12))
    assert refusal(sen) is None
    emergency.lose_days_until(sen, date(2026, 3, 17))
    assert refusal(sen) == "agent_suspended"
    sen.advance(date(2026, 3, 18))
    assert refusal(sen) is None


def test_a_third_warning_opens_an_inquiry_for_a_suspension(sen):
    for ground in ("9.n", "9.p", "9.w"):
        assert not Inquiry.objects.filter(ground="13.b.8").exists()
        uphold(sen, ground)
    assert (Inquiry.objects.filter(ground="13.b.8").count(), refusal(sen)) == (1, None)


def test_the_treasury_s_request_suspends_from_the_first_tier_alone_and_at_once(sen):
    first, second = place(sen, "ALFA", "sell"), place(sen, "ALFA", "sell", board="CVSE")
    row = suspension(sen, ground="13.b.9")
    assert (status(first), status(second), refusal(sen), refusal(sen, "CVSE")) == (
        "cancelled",
        "open",
        "agent_suspended",
        None,
    )
    sen.must("SEN", "sen.lift", consequence=row.pk, decision="R-2")
    assert refusal(sen) is None


def test_an_excluded_agent_comes_back_after_three_months(sen):
    sen.must("SEN", "sen.exclude", **SUSPENSION | {"ground": "13.c.5"})
    agent = Consequence.objects.get().agent
    for left, code in (("2025-12-03", "too_early"), ("2025-12-02", None)):
        type(agent).objects.filter(pk=agent.pk).update(leaves_on=left)
        assert sen.refusal("SEN", "sen.admit", **ADMISSION) == code
    assert refusal(sen, "CVSE") is None


def test_an_agent_leaves_sen_before_it_leaves_the_depository(sen):
    leaving = {"entity": "FIDU", "notice": "Carta", "owes_nothing": True}
    assert sen.refusal("DCV", "depositor.withdraw", **leaving) == "in_use"
    sen.must("SEN", "sen.withdraw", entity="FIDU", date=TODAY, notice="Carta")
    assert sen.refusal("DCV", "depositor.withdraw", **leaving) is None
