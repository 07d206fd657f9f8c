"""SEN's part of a simulation's state."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal

from dcv import money
from dcv.subjects import Subject
from depositors.snapshot import statuses
from markets.sen.agents.models import Agent
from markets.sen.compensation.models import OWING, Compensation
from markets.sen.deals.models import Deal
from markets.sen.discipline import standing
from markets.sen.discipline.models import Inquiry
from markets.sen.trading.models import Offer, Registration, Tender


def read(names: Mapping[str, Subject]) -> dict[str, str]:
    found = statuses(names, Offer, Tender, Registration, Inquiry)
    for name, subject in names.items():
        if deal := Deal.first_of(subject):
            found |= {f"deal.{name}.status": deal.status, f"deal.{name}.amount": money.plain(deal.amount)}
    owed: dict[str, Decimal] = defaultdict(Decimal)
    for code, amount in Compensation.objects.filter(status__in=OWING).values_list("debtor__code", "amount"):
        owed[code] += amount or 0
    found |= {f"sen.{code}.owes": money.plain(amount) for code, amount in owed.items()}
    agents = list(Agent.objects.select_related("entity"))
    return found | {f"sen.{agent}.status": status for agent, status in standing.statuses(agents).items()}
