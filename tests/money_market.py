"""Situations in the money market that several tests start from."""

from settlement.lending.models import LoanDemand
from settlement.money_market.models import Claim, OwedCoupon
from tests.market import FRIDAY, TODAY, TOMORROW, M

DEMAND = {"account": "GAMA", "security": "T30", "nominal": 100 * M, "final_date": FRIDAY}
DEMAND |= {"mode": "blind", "highest_fee_rate": "4"}
OFFER = {"account": "ALFA", "security": "T30", "nominal": 300 * M, "mode": "blind", "fee_rate": "3.65"}
EXPANSION = {"account": "ALFA", "security": "T30", "nominal": 100 * M, "amount": 90 * M, "rate": "10"}
EXPANSION |= {"final_date": FRIDAY, "award": "S-1"}
BORROWING = {"account": "ALFA", "security": "T30", "nominal": 100 * M, "amount": 98 * M}


def defaulted(market):
    """ALFA cannot repay an intraday repo, and owes GAMA 400,000. It is then tomorrow."""
    operation = market.two_legs(final_date=TODAY)
    market.advance(TOMORROW)
    return Claim.objects.get(operation=operation)


def owed_coupon(market):
    """GAMA was paid a coupon of 10,000,000 during a simultánea with ALFA. It is then tomorrow."""
    market.issue("C31", pays=TOMORROW, holders={"ALFA": 100 * M})
    market.fund("MHCP", 10 * M)
    operation = market.two_legs("simultaneous", security="C31")
    market.advance(TOMORROW)
    return OwedCoupon.objects.get(operation=operation)


def open_facilities(market):
    market.fund("BANREP", 1000 * M)
    for kind, rate in (("intraday_repo", "0"), ("overnight_repo", "12"), ("cheque_repo", "13")):
        market.must("BANREP", "facility.set", kind=kind, rate=rate, haircut=2, is_offered=True)


def expansion_repo(market, **terms):
    market.fund("BANREP", 1000 * M)
    return market.order(market.must("BANREP", "central_bank.repo", **EXPANSION | terms)).operation


def enrol(market, *codes):
    """Each lends and borrows, and authorises the others."""
    for code in codes:
        market.must(code, "lending.enrol", contract="C-1", lends=True, borrows=True)
        for other in set(codes) - {code}:
            market.must(code, "lending.authorise", counterparty=other, authorised=True)


def borrow(market, **terms):
    terms = DEMAND | terms
    return LoanDemand.objects.get(
        pk=market.must(terms["account"].partition("/")[0], "lending.demand", **terms).subject.key
    )


def pool_loan(market, **terms):
    """ALFA lends to GAMA, blind, against 105,000,000 in cash."""
    enrol(market, "ALFA", "GAMA")
    market.must("ALFA", "lending.offer", **OFFER | {"mode": terms.get("mode", "blind")})
    return borrow(market, **terms).operation


def link(market):
    market.must("DCV", "depository.register", code="OTRO", name="Depósito ficticio", contract="C-1")
    market.issue("X31", pays="2026-06-01", holders={"ALFA": 100 * M}, transferable=True, redeemable=True)


def withheld(market):
    """40,000 was withheld from ANA's coupon. It is then tomorrow."""
    taxed = {"holder": "Cliente ficticio", "mandate": "contract", "mandate_reference": "M-1", "tax_status": "taxpayer"}
    market.must("ALFA", "account.update", account="ALFA/ANA", withholding=4, **taxed)
    market.issue("C31", pays=TOMORROW, holders={"ALFA/ANA": 10 * M})
    market.fund("MHCP", M)
    market.advance(TOMORROW)


def proposed(market):
    """ALFA has proposed to GAMA that their repo end tomorrow."""
    operation = market.two_legs()
    market.must("ALFA", "operation.terminate", operation=operation.pk, date=TOMORROW)
    return operation
