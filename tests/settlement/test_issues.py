from settlement.payments.models import Payment
from tests import money_market as mm
from tests.examples import CROSSING, PLACEMENT
from tests.market import FRIDAY, TOMORROW, M, status_of, trade_terms, transfer_terms, two_leg_terms


def test_placements_stop_at_the_authorised_nominal_until_it_is_reopened(market):
    market.issue("C31", pays="2026-06-01", authorised=3 * M, holders={"ALFA": M})
    placement = PLACEMENT | {"security": "C31", "nominal": 2 * M, "date": TOMORROW}
    assert market.refusal("DCV", "security.place", **placement) is None
    assert market.refusal("DCV", "security.place", **placement) == "above_maximum"
    market.must("DCV", "security.reopen", security="C31", nominal=2 * M, deed="A-2")
    assert market.refusal("DCV", "security.place", **placement) is None


def test_a_suspension_stops_new_trades_and_nothing_else(market):
    repo, sale = market.two_legs(final_date=TOMORROW), market.trade(date=TOMORROW)
    market.must("DCV", "security.suspend", security="T30", reason="X")
    assert market.refusal("MEC", "trade.submit", **trade_terms()) == "security_suspended"
    assert market.refusal("ALFA", "transfer.deliver", **transfer_terms()) is None
    market.advance(TOMORROW)
    assert (status_of(repo), status_of(sale)) == ("returned", "settled")
    market.must("DCV", "security.resume", security="T30", reason="X")
    assert market.refusal("MEC", "trade.submit", **trade_terms()) is None


def test_an_early_redemption_pays_the_price_and_accrued_interest_and_ends_the_schedule(market):
    # On 6 March, 73 days of 10 % have accrued.
    market.issue("C31", pays="2026-12-23", holders={"ALFA": 200 * M}, redeemable=True)
    call = {"security": "C31", "date": FRIDAY, "price": "101", "order": "O-1"}
    assert market.refusal("DCV", "security.redeem_early", **call | {"security": "T30"}) == "invalid"
    repo = market.two_legs(security="C31")
    assert market.refusal("DCV", "security.redeem_early", **call) == "in_use"
    market.both(repo, "operation.terminate", date=market.state()["date"])
    market.must("DCV", "security.redeem_early", **call)
    assert market.refusal("MEC", "trade.submit", **two_leg_terms(security="C31")) == "matures_in_term"
    market.fund("MHCP", 206 * M)
    market.advance(FRIDAY)
    assert (market.cash("ALFA"), market.state().get("outstanding.C31")) == (206 * M, None)
    assert set(Payment.objects.filter(security__code="C31").values_list("status", flat=True)) == {"paid", "called_off"}


def test_a_holding_is_withdrawn_only_where_the_deed_allows(market):
    mm.link(market)
    withdrawal = {"account": "ALFA", "nominal": 40 * M, "order": "O-1"}
    assert market.refusal("DCV", "security.withdraw", security="T30", **withdrawal) == "invalid"
    market.must("DCV", "security.withdraw", security="X31", **withdrawal)
    assert market.state()["outstanding.X31"] == "60000000"
    assert (
        market.refusal("DCV", "security.withdraw", security="X31", **withdrawal | {"nominal": 61 * M})
        == "insufficient_balance"
    )


def test_securities_leave_for_another_depository_and_only_those_come_back(market):
    mm.link(market)
    assert market.refusal("ALFA", "depository.send", **CROSSING | {"security": "T30"}, beneficiary="7") == "invalid"
    market.must("ALFA", "depository.send", **CROSSING | {"nominal": 2 * M}, beneficiary="7")
    assert market.state()["outstanding.X31"] == "98000000"
    back = CROSSING | {"account": "BETA/ANA"}
    assert (
        market.refusal("DCV", "depository.receive", **back | {"nominal": 3 * M}, advice="A") == "insufficient_balance"
    )
    market.must("DCV", "depository.receive", **back, advice="A")
    assert market.refusal("DCV", "depository.receive", **back, advice="a") == "duplicate"
    assert market.holding("BETA/ANA", "X31") == M


def test_rights_held_abroad_come_only_from_their_depository_and_then_trade_as_any(market):
    mm.link(market)
    market.must("DCV", "depository.register", code="LEJOS", name="Depósito ficticio", contract="C", is_foreign=True)
    market.issue("G31", pays="2026-06-01", foreign_depository="LEJOS")
    rights = CROSSING | {"security": "G31", "nominal": 100 * M, "advice": "A"}
    assert market.refusal("DCV", "security.place", **PLACEMENT | {"security": "G31"}) == "invalid"
    assert market.refusal("DCV", "security.deposit", account="ALFA", security="G31", nominal=M, basis="X") == "invalid"
    assert market.refusal("DCV", "depository.receive", **rights) == "invalid"
    market.must("DCV", "depository.receive", **rights | {"depository": "LEJOS"})
    assert market.trade(security="G31").status == "settled"


def test_a_departure_is_not_reversed_once_the_securities_have_come_back(market):
    mm.link(market)
    sent = market.must("ALFA", "depository.send", **CROSSING, beneficiary="7").subject.key
    back = market.must("DCV", "depository.receive", **CROSSING, advice="A").subject.key
    assert market.refusal("DCV", "posting.reverse", posting=sent, reason="X") == "invalid"
    for posting in (back, sent):
        market.must("DCV", "posting.reverse", posting=posting, reason="X")
    assert market.state()["outstanding.X31"] == "100000000"
