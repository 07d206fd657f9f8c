"""The trading screen's own views, and that a blind counterparty shows on no page and in no message."""

import re

import pytest

from dcv import celery
from dcv.portal.listing import LISTINGS
from interchange.iso.models import Message
from markets.sen.trading.models import Offer
from tests import margin, messages
from tests.dcv.test_every_route import everything_read_by
from tests.market import TOMORROW, M, text_of
from tests.sen import B, deal, late, money, place, status

TICKET = {"board": "CONH", "security": "T31", "side": "buy", "nominal": "1.000.000.000", "type": "GTC"}
HTMX = {"HX-Request": "true"}


def test_the_depth_is_anonymous_and_only_for_those_who_trade_there(sen):
    place(sen, "ALFA", "sell", price="99.125")
    pages = {
        by: text_of(sen.browser(by).get("/trading/?board=CONH&security=T31"))
        for by in ("GAMA.trader", "FIDU.trader", "CUST.trader", "SFC.auditor")
    }
    assert {by: ("99.125" in page, "ALFA" in page, 'id="ticket"' in page) for by, page in pages.items()} == {
        "GAMA.trader": (True, False, True),
        "FIDU.trader": (False, False, True),
        "CUST.trader": (False, False, False),
        "SFC.auditor": (True, True, False),
    }
    assert [len(sen.system(by).get("/api/v1/depth").json()["items"]) for by in ("GAMA", "FIDU")] == [1, 0]


def test_the_screen_is_drawn_again_only_when_something_has_happened(sen):
    browser = sen.browser("GAMA.trader")
    seen = HTMX | {"X-Stamp": re.search(r'data-stamp="(.*?)"', text_of(browser.get("/trading/")))[1]}
    assert browser.get("/trading/", headers=seen).status_code == 204
    place(sen, "ALFA", "sell")
    assert browser.get("/trading/", headers=seen).status_code == 200


def test_any_address_gives_a_screen(sen):
    browser = sen.browser("GAMA.trader")
    for query in (
        "board=TRD",
        "board=DINE&kind=interbank",
        "board=SIML&kind=loan&collateral=T30&date=%00&final_date=1900-01-01",
        "board=PULP&date=2099-01-01&security=X",
    ):
        assert 'id="ticket"' in text_of(browser.get(f"/trading/?{query}"))


def test_a_price_far_from_the_market_is_sent_only_when_it_is_entered_twice(sen):
    browser = sen.browser("GAMA.trader", "es-co")
    first = browser.post("/trading/send/", TICKET | {"price": "109", "reference": "A"})
    warned = {"warned": first.context["warned"], "reference": "A"}
    assert "10,1 %" in text_of(first)
    browser.post("/trading/send/", TICKET | warned | {"price": "119"})
    assert not Offer.objects.exists()
    for _ in range(2):
        browser.post("/trading/send/", TICKET | warned | {"price": "109"})
    assert (Offer.objects.get().price, Offer.objects.get().nominal) == (109, B)


def test_a_form_without_a_checker_warns_first_and_then_returns_to_the_book(sen):
    browser, quote = (
        sen.browser("GAMA.trader"),
        {"board": "CONH", "security": "T31", "nominal": B, "bid": 70, "ask": 71},
    )
    first = browser.post("/actions/offer.quote/?back=/trading/", quote | {"reference": "A"})
    assert ("away from the last published" in text_of(first), Offer.objects.count()) == (True, 0)
    quote |= {"warned": first.context["form"].warned, "reference": "A"}
    assert browser.post("/actions/offer.quote/?back=/trading/", quote).url == "/trading/"
    assert browser.post("/actions/offer.quote/?back=//other.example/", quote).url.startswith("/offers/")


def test_an_odd_rate_or_size_draws_a_warning(sen):
    money(sen, "repo")
    browser, ticket = sen.browser("GAMA.trader"), TICKET | {"nominal": B, "reference": "A"}
    repo = ticket | {"board": "DINE", "kind": "repo", "final_date": "2026-03-06", "rate": "1.02"}
    assert "closed at 10 %" in text_of(browser.post("/trading/send/", repo))
    assert "a large offer" in text_of(browser.post("/trading/send/", ticket | {"price": 99, "nominal": 900 * B}))


def test_the_ticket_names_the_field_at_fault(sen):
    browser = sen.browser("GAMA.trader")
    page = text_of(browser.post("/trading/send/", TICKET | {"price": "99.01", "nominal": "750,000,000"}))
    assert ("must be a multiple of 500,000,000" in page, 'data-at="nominal"' in page) == (True, True)
    assert sen.browser("GAMA.maker").post("/trading/send/", TICKET).status_code == 403


def test_a_trader_withdraws_one_offer_or_all_their_own(sen):
    offers = [place(sen, "ALFA", "sell", price=price) for price in (99, 100)] + [place(sen, "BETA", "sell")]
    browser = sen.browser("ALFA.trader")
    assert "not your entity" in text_of(browser.post("/trading/withdraw/", {"offer": offers[2].pk}))
    browser.post("/trading/withdraw/", {"offer": offers[0].pk})
    browser.post("/trading/withdraw/")
    assert [status(offer) for offer in offers] == ["cancelled", "open", "open"]
    browser.post("/trading/withdraw/", {"all": "1"})
    assert [status(offer) for offer in offers] == ["cancelled", "cancelled", "open"]


def names_on_pages(market, reader, hidden):
    auditor = market.actor(f"{reader}.auditor")
    keys = {"attachments": []}
    for name, listing in LISTINGS.items():
        has_pages = listing.template and auditor in listing.who and name != "sen-agents"
        rows = (
            listing(auditor).rows().order_by("-pk")[: 12 if name in ("audit", "postings", "orders") else 5]
            if has_pages
            else ()
        )
        keys[name] = [listing(auditor).key_of(row) for row in rows]
    keys |= {"message-file": [], "import-file": [], "tickets": []}
    pages = everything_read_by(market.browser(f"{reader}.auditor"), keys, auditor)
    # Every agent knows who the others are.
    return {url for url, text in pages if hidden in text and not url.startswith(("/sen-agents/", "/entities/"))}


@pytest.mark.parametrize(("reader", "hidden"), [("ALFA", "BETA"), ("BETA", "ALFA")])
def test_a_blind_counterparty_shows_nowhere_until_the_rulebook_lifts_it(sen, reader, hidden):
    messages.certify(sen, "ALFA", "BETA")
    margin.adhere(sen, "SEN")
    sen.must("DCV", "haircut.publish", security="T31", haircut=2)
    sen.fund("BETA", 600 * M)
    deal(sen, buyer="BETA", nominal=500 * M)
    money(sen, "loan", buyer="BETA", board="SIML", rate=1, collateral="T34", nominal=500 * M)
    forward = deal(sen, buyer="BETA", board="CTM0", date="2026-03-05")
    sen.must("BETA.trader", "deal.ask_annulment", deal=forward.pk, reason="Error")
    sum_owed = late(sen)
    sen.must("ALFA", "complaint.file", order=forward.order_id, complainant="ALFA", text="Queja")
    sen.must("ALFA", "margin.post", amount=100 * M)
    margin.run(sen)
    margin.at(sen, 14)
    sen.must("ALFA", "deal.choose", deal=forward.pk, choice="default")
    sen.must("BETA", "margin.post", amount=100 * M)
    sen.advance(TOMORROW)
    sen.must("BETA", "compensation.claim", compensation=sum_owed.pk, facts="Sismo en BETA")
    sen.close()
    celery.work.run("messages")
    sent = Message.objects.filter(entity__code=reader)
    assert (sent.count() > 8, [each.pk for each in sent if hidden.encode() in bytes(each.content)]) == (True, [])
    assert names_on_pages(sen, reader, hidden) == set()
    sen.must("ALFA", "compensation.disclose", compensation=sum_owed.pk)
    for path in (f"/deals/{sum_owed.deal_id}/", f"/orders/{sum_owed.order_id}/"):
        assert hidden in text_of(sen.browser(f"{reader}.auditor").get(path))
