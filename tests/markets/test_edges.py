"""Where SEN meets coupons, custodians, contingencies and a crisis, and the corners of an exposure."""

from datetime import date, time

from dcv import clock
from dcv.portal.listing import LISTINGS
from markets.sen.compensation.models import Compensation
from markets.sen.deals.models import Deal
from markets.sen.discipline.models import Inquiry
from markets.sen.trading.models import Offer
from tests import emergency, legal, margin
from tests.market import FRIDAY, TODAY, TOMORROW, M, post_json
from tests.sen import (
    MONEY,
    OFFER,
    WAGE,
    B,
    algorithm,
    deal,
    deals,
    late,
    money,
    place,
    publish_indices,
    status,
    unpaid,
    wait,
)

QUOTE = {"board": "CONH", "security": "T31", "nominal": B, "bid": "98", "ask": "99.5"}


def buyer_seen_by(sen, who, made):
    listing = LISTINGS["deals"](sen.actor(who))
    return listing.get_buyer(listing.find(str(made.pk)))


def owed():
    return list(Compensation.objects.order_by("id").values_list("debtor__code", "amount"))


def margined(sen):
    publish_indices(sen)
    margin.adhere(sen, "SEN")
    sen.must("DCV", "haircut.publish", security="T31", haircut=2)


def test_settling_late_across_a_coupon_takes_it_off_the_amount(sen):
    sen.issue("C31", pays=TOMORROW, holders={"ALFA/ANA": B})
    sen.price("C31", "109.97")
    made = deal(sen, security="C31", price=100)
    sen.must("ALFA", "deal.postpone", deal=made.pk, reason="Falla")
    assert Deal.objects.get(pk=made.pk).order.amount == made.amount - 100 * M


def test_a_refused_postponement_tells_nothing_of_a_blind_party_and_is_not_asked_twice(sen):
    made = deal(sen, seller="GAMA", buyer="ALFA")
    legal.embargo(sen, account="ALFA", amount=M)
    assert sen.refusal("GAMA", "deal.postpone", deal=made.pk, reason="Falla") == "invalid"
    asked = deal(sen, seller="GAMA", buyer="BETA", board="CVSE")
    sen.must("BETA", "deal.postpone", deal=asked.pk, reason="Falla")
    sen.must("GAMA", "deal.refuse_postponement", deal=asked.pk)
    assert sen.refusal("BETA", "deal.postpone", deal=asked.pk, reason="Falla") == "duplicate"


def test_a_side_that_passes_to_a_custodian_stays_blind_and_its_agent_answers_for_margin(sen):
    margined(sen)
    sen.fund("ALFA", 200 * M)
    sen.must("ALFA", "margin.post", amount=100 * M)
    made = unpaid(sen, board="CTM0", date="2026-03-05")
    sen.must("SEN", "order.amend", order=made.order_id, side="buyer", account="CUST/FONDO", reason="Custodia")
    assert buyer_seen_by(sen, "ALFA.trader", made) == "Undisclosed"
    margin.run(sen)
    margin.at(sen, 14)
    assert Inquiry.objects.get().agent.entity.code == "BETA"
    assert sen.refusal("ALFA", "deal.choose", deal=made.pk, choice="default") is None


def test_a_new_try_keeps_the_parties_the_nominal_and_the_anonymity(sen):
    made = money(sen, "loan", buyer="BETA", board="SIML", rate=1)
    sen.must("SEN", "deal.annul", deal=made.pk, reason="Error")
    terms = {"kind": "loan", "seller": "ALFA", "buyer": "BETA", "security": "T31", "nominal": B, "amount": made.amount}
    terms |= {"final_date": FRIDAY, "fee": M, "replaces": made.order_id}
    for other in ({"buyer": "GAMA"}, {"nominal": M}):
        assert sen.refusal("SEN", "trade.submit", reference="R-1", **terms | other) == "invalid"
    sen.must("SEN", "trade.submit", reference="R-2", **terms)
    sen.fund("BETA", 5 * B)
    assert (status(made), buyer_seen_by(sen, "ALFA.trader", made)) == ("running", "Undisclosed")


def test_whoever_betters_an_exposed_offer_joins_and_no_line_backs_out_of_it(sen):
    place(sen, "ALFA", "sell", board="PUSP", prearranged=True)
    place(sen, "GAMA", "buy", board="PUSP", prearranged=True)
    place(sen, "ALFA", "buy", board="PUSP", price=105)
    place(sen, "BANREP", "buy", board="PUSP", price=100)
    assert sen.refusal("ALFA", "credit_line.set", counterparty="BANREP", ceiling=0) == "only_improvement"
    wait(sen, 60)
    assert deals() == [("ALFA", "BANREP", B, 100)]


def test_what_an_exposure_leaves_keeps_its_priority_in_the_next(sen):
    place(sen, "GAMA", "buy", board="PUSP", nominal=2 * B, price="99.5")
    place(sen, "ALFA", "sell", board="PUSP")
    place(sen, "BETA", "sell", board="PUSP", price="99.1")
    place(sen, "BANREP", "buy", board="PUSP", price="99.1")
    wait(sen, 60)
    assert [row[:2] for row in deals()] == [("ALFA", "GAMA"), ("BETA", "GAMA")]


def test_no_exposure_starts_that_would_outlast_its_board(sen):
    sen.wait_until(clock.at(TODAY, time(19, 59, 30)))
    for by, side in (("ALFA", "sell"), ("GAMA", "buy"), ("BETA", "sell"), ("BANREP", "buy")):
        place(sen, by, side, board="PUSP")
    wait(sen, 21)
    assert list(Offer.objects.filter(status="open").values_list("exposed_until", flat=True)) == [None, None]


def test_an_exposed_repo_that_a_haircut_leaves_worth_nothing_does_not_close(sen):
    sen.must("ALFA", "credit_line.set", counterparty="GAMA", ceiling=10 * B)
    for by, side in (("ALFA", "sell"), ("GAMA", "buy")):
        place(sen, by, side, **MONEY | {"board": "DIPU", "kind": "repo"})
    sen.must("DCV", "haircut.publish", security="T31", haircut=100)
    wait(sen, 21)
    sen.close()
    assert deals() == []


def test_an_all_or_none_offer_that_is_cut_is_matched_again(sen):
    offer = place(sen, "ALFA", "sell", nominal=2 * B, whole=True)
    place(sen, "GAMA", "buy")
    sen.must("ALFA.trader", "offer.modify", offer=offer.pk, nominal=B)
    assert deals() == [("ALFA", "GAMA", B, 99)]


def test_an_algorithm_leaves_a_traders_quote_and_its_own_offers_end_with_it(sen):
    row, system = algorithm(sen, "authorise"), sen.system("ALFA")
    sen.must("ALFA.trader", "offer.quote", **QUOTE)
    ask = Offer.objects.get(side="sell")
    assert sen.refusal("ALFA.trader", "offer.modify", offer=ask.pk, price="100.1") == "off_market"
    post_json(system, "actions/offer.quote", QUOTE | {"reference": "Q"})
    post_json(
        system, "actions/offer.place", OFFER | {"board": "PUSP", "side": "sell", "nominal": 9 * B, "reference": "A"}
    )
    place(sen, "GAMA", "buy", board="PUSP")
    assert Offer.objects.filter(status="open").count() == 6
    sen.must("ALFA", "credential.revoke", credential=row.credential.key, reason="Robada")
    wait(sen, 21)
    assert len(deals()) == 1
    assert list(Offer.objects.filter(status="open").values_list("trader", flat=True)) == ["ALFA.trader"] * 2


def test_a_paying_agent_and_its_client_are_not_shown_each_others_blind_offers(sen):
    sen.must("SEN", "sen.set_category", entity="FIDU", category="authorised", decision="R-1")
    place(sen, "FIDU", "sell", price=100)
    place(sen, "BETA", "buy")
    place(sen, "FIDU", "sell", board="CVSE")
    seen = {code: LISTINGS["depth"](sen.actor(f"{code}.trader")).rows().count() for code in ("BETA", "FIDU", "GAMA")}
    assert seen == {"BETA": 2, "FIDU": 2, "GAMA": 3}


def test_an_order_cancelled_in_a_contingency_does_not_stop_a_new_deal_like_it(sen):
    emergency.contingency(sen)
    emergency.cancelled(sen, unpaid(sen).order)
    assert status(unpaid(sen)) == "pending"


def test_parties_that_posted_no_margin_are_both_asked_and_pay_the_whole_sum(sen):
    margined(sen)
    unpaid(sen, board="CVSE", date=FRIDAY)
    margin.run(sen)
    margin.at(sen, 14)
    assert set(Inquiry.objects.values_list("agent__entity__code", flat=True)) == {"ALFA", "BETA"}
    sen.close()
    assert owed() == [("BETA", 10 * M + WAGE)]


def test_a_late_settlement_on_a_day_lost_to_a_crisis_is_attributed_at_the_next_close(sen):
    row = late(sen)
    emergency.lose_days_until(sen, FRIDAY)
    sen.close()
    assert Compensation.objects.get(pk=row.pk).starter.code == "BETA"


def test_a_debit_that_fails_after_its_date_still_leaves_the_debtor_that_day(sen):
    row = late(sen)
    sen.must("BETA", "compensation.claim", compensation=row.pk, facts="Sismo")
    sen.must("DCV", "cash.withdraw", entity="BETA", amount=sen.cash("BETA"))
    sen.advance(date(2026, 3, 4))
    sen.must("SEN", "compensation.decide", compensation=row.pk, excused=False, grounds="No")
    margin.at(sen, 14)
    assert sen.refusal("ALFA", "compensation.report", compensation=row.pk, paid=False) == "too_early"


def test_no_suspension_follows_an_interbank_loan_that_has_since_been_repaid(sen):
    money(sen, "interbank", final_date=TOMORROW)
    sen.advance(date(2026, 3, 4))
    inquiry = Inquiry.objects.get(ground="13.b.4")
    sen.must("ALFA", "inquiry.answer", inquiry=inquiry.pk, explanation="Lo sentimos")
    sen.fund("ALFA", B)
    assert sen.refusal("SEN", "inquiry.uphold", inquiry=inquiry.pk, grounds="No basta") == "already_settled"
