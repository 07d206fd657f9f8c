"""After the deal: annulment, late settlement, default, the sums, margin, the ticket and the bulletin."""

import io
from datetime import date
from decimal import Decimal

import pytest
from pypdf import PdfReader

from markets.sen.compensation.models import Compensation
from markets.sen.compensation.rules import Lapse, starters
from markets.sen.deals.models import Deal, Summary
from markets.sen.discipline.models import Inquiry
from tests import emergency, legal, margin
from tests.market import FRIDAY, TODAY, TOMORROW, M, body_of, notices_of, text_of
from tests.sen import WAGE, B, deal, late, money, place, publish_indices, status, uncovered, unpaid, wait

WEDNESDAY = date(2026, 3, 4)
# A day of 25% a year on 1,001,800,000.
ONE_DAY = Decimal("612639.88")


def owed():
    return list(Compensation.objects.order_by("id").values_list("debtor__code", "cause", "amount", "status"))


def test_only_the_administrator_annuls_and_only_until_it_settles(sen):
    done, waiting, old = deal(sen), unpaid(sen), unpaid(sen)
    assert sen.refusal("SEN", "deal.annul", deal=done.pk, reason="Error") == "already_settled"
    sen.must("BETA.trader", "deal.ask_annulment", deal=waiting.pk, reason="Error de BETA")
    assert "Error de BETA" not in text_of(sen.browser("ALFA.trader").get(f"/deals/{waiting.pk}/"))
    assert "Error de BETA" in text_of(sen.browser("SEN.maker").get(f"/deals/{waiting.pk}/"))
    sen.must("SEN", "deal.annul", deal=waiting.pk, reason="Error")
    wait(sen, 901)
    assert sen.refusal("BETA.trader", "deal.ask_annulment", deal=old.pk, reason="Tarde") == "too_late"
    sen.fund("BETA", 2 * B)
    assert (status(waiting), status(old)) == ("annulled", "settled")


def test_a_blind_deal_settles_late_once_without_consent_and_its_sum_is_debited_next_day(sen):
    row = late(sen)
    made, first = Deal.objects.get(), row.order
    assert (made.order.replaces, made.order.date, made.order.amount) == (first, TOMORROW, first.amount)
    assert (made.order.blind, made.order.is_forward, owed()) == (
        True,
        False,
        [("BETA", "late", ONE_DAY + WAGE, "owed")],
    )
    sen.advance(TOMORROW)
    assert sen.refusal("BETA", "deal.postpone", deal=made.pk, reason="Otra vez") == "not_pending"
    sen.fund("BETA", B)
    margin.at(sen, 13, 59)
    assert (status(made), sen.cash("ALFA")) == ("settled", made.amount)
    margin.at(sen, 14)
    assert (status(row), sen.cash("ALFA")) == ("paid", made.amount + ONE_DAY + WAGE)
    assert any("The chain was started by BETA" in text for text in notices_of("AMV"))


def test_any_other_deal_needs_the_counterparty_and_none_past_t_plus_2_settles_late(sen):
    agreed, refused, distant = (unpaid(sen, board="CVSE", date=day) for day in (TODAY, TODAY, "2026-03-05"))
    for each in (agreed, refused):
        sen.must("BETA", "deal.postpone", deal=each.pk, reason="Falla")
    assert (sen.refusal("BETA", "deal.agree_postponement", deal=agreed.pk), owed()) == ("not_pending", [])
    sen.must("ALFA", "deal.agree_postponement", deal=agreed.pk)
    sen.must("ALFA", "deal.refuse_postponement", deal=refused.pk)
    sen.advance(TOMORROW)
    assert (status(agreed), status(refused)) == ("pending", "defaulted")
    sen.advance(date(2026, 3, 5))
    assert (status(agreed), sen.refusal("BETA", "deal.postpone", deal=distant.pk, reason="Falla")) == (
        "defaulted",
        "not_pending",
    )


def test_a_default_costs_the_volatility_and_the_fixed_sum_once_the_indices_are_published(sen):
    sen.must("SEN", "sen.set_issue", security="T31", is_enabled=True, volatility="0.5")
    unpaid(sen)
    sen.advance(WEDNESDAY)
    assert owed() == [("BETA", "default", None, "unvalued")]
    publish_indices(sen)
    sen.close()
    assert (owed(), sen.cash("ALFA")) == ([("BETA", "default", 5 * M + WAGE, "paid")], 5 * M + WAGE)


def test_a_margined_forward_costs_only_the_fixed_sum(sen):
    publish_indices(sen)
    margin.adhere(sen, "SEN")
    sen.must("DCV", "haircut.publish", security="T31", haircut=0)
    sen.must("BETA", "margin.post", amount=100 * M)
    unpaid(sen, board="CVSE", date=FRIDAY)
    sen.advance(FRIDAY)
    sen.close()
    assert owed() == [("BETA", "default", WAGE, "owed")]


def test_a_failed_return_lifts_the_anonymity_and_costs_the_value_of_money(sen):
    publish_indices(sen)
    loan = money(sen, "loan", board="SIML", rate=0, final_date=TOMORROW)
    assert loan.order.blind
    sen.must("DCV", "cash.withdraw", entity="ALFA", amount=M)
    sen.advance(WEDNESDAY)
    assert (status(loan), owed()) == ("defaulted", [("ALFA", "default", ONE_DAY + WAGE, "owed")])
    assert "ALFA" in text_of(sen.browser("GAMA.maker").get(f"/operations/{loan.operation_id}/"))


def test_without_the_funds_the_parties_learn_of_each_other_and_an_unpaid_sum_opens_an_inquiry(sen):
    row = late(sen)
    sen.must("DCV", "cash.withdraw", entity="BETA", amount=sen.cash("BETA"))
    sen.advance(TOMORROW)
    assert not any("BETA" in text for text in notices_of("ALFA"))
    margin.at(sen, 14)
    assert (status(row), "BETA pays it to ALFA today" in notices_of("ALFA")[-1]) == ("direct", True)
    assert sen.refusal("BETA", "compensation.pay", compensation=row.pk, amount=row.amount) == "insufficient_balance"
    assert sen.refusal("ALFA", "compensation.report", compensation=row.pk, paid=False) == "too_early"
    sen.advance(WEDNESDAY)
    sen.must("ALFA", "compensation.report", compensation=row.pk, paid=False)
    assert list(Inquiry.objects.values_list("agent__entity__code", "ground", "occurred_on")) == [
        ("BETA", "13.b.2", TOMORROW)
    ]
    sen.fund("BETA", row.amount)
    sen.must("BETA", "compensation.pay", compensation=row.pk, amount=row.amount)
    assert (status(row), sen.cash("ALFA")) == ("paid", row.amount)


@pytest.mark.parametrize(("excused", "end"), [(True, "waived"), (False, "paid")])
def test_force_majeure_claimed_by_ten_holds_the_debit_until_it_is_decided(sen, excused, end):
    row, other = late(sen), late(sen)
    sen.advance(TOMORROW)
    letter = legal.upload(sen, "BETA.maker")
    sen.must("BETA", "compensation.claim", compensation=row.pk, facts="Sismo en BETA", attachment=letter)
    readers = {by: sen.browser(f"{by}.checker").get(f"/attachments/{letter}/").status_code for by in ("SEN", "ALFA")}
    assert readers == {"SEN": 200, "ALFA": 404}
    margin.at(sen, 10)
    assert sen.refusal("BETA", "compensation.claim", compensation=other.pk, facts="Tarde") == "too_late"
    margin.at(sen, 15)
    assert (status(row), status(other)) == ("claimed", "paid")
    sen.must("SEN", "compensation.decide", compensation=row.pk, excused=excused, grounds="Visto")
    assert status(row) == end


def test_a_crisis_moves_the_debit_to_its_day_of_return_at_the_same_amount(sen):
    row = late(sen)
    emergency.lose_days_until(sen, FRIDAY)
    assert (status(row), sen.refusal("BETA.maker", "compensation.claim", compensation=row.pk, facts="X")) == (
        "owed",
        None,
    )
    margin.at(sen, 14)
    assert owed() == [("BETA", "late", ONE_DAY + WAGE, "paid")]


def lapse(deal, debtor, creditor, missing=10):
    return Lapse(deal, debtor, creditor, 1, Decimal(10), Decimal(missing))


@pytest.mark.parametrize(
    ("lapses", "expected"),
    [
        ([lapse(1, "B", "C"), lapse(2, "A", "B"), lapse(3, "C", "D")], "AAA"),
        ([lapse(1, "A", "B"), lapse(2, "B", "C", missing=11)], "AB"),
        ([lapse(1, "A", "B"), lapse(2, "B", "C", missing=0)], "AB"),
        ([lapse(1, "A", "B"), lapse(2, "B", "C")._replace(owed=None)], "AB"),
        ([lapse(1, "C", "D"), lapse(2, "B", "C"), lapse(3, "A", "B"), lapse(4, "C", "A")], "BBBB"),
    ],
    ids=["a line", "it lacked more", "it lacked nothing", "another asset", "a circle"],
)
def test_who_started_a_chain(lapses, expected):
    assert "".join(starters(lapses).values()) == expected


def test_all_of_a_chain_pay_but_only_its_starter_s_third_day_opens_an_inquiry(sen):
    publish_indices(sen)
    for day in (TOMORROW, WEDNESDAY, date(2026, 3, 5)):
        assert not Inquiry.objects.exists()
        chain = [deal(sen, "GAMA", "BANREP"), deal(sen, "BANREP", "BETA")]
        for each in chain:
            sen.must(each.seller.code, "deal.postpone", deal=each.pk, reason="No llegaron")
        sen.advance(day)
        for each in chain:
            sen.must("SEN", "deal.annul", deal=each.pk, reason="Prueba")
    assert set(Compensation.objects.values_list("debtor__code", "starter__code")) == {
        ("GAMA", "GAMA"),
        ("BANREP", "GAMA"),
    }
    assert list(Inquiry.objects.values_list("agent__entity__code", "ground")) == [("GAMA", "13.b.3")]


def test_defaults_on_two_days_open_an_inquiry_and_those_of_one_day_count_once(sen):
    unpaid(sen)
    unpaid(sen)
    sen.advance(TOMORROW)
    assert not Inquiry.objects.exists()
    unpaid(sen)
    sen.close()
    assert Inquiry.objects.get().ground == "13.b.6"


def test_an_unpaid_interbank_loan_costs_each_further_day_and_suspends_until_it_is_repaid(sen):
    publish_indices(sen)
    loan = money(sen, "interbank", rate=0, final_date=TOMORROW)
    sen.must("DCV", "cash.withdraw", entity="ALFA", amount=900 * M)
    sen.advance(date(2026, 3, 5))
    day = Decimal("611539.11")
    assert [row[1:3] for row in owed()] == [("default", day + WAGE), ("overdue", day)]
    case = Inquiry.objects.get()
    sen.must("ALFA", "inquiry.answer", inquiry=case.pk, explanation="Sin fondos")
    sen.must("SEN", "inquiry.uphold", inquiry=case.pk, grounds="No basta")
    assert (
        sen.refusal("ALFA.trader", "offer.quote", board="CONH", security="T31", nominal=B, bid=98, ask=99)
        == "agent_suspended"
    )
    sen.fund("ALFA", B)
    assert (status(loan), status(place(sen, "ALFA", "sell"))) == ("settled", "open")


@pytest.mark.parametrize(("choice", "end"), [("early_termination", "settled"), ("default", "defaulted")])
def test_the_party_that_posted_its_margin_chooses_what_becomes_of_the_deal(sen, choice, end):
    made = uncovered(sen)
    assert sen.refusal("ALFA", "deal.choose", deal=made.pk, choice=choice) == "not_pending"
    assert "Choose what becomes of it" in text_of(sen.browser("GAMA.maker").get(f"/deals/{made.pk}/"))
    sen.must("GAMA", "deal.choose", deal=made.pk, choice=choice)
    assert (status(made), len(owed()), Inquiry.objects.get().ground) == (end, choice == "default", "9.w")


def test_sen_itself_ends_a_deal_that_both_parties_left_without_margin(sen):
    margin.adhere(sen, "SEN")
    sen.must("DCV", "haircut.publish", security="T31", haircut=2)
    made = money(sen, "simultaneous")
    margin.run(sen)
    margin.at(sen, 14)
    assert (status(made), Inquiry.objects.count(), owed()) == ("settled", 2, [])


@pytest.mark.parametrize(("board", "is_named"), [("CONH", False), ("CVSE", True)])
def test_a_ticket_has_the_terms_and_names_the_counterparty_only_where_the_board_does(sen, board, is_named):
    made = deal(sen, board=board, nominal=2 * B, price="98.5")
    text = (
        PdfReader(io.BytesIO(body_of(sen.browser("GAMA.trader").get(f"/tickets/{made.pk}/")))).pages[0].extract_text()
    )
    assert all(part in text for part in ("1,993,600,000.00", "98.500", "GAMA.trader", board))
    assert ("ALFA" in text, "ALFA.trader" in text) == (is_named, False)
    assert sen.system("BETA").get(f"/api/v1/tickets/{made.pk}").status_code == 404


def test_the_bulletin_has_each_issue_s_day_and_leaves_out_what_was_annulled(sen, client):
    for price, nominal in ((99, B), (97, B), (100, 2 * B), (98, B)):
        deal(sen, price=price, nominal=nominal)
    sen.must("SEN", "deal.annul", deal=unpaid(sen, price=50).pk, reason="Error")
    assert "Provisional" in text_of(client.get("/sen/", headers={"Accept-Language": "en"}))
    sen.advance(TOMORROW)
    names = ("count", "nominal", "opening", "lowest", "average", "highest", "closing")
    assert Summary.objects.values_list(*names).get() == (4, 5 * B, 99, 97, Decimal("98.8"), 100, 98)
    page = text_of(client.get("/sen/"))
    assert ("98,800" in page, "ALFA" in page, "Provisional" in page) == (True, False, False)
    assert "98,800" in PdfReader(io.BytesIO(body_of(client.get("/sen/?export=pdf")))).pages[0].extract_text()
    assert client.get("/sen/?date=ayer").status_code == 404


def test_supervisors_observe_and_the_treasury_s_auditors_once_they_are_let(sen):
    def sellers(user):
        return [row["seller"] for row in sen.browser(user).get("/api/v1/deals").json()["items"]]

    deal(sen)
    assert [sellers(user) for user in ("SFC.auditor", "MHCP.auditor", "GAMA.trader")] == [["ALFA"], [], ["Undisclosed"]]
    sen.must("SEN", "sen.set_observer", observes=True)
    assert [sellers(user) for user in ("MHCP.auditor", "MHCP.trader")] == [["ALFA"], []]


def test_an_excused_default_loses_its_inquiry_and_the_next_one_counts_in_its_place(sen):
    publish_indices(sen)
    for day in (TOMORROW, WEDNESDAY):
        unpaid(sen)
        sen.advance(day)
    second = Compensation.objects.latest("id")
    sen.must("BETA", "compensation.claim", compensation=second.pk, facts="Apagón")
    unpaid(sen)
    sen.advance(date(2026, 3, 5))
    sen.must("SEN", "compensation.decide", compensation=second.pk, excused=True, grounds="Visto")
    assert list(Inquiry.objects.filter(ground="13.b.6").order_by("id").values_list("occurred_on", "status")) == [
        (TOMORROW, "dismissed"),
        (WEDNESDAY, "explanation_requested"),
    ]


def test_an_inquiry_that_one_excuse_closed_comes_back_after_another(sen):
    publish_indices(sen)
    for day in (TOMORROW, WEDNESDAY, date(2026, 3, 5), FRIDAY):
        unpaid(sen)
        sen.advance(day)
        if day <= WEDNESDAY:
            sen.must("BETA", "compensation.claim", compensation=Compensation.objects.latest("id").pk, facts="Apagón")
    for row in Compensation.objects.filter(status="claimed").order_by("id"):
        sen.must("SEN", "compensation.decide", compensation=row.pk, excused=True, grounds="Visto")
    standing = Inquiry.objects.filter(ground="13.b.6").exclude(status="dismissed")
    assert (standing.get().occurred_on, Compensation.objects.filter(status="waived").count()) == (date(2026, 3, 5), 2)
