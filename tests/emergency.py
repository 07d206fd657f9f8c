"""Short ways to set up a contingency, a meeting, a crisis and a drill."""

from datetime import date, time

from crisis.contingency.models import Contingency
from crisis.drills.models import Drill
from crisis.governance.models import Alert, Meeting
from crisis.reconciliation.models import Reconciliation
from crisis.suspension.models import Crisis
from dcv import clock
from tests.legal import fresh, made
from tests.market import M

FOUR = "BANREP,BVC,CCDC,CRCC"
CARRIED = {"for": FOUR}
DECLARATION = {"cause": "cyberattack", "sfc_reference": "R-1", **CARRIED}
DECREE = {"cause": "earthquake", "authority": "Gobierno ficticio", "decree": "D-1"}
CONTINGENCY = {"authorised_by": "Director ficticio", "fault": "Falla la mensajería.", "strategy": "Se retransmite."}
ALERT = {"cause": "cyberattack", "scope": "national", "facts": "Tráfico anómalo"}
MEETING = {"place": "Sala ficticia", "means": "Teléfono", "agenda": "Suspensión"}
SIGNED = {"chair": "Presidente ficticio", "secretary": "Secretaria ficticia", "place": "Sala ficticia"}
DRILL = {"date": date(2026, 4, 1), "hours": 4, "process": "Liquidación", "objective": "Probar", "scope": "Todo"}
DRILL |= {"participants": "Todos"}
HEADER = "reference,state,seller,buyer,security,nominal,amount,date"
PRINTOUT = "Un día\n  1. day.close\n\n1 of 1 scenarios hold."


def contingency(market, **terms):
    return made(Contingency, market, "DCV", "contingency.activate", CONTINGENCY | terms)


def stuck(market):
    """An accepted purchase that BETA cannot pay for, in a contingency."""
    contingency(market)
    return market.waiting_trade()


def cancelled(market, order=None):
    order = order or stuck(market)
    market.must("DCV", "contingency.cancel_order", order=order.pk, reason="Mensajería")
    return fresh(order)


def alert(market, **terms):
    return made(Alert, market, "DCV", "alert.raise", ALERT | terms)


def convened(market, **terms):
    return made(Meeting, market, "DCV", "meeting.convene", MEETING | terms)


def sitting(market, present=FOUR, **terms):
    meeting = convened(market, **terms)
    market.must("DCV", "meeting.attend", meeting=meeting.pk, present=present)
    return fresh(meeting)


def declare(market, **terms):
    return made(Crisis, market, "DCV", "crisis.declare", DECLARATION | terms)


def decree(market):
    return made(Crisis, market, "DCV", "crisis.decree", DECREE)


def end(market, day):
    market.must("DCV", "crisis.end", return_date=day, crisis=Crisis.objects.latest("id").pk, **CARRIED)


def lose_days_until(market, day):
    """A crisis now, whose day of return is then opened."""
    declare(market)
    end(market, day)
    assert market.advance(day) is None


def line(order, state="sent", **changes):
    cells = {"reference": order.reference, "state": state, "seller": order.from_account, "buyer": order.to_account}
    cells |= {"security": order.security, "nominal": order.nominal, "amount": order.amount, "date": order.date}
    return ",".join(map(str, (cells | changes).values()))


def reconcile(market, *lines):
    trades = "\n".join([HEADER, *lines])
    return made(Reconciliation, market, "MEC", "reconciliation.submit", {"system": "MEC", "trades": trades})


def unreconciled(market):
    market.trade(amount=600 * M)
    declare(market)
    return reconcile(market)


def drill(market, **terms):
    return made(Drill, market, "DCV", "drill.plan", DRILL | terms)


def held_drill(market):
    planned = drill(market)
    clock.stop_at(clock.at(planned.date, time(15)))
    return planned
