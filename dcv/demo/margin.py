"""The demo's margin: a registration system that has adhered, a call that ended in default, and one still open."""

from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from dcv import celery, clock
from dcv.calendar import Calendar
from dcv.demo.market import BILLION, MILLION
from dcv.demo.story import Story
from dcv.portal.listing import LISTINGS
from dcv.simulator.stage import OPERATOR

SYSTEM = "REG"


class Margin:
    def __init__(self, story: Story, days: list[date]) -> None:
        self.stage, self.must, self.days = story.stage, story.must, days
        self.issues = [tes.code for tes in story.issues]

    def worth(self, security: str, nominal: int, share: int) -> Any:
        """That many thousandths of its market value."""
        quote = LISTINGS["haircuts"](self.stage.actor("DCV.auditor")).find(security).quote
        return round(quote.value(nominal) * share / 1000, 2)

    def trade(self, kind: str, seller: str, buyer: str, nominal: int, share: int, **terms: Any) -> None:
        security = self.issues[len(self.issues) // 2]
        amount = self.worth(security, nominal, share)
        if kind != "outright":
            terms |= {"final_amount": round(amount * 1004 / 1000, 2), "final_date": self.days[-1] + timedelta(days=12)}
        parties = {"seller": seller, "buyer": buyer, "reference": f"{SYSTEM}-{clock.today():%m%d}-{seller}-{kind}"}
        self.must(
            SYSTEM, "trade.submit", kind=kind, security=security, nominal=nominal, amount=amount, **parties, **terms
        )

    def morning(self, number: int) -> None:
        if episode := {12: self.adhesion, 13: self.missed_call, 14: self.yesterday}.get(number):
            episode()
        if number > 12:
            clock.stop_at(clock.at(self.days[number], time(8)))
            celery.work.run("margin")

    def adhesion(self) -> None:
        for place, code in enumerate(self.issues):
            self.must(OPERATOR, "haircut.publish", security=code, haircut=Decimal(50 + place * 35) / 100)
        self.must(OPERATOR, "margin.adhere", system=SYSTEM, agreement="Adhesión ficticia 1", authorised=True)
        for code in ("BETA", "GAMA"):
            self.must(code, "margin.post", amount=600 * MILLION)
        self.must("ALFA", "margin.post", security=self.issues[0], nominal=100 * MILLION)
        self.must("EPSILON", "margin.post", security=self.issues[0], nominal=30 * MILLION)

    def missed_call(self) -> None:
        self.trade("simultaneous", "EPSILON", "GAMA", 2 * BILLION, 1010)
        self.must(OPERATOR, "margin.run")

    def afternoon(self, number: int) -> None:
        """The timetable of a missed call, which no worker keeps while the history loads."""
        if number == 13:
            self.stage.wait_until(clock.at(self.days[number], time(16)))

    def yesterday(self) -> None:
        self.trade("repo", "BETA", "ALFA", 5 * BILLION, 990)
        self.trade("outright", "GAMA", "ALFA", BILLION, 1000, date=Calendar().days_after(self.days[-1], 4))

    def work_waiting(self) -> None:
        celery.work.run("margin")
        self.trade("simultaneous", "ALFA", "BETA", 8 * BILLION, 1005)
        celery.work.run("basic_margin")
