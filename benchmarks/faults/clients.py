"""Those who trade and those who read, as a careful system does: without an answer, it sends the same again."""

import json
import random
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from copy import copy
from decimal import Decimal
from http.client import HTTPException
from typing import Any

from benchmarks.market import Market
from benchmarks.rig import Client, FaultFound

TRADERS = 3
PAUSE = 0.6


class Clients:
    def __init__(self, market: Market, ports: Sequence[int], seed: int) -> None:
        self.market, self.ports, self.seed = market, ports, seed
        # The number of each order that was acknowledged, by its reference.
        self.acknowledged: dict[str, int] = {}
        self.counts: Counter[str] = Counter()
        self._stop, self._abandon = threading.Event(), threading.Event()
        self._threads: list[Future[None]] = []

    def _ask(self, code: str, path: str, body: object = None) -> Any:
        headers = {"Authorization": f"Bearer {self.market.tokens[code]}", "Accept-Language": "en"}
        while not self._abandon.is_set():
            try:
                client = Client(random.choice(self.ports), headers)
                status, content = client.call(f"/api/v1/{path}", json.dumps(body).encode() if body else None)
                if status == 200:
                    return json.loads(content)
                if status != 503:
                    raise FaultFound(f"{path} answered {status}: {content[:300]!r}")
            except (OSError, HTTPException, ValueError):
                pass
            self.counts["sent_again"] += 1
            time.sleep(PAUSE)
        raise FaultFound("The run was abandoned.")

    def _trade(self, number: int) -> None:
        market = copy(self.market)
        market.dice = dice = random.Random(f"{self.seed} {number}")
        while not self._stop.wait(PAUSE):
            self.counts[f"calls of trader {number}"] += 1
            call = self.counts[f"calls of trader {number}"]
            trades = [market.trade(reference=f"F-{number}-{call}-{place}") for place in range(dice.choice((1, 1, 8)))]
            for _ in range(dice.choice((1, 1, 1, 2))):
                answers = self._ask("MEC", "actions/trade.submit/batch", {"items": trades})["results"]
                for trade, answer in zip(trades, answers, strict=True):
                    self._note(trade["reference"], answer)

    def _note(self, reference: str, answer: dict[str, Any]) -> None:
        if answer["status"] != "executed":
            raise FaultFound(f"{reference} was refused: {answer}")
        self.counts["repeats_answered"] += answer["repeated"]
        if self.acknowledged.setdefault(reference, number := int(answer["subject"]["key"])) != number:
            raise FaultFound(f"{reference} was acknowledged as two orders.")

    def totals(self) -> Counter[str]:
        """The cash of all, and the holdings of each issue, as a supervisor reads them."""
        found: Counter[Any] = Counter()
        for row in self._ask("SFC", "cash?page_size=1000")["items"]:
            found["cash"] += Decimal(row["available"])  # type: ignore[assignment]
        for row in self._ask("SFC", "positions?page_size=1000")["items"]:
            found[row["security"]] += Decimal(row["available"])  # type: ignore[assignment]
        return found

    def _read(self, expected: Counter[str]) -> None:
        while not self._stop.wait(PAUSE):
            if (found := self.totals()) != expected:
                raise FaultFound(f"A read showed {dict(found)}, and not {dict(expected)}.")
            self.counts["reads"] += 1

    def check(self) -> None:
        """Raises what any of them has found."""
        for thread in self._threads:
            if thread.done():
                thread.result()

    @contextmanager
    def working(self, expected: Counter[str]) -> Iterator[Callable[[], bool]]:
        """Yields what tells them to finish, and says whether they have."""

        def finish() -> bool:
            self._stop.set()
            return all(thread.done() for thread in self._threads)

        with ThreadPoolExecutor(TRADERS + 1) as pool:
            self._threads = [pool.submit(self._read, expected), *(pool.submit(self._trade, n) for n in range(TRADERS))]
            try:
                yield finish
            finally:
                self._stop.set()
                self._abandon.set()
        self.check()
