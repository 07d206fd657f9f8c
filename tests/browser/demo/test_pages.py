"""What holds for the frame, and for every page."""

import re

import pytest
from playwright.sync_api import expect

from dcv.portal.listing import LISTINGS
from tests.browser.axe import violations

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("demo")]


def test_a_checker_reviews_and_confirms_several_at_once(as_user):
    checker = as_user("ALFA.checker", at="/inbox/")
    checker.get_by_label("Tick all").check()
    # A refresh of the list leaves the ticks alone.
    for _ in range(2):
        checker.wait_for_event("response", lambda response: response.url.endswith("/inbox/"))
    checker.get_by_role("button", name="Review the ticked requests").click()
    checker.get_by_role("button", name="Confirm all 2").click()
    expect(checker.get_by_text("2 requests were confirmed.")).to_be_visible()


def test_what_was_typed_survives_a_change_of_language(as_user):
    maker = as_user("ALFA.maker", at="/actions/account.open/")
    maker.get_by_label("Holder").fill("Cliente a medias")
    maker.get_by_role("button", name="Español").click()
    expect(maker.get_by_label("Titular")).to_have_value("Cliente a medias")


def test_an_ended_session_takes_the_whole_page_to_the_sign_in(as_user):
    maker = as_user("ALFA.maker", at="/positions/")
    maker.context.clear_cookies(name="dcv_demo_session")
    expect(maker).to_have_url(re.compile(r"/sign-in/\?next=/positions/"))
    expect(maker.locator(".frame")).to_have_count(0)


def test_one_click_signs_in_and_back_after_signing_out_shows_no_balances(demo, new_page):
    maker = new_page(demo.url)
    maker.goto("/")
    maker.locator("button[value='ALFA.maker']").evaluate("button => button.click()")
    maker.wait_for_url(f"{demo.url}/")
    maker.goto("/positions/")
    maker.get_by_role("button", name="Sign out").click()
    maker.wait_for_url("**/sign-in/")
    maker.go_back()
    expect(maker).to_have_url(re.compile("/sign-in/"))
    expect(maker.get_by_text("ALFA/ANA")).to_have_count(0)


NOT_CARDS = "[...document.querySelectorAll('td[data-label]')].some(td => getComputedStyle(td).display == 'table-cell')"
SWEEPS = [
    ("ALFA.admin", "es-CO", 390, ["user.invite"]),
    ("SFC.auditor", "en", 390, []),
    ("ALFA.maker", "es-CO", 1366, ["transfer.deliver", "lending.demand", "pledge.create"]),
]


def drawn_by(path):
    """Lists differ in more than their words only by their templates and the kinds of their filters."""
    if (listing := LISTINGS.get(path.strip("/"))) is None:
        return path
    filters = listing.filters.base_filters.values() if listing.filters else ()
    return listing.preface, listing.table, listing.selectable, "TimeFilter" in {type(each).__name__ for each in filters}


def template_of(path):
    name = path.split("/")[1]
    return LISTINGS[name].template if name in LISTINGS else name


def test_every_page_of_the_menu_passes_axe_and_fits_the_screen(as_user):
    """Each kind of page is measured and given to axe, which is slow, for the first user who has it."""
    faults, checked, seen = {}, set(), set()
    for user, locale, width, forms in SWEEPS:
        page = as_user(user, locale=locale, width=width)
        waiting = page.locator("#menu a").evaluate_all("links => links.map(link => link.pathname)")
        waiting += ["/profile/", *(f"/actions/{name}/" for name in forms)]
        waiting = [path for path in waiting if path == "/" or path not in seen]
        seen |= (menu := set(waiting))
        while waiting:
            path = waiting.pop()
            kind = user if path == "/" else drawn_by(path) if path in menu else template_of(path)
            if kind in checked and path not in menu:
                continue
            if kind in checked:
                # Drawn like one that has been seen, so only its first row's page is of interest.
                answer = page.request.get(f"{path}?page_size=1")
                assert answer.ok, path
                waiting += re.findall(r'class="row-link" href="([^"?]+)', answer.text())[: path != "/documents/"]
                continue
            assert page.goto(f"{path}?page_size=3").ok, path
            # The frame is the same on every page, so it is checked with the home page.
            part = None if path == "/" else "main"
            found = violations(page, part)
            checked.add(kind)
            if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
                found.append("wider than the screen")
            if width < 400 and page.evaluate(NOT_CARDS):
                found.append("its rows are not cards")
            faults |= {(user, path): found} if found else {}
            if path in menu - {"/documents/"} and page.locator("#rows .row-link").count():
                waiting.append(page.locator("#rows .row-link").first.evaluate("link => link.pathname"))
        page.close()
    assert faults == {}


def test_the_api_s_index_leads_to_the_fields_of_an_action(demo, new_page):
    page = new_page(demo.url)
    page.goto("/api/v1/docs")
    page.locator("a:text-is('Send a trade')").click()
    expect(page.locator(".opblock.is-open")).to_contain_text("seller")


def test_trades_arrive_while_it_runs(as_user):
    page = as_user("MEC.maker", at="/orders/")
    latest = page.locator(".row-link").first
    expect(latest).not_to_have_text(latest.inner_text(), timeout=60_000)
