"""From `dcv init` on an empty depository to its first change under four eyes."""

import base64
import re

import pytest
from django_otp.oath import totp
from playwright.sync_api import expect

from tests.browser.axe import violations
from tests.command import INIT, dcv, running, scratch_home

pytestmark = pytest.mark.browser
PASSWORD = "una frase bastante larga"


def follow_invitation(page, username, link):
    page.goto(link)
    assert violations(page) == []
    page.get_by_label("New password", exact=True).fill(PASSWORD)
    page.get_by_label("New password confirmation").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_text("Your password is set")).to_be_visible()
    assert violations(page) == []
    page.get_by_label("User").fill(username)
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    key = base64.b32decode(page.locator("#key").inner_text().replace(" ", ""))
    assert violations(page) == []
    page.get_by_label("Code", exact=True).fill(f"{totp(key):06}")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="I have kept them").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Operador ficticio")


def test_the_first_administrators_sign_in_and_invite_a_maker(new_page):
    with scratch_home() as home:
        links = dict(re.findall(r"(DCV\.\w+) +http://[^/]+(\S+)", dcv(*INIT, "--home", home.path).stdout))
        with running("serve", home) as server:
            first, second = new_page(server.url), new_page(server.url)
            for page, (username, link) in zip((first, second), links.items(), strict=True):
                follow_invitation(page, username, link)
            first.get_by_role("link", name="Invite a user").click()
            for label, text in {
                "Login": "tres",
                "Name": "Persona Ficticia Tres",
                "E-mail": "tres@dcv.example",
                "Document number": "1000003",
            }.items():
                first.get_by_label(label, exact=True).fill(text)
            first.get_by_label("Role").select_option("maker")
            first.get_by_role("button", name="Send for confirmation").click()
            second.get_by_role("cell", name="Invite Persona Ficticia Tres").click()
            second.get_by_role("button", name="Confirm").click()
            second.get_by_role("link", name="User DCV.tres").click()
            for _ in range(100):
                if letters := list(home.folder("mail").iterdir()):
                    break
                second.wait_for_timeout(300)
            assert f"{server.url}/sign-in/password/" in letters[0].read_text(encoding="utf-8")
            first.goto("about:blank")
            second.goto("about:blank")
