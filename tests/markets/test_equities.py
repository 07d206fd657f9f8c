"""The clearing house in equities. A repo needs three months of sessions, so its ends are here and not in a scenario."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from dcv.actions import door
from dcv.calendar import Calendar
from markets.crcc.delays import rules
from markets.crcc.delays.models import Charge, Delay
from markets.crcc.equities import shares
from markets.crcc.equities.models import Obligation, PreventiveMeasure, Share
from markets.crcc.members.models import Member
from markets.crcc.timetable.hours import Timetable
from tests import sheets
from tests.crcc import (
    REPO,
    SESSION,
    SPOT,
    defaulted_repo,
    extension,
    late_shares,
    obligation,
    page_of,
    preventive_measure,
    repo,
    stranded_client,
)
from tests.margin import at
from tests.market import FRIDAY, TODAY, TOMORROW, M, notices_of, status_of, text_of


def charges():
    return list(Charge.objects.order_by("id").values_list("debtor__code", "creditor__code", "amount", "status"))


def test_the_penalty_is_capped_at_the_usury_rate():
    assert [rules.penalty(Decimal(360_000), Decimal(rate), Decimal(25)) for rate in (10, 30)] == [100, 250]


@pytest.mark.parametrize(
    ("millions", "passes"),
    [
        ([500] * 10, True),
        ([500] * 9 + [499], False),
        ([5000] + [300] * 5 + [0] * 4, True),
        ([5000] + [300] * 4 + [299] * 5, False),
    ],
)
def test_a_month_needs_both_the_average_and_the_busy_sessions(millions, passes):
    assert shares.test_month([Decimal(each * M) for each in millions])["passes"] is passes


def test_eligibility_is_tested_as_each_month_opens(house):
    days = (date(2025, 12, 1) + timedelta(days=step) for step in range(90))
    items = [SESSION | {"date": day, "volume": 500 * M} for day in days if Calendar().is_business_day(day)]
    door.submit_many(actor=house.machine("CRCC"), action="share.record_session", items=items)
    assert (
        house.refusal("CRCC", "obligation.submit", trade="A", date=TOMORROW, **SPOT | REPO | {"final_date": FRIDAY})
        == "not_eligible"
    )
    house.advance(TOMORROW)
    assert obligation(house, **REPO | {"final_date": FRIDAY}).status == "pending"
    assert "this month: FICT" in " ".join(notices_of("BETA"))
    house.must("CRCC", "share.veto", share="FICT", is_vetoed=True, reason="Riesgo")
    assert not Share.objects.get().is_eligible


def test_a_repo_whose_cash_comes_within_its_grace_is_only_late(house):
    row = repo(house)
    house.advance(date(2026, 3, 4))
    house.must("CRCC", "obligation.record", trade=row.trade, paid=True)
    assert (Delay.objects.get().status, {each.status for each in Obligation.objects.all()}) == ("settled", {"settled"})


def test_a_repos_first_leg_defaults_at_eight(house):
    Share.objects.update(passes=True)
    row = obligation(house, **REPO)
    house.must("CRCC", "obligation.record", trade=row.trade, paid=True)
    at(house, 19, 59)
    assert Delay.objects.get().status == "late"
    at(house, 20)
    assert (Delay.objects.get().status, {each.status for each in Obligation.objects.all()}) == (
        "defaulted",
        {"defaulted"},
    )


def test_the_other_party_takes_the_assets_and_the_collateral_pays_the_rest(house):
    house.must("GAMA", "ccp.deposit", amount=M)
    delay = defaulted_repo(house, takes=True)
    house.advance(date(2026, 3, 5))
    house.must("CRCC", "share.record_session", **SESSION | {"date": "2026-03-05", "price": 1})
    house.must("CRCC", "delay.hand_over", delay=delay.pk)
    # 1,100,000 and a day at 36%, against 1,000 shares at the price of the default's day.
    assert (status_of(delay), charges()) == ("defaulted", [("GAMA", "BETA", 101_100, "paid")])


def test_a_surplus_goes_back_in_whole_shares_and_the_rest_in_cash(house):
    house.must("CRCC", "share.record_session", **SESSION | {"price": 1300})
    delay = defaulted_repo(house, takes=True, surplus_in_shares=True)
    assert "(1,000 · FICT) today, it would return $ 200,000.00" in page_of(house, "BETA.maker", delay)
    house.must("CRCC", "delay.hand_over", delay=delay.pk)
    assert charges() == [("BETA", "GAMA", 200_000 - 153 * 1300, "paid")]


def test_without_a_choice_the_house_sells_and_pays_in_full(house):
    house.fund("CRCC", 2 * M)
    delay = defaulted_repo(house)
    house.advance(FRIDAY)
    assert status_of(delay) == "awaiting_decision"
    house.advance(date(2026, 3, 9))
    assert house.refusal("BETA", "delay.choose", delay=delay.pk, takes=True, representative="R") == "not_pending"
    assert house.refusal("CRCC", "delay.sell", delay=delay.pk, amount=10 * M) == "off_market"
    number = house.must("CRCC.maker", "delay.sell", delay=delay.pk, amount=M).request_id
    assert "$ 105,500.00" in text_of(house.browser("CRCC.checker").get(f"/requests/{number}/"))
    house.must("CRCC.checker", "request.confirm", request=number)
    assert charges() == [("CRCC", "BETA", 1_105_500, "paid"), ("GAMA", "CRCC", 105_500, "unpaid")]


def test_whoever_awaits_the_shares_from_a_late_loan_is_not_late(house):
    obligation(house, product="loan", amount=None, deliverer="BETA", receiver="GAMA")
    house.advance(TOMORROW)
    row = obligation(house, receiver="ALFA")
    at(house, 14)
    house.must("CRCC", "obligation.record", trade=row.trade, paid=True)
    house.close()
    assert [delay.late.code for delay in Delay.objects.all()] == ["BETA"]


def test_a_penalty_between_two_third_parties_of_one_member_moves_no_cash(house):
    before = house.cash("GAMA")
    late_shares(house, TOMORROW, receiver="GAMA", deliverer_client="ANA", receiver_client="LUIS")
    assert (charges(), house.cash("GAMA")) == ([("GAMA", "GAMA", 1000, "paid")], before)


def test_a_defaulters_third_party_goes_to_another_member(house):
    row = stranded_client(house)
    terms = {"entity": "GAMA", "client": "ANA", "to": "ALFA", "is_covered": True}
    assert house.refusal("CRCC", "client.transfer", **terms) == "invalid"
    assert "GAMA · ANA" in page_of(house, "CRCC.maker", Member.objects.get(entity__code="GAMA"))
    house.must("CRCC", "client.transfer", agrees=True, **terms)
    assert Obligation.objects.get(pk=row.pk).deliverer.code == "ALFA"
    assert "has passed to another member" in page_of(house, "ALFA.maker", row)


def test_or_its_positions_are_closed_at_the_days_price(house):
    row = stranded_client(house, amount=1_200_000)
    house.must("CRCC", "client.close_out", entity="GAMA", client="ANA")
    assert status_of(row) == "closed_out"
    assert charges() == [("BETA", "CRCC", 200_000, "paid"), ("CRCC", "GAMA", 200_000, "paid")]


def test_each_third_late_repo_bars_a_member_for_longer(house):
    Share.objects.update(passes=True)
    rows = [obligation(house, **REPO) for _ in range(9)]
    for row in rows:
        house.must("CRCC", "obligation.record", trade=row.trade, paid=True)
    preventive_measure(house)
    terms = PreventiveMeasure.objects.order_by("id").values_list("starts_on", "days")
    assert [(f"{day:%d}", days) for day, days in terms] == [("13", 1), ("16", 3), ("19", 5), ("27", None)]
    for row in Obligation.objects.filter(kind="repo_start"):
        house.must("CRCC", "obligation.record", trade=row.trade, quantity=row.quantity)
    Obligation.objects.filter(kind="repo_return").update(status="settled")
    house.advance(date(2026, 3, 13))
    Share.objects.update(passes=True)
    new = SPOT | REPO | {"trade": "N", "date": "2026-03-13", "final_date": "2026-03-16"}
    assert house.refusal("CRCC", "obligation.submit", **new) == "member_suspended"


def test_spot_settlement_is_extended_three_times_with_half_an_hours_notice(house):
    row = obligation(house)
    at(house, 14)
    house.must("CRCC", "obligation.record", trade=row.trade, paid=True)
    at(house, 15, 45)
    first = extension(house)
    house.must("CRCC", "extension.grant", extension=first.pk)
    at(house, 16, 46)
    assert house.refusal("GAMA", "extension.withdraw", extension=first.pk) == "too_late"
    assert house.refusal("GAMA", "extension.request", stretch="spot", reason="Falla") == "too_late"
    at(house, 17, 10)
    house.must("CRCC", "obligation.record", trade=row.trade, quantity=1000)
    assert (status_of(row), Delay.objects.count()) == ("settled", 0)


def test_trades_and_deliveries_arrive_by_spreadsheet(house):
    trades = "Operación;Producto;Vendedor;Comprador;Especie;Cantidad;Monto;Fecha\n"
    trades += "B-1;Contado;GAMA;BETA;FICT;1.000;1.000.000,00;02/03/2026\n"
    at(house, 14)
    for kind, content in (("obligations", trades), ("deliveries", "Operación;Cantidad;Pagado\nB-1;1000;Sí\n")):
        upload = sheets.upload(house, "CRCC", kind=kind, content=content)
        house.must("CRCC", "import.submit", spreadsheet=upload.pk, rows=1)
    assert Obligation.objects.values_list("quantity", "status").get() == (1000, "settled")


def test_an_extension_stays_once_others_may_have_relied_on_it(house):
    obligation(house)
    at(house, 14)
    first = extension(house)
    house.must("CRCC", "extension.grant", extension=first.pk)
    at(house, 14, 31)
    assert house.refusal("GAMA", "extension.withdraw", extension=first.pk) == "too_late"
    at(house, 15, 59)
    assert not Delay.objects.exists()


@pytest.mark.parametrize(
    ("stretch", "asked", "granted", "ends"),
    [
        ("spot", (14, 30), (14, 59), {"spot_cash": 16, "spot_partial": 18}),
        ("spot", (14, 31), (14, 31), {"spot_cash": 15, "spot_partial": 18}),
        ("spot_date", (12, 0), (12, 0), {"spot_cash": 16, "repo_return": 18}),
        ("repos_and_loans", (17, 50), (18, 0), {"repo_return": 18, "share_loan_settlement": 20}),
    ],
)
def test_an_extension_reaches_only_the_windows_that_it_is_in_time_for(house, stretch, asked, granted, ends):
    at(house, *asked)
    row = extension(house, stretch=stretch)
    at(house, *granted)
    house.must("CRCC", "extension.grant", extension=row.pk)
    assert {name: Timetable().closes(name).hour for name in ends} == ends
    is_late = ends.get("spot_cash") == 15 or stretch == "repos_and_loans"
    assert ("too late for these" in notices_of("ALFA")[-1]) == is_late
    assert f"until {max(ends.values()) if is_late else 16}:00." in notices_of("ALFA")[-1]


def test_the_checker_of_a_repo_is_warned_of_a_final_amount_far_from_the_market(house):
    Share.objects.update(passes=True)
    terms = SPOT | REPO | {"trade": "B-1", "date": TODAY, "final_amount": 11 * M}
    number = house.must("CRCC.maker", "obligation.submit", **terms).request_id
    assert "more than twice their market value" in text_of(house.browser("CRCC.checker").get(f"/requests/{number}/"))


@pytest.mark.parametrize(("amount", "is_warned"), [(M, False), (1000 * M, True), (1000, True)])
def test_the_checker_of_a_trade_is_warned_of_an_amount_far_from_the_market(house, amount, is_warned):
    entered = house.must("CRCC.maker", "obligation.submit", **SPOT | {"trade": "B-1", "date": FRIDAY, "amount": amount})
    description = house.browser("CRCC.checker").get(f"/requests/{entered.request_id}/").context["description"]
    assert bool(description.warnings) == is_warned
