"""Continuous matching, exposures, credit lines, and who may trade."""

import random
from decimal import Decimal
from itertools import pairwise

import pytest
from django.db import IntegrityError, transaction

from dcv import celery, locks
from markets.sen.boards.models import Board
from markets.sen.deals import closing
from markets.sen.deals.models import Deal
from markets.sen.trading.models import Offer
from tests import emergency, legal, margin
from tests.market import FRIDAY, TODAY, TOMORROW, M, notices_of, post_json, text_of
from tests.races import call, meet_before, no_locks, outcomes, race
from tests.sen import BOARD, MONEY, OFFER, B, algorithm, deal, deals, money, open_sen, place, status, wait

HALF = 500 * M


def refusal(market, by="ALFA", **terms):
    return market.refusal(f"{by}.trader", "offer.place", **OFFER | {"side": "sell"} | terms)


def test_the_twelve_boards_are_those_of_numeral_4(market):
    found = {b.code: (b.tier, b.mechanism, b.identification, b.uses_lines) for b in Board.objects.all()}
    first, second = ("first", "blind", False), ("second", "semi_blind", True)
    assert {code: (tier, seen, lines) for code, (tier, _, seen, lines) in found.items()} == {
        **dict.fromkeys(("CONH", "CTM0", "SIML", "1COT", "LICI"), first),
        **dict.fromkeys(("CVSE", "PUSP", "PULP", "DINE", "DIPU", "2COT"), second),
        "TRD": ("second", "open", True),
    }
    assert {code for code, terms in found.items() if terms[1] == "exposure"} == {"PUSP", "PULP", "DIPU"}


def test_an_offer_passes_over_its_own_agent_and_closes_with_the_next(sen):
    own, _ = place(sen, "ALFA", "sell", price=98), place(sen, "BETA", "sell")
    place(sen, "ALFA", "buy", price=100)
    assert (deals(), status(own)) == ([("BETA", "ALFA", B, 99)], "open")


def test_a_yield_meets_a_price_and_the_cash_is_that_of_the_resting_offer(sen):
    resting = place(sen, "ALFA", "sell", price=None, **{"yield": "7.5"})
    assert status(place(sen, "GAMA", "buy", price=None, **{"yield": "7.6"})) == "open"
    place(sen, "BANREP", "buy", price=100)
    assert deals() == [("ALFA", "BANREP", B, resting.price)]
    assert Decimal("99.1") < resting.price < Decimal("99.2")
    assert sen.cash("ALFA") == (resting.price + Decimal("1.18")) * 10 * M


def test_a_later_settlement_accrues_until_then_and_is_a_book_of_its_own(sen):
    place(sen, "BETA", "sell", board="CTM0", date="2026-03-04", price=90)
    made = deal(sen, board="CTM0")
    assert (made.seller.code, made.date, made.amount, made.status) == ("ALFA", TOMORROW, 1_002_000_000, "pending")
    sen.advance(TOMORROW)
    assert status(made) == "settled"


def test_an_issue_in_uvr_trades_in_its_own_lot_at_the_day_s_uvr(sen):
    sen.issue("U29", pays=TODAY, unit="UVR", multiple=1000, minimum=1000, holders={"ALFA": 5 * M})
    sen.must("SEN", "sen.set_issue", security="U29", is_enabled=True, lot=M)
    assert refusal(sen, security="U29", nominal=M) == "no_price"
    sen.must("DCV", "index.publish", date=TODAY, value="400.5")
    assert deal(sen, security="U29", nominal=2 * M).amount == 792_990_000


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"nominal": 100 * M}, "below_minimum"),
        ({"nominal": 750 * M}, "bad_multiple"),
        ({"nominal": 3000 * B}, "above_maximum"),
        ({"by": "FIDU"}, "forbidden"),
        ({"by": "CUST", "board": "CVSE"}, "forbidden"),
        ({"account": "BETA"}, "forbidden"),
        ({"date": TOMORROW}, "invalid"),
        ({"board": "CTM0", "date": FRIDAY}, "invalid"),
        ({"board": "CVSE", "date": "2026-03-09"}, None),
        ({"board": "CVSE", "date": "2026-03-10"}, "invalid"),
        ({"board": "CVSE", "date": "2026-03-25"}, None),
        ({"board": "PULP", "date": "2026-03-07"}, "not_business_day"),
        ({"board": "PULP", "date": "2027-03-03"}, "invalid"),
        ({"board": "PUSP", "type": "FOK"}, "invalid"),
        ({"type": "GTS"}, "invalid"),
        ({"type": "GTS", "until": "08:59"}, "invalid"),
        ({"prearranged": True}, "invalid"),
        ({"yield": 7}, "invalid"),
        ({"kind": "repo"}, "invalid"),
        (MONEY | {"final_date": "2027-03-03"}, "term_too_long"),
        (MONEY | {"final_date": "2026-03-07"}, "not_business_day"),
        (MONEY | {"security": "T30"}, "not_eligible"),
        (MONEY | {"price": 99}, "invalid"),
        (MONEY | {"kind": "interbank"}, "invalid"),
    ],
    ids=str,
)
def test_an_offer_keeps_to_its_board(sen, terms, code):
    assert refusal(sen, **terms) == code


def test_only_a_trader_trades(sen):
    terms = OFFER | {"side": "sell"}
    assert {sen.refusal(f"ALFA.{role}", "offer.place", **terms) for role in ("admin", "maker")} == {"forbidden"}


def test_the_board_s_hours_band_and_maximum_hold_and_its_close_ends_its_offers(sen):
    sen.must("SEN", "board.set", **BOARD, band=1, maximum=2 * B)
    assert [refusal(sen, price=price) for price in ("98.01", "98")] == [None, "off_market"]
    assert refusal(sen, nominal=3 * B) == "above_maximum"
    margin.at(sen, 15, 40)
    assert (Offer.objects.get().status, refusal(sen)) == ("expired", "outside_hours")


def test_a_gts_offer_expires_at_its_time_and_any_other_at_the_close(sen):
    brief, lasting = place(sen, "ALFA", "sell", type="GTS", until="09:05"), place(sen, "ALFA", "sell")
    wait(sen, 299)
    assert status(brief) == "open"
    wait(sen, 1)
    assert (status(brief), status(lasting)) == ("expired", "open")
    sen.close()
    assert status(lasting) == "expired"


def test_a_remainder_below_the_minimum_disappears_and_all_or_none_is_never_split(sen):
    sen.must("SEN", "board.set", **BOARD | {"multiple": HALF})
    whole, split = place(sen, "ALFA", "sell", nominal=2 * B, whole=True), place(sen, "BETA", "sell", nominal=3 * HALF)
    place(sen, "GAMA", "buy")
    assert (deals(), status(whole), status(split)) == ([("BETA", "GAMA", B, 99)], "open", "expired")


@pytest.mark.parametrize(("change", "first"), [({"nominal": B}, "ALFA"), ({"nominal": 3 * B}, "BETA")])
def test_less_nominal_keeps_an_offer_s_place_and_more_loses_it(sen, change, first):
    offer, _ = place(sen, "ALFA", "sell", nominal=2 * B), place(sen, "BETA", "sell")
    sen.must("ALFA.trader", "offer.modify", offer=offer.pk, **change)
    place(sen, "GAMA", "buy")
    assert deals() == [(first, "GAMA", B, 99)]


def test_a_new_price_may_close_at_once_and_a_withdrawn_offer_never(sen):
    gone, _, bid = place(sen, "BETA", "sell"), place(sen, "ALFA", "sell"), place(sen, "GAMA", "buy", price=98)
    sen.must("BETA.trader", "offer.withdraw", offer=gone.pk)
    sen.must("GAMA.trader", "offer.modify", offer=bid.pk, price=100)
    assert deals() == [("ALFA", "GAMA", B, 99)]
    assert sen.refusal("GAMA.trader", "offer.withdraw", offer=bid.pk) == "not_pending"


def test_a_two_sided_quote_replaces_the_last_and_keeps_to_the_spread(sen):
    def quote(bid, ask):
        return sen.refusal("ALFA.trader", "offer.quote", board="CONH", security="T31", nominal=B, bid=bid, ask=ask)

    assert [quote(98, 99), quote("98.5", "99.5"), quote(97, 100), quote(99, 99)] == [
        None,
        None,
        "off_market",
        "invalid",
    ]
    standing = Offer.objects.filter(status="open").order_by("id").values_list("side", "price")
    assert list(standing) == [("buy", Decimal("98.5")), ("sell", Decimal("99.5"))]


def test_the_same_reference_places_one_offer(sen):
    assert place(sen, "ALFA", "sell", reference="R") == place(sen, "ALFA", "sell", reference="R")
    assert refusal(sen, reference="R", price=98) == "duplicate"


def test_a_repo_has_its_discount_and_a_simultanea_none_and_the_lowest_rate_is_taken_first(sen):
    sen.must("DCV", "haircut.publish", security="T31", haircut=5)
    place(sen, "BANREP", "buy", **MONEY | {"kind": "repo", "rate": "9.5"})
    place(sen, "GAMA", "buy", **MONEY | {"kind": "repo", "rate": 9})
    place(sen, "ALFA", "sell", **MONEY | {"kind": "repo"})
    repo, simultaneous = Deal.objects.get(), money(sen, "simultaneous")
    assert (repo.buyer.code, repo.rate, repo.amount) == ("GAMA", 9, 951_710_000)
    assert (simultaneous.amount, simultaneous.final_amount) == (1_001_800_000, Decimal("1002846921.87"))
    assert (simultaneous.status, sen.holding("GAMA", "T31", "repo")) == ("running", B)
    sen.fund("ALFA", 5 * M)
    sen.advance(FRIDAY)
    assert (status(repo), status(simultaneous)) == ("settled", "settled")


def test_loans_of_securities_and_of_cash(sen):
    against_cash = money(sen, "loan", rate=1, cash_rate="8.3")
    assert (against_cash.amount, against_cash.final_amount) == (1_001_800_000, 1_002_601_440)
    against_bonds = money(sen, "loan", buyer="BETA", rate="3.65", collateral="T34", nominal=HALF)
    assert (against_bonds.collateral_nominal, against_bonds.fee) == (500_900_000, 200_360)
    assert sen.holding("ALFA", "T34", "immobilised") == 500_900_000
    assert money(sen, "interbank", rate=9).final_amount == 1_001_000_000


def test_a_credit_line_limits_a_deal_until_it_has_settled(sen):
    sen.must("BETA", "credit_line.set", ceiling=0)
    sen.must("ALFA", "credit_line.set", counterparty="GAMA", ceiling=1600 * M)
    later = {"board": "CVSE", "date": TOMORROW, "nominal": 2 * B}
    place(sen, "BETA", "sell", **later, price=98)
    place(sen, "ALFA", "sell", **later)
    place(sen, "GAMA", "buy", **later)
    place(sen, "GAMA", "buy", **later)
    assert deals() == [("ALFA", "GAMA", 3 * HALF, 99)]
    assert deal(sen).status == "settled", "the first tier uses no line"
    sen.advance(TOMORROW)
    assert deal(sen, board="CVSE").nominal == B


def test_an_offer_whose_agent_the_depository_refuses_is_cancelled_and_the_next_closes(sen):
    barred, _ = place(sen, "ALFA", "sell", price=98), place(sen, "BETA", "sell")
    legal.sanction(sen)
    place(sen, "GAMA", "buy")
    assert (deals(), status(barred), refusal(sen)) == ([("BETA", "GAMA", B, 99)], "cancelled", "depositor_disabled")
    assert "The depository would refuse its deal" in notices_of("ALFA")[-1]
    assert not any("ALFA" in text for text in notices_of("GAMA"))


def test_an_insolvent_agent_s_offers_leave_the_book_and_an_embargoed_one_places_none(sen):
    offer = place(sen, "ALFA", "sell")
    legal.insolvency(sen, entity="ALFA")
    celery.work.run("barred_offers")
    assert (status(offer), refusal(sen)) == ("cancelled", "under_measure")
    legal.embargo(sen, account="BETA", amount=900 * B)
    assert (refusal(sen, "BETA"), refusal(sen, "BETA", side="buy")) == ("under_measure", None)


def test_a_blind_board_never_joins_a_paying_agent_and_its_client(sen):
    sen.must("SEN", "sen.set_category", entity="FIDU", category="authorised", decision="R-1")
    for board in ("CONH", "CVSE"):
        place(sen, "BETA", "sell", board=board)
        place(sen, "FIDU", "buy", board=board)
    assert Deal.objects.get().board.code == "CVSE"


def test_a_crisis_ends_every_offer_and_takes_no_other_until_its_day_of_return(sen):
    exposed = [place(sen, by, side, board="PUSP") for by, side in (("ALFA", "sell"), ("GAMA", "buy"))]
    emergency.declare(sen)
    assert refusal(sen) == "service_suspended"
    assert ({status(offer) for offer in exposed}, deals()) == ({"expired"}, [])
    emergency.end(sen, FRIDAY)
    sen.advance(FRIDAY)
    assert deal(sen).status == "settled"


@pytest.mark.parametrize(("obligatory", "seconds"), [(True, 10), (False, 20)])
def test_offers_that_meet_are_exposed_before_they_close(sen, obligatory, seconds):
    sen.do("SEN", "sen.set_issue", {"security": "T31", "is_enabled": True, "is_obligatory": obligatory})
    place(sen, "ALFA", "sell", board="PUSP")
    place(sen, "GAMA", "buy", board="PUSP", price=100)
    wait(sen, seconds - 1)
    assert deals() == []
    wait(sen, 1)
    assert (deals(), sen.cash("ALFA")) == ([("ALFA", "GAMA", B, 99)], 1_001_800_000)


def test_whoever_betters_an_exposure_closes_at_its_own_price_and_nobody_backs_out(sen):
    agreed = {"board": "PUSP", "prearranged": True}
    seller = place(sen, "ALFA", "sell", **agreed)
    assert refusal(sen, "GAMA", side="buy", nominal=HALF, **agreed) == "invalid"
    buyer = place(sen, "GAMA", "buy", **agreed)
    wait(sen, 5)
    equal, better = (place(sen, "BANREP", "buy", board="PUSP", price=price) for price in (99, "99.1"))
    for by, action, values in (
        ("ALFA", "offer.withdraw", {"offer": seller.pk}),
        ("BANREP", "offer.withdraw", {"offer": better.pk}),
        ("GAMA", "offer.modify", {"offer": buyer.pk, "price": "98.9"}),
        ("GAMA", "offer.modify", {"offer": buyer.pk, "nominal": HALF}),
    ):
        assert sen.refusal(f"{by}.trader", action, **values) == "only_improvement"
    sen.must("BANREP.trader", "offer.withdraw", offer=equal.pk)
    sen.must("GAMA.trader", "offer.modify", offer=buyer.pk, price="99.2")
    wait(sen, 15)
    assert (deals(), status(better)) == ([("ALFA", "GAMA", B, Decimal("99.2"))], "open")
    assert sen.refusal("BANREP.trader", "offer.withdraw", offer=better.pk) is None


def test_what_came_too_late_for_one_exposure_starts_the_next(sen):
    place(sen, "ALFA", "sell", board="PUSP", nominal=2 * B)
    for by in ("GAMA", "BANREP"):
        place(sen, by, "buy", board="PUSP")
    wait(sen, 39)
    assert len(deals()) == 1
    sen.close()
    assert [buyer for _, buyer, *_ in deals()] == ["GAMA", "BANREP"]


def test_no_exposure_starts_that_would_outlast_its_board(sen):
    margin.at(sen, 19, 59)
    place(sen, "ALFA", "sell", board="PUSP")
    wait(sen, 40)
    assert refusal(sen, "GAMA", side="buy", board="PUSP") == "outside_hours"


def test_an_algorithm_trades_only_while_it_is_authorised_and_not_stopped(sen):
    def send(reference):
        body = OFFER | {"side": "sell", "reference": reference}
        return post_json(sen.system("ALFA"), "actions/offer.place", body).json().get("code")

    robot, by_hand = algorithm(sen), place(sen, "ALFA", "sell")
    assert send("1") == "forbidden"
    sen.must("SEN", "algorithm.authorise", algorithm=robot.pk, version="1.0")
    assert send("2") is None
    assert post_json(sen.system("ALFA"), "actions/offer.withdraw", {"offer": by_hand.pk}).status_code == 403
    sen.must("ALFA.trader", "algorithm.stop", algorithm=robot.pk)
    assert (send("3"), Offer.objects.get(algorithm=robot).status, status(by_hand)) == (
        "algorithm_stopped",
        "cancelled",
        "open",
    )
    sen.must("ALFA", "algorithm.resume", algorithm=robot.pk)
    assert send("4") is None
    terms = {"credential": robot.credential.key, "version": "2.0", "tests": "Acta 2"}
    assert sen.refusal("ALFA", "algorithm.declare", responsible="ALFA.admin", **terms) == "invalid"
    sen.must("ALFA", "algorithm.declare", responsible="ALFA.trader", **terms)
    assert (send("5"), sen.refusal("SEN", "algorithm.authorise", algorithm=robot.pk, version="1.0")) == (
        "forbidden",
        "invalid",
    )
    sen.must("SEN", "algorithm.authorise", algorithm=robot.pk, version="2.0")
    sen.must("ALFA", "user.lock", user="ALFA.trader", reason="Se fue")
    assert send("6") == "algorithm_stopped"


def test_the_database_lets_no_deal_change(sen):
    made = deal(sen)
    with pytest.raises(IntegrityError), transaction.atomic():
        Deal.objects.filter(pk=made.pk).update(price=1)


def replayed(offers):
    """The deals that these offers must give, taken one at a time, by a model that shares no code with the book."""
    book, left, made = [], {}, []
    for new in offers:
        left[new.pk], sign = new.nominal, 1 if new.side == "buy" else -1
        rivals = [old for old in book if old.side != new.side and old.entity_id != new.entity_id]
        for old in sorted(rivals, key=lambda old: sign * old.price):
            if sign * old.price <= sign * new.price and (nominal := min(left[old.pk], left[new.pk])):
                left[old.pk] -= nominal
                left[new.pk] -= nominal
                made.append((*(new.pk, old.pk)[::sign], nominal, old.price))
        book += [new] * (new.type != "FOK")
    return made, left


def test_concurrent_offers_keep_their_priority_and_overfill_nothing(committed):
    dice, traders = random.Random(135), ("ALFA", "BETA", "GAMA", "BANREP")
    open_sen(committed)

    def offers_of(code):
        terms = [
            {"side": dice.choice(("buy", "sell")), "nominal": dice.randint(1, 5) * HALF, "price": dice.randint(97, 101)}
            | {"type": dice.choice(("GTC", "GTC", "FOK"))}
            for _ in range(20)
        ]
        calls = [call(committed.actor(f"{code}.trader"), "offer.place", **OFFER | each) for each in terms]
        return lambda: outcomes([each() for each in calls])

    assert race(*map(offers_of, traders)) == [["executed"] * 20] * 4
    offers = list(Offer.objects.order_by("turn"))
    made, left = replayed(offers)
    assert list(Deal.objects.order_by("id").values_list("buy", "sell", "nominal", "price")) == made
    assert {offer.pk: offer.left for offer in offers} == left
    assert len(made) > 30
    turns = [offer.entity_id for offer in offers]
    assert sum(one != other for one, other in pairwise(turns)) > 20, "the traders did not overlap"


@pytest.mark.parametrize("locked", [True, False])
def test_two_takers_of_one_offer_close_it_once(committed, monkeypatch, locked):
    place(open_sen(committed), "ALFA", "sell")
    if not locked:
        monkeypatch.setattr(locks, "hold", no_locks)
    meet_before(monkeypatch, (closing, "close"))
    takers = (
        call(committed.actor(f"{code}.trader"), "offer.place", **OFFER, side="buy") for code in ("GAMA", "BANREP")
    )
    assert outcomes(race(*takers)) == (["executed"] * 2 if locked else ["IntegrityError", "executed"])
    assert len(deals()) == 1


@pytest.mark.parametrize(
    ("change", "is_warned"), [({"minimum": 2 * B}, False), ({"closes": "12:00"}, True), ({"is_active": False}, True)]
)
def test_the_checker_is_told_of_the_notice_that_a_board_s_new_hours_or_its_stop_need(sen, change, is_warned):
    sen.must("SEN", "board.set", **BOARD)
    number = sen.must("SEN.maker", "board.set", **BOARD | change).request_id
    assert ("five business days" in text_of(sen.browser("SEN.checker").get(f"/requests/{number}/"))) == is_warned
