"""ISO 20022, in and out."""

import re
import threading
from datetime import date
from pathlib import Path

import pytest
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from dcv import celery
from dcv.actions.models import Request
from interchange.iso import inbox, outbox, schemas, statements, xml
from interchange.iso.models import Message, Type
from settlement.money_market.models import Operation
from settlement.orders.models import Order
from tests import legal, margin, messages
from tests import money_market as mm
from tests.market import FRIDAY, TODAY, TOMORROW, M, status_of, text_of
from tests.messages import certify, half, instruction, post, sent

EXAMPLES = Path(settings.ISO20022_SCHEMAS or "none").parent / "examples"
EVA = {"Id": "BETA/EVA", "Issr": "DCV"}


def test_a_trade_sent_as_xml_settles_and_each_side_is_told_only_what_it_may_know(market):
    certify(market, "ALFA", "BETA")
    trade = instruction(other="BETA/EVA", TxId="MEC-1")
    reply = post(market, "MEC", trade)
    order = Order.objects.get()
    assert (reply.type, reply["AckdAccptd/NoSpcfdRsn"], reply["AcctSvcrTxId"]) == (
        "sese.024",
        ["NORE"],
        [str(order.pk)],
    )
    assert (order.status, order.reference, market.holding("BETA/EVA")) == ("accepted", "MEC-1", 0)
    market.catch_up()
    assert post(market, "MEC", trade)["AcctSvcrTxId"] == [str(order.pk)]
    assert (Order.objects.count(), market.holding("BETA/EVA"), market.cash("ALFA")) == (1, 100 * M, 99 * M)
    seen = {
        code: [m["SctiesMvmntTp"], m["SttldAmt/Amt"], m["CdtDbtInd"], b"BETA/EVA" in m.content]
        for code in ("ALFA", "BETA", "MEC")
        for [m] in [sent(code, "sese.025")]
    }
    assert seen == {
        "ALFA": [["DELI"], ["99000000.00"], ["CRDT"], False],
        "BETA": [["RECE"], ["99000000.00"], ["DBIT"], True],
        "MEC": [["DELI"], ["99000000.00"], ["CRDT"], True],
    }
    page = text_of(market.browser("MEC.maker").get(f"/orders/{order.pk}/"))
    assert ("sese.023.001.11" in page, "sese.025.001.11" in page) == (True, True)
    assert post(market, "MEC", instruction(TxId="MEC-1")).rejections == ["REFE"]


def test_two_halves_match_under_four_eyes_once_their_flow_is_certified(market):
    assert "not certified" in post(market, "ALFA", half())["AddtlRsnInf"][0]
    certify(market, "ALFA", "BETA")
    assert post(market, "ALFA", half(TxId="A-1"))["PdgPrcg/Rsn/Cd/Cd"] == ["OTHR"]
    assert not Order.objects.exists()
    market.must("ALFA.checker", "request.confirm", request=Request.objects.latest("id").pk)
    assert sent("ALFA")[-1]["Umtchd/Rsn/Cd/Cd"] == ["CMIS"]
    [allegement] = sent("BETA")
    assert (allegement.type, allegement["SctiesMvmntTp"], b"A-1" in allegement.content) == ("sese.028", ["RECE"], False)
    file = SimpleUploadedFile("mitad.xml", half("RECE", "BETA/ANA", "ALFA/ANA", TxId="B-1"))
    page = market.browser("BETA.maker").post("/send-message/", {"file": file}, follow=True)
    assert "someone else confirms it" in text_of(page)
    market.must("BETA.checker", "request.confirm", request=Request.objects.latest("id").pk)
    assert [sent(code, "sese.025")[0]["AcctOwnrTxId"] for code in ("ALFA", "BETA")] == [["A-1"], ["B-1"]]
    post(market, "ALFA", half(TxId="A-2"))
    market.must("ALFA.checker", "request.reject", request=Request.objects.latest("id").pk, reason="Sin soporte")
    assert (sent("ALFA")[-1]["AcctOwnrTxId"], sent("ALFA")[-1]["AddtlRsnInf"]) == (
        ["A-2"],
        ["A checker rejected it: Sin soporte"],
    )
    assert post(market, "ALFA", half(TxId="A-2")).rejections == ["OTHR"]
    market.must("DCV", "flow.decertify", entity="ALFA", flows="settlement", reason="Falla")
    before = len(sent("ALFA"))
    market.trade()
    assert len(sent("ALFA")) == before


def wrapped(body, kind="sese.023.001.11", more=None):
    head = {"Fr/OrgId": {}, "To/OrgId": {}, "BizMsgIdr": "H-1", "MsgDefIdr": kind, "CreDt": "2026-03-02T14:00:00Z"}
    header = xml.write("AppHdr", "head.001.001.02", head | (more or {}))
    return b'<x:Sobre xmlns:x="urn:ejemplo"><x:Cuerpo>' + header + body + b"</x:Cuerpo></x:Sobre>"


def declared(body, encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>{body.decode()}'.encode(encoding)


SPELLINGS = {
    "header and envelope": wrapped,
    "prefix": lambda body: re.sub(rb"<(/?)(?=[A-Z])", rb"<\1iso:", body).replace(b"xmlns=", b"xmlns:iso="),
    "UTF-16": lambda body: declared(body, "UTF-16"),
    "Latin-1": lambda body: declared(body, "ISO-8859-1"),
    "mark and blank lines": lambda body: b"\xef\xbb\xbf\r\n" + declared(body, "UTF-8"),
    "older version": lambda body: body.replace(b"023.001.11", b"023.001.09"),
    "comment": lambda body: body.replace(b"100000000<", b"1000<!-- x -->00000.00<"),
}


def test_a_message_reads_the_same_however_it_is_spelled(market):
    for place, spell in enumerate(SPELLINGS.values()):
        assert post(market, "MEC", spell(instruction(TxId=f"Ñ-{place}"))).rejections == []
    terms = Order.objects.values_list("from_account__code", "to_account__code", "nominal", "amount").distinct()
    assert list(terms) == [("ALFA", "BETA", 100 * M, 99 * M)]
    assert Order.objects.filter(reference__startswith="Ñ").count() == len(SPELLINGS)


def test_what_would_change_settlement_is_rejected_by_name_with_iso_s_code(market):
    trade = {"SctiesTxTp/Cd": "TRAD"}
    for content, code, words in (
        (instruction(SttlmParams={"HldInd/Ind": True, **trade}), "OTHR", "SttlmParams/HldInd/Ind is not supported"),
        (instruction(SttlmParams={**trade, "PrtlSttlmInd": "PART"}), "OTHR", "SttlmParams/PrtlSttlmInd"),
        (instruction(**{"OthrAmts/ChrgsFees/Amt": xml.Pesos(5)}), "OTHR", "OthrAmts/ChrgsFees/Amt"),
        (instruction().replace(b"COP", b"USD"), "NCRR", "this is USD"),
        (instruction().replace(b"CRDT", b"DBIT"), "DMON", "Cash goes to"),
        (instruction(FinInstrmId={"ISIN": "COL17CT03615"}), "DSEC", "No issue with the ISIN"),
        (instruction(other="BETA/NADIE"), "SAFE", "BETA/NADIE"),
        (instruction(nominal=100 * M + 1), "MUNO", "multiple"),
        (instruction(TradDtls={"SttlmDt/Dt/Dt": date(2026, 3, 7)}), "DDAT", "not a business day"),
        (instruction(RcvgSttlmPties=messages.side("BETA") | {"Pty2/Id/PrtryId": EVA}), "OTHR", "Pty2/Id/PrtryId"),
        (instruction(RcvgSttlmPties={"Dpstry/Id/AnyBIC": "OTROCOBB"} | messages.side("BETA")), "DEPT", "another"),
        (instruction(TradDtls={"SttlmDt/Dt/DtTm": "2026-03-02T16:00:00"}), "DDAT", "time of day"),
        (instruction(kind="REPU"), "SETR", "only an outright"),
        (wrapped(instruction(), more={"CpyDplct": "COPY"}), "OTHR", "instructs nothing"),
    ):
        reply = post(market, "MEC", content)
        assert (reply.status, reply.rejections[:1], words in reply["AddtlRsnInf"][0]) == (200, [code], True), words
    certify(market, "ALFA")
    assert post(market, "ALFA", instruction()).rejections == ["SETR"]
    assert post(market, "ALFA", half(own="BETA/EVA")).rejections == ["SAFE"]
    assert not Order.objects.exists()
    usual = {"HldInd/Ind": False, "Prty/Nmrc": "0003", **trade, "PrtlSttlmInd": "NPAR"}
    assert (post(market, "MEC", instruction(SttlmParams=usual)).rejections, Order.objects.get().priority) == (
        [],
        "high",
    )


def test_what_cannot_be_read_gets_a_receipt_that_says_why(market, tmp_path):
    (secret := tmp_path / "secret").write_text("SECRETO")
    entity = f'<!DOCTYPE a [<!ENTITY x SYSTEM "{secret.as_uri()}">]><a>&x;</a>'.encode()
    for content, status, words in (
        (b"", 400, "not XML"),
        (instruction()[:-40], 400, "not XML"),
        (entity, 400, "no DTD"),
        (declared(entity, "UTF-16"), 400, "no DTD"),
        (b"<a>" * 100_000, 413, "nested at most 40"),
        (b" " * (xml.LARGEST + 1), 413, "at most 1,048,576 bytes"),
        (b"<Document/>", 400, "Send one Document"),
        (wrapped(instruction() + instruction()), 400, "Send one Document"),
        (wrapped(instruction(), "sese.033.001.11"), 400, "announces another"),
        (instruction().replace(b"023.001.11", b"023.001.02"), 400, "is not read here"),
    ):
        reply = post(market, "MEC", content)
        assert (reply.status, reply.type, reply["StsCd"], words in reply["Desc"][0]) == (
            status,
            "admi.007",
            ["RJCT"],
            True,
        ), words
        assert b"SECRETO" not in reply.content
        came = Message.objects.filter(sequence=None).latest("id")
        assert market.browser("MEC.maker").get(f"/messages/{came.pk}/").status_code == 200


@pytest.mark.skipif(not settings.ISO20022_SCHEMAS, reason="DCV_ISO20022_SCHEMAS is not set.")
def test_input_is_validated_where_there_are_schemas(market):
    assert all(schemas.path_of(kind) for kind in (*Type.values, outbox.HEADER))
    assert "breaks its schema" in post(market, "MEC", instruction(TxId="x" * 36))["Desc"][0]


@pytest.mark.skipif(not EXAMPLES.is_dir(), reason="There are no examples beside the schemas.")
def test_iso_s_own_examples_parse_and_are_rejected_for_a_business_reason(market):
    def reply(family, code="MEC"):
        return post(market, code, next(EXAMPLES.glob(f"{family}*")).read_bytes())

    for family, answer, codes in (
        ("sese.023", "sese.024", {"DSEC", "NCRR", "DEPT"}),
        ("sese.033", "sese.034", {"DSEC", "NCRR", "DEPT"}),
        ("sese.020", "sese.027", {"NRGN"}),
        ("sese.030", "sese.031", {"NRGN"}),
    ):
        found = reply(family)
        assert (found.status, found.type, codes - set(found.rejections)) == (200, answer, set())
    assert "Only COP settles here, and this is SEK." in reply("camt.054", "DCV")["Desc"]


@pytest.mark.parametrize(
    ("code", "kind", "sellers"), [("RVPO", "repo", "REPU"), ("SBBK", "simultaneous", "SBBK"), ("SECL", "loan", "SECL")]
)
def test_a_financing_is_confirmed_at_both_its_legs(market, code, kind, sellers):
    certify(market, "ALFA")
    assert post(market, "MEC", messages.financing(code)).type == "sese.034"
    market.fund("ALFA", M)
    operation = Operation.objects.get()
    assert (operation.kind, operation.seller.code, operation.final_date) == (kind, "ALFA", FRIDAY)
    market.both(operation, "operation.terminate", date=TODAY)
    legs = [m["SctiesFincgTxTp"] + m["SctiesMvmntTp"] + m["CdtDbtInd"] for m in sent("ALFA", "sese.035")]
    assert legs == [[sellers, "DELI", "CRDT"], [sellers, "RECE", "DBIT"]]


def test_an_order_is_prioritised_and_cancelled_by_its_reference(market):
    certify(market, "ALFA", "BETA")
    order, settled = market.waiting_trade(), market.trade()
    assert [sent(code)[0]["Pdg/Rsn/Cd/Cd"] for code in ("ALFA", "BETA")] == [["CMON"], ["MONY"]]
    assert post(market, "MEC", messages.modification(order.reference, **{"Prty/Nmrc": "0003"}))["Cmpltd"] == [""]
    assert (
        "HldInd"
        in post(market, "MEC", messages.modification(order.reference, **{"HldInd/Ind": True}))["AddtlRsnInf"][-1]
    )
    assert post(market, "BETA", messages.modification(order.reference, **{"Prty/Nmrc": "0004"}))["Pdg/Rsn/Cd/Cd"]
    assert post(market, "MEC", messages.cancellation(order.reference).replace(b"APMT", b"FREE")).rejections == ["NRGN"]
    assert post(market, "SEN", messages.cancellation(order.reference)).rejections == ["NRGN"]
    assert post(market, "MEC", messages.cancellation(settled.reference))["Dnd/Rsn/Cd/Cd"] == ["DSET"]
    assert post(market, "MEC", messages.cancellation(order.reference))["Canc/Rsn/Cd/Cd"] == ["CANI"]
    assert (status_of(order), order.priority, sent("BETA")[-1]["Canc/Rsn/Cd/Cd"]) == ("cancelled", "high", ["CTHP"])


def test_cash_is_funded_by_message_once_and_only_when_a_checker_confirms(market):
    assert post(market, "MEC", messages.cash(5 * M))["StsCd"] == ["RJCT"]
    assert post(market, "DCV", messages.cash(5 * M, status="PDNG"))["StsCd"] == ["RJCT"]
    assert post(market, "DCV", messages.cash(5 * M, 5 * M))["StsCd"] == ["RJCT"]
    for _ in range(2):
        assert post(market, "DCV", messages.cash(5 * M, 2 * M))["StsCd"] == ["PDNG", "PDNG"]
    assert market.cash("ALFA") == 0
    for request in Request.objects.filter(status="awaiting_confirmation"):
        market.must("DCV.checker", "request.confirm", request=request.pk)
    assert (market.cash("ALFA"), sent("DCV")[-1]["StsCd"]) == (7 * M, ["COMP"])


def test_a_part_that_settles_names_its_order_whose_rest_is_advised_again(market):
    certify(market, "ALFA")
    market.fund("BANREP", 45 * M)
    whole = market.order(market.must("BANREP", "central_bank.repo", **mm.EXPANSION))
    market.must("BANREP", "order.settle_part", order=whole.pk)
    [part], rest = sent("ALFA", "sese.035"), sent("ALFA", "sese.034")[-1]
    assert part["SttlmInstrPrcgAddtlDtls"] == [f"It is a part of order {whole.pk}."]
    assert (rest["AcctSvcrTxId"], int(rest["FaceAmt"][0]) + int(part["FaceAmt"][0])) == ([str(whole.pk)], whole.nominal)


def test_a_busy_week_sends_every_kind_of_message_and_tells_no_blind_counterparty(market, monkeypatch):
    monkeypatch.setattr(statements, "PAGE", 2)
    certify(market, "ALFA", "BETA", "GAMA", "MHCP")
    market.issue("M26", pays=TOMORROW, matures=TOMORROW, holders={"ALFA/LUIS": 10 * M})
    market.fund("MHCP", 11 * M)
    legal.pledge(market, nominal=M)
    market.must("DCV", "posting.reverse", posting=market.trade().postings.get().pk, reason="Error")
    market.trade(kind="exchange", amount=None, counter_security="T34", counter_nominal=M)
    market.transfer("ALFA", target="BETA")
    market.must("MHCP", "security.place", security="T30", account="BETA", nominal=M, amount=M, award="S-1")
    failing, later = market.waiting_trade(), market.trade(date=FRIDAY, buyer="BETA/ANA")
    post(market, "MEC", messages.modification(failing.reference, **{"Prty/Nmrc": "0003"}))
    post(market, "MEC", messages.cancellation("NADA"))
    post(market, "MEC", b"")
    loan = mm.pool_loan(market)
    margin.called(market)
    sent()
    market.must("MEC", "order.amend", order=later.pk, side="buyer", account="ALFA/ANA", reason="Cliente")
    market.close()
    sent()
    market.advance(TOMORROW)
    assert {message.type for message in sent()} == {kind.family for kind in outbox.ROOTS}
    for code, other in (("ALFA", b"GAMA"), ("GAMA", b"ALFA")):
        of_loan = Message.objects.filter(entity__code=code, order__operation=loan)
        assert [other in bytes(message.content) for message in of_loan] == [False, False]
    [paid] = sent("ALFA", "seev.036")
    assert (paid["EvtTp/Cd"], paid["PstngAmt"], paid["SfkpgAcct"]) == (["REDM"], ["11000000.00"], ["ALFA/LUIS"])
    assert any("no longer a party" in text for m in sent("BETA", "sese.024") for text in m["AddtlRsnInf"])
    held, *_ = sent("ALFA", "semt.002")
    assert held["AggtBal/Qty/Qty/Qty/FaceAmt"] == [str(699 * M + M), str(M)]
    pages = [m for m in sent("ALFA", "semt.017") if m["SfkpgAcct/Id"] == ["ALFA"]]
    moves = [pair for m in pages for pair in zip(m["SctiesMvmntTp"], m["PstngQty/Qty/FaceAmt"], strict=True)]
    assert sum(int(nominal) * (1 if way == "RECE" else -1) for way, nominal in moves) == 701 * M
    assert [m["LastPgInd"] for m in pages] == [["false"]] * (len(pages) - 1) + [["true"]]
    market.must("ALFA.maker", "statement.request", kind="holdings", account="ALFA", date=TODAY)
    assert (
        sent("ALFA")[-1]["BalForAcct/BalBrkdwn/Qty/Qty/Qty/FaceAmt"] == held["BalForAcct/BalBrkdwn/Qty/Qty/Qty/FaceAmt"]
    )


def test_the_outbox_is_read_from_a_cursor_and_a_crash_loses_and_repeats_nothing(market, monkeypatch):
    for _ in range(3):
        market.trade()
    send = outbox.send
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(outbox, "send", lambda some: (send(some), 1 / 0))
        celery.work.run("messages")
    assert (len(sent("MEC")), len(sent("MEC"))) == (6, 6)
    system, cursor, seen = market.system("MEC"), 0, []
    while (page := system.get("/api/v1/outbox", {"after": cursor, "limit": 4}).json())["items"]:
        seen, cursor = seen + [item["sequence"] for item in page["items"]], page["cursor"]
    assert seen == [1, 2, 3, 4, 5, 6]
    assert system.get("/api/v1/outbox?after=7").status_code == 422
    assert market.system("SEN").get("/api/v1/outbox").json()["items"] == []


def test_messages_that_arrive_together_leave_no_gap_in_the_outbox(committed):
    actor = committed.machine("MEC")

    def work(bodies):
        for body in bodies:
            inbox.receive(actor, body)
            celery.work.run("messages")
        connection.close()

    threads = [threading.Thread(target=work, args=[[instruction(), b"x"] * 2]) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    # Twelve replies, and the acceptance of three orders.
    assert len(sent("MEC")) == 15
    assert sorted(Message.objects.exclude(sequence=None).values_list("sequence", flat=True)) == list(range(1, 16))
