"""Every list, detail and home page, with a million orders and their trail behind it."""

import json
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.db import connection
from django.test import Client as InProcess
from django.test.utils import CaptureQueriesContext

from benchmarks.market import PLENTY, Market, set_clock
from benchmarks.rig import Client, FaultFound, Rig, outbox_is_idle, percentile, wait_until
from compliance.integrity import chain
from compliance.integrity.models import Block, Verdict, Verification
from dcv import celery, db
from dcv.portal.listing import LISTINGS
from depositors.signin.sessions import ACTIVE_AT
from depositors.users.models import User
from interchange.iso.models import Dispatch
from settlement.day import state
from settlement.orders.models import Order

ORDERS, DAYS, STUCK = 1_000_000, 50, 500
USERS = ("DCV.maker", "SFC.auditor", "B001.checker", "B001.auditor", "B150.maker", "B150.auditor")
TIMES = 5
REACH_MS = 200


def _trade_a_day(market: Market, count: int) -> None:
    """A twentieth are overnight repos, and as many again their returns."""
    celery.do_due_work()
    tomorrow = state.current().next.date
    market.accept((market.trade() if n % 19 else market.repo(tomorrow) for n in range(count * 19 // 20)), settle=True)


def _load(rig: Rig) -> dict[str, int]:
    """Day after day through the door and the engine. Returns the queries of each page after the first day."""
    market, count = rig.market, rig.size(ORDERS) // DAYS
    queries: dict[str, int] = {}
    market.endow_all()
    market.must("DCV", "parameters.set", largest_order=5 * PLENTY)
    for day in range(DAYS):
        _trade_a_day(market, count)
        db.run("ANALYZE")
        if day < DAYS - 1:
            queries = queries or _queries()
            market.next_day()
            print(f"Loaded {day + 1} days of {DAYS}", file=sys.stderr)
    # Only the last of it is turned into messages: six million would take the better part of an hour.
    chain.extend()
    Dispatch.objects.update_or_create(pk=1, defaults={"block": Block.objects.latest("id").pk})
    market.accept((market.trade() for _ in range(count // 10)), settle=True)
    market.accept((market.trade(amount=str(2 * PLENTY)) for _ in range(min(count, STUCK))), settle=True)
    return queries


def _browser(username: str) -> InProcess:
    browser = InProcess(headers={"Host": "127.0.0.1"})
    browser.force_login(User.objects.get(username=username), "django.contrib.auth.backends.ModelBackend")
    session = browser.session
    session[ACTIVE_AT] = time.time()
    session.save()
    return browser


def pages_of(username: str) -> Iterator[tuple[str, str]]:
    """Each page's name and address: the home, every list, and the page of its first row."""
    actor = User.objects.get(username=username).as_actor()
    yield "home", "/"
    for name, kind in LISTINGS.items():
        if actor in kind.who:
            yield name, f"/{name}/"
            if kind.template and (row := kind(actor).rows().order_by(*kind.order).first()) is not None:
                yield f"{name} detail", kind(actor).link(row)


def _queries() -> dict[str, int]:
    most: dict[str, int] = defaultdict(int)
    for username in USERS:
        browser = _browser(username)
        for name, path in pages_of(username):
            with CaptureQueriesContext(connection) as captured:
                browser.get(path)
            most[name] = max(most[name], len(captured))
            connection.queries_log.clear()
    return most


def _time(rig: Rig) -> dict[str, list[float]]:
    """Over HTTP, one at a time. The first visit, which also compiles the templates, is not counted."""
    seconds: dict[str, list[float]] = defaultdict(list)
    for username in USERS:
        cookie = _browser(username).cookies[settings.SESSION_COOKIE_NAME]
        client = Client(rig.port, {"Cookie": f"{cookie.key}={cookie.value}"})
        for name, path in list(pages_of(username)):
            for visit in range(TIMES + 1):
                started = time.monotonic()
                if (status := client.call(path)[0]) != 200:
                    raise FaultFound(f"{path} answered {status} to {username}.")
                seconds[name] += [time.monotonic() - started] * bool(visit)
    return seconds


def pages(rig: Rig) -> dict[str, Any]:
    """In a home that is kept, the orders are loaded only once."""
    noted = settings.HOME.path / "first-day-queries.json"
    if db.rows("SELECT FROM pg_database WHERE datname = 'pages'"):
        rig.administer("DROP DATABASE dcv WITH (FORCE)", "ALTER DATABASE pages RENAME TO dcv")
        at_first = json.loads(noted.read_text())
    else:
        with rig.fresh():
            noted.write_text(json.dumps(at_first := _load(rig)))
        # The rig has just done what each close asked for.
        Verification.objects.filter(status=Verdict.WAITING).update(status=Verdict.INTACT)
        db.run("VACUUM ANALYZE")
    try:
        return _measure(rig, at_first)
    finally:
        rig.administer("ALTER DATABASE dcv RENAME TO pages", "CREATE DATABASE dcv")


def _measure(rig: Rig, at_first: dict[str, int]) -> dict[str, Any]:
    set_clock(state.business_date())
    with rig.running():
        wait_until(outbox_is_idle, pause=1)
        seconds = _time(rig)
    p95 = {name: round(percentile(times, 95) * 1000) for name, times in seconds.items()}
    queries, slowest = _queries(), sorted(p95, key=lambda name: -p95[name])
    return {
        "orders": Order.objects.count(),
        "pages": len(p95),
        "p50_ms": round(percentile([each for times in seconds.values() for each in times], 50) * 1000),
        "p95_ms": round(percentile([each for times in seconds.values() for each in times], 95) * 1000),
        "slowest_p95_ms": {name: p95[name] for place, name in enumerate(slowest) if place < 5 or p95[name] >= REACH_MS},
        "most_queries": max(queries.values()),
        "most_queries_added_since_first_day": max(
            (queries[name] - count for name, count in at_first.items()), default=None
        ),
    }
