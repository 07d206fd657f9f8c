"""DFV-56 art. 9.22, 28 and 29."""

from datetime import date, time

import pytest

from dcv import clock
from depositors.entities.models import Entity
from depositors.sanctions import certification
from depositors.sanctions.models import Breach, Certification
from settlement.day.models import Day
from tests import legal
from tests import money_market as mm
from tests.legal import READMISSION, fresh
from tests.market import FRIDAY, TOMORROW, M, notices_of, text_of, trade_terms, transfer_terms

THURSDAY = date(2026, 3, 5)


def status(code="ALFA"):
    return Entity.objects.get(code=code).status


def test_failed_orders_give_one_report_to_each_system_and_one_case_for_the_rest(market):
    failed = [market.waiting_trade(), market.waiting_trade(nominal=2000 * M)]
    own = market.transfer("ALFA", nominal=5000 * M)
    market.close()
    cases = {(str(b.entity), str(b.system), b.status): b for b in Breach.objects.all()}
    assert {key: case.orders for key, case in cases.items()} == {
        ("ALFA", "None", "opened"): [own.pk],
        ("ALFA", "MEC", "reported"): [failed[1].pk],
        ("BETA", "MEC", "reported"): [order.pk for order in failed],
    }
    report = cases["BETA", "MEC", "reported"]
    assert "Supervisor financiero (simulado); Autorregulador (simulado)" in legal.letters(report)[0]
    assert all(any(f"Case {report} reports" in text for text in notices_of(code)) for code in ("MEC", "SFC", "AMV"))
    assert market.refusal("DCV", "breach.request_explanation", breach=report.pk) == "not_pending"
    seen = [
        market.browser(f"{code}.auditor").get(f"/breaches/{report}/").status_code for code in ("MEC", "SEN", "ALFA")
    ]
    assert seen == [200, 404, 404]


def test_no_warning_comes_before_the_three_business_days(market):
    case = legal.breach(market)
    assert market.refusal("DCV", "breach.warn", breach=case.pk, conclusion="X") == "too_early"
    assert market.refusal("ALFA", "breach.answer", breach=case.pk, explanation="X") == "not_pending"
    market.must("DCV", "breach.request_explanation", breach=case.pk, language="en")
    assert "until the close of 5 March 2026" in legal.letters(case)[0]
    market.advance(THURSDAY)
    assert market.refusal("DCV", "breach.warn", breach=case.pk, conclusion="X") == "too_early"
    late = market.must("ALFA.maker", "breach.answer", breach=case.pk, explanation="X").request_id
    market.close()
    assert market.refusal("ALFA.checker", "request.confirm", request=late) == "too_late"
    market.must("DCV", "breach.warn", breach=case.pk, conclusion="Sin respuesta", adjustments="Separe", language="en")
    for words in ("Representante ficticio de ALFA", "You did not answer", "Separe"):
        assert words in legal.letters(case)[1]


def test_a_closure_takes_none_of_the_three_days(market):
    case = legal.breach(market, "asked")
    market.must("DCV", "calendar.declare_closure", date=THURSDAY, reason="Sismo", force_majeure=True)
    market.advance(FRIDAY)
    assert market.refusal("ALFA", "breach.answer", breach=case.pk, explanation="A tiempo") is None


@pytest.mark.parametrize(
    ("obligation", "copied"),
    [("9.2", True), ("9.3", True), ("9.7", True), ("9.11", True), ("26.2.a", True), ("9.10", False), ("9.22", False)],
)
def test_a_warning_is_copied_to_the_supervisors_where_the_rulebook_says(market, obligation, copied):
    case = legal.breach(market, "answered", obligation=obligation)
    market.must("DCV", "breach.warn", breach=case.pk, conclusion="No basta")
    told = f"ALFA was sent a warning in case {case}."
    assert [told in notices_of(code) for code in ("ALFA", "SFC", "AMV")] == [True, copied, copied]
    assert ("Autorregulador" in legal.letters(case)[1]) == copied


def test_a_closed_case_takes_no_further_step(market):
    case = legal.breach(market, "answered")
    market.must("DCV", "breach.close", breach=case.pk, conclusion="Satisfactoria")
    assert market.refusal("DCV", "breach.warn", breach=case.pk, conclusion="X") == "not_pending"
    assert "Mezcló valores.\nDos veces." in text_of(market.browser("ALFA.trader").get(f"/breaches/{case}/"))


def test_a_disabled_depositor_starts_nothing_and_still_meets_what_it_owes(market):
    claim = mm.defaulted(market)
    market.advance(TOMORROW)
    repo, pledge = market.two_legs(), legal.pledge(market, **{"from": "BETA"}, to="ALFA", security="T34")
    mm.enrol(market, "ALFA")
    legal.sanction(market)
    for by, action, values in (
        ("MEC", "trade.submit", trade_terms(seller="BETA", buyer="ALFA/ANA", security="T34")),
        ("ALFA", "transfer.deliver", transfer_terms()),
        ("ALFA", "pledge.create", legal.PLEDGE),
        ("ALFA", "pledge.change_expiry", {"pledge": pledge.pk, "until": TOMORROW}),
        ("ALFA", "operation.change_term", {"operation": repo.pk, "final_date": "2026-04-06", "final_amount": 101 * M}),
        ("ALFA", "account.open_portfolio", {"code": "X", "portfolio": "X"}),
        ("ALFA", "lending.offer", mm.OFFER),
    ):
        assert market.refusal(by, action, **values) == "depositor_disabled", action
    market.fund("ALFA", 2 * M)
    market.must("ALFA", "claim.pay", claim=claim.pk, amount=400_000)
    market.must("ALFA", "pledge.release", pledge=pledge.pk)
    market.advance(FRIDAY)
    assert fresh(repo).status == "returned"


def test_overlapping_disablements_hold_until_the_last_has_ended(market):
    legal.sanction(market, **{"from": TOMORROW}, until=TOMORROW)
    endless = legal.sanction(market, **{"from": TOMORROW}, authority="AMV")
    assert status() == "active"
    market.advance(THURSDAY)
    assert status() == "disabled"
    market.must("DCV", "sanction.lift", sanction=endless.pk, decision="R-2")
    assert notices_of("MEC") == [f"The status of ALFA is now: {word}." for word in ("Disabled", "Active")]


def test_an_exclusion_can_be_called_off_only_before_it_starts(market):
    first = legal.sanction(market, "depositor.exclude")
    assert market.refusal("DCV", "depositor.exclude", entity="ALFA", authority="AMV") == "duplicate"
    market.must("DCV", "sanction.lift", sanction=first.pk, decision="R-2")
    market.advance(TOMORROW)
    assert status() == "active"
    second = legal.sanction(market, "depositor.exclude", at_once=True)
    assert (status(), "3 de marzo de 2026" in legal.letters(second)[0]) == ("excluded", True)
    assert market.refusal("DCV", "sanction.lift", sanction=second.pk, decision="R-3") == "too_late"


def test_a_readmission_meets_the_requirements_and_starts_on_its_date(market):
    assert market.refusal("DCV", "depositor.readmit", **READMISSION) == "not_pending"
    legal.sanction(market, "depositor.exclude")
    legal.sanction(market, "depositor.exclude", at_once=True)
    assert market.refusal("DCV", "depositor.readmit", **READMISSION | {"certificate_date": "2026-01-15"}) == "invalid"
    market.must("DCV", "depositor.readmit", **READMISSION | {"from": THURSDAY})
    market.advance(date(2026, 3, 4))
    assert market.refusal("MEC", "trade.submit", **trade_terms()) == "depositor_disabled"
    market.advance(THURSDAY)
    assert (market.trade().status, Entity.objects.get(code="ALFA").contract) == ("settled", "C-2")


def test_a_certification_is_due_each_year_and_a_missing_one_opens_a_case(market):
    def first_open_of(year):
        clock.stop_at(clock.at(date(year, 1, 4), time(7)))
        Day.objects.update(status="closed")
        Day.objects.create(date=date(year, 1, 4), status="open", opened_at=clock.now())
        for _ in range(2):
            certification.call_due()

    signed = {"signed_by": "Representante ficticio", "complies": True}
    first_open_of(2027)
    assert (Certification.objects.filter(status="due").count(), Breach.objects.count()) == (6, 0)
    assert market.refusal("ALFA", "certification.file", year=2026, **signed) == "invalid"
    assert market.refusal("ALFA", "certification.file", year=2027, **signed, exceptions="9.14") == "invalid"
    market.must("ALFA", "certification.file", year=2027, **signed)
    assert market.refusal("ALFA", "certification.file", year=2027, **signed) == "duplicate"
    first_open_of(2028)
    assert sorted(str(case.entity) for case in Breach.objects.filter(obligation="9.22")) == [
        "BANREP",
        "BETA",
        "CUST",
        "FIDU",
        "GAMA",
    ]
    assert market.refusal("BETA", "certification.file", year=2027, **signed) is None
