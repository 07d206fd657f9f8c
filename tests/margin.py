"""Short ways to set up margin."""

from datetime import time

from collateral.margin.models import Call, Cover, Execution, Uncovered
from dcv import clock
from tests.market import FRIDAY, M


def adhere(market, system="MEC"):
    """With haircuts of 2 on T30 and 5 on T34, and every issue eligible."""
    market.must("DCV", "margin.adhere", system=system, agreement="A-1", authorised=True)
    market.must("DCV", "margin.set_policy", priced_days=0, move_limit=0)
    for security, haircut in (("T30", 2), ("T34", 5)):
        market.must("DCV", "haircut.publish", security=security, haircut=haircut)


def run(market):
    market.must("DCV", "margin.run")


def at(market, hour, minute=0):
    market.wait_until(clock.at(clock.today(), time(hour, minute)))


def cover(code):
    row = Cover.objects.filter(entity__code=code).first() or Cover()
    return row.required, row.posted


def calls(code):
    return list(Call.objects.filter(entity__code=code).order_by("id"))


def called(market):
    """ALFA's repo with GAMA needs 2,400,000 of it, which is called."""
    adhere(market)
    operation = market.two_legs()
    run(market)
    return operation


def posted(market):
    called(market)
    market.must("ALFA", "margin.post", amount=5 * M)


def reported(market):
    called(market)
    at(market, 14)
    return Uncovered.objects.get()


def owing(market):
    """ALFA defaults on a forward sale to GAMA, after its price has risen."""
    adhere(market)
    market.must("GAMA", "margin.post", amount=10 * M)
    order = market.trade(buyer="GAMA", date=FRIDAY)
    market.price("T30", 104)
    run(market)
    at(market, 14)
    market.must("MEC", "margin.decide", order=order.pk, choice="default")
    market.fund("ALFA", 10 * M)
    return Execution.objects.get()
