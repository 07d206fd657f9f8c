"""Trading and clearing, as their users do it."""

import io
import re

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.browser.axe import violations
from tests.browser.demo.steps import confirm, download, enter

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("demo")]

# The demo leaves its book empty.
SCREEN = "/trading/?security=TFIT31261050"


def offer(page, key, price):
    page.keyboard.press(key)
    page.keyboard.type(price)
    page.keyboard.press("Enter")


def test_two_traders_close_a_deal_by_keyboard_and_see_it_settle(as_user):
    seller, buyer = as_user("GAMA.trader", at=SCREEN, locale="es-CO"), as_user("BETA.trader", at=SCREEN)
    price = re.search(r"\d+,\d+", seller.locator("#depth .card-more").inner_text())[0]
    offer(seller, "v", price)
    expect(seller.locator("#outcome")).to_contain_text("quedó en el libro")
    expect(buyer.locator("[data-side=sell] .take")).to_have_text(price.replace(",", "."))
    assert violations(seller) == []

    buyer.keyboard.press("b")
    buyer.keyboard.press("ArrowUp")
    expect(buyer.locator("#preview")).to_contain_text("Buy on CONH: 500,000,000 of TFIT31261050")
    buyer.keyboard.press("Enter")
    expect(buyer.locator("#outcome")).to_contain_text("closed in full: 500,000,000")
    expect(seller.locator("#tape tr").first).to_contain_text(re.compile(f"{price}.*Venta.*Cumplido", re.S))
    expect(buyer.locator("#tape tr").first).to_contain_text("Settled")
    buyer.locator("#tape .row-link").first.click()
    ticket = PdfReader(io.BytesIO(download(buyer, "Ticket (PDF)"))).pages[0].extract_text()
    assert ("BETA.trader" in ticket, "GAMA" in ticket + buyer.content()) == (True, False)

    for count in (1, 2):
        offer(seller, "v", price)
        expect(seller.get_by_role("button", name=re.compile(r"^Retirar \d"))).to_have_count(count)
    seller.get_by_role("button", name=re.compile(r"^Retirar \d")).first.click()
    expect(seller.locator("#outcome")).to_contain_text("Se retiró la oferta")
    expect(seller.get_by_role("button", name=re.compile(r"^Retirar \d"))).to_have_count(1)
    seller.keyboard.press("Shift+X")
    expect(seller.get_by_text("No hay ofertas vigentes")).to_be_visible()


def test_a_member_sees_its_loan_and_cures_its_delay(as_user):
    maker, checker = as_user("GAMA.maker"), as_user("GAMA.checker", at=None)
    maker.locator(".card", has_text="Open delays").locator(".row-link").click()
    expect(maker.locator("main")).to_contain_text(re.compile("Return of a Treasury loan.*It goes to differences", re.S))
    delay, issue = maker.url, re.search(r"TFIT\d+", maker.locator("h1").inner_text())[0]
    maker.goto(f"/actions/transfer.deliver/?from=GAMA&to=GAMA/TTV&security={issue}&nominal=2000000000")
    maker.get_by_label("Reason").first.select_option("between_portfolios")
    maker.get_by_role("button", name="Send for confirmation").click()
    maker.wait_for_url("**/requests/*/")
    confirm(checker, maker)
    maker.goto(delay)
    if "Settle it now" in maker.locator(".heading").inner_text():
        # An earlier test has closed a day, and on the second the house sends no order by itself.
        enter(maker, "Settle it now")
        confirm(checker, maker)
    expect(maker.locator(".heading")).to_contain_text("Settled late")
