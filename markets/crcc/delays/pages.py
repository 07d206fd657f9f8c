"""Each delay with its next deadline and its cost so far."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.fields import Amount, Choice, Code, Count, Date, Flag, Moment, Money, Number, Status, Text
from dcv.phrases import show_date
from dcv.portal.filters import by_number
from dcv.portal.listing import Column, Offer, register
from dcv.subjects import Subject
from depositors.entities.models import Entity
from markets.crcc.delays import actions, equities, fixed_income, steps, work
from markets.crcc.delays.models import Charge, ChargeStatus, Delay, DelayStatus, Late, Reason
from markets.crcc.sight import READERS, MemberFilters, name_of, of_member, sees_all
from markets.crcc.timetable.hours import Timetable
from markets.portal import Excerpt, Note, Story
from settlement.day import state
from settlement.orders.models import OrderStatus
from settlement.orders.sight import undisclosed
from settlement.prices.valuation import Valuer

ENDED_UNSETTLED = (OrderStatus.FAILED, OrderStatus.CANCELLED)


def _priced_on(row: Delay) -> date:
    today = state.business_date()
    if row.obligation:
        return session.date if (session := row.obligation.share.latest_session(today)) else today
    security = fixed_income.order_of(row).security
    return Valuer(today).quoted(security)[1] if security else today


def _debts(row: Delay, charged: Sequence[Charge], hours: Timetable) -> list[steps.Step]:
    """The late member's. A difference is among the delay's own steps."""
    title = gettext("Charge %(number)s is due, on pain of default")
    return [
        steps.Step(charge.due(hours.today.calendar), title % {"number": charge})
        for charge in charged
        if charge.debtor_id == row.late_id and charge.status == ChargeStatus.OWED and charge.reason != Reason.DIFFERENCE
    ]


def _cost(row: Delay, charged: Sequence[Charge]) -> Decimal:
    """To the late member. What its deposit paid of a difference counts once."""
    owed = defaultdict[str, Decimal](Decimal)
    for charge in charged:
        owed[charge.reason] += charge.amount * (
            1 if charge.debtor_id == row.late_id else -(charge.creditor_id == row.late_id)
        )
    return sum(owed.values(), money.ZERO) - max(money.ZERO, min(owed[Reason.DEPOSIT], owed[Reason.DIFFERENCE]))


class DelayFilters(MemberFilters):
    by_link = ("cleared", "obligation")
    parties = ("late", "affected")
    under_way = django_filters.BooleanFilter("ended_on", "isnull", label=_("Under way"))
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=Late.choices)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=DelayStatus.choices)
    cleared = by_number("clearing_id", _("Cleared operation"))
    obligation = by_number("obligation_id", _("Obligation"))


@register
class Delays(Story):
    name = "delays"
    title = _("Delays")
    singular = _("Delay")
    icon = "hourglass"
    who = READERS
    model = Delay
    filters = DelayFilters
    search = ("=obligation__trade", "obligation__share__code", "order__security__code")
    live = True
    empty = _("Nothing has been late. A delivery or payment that misses its window opens a delay here.")
    template = "markets/delay.html"
    basis = _(
        "CRCC art. 3.7.1.1, 4.6.1 and 4.7.1.1. Each product has its own days to deliver, before a buy-in or "
        "differences."
    )
    tiles = ("quantity", "day", "cost")
    untold = ("kind", "next_step", "next_deadline", "lacks_cash")
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("kind", Choice(_("Kind"), Late), wrap=True),
        Column("late", Text(_("Late member"))),
        Column("affected", Text(_("Other party")), page=False),
        Column("lacks_cash", Flag(_("It is the cash that lacks")), page=False),
        Column("asset", Code(_("Asset"))),
        Column("quantity", Amount(_("Not delivered")), page=False),
        Column("due_on", Date(_("Was due on")), sort="due_on", page=False),
        Column("day", Count(_("Business days late"))),
        Column("next_deadline", Moment(_("Next deadline")), "step.at", wrap=True, note="step.title"),
        Column("next_step", Text(_("What comes next")), lambda row: row.step and str(row.step.title), page=False),
        Column("cost", Money(_("Cost so far"))),
        Column("cleared", Number(_("Cleared operation")), "clearing_id", page=False),
        Column("obligation", Number(_("Obligation")), "obligation_id", page=False),
        Column("order", Number(_("Latest order")), "order_id", page=False),
        Column("purchase", Number(_("The house's purchase")), page=False),
        Column("ended_on", Date(_("Ended on")), page=False),
        Column("status", Status(_("Status"), DelayStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Delay]:
        return actions.visible(self.actor).select_related("order__security", "order__operation")

    @staticmethod
    def key_for(subject: Subject) -> str:
        return str(Delay.latest_of(subject) or "")

    def badge(self) -> int:
        return Delay.objects.filter(of_member(self.actor, "late", "affected"), ended_on=None).count()

    def prepare(self, rows: Sequence[Any]) -> None:
        hours, charged = Timetable(), defaultdict(list)
        for charge in Charge.objects.filter(delay__in=rows).order_by("id"):
            charged[charge.delay_id].append(charge)
        for row in rows:
            row.count, row.steps = steps.Count(row, hours), work.steps_of(row, hours)
            row.so_far = _cost(row, charged[row.pk])
            if self.sees_debts(row):
                row.steps = sorted(row.steps + _debts(row, charged[row.pk], hours), key=lambda step: step.at)
            row.step = next(iter(row.steps), None)
            row.day = hours.today.calendar.between(row.due_on, row.ended_on or hours.today.date)

    def get_late(self, row: Delay) -> str:
        """Not the house's code, as elsewhere: it is not the one that is late."""
        return row.late.code if self._name(row, row.late) == row.late.code else undisclosed()

    def get_affected(self, row: Delay) -> str:
        return self._name(row, row.affected)

    def _name(self, row: Delay, party: Entity) -> str:
        """The orders of a Treasury loan name both parties."""
        return party.code if row.kind == Late.TREASURY_LOAN else name_of(party, self.actor)

    def get_purchase(self, row: Delay) -> int | None:
        return row.purchase_id if sees_all(self.actor) else None

    def get_cost(self, row: Any) -> Decimal | None:
        """To the late member, and so not the other party's business."""
        return row.so_far if self.sees_debts(row) else None

    def sees_debts(self, row: Delay) -> bool:
        return sees_all(self.actor) or row.late_id == self.actor.entity_id

    def get_asset(self, row: Delay) -> str:
        return (
            "COP"
            if row.lacks_cash
            else str(row.obligation.share if row.obligation else row.order and row.order.security)
        )

    def get_quantity(self, row: Delay) -> Decimal | None:
        if row.ended_on:
            return None
        if row.obligation:
            return row.obligation.amount if row.lacks_cash else Decimal(row.obligation.undelivered)
        return None if row.order is None else row.order.amount if row.lacks_cash else row.order.nominal

    def caption(self, row: Delay) -> str:
        return f"{row.get_kind_display()} · {self.get_asset(row)}"

    def heading(self, row: Delay) -> str:
        return f"{super().heading(row)} · {self.caption(row)}"

    def subjects(self, row: Delay) -> dict[str, Subject]:
        found = {"cleared": row.clearing, "obligation": row.obligation, "order": row.order, "purchase": row.purchase}
        return {key: item.as_subject for key, item in found.items() if item}

    def notes(self, row: Any) -> list[Note]:
        notes = []
        is_cured = row.order and row.order.status == OrderStatus.SETTLED
        if row.status == DelayStatus.OPEN and not is_cured and actions.course_of(row, row.count):
            owed = (equities if row.obligation_id else fixed_income).difference_of(row)
            text = gettext("By differences at the price of %(date)s, the late member would owe %(amount)s.")
            if owed < 0:
                text = gettext("By differences at the price of %(date)s, the other party would owe %(amount)s.")
            notes.append(Note(text % {"date": show_date(_priced_on(row)), "amount": money.pesos(abs(owed))}, "waiting"))
        if row.status in (DelayStatus.OPTION, DelayStatus.TAKING):
            owed, assets = equities.reckon(row).owed, row.obligation.assets
            text = gettext(
                "If the other party took the assets (%(assets)s) today, the defaulter would still owe %(amount)s."
            )
            if owed < 0:
                text = gettext("If the other party took the assets (%(assets)s) today, it would return %(amount)s.")
            notes.append(Note(text % {"assets": assets, "amount": money.pesos(abs(owed))}, "waiting"))
        if row.is_internal:
            notes.append(Note(gettext("Both third parties are this member's, so it passes the sums on itself.")))
        return notes

    def excerpts(self, row: Delay) -> list[Excerpt]:
        orders = [Excerpt("orders", _("Its orders"), operation=row.clearing.operation_id)] if row.clearing else []
        return [Excerpt("charges", _("Charges"), delay=row.pk), *orders]

    def offers(self, row: Any) -> list[Offer]:
        me, is_open, is_buying = self.actor.entity_id, row.status == DelayStatus.OPEN, row.status == DelayStatus.BUYING
        possible = {
            "retry": is_open
            and me == row.late_id
            and row.order
            and row.order.status in ENDED_UNSETTLED
            and row.count.today,
            "buy_in": is_open and actions.may_buy_in(row, row.count),
            "complete_purchase": is_buying and row.obligation_id,
            "call_off_purchase": is_buying,
            "settle_differences": (is_open or is_buying) and actions.may_go_to_differences(row, row.count),
            "choose": row.status == DelayStatus.OPTION and me == row.affected_id,
            "hand_over": row.status == DelayStatus.TAKING,
            "sell": row.status == DelayStatus.SELLING,
        }
        found = [Offer(f"delay.{verb}", {"delay": row.pk}) for verb, is_possible in possible.items() if is_possible]
        return found + (
            [Offer("obligation.record", {"trade": row.obligation.trade})] if is_open and row.obligation else []
        )
