"""DFV-56 art. 13 to 15."""

from datetime import date

from dcv.actions.models import Request
from tests import legal
from tests import money_market as mm
from tests.legal import TAKEOVER, fresh
from tests.market import TOMORROW, M, notices_of, trade_terms, transfer_terms


def stopped(market, measure):
    rows = market.browser("SFC.auditor").get("/api/v1/stopped-orders", {"insolvency": measure.pk, "sort": "at"})
    return [(row["sender"], row["description"].split()[0]) for row in rows.json()["items"]]


def test_accepted_orders_settle_and_the_rest_are_stopped_and_listed(market):
    accepted, half = market.trade(date=TOMORROW), market.transfer("BETA", "transfer.receive", target="BETA")
    pending = market.must("ALFA.maker", "pledge.create", **legal.PLEDGE).request_id
    measure = legal.insolvency(market, agent="Agente ficticio")
    assert (fresh(half).status, Request.objects.get(pk=pending).status) == ("cancelled", "withdrawn")
    assert market.refusal("MEC", "trade.submit", **trade_terms(seller="BETA", buyer="ALFA/ANA")) == "under_measure"
    assert market.refusal("MEC", "order.annul", order=accepted.pk) == "under_measure"
    cleared = market.order(market.must("CRCC", "trade.submit", **trade_terms()))
    market.advance(TOMORROW)
    assert (fresh(accepted).status, cleared.status) == ("settled", "settled")
    assert stopped(market, measure) == [("BETA", "Receive"), ("ALFA", "Pledge"), ("MEC", "Outright:")]
    market.must("DCV", "insolvency.report", insolvency=measure.pk, language="en")
    [letter] = legal.letters(measure)
    assert "MEC Outright: BETA delivers 100,000,000 of T30 to ALFA/ANA" in letter
    assert "Copy to: Agente ficticio" in letter
    assert market.browser("ALFA.maker").get("/api/v1/documents").json()["items"] == []


def test_a_return_not_yet_entered_waits_until_the_measure_is_lifted(market):
    repo = market.two_legs()
    market.fund("ALFA", M)
    measures = [legal.insolvency(market), legal.insolvency(market, entity="GAMA")]
    market.advance(date(2026, 3, 9))
    assert stopped(market, measures[1]) == [("—", "Enter")]
    assert market.refusal("ALFA", "operation.return_manually", operation=repo.pk) == "under_measure"
    assert (
        market.refusal("DCV", "operation.resolve", operation=repo.pk, outcome="returned_outside", basis="X")
        == "invalid"
    )
    for measure, status in zip(measures, ("manual", "settled"), strict=True):
        market.must("DCV", "insolvency.lift", insolvency=measure.pk, decision="R-2")
        assert fresh(repo).return_status == status


def test_it_stops_payments_of_debts_and_for_other_depositors(market):
    claim = mm.defaulted(market)
    market.advance(TOMORROW)
    legal.insolvency(market, kind="suspension_of_payments")
    legal.insolvency(market, entity="BETA")
    assert market.refusal("ALFA", "claim.pay", claim=claim.pk, amount=400_000) == "under_measure"
    assert market.refusal("MEC", "trade.submit", **trade_terms(seller="GAMA", buyer="FIDU")) == "under_measure"
    assert notices_of("FIDU")[-1].endswith("is in force on BETA: Takeover.")


def test_returns_that_its_cash_would_pay_wait_and_its_intraday_repo_is_not_extended(market):
    market.hold("FIDU", "T30", 100 * M)
    repo = market.two_legs(seller="FIDU")
    mm.open_facilities(market)
    intraday = market.order(market.must("ALFA", "facility.intraday_repo", **mm.BORROWING)).operation
    market.must("DCV", "cash.withdraw", entity="ALFA", amount=market.cash("ALFA"))
    market.must("ALFA", "operation.call_return", operation=intraday.pk)
    legal.insolvency(market), legal.insolvency(market, entity="BETA")
    market.advance(date(2026, 3, 9))
    assert (fresh(repo).return_status, market.cash("BETA"), fresh(intraday).status) == ("manual", 600 * M, "defaulted")
    assert sum(f"manual return of operation {repo}" in text for text in notices_of("SFC")) == 1


def test_a_half_that_names_an_insolvent_client_is_refused_and_a_former_keeper_sees_nothing(market):
    market.must("BETA", "account.close", account="BETA/ANA", reason="Se fue")
    measure = legal.insolvency(market, entity=None, account="ALFA/ANA")
    assert market.refusal("BETA", "transfer.receive", **transfer_terms("ALFA/ANA", "BETA")) == "under_measure"
    assert market.browser("BETA.auditor").get(f"/insolvencies/{measure}/").status_code == 404


def test_a_clients_insolvency_stops_that_client_alone_at_every_depositor(market):
    legal.insolvency(market, entity=None, account="ALFA/ANA", kind="restructuring")
    assert market.refusal("BETA", "transfer.deliver", **transfer_terms("BETA/ANA", "BETA")) == "under_measure"
    assert market.trade().status == "settled"
    assert notices_of("MEC") == []


def test_a_liquidation_excludes_from_the_next_business_day_unless_told_otherwise(market):
    legal.insolvency(market, kind="liquidation")
    legal.insolvency(market, kind="liquidation", entity="GAMA", stays=True)
    market.advance(TOMORROW)
    statuses = market.browser("SFC.auditor").get("/api/v1/entities?status=excluded").json()["items"]
    assert [row["code"] for row in statuses] == ["ALFA"]
    assert market.order(market.must("CRCC", "trade.submit", **trade_terms())).status == "settled"


def test_it_must_be_served_in_person_and_is_recorded_once(market):
    assert market.refusal("DCV", "insolvency.register", **TAKEOVER | {"served": False}) == "invalid"
    legal.insolvency(market)
    assert market.refusal("DCV", "insolvency.register", **TAKEOVER) == "duplicate"


def test_the_operator_moves_clients_out_only_where_their_depositor_is_stopped(market):
    terms = transfer_terms("ALFA/ANA", "BETA/ANA", reason="change_of_depositor", authority="SFC", decision="R-3")
    assert market.refusal("DCV", "transfer.by_authority", **terms) == "invalid"
    legal.insolvency(market)
    assert market.order(market.must("DCV", "transfer.by_authority", **terms)).status == "settled"
    assert market.holding("BETA/ANA") == M
