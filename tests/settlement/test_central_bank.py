from decimal import Decimal

import pytest

from settlement.money_market.models import Operation
from settlement.orders.models import Order
from tests import money_market as mm
from tests.market import FRIDAY, TODAY, TOMORROW, M, status_of, transfer_terms


def facility(market, action="facility.intraday_repo", **terms):
    return market.order(market.must("ALFA", action, **mm.BORROWING | terms)).operation


def test_an_expansion_repo_compounds_its_effective_rate(market):
    repo = mm.expansion_repo(market, final_date="2027-03-02")
    assert (repo.final_amount, market.holding("BANREP", bucket="repo"), market.cash("ALFA")) == (
        99 * M,
        100 * M,
        90 * M,
    )


def test_securities_are_substituted_for_as_much_value_and_the_new_ones_come_back(market):
    repo, other = mm.expansion_repo(market), market.two_legs()
    market.hold("ALFA", "T34", 200 * M)
    market.price("T34", 80)
    new = {"security": "T34", "nominal": 125 * M}
    assert market.refusal("ALFA", "operation.substitute", operation=other.pk, **new) == "invalid"
    assert market.refusal("BANREP", "operation.substitute", operation=repo.pk, **new) == "forbidden"
    assert (
        market.refusal("ALFA", "operation.substitute", operation=repo.pk, **new | {"nominal": 124_900_000})
        == "insufficient_collateral"
    )
    market.must("ALFA", "operation.substitute", operation=repo.pk, **new)
    assert (market.holding("BANREP", "T34", "repo"), market.holding("BANREP", "T30", "repo")) == (125 * M, 0)
    market.advance(FRIDAY)
    assert (status_of(repo), market.holding("ALFA", "T34")) == ("returned", 200 * M)


def test_a_facility_lends_only_when_offered_and_within_the_haircut(market):
    assert market.refusal("ALFA", "facility.intraday_repo", **mm.BORROWING) == "not_offered"
    mm.open_facilities(market)
    assert (
        market.refusal("ALFA", "facility.intraday_repo", **mm.BORROWING | {"amount": "98000000.01"})
        == "insufficient_collateral"
    )
    assert market.refusal("ALFA", "facility.intraday_repo", **mm.BORROWING | {"account": "ALFA/ANA"}) == "forbidden"
    repo = facility(market, "facility.cheque_repo", clearing="Canje")
    assert (repo.return_date, repo.final_amount) == (TOMORROW, Decimal("98032820.09"))


def test_what_is_left_of_an_intraday_repo_turns_into_an_overnight_one(market):
    mm.open_facilities(market)
    repo = facility(market)
    market.must("DCV", "cash.withdraw", entity="ALFA", amount=49 * M)
    market.close()
    assert (status_of(repo), repo.kind, repo.nominal, repo.return_date) == ("open", "overnight_repo", 50 * M, TOMORROW)
    assert (repo.parts.get().status, repo.final_amount) == ("returned", Decimal("49015216.35"))
    market.fund("ALFA", 50 * M)
    market.advance(TOMORROW)
    assert (status_of(repo), market.holding("ALFA")) == ("returned", 1000 * M)


def test_without_an_overnight_facility_an_unpaid_intraday_repo_defaults(market):
    mm.open_facilities(market)
    market.must("BANREP", "facility.set", kind="overnight_repo", rate=12, haircut=2, is_offered=False)
    repo = facility(market)
    market.must("DCV", "cash.withdraw", entity="ALFA", amount=98 * M)
    market.close()
    assert (status_of(repo), repo.claim.debtor.code, repo.claim.amount) == ("defaulted", "BANREP", 2 * M)


def test_a_first_leg_settles_in_part_and_only_that_part_returns(market):
    repo = mm.expansion_repo(market, nominal=1250 * M, amount=1000 * M, rate=0)
    market.close()
    part = repo.parts.get()
    assert (status_of(repo), part.status, part.nominal, part.final_amount) == ("cancelled", "open", 1000 * M, 800 * M)
    market.advance(FRIDAY)
    assert (status_of(part), market.cash("BANREP")) == ("returned", 1000 * M)


@pytest.mark.parametrize(("side", "moved", "paid"), [("buy", 1000 * M, 750 * M), ("sell", 666_600_000, -499_950_000)])
def test_an_outright_settles_in_whole_multiples_on_demand_and_the_rest_waits(market, side, moved, paid):
    market.fund("BANREP", 2000 * M)
    market.hold("BANREP", "T34", 2000 * M)
    terms = {"account": "BETA", "security": "T34", "nominal": 2000 * M, "amount": 1500 * M, "award": "S"}
    order = market.order(market.must("BANREP", "central_bank.trade", side=side, **terms))
    market.must("BANREP", "order.settle_part", order=order.pk)
    assert (status_of(order), order.nominal, market.cash("BETA")) == ("accepted", 2000 * M - moved, 500 * M + paid)
    assert market.refusal("BANREP", "order.settle_part", order=order.pk) == "insufficient_balance"


def test_nobody_elses_order_settles_in_part(market):
    order = market.waiting_trade()
    assert market.refusal("DCV", "order.settle_part", order=order.pk) == "invalid"
    market.close()
    assert (Order.objects.count(), market.cash("BETA")) == (1, 500 * M)


def test_a_remunerated_deposit_comes_back_with_interest(market):
    market.fund("BANREP", M)
    market.must(
        "BANREP",
        "central_bank.deposit",
        account="GAMA",
        amount=1000 * M,
        rate="9",
        date=TODAY,
        final_date=FRIDAY,
        award="S",
    )
    assert market.cash("GAMA") == 1000 * M
    market.advance(FRIDAY)
    assert (Operation.objects.get().status, market.cash("GAMA")) == ("returned", Decimal("2000944859.21"))


def test_an_intraday_repo_whose_term_was_changed_is_not_converted(market):
    mm.open_facilities(market)
    repo = facility(market)
    market.both(repo, "operation.change_term", final_date=TOMORROW, final_amount=98 * M)
    market.must("DCV", "cash.withdraw", entity="ALFA", amount=98 * M)
    market.advance(FRIDAY)
    assert (status_of(repo), repo.return_date) == ("defaulted", TOMORROW)


@pytest.mark.parametrize(("held", "settled"), [(400_000, 0), (1_900_000, 1_500_000)])
def test_neither_the_part_nor_the_rest_is_below_the_issues_minimum(market, held, settled):
    market.issue("C31", pays="2026-06-01", minimum=500_000)
    market.hold("ALFA", "C31", 10 * M)
    market.must("ALFA", "transfer.deliver", **transfer_terms(security="C31", nominal=10 * M - held))
    mm.expansion_repo(market, security="C31", nominal=2 * M, amount=M)
    market.close()
    assert market.holding("BANREP", "C31", "repo") == settled
