"""The auditor's reports and reviews, complaints, and personal data (DFV-56 art. 10)."""

from datetime import date, time, timedelta

import pytest
from django.db import IntegrityError, transaction

from compliance.oversight import activity
from compliance.reviews.models import Review
from dcv import celery, clock
from dcv.audit.models import Event
from depositors.accounts.models import Account
from tests import money_market as mm
from tests import records
from tests.legal import fresh
from tests.market import FRIDAY, TODAY, TOMORROW, M, notices_of, text_of, transfer_terms
from tests.records import paper_of, words_of


def listed(market, name, *keys, reader="ALFA.auditor", **query):
    items = market.browser(reader).get(f"/api/v1/{name}", query).json()["items"]
    return [tuple(item[key] for key in keys) if len(keys) > 1 else item[keys[0]] for item in items]


def test_the_trail_is_searched_by_entity_object_action_and_hour(market):
    clock.stop_at(clock.at(TODAY, time(15, 30)))
    order = market.transfer("ALFA")
    market.transfer("BETA", source="BETA", target="BETA/EVA", security="T34")

    def found(reader="SFC.auditor", **query):
        return listed(market, "audit", "who", reader=reader, **query)

    assert found(entity="alfa", action="transfer.deliver") == ["ALFA.checker", "ALFA.maker"]
    assert found(kind="orders", object=order.pk, outcome="confirmed") == ["ALFA.checker"]
    assert found(after="15:00", before="16:00", outcome="entered") == ["BETA.maker", "ALFA.maker"]
    assert found(after="15:00", before="06:00", outcome="entered") == ["BETA.maker", "ALFA.maker"]
    assert found(q="free of payment ALFA/ANA") == ["ALFA.checker", "ALFA.maker"]
    assert found(q=f"order {order.pk} settled") == ["The depository itself"]
    assert found(after="16:00") == found("BETA.auditor", entity="ALFA") == []


def test_a_posting_names_the_people_of_both_halves_but_not_another_bank_s_staff(market):
    terms = transfer_terms("ALFA", "BETA")
    market.must("ALFA", "transfer.deliver", **terms)
    url = f"/postings/{market.order(market.must('BETA', 'transfer.receive', **terms)).postings.get().pk}/"

    def people(reader):
        return [
            (entry.who, confirmation.who) for entry, confirmation in market.browser(reader).get(url).context["people"]
        ]

    assert people("SFC.auditor") == [("ALFA.maker", "ALFA.checker"), ("BETA.maker", "BETA.checker")]
    assert people("BETA.auditor") == [("BETA.maker", "BETA.checker")]


def test_who_could_do_what_is_known_for_any_date(market):
    def could(day, **query):
        return set(listed(market, "permissions", "user", date=day, **query))

    market.advance(TOMORROW)
    market.must("ALFA", "user.set_scope", user="ALFA.maker", all_accounts=False)
    market.must("ALFA", "user.grant", user="ALFA.maker", account="ALFA/ANA", access="operate")
    market.must("ALFA", "user.lock", user="ALFA.checker", reason="Se fue")
    market.advance(FRIDAY)
    market.must("ALFA", "user.revoke", user="ALFA.maker", account="ALFA/ANA")
    assert could(TODAY, action="transfer.deliver", account="ALFA/LUIS") == {"ALFA.maker", "ALFA.checker"}
    assert could("2026-03-04", action="transfer.deliver", account="ALFA/LUIS") == set()
    assert could("2026-03-04", action="transfer.deliver", account="alfa/ana") == {"ALFA.maker"}
    assert could("2026-03-07", action="transfer.deliver", account="ALFA/ANA") == could("2026-03-01") == set()


def test_refusals_night_work_dormant_users_and_pairs_are_reported(market, monkeypatch):
    for _ in range(2):
        market.refusal("ALFA.trader", "transfer.deliver", **transfer_terms())
    assert listed(market, "refusals", "who", "refusal_code", "count") == [("ALFA.trader", "forbidden", 2)]
    assert listed(market, "refusals", "who", reader="BETA.auditor") == []
    market.close()
    clock.stop_at(clock.at(TODAY, time(23)))
    market.refusal("ALFA.maker", "transfer.deliver", **transfer_terms())
    assert listed(market, "out-of-hours", "who") == ["ALFA.maker"]
    clock.stop_at(clock.now() + timedelta(days=31))
    market.must("ALFA", "credential.issue", name="Sistema")
    dormant = set(listed(market, "dormant-users", "user", days=30))
    assert ({"ALFA.trader", "ALFA.maker"} <= dormant, "ALFA.admin" in dormant) == (True, False)
    monkeypatch.setattr(activity, "HABIT", 3)
    assert listed(market, "pairs", "maker", "checker", "confirmed", "is_habit") == [
        ("ALFA.admin", "ALFA.admin2", 5, True),
        ("ALFA.maker", "ALFA.checker", 2, False),
    ]


def test_a_review_is_signed_off_by_a_second_auditor_and_is_then_final(market):
    review = records.concluded(market)
    number, event = {"review": review.pk}, Event.objects.filter(actor_name="ALFA.maker").latest("id").pk
    finding = {**number, "severity": "high", "finding": "Cuenta sin soporte"}
    assert market.refusal("ALFA.auditor", "review.add_finding", **finding) == "not_pending"
    market.must("ALFA.auditor", "review.send_back", reason="Falta un hallazgo", **number)
    elsewhere = Event.objects.filter(actor_name="BETA.maker").latest("id").pk
    assert market.refusal("ALFA.auditor", "review.add_finding", event=elsewhere, **finding) == "invalid"
    market.must("ALFA.auditor", "review.add_finding", event=event, **finding)
    market.must("ALFA.auditor", "review.conclude", conclusion="Un hallazgo", **number)
    assert market.refusal("ALFA.auditor", "review.sign_off", **number) == "same_user"
    assert listed(market, "reviews", "number", reader="SFC.auditor") == []
    market.must("ALFA.auditor2", "review.sign_off", **number)
    assert listed(market, "reviews", "status", reader="SFC.auditor") == ["signed"]
    assert listed(market, "reviews", "status", reader="DCV.auditor") == []
    assert f"Cuenta sin soporte Evento {event}" in words_of(paper_of(review))
    with pytest.raises(IntegrityError), transaction.atomic():
        Review.objects.update(conclusion="Nada")


def test_a_complaint_is_passed_to_the_order_s_parties_and_its_system(market):
    complaint = records.complaint(market)
    told = {
        code
        for code in ("ALFA", "BETA", "MEC", "DCV", "GAMA", "SEN")
        if any("Complaint" in n for n in notices_of(code))
    }
    assert told == {"ALFA", "BETA", "MEC", "DCV"}
    market.must("BETA", "complaint.answer", complaint=complaint.pk, text="Fue pactada")
    assert (
        fresh(complaint).status,
        "Fue pactada" in text_of(market.browser("MEC.maker").get(f"/complaints/{complaint.pk}/")),
    ) == ("answered", True)
    market.must("DCV", "complaint.close", complaint=complaint.pk, outcome="Aclarada")
    assert market.refusal("MEC", "complaint.answer", complaint=complaint.pk, text="Tarde") == "not_pending"


def test_a_complaint_about_a_blind_order_does_not_tell_one_party_who_the_other_is(market):
    order = mm.pool_loan(market).orders.get()
    complaint = records.complaint(market, order, complainant="Cliente de ALFA")
    market.must("ALFA", "complaint.answer", complaint=complaint.pk, text="Más datos")
    auditor = market.browser("GAMA.auditor")
    for url in (f"/complaints/{complaint.pk}/", "/complaints/", "/audit/?topic=complaint"):
        assert "ALFA" not in text_of(auditor.get(url))


def test_a_person_s_data_is_exported_from_every_depositor_and_corrected_in_all(market):
    assert market.refusal("DCV", "privacy.register", **records.asking(identified=False)) == "invalid"
    access, correction = records.data_request(market), records.data_request(market, right="correction")
    assert (access.due_on, correction.due_on) == (date(2026, 3, 16), date(2026, 3, 24))
    assert market.refusal("DCV", "privacy.correct", data_request=access.pk, name="Otra") == "invalid"
    market.must("DCV", "privacy.export", data_request=access.pk)
    words = words_of(paper_of(access))
    assert ["ALFA/ANA" in words, "BETA/ANA" in words, "50.000.000" in words, "LUIS" in words] == [True] * 3 + [False]
    market.must("DCV", "privacy.correct", data_request=correction.pk, name="Ana Ficticia")
    assert set(Account.objects.filter(holder="Ana Ficticia").values_list("code", flat=True)) == {"ALFA/ANA", "BETA/ANA"}
    assert "was corrected" in notices_of("BETA")[-1]


def test_the_month_so_far_is_shown_as_a_worker_last_added_it_up(market):
    def shown():
        return text_of(market.browser("SFC.auditor").get("/statistics/"))

    market.trade(amount=12 * M)
    celery.work.run("interim_statistics")
    market.trade(amount=13 * M)
    assert ("12,000,000.00" in shown(), "25,000,000.00" in shown()) == (True, False)
    celery.work.run("interim_statistics")
    assert "25,000,000.00" in shown()
