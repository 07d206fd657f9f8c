"""The operator publishes what its price provider supplies (DFV-56 art. 4.13)."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, Self

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv import clock, hooks, money
from dcv.access import Actor, Kind, makers
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Fact, created
from dcv.fields import Choice, Code, Date, Figure, Percent
from dcv.refusals import Refusal
from settlement.day import state
from settlement.prices.bonds import Quote
from settlement.prices.models import Index, IndexValue, Price
from settlement.prices.valuation import Valuer
from settlement.securities.lookup import security_named
from settlement.securities.models import Security

# A move beyond this percentage is more often a slip of the hand than the market.
STARTLING = 5


class Quoting(Action):
    """One of the three figures of an issue on a date. Publishing and the calculator share it."""

    code = Code(_("Issue"), key="security", lookup="securities")
    given_date = Date(_("Date"), key="date", help=_("The business date, if left empty.")).optional()
    dirty = Figure(_("Dirty price"), key="price", help=_("Give just one of the three.")).optional()
    clean = Figure(_("Clean price")).optional()
    rate = Percent(_("Yield"), key="yield").optional()

    @cached_property
    def security(self) -> Security:
        return security_named(self.code, at="security")

    @cached_property
    def day(self) -> date:
        return self.given_date or state.business_date()

    @cached_property
    def quote(self) -> Quote:
        return self.work_out()

    def work_out(self) -> Quote:
        if sum(figure is not None for figure in (self.dirty, self.clean, self.rate)) != 1:
            raise Refusal("invalid", "Give exactly one of the dirty price, the clean price and the yield.", at="price")
        if self.day >= self.security.matures:
            raise Refusal("invalid", "This issue has matured.", at="date")
        quote = self.security.bond.quote(self.day, dirty=self.dirty, clean=self.clean, rate=self.rate)
        if quote.clean <= 0:
            raise Refusal("invalid", "The dirty price must be more than the accrued interest.", at="price")
        return quote


def describe(quote: Quote) -> str:
    rate = "—" if quote.rate is None else Percent("").show(quote.rate)
    figures = {"dirty": money.figure(quote.dirty), "clean": money.figure(quote.clean), "rate": rate}
    return gettext("Dirty %(dirty)s · clean %(clean)s · yield %(rate)s") % figures


def startling(text: str, old: Decimal | None, new: Decimal) -> list[str]:
    if old is None or abs(new - old) * 100 <= old * STARTLING:
        return []
    return [text % {"new": money.figure(new), "limit": STARTLING, "old": money.figure(old)}]


@register
class PublishPrice(Quoting):
    name = "price.publish"
    title = _("Publish a price")
    sentence = _("Publish {security} at the dirty price {price}")
    help = _("Prices are percentages of the nominal. A later one for the same date corrects the earlier.")
    who = makers(Kind.OPERATOR)
    batched = True

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        if "clean" in stored:
            return _("Publish {security} at the clean price {clean}")
        return _("Publish {security} at the yield {yield}") if "yield" in stored else cls.sentence

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return {"date": state.business_date()}

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        with suppress(Refusal):
            call = cls(actor, {key: values[key] for key in cls.fields if key in values})
            return {key: describe(call.quote) for key in ("price", "clean", "yield") if key in values}
        return {}

    def check(self) -> None:
        if self.day > clock.today() and self.day > state.business_date():
            raise Refusal("too_early", "A price is not published before its date.", at="date")
        self.quote = self.work_out()

    @classmethod
    def share(cls, calls: Sequence[Self]) -> None:
        securities = Security.objects.in_bulk({call.code for call in calls}, field_name="code")
        for call in (call for call in calls if call.code in securities):
            call.security = securities[call.code]

    def warnings(self) -> list[str]:
        text = gettext("The dirty price, %(new)s, is more than %(limit)s per cent away from the last, %(old)s.")
        return startling(text, Valuer(self.day).price(self.security), self.quote.dirty)

    def figures(self) -> list[Fact]:
        last = Valuer(self.day).price(self.security)
        return [
            Fact(gettext("Price"), describe(self.quote)),
            Fact(gettext("Dirty price until now"), money.figure(last) if last else "—"),
        ]

    def run(self) -> Done:
        return self.run_together([self])[0]

    @classmethod
    def run_together(cls, calls: Sequence[Self]) -> list[Done]:
        names, now = ("dirty_price", "clean_price", "rate"), clock.now()
        prices = Price.objects.bulk_create(
            Price(security=call.security, date=call.day, published_at=now, **dict(zip(names, call.quote, strict=True)))
            for call in calls
        )
        hooks.run("AFTER_PRICE")
        return [created(price, "date", *names) for price in prices]


LARGEST_INDEX: dict[str, Decimal] = {Index.UVR: Decimal(99_999), Index.USURY: Decimal(100)}


@register
class PublishIndex(Action):
    name = "index.publish"
    title = _("Publish an index value")
    sentence = _("Publish {value} for {date}: {index}")
    help = _("It may be published ahead. A later one for the same date corrects the earlier, but not what was paid.")
    who = makers(Kind.OPERATOR)
    batched = True
    index = Choice(_("Index"), Index).otherwise(Index.UVR.value)
    date = Date(_("Date"))
    value = Figure(_("Value"), places=4, largest=99_999_999)

    def check(self) -> None:
        if self.value > (most := LARGEST_INDEX.get(self.index, self.value)):
            raise Refusal("invalid", "This must be at most {most}.", at="value", most=most)

    def warnings(self) -> list[str]:
        text = gettext("%(new)s is more than %(limit)s per cent away from the last value, %(old)s.")
        return startling(text, Valuer(self.date).index(self.index), self.value)

    def run(self) -> Done:
        return self.run_together([self])[0]

    @classmethod
    def run_together(cls, calls: Sequence[Self]) -> list[Done]:
        values = IndexValue.objects.bulk_create(IndexValue(**call.values, published_at=clock.now()) for call in calls)
        hooks.run("AFTER_PRICE")
        return [created(value, *cls.fields) for value in values]
