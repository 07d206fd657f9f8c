"""The demo as a visitor gets it: real web server, worker, beat, PostgreSQL and Redis. Its tests run in turn."""

import json
import re
from contextlib import ExitStack
from urllib.request import Request, urlopen

import pytest

from tests.command import running, scratch_home

# As in a tab that nobody is looking at. Half a dozen home pages refreshing themselves would take a core.
QUIET_HOME = "Object.defineProperty(document, 'hidden', {get: () => location.pathname == '/'})"


class Demo:
    def __init__(self, home):
        self.home, self.stack = home, ExitStack()

    def start(self):
        self.server = self.stack.enter_context(running("demo", self.home))
        self.url = self.server.url

    def api(self, path, body=None):
        token = (self.home.path / "tokens" / "MEC").read_text()
        request = Request(
            f"{self.url}/api/v1/{path}", body and json.dumps(body).encode(), {"Authorization": f"Bearer {token}"}
        )
        with urlopen(request) as response:
            return json.load(response)

    def issue(self):
        return self.api("securities?q=TFIT")["items"][0]["code"]


@pytest.fixture(scope="package")
def demo(chromium):
    with scratch_home() as home:
        demo = Demo(home)
        with demo.stack:
            demo.start()
            yield demo


@pytest.fixture
def as_user(demo, new_page):
    def sign_in(username, *, at="/", **options):
        page = new_page(demo.url, **options)
        page.add_init_script(QUIET_HOME)
        # The sign-in page's own form, without drawing it.
        token = re.search(r'csrfmiddlewaretoken" value="(\w+)', page.request.get("/sign-in/").text())[1]
        typed = {"csrfmiddlewaretoken": token, "username": username}
        assert page.request.post("/sign-in/demo/", form=typed, max_redirects=0).status == 302
        if at:
            page.goto(at)
        return page

    return sign_in
