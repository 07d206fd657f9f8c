"""DFV-56 art. 44 to 77: alerts, votes, minutes, the log, messages and drills."""

import io
from datetime import date, time, timedelta

import pytest
from django.db import IntegrityError, transaction
from django.test import Client
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader

from crisis.drills.actions import remind
from crisis.governance import members
from crisis.governance.members import Member
from crisis.governance.models import Meeting, Point
from crisis.log.models import LogEntry
from crisis.messages.models import Bulletin
from dcv import clock
from dcv.attachments.models import Filing
from tests import emergency, legal
from tests.emergency import CARRIED, FOUR, SIGNED, declare, sitting
from tests.legal import fresh
from tests.market import TODAY, TOMORROW, body_of, notices_of, text_of


@given(st.dictionaries(st.sampled_from(Member.values), st.booleans()))
def test_a_motion_needs_most_of_those_present_and_all_four_essential_members(votes):
    in_favour = [member for member, vote in votes.items() if vote]
    expected = len(in_favour) > len(votes) - len(in_favour) and set(FOUR.split(",")) <= set(in_favour)
    assert members.carries("committee", present=votes, in_favour=in_favour) == expected


@pytest.mark.parametrize(
    ("ballots", "outcome"),
    [
        ({"for": "BANREP,BVC,CRCC,DECEVAL,PIP"}, "no_quorum"),
        ({"for": FOUR, "against": "BVC"}, "invalid"),
        ({"for": f"{FOUR},NADIE"}, "invalid"),
        ({"for": "BANREP,BVC,CRCC,DECEVAL,PIP", "blank": "CCDC"}, "not_carried"),
        ({"for": FOUR, "against": "PIP,PRECIA", "blank": "DECEVAL,DERIVEX"}, "not_carried"),
        ({"for": FOUR.split(","), "against": ["PIP", "PRECIA", "DECEVAL"]}, "active"),
    ],
)
def test_the_vote_on_a_crisis(market, ballots, outcome):
    terms = emergency.DECLARATION | ballots
    assert (market.refusal("DCV.maker", "crisis.declare", **terms) or declare(market, **ballots).status) == outcome
    assert Client().get("/service.json").json()["service"] == ("suspended" if outcome == "active" else "open")


def test_in_a_meeting_the_majority_is_of_those_present_and_the_quorum_can_be_lost(market):
    meeting = emergency.convened(market)
    assert market.refusal("DCV", "meeting.attend", meeting=meeting.pk, present="BANREP,BVC,CRCC") == "no_quorum"
    market.must("DCV", "meeting.attend", meeting=meeting.pk, present=f"{FOUR},PIP,PRECIA,DECEVAL,DERIVEX")
    assert declare(market, meeting=meeting.pk).status == "not_carried"
    vote = {"meeting": meeting.pk, "motion": "Otra"}
    assert market.refusal("DCV", "meeting.vote", **vote, **{"for": "TRADITION"}) == "invalid"
    market.must("DCV", "meeting.attend", meeting=meeting.pk, present="BANREP,BVC,CRCC")
    assert market.refusal("DCV", "meeting.vote", **vote, **{"for": "BANREP"}) == "no_quorum"
    market.must("DCV", "meeting.close", meeting=meeting.pk, **SIGNED)
    assert notices_of("SFC")[-1] == "A motion was not carried, so minutes no. 1 go to the supervisor (art. 52.c)."
    team = sitting(market, body="coordination")
    assert market.refusal("DCV", "crisis.declare", **emergency.DECLARATION, meeting=team.pk) == "invalid"


def test_an_ending_that_is_not_carried_leaves_the_crisis_active(market):
    crisis = declare(market)
    market.must(
        "DCV", "crisis.end", crisis=crisis.pk, return_date=TOMORROW, against="CCDC", **{"for": "BANREP,BVC,CRCC"}
    )
    market.advance(TOMORROW)
    assert (fresh(crisis).status, Client().get("/service.json").json()["service"]) == ("active", "suspended")
    assert market.refusal("DCV", "crisis.declare", **emergency.DECLARATION) == "duplicate"


def test_minutes_are_numbered_and_their_reserved_sections_are_kept_from_the_public(market):
    team, meeting = sitting(market, "PIP,BVC", body="legal"), sitting(market)
    for text, secrecy in (
        ("Asunto abierto", "public"),
        ("Red de respaldo", "reserved"),
        ("Dato personal", "classified"),
    ):
        market.must("DCV", "meeting.note", meeting=meeting.pk, text=text, secrecy=secrecy)
    market.must("DCV", "meeting.vote", meeting=meeting.pk, motion="Moción oculta", secrecy="reserved", against=FOUR)
    market.must("DCV", "meeting.vote", meeting=meeting.pk, motion="Moción abierta", **CARRIED)
    bank, secrets = market.browser("ALFA.auditor"), ("Red de respaldo", "Dato personal", "Moción oculta")
    assert bank.get(f"/meetings/{meeting.pk}/").status_code == 404
    for each in (team, meeting, sitting(market)):
        market.must("DCV", "meeting.close", meeting=each.pk, **SIGNED, language="en")
    assert list(Meeting.objects.order_by("id").values_list("minutes", flat=True)) == [1, 1, 2]
    assert market.refusal("DCV", "meeting.note", meeting=meeting.pk, text="Tarde") == "not_pending"

    whole, public = legal.letters(meeting)
    downloaded = PdfReader(io.BytesIO(body_of(Client().get("/service/minutes/1/")))).pages[0].extract_text()
    page = text_of(bank.get(f"/meetings/{meeting.pk}/"))
    for text in (public, downloaded, page):
        assert "Asunto abierto" in text and "For: 4; against: 0; blank: 0" in text and "Secretaria ficticia" in text
        assert not [secret for secret in secrets if secret in text]
    assert all(
        secret in whole and secret in text_of(market.browser("SFC.auditor").get(f"/meetings/{meeting.pk}/"))
        for secret in secrets
    )
    assert {bank.get(f"/attachments/{f.attachment_id}/").status_code for f in Filing.objects.filter(reserved=True)} == {
        404
    }
    assert (bank.get(f"/meetings/{team.pk}/").status_code, Client().get("/service/minutes/3/").status_code) == (
        404,
        404,
    )

    clock.stop_at(clock.at(date(2041, 3, 3), time(9)))
    assert [point.is_public for point in meeting.points.all()] == [True, True, False, True, True]


def test_an_alert_shows_users_its_level_and_the_public_nothing(market):
    alert = emergency.alert(market)
    assert market.refusal("DCV", "alert.raise", **emergency.ALERT) == "duplicate"
    bank = market.browser("ALFA.maker")
    assert "Orange alert" in text_of(bank.get("/status/")) and "anómalo" not in text_of(bank.get("/"))
    assert "alert" not in text_of(Client(headers={"Accept-Language": "en"}).get("/service/")).partition("<main")[2]
    assert (market.trade().status, notices_of("SFC")[-1]) == ("settled", "Orange alert: Cyberattack. Tráfico anómalo")
    assert (declare(market).alert, fresh(alert).status) == (alert, "red")
    assert market.refusal("DCV", "alert.stand_down", alert=alert.pk, reason="X") == "in_use"


def test_the_log_is_one_timeline_that_is_searched_in_either_language_and_exported(market):
    emergency.alert(market)
    six = {
        "facts": "=1+1 <b>sin enlace</b>",
        "scenario": "cyberattack",
        "scope": "local",
        "impact": "Alto",
        "actions": "Llamar",
        "authority": "SFC",
    }
    assert len({market.must("DCV.checker", "log.write", **six).subject for _ in range(2)}) == 1
    market.must("DCV.maker", "log.write", facts="Antes", at="2026-03-02 08:00")
    assert market.refusal("DCV.maker", "log.write", facts="Luego", at="2026-03-02 10:00") == "invalid"
    declare(market)
    market.must("DCV", "bulletin.send", spanish="Calma", channels="portal")
    reader = market.browser("SFC.auditor")

    def kinds(query=""):
        return [row["kind"] for row in reader.get(f"/api/v1/crisis-log?{query}").json()["items"]]

    assert kinds() == ["message", "crisis", "alert", "vote", "note", "alert", "note"]
    assert kinds("q=naranja") == kinds("q=orange") == ["alert"]
    assert six.items() <= reader.get("/api/v1/crisis-log?q=ENLACE").json()["items"][0].items()
    assert "'=1+1 <b>sin enlace</b>,Cyberattack,Local,Alto,Llamar,SFC" in text_of(reader.get("/crisis-log/?export=csv"))
    assert "&lt;b&gt;sin enlace" in text_of(reader.get("/crisis-log/"))
    assert market.browser("ALFA.auditor").get("/crisis-log/").status_code == 403
    for rows in (LogEntry.objects.all(), Point.objects.all(), Bulletin.objects.all()):
        for change in (rows.delete, lambda rows=rows: rows.update(id=0)):
            with pytest.raises(IntegrityError), transaction.atomic():
                change()


def test_a_message_starts_from_its_audience_s_template_and_goes_by_its_channels(market):
    def form(**which):
        return market.browser("DCV.maker").get("/actions/bulletin.send/", which).context["form"].initial

    declare(market)
    unfilled = {key: value for key, value in form(stage="end").items() if key != "reference"}
    assert market.refusal("DCV", "bulletin.send", **unfilled) == "invalid"
    assert market.refusal("DCV", "bulletin.send", audience="media", spanish="X", channels="portal") == "invalid"
    emergency.end(market, TOMORROW)
    market.must("DCV", "bulletin.send", **form(stage="end"))
    market.must("DCV", "bulletin.send", **form(audience="public", stage="start"))
    assert "resumes on 3 March 2026" in notices_of("ALFA")[-1] and "resumes on" not in notices_of("MHCP")[-1]
    assert "3 de marzo de 2026" in text_of(market.browser("ALFA.admin", "es-co").get("/"))
    public = text_of(Client(headers={"Accept-Language": "en"}).get("/service/"))
    assert "The cause: Cyberattack" in public and "fund your cash account" not in public
    assert Client().get("/service.json").json()["return_date"] == "2026-03-03"


def test_a_drill_has_thirty_days_notice_and_fifteen_to_report(market):
    assert market.refusal("DCV", "drill.plan", **emergency.DRILL | {"date": TODAY + timedelta(days=29)}) == "too_late"
    drill = emergency.drill(market)
    assert "is planned for" in notices_of("SFC")[-1] and not [n for n in notices_of("ALFA") if "Drill" in n]
    emergency.drill(market, date="2026-06-01", instructions="Conéctese a las 8")
    assert notices_of("ALFA")[-1].endswith("Conéctese a las 8")
    assert market.refusal("DCV", "drill.report", drill=drill.pk, results="Bien") == "too_early"

    clock.stop_at(clock.at(date(2026, 4, 16), time(9)))
    assert not drill.is_late
    clock.stop_at(clock.at(date(2026, 4, 17), time(9)))
    remind()
    assert drill.is_late and notices_of("DCV")[-1].startswith(f"The report on drill {drill.pk} is due by")
    assert market.refusal("DCV", "drill.attach_simulation", drill=drill.pk, result="Todo bien") == "invalid"
    market.must("DCV", "drill.attach_simulation", drill=drill.pk, result="A\r\n\r\n2 of 3 scenarios hold.\r\n")
    assert market.refusal("DCV", "drill.report", drill=drill.pk, results="Regular") == "invalid"
    market.must("DCV", "drill.report", drill=drill.pk, results="Regular", action_plans="Repetir", language="en")
    assert "2 of 3 scenarios held. Action plans: Repetir" in legal.letters(drill)[1]
