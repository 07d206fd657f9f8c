"""The list of charges."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.fields import Choice, Date, Moment, Money, Number, Status, Text
from dcv.phrases import Phrase
from dcv.portal.filters import by_number
from dcv.portal.listing import Column, Offer, register
from dcv.subjects import Subject
from markets.crcc.delays.models import Charge, ChargeStatus, Delay, Reason
from markets.crcc.sight import READERS, MemberFilters, name_of, of_member, sees_all
from markets.portal import Note, Story
from settlement.day import state


class ChargeFilters(MemberFilters):
    by_link = ("delay",)
    parties = ("debtor", "creditor")
    pending = django_filters.BooleanFilter(label=_("Something is still owed"), method="by_pending")
    reason = django_filters.ChoiceFilter(label=_("Reason"), choices=Reason.choices)
    delay = by_number("delay_id", _("Delay"))

    def by_pending(self, rows: QuerySet[Charge], name: str, value: bool) -> QuerySet[Charge]:
        return rows.filter(Q(status=ChargeStatus.PAID, _negated=value))


@register
class Charges(Story):
    name = "charges"
    title = _("Charges")
    singular = _("Charge")
    icon = "receipt-2"
    who = READERS
    model = Charge
    filters = ChargeFilters
    empty = _("There is none. Penalties, buy-ins and differences are charged here.")
    basis = _(
        "CRCC art. 3.7.1.1 and 4.6.1.6. The house debits it and passes it on. A member that does not pay in time is "
        "in default."
    )
    tiles = ("amount", "outstanding", "from_collateral")
    untold = ("reason", "workings")
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("delay", Number(_("Delay")), "delay_id"),
        Column("reason", Choice(_("Reason"), Reason), wrap=True),
        Column("debtor", Text(_("Owed by"))),
        Column("creditor", Text(_("Owed to"))),
        Column("amount", Money(_("Amount")), sort="amount"),
        Column("outstanding", Money(_("Still owed")), page=False),
        Column("from_collateral", Money(_("Taken from collateral")), page=False),
        Column(
            "workings", Text(_("How it was worked out")), lambda row: str(Phrase.from_json(row.workings)), page=False
        ),
        Column("arose_on", Date(_("Occurred on")), sort="arose_on", page=False),
        Column("due", Moment(_("Due by")), "deadline", wrap=True),
        Column("status", Status(_("Status"), ChargeStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Charge]:
        return Charge.objects.filter(of_member(self.actor, "debtor", "creditor")).select_related("debtor", "creditor")

    def prepare(self, rows: Sequence[Any]) -> None:
        calendar = state.calendar()
        for row in rows:
            row.deadline = row.due(calendar)

    def is_debtors(self, row: Charge) -> bool:
        return sees_all(self.actor) or row.debtor_id == self.actor.entity_id

    def get_debtor(self, row: Charge) -> str:
        return name_of(row.debtor, self.actor)

    def get_creditor(self, row: Charge) -> str:
        return name_of(row.creditor, self.actor)

    def get_outstanding(self, row: Charge) -> Decimal:
        """A creditor's debtor is the house."""
        return row.outstanding if self.is_debtors(row) else row.amount * (not row.is_passed_on)

    def get_from_collateral(self, row: Charge) -> Decimal | None:
        return row.from_collateral if row.is_enforced and self.is_debtors(row) else None

    def get_status(self, row: Charge) -> str:
        return ChargeStatus.PAID if row.is_passed_on and not self.is_debtors(row) else row.status

    def caption(self, row: Charge) -> str:
        return f"{row.get_reason_display()} · {money.pesos(row.amount)}"

    def heading(self, row: Charge) -> str:
        return f"{super().heading(row)} · {row.get_reason_display()}"

    def subjects(self, row: Charge) -> dict[str, Subject]:
        return {"delay": Subject(Delay.resource, str(row.delay_id))}

    def notes(self, row: Charge) -> list[Note]:
        short = Note(gettext("The house passes it on as soon as its own cash account covers it."), "waiting")
        return [Note(Phrase.from_json(row.workings)), *[short] * (row.status == ChargeStatus.TO_PASS_ON)]

    def offers(self, row: Charge) -> list[Offer]:
        is_ours = row.debtor_id == self.actor.entity_id and row.outstanding
        return [Offer("charge.pay", {"charge": row.pk, "amount": row.outstanding})] if is_ours else []
