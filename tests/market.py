"""The market that most tests start from, and short ways to act in it."""

import json
import time as wall
from datetime import date, time
from decimal import Decimal
from itertools import count

from django.db import connection
from django.test import Client

from dcv import clock
from dcv.simulator.stage import Stage

TODAY = date(2026, 3, 2)
TOMORROW = date(2026, 3, 3)
FRIDAY = date(2026, 3, 6)
MORNING = clock.at(TODAY, time(9))
M = 1_000_000

references = (f"T-{number}" for number in count())


class Market(Stage):
    """ALFA has T30 and no cash. BETA has T34 and some cash, and pays for FIDU. GAMA has cash. CUST is a custodian."""

    def __init__(self, tokens=()):
        super().__init__()
        self.tokens.update(tokens)

    def build(self):
        self.found()
        self.must("DCV", "day.open", date=TODAY)
        for code in ("ALFA", "BETA", "GAMA"):
            self.admit(code, f"Banco ficticio {code}")
        self.admit("FIDU", "Fiduciaria ficticia", cash_account=False, paying_agent="BETA")
        self.admit("CUST", "Custodio ficticio", is_custodian=True)
        for depositor, client in (("ALFA", "ANA"), ("ALFA", "LUIS"), ("BETA", "ANA"), ("BETA", "EVA")):
            self.open_client(depositor, client)
        self.open_client("CUST", "FONDO", mandate="custody")
        self.register_issue("T30", coupon="7.75", issued="2020-09-18", matures="2030-09-18")
        self.register_issue("T34", coupon="7.25", issued="2018-10-18", matures="2034-10-18")
        for account, security, nominal in (("ALFA", "T30", 1000), ("ALFA/ANA", "T30", 50), ("BETA", "T34", 1000)):
            self.hold(account, security, nominal * M)
        for security in ("T30", "T34"):
            self.price(security, 100)
        self.fund("BETA", 500 * M)
        self.fund("GAMA", 2000 * M)
        return self

    def hold(self, account, security, nominal):
        return self.must("DCV", "security.deposit", account=account, security=security, nominal=nominal, basis="Test")

    def fund(self, entity, amount):
        return self.must("DCV", "cash.deposit", entity=entity, amount=amount)

    def price(self, security, dirty):
        return self.must("DCV", "price.publish", security=security, price=dirty)

    def issue(self, code, *, pays, matures=None, holders=(), **terms):
        """An issue whose anniversary is `pays`, at par, with a nominal for each holder's account."""
        first = date.fromisoformat(str(pays))
        dates = {"issued": first.replace(year=2020), "matures": matures or first.replace(year=2031)}
        self.register_issue(code, **{"coupon": 10, **dates} | terms)
        self.price(code, 100)
        for account, nominal in dict(holders).items():
            self.hold(account, code, nominal)

    def two_legs(self, kind="repo", **terms):
        """ALFA sells to GAMA until Friday, unless the terms say otherwise. Returns the operation."""
        return self.trade(**two_leg_terms(kind, **terms)).operation

    def both(self, operation, action, **values):
        """Each party enters the same."""
        for party in (operation.seller.code, operation.buyer.code):
            self.must(party, action, operation=operation.pk, **values)
        operation.refresh_from_db()

    def refusal(self, by, action, /, **values):
        """The refusal's code, or None."""
        answer = self.do(by, action, values)
        return answer.refusal and answer.refusal.code

    def trade(self, **terms):
        return self.order(self.must("MEC", "trade.submit", **trade_terms(**terms)))

    def waiting_trade(self, **terms):
        """A purchase that BETA cannot pay for."""
        return self.trade(**{"amount": 600 * M} | terms)

    def transfer(self, by, action="transfer.deliver", **terms):
        return self.order(self.must(by, action, **transfer_terms(**terms)))

    def order(self, answer):
        from settlement.orders.models import Order

        return Order.objects.get(pk=answer.subject.key)

    def state(self):
        from settlement import snapshot

        return snapshot.read({})

    def cash(self, entity):
        return Decimal(self.state().get(f"cash.{entity}", 0))

    def holding(self, account, security="T30", bucket="available"):
        return Decimal(self.state().get(f"holding.{account}.{security}.{bucket}", 0))

    def close(self):
        self.must("DCV", "day.close", date=self.state()["date"])

    def browser(self, username, language="en", **options):
        """A test client that is signed in."""
        from depositors.users.models import User

        client = Client(headers={"Accept-Language": language}, **options)
        client.force_login(User.objects.get(username=username), "django.contrib.auth.backends.ModelBackend")
        session = client.session
        session["active_at"] = wall.time()
        session.save()
        return client

    def system(self, code):
        """A test client with the entity's credential."""
        token = self.tokens.get(code) or self.connect(code)
        return Client(headers={"Authorization": f"Bearer {token}", "Accept-Language": "en"})


def trade_terms(**terms):
    usual = {"seller": "ALFA", "buyer": "BETA", "security": "T30", "nominal": 100 * M, "amount": 99 * M}
    return {"reference": next(references), **usual, **terms}


def two_leg_terms(kind="repo", **terms):
    usual = {"kind": kind, "buyer": "GAMA", "amount": 100 * M, "final_amount": 100_400_000, "final_date": FRIDAY}
    return trade_terms(**usual | terms)


def transfer_terms(source="ALFA", target="ALFA/ANA", **terms):
    return {"from": source, "to": target, "security": "T30", "nominal": M, "reason": "donation", **terms}


def status_of(order):
    order.refresh_from_db()
    return order.status


def notices_of(code):
    from depositors.notices.models import Notice

    return [str(notice) for notice in Notice.objects.filter(entity__code=code).order_by("id")]


def post_json(client, path, body):
    return client.post(f"/api/v1/{path}", json.dumps(body, default=str), content_type="application/json")


def body_of(response):
    return b"".join(response.streaming_content) if response.streaming else response.content


def text_of(response):
    return body_of(response).decode().replace("\u00a0", " ")


TOUCHED = """
    SELECT relname, n_tup_ins + n_tup_upd + n_tup_del > 0 FROM pg_stat_xact_user_tables
    WHERE relname NOT IN ('dcv_request', 'dcv_event', 'django_session')
"""
untouched = {}


def fingerprint():
    """A digest of each table but those of requests, the trail and sessions.

    In a test that is one transaction, a table that it has not written is as in every other, and is read once.
    """
    row = "(to_jsonb(t) - 'last_used_at' - 'last_login')::text"
    each = f"SELECT '{{0}}', md5(string_agg({row}, '' ORDER BY {row})) FROM {{0}} t"
    with connection.cursor() as cursor:
        cursor.execute(TOUCHED)
        tables = {table: is_written or not connection.in_atomic_block for table, is_written in cursor.fetchall()}
        found = {}
        if wanted := [table for table, is_written in tables.items() if is_written or table not in untouched]:
            cursor.execute(" UNION ALL ".join(each.format(table) for table in wanted))
            found = dict(cursor.fetchall())
    untouched.update({table: digest for table, digest in found.items() if not tables[table]})
    return untouched | found
