"""A fictitious market with skewed activity: the nth bank, and the nth issue, trade 1/n as much as the first."""

import os
import random
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import accumulate, count, islice
from typing import Any

from django.conf import settings
from django.db import transaction

from dcv import clock, locks
from dcv.actions import door
from dcv.simulator.stage import OPERATOR, Stage
from depositors.accounts.models import Account
from depositors.entities.models import Entity
from interchange.iso.models import Flow, FlowCertification
from settlement.day import state
from settlement.engine import runner
from settlement.ledger import posting
from settlement.ledger.models import Bucket, PostingKind
from settlement.ledger.moves import Move, Slot
from settlement.securities.lookup import source_of
from settlement.securities.models import Security

START = date(2026, 3, 2)
LOT = 500_000_000
PLENTY = 10**15
Trade = dict[str, Any]


def set_clock(day: date) -> None:
    """To 09:00, for this process and for those that it starts from now on."""
    shift = int((clock.at(day, time(9)) - datetime.now(clock.BOGOTA)).total_seconds())
    os.environ["BENCH_CLOCK_SHIFT"], settings.CLOCK_SHIFT = str(shift), timedelta(seconds=shift)


class Market(Stage):
    """Setting up does no background work: that is what is being measured."""

    def __init__(self, banks: int = 150, issues: int = 20) -> None:
        super().__init__()
        self.banks = [f"B{number:03}" for number in range(1, banks + 1)]
        self.prices = {f"T{number:02}": 99 - number * 3 // 2 for number in range(1, issues + 1)}
        self.dice, self.references = random.Random(56), count()
        self._weights = list(accumulate(1 / rank for rank in range(1, max(banks, issues) + 1)))

    def do_called_work(self) -> None:
        pass

    def catch_up(self) -> None:
        pass

    def staff(self, code: str) -> None:
        if code in (OPERATOR, "MEC", "SFC", self.banks[0], self.banks[-1]):
            super().staff(code)

    @transaction.atomic
    def build(self) -> None:
        """Every bank is certified for every flow, so each order makes six messages."""
        set_clock(START)
        self.found()
        self.must(OPERATOR, "parameters.set", automatic=False, saving_minutes=0)
        self.must(OPERATOR, "day.open", date=START)
        for code in self.banks:
            self.admit(code, f"Banco ficticio {code}")
        for code, price in self.prices.items():
            self.register_issue(code, coupon=7, issued="2020-11-18", matures="2034-11-18")
            self.must(OPERATOR, "price.publish", security=code, price=price)
            self.must(OPERATOR, "haircut.publish", security=code, haircut=2)
        FlowCertification.objects.bulk_create(
            FlowCertification(entity=bank, flow=flow, record="Ficticia", certified_at=clock.now())
            for bank in Entity.objects.filter(code__in=self.banks)
            for flow in Flow
        )
        self.connect("SFC")

    @transaction.atomic
    def endow(self, cash: Mapping[str, int], holdings: Mapping[tuple[str, str], int]) -> None:
        """By account and issue. In few postings, since four eyes on each would take minutes."""
        locks.hold(alone=[locks.GATE])
        entities = dict(Entity.objects.values_list("code", "pk"))
        accounts = {code: (entity, pk) for code, entity, pk in Account.objects.values_list("code", "entity", "pk")}
        issues = {security.code: (security.pk, source_of(security)) for security in Security.objects.all()}
        outside = Slot(entities[OPERATOR], bucket=Bucket.EXTERNAL.value)
        moves = [Move(outside, Slot(entities[code]), Decimal(amount)) for code, amount in cash.items() if amount]
        drafts = [posting.Draft(kind=PostingKind.CASH_DEPOSIT, moves=[move]) for move in moves]
        for (account, code), nominal in holdings.items():
            move = Move(issues[code][1], Slot(*accounts[account], issues[code][0]), Decimal(nominal))
            drafts += [posting.Draft(kind=PostingKind.SECURITY_DEPOSIT, moves=[move])] * bool(nominal)
        for start in range(0, len(drafts), 5000):
            posting.post(drafts[start : start + 5000])

    def endow_all(self, *, cash: int = PLENTY, nominal: int = PLENTY) -> None:
        self.endow(
            dict.fromkeys(self.banks, cash), {(bank, code): nominal for bank in self.banks for code in self.prices}
        )

    def trade(self, **terms: Any) -> Trade:
        """Of 1 to 100 lots, and typically 3."""
        dice, parties = self.dice, ["", ""]
        while parties[0] == parties[1]:
            parties = dice.choices(self.banks, cum_weights=self._weights[: len(self.banks)], k=2)
        [issue] = dice.choices(list(self.prices), cum_weights=self._weights[: len(self.prices)])
        nominal = LOT * min(100, max(1, round(dice.lognormvariate(1, 0.9))))
        amount = Decimal(nominal * (self.prices[issue] * 10**9 + dice.randint(-3 * 10**8, 3 * 10**8)) // 10**9) / 100
        usual = {"seller": parties[0], "buyer": parties[1], "security": issue, "nominal": str(nominal)}
        return {"reference": f"R-{next(self.references)}", **usual, "amount": str(amount), **terms}

    def repo(self, until: date, kind: str = "repo") -> Trade:
        trade = self.trade(kind=kind, final_date=until.isoformat())
        return trade | {"final_amount": str(Decimal(trade["amount"]) + 100_000)}

    def accept(self, trades: Iterable[Trade], *, settle: bool = False) -> None:
        """In this process, through the door."""
        system, trades = self.machine("MEC"), iter(trades)
        while batch := list(islice(trades, door.LARGEST_BATCH)):
            for answer in door.submit_many(actor=system, action="trade.submit", items=batch):
                if answer.refusal:
                    raise answer.refusal
            if settle:
                runner.settle_all()

    def close(self) -> date:
        """Returns the next business day, at whose morning the clock then stands."""
        today = state.current()
        self.must(OPERATOR, "day.close", date=today.date)
        set_clock(today.next.date)
        return today.next.date

    def next_day(self) -> None:
        self.must(OPERATOR, "day.open", date=self.close())
