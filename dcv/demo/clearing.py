"""The demo's clearing house: Treasury loans, one of them late, a cleared simultánea, and some shares."""

from datetime import date, time, timedelta

from dcv import clock
from dcv.access import CRCC
from dcv.actions import door
from dcv.calendar import Calendar
from dcv.demo.market import BILLION, MILLION
from dcv.demo.trading import MARKET_MAKERS, Trading

# Made up, with each one's price and usual volume.
SHARES = {"FICTICIA": (2450, 4 * BILLION), "IMAGINARIA": (18_300, 90 * MILLION)}
LATE_SHARES, LATE_LOAN, LAST = 12, 13, 14


class Clearing:
    def __init__(self, trading: Trading) -> None:
        self.trading, self.stage, self.must, self.issues = trading, trading.stage, trading.must, trading.issues

    def found(self) -> None:
        for code in ("MHCP", "IOTA", *MARKET_MAKERS):
            self.stage.join_crcc(code, makes_market=code in MARKET_MAKERS)
        for place, security in enumerate(self.issues):
            self.must(CRCC, "ccp.set_fluctuation", security=security, fluctuation=2 + place)
        self.trading.story.fund(CRCC, 20 * BILLION)
        self.must(CRCC, "ccp.set_policy", loan_fee_rate="0.5")
        for code in ("ALFA", "BETA", "GAMA", "IOTA"):
            self.must(code, "ccp.deposit", amount=3 * BILLION)
        self.must("GAMA", "account.open_portfolio", code="TTV", portfolio="Títulos tomados en préstamo")
        past = (clock.today() - timedelta(days=back) for back in range(1, 125))
        self.sessions([day for day in past if Calendar().is_business_day(day)])
        self.must(CRCC, "share.test")

    def sessions(self, days: list[date]) -> None:
        dice = self.trading.dice
        items = [
            {"share": share, "date": day, "price": price + dice.randint(-40, 40), "volume": volume}
            for share, (price, volume) in SHARES.items()
            for day in (days if volume > BILLION else days[:5])
        ]
        door.submit_many(actor=self.stage.machine(CRCC), action="share.record_session", items=items)

    def obligation(self, trade: str, product: str, deliverer: str, receiver: str, **terms: object) -> None:
        parties = {"deliverer": deliverer, "receiver": receiver, "share": "FICTICIA", "quantity": 200_000}
        self.must(CRCC, "obligation.submit", trade=f"BOLSA-{trade}", product=product, **parties | terms)

    def afternoon(self, number: int) -> None:
        self.sessions([clock.today()])
        if number < LATE_SHARES:
            return
        self.stage.wait_until(max(clock.now(), clock.at(clock.today(), time(15, 45))))
        loan = {"security": self.issues[-2], "nominal": 2 * BILLION}
        if number == LATE_SHARES:
            self.obligation("1001", "loan", "IOTA", "ALFA", date=clock.today())
            self.must("ALFA", "ccp.deposit", security=self.issues[1], nominal=2 * BILLION)
        elif number == LATE_LOAN:
            self.must("GAMA", "ccp.borrow", account="GAMA/TTV", **loan)
            moved = {"from": "GAMA/TTV", "to": "GAMA", "reason": "between_portfolios"}
            self.must("GAMA", "transfer.deliver", **moved, **loan)
        elif number == LAST:
            self.must("ALFA", "ccp.borrow", **loan)

    def work_waiting(self, today: date) -> None:
        later = Calendar().days_after(today, 2)
        if clock.now() < clock.at(today, time(16, 15)):
            self.trading.deal("ALFA", "BETA", self.issues[0], None, board="SIML", rate="10.2", final_date=later)
            self.obligation("1002", "spot", "ALFA", "IOTA", amount=490 * MILLION, date=later, deliverer_client="ANA")
        self.must("ALFA", "extension.request", stretch="repos_and_loans", reason="Falla ficticia de conectividad")
