"""What people do again and again in the portal."""

import re

from tests.legal import PDF

PAPER = object()


def enter(page, action, **typed):
    """Press an action's button, fill in its form by label, and send it."""
    page.get_by_role("link", name=action, exact=True).click()
    for label, value in typed.items():
        control = page.get_by_label(re.compile(f"^{label.replace('_', ' ')}( \\(optional\\))?$")).first
        if value is PAPER:
            control.set_input_files({"name": "papel.pdf", "mimeType": "application/pdf", "buffer": PDF})
        elif control.evaluate("control => control.tagName") == "SELECT":
            control.select_option(label=value)
        else:
            control.fill(value)
    page.get_by_role("button", name="Send for confirmation").click()
    page.wait_for_url("**/requests/*/")


def confirm(checker, maker):
    """The maker's request. Both then open what came of it."""
    checker.goto(maker.url)
    checker.get_by_role("button", name="Confirm").click()
    checker.locator(".note-good a").click()
    maker.goto(checker.url)


def download(page, title):
    with page.expect_download() as started:
        page.get_by_role("link", name=title, exact=True).click()
    return started.value.path().read_bytes()
