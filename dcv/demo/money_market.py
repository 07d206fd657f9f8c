"""The demo's prices, payments, repos and loans.

The real TES pay when they pay, so made-up issues are dated to give a coupon in the past, one today and one next month.
"""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from dcv import clock
from dcv.access import Kind
from dcv.calendar import Calendar
from dcv.demo.market import BILLION, MILLION
from dcv.demo.story import Story
from dcv.portal.listing import LISTINGS
from dcv.simulator.stage import OPERATOR
from dcv.subjects import Subject

HOLDERS = {"ALFA": 8 * BILLION, "ALFA/ANA": 120 * MILLION, "ALFA/LUIS": 80 * MILLION, "BETA": 5 * BILLION}
UVR = Decimal("412.3456")


def years_from(day: date, years: int) -> date:
    return day.replace(year=day.year + years, day=min(day.day, 28) if day.month == 2 else day.day)


class MoneyMarket:
    def __init__(self, story: Story, days: list[date]) -> None:
        self.stage, self.must, self.dice, self.days = story.stage, story.must, story.dice, days
        self.rates = {tes.code: tes.rate for tes in story.issues}
        self.first, self.second, self.third = (tes.code for tes in (story.issues * 3)[1:4])

    def found(self) -> None:
        today, must = self.days[-1], self.must
        self.stage.register("FOMENTO", Kind.ISSUER, "Banco de Fomento Ficticio")
        self.issue("FICT-PESOS", "TES ficticio en pesos", self.days[5], coupon=9)
        self.issue(
            "FICT-UVR",
            "TES ficticio en UVR",
            today + timedelta(days=30),
            coupon=3,
            unit="UVR",
            multiple=1000,
            minimum=10_000,
        )
        self.issue("FICT-MES", "TES ficticio del mes entrante", today + timedelta(days=25), coupon=8, redeemable=True)
        self.issue("FICT-CERO", "Cero cupón ficticio", self.days[10], years=0, coupon=0)
        self.issue("FICT-FOMENTO", "Bono ficticio de fomento", today, coupon=10, issuer="FOMENTO")
        must(OPERATOR, "cash.deposit", entity="FOMENTO", amount=1000 * MILLION)
        must(OPERATOR, "cash.deposit", entity="BANREP", amount=900 * BILLION)
        must(OPERATOR, "depository.register", code="PRIVADO", name="Depósito privado ficticio", contract="Ficticio")
        must(OPERATOR, "limit.set", entity="ALFA", ceiling=120 * BILLION)
        for kind, rate in (("intraday_repo", "0.1"), ("overnight_repo", "12.25"), ("cheque_repo", "13.25")):
            must("BANREP", "facility.set", kind=kind, rate=rate, haircut=3, is_offered=True)
        lenders = ("ALFA", "BETA", "GAMA", "DELTA")
        for code in lenders:
            must(code, "lending.enrol", contract="Ficticio", lends=True, borrows=True)
            for other in sorted(set(lenders) - {code}):
                must(code, "lending.authorise", counterparty=other, authorised=True)
        must("MHCP", "lending.authorise", counterparty="ALFA", authorised=True)
        for code, mode, fee in (("GAMA", "blind", "0.6"), ("ALFA", "semi_blind", "0.75"), ("MHCP", "issuer", "0.9")):
            must(
                code,
                "lending.offer",
                account=code,
                security=self.second,
                nominal=10 * BILLION,
                mode=mode,
                fee_rate=fee,
                rate=8,
                longest=60,
            )

    def issue(self, code: str, name: str, pays: date, *, years: int = 4, **terms: Any) -> None:
        self.stage.register_issue(
            code,
            name=name,
            issued=years_from(pays, -1 - bool(years)),
            matures=years_from(pays, years) if years else pays,
            **terms,
        )
        self.must(OPERATOR, "price.publish", security=code, clean=99)
        for account, nominal in HOLDERS.items():
            held = nominal // 400 if terms.get("unit") == "UVR" else nominal
            self.must(
                OPERATOR,
                "security.deposit",
                account=account,
                security=code,
                nominal=held,
                basis="Saldo migrado (ficticio)",
            )

    def morning(self, number: int) -> None:
        """The day's prices, drifting at random from the published yields, and its operations."""
        day = self.days[number]
        for code in self.rates:
            self.rates[code] += Decimal(self.dice.randint(-40, 40)) / 1000
            self.must(OPERATOR, "price.publish", security=code, **{"yield": self.rates[code]})
        # The made-up issues that matter less take turns, which keeps the load short.
        for code in ("FICT-MES", ("FICT-PESOS", "FICT-UVR", "FICT-FOMENTO")[(number + 2) % 3]):
            self.must(OPERATOR, "price.publish", security=code, clean=99)
        self.must(OPERATOR, "index.publish", date=day, value=UVR + Decimal("0.0523") * (day - self.days[0]).days)
        if number % 3 == 0:
            self.two_legs("repo", "ALFA", "BETA", days=7)
        if episode := {2: self.across_a_coupon, 7: self.central_bank, 12: self.default, 13: self.loans}.get(number):
            episode()

    def two_legs(self, kind: str, seller: str, buyer: str, *, days: int, **terms: Any) -> str:
        """Returns the first leg's number."""
        today, amount = clock.today(), 2700 * MILLION
        usual = {
            "security": self.first,
            "nominal": 3 * BILLION,
            "amount": amount,
            "final_amount": amount + days * 830_000,
        }
        values = (
            {"kind": kind, "seller": seller, "buyer": buyer, "final_date": today + timedelta(days=days)} | usual | terms
        )
        return self.must(
            "MEC", "trade.submit", reference=f"MEC-{kind[0].upper()}{today:%m%d}-{seller}", **values
        ).subject.key

    def across_a_coupon(self) -> None:
        self.two_legs("simultaneous", "ALFA", "SIGMA", days=40, security="FICT-PESOS")
        self.must(
            "ALFA",
            "depository.send",
            account="ALFA",
            security=self.third,
            nominal=BILLION,
            depository="PRIVADO",
            beneficiary="Cuenta ficticia 77",
        )

    def central_bank(self) -> None:
        today = clock.today()
        terms = {"final_date": today + timedelta(days=28), "award": "Subasta ficticia de liquidez"}
        self.must(
            "BANREP",
            "central_bank.repo",
            account="ALFA",
            security=self.second,
            nominal=10 * BILLION,
            amount=8 * BILLION,
            rate="11.25",
            **terms,
        )
        self.must("BANREP", "central_bank.deposit", account="ZETA", amount=20 * BILLION, rate="10.25", **terms)
        self.must(
            "MEC",
            "interbank.submit",
            reference="MEC-IB-1",
            lender="ALFA",
            borrower="IOTA",
            amount=5 * BILLION,
            rate="10.7",
            final_date=today + timedelta(days=21),
        )

    def default(self) -> None:
        """ALFA's client sells in a simultánea to a buyer that sells the securities on, and cannot return them."""
        today = clock.today()
        terms = {"security": "FICT-MES", "nominal": 100 * MILLION}
        end = {"amount": 100 * MILLION, "final_amount": 100_030_000, "final_date": Calendar().after(today)}
        self.two_legs("simultaneous", "ALFA/ANA", "LAMBDA", days=1, **terms | end)
        self.must(
            "MEC", "trade.submit", reference="MEC-reventa", seller="LAMBDA", buyer="ZETA", amount=105 * MILLION, **terms
        )

    def loans(self) -> None:
        terms = {
            "security": self.second,
            "nominal": 2 * BILLION,
            "highest_fee_rate": 1,
            "final_date": clock.today() + timedelta(days=20),
        }
        self.must("ALFA", "lending.demand", account="ALFA", mode="blind", **terms)
        self.must("DELTA", "lending.demand", account="DELTA", mode="semi_blind", collateral=self.third, **terms)
        self.must("ALFA", "lending.demand", account="ALFA", mode="issuer", **terms)

    def work_waiting(self) -> None:
        today = self.days[-1]
        self.must(OPERATOR, "cash.remit_tax", amount=100_000, note="Abono a la declaración de retenciones")
        self.must(
            "ALFA", "facility.intraday_repo", account="ALFA", security=self.third, nominal=2 * BILLION, amount=BILLION
        )
        first_leg = self.two_legs("repo", "BETA", "ALFA", days=14)
        operation = LISTINGS["operations"].key_for(Subject("orders", first_leg))
        self.must("BETA", "operation.terminate", operation=operation, date=Calendar().after(today))
        wanted = {
            "security": self.first,
            "nominal": BILLION,
            "highest_fee_rate": 1,
            "final_date": today + timedelta(days=7),
        }
        self.must("BETA", "lending.demand", account="BETA", mode="blind", **wanted)
