"""The ceilings on commitments of Decree 2555 of 2010, art. 2.36.3.3.2, as the operator enters them."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from dcv import money
from dcv.access import OVERSEERS, Kind, readers
from dcv.actions import base
from dcv.actions.results import Done, Edit
from dcv.fields import Code, Money, Text
from dcv.portal.listing import Column, Listing, register
from dcv.refusals import Refusal
from depositors.entities.admission import OnDepositor
from settlement.money_market.controls import commitments
from settlement.money_market.models import Limit


@base.register
class SetLimit(OnDepositor):
    name = "limit.set"
    title = _("Set a limit on commitments")
    sentence = _("Limit the commitments of {entity} to {ceiling}")
    help = _("It covers repos, simultáneas and securities loans, on either side, unless they are cleared.")
    ceiling = Money(_("Ceiling"), help=_("Leave it empty for no limit.")).optional()

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        return cls.sentence if stored.get("ceiling") else _("Remove the limit on the commitments of {entity}")

    def edit(self) -> Edit:
        limit = Limit.objects.filter(entity=self.depositor).first() or Limit(entity=self.depositor)
        return Edit(limit, ceiling=self.ceiling)

    def check(self) -> None:
        if not self.edit().foresee().after:
            raise Refusal("invalid", "This would change nothing.")

    def warnings(self) -> list[str]:
        used = commitments([self.depositor.pk])[self.depositor.pk]
        text = gettext("Its commitments are already %(amount)s. They stand, and new ones will be refused.")
        return [text % {"amount": money.pesos(used)}] if self.ceiling and used > self.ceiling else []

    def run(self) -> Done:
        Limit.objects.get_or_create(entity=self.depositor)
        return self.edit().save()


@register
class Limits(Listing):
    name = "limits"
    title = _("Commitment limits")
    icon = "gauge"
    who = readers(Kind.DEPOSITOR, *OVERSEERS)
    model = Limit
    order = ("entity__code",)
    empty = _("No limit on commitments is set. The operator enters each depositor's.")
    actions = ("limit.set",)
    columns = (
        Column("entity", Code(_("Depositor")), "entity.code", sort="entity__code"),
        Column("name", Text(_("Name")), "entity.name", wrap=True),
        Column("ceiling", Money(_("Ceiling")), sort="ceiling"),
        Column("committed", Money(_("Committed"))),
        Column("headroom", Money(_("Headroom")), lambda row: row.ceiling - row.committed),
    )

    def rows(self) -> QuerySet[Limit]:
        limits = Limit.objects.exclude(ceiling=None).select_related("entity")
        if self.actor.oversees:
            return limits
        return limits.filter(entity_id=self.actor.entity_id) if self.actor.sees_cash else limits.none()

    def prepare(self, rows: Sequence[Any]) -> None:
        used = commitments([row.entity_id for row in rows])
        for row in rows:
            row.committed = used[row.entity_id]
