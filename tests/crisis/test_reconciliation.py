"""DFV-56 annex 2, part A."""

from datetime import date
from decimal import Decimal

import pytest
from django.utils import translation

from crisis.reconciliation.reading import LONGEST, TradeList, read
from dcv.refusals import Refusal
from tests import emergency, legal
from tests.emergency import HEADER, declare, line, reconcile
from tests.legal import fresh
from tests.market import TODAY, TOMORROW, M, notices_of, status_of, text_of

ROW = "Ñ-1,sent,ALFA,BETA,T30,1000000,990000.50,2026-03-02"


def test_every_trade_falls_into_one_of_five_groups_under_the_rules_of_prevalence(market):
    settled, misreported, unlisted_settled = (market.trade(nominal=M, amount=M) for _ in range(3))
    waiting, unsent, different, unlisted, withdrawn, ended = (market.waiting_trade() for _ in range(6))
    market.must("MEC", "order.annul", order=ended.pk)
    repo = market.two_legs(final_date=TODAY, final_amount=500 * M)
    market.must("ALFA", "operation.call_return", operation=repo.pk)
    first = repo.orders.get(leg="first")
    assert market.refusal("MEC", "reconciliation.submit", system="MEC", trades=HEADER) == "no_crisis"
    declare(market)
    found = reconcile(
        market,
        *map(line, (settled, waiting, first, ended)),
        line(misreported, amount=2 * M),
        line(unsent, "registered"),
        line(different, nominal=M),
        line(withdrawn, "annulled"),
        *(line(waiting, state, reference=state) for state in ("traded", "registered", "sent")),
    )
    assert {row.order or row.reference: (row.group, row.differs) for row in found.findings.all()} == {
        "traded": ("to_register", False),
        "registered": ("to_send", False),
        "sent": ("to_send", True),
        first: ("operations", False),
        fresh(repo).return_order: ("transfer_orders", False),
        **dict.fromkeys((settled, waiting), ("transfer_orders", False)),
        **dict.fromkeys((misreported, unlisted_settled, unsent), ("transfer_orders", True)),
        **dict.fromkeys((different, unlisted, withdrawn, ended), ("to_annul", True)),
    }
    assert "Nominal: 1,000,000 in the system, 100,000,000 in the depository" in str(found.findings.get(order=different))
    assert "marked for annulment" in text_of(
        market.browser("DCV.maker").get(f"/crises/{found.suspension.crises.get().pk}/")
    )
    assert market.browser("SEN.maker").get("/api/v1/reconciled-trades").json()["items"] == []

    assert market.refusal("DCV", "reconciliation.annul", reconciliation=found.pk, count=4) == "invalid"
    market.must("DCV", "reconciliation.annul", reconciliation=found.pk, count=3)
    assert [status_of(order) for order in (different, unlisted, withdrawn, waiting, misreported)] == [
        *["cancelled"] * 3,
        "accepted",
        "settled",
    ]
    assert sum("integrity" in notice for notice in notices_of("SFC")) == 3


def test_only_a_system_s_latest_list_counts(market):
    first = emergency.unreconciled(market)
    order = first.findings.get().order
    reconcile(market, line(order))
    assert market.refusal("DCV", "reconciliation.annul", reconciliation=first.pk, count=1) == "not_pending"
    assert market.refusal("DCV", "crisis.annul", order=order.pk, ground="lost_integrity", basis="X") == "invalid"


def test_the_grounds_of_a_4_reach_only_what_has_not_settled(market):
    def annul(order, ground):
        return market.refusal("DCV", "crisis.annul", order=order.pk, ground=ground, basis="Acta 1")

    settled, waiting, pending = market.trade(), market.waiting_trade(), market.two_legs(date=TOMORROW)
    running = market.two_legs(final_date=TODAY, final_amount=500 * M)
    market.must("ALFA", "operation.call_return", operation=running.pk)
    assert annul(waiting, "mutual_agreement") == "no_crisis"
    declare(market)
    assert [annul(order, "sfc_instruction") for order in (settled, fresh(running).return_order)] == [
        "already_settled"
    ] * 2
    assert (annul(pending.orders.get(), "mutual_agreement"), fresh(pending).status) == (None, "cancelled")
    legal.embargo(market)
    assert [annul(waiting, ground) for ground in ("mutual_agreement", "rulebook", "sfc_instruction")] == [
        "under_measure",
        "under_measure",
        None,
    ]


def test_a_participant_that_is_not_ready_says_why_and_the_vote_to_return_is_warned(market):
    crisis = declare(market)
    assert market.refusal("ALFA", "crisis.report_readiness", is_connected=True, agrees=False) == "invalid"
    market.must("ALFA", "crisis.report_readiness", is_connected=True, agrees=False, remarks="Falta un cupón")
    request = market.must(
        "DCV.maker", "crisis.end", crisis=crisis.pk, return_date=TOMORROW, **emergency.CARRIED
    ).request_id
    checker = market.browser("DCV.checker")
    assert "not ready, or disagree: ALFA" in text_of(checker.get(f"/requests/{request}/"))
    market.must("ALFA", "crisis.report_readiness", is_connected=True, agrees=True)
    assert "not ready" not in text_of(checker.get(f"/requests/{request}/"))


@pytest.mark.parametrize("language", ["en", "es-co"])
@pytest.mark.parametrize(
    "text",
    [
        f"\ufeff{HEADER}\r\n{ROW}\r\n\r\n",
        f"{HEADER},,\n{ROW},,\n,,,",
        f'{HEADER}\n"N\u0303-1", sent ,alfa,beta,t30,"1,000,000","990,000.50",2026-03-02',
        f"{HEADER.replace(',', ';')}\nÑ-1;Enviada;ALFA;BETA;T30;1.000.000;$ 990.000,50;2026-03-02",
        "Fecha de cumplimiento\tReferencia\tSTATE\tseller\tbuyer\tEmisión\tNominal\tamount\n"
        "2026-03-02\tÑ-1\tSent\tALFA\tBETA\tT30\t1000000,00\t990000,5",
    ],
)
def test_a_list_as_people_save_it_reads_as_a_clean_one(text, language):
    with translation.override(language):
        [trade] = read(TradeList("").read(text))
    terms = {"seller": "ALFA", "buyer": "BETA", "security": "T30", "nominal": M, "amount": Decimal("990000.50")}
    assert (trade.reference, trade.state, trade.terms) == ("Ñ-1", "sent", terms | {"date": date(2026, 3, 2)})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROW, "This is none: Ñ-1"),
        (HEADER.replace(",amount", ""), "columns once: amount"),
        (f"{HEADER}\n{ROW}\n{ROW}", "Line 3 repeats"),
        (f"{HEADER}\n{ROW.replace('1000000', '500.000')}", "Line 2, nominal: This could be read in two ways"),
        (f"{HEADER}\n{ROW.replace('1000000', '1E+06')}", "Line 2, nominal"),
        (f"{HEADER}\n{ROW.replace('2026-03-02', '02/03/2026')}", "Line 2, date"),
        (f"{HEADER}\n{ROW.replace('.50', ',50')}", "Line 2 has a cell under no column"),
        (f'{HEADER}\n"{ROW}', "quotation marks"),
        pytest.param("\n".join([HEADER, *(f"{n}{ROW}" for n in range(LONGEST + 1))]), "at most 5000", id="long"),
    ],
)
def test_a_list_that_is_ambiguous_or_too_long_is_refused_by_its_line(text, message):
    with pytest.raises(Refusal, match=message):
        TradeList("").read(text)


def test_an_order_that_its_system_amends_is_no_longer_marked_for_annulment(market):
    order = market.trade(date=TOMORROW)
    declare(market)
    made = reconcile(market, line(order, buyer="BETA/EVA"))
    market.must("MEC", "order.amend", order=order.pk, side="buyer", account="BETA/EVA", reason="Cuenta errada")
    assert market.refusal("DCV", "reconciliation.annul", reconciliation=made.pk, count=1) == "not_pending"
