"""Walks the URLconf: sign-in, isolation, translation and query counts hold for every route."""

import re
from itertools import product
from urllib.parse import urlencode

import pytest
from django.db import connection, transaction
from django.http import QueryDict
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from dcv import celery
from dcv.access import Kind
from dcv.actions.base import ACTIONS
from dcv.attachments.models import Attachment
from dcv.portal.listing import LISTINGS
from dcv.portal.selection import Selection
from dcv.simulator.stage import person
from interchange.iso import inbox
from markets.sen.compensation.models import Compensation
from settlement.orders.models import Order
from settlement.payments.models import Payment
from tests import crcc, emergency, legal, margin, messages, records, sen, sheets
from tests import money_market as mm
from tests.market import FRIDAY, TODAY, TOMORROW, M, body_of, text_of, transfer_terms

PUBLIC = {"sign-in", "second-factor", "forgot", "set-password", "sign-out", "language"}
PUBLIC |= {"api:openapi-json", "api:openapi-view", "api:api-root", "service", "service-json", "service-minutes"}
PUBLIC |= {"verify", "signing-certificate", "bulletin", "sen-bulletin", "crcc-timetable"}
POSTED = {"preview", "action", "trading-send", "trading-withdraw"}
# Things of ALFA's that no other participant may come upon.
SECRETS = ["RESERVADO", "Persona Reservada", "987650001", "ALFA.maker", "ALFA.admin", "ALFA.sigiloso", "REF-INTERNA"]
SECRET_FIGURES = ["777700000", "31313131"]


def routes(resolver=None, namespace=""):
    for pattern in (resolver or get_resolver()).url_patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern, f"{pattern.namespace}:" if pattern.namespace else namespace)
        else:
            assert pattern.name, f"{pattern} has no name, so it cannot be walked"
            yield namespace + pattern.name, list(pattern.pattern.converters)


ROUTES = dict(routes())


def urls_of(name, keys):
    """The addresses that a route has in this market."""
    arguments = ROUTES[name]
    if arguments == ["name"]:
        return [reverse(name, args=[action]) for action in ACTIONS if ACTIONS[action].has_form]
    if arguments == ["key"]:
        return [reverse(name, args=[key]) for key in keys[list_of(name)]]
    return [reverse(name, args=["x"] * len(arguments))]


def legal_business(market):
    """None of it with BETA, but for a measure on a client whom both keep."""
    market.hold("ALFA/RESERVADO", "T34", 50 * M)
    secret = {"attachment": legal.upload(market, "ALFA.maker", legal.PDF + b"REF-INTERNA"), "security": "T34"}
    legal.pledge(market, **{"from": "ALFA/RESERVADO"}, nominal=M, contract="REF-INTERNA", **secret)
    order = legal.upload(market, content=legal.PDF + b"Persona Reservada")
    legal.embargo(market, account="ALFA/RESERVADO", security="T34", nominal=M, attachment=order)
    shared = legal.embargo(market, **legal.ANA, amount=M)
    market.must("DCV", "measure.reply", measure=shared.pk, remarks="REF-INTERNA")
    lifted = legal.insolvency(market, entity=None, account="ALFA/RESERVADO")
    market.refusal("ALFA.maker", "transfer.deliver", **transfer_terms("ALFA/RESERVADO"))
    market.must("DCV", "insolvency.lift", insolvency=lifted.pk, decision="R-2")
    legal.breach(market, "answered", facts="REF-INTERNA")
    legal.sanction(market, decision="REF-INTERNA", **{"from": "2026-04-01"})
    market.must("ALFA", "certification.file", year=2026, signed_by="REF-INTERNA", complies=True)


def paperwork(market):
    market.must("DCV", "tariff.publish", **records.TARIFF | {"since": FRIDAY})
    records.certificate(market, account="ALFA/RESERVADO", purpose="REF-INTERNA")
    records.complaint(
        market, market.trade(seller="ALFA/RESERVADO", buyer="GAMA", nominal=M, amount=M), text="REF-INTERNA"
    )
    records.data_request(market, account="ALFA/RESERVADO")
    review = records.review(market, subject="REF-INTERNA")
    market.must("ALFA.auditor", "review.add_finding", review=review.pk, severity="high", finding="REF-INTERNA")
    celery.work.run("verify")
    messages.certify(market, "ALFA", "BETA")
    inbox.receive(market.actor("ALFA.maker"), messages.half(own="ALFA/RESERVADO", other="ALFA", TxId="REF-INTERNA"))
    sheets.upload(market, content=sheets.TRANSFERS.replace("ANA", "RESERVADO"))


def trading(market):
    """ALFA deals for its client, with BETA and with GAMA."""
    sen.open_sen(market)
    secret = {"account": "ALFA/RESERVADO", "security": "T30", "nominal": 500 * M, "price": 100}
    sen.place(market, "ALFA", "sell", **secret | {"board": "CTM0"}, reference="REF-INTERNA-1")
    sen.place(market, "BETA", "buy", **secret | {"board": "CTM0", "account": None})
    sen.register(market, counterparty="BETA", **secret, commission="3.131313")
    sen.answer(market, sen.call(market), "ALFA", 99)
    market.must("ALFA", "credit_line.set", counterparty="BETA", ceiling=31_313_131)
    sen.algorithm(market)
    sen.publish_indices(market)
    market.must("ALFA", "deal.postpone", deal=sen.deal(market, "BETA", "ALFA").pk, reason="REF-INTERNA")
    market.must("ALFA", "compensation.claim", compensation=Compensation.objects.get().pk, facts="REF-INTERNA")
    sen.inquiry(market, answered=True)
    sen.suspension(market, decision="REF-INTERNA", **{"from": "2026-04-01"})


def clearing(market):
    """ALFA is late with its client's shares."""
    crcc.open_house(market)
    market.must("ALFA", "ccp.deposit", security="T30", nominal=200 * M)
    crcc.extension(market, "ALFA", reason="REF-INTERNA")
    crcc.obligation(market, deliverer="ALFA", deliverer_client="RESERVADO", date=FRIDAY)
    for _ in range(2):
        crcc.obligation(market, deliverer="ALFA", deliverer_client="RESERVADO", product="loan", amount=None)
    margin.at(market, 15, 30)
    crcc.borrow(market, "ALFA", account="ALFA/RESERVADO", nominal=M, reference="REF-INTERNA-2")
    margin.at(market, 19)


def emergencies(market):
    """It ends with the service suspended."""
    emergency.contingency(market)
    emergency.cancelled(market, market.trade(seller="ALFA/RESERVADO", buyer="GAMA", nominal=7000 * M))
    emergency.drill(market, instructions="Conéctese", date="2026-05-04")
    emergency.drill(market, scope="REF-INTERNA", date="2026-05-05")
    emergency.alert(market, facts="REF-INTERNA")
    meeting = emergency.sitting(market)
    market.must("DCV", "meeting.note", meeting=meeting.pk, text="REF-INTERNA", secrecy="reserved")
    emergency.declare(market, meeting=meeting.pk)
    market.must("DCV", "meeting.close", meeting=meeting.pk, **emergency.SIGNED)
    market.must("DCV", "bulletin.send", audience="authorities", spanish="REF-INTERNA", channels="phone")
    market.must("DCV", "bulletin.send", spanish="Calma", channels="portal")
    market.must("ALFA", "crisis.report_readiness", is_connected=True, agrees=False, remarks="REF-INTERNA")
    emergency.reconcile(market, "REF-INTERNA,traded,ALFA/RESERVADO,BETA,T30,1,1,2026-03-03")


@pytest.fixture
def busy(market):
    """ALFA has private business of every kind, some of it with BETA. Returns the latest keys of each list."""
    market.open_client("ALFA", "RESERVADO", holder="Persona Reservada", document_number="987650001")
    market.hold("ALFA/RESERVADO", "T30", 777_700_000)
    # Yesterday's business: a coupon paid and owed, a default, a loan, and securities sent to another depository.
    market.issue("C31", pays=TOMORROW, holders={"ALFA/RESERVADO": 3 * M}, transferable=True)
    market.fund("MHCP", M)
    little = {"seller": "ALFA/RESERVADO", "buyer": "BETA", "security": "C31", "nominal": M, "amount": M}
    running = market.two_legs("simultaneous", **little, final_amount=M + 400)
    market.two_legs(**little, final_amount=9 * M, final_date=TODAY)
    mm.enrol(market, "ALFA", "BETA")
    market.must("ALFA", "lending.offer", **mm.OFFER | {"account": "ALFA/RESERVADO"})
    market.advance(TOMORROW)
    mm.borrow(market, account="ALFA/RESERVADO", security="T34")
    market.must("ALFA", "operation.terminate", operation=running.pk, date=TOMORROW)
    market.must("DCV", "depository.register", code="OTRO", name="Depósito ficticio", contract="C-1")
    market.must(
        "ALFA",
        "depository.send",
        account="ALFA/RESERVADO",
        security="C31",
        nominal=M,
        depository="OTRO",
        beneficiary="REF-INTERNA",
    )
    market.register("REG", Kind.REGISTRATION_SYSTEM, "Otro sistema ficticio")
    market.must("DCV", "limit.set", entity="ALFA", ceiling=31_313_131)
    market.fund("ALFA", 31_313_131 - market.cash("ALFA"))
    market.must("ALFA", "user.invite", role="maker", **person("ALFA", "sigiloso"))
    market.must("ALFA", "credential.issue", name="RESERVADO")
    legal_business(market)
    paperwork(market)
    market.trade(seller="ALFA/RESERVADO", nominal=M, amount=M)
    market.trade(seller="ALFA/RESERVADO", nominal=5000 * M, amount=M)
    market.trade(seller="BETA", buyer="ALFA/RESERVADO", security="T34", amount=900 * M)
    amended = market.waiting_trade(buyer="FIDU")
    market.must("MEC", "order.amend", order=amended.pk, side="seller", account="ALFA/RESERVADO", reason="Cliente")
    short = market.trade(seller="ALFA/RESERVADO", nominal=6000 * M, amount=M)
    market.must("ALFA", "order.set_priority", order=short.pk, priority="high")
    market.transfer("ALFA", target="BETA/ANA", reference="REF-INTERNA")
    market.transfer("ALFA", source="ALFA/RESERVADO")
    market.must("ALFA.maker", "transfer.deliver", **transfer_terms("ALFA/RESERVADO"))
    market.refusal("ALFA.maker", "transfer.deliver", **transfer_terms("ALFA/RESERVADO", nominal=1))
    market.must("DCV", "calendar.declare_closure", date="2026-03-18", reason="Simulacro")
    trading(market)
    margin.adhere(market)
    market.trade(seller="ALFA/RESERVADO", nominal=M, amount=M // 2, date="2026-03-10")
    market.trade(seller="ALFA/RESERVADO", nominal=M, amount=M // 2, date="2026-03-11", reference="IMPAGO")
    market.must("BETA", "margin.post", amount=M)
    margin.run(market)
    margin.at(market, 14)
    market.must("MEC", "margin.decide", order=Order.objects.get(reference="IMPAGO").pk, choice="default")
    clearing(market)
    market.must("DCV", "queue.optimise")
    celery.work.run("messages")
    emergencies(market)
    keys = {"attachments": [str(pk) for pk in Attachment.objects.values_list("pk", flat=True)]}
    for name, listing in LISTINGS.items():
        if listing.template:
            everything = listing(market.actor("SFC.auditor"))
            rows = everything.model.objects.order_by("-pk")[
                : {"audit": 20, "requests": 10, "orders": 12, "accounts": 4}.get(name, 3)
            ]
            keys[name] = [everything.key_of(row) for row in rows]
    keys["payments"] = [str(pk) for pk in Payment.objects.order_by("pays_on").values_list("pk", flat=True)[:2]]
    keys |= {"message-file": keys["messages"], "import-file": keys["imports"], "tickets": keys["deals"][:1]}
    for name in ("entities", "cash", "queues"):
        keys[name] = ["ALFA", "BETA", "FIDU", "DCV"]
    return keys


CHECKS = []


def holds(*readers):
    """A check on the busy market, once for each reader if it names any."""
    return lambda check: CHECKS.extend((check, arguments) for arguments in [(r,) for r in readers] or [()])


def test_every_check_holds(market, busy, subtests):
    for check, arguments in CHECKS:
        with subtests.test(f"{check.__name__} {arguments}"), transaction.atomic():
            check(market, busy, *arguments)
            transaction.set_rollback(True)


def list_of(route):
    return re.sub(r"^api:|\.get$|\.list$|-detail$", "", route)


def everything_read_by(client, keys, actor, *, exports=False):
    """Each page that a person may read, or each route of the API for a credential.

    A list's page, export and API have the same rows and columns, and a row's page and API the same `find`. So a
    person is sent only to the rows that `find` gives, and the API, which is the quickest, is asked for all.
    """
    is_person = actor.role != "machine"
    for name in ROUTES.keys() - PUBLIC - POSTED:
        if name.startswith("api:") != (not is_person) or (not is_person and not name.endswith((".list", ".get"))):
            continue
        urls, listing = urls_of(name, keys), LISTINGS.get(list_of(name))
        if listing and actor not in listing.who:
            continue
        if listing and name.endswith("-detail"):
            urls = [url for url, key in zip(urls, keys[listing.name], strict=True) if listing(actor).find(key)]
        queries = ["?page_size=1000"] if name in LISTINGS or name.endswith(".list") else [""]
        if name in LISTINGS and exports:
            queries += ["?export=csv", *["?suggest=1&q=alfa"] * bool(listing.template)]
        for url, query in product(urls, queries):
            response = client.get(url + query)
            assert response.status_code in (200, 302, 403, 404), url + query
            # A page may repeat the address that was asked for.
            text = body_of(response).decode(errors="replace").replace(url if url != "/" else "\0", "")
            # A template's blanks are meant to show.
            if '<html lang="es' in text and not url.startswith("/templates/"):
                visible = re.sub(r"<[^>]+>", " ", text)
                assert not re.search(r"\bNone\b|\bTrue\b|\bFalse\b|awaiting_|\{[a-z_]+\}| the ", visible), url
            yield url + query, text


def read_by(market, reader, keys, **more):
    """In Spanish, so that each walk also finds any raw value or English on a page."""
    if "." in reader:
        return everything_read_by(market.browser(reader, "es-co"), keys, market.actor(reader), **more)
    return everything_read_by(market.system(reader), keys, market.machine(reader))


def secrets_in(text):
    digits = re.sub(r"(?<=\d)[.,](?=\d{3})", "", text)
    # What is left of the holding after two small deliveries, and of the cash after one sale.
    figures = [*SECRET_FIGURES, "775700000", "32313131"]
    return {secret for secret in SECRETS if secret in text} | {figure for figure in figures if figure in digits}


@holds()
def nothing_but_the_public_routes_answers_a_stranger(market, busy):
    stranger = Client()
    for name in ROUTES.keys() - PUBLIC:
        for url in urls_of(name, busy)[:2]:
            answers = [stranger.get(url), stranger.post(url)]
            assert any(answer.status_code != 405 for answer in answers), url
            for answer in answers:
                to_sign_in = answer.status_code == 302 and answer.url.startswith("/sign-in/")
                assert to_sign_in or answer.status_code in (401, 405), url


@holds("BETA.auditor", "BETA.admin", "BETA", "MHCP", "REG")
def another_entity_sees_nothing_of_alfa(market, busy, reader):
    # The trail tells a reader which addresses they themselves were refused.
    asked = re.compile(r"(Open|Abrir) /[^<\"\n]*")
    pages = read_by(market, reader, busy, exports=reader == "BETA.auditor")
    assert {url: found for url, text in pages if (found := secrets_in(asked.sub("", text)))} == {}


@holds("BETA.admin")
def what_a_role_may_not_read_is_refused_on_each_of_its_routes(market, busy, reader):
    browser, actor = market.browser(reader), market.actor(reader)
    for name in ROUTES:
        if (listing := LISTINGS.get(list_of(name))) and actor not in listing.who:
            assert {browser.get(url).status_code for url in urls_of(name, busy)[:1]} <= {403}, name


@holds()
def a_row_that_is_not_the_reader_s_has_no_page(market, busy):
    browser, actor = market.browser("BETA.maker"), market.actor("BETA.maker")
    for name, listing in LISTINGS.items():
        if listing.template and actor in listing.who:
            hidden = next((key for key in busy[name] if not listing(actor).find(key)), None)
            assert not hidden or browser.get(reverse(f"{name}-detail", args=[hidden])).status_code == 404, name


@holds()
def the_walk_finds_every_secret_for_a_supervisor(market, busy):
    found = set().union(*(secrets_in(text) for _, text in read_by(market, "SFC.auditor", busy)))
    assert found >= {*SECRETS, *SECRET_FIGURES}


@holds()
def a_user_without_a_grant_sees_nothing_of_the_account(market, busy):
    market.must("ALFA", "user.set_scope", user="ALFA.trader", all_accounts=False)
    market.must("ALFA", "user.grant", user="ALFA.trader", account="ALFA/LUIS", access="operate")
    hidden = {"RESERVADO", "Persona Reservada", "987650001", "775700000", "32313131", *SECRET_FIGURES}
    pages = read_by(market, "ALFA.trader", busy)
    assert {url: found for url, text in pages if (found := secrets_in(text) & hidden)} == {}


@holds()
def previews_and_prefilled_forms_tell_nothing_of_another_entity(market, busy):
    browser = market.browser("BETA.maker")
    typed = transfer_terms("ALFA/RESERVADO", "BETA") | {"account": "ALFA/RESERVADO", "entity": "ALFA"}
    for name in (
        name for name, action in ACTIONS.items() if action.has_form and market.actor("BETA.maker") in action.who
    ):
        pages = text_of(browser.post(f"/actions/{name}/preview/", typed)) + text_of(
            browser.get(f"/actions/{name}/", typed)
        )
        assert secrets_in(pages) <= {"RESERVADO"}, name


@holds()
def filters_do_not_confirm_what_the_list_hides(market, busy):
    auditor = market.browser("BETA.auditor")
    for query in (
        "orders?account=ALFA/RESERVADO",
        "orders?q=REF-INTERNA",
        "movements?entity=ALFA",
        "audit?who=DCV.checker",
    ):
        assert auditor.get(f"/api/v1/{query}").json()["items"] == [], query


@holds("ALFA.maker", "ALFA.admin")
def the_owner_s_own_pages_render_in_spanish(market, busy, reader):
    assert any("ALFA.admin" in text or "RESERVADO" in text for _, text in list(read_by(market, reader, busy)))


def readers_of_lists(market):
    readers = [(market.browser(user), market.actor(user)) for user in ("SFC.auditor", "ALFA.checker", "BETA.maker")]
    for name, listing in LISTINGS.items():
        for browser, actor in readers:
            if actor in listing.who:
                yield name, listing, browser, actor


@holds()
def a_list_takes_as_many_queries_for_many_rows_as_for_few(market, busy):
    def queries(browser, name, size):
        with CaptureQueriesContext(connection) as captured:
            assert browser.get(f"/{name}/", {"page_size": size}, headers={"HX-Request": "true"}).status_code == 200
        return len(captured)

    for name, browser in {name: browser for name, _, browser, _ in reversed(list(readers_of_lists(market)))}.items():
        few = queries(browser, name, 3)
        assert queries(browser, name, 1000) <= few + 3 <= 40, name


@holds()
def every_sort_and_filter_of_a_list_answers(market, busy):
    def selected(listing, **query):
        selection = Selection(listing, QueryDict(urlencode(query)), most=1)
        assert selection.errors or len(selection.rows) <= 1
        return selection

    for name, listing, browser, actor in {name: (name, *rest) for name, *rest in readers_of_lists(market)}.values():
        for column in listing.columns:
            if column.sort:
                assert not selected(listing(actor), sort=f"-{column.key}").errors
        for key in (*(listing.filters.base_filters if listing.filters else ()), "q"):
            for value in ("true", "7", "9999-12-31", "0001-01-01", "a\x00", "9" * 30, "%'"):
                assert selected(listing(actor), **{key: value}).errors.keys() <= {key}, (name, key, value)
        faulty = {"q": "a\x00", "sort": "x", "start": "x"}
        assert browser.get(f"/{name}/", faulty, headers={"HX-Request": "true"}).status_code == 200
        for key in ("nada", "9" * 30, "a\x00", "2026-13-45") * bool(listing.template):
            assert listing(actor).find(key) is None
