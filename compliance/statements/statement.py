"""What an account held and what moved, from the entries. A closed day's never changes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Max, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from compliance.integrity.models import Seal
from dcv.access import Actor
from dcv.actions.base import Action
from dcv.calendar import ONE_DAY
from dcv.fields import AccountCode, Date
from dcv.money import ZERO
from dcv.refusals import Refusal
from depositors.accounts.lookup import in_sight
from depositors.accounts.models import Account
from settlement.day import state
from settlement.ledger.models import SOURCES, Balance, Entry, Posting
from settlement.ledger.pages import BOOK_READERS
from settlement.securities.models import Unit


def held_on(balances: QuerySet[Balance], day: date) -> QuerySet[Any]:
    """Each with `held`: what it stood at when that day ended. Postings are numbered in the order of their dates."""
    last = Posting.objects.filter(business_date__lte=day).aggregate(last=Max("id", default=0))["last"]
    entries = Entry.objects.filter(balance=OuterRef("pk"), posting_id__lte=last).order_by("-id")
    return balances.annotate(held=Coalesce(Subquery(entries.values("balance_after")[:1]), ZERO))


def asset_of(balance: Balance) -> str:
    security = balance.security
    return "COP" if security is None else f"{security} (UVR)" if security.unit == Unit.UVR else security.code


@dataclass(frozen=True)
class Line:
    balance: Balance
    opening: Decimal
    credits: Decimal
    debits: Decimal
    closing: Decimal

    @property
    def asset(self) -> str:
        return asset_of(self.balance)


class Statement(Action):
    name = "statement"
    title = _("Statement")
    who = BOOK_READERS
    code = AccountCode(_("Account"), key="account", lookup="accounts")
    given_start = Date(_("From"), key="start", help=_("The first day of the month, if left empty.")).optional()
    given_end = Date(_("Until"), key="end", help=_("The business date, if left empty.")).optional()

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        today = state.business_date()
        return {"account": None if actor.oversees else actor.entity_code, "start": today.replace(day=1), "end": today}

    @cached_property
    def end(self) -> date:
        return self.given_end or state.business_date()

    @cached_property
    def start(self) -> date:
        return self.given_start or self.end.replace(day=1)

    @cached_property
    def account(self) -> Account:
        return Account.objects.select_related("entity").get(code=self.code)

    def check(self) -> None:
        if not Account.objects.filter(in_sight(self.actor, account="id"), code=self.code).exists():
            raise Refusal("forbidden", "You can see no such account.", at="account")
        if self.end > (latest := state.booking_date()):
            raise Refusal("invalid", "The books go as far as {date}.", at="end", date=latest)
        if self.start > self.end:
            raise Refusal("invalid", "The last date cannot be before the first.", at="start")

    @cached_property
    def balances(self) -> QuerySet[Balance]:
        """The entity's cash goes with its main account."""
        account = self.account
        cash = Q(account=None, entity__in=[account.entity_id] * (account.code == account.entity.code))
        return Balance.objects.filter(Q(account=account) | cash).exclude(bucket__in=SOURCES)

    @cached_property
    def last_entry(self) -> int:
        """Fixed first, so that the parts of an open day's statement agree with each other."""
        return int(Entry.objects.aggregate(last=Max("id", default=0))["last"])

    def entries(self) -> QuerySet[Entry]:
        within = {"posting__business_date__range": (self.start, self.end), "id__lte": self.last_entry}
        return Entry.objects.filter(balance__in=self.balances, **within)

    def movements(self) -> QuerySet[Entry]:
        return self.entries().select_related("posting", "balance__security").order_by("id")

    @cached_property
    def lines(self) -> list[Line]:
        sums = {
            "up": Sum("amount", filter=Q(amount__gt=0), default=ZERO),
            "down": Sum("amount", filter=Q(amount__lt=0), default=ZERO),
        }
        moved = {
            pk: (up, abs(down)) for pk, up, down in self.entries().values_list("balance").annotate(**sums).order_by()
        }
        balances = held_on(self.balances, self.start - ONE_DAY).select_related("security")
        return list(self._lines(balances.order_by("security__code", "id"), moved))

    def _lines(self, balances: QuerySet[Any], moved: Mapping[int, tuple[Decimal, Decimal]]) -> Iterator[Line]:
        for balance in balances:
            up, down = moved.get(balance.pk, (ZERO, ZERO))
            if balance.held or balance.pk in moved:
                yield Line(balance, balance.held, up, down, balance.held + up - down)

    @cached_property
    def seal(self) -> Seal | None:
        """The last close's by its end. None while its last day can still change."""
        is_final = state.current().has_closed(self.end)
        return Seal.objects.filter(date__lte=self.end).order_by("date").last() if is_final else None
