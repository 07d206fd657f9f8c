"""A crisis, which moves the demo's clock, and then its stop. By their file's name they come last."""

import json
from datetime import UTC, datetime
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest
from playwright.sync_api import expect

from tests.browser.axe import violations
from tests.browser.demo.steps import confirm
from tests.command import alive, descendants

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("demo")]


def test_from_an_orange_alert_to_the_day_of_return(demo, as_user):
    maker, checker, bank = (
        as_user("DCV.maker", at=""),
        as_user("DCV.checker", at=""),
        as_user("BETA.maker", at="/closures/"),
    )

    def enter(button, fields=(), ticks=()):
        maker.get_by_role("link", name=button, exact=True).first.click()
        for label, value in dict(fields).items():
            field = maker.get_by_label(label, exact=True)
            field.select_option(label=value) if field.evaluate("f => f.tagName") == "SELECT" else field.fill(value)
        for member in ("Banco de la República", "Bolsa de Valores", "Divisas", "Contraparte") if ticks else ():
            box = maker.get_by_role("group", name=ticks, exact=True).get_by_label(member)
            # By keyboard: the preview and the banner may move the form under a click.
            if not box.is_checked():
                box.press("Space")
            expect(box).to_be_checked()
        maker.get_by_role("button", name="Send for confirmation").click()
        maker.wait_for_url("**/requests/*/")
        confirm(checker, maker)

    maker.goto("/crisis-log/")
    maker.get_by_label("What has just happened?").fill("Odd traffic on the gateway")
    maker.keyboard.press("Control+Enter")
    expect(maker.locator(".log")).to_contain_text("Odd traffic on the gateway")
    enter("Raise an alert", {"Scenario": "Cyberattack", "Territorial scope": "National", "Facts": "Gateway attacked"})
    expect(bank.locator("#banner")).to_contain_text("Orange alert")
    enter("Raise it to red", {"Reason": "It spreads"})
    enter("Convene a meeting", {"Place": "Virtual room", "How it is convened": "Telephone", "Agenda": "Suspension"})
    enter("Record attendance", ticks="Present")
    enter("Vote to declare a crisis", {"The SFC's statement": "R-9"}, ticks="For")
    crisis = maker.url
    expect(bank.locator("#banner")).to_contain_text("Service is suspended")
    with pytest.raises(HTTPError, match="422") as refused:
        demo.api(
            "actions/trade.submit",
            {
                "reference": "B-9",
                "seller": "ALFA",
                "buyer": "BETA",
                "security": demo.issue(),
                "nominal": "500000",
                "amount": "1",
            },
        )
    assert json.load(refused.value)["code"] == "service_suspended"
    waiting = demo.api("orders?waiting=true&sort=number")["items"][0]["number"]

    maker.get_by_role("link", name="Preview of the day of return").click()
    expect(maker.get_by_role("link", name=f"Order {waiting}", exact=True)).to_be_visible()
    assert violations(maker) == []
    maker.goto(crisis)
    enter("Vote to end the crisis", ticks="For")
    bank.goto("/service/")
    expect(bank.get_by_text("It resumes as")).to_be_visible()
    assert violations(bank) == []

    day = json.load(urlopen(f"{demo.url}/service.json"))["return_date"]
    opening = datetime.fromisoformat(f"{day}T07:30-05:00") - datetime.now(UTC)
    draft = demo.home.demo_marker.with_suffix(".test")
    draft.write_text(str(int(opening.total_seconds())))
    draft.replace(demo.home.demo_marker)
    expect(maker.get_by_text("Day open")).to_be_visible(timeout=60_000)
    maker.goto(crisis)
    expect(maker.get_by_text("Service resumed")).to_be_visible()
    assert demo.api(f"orders/{waiting}")["date"] == day


def test_a_visitor_moves_the_clock_on_and_stays_on_the_page(demo, as_user):
    maker, before = as_user("ALFA.maker", at="/positions/?q=TFIT"), int(demo.home.demo_marker.read_text())
    with maker.expect_navigation():
        maker.get_by_role("button", name="+1 h").click()
    assert maker.url.endswith("/positions/?q=TFIT")
    assert int(demo.home.demo_marker.read_text()) - before == pytest.approx(3600, abs=60)


def test_sigterm_stops_everything_and_a_second_start_keeps_the_data(demo):
    trade = {
        "reference": "B-2",
        "seller": "ALFA",
        "buyer": "BETA",
        "security": demo.issue(),
        "nominal": "500000",
        "amount": "1",
    }
    first = demo.api("actions/trade.submit", trade)
    started = descendants(demo.server.process.pid)
    demo.stack.close()
    assert len(started) > 8
    assert (demo.server.process.returncode, alive(started)) == (0, set())
    demo.start()
    assert demo.api("actions/trade.submit", trade) == {**first, "repeated": True}
