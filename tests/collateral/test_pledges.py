"""DFV-56 art. 25."""

from datetime import date

import pytest

from settlement.payments.models import Entitlement
from tests import legal
from tests.legal import PLEDGE, fresh
from tests.market import FRIDAY, TOMORROW, M, notices_of, text_of

SWAP = {"security": "T30", "nominal": 40 * M, "new_security": "T34", "new_nominal": 50 * M}


def pledged(market, account="ALFA", security="T30"):
    return market.holding(account, security, "pledged")


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"from": "BETA"}, "forbidden"),
        ({"to": "ALFA"}, "invalid"),
        ({"from": "ALFA/ANA", "to": "BETA/ANA", "nominal": M}, "invalid"),
        ({"to": "MEC"}, "invalid"),
        ({"nominal": 1001 * M}, "insufficient_balance"),
        ({"nominal": 550_001}, "bad_multiple"),
        ({"nominal": 100_000}, "below_minimum"),
        ({"until": "2026-02-27"}, "invalid"),
    ],
)
def test_a_pledge_is_refused(market, terms, code):
    assert market.refusal("ALFA", "pledge.create", **PLEDGE | terms) == code


def test_pledged_securities_settle_nothing_until_they_are_released(market):
    pledge = legal.pledge(market, nominal=950 * M)
    order = market.trade()
    assert order.status == "accepted"
    market.must("GAMA", "pledge.release", pledge=pledge.pk, nominal=50 * M)
    assert (fresh(order).status, fresh(pledge).status, pledged(market)) == ("settled", "active", 900 * M)
    assert market.refusal("GAMA", "pledge.release", pledge=pledge.pk, nominal=901 * M) == "insufficient_balance"
    market.must("GAMA", "pledge.release", pledge=pledge.pk)
    assert (fresh(pledge).status, market.holding("ALFA")) == ("released", 900 * M)
    assert market.refusal("GAMA", "pledge.release", pledge=pledge.pk) == "not_pending"


def test_only_the_secured_party_releases_and_only_a_clearing_house_executes(market):
    pledge, guarantee = legal.pledge(market), legal.pledge(market, to="CRCC")
    for by in ("ALFA", "BETA", "DCV", "CRCC"):
        assert market.refusal(by, "pledge.release", pledge=pledge.pk) == "forbidden"
    assert market.refusal("GAMA", "pledge.execute", pledge=pledge.pk, reason="X") == "forbidden"
    market.must("CRCC", "pledge.execute", pledge=guarantee.pk, nominal=30 * M, reason="Retardo")
    assert (market.holding("CRCC"), fresh(guarantee).status) == (30 * M, "active")
    market.must("CRCC", "pledge.execute", pledge=guarantee.pk, reason="Incumplimiento")
    assert (market.holding("CRCC"), fresh(guarantee).status, pledged(market)) == (100 * M, "executed", 100 * M)
    assert notices_of("SFC")[-1] == f"CRCC executed guarantee {guarantee}: Incumplimiento"


def test_a_substitution_needs_both_parties_and_may_be_partial(market):
    market.hold("ALFA", "T34", 50 * M)
    pledge = legal.pledge(market)
    for _ in range(2):
        market.must("ALFA", "pledge.substitute", pledge=pledge.pk, **SWAP)
    market.must("GAMA", "pledge.substitute", pledge=pledge.pk, **SWAP | {"nominal": 30 * M})
    assert pledged(market, security="T34") == 0
    market.must("ALFA", "pledge.substitute", pledge=pledge.pk, **SWAP | {"nominal": 30 * M})
    assert (pledged(market), pledged(market, security="T34"), fresh(pledge).proposer) == (70 * M, 50 * M, None)
    assert market.refusal("GAMA", "pledge.release", pledge=pledge.pk, nominal=M) == "invalid"
    market.must("GAMA", "pledge.release", pledge=pledge.pk, security="T30")
    assert (fresh(pledge).status, market.holding("ALFA")) == ("active", 1000 * M)


def test_the_secured_party_cannot_search_for_the_grantors_balance(market):
    pledge = legal.pledge(market)
    market.must("GAMA", "pledge.substitute", pledge=pledge.pk, **SWAP)
    assert market.refusal("ALFA", "pledge.substitute", pledge=pledge.pk, **SWAP) == "insufficient_balance"
    market.must("ALFA", "pledge.drop_proposal", pledge=pledge.pk)
    assert market.refusal("ALFA", "pledge.drop_proposal", pledge=pledge.pk) == "not_pending"


def test_a_bank_that_acts_for_both_parties_waits_for_nobody(market):
    pledge = legal.pledge(market, **{"from": "ALFA/ANA"}, to="ALFA", nominal=10 * M)
    market.must("ALFA", "pledge.change_expiry", pledge=pledge.pk, until=TOMORROW)
    assert fresh(pledge).until == TOMORROW


def test_an_expired_pledge_is_flagged_once_to_both_and_stays(market):
    pledge = legal.pledge(market, until=TOMORROW)
    flag = f"Pledge {pledge} expired on 3\u00a0Mar\u00a02026. It stays until the secured party releases it."
    market.advance(TOMORROW)
    assert flag not in notices_of("ALFA")
    market.advance(date(2026, 3, 5))
    assert [notices_of(code).count(flag) for code in ("ALFA", "GAMA")] == [1, 1]
    assert (fresh(pledge).status, pledged(market)) == ("active", 100 * M)
    for code in ("ALFA", "GAMA"):
        assert "Expired, and not yet released." in text_of(market.browser(f"{code}.maker").get("/"))
        market.must(code, "pledge.change_expiry", pledge=pledge.pk, until=FRIDAY)
    assert "Expired" not in text_of(market.browser("ALFA.maker").get(f"/pledges/{pledge}/"))


def test_coupons_go_to_the_grantor_and_a_maturity_to_the_secured_partys_agent_after_tax(market):
    market.open_client("ALFA", "RITA", withholding=4)
    market.issue("C31", pays=TOMORROW, holders={"ALFA/RITA": 10 * M})
    market.issue("M26", pays=TOMORROW, matures=TOMORROW, holders={"ALFA/RITA": 30 * M})
    market.fund("MHCP", 34 * M)
    terms = {"from": "ALFA/RITA", "to": "FIDU", "nominal": 10 * M}
    kept, matured = (legal.pledge(market, **terms, security=code) for code in ("C31", "M26"))
    market.advance(TOMORROW)
    assert (fresh(kept).status, fresh(matured).status) == ("active", "redeemed")
    assert (market.cash("BETA") - 500 * M, market.cash("ALFA")) == (10_960_000, 960_000 + 21_920_000)
    assert Entitlement.objects.get(payment__security__code="M26").diverted == 10_960_000
    rows = market.browser("ALFA.maker").get("/api/v1/entitlements?security=M26").json()["items"]
    assert [(row["net"], row["diverted"]) for row in rows] == [("21920000.00", "10960000.00")]
    assert "$ 10,960,000.00" in text_of(market.browser("FIDU.maker").get(f"/pledges/{matured}/"))


def test_a_pledge_is_not_reversed_and_keeps_its_secured_account_open(market):
    pledge = legal.pledge(market, to="BETA/EVA")
    assert market.refusal("DCV", "posting.reverse", posting=pledge.postings[0], reason="X") == "invalid"
    assert market.refusal("BETA", "account.close", account="BETA/EVA", reason="X") == "in_use"
    assert "Cliente ficticio EVA" not in text_of(market.browser("ALFA.maker").get(f"/pledges/{pledge}/"))


def test_the_checker_is_warned_of_accepted_deliveries_that_it_would_starve(market):
    market.trade(nominal=950 * M, date=TOMORROW)
    number = market.must("ALFA.maker", "pledge.create", **PLEDGE).request_id
    assert "will not cover the deliveries" in text_of(market.browser("ALFA.checker").get(f"/requests/{number}/"))
