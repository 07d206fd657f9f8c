"""What the database's owner can do to it, and what `dcv verify` then says."""

import shutil
import subprocess
import threading

import pytest
from django.apps import apps
from django.conf import settings
from django.db import IntegrityError, connection, transaction
from django.test import Client

from compliance.integrity import chain, command
from compliance.integrity.models import Block, Seal, Verification
from dcv import celery, signing
from dcv.apps import RegisteringConfig
from dcv.audit import trail
from dcv.audit.models import Event
from settlement.ledger.models import Balance, Posting
from tests.command import dcv, scratch_home
from tests.market import TODAY, TOMORROW, M, notices_of, text_of


def as_owner(*statements):
    """With every guard switched off."""
    tables = [model._meta.db_table for model in apps.get_models()]
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        cursor.execute("; ".join(f"ALTER TABLE {table} DISABLE TRIGGER ALL" for table in tables))
        for statement in statements:
            cursor.execute(statement)


def verdict(capsys, *certificates):
    status = command.run(certificates)
    return status, capsys.readouterr().out.splitlines()[1]


@pytest.fixture
def sealed(market):
    """Two closed days. Returns the numbers of the postings of two like trades, and of an event."""
    first, second = (market.trade(nominal=M, amount=amount).postings.get().pk for amount in (M, 2 * M))
    market.advance(TOMORROW)
    market.trade()
    market.close()
    chain.extend()
    return {"first": first, "second": second, "event": Event.objects.filter(name="trade.submit").earliest("id").pk}


TAMPERING = {
    "Posting {first}: it was altered.": [
        ["UPDATE settlement_entry SET amount = amount * 2 WHERE posting_id = {first}"],
        ["UPDATE settlement_posting SET business_date = '2026-02-27' WHERE id = {first}"],
        ["DELETE FROM settlement_entry WHERE posting_id = {first}"],
        # Reordered.
        [
            f"UPDATE settlement_{table} SET {column} = {new} WHERE {column} = {old}"
            for old, new in (("{first}", "-1"), ("{second}", "{first}"), ("-1", "{second}"))
            for table, column in (("posting", "id"), ("entry", "posting_id"))
        ],
    ],
    "Posting {second}: it was deleted.": [
        [
            "DELETE FROM settlement_entry WHERE posting_id = {second}",
            "DELETE FROM settlement_posting WHERE id = {second}",
        ]
    ],
    "Event {event}: it was altered.": [
        ["UPDATE dcv_event SET actor_name = 'DCV.maker' WHERE id = {event}"],
        ["""UPDATE dcv_event SET data = data || '{{"amount": "1"}}' WHERE id = {event}"""],
        ["UPDATE dcv_event SET at = at + interval '1 microsecond' WHERE id = {event}"],
        [
            f"UPDATE dcv_event SET id = {new} WHERE id = {old}"
            for old, new in (("{event}", "-1"), ("{event} + 1", "{event}"), ("-1", "{event} + 1"))
        ],
    ],
    "Event {event}: it was deleted.": [["DELETE FROM dcv_event WHERE id = {event}"]],
    "Event 0: it was put in afterwards.": [
        [
            "INSERT INTO dcv_event SELECT (jsonb_populate_record(e, '{{\"id\": 0}}')).* "
            "FROM dcv_event e WHERE id = {event}"
        ]
    ],
    "Block 1 of the chain is missing.": [["DELETE FROM compliance_block WHERE id = 1"]],
    "The chain, or an earlier seal, is not what was sealed on 2 Mar 2026.": [["DELETE FROM compliance_block"]],
    "The close of 3 Mar 2026 has no seal.": [["DELETE FROM compliance_seal WHERE date = '2026-03-03'"]],
    "its entries add up to": [["UPDATE settlement_balance SET amount = amount + 1 WHERE bucket = 'available'"]],
    "it was altered.": [["UPDATE depositors_account SET document_number = '1' WHERE code = 'ALFA/ANA'"]],
}


def test_each_alteration_deletion_and_reordering_is_named(sealed, capsys, subtests):
    assert verdict(capsys)[0] == 0
    for fault, ways in TAMPERING.items():
        for statements in ways:
            with subtests.test(statements[0]), transaction.atomic():
                as_owner(*(statement.format(**sealed) for statement in statements))
                status, line = verdict(capsys)
                assert status == 1
                assert fault.format(**sealed) in line.replace("\u00a0", " ")
                transaction.set_rollback(True)


def test_a_whole_new_chain_lacks_the_depository_s_signature(sealed, capsys, tmp_path, settings):
    """The forger has the product's own code, and a key of their own."""
    forger = tmp_path / "forger.pem"
    forger.write_bytes(signing._new_key())
    as_owner(
        f"UPDATE dcv_event SET actor_name = 'DCV.maker' WHERE id = {sealed['event']}",
        "DELETE FROM compliance_block",
        "DELETE FROM compliance_seal",
    )
    as_owner("DELETE FROM settlement_day WHERE date = '2026-03-02'")
    settings.SIGNING_KEY = str(forger)
    chain.seal_day()
    settings.SIGNING_KEY = ""
    assert verdict(capsys, forger)[0] == 0
    status, line = verdict(capsys)
    assert (status, "Block 1 was not signed with a trusted key" in line) == (1, True)
    # Nor does it help to claim the true key.
    Block.objects.update(key=signing.current().fingerprint)
    assert "Block 1 was not signed with a trusted key" in verdict(capsys)[1]


def test_cutting_off_the_last_day_whole_is_seen_from_outside_the_database(committed, capsys):
    committed.advance(TOMORROW)
    committed.close()
    kept = Seal.objects.get(date=TODAY).block
    assert verdict(capsys)[0] == 0
    as_owner(
        f"DELETE FROM compliance_block WHERE id > {kept}",
        "DELETE FROM compliance_seal WHERE date = '2026-03-03'",
        "DELETE FROM settlement_day WHERE date = '2026-03-03'",
    )
    assert "recorded outside the database is no longer in it: 2026-03-03" in verdict(capsys)[1]


def test_the_day_s_blocks_cannot_be_dropped_for_the_worker_to_sign_a_forgery(committed, capsys):
    committed.trade()
    chain.extend()
    as_owner(
        "UPDATE dcv_event SET actor_name = 'DCV.maker' WHERE name = 'trade.submit'", "DELETE FROM compliance_block"
    )
    committed.close()
    assert "no longer in it: block 2" in verdict(capsys)[1]


def test_a_posting_cannot_be_dated_into_a_sealed_day(sealed, market, capsys):
    number = market.fund("ALFA", M).subject.key
    as_owner(f"UPDATE settlement_posting SET business_date = '2026-03-02' WHERE id = {number}")
    chain.extend()
    assert f"Posting {number} is dated" in verdict(capsys)[1]


def test_a_number_that_was_never_used_cannot_be_filled_later(committed, capsys):
    [unused] = trail.reserve(1)
    committed.trade()
    chain.extend()
    chain.extend()
    trail.record([trail.event(trail.EXPORTED) | unused])
    chain.extend()
    assert f"Event {unused['id']}: it was put in afterwards." in verdict(capsys)[1]


def test_a_record_that_commits_after_a_later_one_is_chained_all_the_same(committed, capsys):
    written, may_commit = threading.Event(), threading.Event()

    def slow():
        with transaction.atomic():
            trail.record([trail.event(trail.EXPORTED, data={"query": "slow"})])
            written.set()
            may_commit.wait(30)
        connection.close()

    (thread := threading.Thread(target=slow)).start()
    written.wait(30)
    committed.trade()
    chain.extend()
    chain.extend()
    assert verdict(capsys)[0] == 0
    may_commit.set()
    thread.join()
    assert (chain.extend(), verdict(capsys)[0]) == (1, 0)
    late = Event.objects.get(data__query="slow").pk
    as_owner(f"DELETE FROM dcv_event WHERE id = {late}")
    assert f"Event {late}: it was deleted." in verdict(capsys)[1]


def test_each_close_is_verified_and_the_result_is_on_the_home_pages(market):
    market.close()
    assert celery.work.run("verify") == 1
    for user in ("DCV.maker", "SFC.auditor", "ALFA.auditor"):
        assert "The books and the trail are intact." in text_of(market.browser(user).get("/"))
    as_owner(f"UPDATE settlement_balance SET amount = 7 WHERE id = {Balance.objects.get(account__code='ALFA/ANA').pk}")
    market.must("SFC.auditor", "books.verify")
    celery.work.run("verify")
    assert list(Verification.objects.order_by("id").values_list("status", flat=True)) == ["intact", "broken"]
    assert "ALFA/ANA" in notices_of("SFC")[-1]
    assert "ALFA/ANA" in text_of(market.browser("DCV.checker").get("/"))
    elsewhere = text_of(market.browser("BETA.auditor").get("/"))
    assert ("The verification of the books failed." in elsewhere, "ALFA/ANA" in elsewhere) == (True, False)


def test_the_key_is_not_in_the_database_and_only_its_owner_reads_it(market):
    market.close()
    assert signing.key_file().stat().st_mode & 0o077 == 0
    assert signing.key_file().is_relative_to(settings.HOME.path)
    assert b"PRIVATE" not in Client().get("/signing-certificate.pem").content


@pytest.mark.skipif(not shutil.which("openssl"), reason="There is no openssl.")
def test_a_depositor_checks_a_seal_with_the_commands_on_its_page(market, tmp_path):
    market.close()
    reader = market.browser("ALFA.auditor")
    seal = reader.get("/api/v1/statement?account=ALFA").json()["seal"]
    commands = text_of(reader.get("/seals/2026-03-02/")).split('<pre lang="en">')[1].split("</pre>")[0]
    (tmp_path / "dcv.pem").write_bytes(Client().get("/signing-certificate.pem").content)
    (tmp_path / "seal.b64").write_text(seal["signature"])
    for text, status in ((seal["text"], 0), (seal["text"].replace("03-02", "03-03"), 1)):
        (tmp_path / "seal.txt").write_text(text)
        assert subprocess.run(["sh", "-c", commands], cwd=tmp_path, capture_output=True).returncode == status


def test_no_record_can_be_deleted(market):
    ours = [model for model in apps.get_models() if isinstance(model._meta.app_config, RegisteringConfig)]
    deletable = []
    for model in ours:
        try:
            with transaction.atomic(), connection.cursor() as cursor:
                cursor.execute(f"DELETE FROM {model._meta.db_table} WHERE false")
                deletable.append(model.__name__)
        except IntegrityError:
            pass
    assert Posting in ours
    assert sorted(deletable) == ["AccountGrant", "GrownBalance", "QueuePlace"]


def test_the_command_says_when_there_is_nothing_to_verify():
    with scratch_home() as home:
        done = dcv("verify", "--home", home.path)
    assert (done.returncode, "holds no depository" in done.stderr) == (1, True)
