"""The sums owed and owing."""

from functools import cached_property
from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import clock
from dcv.access import SEN, readers
from dcv.fields import Amount, Choice, Code, Count, Date, Money, Number, Percent, Status, Text
from dcv.phrases import show_date, show_minute
from dcv.portal.filters import Filters, by_number
from dcv.portal.listing import Column, Offer, register
from dcv.subjects import Subject
from markets.portal import Note, Story
from markets.sen.boards.models import SenPolicy
from markets.sen.compensation.actions import visible
from markets.sen.compensation.models import OWING, Cause, Compensation, CompensationStatus
from markets.sen.deals.queries import name_in
from markets.sen.sight import READERS, observes
from settlement.day import state

S = CompensationStatus


class CompensationFilters(Filters):
    by_link = ("deal",)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=S.choices)
    cause = django_filters.ChoiceFilter(label=_("Cause"), choices=Cause.choices)
    owing = django_filters.BooleanFilter(label=_("Something is still owed"), method="by_owing")
    deal = by_number("deal_id", _("Deal"))

    def by_owing(self, rows: QuerySet[Compensation], name: str, value: bool) -> QuerySet[Compensation]:
        return rows.filter(Q(status__in=OWING, _negated=not value))


@register
class Compensations(Story):
    name = "compensations"
    title = _("Compensations")
    singular = _("Compensation")
    icon = "receipt-refund"
    who = READERS
    keepers = readers(SEN)
    model = Compensation
    filters = CompensationFilters
    empty = _("There is none. One arises when a deal settles late or is in default.")
    basis = _(
        "DFV-135 num. 21. An outright's default costs FV × VN + VF; anything else VD + VF. It is due on the next "
        "business day."
    )
    tiles = ("amount", "time_value", "market_risk", "fixed")
    untold = ("cause",)
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("deal", Number(_("Deal")), "deal_id"),
        Column("cause", Choice(_("Cause"), Cause), wrap=True),
        Column("arose_on", Date(_("Occurred on")), sort="arose_on"),
        Column("debtor", Text(_("Owed by"))),
        Column("creditor", Text(_("Owed to"))),
        Column("amount", Money(_("Amount")), sort="amount"),
        Column("time_value", Money(_("Value of money in time (VD)")), lambda row: row.time_value or None, page=False),
        Column("market_risk", Money(_("Market risk (FV × VN)")), lambda row: row.market_risk or None, page=False),
        Column("fixed", Money(_("Fixed sum (VF)")), lambda row: row.fixed or None, page=False),
        Column("principal", Money(_("VD runs on")), lambda row: row.principal or None, page=False),
        Column("days", Count(_("Days")), lambda row: row.days or None, page=False),
        Column("usury", Percent(_("Usury rate, effective % a year")), page=False),
        Column("nominal", Amount(_("Nominal")), lambda row: row.nominal or None, page=False),
        Column("volatility", Percent(_("Volatility factor (FV)")), lambda row: row.volatility or None, page=False),
        Column("starter", Code(_("The chain was started by")), page=False),
        Column("plea", Text(_("Claim of force majeure")), page=False),
        Column("status", Status(_("Status"), S), sort="status"),
    )

    @cached_property
    def observes(self) -> bool:
        return observes(self.actor)

    def rows(self) -> QuerySet[Compensation]:
        return visible(self.actor)

    def get_debtor(self, row: Compensation) -> str:
        return name_in(row.deal, row.debtor, self.actor, is_observer=self.observes)

    def get_creditor(self, row: Compensation) -> str:
        return name_in(row.deal, row.creditor, self.actor, is_observer=self.observes)

    def get_starter(self, row: Compensation) -> str:
        return str(row.starter or "") if self.observes or row.starter_id == self.actor.entity_id else ""

    def get_plea(self, row: Compensation) -> str:
        return row.plea if self.observes or row.debtor_id == self.actor.entity_id else ""

    def caption(self, row: Compensation) -> str:
        return f"{_('Deal')} {row.deal_id} · {row.get_cause_display()}"

    def heading(self, row: Compensation) -> str:
        return f"{super().heading(row)} · {row.get_cause_display()}"

    def subjects(self, row: Compensation) -> dict[str, Subject]:
        return {"deal": row.deal.as_subject}

    def notes(self, row: Compensation) -> list[Note]:
        calendar = state.calendar()
        due = row.due_on(calendar)
        about = {
            "when": show_minute(clock.at(due, SenPolicy.objects.get().debit_at)),
            "claim": show_minute(row.claim_by(calendar)),
            "date": show_date(calendar.after(due) if row.status == S.CLAIMED else due),
        }
        texts = {
            S.UNVALUED: gettext("It waits for the operator to publish the usury rate and the minimum wage."),
            S.OWED: gettext("It is debited on %(when)s. Force majeure may be claimed before %(claim)s."),
            S.CLAIMED: gettext("The administrator decides the claim by %(date)s."),
            S.DIRECT: gettext("It could not be debited. The debtor pays it by the close of %(date)s."),
        }
        notes = [Note(texts[S(row.status)] % about, "waiting")] if row.status in texts else []
        if row.debtor_id == self.actor.entity_id and row.starter_id not in (None, row.debtor_id):
            notes.append(Note(gettext("Another agent started the chain, so this counts toward no suspension.")))
        return notes

    def offers(self, row: Compensation) -> list[Offer]:
        me, given = self.actor.entity_id, {"compensation": row.pk}
        may_claim = not row.plea and clock.now() < row.claim_by(state.calendar())
        steps: dict[str, tuple[Any, ...]] = {
            "pay": (me == row.debtor_id, S.OWED, S.DIRECT, S.UNPAID),
            "claim": (me == row.debtor_id and may_claim, S.UNVALUED, S.OWED),
            "report": (me == row.creditor_id, S.DIRECT, S.UNPAID),
            "disclose": (me == row.creditor_id and row.deal.order.blind, *S),
            "decide": (True, S.CLAIMED),
        }
        return [
            Offer(f"compensation.{verb}", given | ({"amount": row.amount} if verb == "pay" else {}))
            for verb, (is_ours, *states) in steps.items()
            if is_ours and row.status in states
        ]
