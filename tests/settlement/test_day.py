from datetime import date, time

from dcv import clock
from dcv.audit.models import Event
from settlement.day import state, timetable
from settlement.day.models import Day
from tests.market import TODAY, TOMORROW, M, notices_of, status_of, text_of, trade_terms, transfer_terms


def keep_at(day, hour):
    clock.stop_at(clock.at(day, hour))
    timetable.keep()
    today = state.current()
    return today.date, today.is_open


def test_the_close_fails_what_is_due_and_tells_parties_system_and_supervisors(market):
    lacking_both = market.waiting_trade(nominal=2000 * M)
    future, half = market.trade(date=TOMORROW), market.transfer("ALFA", target="GAMA", date=TOMORROW)
    market.close()
    assert [status_of(order) for order in (lacking_both, future, half)] == ["failed", "accepted", "cancelled"]
    assert lacking_both.defaulters == sorted([lacking_both.deliverer_id, lacking_both.receiver_id])
    text = f"Order {lacking_both.pk} failed at the close of 2\u00a0Mar\u00a02026."
    text += " ALFA lacked the securities. BETA lacked the cash."
    told = [code for code in ("ALFA", "BETA", "GAMA", "MEC", "SEN", "SFC", "AMV") if text in notices_of(code)]
    assert told == ["ALFA", "BETA", "MEC", "SFC", "AMV"]
    market.fund("BETA", 1000 * M)
    assert status_of(future) == "accepted"


def test_the_close_first_settles_what_the_worker_had_not_reached(market, settings):
    settings.DUE_WORK, usual = [], settings.DUE_WORK
    order = market.trade()
    settings.DUE_WORK = usual
    assert order.status == "accepted"
    market.close()
    assert status_of(order) == "settled"


def test_days_open_in_turn_and_never_early_or_twice(market):
    stale = market.must("DCV.maker", "day.close", date=TODAY).request_id
    assert market.refusal("DCV", "day.open", date=TOMORROW) == "invalid"
    market.close()
    assert market.refusal("DCV", "day.open", date=TODAY) == "invalid"
    assert market.refusal("DCV", "day.open", date=TOMORROW) == "too_early"
    market.advance(TOMORROW)
    assert market.refusal("DCV.checker", "request.confirm", request=stale) == "invalid"


def test_the_timetable_closes_and_opens_on_time(market):
    assert keep_at(TODAY, time(19, 59, 59)) == (TODAY, True)
    assert keep_at(TODAY, time(20)) == (TODAY, False)
    assert keep_at(TOMORROW, time(6, 59, 59)) == (TODAY, False)
    assert keep_at(TOMORROW, time(7)) == keep_at(TOMORROW, time(7)) == (TOMORROW, True)
    assert Event.objects.filter(name__startswith="day.", role="system").count() == 2


def test_after_a_stop_the_timetable_runs_each_missed_day(market):
    assert keep_at(date(2026, 3, 8), time(23)) == (date(2026, 3, 6), False)
    assert Day.objects.filter(date__gte=TODAY).count() == 5


def test_a_day_closed_by_hand_stays_closed_and_the_timetable_can_be_turned_off(market):
    market.close()
    assert keep_at(TODAY, time(10)) == (TODAY, False)
    market.must("DCV", "parameters.set", automatic=False)
    assert keep_at(TOMORROW, time(10)) == (TODAY, False)


def test_a_planned_closure_needs_five_days_notice(market):
    closure = {"date": "2026-03-06", "reason": "Simulacro"}
    assert market.refusal("DCV", "calendar.declare_closure", **closure) == "too_late"
    assert (
        market.refusal("DCV", "calendar.declare_closure", **closure | {"date": TODAY}, force_majeure=True) == "too_late"
    )
    assert market.refusal("DCV", "calendar.declare_closure", **closure, force_majeure=True) is None
    assert market.refusal("DCV", "calendar.declare_closure", **closure, force_majeure=True) == "not_business_day"


def test_a_closure_moves_what_was_due_and_everyone_is_told(market):
    order = market.trade(date="2026-03-20")
    market.must("DCV", "calendar.declare_closure", date="2026-03-20", reason="Simulacro")
    order.refresh_from_db()
    assert (order.date, order.amount) == (date(2026, 3, 24), 99 * M)
    assert all("will be closed on 20" in notices_of(code)[0] for code in ("GAMA", "SEN", "SFC", "MHCP"))
    assert market.refusal("MEC", "trade.submit", **trade_terms(date="2026-03-20")) == "not_business_day"
    market.must("DCV", "calendar.cancel_closure", date="2026-03-20", reason="Aplazado")
    assert market.refusal("MEC", "trade.submit", **trade_terms(date="2026-03-20")) is None


def test_each_kind_of_order_has_its_hours_and_the_day_covers_them_all(market):
    hours = {"date": TODAY, "reason": "Falla de red"}
    assert market.refusal("DCV", "hours.set", kind="transfer", opens="10:00", closes="21:00", **hours) == "too_late"
    market.must("DCV", "hours.set", kind="transfer", opens="10:00", closes="21:00", force_majeure=True, **hours)
    assert market.refusal("ALFA", "transfer.deliver", **transfer_terms()) == "outside_hours"
    assert keep_at(TODAY, time(20, 30)) == (TODAY, True)
    assert market.refusal("ALFA", "transfer.deliver", **transfer_terms()) is None
    assert market.refusal("MEC", "trade.submit", **trade_terms()) == "outside_hours"


def test_the_operator_sets_the_largest_order(market):
    market.must("DCV", "parameters.set", largest_order=50 * M, automatic=True)
    assert market.refusal("MEC", "trade.submit", **trade_terms()) == "above_maximum"


def test_nobody_can_use_up_the_timetables_reference(market):
    assert (
        market.refusal("DCV.maker", "cash.deposit", entity="ALFA", amount=1, reference=f"system:day.close:{TODAY}")
        == "invalid"
    )


def test_after_the_close_the_home_page_shows_what_failed_and_the_agent_is_told(market):
    market.waiting_trade(buyer="FIDU")
    assert "Failed at" not in text_of(market.browser("FIDU.maker").get("/"))
    market.close()
    assert "Failed at today" in text_of(market.browser("FIDU.maker").get("/"))
    assert "FIDU lacked the cash" in notices_of("BETA")[0]


def test_a_closed_day_keeps_its_totals_and_the_list_shows_them_beside_today_s(market):
    market.trade(), market.waiting_trade()
    market.advance(TOMORROW)
    market.trade(amount=M)
    assert Day.objects.get(date=TODAY).totals == {"settled": [1, "99000000.00"], "failed": [1, "600000000.00"]}
    days = market.browser("DCV.maker").get("/api/v1/days").json()["items"]
    assert [(day["settled_amount"], day["failed"]) for day in days[:2]] == [("1000000.00", 0), ("99000000.00", 1)]


def test_a_day_opened_before_its_hours_says_when_it_takes_orders(market):
    market.close()
    clock.stop_at(clock.at(TOMORROW, time(2)))
    assert "2026 07:00" in " ".join(
        str(market.do("MEC", "trade.submit", trade_terms()).refusal).replace(",", "").split()
    )
    number = market.must("DCV.maker", "day.open", date=TOMORROW).request_id
    assert "No order is taken before 07:00" in text_of(market.browser("DCV.checker").get(f"/requests/{number}/"))
    market.must("DCV.checker", "request.confirm", request=number)
    assert "Orders are taken from 07:00" in text_of(market.browser("ALFA.maker").get("/status/"))
    clock.stop_at(clock.at(TOMORROW, time(7)))
    assert "Cut-off at 20:00" in text_of(market.browser("ALFA.maker").get("/status/"))
