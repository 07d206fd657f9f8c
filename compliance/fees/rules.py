"""What use of the depository costs (DFV-56 art. 27). Pure."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import money

YEAR = 365


class Service(models.TextChoices):
    CUSTODY = "custody", _("Custody")
    ORDER = "order", _("Settled order")
    AMENDMENT = "amendment", _("Amendment of an order")
    ANNULMENT = "annulment", _("Annulment of an order")

    def show(self, rate: Decimal) -> str:
        if self == Service.CUSTODY:
            return gettext("%(rate)s %% a year") % {"rate": money.figure(rate)}
        return gettext("%(amount)s each") % {"amount": money.pesos(rate)}


class Charge(NamedTuple):
    service: Service
    rate: Decimal
    # For custody, the sum of each day's nominal in pesos.
    quantity: Decimal

    @property
    def amount(self) -> Decimal:
        share = Decimal(100 * YEAR) if self.service == Service.CUSTODY else Decimal(1)
        return money.centavos(self.quantity * self.rate / share)

    @property
    def shown_rate(self) -> str:
        return self.service.show(self.rate)

    @property
    def shown_quantity(self) -> str:
        if self.service == Service.CUSTODY:
            return gettext("%(amount)s in daily balances") % {"amount": money.pesos(self.quantity)}
        return money.figure(self.quantity)


Schedule = Mapping[str, Sequence[tuple[date, Decimal]]]


def rate_on(schedule: Schedule, service: str, day: date) -> Decimal:
    """`schedule` has each service's tariffs, oldest first. Before the first, it is free."""
    return next((rate for since, rate in reversed(schedule.get(service, ())) if since <= day), money.ZERO)


def charges(schedule: Schedule, use: Iterable[tuple[Service, date, Decimal]]) -> list[Charge]:
    """Each use at the tariff of its own day, and one line, rounded once, for each service and tariff."""
    totals: dict[tuple[Service, Decimal], Decimal] = defaultdict(Decimal)
    for service, day, quantity in sorted(use, key=lambda each: (Service.values.index(each[0]), each[1])):
        totals[service, rate_on(schedule, service, day)] += quantity
    found = [Charge(service, rate, money.centavos(quantity)) for (service, rate), quantity in totals.items()]
    return [charge for charge in found if charge.amount]
