"""Accepting a trade in shares, and recording what the other depository says was delivered and paid (art. 4.7.1.1)."""

from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import models
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv import clock, money
from dcv.access import Actor
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, Fact
from dcv.fields import Amount, Choice, Code, Count, Date, Flag, Money, Text
from dcv.phrases import Phrase
from dcv.refusals import Refusal, invalid
from markets.crcc.delays import equities
from markets.crcc.delays.models import DelayStatus
from markets.crcc.equities import preventive
from markets.crcc.equities.models import UNSETTLED, Obligation, ObligationKind, ObligationStatus
from markets.crcc.equities.shares import share_named
from markets.crcc.members.lookup import active_member
from markets.crcc.members.models import Segment
from markets.crcc.sight import HOUSE, of_member, privately
from markets.crcc.timetable.hours import Timetable
from markets.crcc.timetable.models import WindowName as W
from settlement.day import state
from settlement.orders.intake import Desk

LONGEST = timedelta(days=365)
MOST_SHARES = 10**12


class Trade(models.TextChoices):
    SPOT = "spot", _("Spot")
    REPO = "repo", _("Repo")
    LOAN = "loan", _("Loan of shares")


ACCEPTANCE = {Trade.SPOT: W.SPOT_ACCEPTANCE, Trade.REPO: W.REPO_ACCEPTANCE, Trade.LOAN: W.SHARE_LOAN_ACCEPTANCE}
FIRST = {Trade.SPOT: ObligationKind.SPOT, Trade.REPO: ObligationKind.REPO_START, Trade.LOAN: ObligationKind.SHARE_LOAN}


def visible(actor: Actor) -> QuerySet[Obligation]:
    return Obligation.objects.filter(of_member(actor, "deliverer", "receiver")).select_related(
        "deliverer", "receiver", "share"
    )


class Quantity(Amount):
    """Of shares. It is typed and read as a nominal is, with its thousands marks."""

    def check_range(self, value: Decimal) -> None:
        if not 0 < value <= MOST_SHARES or value % 1:
            raise Refusal("invalid", "Give a whole number from 1 to {most}.", most=Decimal(MOST_SHARES))


def client_field(label: StrOrPromise) -> Any:
    return Code(label, help=_("If it is in the member's omnibus account.")).optional()


@register
class Submit(Action):
    name = "obligation.submit"
    title = _("Accept a trade in shares")
    sentence = _("{product} {trade}: {deliverer} owes {quantity} shares of {share} to {receiver} on {date}")
    help = _("A repo gives both its legs. A loan gives its return, which the borrower delivers.")
    who = HOUSE
    batched = True
    trade = Text(_("Trade"), longest=64, help=_("The exchange's number for it."))
    product = Choice(_("Product"), Trade)
    deliverer = Code(_("Delivers"), lookup="entities")
    receiver = Code(_("Receives"), lookup="entities")
    code = Code(_("Share"), key="share", lookup="shares")
    quantity = Quantity(_("Quantity"))
    amount = Money(_("Amount"), help=_("What the receiver pays. A loan has none.")).optional()
    date = Date(_("Settlement date"))
    final_date = Date(_("Agreed end")).optional().under(_("For a repo"))
    final_amount = Money(_("Final amount")).optional()
    deliverer_client = client_field(_("Deliverer's third party")).under(_("Third parties"))
    receiver_client = client_field(_("Receiver's third party"))

    @cached_property
    def first(self) -> Obligation:
        parties = {
            at: active_member(self.values[at], Segment.EQUITIES, at=at).entity for at in ("deliverer", "receiver")
        }
        return Obligation(
            trade=self.trade,
            kind=FIRST[Trade(self.product)],
            deliverer_client=self.deliverer_client or "",
            receiver_client=self.receiver_client or "",
            share=share_named(self.code, at="share"),
            quantity=int(self.quantity),
            undelivered=int(self.quantity),
            amount=self.amount or money.ZERO,
            is_paid=not self.amount,
            date=self.date,
            accepted_at=clock.now(),
            **parties,
        )

    def check(self) -> None:
        hours, is_repo = Timetable(), self.product == Trade.REPO
        hours.require(ACCEPTANCE[Trade(self.product)])
        first, today = self.first, hours.today.date
        wanted = {"amount": self.product != Trade.LOAN, "final_date": is_repo, "final_amount": is_repo}
        if wrong := {key: is_wanted for key, is_wanted in wanted.items() if is_wanted == (self.values[key] is None)}:
            texts = (Phrase("This kind of trade does not take it."), Phrase("This is required."))
            raise invalid({key: texts[is_wanted] for key, is_wanted in wrong.items()})
        if Obligation.objects.filter(trade=self.trade).exists():
            raise Refusal("duplicate", "The trade {trade} is already recorded.", at="trade", trade=self.trade)
        if (first.deliverer, first.deliverer_client) == (first.receiver, first.receiver_client):
            raise Refusal("invalid", "The two sides must differ.", at="receiver")
        self._require_dates(hours)
        for at in ("amount", "final_amount"):
            Desk([]).require_size(self.values[at] or money.ZERO, at=at)
        if first.share.price_on(today) is None:
            raise Refusal("no_price", "No session of the share {code} is recorded.", at="share", code=self.code)
        Desk([]).require_size(first.value_on(today), at="quantity")
        if not equities.usury(today):
            raise Refusal("no_price", "The operator must first publish the usury rate, which caps the penalties.")
        if is_repo:
            if not first.share.is_eligible:
                raise Refusal("not_eligible", "{code} is not eligible for repos.", at="share", code=self.code)
            for at in ("deliverer", "receiver"):
                preventive.require_free(getattr(first, at), at=at)

    def _require_dates(self, hours: Timetable) -> None:
        today = hours.today
        for at, day in (("date", self.date), ("final_date", self.final_date)):
            if day and day < today.date:
                raise Refusal("invalid", "The date is before the business date, {date}.", at=at, date=today.date)
            if day and day > today.date + LONGEST:
                raise Refusal(
                    "term_too_long", "The term is at most a year: until {date}.", at=at, date=today.date + LONGEST
                )
            if day and not today.calendar.is_business_day(day):
                raise Refusal("not_business_day", "{date} is not a business day.", at=at, date=day)
        if self.final_date and self.final_date <= self.date:
            raise Refusal("invalid", "The end must come after the start.", at="final_date")
        require_in_time(self.first, self.date, hours)

    def figures(self) -> list[Fact]:
        return [Fact.pesos(gettext("Market value of the securities"), self.first.value_on(state.business_date()))]

    def warnings(self) -> list[str]:
        """Only a slip of the finger: a repo lends well below the market value."""
        value = self.first.value_on(state.business_date())
        text = gettext("An amount is more than twice their market value, %(value)s, or less than a third of it.")
        is_odd = any(each and value and not value / 3 <= each <= value * 2 for each in (self.amount, self.final_amount))
        return [text % {"value": money.pesos(value)}] * is_odd

    def run(self) -> Done:
        first = self.first
        first.save()
        if self.final_date and self.final_amount:
            sides = {"deliverer": first.receiver, "receiver": first.deliverer}
            clients = {"deliverer_client": first.receiver_client, "receiver_client": first.deliverer_client}
            same = {name: getattr(first, name) for name in ("trade", "share", "quantity", "accepted_at")}
            terms = {"amount": self.final_amount, "date": self.final_date, "undelivered": 0, "is_paid": False}
            Obligation.objects.create(kind=ObligationKind.REPO_RETURN, **sides, **clients, **same, **terms)
        return privately(self.actor, first)


def require_in_time(row: Obligation, day: date, hours: Timetable) -> None:
    """So that nobody is late for a window that had closed before it knew."""
    windows = [window for (kind, _), window in equities.DUE_BY.items() if kind == row.kind]
    if day == hours.today.date and clock.now() >= min(map(hours.closes, windows)):
        raise Refusal("too_late", "Today's window for settling it has closed.", at="date")


@register
class Record(Action):
    name = "obligation.record"
    title = _("Record a delivery or a payment")
    sentence = _("In the trade {trade}, shares delivered: {quantity}. Cash paid: {paid}")
    help = _("As the other depository reports it. Only a spot trade is delivered in part.")
    who = HOUSE
    batched = True
    trade = Text(_("Trade"), longest=64, help=_("For a repo, its first leg until that has settled."))
    quantity = Quantity(_("Shares delivered")).optional()
    paid = Flag(_("The cash is paid"))

    @cached_property
    def row(self) -> Obligation:
        legs = Obligation.objects.filter(trade=self.trade).order_by("id")
        if (row := legs.filter(status__in=UNSETTLED).first() or legs.last()) is None:
            raise Refusal("invalid", "No trade {trade} is recorded.", at="trade", trade=self.trade)
        return row

    def check(self) -> None:
        hours = Timetable()
        state.require_open(hours.today)
        row = self.row
        if row.status not in UNSETTLED:
            status = ObligationStatus(row.status)
            raise Refusal("not_pending", "It is not at that step. Its status is: {status}.", at="trade", status=status)
        if row.date > hours.today.date:
            raise Refusal("too_early", "It is due on {date}.", at="trade", date=row.date)
        if not self.quantity and not self.paid:
            raise Refusal("invalid", "Give the shares delivered, or say that the cash is paid.", at="quantity")
        if self.paid and row.is_paid:
            raise Refusal("duplicate", "No cash is owed on it.", at="paid")
        if self.paid and not row.delays.filter(lacks_cash=True).exists():
            hours.require(equities.DUE_BY[ObligationKind(row.kind), True])
        if self.quantity:
            self._require_delivery(int(self.quantity), hours)

    def _require_delivery(self, quantity: int, hours: Timetable) -> None:
        row, is_spot = self.row, self.row.kind == ObligationKind.SPOT
        if quantity > row.undelivered or (quantity < row.undelivered and not is_spot):
            raise Refusal(
                "invalid", "The shares still owed are {count}.", at="quantity", count=money.ZERO + row.undelivered
            )
        delay = row.delays.filter(lacks_cash=False).first()
        if delay and delay.status != DelayStatus.OPEN:
            raise Refusal("too_late", "The clearing house is buying the securities in.", at="quantity")
        if row.kind == ObligationKind.REPO_START:
            if not delay:
                hours.require(W.REPO_SETTLEMENT)
        elif delay or row.date < hours.today.date:
            hours.require(W.SPOT_DELAY if is_spot else W.SHARE_LOAN_DELAY)
        elif not is_spot:
            hours.require(W.SHARE_LOAN_SETTLEMENT)
        elif quantity < row.undelivered:
            hours.require(W.SPOT_PARTIAL)
        else:
            hours.require(W.SPOT_THIRD_PARTIES if row.deliverer_client else W.SPOT_SHARES, W.SPOT_PARTIAL)

    def figures(self) -> list[Fact]:
        row = self.row
        left = max(0, row.undelivered - int(self.quantity or 0))
        what = f"{row.deliverer} → {row.receiver} · {row.share}"
        return [Fact(row.get_kind_display(), what), Fact(gettext("Not delivered, after this"), Count("").show(left))]

    def edit(self) -> Edit:
        row = self.row
        return Edit(row, undelivered=row.undelivered - int(self.quantity or 0), is_paid=row.is_paid or self.paid)

    def run(self) -> Done:
        done = self.edit().save()
        equities.cure(self.row)
        return done
