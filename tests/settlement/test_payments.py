from datetime import date
from decimal import Decimal

import pytest

from settlement.payments import batch
from settlement.payments.models import Payment
from settlement.payments.rules import due
from settlement.runs.models import Run
from tests import money_market as mm
from tests.examples import CLIENT
from tests.market import FRIDAY, TODAY, TOMORROW, M, notices_of, status_of, text_of

HOLDERS = {"ALFA": 100 * M, "ALFA/ANA": 10 * M, "FIDU": 50 * M}


def payment(code="C31"):
    return Payment.objects.filter(security__code=code).earliest("due_on")


@pytest.fixture
def coupon(market):
    """Tomorrow C31 pays 16,000,000, of which 40,000 is withheld from ANA."""
    taxed = CLIENT | {"tax_status": "taxpayer", "withholding": 4}
    market.must("ALFA", "account.update", account="ALFA/ANA", **taxed)
    market.issue("C31", pays=TOMORROW, holders=HOLDERS)


def test_a_holder_is_rounded_once_and_half_up():
    rates = {"coupon": Decimal("0.5"), "redemption": Decimal(100), "withholding": Decimal(50)}
    assert due(nominal=Decimal(1), unit=Decimal("1.0049"), **rates) == tuple(map(Decimal, ("0.01", "1.00", "0.01")))


def test_the_calendar_shows_each_their_own_figure(market, coupon):
    def first(user):
        rows = market.browser(user).get("/api/v1/payments?security=C31").json()["items"]
        return (rows[0]["nominal"], rows[0]["amount"], rows[0]["estimated"]) if rows else None

    foreseen = [first(user) for user in ("MHCP.maker", "ALFA.maker", "FIDU.maker", "BETA.maker")]
    assert foreseen == [
        ("160000000", "16000000.00", True),
        ("110000000", "10960000.00", True),
        ("50000000", "5000000.00", True),
        None,
    ]
    market.fund("MHCP", 16 * M)
    market.advance(TOMORROW)
    assert [first(user) for user in ("MHCP.maker", "ALFA.maker")] == [(*row[:2], False) for row in foreseen[:2]]


def test_a_depositor_gets_the_breakdown_and_the_issuer_one_debit(market, coupon):
    market.fund("MHCP", 16 * M)
    market.advance(TOMORROW)
    assert [market.cash(code) for code in ("ALFA", "BETA", "TAX", "MHCP")] == [10_960_000, 505 * M, 40_000, 0]
    browser = market.browser("ALFA.maker")
    rows = browser.get("/api/v1/entitlements").json()["items"]
    assert [(row["account"], row["withheld"], row["net"]) for row in rows] == [
        ("ALFA", "0.00", "10000000.00"),
        ("ALFA/ANA", "40000.00", "960000.00"),
    ]
    assert "by 4 Mar 2026 (art. 9.7)" in text_of(browser.get(f"/payments/{payment().pk}/"))
    movements = market.browser("MHCP.maker").get("/api/v1/movements").json()["items"]
    assert [row["amount"] for row in movements] == ["-16000000", "16000000"]
    assert market.refusal("DCV", "posting.reverse", posting=payment().posting_id, reason="X") == "invalid"


def test_an_unfunded_payment_alerts_once_a_day_and_blocks_no_other(market, coupon):
    market.issue("D31", pays=TOMORROW, holders={"GAMA": 10 * M})
    market.fund("MHCP", 2 * M)
    market.advance(date(2026, 3, 4))
    market.fund("MHCP", 1)
    assert (payment().status, payment("D31").status) == ("due", "paid")
    assert [sum("has not funded" in text for text in notices_of(code)) for code in ("MHCP", "DCV", "SFC", "ALFA")] == [
        2,
        2,
        2,
        0,
    ]
    assert "MHCP is $ 14,999,999.00 short" in text_of(market.browser("MHCP.maker").get("/"))
    assert "short" not in text_of(market.browser("ALFA.maker").get(f"/payments/{payment().pk}/"))
    assert Run.objects.get(subject_key=payment().pk).status == "held"
    assert market.refusal("DCV", "depositor.withdraw", entity="FIDU", notice="C", owes_nothing=True) == "in_use"
    market.fund("MHCP", 15 * M)
    assert (payment().paid_on, Run.objects.get(subject_key=payment().pk).status) == (date(2026, 3, 4), "finished")


def test_a_uvr_payment_waits_for_its_index_and_follows_a_correction(market):
    market.issue("C31", pays=TOMORROW, holders={"ALFA": M}, unit="UVR")
    market.must("DCV", "index.publish", date=TODAY, value=400)
    market.fund("MHCP", 41 * M)
    market.advance(TOMORROW)
    assert (payment().obstacle, market.cash("ALFA")) == ("index", 0)
    market.must("DCV", "index.publish", date=TOMORROW, value="4001.234")
    assert payment().obstacle == "funds"
    market.must("DCV", "index.publish", date=TOMORROW, value="400.1234")
    assert market.cash("ALFA") == Decimal("40012340")


def test_a_zero_coupon_issue_pays_only_its_principal(market):
    market.issue("C31", pays=TOMORROW, matures=TOMORROW, coupon=0, holders={"ALFA/ANA": 10 * M})
    market.advance(TOMORROW)
    assert market.refusal("DCV", "security.deposit", account="ALFA", security="C31", nominal=M, basis="X") == "invalid"
    market.fund("MHCP", 10 * M)
    assert (
        market.cash("ALFA"),
        market.holding("ALFA/ANA", "C31"),
        Payment.objects.filter(security__code="C31").count(),
    ) == (10 * M, 0, 1)


def test_a_closure_moves_a_payment(market, coupon):
    market.must("DCV", "calendar.declare_closure", date=TOMORROW, reason="X", force_majeure=True)
    assert (payment().due_on, payment().pays_on) == (TOMORROW, date(2026, 3, 4))


def test_what_a_closure_pushes_onto_the_redemption_is_cancelled_or_settled_by_differences(market):
    market.issue("C31", pays=FRIDAY, matures=FRIDAY, holders={"ALFA": 300 * M})
    market.fund("MHCP", 330 * M)
    repo, sale = (
        market.two_legs(security="C31", final_date="2026-03-05"),
        market.trade(security="C31", date="2026-03-05"),
    )
    market.must("DCV", "calendar.declare_closure", date="2026-03-05", reason="X", force_majeure=True)
    market.advance(FRIDAY)
    assert (status_of(sale), status_of(repo), market.cash("GAMA")) == ("cancelled", "closed_out", 2010 * M)
    assert (repo.claim.debtor.code, repo.claim.amount) == ("GAMA", 9_600_000)


@pytest.mark.parametrize("dies_at", range(1, 6))
def test_the_batch_survives_being_killed_at_any_step_and_being_run_twice(
    market, coupon, settings, monkeypatch, dies_at
):
    market.fund("MHCP", 100 * M)
    monkeypatch.setattr(batch, "CHUNK", 1)
    settings.DUE_WORK = []
    market.advance(TOMORROW)
    steps, report = iter(range(1, 99)), batch._report
    with monkeypatch.context() as broken, pytest.raises(ZeroDivisionError):
        broken.setattr(batch, "_report", lambda *a, **k: (report(*a, **k), 1 / (next(steps) - dies_at)))
        batch.pay_due()
    run = Run.objects.get()
    assert (market.cash("MHCP"), run.status, run.done, run.total) == (100 * M, "running", min(dies_at - 1, 3), 3)
    assert (batch.pay_due() > 0, batch.pay_due()) == (True, 0)
    assert (market.cash("MHCP"), market.cash("ALFA")) == (84 * M, 10_960_000)


def test_withheld_tax_is_remitted_and_no_more_than_it(market):
    mm.withheld(market)
    assert market.refusal("DCV", "cash.remit_tax", amount="40000.01", note="R") == "insufficient_balance"
    market.must("DCV", "cash.remit_tax", amount=30_000, note="R")
    assert market.cash("TAX") == 10_000


def test_calling_off_a_closure_brings_payments_and_returns_back(market, coupon):
    repo = market.two_legs(final_date=TOMORROW)
    market.must("DCV", "calendar.declare_closure", date=TOMORROW, reason="X", force_majeure=True)
    market.must("DCV", "calendar.cancel_closure", date=TOMORROW, reason="X")
    repo.refresh_from_db()
    assert (payment().pays_on, repo.return_date) == (TOMORROW, TOMORROW)


def test_an_issue_registered_after_fridays_close_keeps_its_weekend_coupon(market):
    market.advance(FRIDAY)
    market.close()
    market.register_issue("C31", coupon=10, issued="2020-03-07", matures="2031-03-07")
    assert (payment().due_on, payment().pays_on) == (date(2026, 3, 7), date(2026, 3, 9))


def test_a_close_out_at_redemption_uses_the_uvr_that_the_redemption_pays(market):
    market.issue("C31", pays=FRIDAY, matures=FRIDAY, holders={"ALFA": M}, unit="UVR")
    market.must("DCV", "index.publish", date=TODAY, value=100)
    repo = market.two_legs(security="C31", nominal=M, final_date="2026-03-05")
    market.must("DCV", "calendar.declare_closure", date="2026-03-05", reason="X", force_majeure=True)
    market.advance(FRIDAY)
    assert repo.claim.status == "unvalued"
    market.must("DCV", "index.publish", date=FRIDAY, value=101)
    assert (status_of(repo.claim), repo.claim.amount) == ("owed", 111_100_000 - 100_400_000)
