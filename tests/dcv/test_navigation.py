"""The menu follows each role's work, and one box finds anything that the user may see."""

import pytest
from django.conf import settings

from dcv import clock
from dcv.portal.navigation import Menu
from depositors.accounts.models import Account
from tests import legal
from tests.market import MORNING, TODAY, Market, text_of


@pytest.mark.parametrize(
    ("user", "first"),
    [
        ("ALFA.maker", ["requests", "orders"]),
        ("ALFA.checker", ["inbox", "requests", "orders"]),
        ("ALFA.trader", ["requests", "depth"]),
        ("ALFA.auditor", ["requests", "audit", "reviews"]),
        ("ALFA.admin", ["inbox", "requests", "users"]),
        ("DCV.maker", ["requests", "days"]),
        ("SFC.auditor", ["requests", "audit", "orders"]),
        ("CRCC.maker", ["requests", "delays"]),
    ],
)
def test_a_users_own_work_leads_the_menu_and_nothing_is_in_it_twice(market, user, first):
    menu = Menu(market.actor(user))
    everything = [each.name for each in menu.desk] + [name for section in menu.rest for name in section.names]
    assert (everything[: len(first)], len(everything)) == (first, len(set(everything)))


def test_every_desk_is_made_of_the_menus_lists():
    in_menu = {name for names in settings.NAVIGATION.values() for name in names}
    assert {name for desk in (*settings.DESKS.values(), settings.PLAIN_DESK) for name in desk} <= in_menu


def test_a_list_under_everything_else_opens_at_its_own_entrance(market):
    browser = market.browser("ALFA.maker")
    assert 'href="/depth/?enter"' in text_of(browser.get("/"))
    assert browser.get("/depth/?enter").url == "/trading/"


def test_the_search_goes_straight_to_the_only_match(market):
    order, measure = market.trade(reference="BUSCADA"), legal.embargo(market)
    browser = market.browser("DCV.maker", "es-co")
    wanted = {
        f"orden {order.pk}": f"/orders/{order.pk}/",
        f"Medida n.º {measure.pk}": f"/measures/{measure.pk}/",
        "ficticio eva": "/accounts/BETA/EVA/",
        "calendario pagos": "/payments/?ahead=true",
    }
    found = {text: browser.get("/search/", {"q": text}).get("Location") for text in wanted}
    assert found == wanted
    assert f"/orders/{order.pk}/" in text_of(browser.get("/search/", {"q": order.pk}, follow=True))
    for text, path in (
        ("BUSCADA", f"/orders/{order.pk}/"),
        ("beta/eva", "/accounts/BETA/EVA/"),
        ("T34", "/securities/T34/"),
    ):
        assert path in text_of(browser.get("/search/", {"q": text}, follow=True))


def test_an_account_is_found_by_its_holder_as_people_write_them(market):
    eva, browser = Account.objects.get(code="BETA/EVA"), market.browser("SFC.auditor")
    for text in (f"{int(eva.document_number):,}".replace(",", "."), " ".join(reversed(eva.holder.split()))):
        assert browser.get("/search/", {"q": text}).get("Location") == "/accounts/BETA/EVA/", text


def test_the_search_finds_nothing_of_another_entity_and_takes_any_text(market):
    order = market.trade(seller="ALFA/ANA", reference="BUSCADA")
    browser = market.browser("GAMA.maker")
    for text in ("BUSCADA", f"order {order.pk}", "ALFA/ANA", "<b>(%_\\", "9" * 200, "a\0zz"):
        page = text_of(browser.get("/search/", {"q": text}))
        assert ("Nothing that you may see" in page, "<b>(" in page) == (True, False), text


def test_the_operator_is_shown_the_first_steps_only_while_some_are_left(empty):
    market = Market()
    market.found()
    page = text_of(market.browser("DCV.maker").get("/"))
    assert ("Register an issue<" in page, "Admit a depositor" in page, "Register an issuer" in page) == (
        True,
        True,
        False,
    )


def test_a_new_depository_has_no_past_day_and_nobody_joins_before_its_first(empty):
    market = Market()
    with clock.stopped(MORNING):
        market.found()
        market.admit("ALFA", "Banco ficticio ALFA")
        browser = market.browser("DCV.maker")
        for path in ("/", "/days/"):
            assert "No day has been opened yet." in text_of(browser.get(path))
    account = Account.objects.get(code="ALFA")
    assert (account.opened_on, account.entity.joined_on) == (TODAY, TODAY)


def test_the_first_steps_go_on_until_somebody_holds_securities(empty):
    def home():
        return text_of(market.browser("DCV.maker").get("/"))

    with clock.stopped(MORNING):
        (market := Market()).found()
        assert "A first trade needs" in home()
        market.admit("ALFA", "Banco ficticio ALFA")
        market.register_issue("T30", coupon="7.75", issued="2020-09-18", matures="2030-09-18")
        assert "Fund the depositors and place the issue" in home()
        market.hold("ALFA", "T30", 500_000)
        assert "First steps" not in home()


@pytest.mark.parametrize("user", ["DCV.maker", "CRCC.maker", "SEN.checker", "MHCP.trader", "MEC.admin"])
def test_each_home_page_opens_once_there_are_orders(market, user):
    market.trade()
    assert "First steps" not in text_of(answer := market.browser(user).get("/"))
    assert answer.status_code == 200
