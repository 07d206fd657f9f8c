import pytest

from tests.market import TOMORROW, M, notices_of, status_of, text_of, transfer_terms

ACROSS = {"source": "ALFA/ANA", "target": "BETA/ANA"}


@pytest.mark.parametrize("first", ["deliver", "receive"])
def test_either_half_may_come_first(market, first):
    halves = [("ALFA", "transfer.deliver"), ("BETA", "transfer.receive")][:: 1 if first == "deliver" else -1]
    order = market.transfer(*halves[0], **ACROSS)
    assert order.status == "unmatched"
    assert market.transfer(*halves[1], **ACROSS) == order
    assert (status_of(order), market.holding("BETA/ANA")) == ("settled", M)


@pytest.mark.parametrize(
    "difference",
    [
        {"source": "ALFA"},
        {"target": "BETA"},
        {"security": "T34"},
        {"nominal": 2 * M},
        {"reason": "trust"},
        {"date": TOMORROW},
    ],
)
def test_halves_that_differ_in_anything_do_not_match_and_the_page_says_in_what(market, difference):
    mine = market.transfer("ALFA", **ACROSS)
    theirs = market.transfer("BETA", "transfer.receive", **ACROSS | difference)
    assert (status_of(mine), theirs.status) == ("unmatched", "unmatched")
    [(half, labels)] = market.browser("ALFA.maker").get(f"/orders/{mine.pk}/").context["near_misses"]
    assert (half, len(labels)) == (theirs, 1)


def test_two_equal_halves_of_one_side_need_two_of_the_other(market):
    first, second = market.transfer("ALFA", **ACROSS), market.transfer("ALFA", **ACROSS)
    market.transfer("BETA", "transfer.receive", **ACROSS)
    assert (status_of(first), status_of(second)) == ("settled", "unmatched")


def test_the_counterparty_is_told_and_offered_its_half_ready_filled(market):
    order = market.transfer("ALFA", **ACROSS)
    browser = market.browser("BETA.maker")
    assert "needs your half" in notices_of("BETA")[0]
    assert f"/orders/{order.pk}/" in text_of(browser.get("/allegements/"))
    [offer] = browser.get(f"/orders/{order.pk}/").context["offers"]
    assert market.order(market.must("BETA", offer.action, **{k: str(v) for k, v in offer.given.items()})) == order


def test_a_half_is_annulled_by_its_sender_until_it_matches(market):
    half = market.transfer("ALFA", **ACROSS, nominal=60 * M)
    assert market.refusal("BETA", "order.annul", order=half.pk) == "forbidden"
    assert market.refusal("ALFA", "order.annul", order=half.pk) is None
    order = market.transfer("ALFA", **ACROSS, nominal=60 * M)
    market.transfer("BETA", "transfer.receive", **ACROSS, nominal=60 * M)
    assert status_of(order) == "accepted"
    assert market.refusal("ALFA", "order.annul", order=order.pk) == "forbidden"


def test_a_matched_transfer_is_as_old_as_its_match(market):
    half = market.transfer("ALFA", **ACROSS, nominal=60 * M)
    trade = market.trade(seller="ALFA/ANA", nominal=60 * M)
    market.transfer("BETA", "transfer.receive", **ACROSS, nominal=60 * M)
    market.hold("ALFA/ANA", "T30", 10 * M)
    assert (status_of(trade), status_of(half)) == ("settled", "accepted")


def test_only_the_reasons_of_article_17_are_taken(market):
    assert market.refusal("ALFA", "transfer.deliver", **transfer_terms(reason="sale")) == "invalid"
    assert market.refusal("MEC", "transfer.deliver", **transfer_terms(reference="R")) == "forbidden"
    assert market.refusal("ALFA", "transfer.receive", **transfer_terms()) == "invalid"


def test_an_allegement_that_was_answered_says_so_and_is_not_offered_again(market):
    order = market.transfer("ALFA", **ACROSS)
    number = market.must("BETA.maker", "transfer.receive", **transfer_terms(**ACROSS)).request_id
    page = market.browser("BETA.maker").get(f"/orders/{order.pk}/")
    assert f"Answered: request {number} awaits confirmation." in text_of(page)
    assert page.context["offers"] == []


def test_the_checker_is_warned_of_a_reason_that_does_not_fit(market):
    number = market.must("ALFA.maker", "transfer.deliver", **transfer_terms(reason="between_portfolios")).request_id
    assert "different holders" in text_of(market.browser("ALFA.checker").get(f"/requests/{number}/"))


def test_nothing_is_learnt_of_another_depositors_account_by_naming_it(market):
    market.must("BETA", "account.close", account="BETA/EVA", reason="X")
    browser, seen = market.browser("ALFA.maker"), set()
    for code in ("BETA/ANA", "BETA/EVA", "BETA/NADIE"):
        seen.add(
            text_of(browser.post("/actions/transfer.deliver/preview/", transfer_terms(target=code))).replace(code, "")
        )
    assert len(seen) == 1
    assert market.refusal("ALFA", "transfer.deliver", **transfer_terms(target="BETA/EVA")) == "invalid"
