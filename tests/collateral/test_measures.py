"""DFV-56 art. 12, 13, 22.6 and 25."""

from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from collateral.measures import rules
from dcv.actions import door
from tests import legal
from tests import money_market as mm
from tests.legal import ANA, EMBARGO, embargo, fresh
from tests.market import FRIDAY, TODAY, TOMORROW, M, notices_of, text_of, trade_terms, transfer_terms, two_leg_terms

EARLY = "2026-03-02 08:00"


def held(market, account="ALFA", security="T30", bucket="embargoed"):
    return market.holding(account, security, bucket)


def holds(measure):
    return [(str(h.account), str(h.security), h.nominal, h.lot is not None) for h in measure.holds.all() if h.nominal]


stocks = st.lists(
    st.builds(
        lambda lots, price: rules.Stock(Decimal(lots * 1000), Decimal(1000), Decimal(price) / 1000),
        st.integers(0, 50),
        st.integers(1, 1500),
    ),
    max_size=5,
)


@given(st.integers(1, 10**7).map(lambda cents: Decimal(cents) / 100), stocks)
def test_it_takes_enough_and_not_one_multiple_more(amount, pools):
    taken, lacking = rules.take(amount, pools)
    value = sum(nominal * pool.worth for nominal, pool in zip(taken, pools, strict=True))
    assert lacking == max(0, amount - value)
    assert all(0 <= nominal <= pool.nominal and not nominal % 1000 for nominal, pool in zip(taken, pools, strict=True))
    if lacking:
        assert taken == [pool.nominal for pool in pools]
    else:
        last = max(place for place, nominal in enumerate(taken) if nominal)
        assert value - 1000 * pools[last].worth < amount


@given(st.integers(-1000, 10**5).map(Decimal), stocks)
def test_it_gives_back_no_more_than_its_excess(excess, pools):
    freed = rules.give_back(excess, pools)
    left = excess - sum(nominal * pool.worth for nominal, pool in zip(freed, pools, strict=True))
    assert left >= min(excess, 0)
    assert all(n == pool.nominal or left < 1000 * pool.worth for n, pool in zip(freed, pools, strict=True))


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"account": None}, "document_number"),
        ({"document_type": "cc"}, "document_number"),
        (ANA, "account"),
        ({"account": None, "document_type": "cc", "document_number": "555"}, "holder"),
        ({"amount": None}, "amount"),
        ({"security": "T30", "nominal": M}, "amount"),
        ({"kind": "dispute"}, "amount"),
        ({"amount": None, "security": "T30", "nominal": 5}, "nominal"),
        ({"notified_at": "2026-03-02 09:01"}, "notified_at"),
        ({"notified_at": "2026-03-02"}, "notified_at"),
    ],
)
def test_a_faulty_measure_is_refused_at_its_field(market, terms, field):
    assert list(market.do("DCV", "measure.register", EMBARGO | terms).refusal.fields) == [field]


def test_one_order_is_not_registered_twice(market):
    embargo(market, case="c-1")
    assert market.refusal("DCV", "measure.register", **EMBARGO) == "duplicate"


def test_it_takes_available_then_repo_then_pledged_and_the_nearest_maturity_first(market):
    market.hold("GAMA", "T34", 30 * M)
    market.hold("GAMA", "T30", 50 * M)
    repo = market.two_legs()
    pledge = legal.pledge(market, **{"from": "GAMA"}, to="BETA", nominal=30 * M)
    legal.pledge(market, **{"from": "GAMA"}, to="CRCC", security="T34", nominal=20 * M)
    first = embargo(market, account="GAMA", amount=25 * M)
    assert holds(first) == [("GAMA", "T30", 20 * M, False), ("GAMA", "T34", 5 * M, False)]
    assert fresh(repo).return_status == "scheduled"
    second = embargo(market, account="GAMA", amount=500 * M)
    assert holds(second) == [
        ("GAMA", "T34", 5 * M, False),
        ("GAMA", "T30", 100 * M, False),
        ("GAMA", "T30", 30 * M, True),
    ]
    assert (second.lacking, held(market, "GAMA", bucket="pledged")) == (365 * M, 30 * M)
    assert f"A measure holds T30 in pledge {pledge}" in notices_of("BETA")[-1]


def test_a_person_is_reached_at_every_depositor_and_neither_learns_of_the_other(market):
    market.hold("BETA/ANA", "T34", 40 * M)
    measure = embargo(market, document_type="cc", document_number=f"00{ANA['document_number']}", amount=70 * M)
    assert (held(market, "ALFA/ANA"), held(market, "BETA/ANA", "T34")) == (50 * M, 20 * M)
    market.must("DCV", "measure.reply", measure=measure.pk)
    market.must(
        "DCV",
        "measure.transfer",
        measure=measure.pk,
        to="GAMA",
        security="T30",
        nominal=M,
        decision="O",
        **{"from": "ALFA/ANA"},
    )
    bank = market.browser("BETA.auditor")
    for url in (f"/measures/{measure}/", "/holds/", "/audit/", "/documents/", "/notices/"):
        page = text_of(bank.get(url))
        assert "ALFA" not in page and "49,000,000" not in page and "Reply to the" not in page, url
    assert bank.get(f"/api/v1/measures/{measure}").json()["lacking"] is None
    assert market.browser("GAMA.auditor").get(f"/measures/{measure}/").status_code == 404


@pytest.mark.parametrize("typed", ["{0}", "{0:,}", "0{0}", "Ana, ficticio"])
def test_a_holder_is_found_however_the_document_is_written(market, typed):
    found = market.browser("DCV.maker").get("/api/v1/holders", {"q": typed.format(int(ANA["document_number"]))})
    assert [row["accounts"] for row in found.json()["items"]] == ["ALFA/ANA, BETA/ANA"]


def test_a_measure_on_a_stranger_takes_what_they_later_acquire(market):
    measure = embargo(market, document_type="cc", document_number="5.550.001", holder="Persona ficticia", amount=M)
    market.must("DCV", "measure.reply", measure=measure.pk, language="en")
    assert "This person has no open account" in legal.letters(measure)[0]
    market.open_client("BETA", "NUEVA", document_number="5550001")
    market.hold("BETA/NUEVA", "T30", 5 * M)
    assert (
        market.refusal("BETA", "transfer.deliver", **transfer_terms("BETA/NUEVA", "BETA", nominal=4_100_000))
        == "under_measure"
    )
    market.close()
    assert (held(market, "BETA/NUEVA"), fresh(measure).lacking) == (M, 0)


def test_the_preview_shows_what_would_be_taken_and_changes_nothing(market):
    typed = {**EMBARGO, **ANA, "account": "", "amount": "60,000,000", "holder": "Otra Persona"}
    page = text_of(market.browser("DCV.maker").post("/actions/measure.register/preview/", typed))
    for words in ("BETA/ANA", "ALFA/ANA · T30", "−50,000,000", "$ 10,000,000.00", "The names differ"):
        assert words in page
    assert held(market, "ALFA/ANA") == 0


def test_it_leaves_what_an_earlier_order_owes_on_a_later_date(market):
    order = market.trade(nominal=950 * M, date=TOMORROW)
    measure = embargo(market)
    assert (measure.status, held(market), measure.lacking) == ("applied", 50 * M, 50 * M)
    market.advance(TOMORROW)
    assert fresh(order).status == "settled"


def test_what_a_failed_order_leaves_is_taken_at_that_close(market):
    market.waiting_trade(nominal=1000 * M)
    measure = embargo(market)
    market.close()
    assert (measure.status, fresh(measure).status, held(market)) == ("deferred", "applied", 100 * M)


def test_once_covered_it_refuses_no_delivery_and_ignores_prices(market):
    measure = embargo(market)
    market.price("T30", 50)
    assert market.trade(nominal=900 * M).status == "settled"
    market.hold("ALFA", "T30", 10 * M)
    market.close()
    assert (held(market), fresh(measure).lacking) == (100 * M, 0)


def test_while_uncovered_no_way_out_is_left_but_a_clearing_houses(market):
    mm.link(market)
    mm.open_facilities(market)
    embargo(market, amount=9000 * M)
    for security in ("T30", "X31"):
        market.hold("ALFA", security, 200 * M)
    exchange = {"kind": "exchange", "seller": "BETA", "buyer": "ALFA", "security": "T34", "counter_security": "T30"}
    for by, action, values in (
        ("MEC", "trade.submit", trade_terms()),
        ("MEC", "trade.submit", trade_terms(**exchange, counter_nominal=M)),
        ("ALFA", "transfer.deliver", transfer_terms()),
        ("ALFA", "pledge.create", legal.PLEDGE),
        ("ALFA", "facility.intraday_repo", mm.BORROWING),
        (
            "ALFA",
            "depository.send",
            {"account": "ALFA", "security": "X31", "nominal": M, "depository": "OTRO", "beneficiary": "7"},
        ),
        ("DCV", "security.withdraw", {"account": "ALFA", "security": "X31", "nominal": M, "order": "O"}),
    ):
        assert market.refusal(by, action, **values) == "under_measure", action
    assert market.refusal("ALFA", "transfer.deliver", **transfer_terms("ALFA/ANA", "ALFA/LUIS")) is None
    assert market.order(market.must("CRCC", "trade.submit", **trade_terms())).status == "settled"


def test_the_orders_of_one_batch_share_the_cover(market):
    market.waiting_trade()
    embargo(market, amount=700 * M)
    answers = door.submit_many(
        actor=market.machine("MEC"), action="trade.submit", items=[trade_terms() for _ in range(3)]
    )
    assert [answer.refusal and answer.refusal.code for answer in answers] == [None, None, "under_measure"]


def test_an_amendment_cannot_slip_a_delivery_under_a_measure(market):
    order = market.waiting_trade()
    embargo(market, account="ALFA/ANA")
    assert (
        market.refusal("MEC", "order.amend", order=order.pk, side="seller", account="ALFA/ANA", reason="X")
        == "under_measure"
    )
    embargo(market, account="BETA", amount=M)
    assert (
        market.refusal("MEC", "order.amend", order=order.pk, side="buyer", account="BETA/EVA", reason="X")
        == "under_measure"
    )
    assert market.refusal("MEC", "order.annul", order=order.pk) == "under_measure"


def test_a_receivers_half_tells_nothing_of_a_measure_and_cannot_complete_a_match(market):
    terms = transfer_terms("ALFA", "BETA")
    market.transfer("ALFA", target="BETA")
    embargo(market, amount=9000 * M)
    assert market.refusal("BETA", "transfer.receive", **terms | {"nominal": 2 * M}) is None
    assert market.refusal("BETA", "transfer.receive", **terms) == "under_measure"


def test_a_later_measure_leaves_an_earlier_one_its_share(market):
    market.waiting_trade()
    first = embargo(market, amount=850 * M)
    market.fund("BETA", 100 * M)
    second = embargo(market)
    assert (fresh(first).status, second.status, held(market)) == ("deferred", "applied", 50 * M)
    market.close()
    assert [holds(m)[0][2] for m in (first, second)] == [850 * M, 50 * M]


def test_one_recorded_late_goes_before_those_notified_after_it(market):
    second, third = embargo(market, amount=600 * M), embargo(market, amount=300 * M)
    first = embargo(market, amount=500 * M, notified_at=EARLY)
    assert [fresh(m).lacking for m in (first, second, third)] == [0, 100 * M, 300 * M]
    market.must("DCV", "measure.lift", measure=first.pk)
    assert market.refusal("MEC", "trade.submit", **trade_terms(nominal=101 * M)) == "under_measure"
    market.close()
    assert (held(market), [fresh(m).lacking for m in (second, third)]) == (900 * M, [0, 0])


def test_the_amount_goes_up_and_down(market):
    market.price("T30", 98)
    measure = embargo(market)
    for amount, nominal in ((200 * M, 204_100_000), (50 * M, 51_100_000)):
        market.must("DCV", "measure.change", measure=measure.pk, amount=amount, decision="O")
        assert (held(market), market.holding("ALFA")) == (nominal, 1000 * M - nominal)
    assert market.refusal("DCV", "measure.change", measure=measure.pk, nominal=M, decision="O") == "invalid"


def test_an_issue_without_a_price_is_passed_over_and_never_taken_as_zero(market):
    market.register_issue("NEW", coupon=5, issued="2025-01-15", matures="2028-01-15")
    market.hold("GAMA", "NEW", 500 * M)
    measure = embargo(market, account="GAMA")
    assert notices_of("DCV")[-1] == f"Measure {measure} could not take NEW, for want of a price."
    market.price("NEW", 80)
    market.close()
    assert held(market, "GAMA", "NEW") == 125 * M


def test_a_uvr_issue_counts_in_pesos(market):
    market.issue("U31", pays=FRIDAY, unit="UVR", multiple=1000, minimum=1000, holders={"GAMA": M})
    market.must("DCV", "index.publish", date=TODAY, value="400.5")
    embargo(market, account="GAMA")
    assert held(market, "GAMA", "U31") == 250_000


def test_proceeds_stop_at_the_amount_and_the_rest_is_freed(market):
    market.issue("M26", pays=TOMORROW, matures=TOMORROW, holders={"GAMA": 100 * M})
    market.hold("GAMA", "T30", 50 * M)
    market.fund("MHCP", 110 * M)
    measure = embargo(market, account="GAMA", amount=104 * M, kind="sequestration")
    assert held(market, "GAMA") == 4 * M
    market.advance(TOMORROW)
    assert (market.cash("JUDICIAL"), market.cash("GAMA")) == (104 * M, 2006 * M)
    assert (fresh(measure).status, market.holding("GAMA")) == ("satisfied", 50 * M)
    remit = {"measure": measure.pk, "note": "CUD"}
    assert market.refusal("DCV", "measure.remit", **remit, amount=M, payee="sequestrator") == "invalid"
    market.must("DCV", "measure.remit", **remit, amount=100 * M)
    assert market.refusal("DCV", "measure.remit", **remit, amount=5 * M) == "insufficient_balance"
    assert market.cash("JUDICIAL") == 4 * M


def test_pledged_securities_pay_the_court_first_and_then_the_secured_party(market):
    market.issue("M26", pays=TOMORROW, matures=TOMORROW, holders={"CUST": 100 * M})
    market.fund("MHCP", 110 * M)
    pledge = legal.pledge(market, **{"from": "CUST"}, to="ALFA", security="M26", nominal=90 * M)
    measure = embargo(market, account="CUST", amount=40 * M)
    market.advance(TOMORROW)
    assert [market.cash(code) for code in ("JUDICIAL", "ALFA", "CUST")] == [40 * M, 70 * M, 0]
    assert (fresh(measure).status, fresh(pledge).status) == ("satisfied", "redeemed")


def test_embargoed_securities_leave_a_pledge_only_for_the_measure(market):
    market.hold("ALFA", "T34", 100 * M)
    pledge = legal.pledge(market, nominal=1000 * M)
    measure = embargo(market, security="T30", nominal=600 * M)
    swap = {"security": "T30", "nominal": 401 * M, "new_security": "T34", "new_nominal": M}
    assert market.refusal("ALFA", "pledge.substitute", pledge=pledge.pk, **swap) == "under_measure"
    market.must("GAMA", "pledge.release", pledge=pledge.pk, nominal=500 * M)
    assert [held(market, bucket=b) for b in ("available", "embargoed", "pledged")] == [400 * M, 100 * M, 500 * M]
    market.must("DCV", "measure.lift", measure=measure.pk)
    assert [held(market, bucket=b) for b in ("available", "embargoed", "pledged")] == [500 * M, 0, 500 * M]


def test_a_measure_lifted_while_the_issuer_is_late_diverts_nothing(market):
    market.issue("C31", pays=TOMORROW, holders={"CUST": 100 * M})
    measure = embargo(market, account="CUST")
    market.advance(TOMORROW)
    market.must("DCV", "measure.lift", measure=measure.pk)
    market.fund("MHCP", 10 * M)
    assert (market.cash("CUST"), market.cash("JUDICIAL")) == (10 * M, 0)


def test_a_disputed_balance_is_set_aside_until_it_is_awarded(market):
    measure = embargo(market, kind="dispute", security="T30", nominal=30 * M)
    assert (held(market, bucket="disputed"), held(market)) == (30 * M, 0)
    award = {"measure": measure.pk, "from": "ALFA", "to": "BETA/EVA", "security": "T30", "decision": "Laudo"}
    assert market.refusal("DCV", "measure.transfer", **award, nominal=31 * M) == "insufficient_balance"
    for status in ("applied", "satisfied"):
        market.must("DCV", "measure.transfer", **award, nominal=15 * M)
        assert (fresh(measure).status, fresh(measure).lacking) == (status, 0)
    assert market.holding("BETA/EVA") == 30 * M
    assert market.refusal("DCV", "measure.lift", measure=measure.pk) == "not_pending"


def test_a_measure_on_a_nominal_collects_all_that_it_pays(market):
    market.issue("M26", pays=TOMORROW, matures=TOMORROW, holders={"CUST": 100 * M})
    market.fund("MHCP", 110 * M)
    measure = embargo(market, account="CUST", security="M26", nominal=40 * M)
    market.advance(TOMORROW)
    assert (market.cash("JUDICIAL"), market.cash("CUST"), fresh(measure).status) == (44 * M, 66 * M, "satisfied")


def test_a_repo_whose_securities_were_taken_is_the_buyers_and_returns_by_hand(market):
    market.issue("C31", pays=TOMORROW, holders={"ALFA": 100 * M})
    market.fund("MHCP", 10 * M)
    repo = market.two_legs(security="C31")
    measure = embargo(market, account="GAMA", amount=20 * M)
    assert [held(market, "GAMA", "C31", b) for b in ("repo", "available", "embargoed")] == [0, 80 * M, 20 * M]
    assert market.refusal("ALFA", "operation.return_manually", operation=repo.pk) == "too_early"
    market.advance(date(2026, 3, 9))
    assert (fresh(repo).return_status, market.cash("JUDICIAL"), repo.coupons.get().amount) == ("manual", 2 * M, 10 * M)
    market.must("DCV", "measure.lift", measure=measure.pk)
    market.fund("ALFA", M)
    market.both(repo, "operation.return_manually")
    assert (repo.status, market.holding("ALFA", "C31")) == ("returned", 100 * M)


@pytest.mark.parametrize(
    ("outcome", "status"), [("default", "defaulted"), ("returned_outside", "returned"), ("enter_return", "defaulted")]
)
def test_the_operator_resolves_a_manual_return(market, outcome, status):
    repo = legal.manual_repo(market)
    market.must("DCV", "operation.resolve", operation=repo.pk, outcome=outcome, basis="Carta")
    market.close()
    assert (fresh(repo).status, market.holding("GAMA")) == (status, 99 * M)
    assert hasattr(fresh(repo), "claim") == (status == "defaulted")


def test_a_return_that_is_entered_is_an_accepted_order_and_one_that_is_not_protects_nothing(market):
    entered, later = market.two_legs(final_date=TOMORROW), market.two_legs("simultaneous")
    market.must("DCV", "cash.withdraw", entity="ALFA", amount=200 * M)
    market.advance(TOMORROW)
    measure = embargo(market, account="GAMA", amount=500 * M)
    assert market.refusal("GAMA", "operation.terminate", operation=later.pk, date=TOMORROW) == "under_measure"
    market.fund("ALFA", 101 * M)
    market.close()
    assert (measure.status, fresh(entered).status, held(market, "GAMA")) == ("deferred", "returned", 100 * M)


def test_a_transfer_to_the_holders_own_portfolio_shields_nothing(market):
    market.transfer(
        "ALFA", "transfer.deliver", source="ALFA/ANA", target="BETA/ANA", nominal=500 * M, date="2030-03-04"
    )
    market.transfer(
        "BETA", "transfer.receive", source="ALFA/ANA", target="BETA/ANA", nominal=500 * M, date="2030-03-04"
    )
    assert embargo(market, **ANA, amount=50 * M).lacking == 0


@pytest.mark.parametrize("kind", ["repo", "simultaneous"])
def test_a_return_entered_after_the_notification_does_not_outrun_a_deferred_measure(market, kind):
    operation = market.two_legs(kind, final_date=TODAY)
    market.fund("ALFA", M)
    market.trade(seller="GAMA", security="T34", nominal=M, amount=M)
    measure = embargo(market, account="GAMA")
    market.close()
    assert (measure.status, held(market, "GAMA")) == ("deferred", 100 * M)
    assert fresh(operation).return_status == ("manual" if kind == "repo" else "failed")


def test_a_deferred_measure_gets_a_redemption_that_is_paid_while_it_waits(market):
    market.issue("M26", pays=TOMORROW, matures=TOMORROW, holders={"CUST": 100 * M})
    market.advance(TOMORROW)
    market.trade(seller="CUST", nominal=M, amount=M)
    measure = embargo(market, account="CUST", security="M26", nominal=40 * M)
    market.fund("MHCP", 110 * M)
    assert (measure.status, fresh(measure).status, market.cash("JUDICIAL")) == ("deferred", "satisfied", 44 * M)


def test_a_cleared_repo_is_left_to_its_clearing_house(market):
    repo = market.order(market.must("CRCC", "trade.submit", **two_leg_terms())).operation
    assert (embargo(market, account="GAMA").lacking, fresh(repo).manual) == (100 * M, False)


def test_the_checker_is_warned_of_a_mistyped_document_and_of_a_file_from_another_case(market):
    order = legal.upload(market)
    embargo(market, attachment=order)
    typo = EMBARGO | {"account": None, "document_type": "cc", "document_number": "1234", "holder": "ANA Cliente"}
    number = market.must("DCV.maker", "measure.register", **typo, attachment=order).request_id
    page = text_of(market.browser("DCV.checker").get(f"/requests/{number}/"))
    for words in (
        "No account has this document",
        f"whose document is {ANA['document_number']}",
        "already filed with a case",
    ):
        assert words in page


def test_the_reply_tells_of_a_change_and_of_a_transfer(market):
    measure = embargo(market, amount=500 * M)
    market.must("DCV", "measure.change", measure=measure.pk, amount=100 * M, decision="O")
    market.must(
        "DCV",
        "measure.transfer",
        measure=measure.pk,
        to="GAMA",
        security="T30",
        nominal=40 * M,
        decision="O",
        **{"from": "ALFA"},
    )
    market.must("DCV", "measure.reply", measure=measure.pk, language="en")
    for words in ("for $ 500,000,000.00 on", "changed it to $ 100,000,000.00", "count for $ 40,000,000.00"):
        assert words in legal.letters(measure)[0]


def test_the_reply_says_what_is_held_and_keeps_a_users_text_as_text(market):
    market.price("T30", "98.5")
    measure = embargo(market, amount=2000 * M, authority="Juzgado <img src='x'/> & Łódź 中")
    assert "Reply by 5 Mar 2026" in text_of(market.browser("DCV.maker").get("/"))
    market.must("DCV", "measure.reply", measure=measure.pk)
    [letter] = legal.letters(measure)
    for words in (
        "Juzgado <img src='x'/> & [U+0141]ódz [U+4E2D]",
        "1.000.000.000 $ 985.000.000,00",
        "$ 1.015.000.000,00",
    ):
        assert words in letter
    assert "Reply by" not in text_of(market.browser("DCV.maker").get("/"))
