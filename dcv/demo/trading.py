"""The demo's SEN: a few days of deals, one that settled late, and books with offers in them."""

import random
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.conf import settings

from dcv import clock
from dcv.access import SEN
from dcv.calendar import Calendar
from dcv.demo import market
from dcv.demo.market import BANKS, BILLION
from dcv.demo.story import Story
from dcv.portal.listing import LISTINGS
from dcv.simulator.stage import OPERATOR

MARKET_MAKERS = ("ALFA", "BETA", "GAMA", "DELTA", "LAMBDA")
# Its algorithm quotes the first few issues while the demo runs.
ROBOT, QUOTED = "DELTA", 3
FIRST_DAY = 12


def near_market(actor: Any, security: str, thousandths: int) -> Decimal:
    prices = LISTINGS["prices"](actor).rows().filter(security__code=security)
    return round(prices.latest("date", "id").clean_price + Decimal(thousandths) / 1000, 3)


def quote(actor: Any, security: str, dice: random.Random) -> dict[str, object]:
    middle = near_market(actor, security, dice.randint(-30, 30))
    prices = {
        "bid": middle - Decimal(dice.randint(40, 90)) / 1000,
        "ask": middle + Decimal(dice.randint(40, 90)) / 1000,
    }
    return {"board": "CONH", "security": security, "nominal": dice.randint(1, 3) * BILLION, **prices}


class Trading:
    def __init__(self, story: Story) -> None:
        self.story, self.stage, self.must, self.dice = story, story.stage, story.must, random.Random(135)
        self.issues = [tes.code for tes in story.issues]

    def found(self) -> None:
        for code in (*BANKS, market.SHORT_OF_CASH[0], "BANREP"):
            self.stage.join_sen(code, makes_market=code in MARKET_MAKERS)
        for security in self.issues[:QUOTED]:
            self.must(SEN, "sen.set_issue", security=security, is_enabled=True, is_obligatory=True)
        # Made up, but of the usual size.
        for index, value in (("usury", "25.5"), ("minimum_wage", 1_750_000)):
            self.must(OPERATOR, "index.publish", index=index, date=clock.today(), value=value)
        self.must("ALFA", "credit_line.set", ceiling=40 * BILLION)
        self.must("ALFA", "credit_line.set", counterparty="IOTA", ceiling=5 * BILLION)

    def offer(self, by: str, side: str, security: str | None, thousandths: int | None = 0, **terms: object) -> str:
        if security and thousandths is not None:
            terms["price"] = near_market(self.stage.actor(f"{by}.trader"), security, thousandths)
        values = {"board": "CONH", "side": side, "security": security, "nominal": BILLION} | terms
        return self.must(f"{by}.trader", "offer.place", **values).subject.key

    def deal(self, seller: str, buyer: str, security: str | None, thousandths: int | None = 0, **terms: object) -> int:
        self.offer(seller, "sell", security, thousandths, **terms)
        self.offer(buyer, "buy", security, thousandths, **terms)
        return int(LISTINGS["deals"](self.stage.actor("SEN.auditor")).rows().latest("id").pk)

    def some_deals(self, count: int) -> None:
        for _ in range(count):
            self.story.wait(2)
            seller, buyer = self.dice.sample(MARKET_MAKERS, 2)
            self.deal(seller, buyer, self.dice.choice(self.issues[:QUOTED]), self.dice.randint(-80, 80))

    def day(self, number: int) -> None:
        if number >= FIRST_DAY:
            self.some_deals(3)
        if number == FIRST_DAY:
            self.tenders()
        if number == FIRST_DAY + 2:
            late = self.deal("KAPA", "ALFA", self.issues[1], board="CVSE")
            self.must("KAPA", "deal.postpone", deal=late, reason="No llegaron los títulos (ficticio)")
            self.must("ALFA", "deal.agree_postponement", deal=late)
            facts = "No asistió a la prueba ficticia de conectividad."
            self.must(SEN, "inquiry.open", entity="ALFA", ground="9.p", date=clock.today(), facts=facts)
            self.warn("IOTA")

    def warn(self, code: str) -> None:
        facts = {"ground": "9.n", "date": clock.today(), "facts": "Faltó a la capacitación ficticia."}
        inquiry = self.must(SEN, "inquiry.open", entity=code, **facts).subject.key
        self.must(code, "inquiry.answer", inquiry=inquiry, explanation="No recibimos la citación.")
        self.must(SEN, "inquiry.uphold", inquiry=inquiry, grounds="La citación consta como entregada.")

    def tenders(self) -> None:
        security, reader = self.issues[-1], self.stage.actor("ALFA.trader")
        wanted = {
            "side": "buy",
            "security": security,
            "nominal": 2 * BILLION,
            "price": near_market(reader, security, 50),
        }
        auction = self.must("ALFA.trader", "tender.call", board="LICI", **wanted).subject.key
        for code, thousandths in (("BETA", 20), ("GAMA", 45), ("LAMBDA", 90)):
            price = near_market(reader, security, thousandths)
            self.must(f"{code}.trader", "tender.answer", tender=auction, nominal=BILLION, price=price)
        trade = wanted | {"counterparty": "SIGMA", "executed_at": clock.now()}
        registration = self.must("ALFA.trader", "registration.enter", **trade).subject.key
        self.must("SIGMA.trader", "registration.confirm", registration=registration)
        self.stage.wait_until(clock.now() + timedelta(minutes=3))

    def robot(self) -> None:
        token = self.stage.connect(ROBOT)
        (settings.HOME.folder("tokens") / ROBOT).write_text(token)
        terms = {"version": "1.4", "tests": "Acta ficticia 7", "responsible": f"{ROBOT}.trader"}
        algorithm = self.must(ROBOT, "algorithm.declare", credential=token.split("_")[1], **terms).subject.key
        self.must(SEN, "algorithm.authorise", algorithm=algorithm, version=terms["version"])

    def work_waiting(self, today: date) -> None:
        self.must(OPERATOR, "margin.adhere", system=SEN, agreement="Adhesión ficticia 2", authorised=True)
        self.robot()
        self.some_deals(3)
        for place, security in enumerate(self.issues[:-1]):
            for code in ("BETA", "LAMBDA", "ALFA")[: 3 - min(place, 2)]:
                self.must(
                    f"{code}.trader", "offer.quote", **quote(self.stage.actor(f"{code}.trader"), security, self.dice)
                )
        self.offer("SIGMA", "sell", self.issues[0], 60, board="CVSE")
        self.offer("ZETA", "sell", self.issues[0], 30, board="PUSP")
        week: dict[str, Any] = {"board": "DINE", "final_date": Calendar().days_after(today, 5), "nominal": 2 * BILLION}
        for by, side, rate in (("ZETA", "buy", "10.4"), ("IOTA", "sell", "10.1")):
            self.offer(by, side, self.issues[0], None, rate=rate, **week)
        self.deal("EPSILON", "ALFA", None, kind="interbank", rate="10.05", **week)
