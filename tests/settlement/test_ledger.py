from decimal import Decimal

import pytest
from django.db import IntegrityError, connection, transaction

from dcv.refusals import Refusal
from depositors.entities.models import Entity
from settlement.ledger import posting
from settlement.ledger.models import Balance, Posting, PostingKind
from settlement.ledger.moves import Move, Slot
from tests.market import TOMORROW, M, notices_of, status_of

ENTRIES = "INSERT INTO settlement_entry (posting_id, balance_id, amount, balance_after) VALUES "
POSTING = (
    "INSERT INTO settlement_posting (id, kind, at, business_date, note) VALUES (900000, 'reversal', now(), now(), '')"
)
HONEST = ENTRIES + "(900000, {beta}, -1, 499999999), (900000, {gama}, 1, 2000000001);"


def run_raw(sql):
    cash = {b.entity.code.lower(): b.pk for b in Balance.objects.filter(account=None)}
    holding = Balance.objects.get(account__code="ALFA", security__code="T30").pk
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql.format(**cash, holding=holding, old=Posting.objects.latest("id").pk))


def test_an_honest_posting_in_raw_sql_moves_the_balances(committed):
    run_raw(HONEST + POSTING)
    assert committed.cash("BETA") == 500 * M - 1


ATTEMPTS = {
    "overdraw": ENTRIES + "(900000, {beta}, -500000001, -1), (900000, {gama}, 500000001, 2500000001);" + POSTING,
    "one leg": ENTRIES + "(900000, {gama}, 1, 2000000001);" + POSTING,
    "cash for securities": ENTRIES + "(900000, {holding}, -1, 999999999), (900000, {gama}, 1, 2000000001);" + POSTING,
    "not a number": ENTRIES + "(900000, {beta}, 'NaN', 'NaN'), (900000, {gama}, 'NaN', 'NaN');" + POSTING,
    "false running balance": HONEST.replace("499999999", "7") + POSTING,
    "entries without a posting": HONEST,
    "a posting without entries": POSTING,
    "add to an old posting": HONEST.replace("900000", "{old}"),
    "shadow the balances": "CREATE TEMP TABLE settlement_balance AS"
    + " SELECT id, 1 AS security_id, amount FROM settlement_balance;"
    + ENTRIES
    + "(900000, {holding}, -1, 999999999), (900000, {gama}, 1, 2000000001);"
    + POSTING,
    "set a balance": "UPDATE settlement_balance SET amount = amount + 1 WHERE id = {beta}",
    "hand a balance over": "UPDATE settlement_balance SET bucket = 'margin' WHERE id = {beta}",
    "open with money": "INSERT INTO settlement_balance (entity_id, bucket, amount)"
    + " SELECT min(id), 'margin', 5 FROM depositors_entity",
    "switch the triggers off": "SET LOCAL session_replication_role = replica; DELETE FROM settlement_entry",
    "set a balance from a trigger": "CREATE TEMP TABLE t (n int); CREATE FUNCTION pg_temp.f() RETURNS trigger AS"
    + " 'BEGIN UPDATE settlement_balance SET amount = 1 WHERE id = {beta}; RETURN NULL; END' LANGUAGE plpgsql;"
    + " CREATE TRIGGER f AFTER INSERT ON t EXECUTE FUNCTION pg_temp.f(); INSERT INTO t VALUES (1)",
    "settle without a posting": "UPDATE settlement_order SET status = 'settled' WHERE status = 'accepted'",
    "give an account to someone else": "UPDATE depositors_account SET document_number = '1' WHERE code = 'ALFA/ANA'",
    "delete a balance": "DELETE FROM settlement_balance WHERE id = {beta}",
    "change an entry": "UPDATE settlement_entry SET amount = amount * 2",
    "delete entries": "DELETE FROM settlement_entry",
    "truncate": "TRUNCATE settlement_posting CASCADE",
    "backdate a posting": "UPDATE settlement_posting SET business_date = '2020-01-01'",
    "reopen an order": "UPDATE settlement_order SET status = 'accepted' WHERE status = 'settled'",
    "change an order's amount": "UPDATE settlement_order SET amount = 1 WHERE status = 'accepted'",
    "delete an order": "DELETE FROM settlement_order WHERE status = 'accepted'",
}


@pytest.mark.parametrize("attempt", ATTEMPTS)
def test_raw_sql_cannot_overdraw_unbalance_or_rewrite_the_books(committed, attempt):
    committed.transfer("ALFA", source="ALFA/ANA", target="ALFA/LUIS")
    committed.waiting_trade()
    before = committed.state()
    with pytest.raises(IntegrityError):
        run_raw(ATTEMPTS[attempt])
    assert committed.state() == before


def test_posting_checks_the_balance_itself_before_the_database_does(market):
    beta, gama = (Slot(Entity.objects.get(code=code).pk) for code in ("BETA", "GAMA"))
    with pytest.raises(Refusal, match="does not cover"):
        posting.post([posting.Draft(kind=PostingKind.REVERSAL, moves=[Move(beta, gama, Decimal("500000000.01"))])])
    with pytest.raises(ValueError, match="hundredths"):
        posting.post([posting.Draft(kind=PostingKind.REVERSAL, moves=[Move(beta, gama, Decimal("0.005"))])])


def test_cash_is_withdrawn_only_up_to_the_balance(market):
    assert market.refusal("DCV", "cash.withdraw", entity="BETA", amount="500000000.01") == "insufficient_balance"
    assert market.refusal("DCV", "cash.deposit", entity="FIDU", amount=1) == "invalid"
    market.must("DCV", "cash.withdraw", entity="BETA", amount=500 * M)
    assert market.cash("BETA") == 0


def test_cash_that_arrives_after_the_close_is_booked_on_the_next_day(market):
    market.close()
    assert Posting.objects.get(pk=market.fund("ALFA", M).subject.key).business_date == TOMORROW


def test_a_reversal_undoes_every_leg_once_and_tells_the_parties(market):
    before = market.state()
    order = market.trade()
    number = order.postings.get().pk
    reversal = market.must("DCV", "posting.reverse", posting=number, reason="Error").subject.key
    assert (market.state(), status_of(order), order.postings.count()) == (before, "settled", 2)
    assert notices_of("ALFA") == notices_of("MEC") == [f"The operator reversed posting {number}: Error"]
    assert market.refusal("DCV", "posting.reverse", posting=number, reason="Otra vez") == "duplicate"
    assert market.refusal("DCV", "posting.reverse", posting=reversal, reason="Otra vez") == "invalid"


def test_a_reversal_needs_what_was_credited_to_be_there(market):
    number = market.trade().postings.get().pk
    market.must("DCV", "cash.withdraw", entity="ALFA", amount="0.01")
    assert market.refusal("DCV", "posting.reverse", posting=number, reason="Error") == "insufficient_balance"


def test_positions_show_what_is_held_and_what_is_still_to_move(market):
    market.waiting_trade()
    market.trade(seller="ALFA/ANA", buyer="ALFA", nominal=60 * M)
    browser = market.browser("ALFA.trader")
    rows = browser.get("/api/v1/positions").json()["items"]
    assert [(r["account"], r["available"], r["to_deliver"], r["to_receive"]) for r in rows] == [
        ("ALFA", "1000000000", "100000000", "60000000"),
        ("ALFA/ANA", "50000000", "60000000", "0"),
    ]
    [issue] = browser.get("/api/v1/holdings").json()["items"]
    assert (issue["own"], issue["clients"], issue["total"]) == ("1000000000", "50000000", "1050000000")


def test_cash_is_projected_to_the_close_and_beyond(market):
    market.waiting_trade()
    market.waiting_trade(buyer="FIDU", amount=550 * M)
    market.trade(seller="BETA", buyer="GAMA", amount=70 * M)
    market.trade(date=TOMORROW, amount=5 * M)
    browser = market.browser("BETA.maker")
    cash = browser.get("/api/v1/cash/BETA").json()
    assert [cash[key] for key in ("available", "to_receive", "to_pay", "projected", "status")] == [
        "500000000.00",
        "70000000.00",
        "1150000000.00",
        "-580000000.00",
        "short",
    ]
    page = browser.get("/cash/BETA/").context
    assert [after / M for _, after in page["due"] + page["later"]] == [-100, -650, -580, -585]


@pytest.mark.parametrize("passed", [1, 4000])
@pytest.mark.parametrize("path", ["movements?", "movements?account=alfa&", "movements?asset=cash&", "postings?"])
def test_the_quick_way_to_the_latest_rows_gives_the_same_pages(market, monkeypatch, path, passed):
    monkeypatch.setattr("settlement.ledger.pages.MOST_PASSED", passed)
    for number in range(4):
        market.trade(nominal=M, amount=M), market.fund("GAMA", M), market.hold("ALFA/ANA", "T34", (number + 1) * M)
    browser, key = market.browser("ALFA.maker"), "posting" if "movements" in path else "number"
    pages = [browser.get(f"/api/v1/{path}page_size=2&page={page}").json()["items"] for page in (1, 2)]
    assert [*pages[0], *pages[1]] == browser.get(f"/api/v1/{path}sort=-{key}").json()["items"][:4]
    assert len(pages[1]) == 2
