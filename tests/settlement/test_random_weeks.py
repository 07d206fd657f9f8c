"""Seeded weeks of random business. After every step the books must add up, whatever was refused or failed."""

import random
from collections import Counter
from datetime import timedelta
from decimal import Decimal

import pytest

from dcv.audit.models import Event
from settlement.day import state
from settlement.money_market.models import REPOS, Claim, Operation, OwedCoupon
from settlement.orders.models import Order
from tests import money_market as mm
from tests.market import M, trade_terms

BANKS = ["ALFA", "BETA", "GAMA", "FIDU"]
ISSUES = ["T30", "T34", "C31", "U31", "Z26"]


class Week:
    def __init__(self, market, seed):
        self.market, self.dice, self.funded = market, random.Random(seed), Decimal(2500 * M)
        each = dict.fromkeys(BANKS, 300 * M)
        market.issue("C31", pays="2026-03-05", holders=each | {"ALFA/ANA": 33_300_000})
        market.issue("Z26", pays="2026-03-14", matures="2026-03-14", coupon=0, holders=each)
        market.issue("U31", pays="2026-03-10", unit="UVR", coupon="3.25", holders=each, multiple=100_000)
        for day in ("2026-03-02", "2026-03-10"):
            market.must("DCV", "index.publish", date=day, value="1.0123")
        mm.open_facilities(market)
        self.funded += 1000 * M
        mm.enrol(market, *BANKS)
        market.must("MHCP", "lending.authorise", counterparty="GAMA", authorised=True)
        for issue in ISSUES:
            market.must("MHCP", "lending.offer", **mm.OFFER | {"account": "MHCP", "mode": "issuer", "security": issue})
            lender = self.dice.choice(BANKS)
            market.must(lender, "lending.offer", **mm.OFFER | {"account": lender, "security": issue, "rate": "7.1"})

    def size(self):
        return self.dice.randint(1, 25) * 10 * M

    def soon(self):
        return state.business_date() + timedelta(self.dice.choice([0, 1, 1, 2, 3, 6]))

    def any(self, rows):
        return self.dice.choice(list(rows.order_by("pk")) or [None])

    def trade(self):
        dice, nominal = self.dice, self.size()
        (seller, buyer), (security, backing) = dice.sample(BANKS, 2), dice.sample(ISSUES, 2)
        kind = dice.choice(["outright", "repo", "repo", "simultaneous", "loan"])
        terms = {"kind": kind, "seller": seller, "buyer": buyer, "security": security, "nominal": nominal}
        terms["amount"] = Decimal(nominal * dice.randint(9000, 12000) + 37) / 10000 // Decimal("0.01") / 100
        if kind != "outright":
            terms |= {"final_date": self.soon(), "final_amount": terms["amount"] + Decimal("12345.67")}
        if kind == "loan" and dice.random() < 0.6:
            terms |= {
                "amount": None,
                "final_amount": None,
                "collateral": backing,
                "collateral_nominal": nominal * 2,
                "fee": 777,
            }
        self.market.do("MEC", "trade.submit", trade_terms(**terms))

    def fund(self):
        amount = self.size()
        self.market.fund(self.dice.choice(["ALFA", "BETA", "GAMA", "MHCP", "MHCP", "MHCP"]), amount)
        self.funded += amount

    def drain(self):
        """Of a party that has a return ahead, so that some default."""
        if operation := self.any(Operation.objects.filter(status="open", security__isnull=False, final_amount__gt=0)):
            code = operation.seller_cash.code
            if amount := self.market.cash(code):
                self.market.must("DCV", "cash.withdraw", entity=code, amount=amount)
                self.funded -= amount

    def price(self):
        self.market.do(
            "DCV", "price.publish", {"security": self.dice.choice(ISSUES), "price": self.dice.randint(85, 118)}
        )

    def borrow(self):
        dice, bank = self.dice, self.dice.choice(BANKS)
        terms = {"account": bank, "security": dice.choice(ISSUES), "final_date": self.soon(), "nominal": self.size()}
        terms |= {"mode": dice.choice(["blind", "issuer"]), "collateral": dice.choice([None, *ISSUES[1:3]])}
        self.market.do(bank, "lending.demand", mm.DEMAND | terms)

    def central_bank(self):
        bank, nominal = self.dice.choice(BANKS), self.size() * 2
        terms = {
            "account": bank,
            "security": self.dice.choice(ISSUES),
            "nominal": nominal,
            "amount": nominal * 8 // 10 + 1,
        }
        if self.dice.random() < 0.5:
            self.market.do(bank, "facility.intraday_repo", terms)
        else:
            self.market.do("BANREP", "central_bank.repo", mm.EXPANSION | terms | {"final_date": self.soon()})

    def interbank(self):
        lender, borrower = self.dice.sample(BANKS, 2)
        terms = {
            "lender": lender,
            "borrower": borrower,
            "amount": self.size(),
            "rate": "9.9",
            "final_date": self.soon(),
        }
        self.market.do("MEC", "interbank.submit", terms | {"reference": trade_terms()["reference"]})

    def change(self):
        if operation := self.any(Operation.objects.filter(status="open")):
            if operation.buyer.is_central_bank:
                new = {"security": self.dice.choice(ISSUES), "nominal": operation.nominal * 3 // 200_000 * 100_000}
                self.market.do(operation.seller.code, "operation.substitute", {"operation": operation.pk, **new})
            else:
                terms = {"operation": operation.pk, "date": self.soon()}
                for party in (operation.seller, operation.buyer):
                    self.market.do(party.code, "operation.terminate", terms)

    def pay(self):
        for model, action, key in ((Claim, "claim.pay", "claim"), (OwedCoupon, "coupon.pass_on", "coupon")):
            if debt := self.any(model.objects.filter(status="owed")):
                self.market.do(debt.debtor.code, action, {key: debt.pk, "amount": debt.amount})

    def check(self):
        books = {
            key: Decimal(value)
            for key, value in self.market.state().items()
            if key.startswith(("cash", "holding", "outst"))
        }
        assert sum(value for key, value in books.items() if key.startswith("cash.")) == self.funded
        held, locked = Counter(), Counter()
        for key, value in books.items():
            if key.startswith("holding."):
                _, account, security, bucket = key.split(".")
                held[security] += value
                locked[account, security, bucket] += value * (bucket != "available")
        assert held == {key.split(".")[1]: value for key, value in books.items() if key.startswith("outstanding.")}
        # What is in repo or immobilised is exactly what the running operations hold.
        for operation in Operation.objects.filter(status="open").select_related(
            "buyer_account", "seller_account", "security"
        ):
            if operation.kind in REPOS:
                locked[operation.buyer_account.code, operation.security.code, "repo"] -= operation.nominal
            elif operation.collateral:
                locked[operation.seller_account.code, operation.collateral.code, "immobilised"] -= (
                    operation.collateral_nominal
                )
        assert not any(locked.values())


@pytest.mark.parametrize("seed", range(2))
def test_cash_is_conserved_and_holdings_equal_the_outstanding_amount(market, seed):
    week = Week(market, seed)
    steps = [week.trade] * 4 + [
        week.fund,
        week.fund,
        week.price,
        week.borrow,
        week.central_bank,
        week.interbank,
        week.change,
        week.pay,
    ]
    for day in range(11):
        for _ in range(10):
            week.dice.choice(steps)()
            week.check()
        if day == 7 + seed:
            market.must(
                "DCV", "calendar.declare_closure", date=state.current().next.date, reason="X", force_majeure=True
            )
        if day % 2:
            week.drain()
        assert market.advance(state.current().next.date) is None
        week.check()
    assert {"returned", "defaulted", "cancelled"} <= set(Operation.objects.values_list("status", flat=True))
    assert Order.objects.filter(status="settled").count() > 25
    assert Event.objects.filter(name="payment.paid").exists()
