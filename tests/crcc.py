"""Short ways to use the clearing house, and one valid call of each of its actions."""

from datetime import date

from markets.crcc.clearing.models import Clearing
from markets.crcc.delays.models import Charge, Delay
from markets.crcc.equities.models import Obligation, PreventiveMeasure, Share
from markets.crcc.timetable.models import Extension
from tests.calls import after, on, once
from tests.legal import made
from tests.margin import at
from tests.market import FRIDAY, TODAY, TOMORROW, M, references, text_of

LOAN = {"security": "T30", "nominal": 100 * M}
SIMULTANEOUS = {"seller": "ALFA", "buyer": "GAMA", "security": "T30", "nominal": 100 * M, "amount": 100 * M}
SIMULTANEOUS |= {"final_amount": 100_100_000, "final_date": FRIDAY}
SPOT = {"product": "spot", "deliverer": "GAMA", "receiver": "BETA", "share": "FICT", "quantity": 1000, "amount": M}
REPO = {"product": "repo", "final_date": TOMORROW, "final_amount": 1_100_000}
SESSION = {"share": "FICT", "date": TODAY, "price": 1000, "volume": 0}
CHOICE = {"takes": True, "representative": "Representante ficticio"}


def open_house(market):
    """The Treasury and three market makers are members. T30 fluctuates by 4%, and the usury rate is 36%."""
    for code in ("MHCP", "ALFA", "BETA", "GAMA"):
        market.join_crcc(code, makes_market=code != "MHCP")
    market.must("CRCC", "ccp.set_fluctuation", security="T30", fluctuation=4)
    market.must("DCV", "index.publish", index="usury", date="2026-01-02", value=36)
    market.must("CRCC", "share.record_session", **SESSION)
    # Prices count from the close before.
    market.must("DCV", "price.publish", security="T30", price=100, date="2026-02-27")
    return market


def ready_to_borrow(market, by="GAMA", amount=104 * M):
    market.must(by, "ccp.deposit", amount=amount)
    at(market, 15, 30)


def borrow(market, by="GAMA", **terms):
    return made(Clearing, market, by, "ccp.borrow", LOAN | terms)


def late_loan(market, until=date(2026, 3, 4)):
    """GAMA has sold what it borrowed to BETA."""
    ready_to_borrow(market)
    borrow(market)
    market.trade(seller="GAMA", buyer="BETA")
    market.advance(until)
    return Delay.objects.latest("id")


def ready_to_clear(market):
    """It ends on the second day, when what they deposited counts."""
    market.must("ALFA", "ccp.deposit", security="T30", nominal=50 * M)
    market.must("GAMA", "ccp.deposit", amount=50 * M)
    market.advance(TOMORROW)


def simultaneous(market, **terms):
    return made(Clearing, market, "MEC", "ccp.submit", SIMULTANEOUS | {"reference": next(references)} | terms)


def obligation(market, **terms):
    usual = SPOT | {"trade": next(references), "date": market.state()["date"]}
    return made(Obligation, market, "CRCC", "obligation.submit", usual | terms)


def late_shares(market, until=None, **terms):
    """GAMA has been paid for shares that it has not delivered."""
    row = obligation(market, **terms)
    at(market, 14)
    market.must("CRCC", "obligation.record", trade=row.trade, paid=True)
    market.advance(until) if until else at(market, 17)
    return row.delays.get()


def repo(market, **terms):
    """Its first leg has settled. GAMA must pay its return."""
    Share.objects.update(passes=True)
    row = obligation(market, **REPO | terms)
    market.must("CRCC", "obligation.record", trade=row.trade, quantity=row.quantity, paid=True)
    return row


def defaulted_repo(market, **choice):
    repo(market)
    market.advance(date(2026, 3, 4))
    at(market, 10)
    delay = Delay.objects.latest("id")
    if choice:
        market.must("BETA", "delay.choose", delay=delay.pk, **CHOICE | choice)
    return delay


def page_of(market, user, row):
    return text_of(market.browser(user).get(f"/{row.resource}/{row.pk}/"))


def extension(market, by="GAMA", stretch="spot", reason="Falla"):
    return made(Extension, market, by, "extension.request", {"stretch": stretch, "reason": reason})


def stranded_client(market, **terms):
    row = obligation(market, deliverer_client="ANA", date=FRIDAY, **terms)
    market.must("CRCC", "ccp.set_status", entity="GAMA", status="defaulted", reason="Insolvente")
    return row


def preventive_measure(market):
    Share.objects.update(passes=True)
    for _ in range(3):
        row = obligation(market, **REPO)
        market.must("CRCC", "obligation.record", trade=row.trade, paid=True)
    at(market, 18)
    return PreventiveMeasure.objects.latest("id")


def _buying(market):
    delay = late_shares(market, date(2026, 3, 9))
    market.must("CRCC", "delay.buy_in", delay=delay.pk, amount=M)
    return delay


def _second_day(market):
    return late_loan(market, date(2026, 3, 5))


def _forward(market):
    ready_to_clear(market)
    return simultaneous(market, date="2026-03-04")


def _later(market):
    return obligation(market, date=FRIDAY)


CLIENT = {"entity": "GAMA", "client": "ANA"}
TERMS = {"entity": "ALFA", "segments": "fixed_income", "is_market_maker": True}
POLICY = {"daily_settlement_at": "11:00", "loan_differences_at": "18:00", "loan_fee_rate": "1.5", "penalty_rate": 20}
EXAMPLES = {
    "ccp.borrow": after(ready_to_borrow, "GAMA.maker", **LOAN),
    "ccp.correct": on("cleared", _forward, "ALFA.maker", account="ALFA/ANA"),
    "ccp.deposit": ("GAMA.maker", {"amount": M}),
    "ccp.set_member": ("CRCC.maker", TERMS),
    "ccp.set_status": ("CRCC.maker", {"entity": "ALFA", "status": "suspended", "reason": "Mora"}),
    "ccp.submit": after(ready_to_clear, "MEC.maker", **SIMULTANEOUS),
    "ccp.withdraw": after(ready_to_borrow, "GAMA.maker", amount=M),
    "charge.pay": lambda m: ("GAMA.maker", {"charge": Charge.objects.get(delay=late_shares(m)).pk, "amount": 1000}),
    "client.close_out": after(stranded_client, "CRCC.maker", **CLIENT),
    "client.transfer": after(stranded_client, "CRCC.maker", **CLIENT, to="ALFA", agrees=True, is_covered=True),
    "delay.buy_in": on("delay", _second_day, "CRCC.maker", seller="BETA", amount=100 * M),
    "delay.call_off_purchase": on("delay", _buying, "CRCC.maker", reason="No calzó"),
    "delay.choose": on("delay", defaulted_repo, "BETA.maker", **CHOICE),
    "delay.complete_purchase": on("delay", _buying, "CRCC.maker"),
    "delay.hand_over": on("delay", lambda m: defaulted_repo(m, takes=True), "CRCC.maker"),
    "delay.retry": on("delay", _second_day, "GAMA.maker"),
    "delay.sell": on("delay", lambda m: defaulted_repo(m, takes=False), "CRCC.maker", amount=M),
    "delay.settle_differences": on("delay", late_loan, "CRCC.maker"),
    "extension.grant": on("extension", extension, "CRCC.maker"),
    "extension.refuse": on("extension", extension, "CRCC.maker", reason="No"),
    "extension.request": ("GAMA.maker", {"stretch": "spot", "reason": "Falla"}),
    "extension.withdraw": on("extension", extension, "GAMA.maker"),
    "obligation.advance": on("obligation", _later, "CRCC.maker", date=TOMORROW),
    "obligation.annul": on("obligation", _later, "CRCC.maker", reason="Error"),
    "obligation.correct": on("obligation", _later, "GAMA.maker", client="ANA"),
    "obligation.record": after(lambda m: [obligation(m, trade="B-1"), at(m, 14)], "CRCC.maker", trade="B-1", paid=True),
    "obligation.submit": ("CRCC.maker", SPOT | {"trade": "B-1", "date": FRIDAY}),
    "preventive.lift": on("measure", preventive_measure, "CRCC.maker", reason="Evaluado"),
    "share.test": ("CRCC.maker", {}),
    "share.veto": ("CRCC.maker", {"share": "FICT", "is_vetoed": True, "reason": "Riesgo"}),
}
EXAMPLES = once(open_house, EXAMPLES) | {
    "ccp.admit": ("CRCC.maker", TERMS),
    "ccp.set_fluctuation": ("CRCC.maker", {"security": "T30", "fluctuation": "4.5"}),
    "ccp.set_policy": ("CRCC.maker", POLICY),
    "share.record_session": ("CRCC.maker", SESSION),
}
