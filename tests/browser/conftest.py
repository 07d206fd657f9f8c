import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=30_000)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]


@pytest.fixture(scope="package")
def chromium():
    """For these tests alone: Django refuses queries while Playwright's event loop runs."""
    path = os.environ.get("DCV_CHROMIUM") or shutil.which("chromium")
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("There is no Chromium. scripts/test installs one.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def new_page(chromium):
    """Opens a browser of its own for each person. Any script error or blocked resource fails the test."""
    contexts, errors = [], []

    def note(message):
        # A form with a fault answers 422, which Chromium also logs.
        if message.type == "error" and "status of 422" not in message.text:
            errors.append(message.text)

    def open_one(url, locale="en", width=1366):
        contexts.append(chromium.new_context(base_url=url, locale=locale, viewport={"width": width, "height": 768}))
        page = contexts[-1].new_page()
        page.on("console", note)
        page.on("pageerror", lambda error: errors.append(str(error)))
        return page

    yield open_one
    for context in contexts:
        context.close()
    assert errors == []
