"""Short ways to trade, and one valid call of each of SEN's actions."""

from datetime import timedelta

from dcv import clock
from markets.sen.agents.models import Algorithm
from markets.sen.compensation.models import Compensation
from markets.sen.deals.models import Deal
from markets.sen.discipline.models import Consequence, Inquiry
from markets.sen.trading.models import Offer, Registration, Tender
from tests import margin
from tests.calls import on, once
from tests.legal import made
from tests.market import FRIDAY, TODAY, TOMORROW, M

B = 1000 * M
OFFER = {"board": "CONH", "security": "T31", "nominal": B, "price": 99}
MONEY = {"board": "DINE", "security": "T31", "nominal": B, "price": None, "rate": 10, "final_date": FRIDAY}
TRADE = {"counterparty": "GAMA", "side": "sell", "security": "T31", "nominal": B, "price": 99}
WAGE = 1_750_905


def open_sen(market):
    """Four agents in the first tier and FIDU in the second. ALFA and BETA have T31, and GAMA and BANREP cash.

    On the first day 1.18 of T31 has accrued, and its clean price is 99.
    """
    for code in ("ALFA", "BETA", "GAMA", "BANREP", "FIDU"):
        market.join_sen(code, makes_market=code != "FIDU")
    market.register_issue("T31", coupon="7.3", issued="2021-01-02", matures="2031-01-02")
    market.price("T31", "100.18")
    for code in ("ALFA", "BETA"):
        market.hold(code, "T31", 50 * B)
    for code in ("GAMA", "BANREP"):
        market.fund(code, 50 * B)
    return market


def publish_indices(market):
    for index, value in (("usury", 25), ("minimum_wage", WAGE)):
        market.must("DCV", "index.publish", index=index, date="2026-01-01", value=value)


def place(market, by, side, **terms):
    return made(Offer, market, f"{by}.trader", "offer.place", OFFER | {"side": side} | terms)


def deal(market, seller="ALFA", buyer="GAMA", **terms):
    place(market, seller, "sell", **terms)
    return Deal.with_status().get(buy=place(market, buyer, "buy", **terms))


def unpaid(market, **terms):
    """A purchase that BETA cannot pay for."""
    return deal(market, buyer="BETA", **terms)


def money(market, kind, seller="ALFA", buyer="GAMA", **terms):
    return deal(
        market, seller, buyer, **MONEY | {"kind": kind} | ({"security": None} if kind == "interbank" else {}) | terms
    )


def deals():
    return list(Deal.objects.order_by("id").values_list("seller__code", "buyer__code", "nominal", "price"))


def status(row):
    return (Deal.with_status() if isinstance(row, Deal) else type(row).objects).get(pk=row.pk).status


def wait(market, seconds):
    market.wait_until(clock.now() + timedelta(seconds=seconds))


def call(market, board="1COT", **terms):
    return made(Tender, market, "GAMA.trader", "tender.call", OFFER | {"board": board, "side": "buy"} | terms)


def answer(market, tender, by, price, nominal=B):
    return made(
        Offer, market, f"{by}.trader", "tender.answer", {"tender": tender.pk, "nominal": nominal, "price": price}
    )


def register(market, **terms):
    return made(Registration, market, "ALFA.trader", "registration.enter", TRADE | {"executed_at": clock.now()} | terms)


def algorithm(market, *steps):
    terms = {"version": "1.0", "tests": "Acta 1", "responsible": "ALFA.trader"}
    row = made(Algorithm, market, "ALFA", "algorithm.declare", {"credential": market.connect("ALFA")[4:16], **terms})
    for step in steps:
        by, more = ("SEN", {"version": "1.0"}) if step == "authorise" else ("ALFA.trader", {})
        market.must(by, f"algorithm.{step}", algorithm=row.pk, **more)
    return row


def late(market):
    """BETA owes ALFA for settling late."""
    publish_indices(market)
    market.must("BETA", "deal.postpone", deal=unpaid(market).pk, reason="Falla")
    return Compensation.objects.latest("id")


def inquiry(market, ground="13.b.1", *, answered=False, entity="ALFA"):
    terms = {"entity": entity, "ground": ground, "date": market.state()["date"], "facts": "Hechos"}
    row = made(Inquiry, market, "SEN", "inquiry.open", terms)
    if answered:
        market.must(entity, "inquiry.answer", inquiry=row.pk, explanation="Lo sentimos")
    return row


def suspension(market, **terms):
    return made(Consequence, market, "SEN", "sen.suspend", SUSPENSION | terms)


def uncovered(market, **terms):
    """A simultánea whose seller, ALFA, has not met its call."""
    margin.adhere(market, "SEN")
    market.must("DCV", "haircut.publish", security="T31", haircut=2)
    made_deal = money(market, "simultaneous", **terms)
    market.must("GAMA", "margin.post", amount=100 * M)
    margin.run(market)
    margin.at(market, 14)
    return made_deal


SUSPENSION = {"entity": "ALFA", "ground": "13.b.5", "decision": "R-1", "from": TODAY}


def _asked(market):
    market.must("BETA", "deal.postpone", deal=(waiting := unpaid(market, board="CVSE")).pk, reason="Falla")
    return waiting


def _disputed(market):
    market.must("ALFA.trader", "deal.ask_annulment", deal=(waiting := unpaid(market)).pk, reason="Error")
    return waiting


def _claimed(market):
    market.must("BETA", "compensation.claim", compensation=(row := late(market)).pk, facts="Sismo")
    return row


def _undebited(market):
    row = late(market)
    market.must("DCV", "cash.withdraw", entity="BETA", amount=market.cash("BETA"))
    market.advance(TOMORROW)
    margin.at(market, 14)
    return row


def _ended_auction(market):
    answer(market, tender := call(market, "LICI", price=None), "ALFA", 99)
    wait(market, 120)
    return tender


POLICY = dict.fromkeys(("least_invited", "answer_seconds", "award_seconds", "annulment_minutes"), 30)
POLICY |= dict.fromkeys(("widest_spread", "tolerance", "volatility", "wages"), "1.5") | {"debit_at": "15:00"}
BOARD = {"board": "CONH", "is_active": True, "opens": "08:00", "closes": "15:40", "minimum": B, "multiple": B}
EXAMPLES = {
    "algorithm.authorise": on("algorithm", algorithm, "SEN.maker", version="1.0"),
    "algorithm.declare": lambda m: (
        "ALFA.admin",
        {"credential": m.connect("ALFA")[4:16], "version": "1", "tests": "Acta", "responsible": "ALFA.trader"},
    ),
    "algorithm.resume": on("algorithm", lambda m: algorithm(m, "authorise", "stop"), "ALFA.admin"),
    "algorithm.stop": on("algorithm", lambda m: algorithm(m, "authorise"), "ALFA.trader"),
    "compensation.claim": on("compensation", late, "BETA.maker", facts="Sismo"),
    "compensation.decide": on("compensation", _claimed, "SEN.maker", excused=True, grounds="Probado"),
    "compensation.disclose": on("compensation", late, "ALFA.maker"),
    "compensation.pay": lambda m: ("BETA.maker", {"compensation": (row := late(m)).pk, "amount": row.amount}),
    "compensation.report": on("compensation", _undebited, "ALFA.maker", paid=True),
    "credit_line.set": ("ALFA.maker", {"counterparty": "GAMA", "ceiling": B}),
    "deal.agree_postponement": on("deal", _asked, "ALFA.maker"),
    "deal.annul": on("deal", unpaid, "SEN.maker", reason="Error"),
    "deal.ask_annulment": on("deal", unpaid, "ALFA.trader", reason="Error"),
    "deal.choose": on("deal", uncovered, "GAMA.maker", choice="default"),
    "deal.postpone": on("deal", unpaid, "BETA.maker", reason="Falla"),
    "deal.refuse_postponement": on("deal", _asked, "ALFA.maker"),
    "deal.uphold": on("deal", _disputed, "SEN.maker", reason="No hubo error"),
    "inquiry.answer": on("inquiry", inquiry, "ALFA.maker", explanation="Lo sentimos"),
    "inquiry.dismiss": on("inquiry", inquiry, "SEN.maker", grounds="Basta"),
    "inquiry.open": ("SEN.maker", {"entity": "ALFA", "ground": "9.n", "date": TODAY, "facts": "Hechos"}),
    "inquiry.uphold": on("inquiry", lambda m: inquiry(m, answered=True), "SEN.maker", grounds="No basta"),
    "offer.modify": on("offer", lambda m: place(m, "ALFA", "sell"), "ALFA.trader", price="98.5"),
    "offer.place": ("ALFA.trader", OFFER | {"side": "sell"}),
    "offer.quote": ("ALFA.trader", {"board": "CONH", "security": "T31", "nominal": B, "bid": "98.9", "ask": "99.1"}),
    "offer.withdraw": on("offer", lambda m: place(m, "ALFA", "sell"), "ALFA.trader"),
    "offer.withdraw_all": ("ALFA.trader", {}),
    "registration.confirm": on("registration", register, "GAMA.trader"),
    "registration.decline": on("registration", register, "GAMA.trader", reason="Otro precio"),
    "registration.enter": ("ALFA.trader", TRADE | {"executed_at": "2026-03-02 08:55"}),
    "sen.exclude": ("SEN.maker", SUSPENSION | {"ground": "13.c.5"}),
    "sen.lift": on("consequence", suspension, "SEN.maker", decision="R-2"),
    "sen.set_category": ("SEN.maker", {"entity": "FIDU", "category": "aspirant", "decision": "R-1"}),
    "sen.suspend": ("SEN.maker", SUSPENSION),
    "sen.withdraw": ("SEN.maker", {"entity": "ALFA", "date": TODAY, "notice": "Carta 1"}),
    "tender.answer": on("tender", call, "ALFA.trader", nominal=B, price=99),
    "tender.award": on("tender", _ended_auction, "GAMA.trader", price=99),
    "tender.call": ("GAMA.trader", OFFER | {"board": "1COT", "side": "buy"}),
}
EXAMPLES = once(open_sen, EXAMPLES) | {
    "board.set": ("SEN.maker", BOARD),
    "sen.admit": ("SEN.maker", {"entity": "ALFA", "contract": "C-1", "meets_requirements": True}),
    "sen.set_issue": ("SEN.maker", {"security": "T30", "is_enabled": True, "is_obligatory": True}),
    "sen.set_observer": ("SEN.maker", {"observes": True}),
    "sen.set_policy": ("SEN.maker", POLICY),
}
