"""The operator's list of batches."""

from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from dcv.access import OVERSEERS, readers
from dcv.fields import Choice, Count, Date, Moment, Number, Status, Text
from dcv.phrases import Phrase
from dcv.portal.filters import Filters
from dcv.portal.listing import Column, Listing, register
from dcv.subjects import Subject
from settlement.day import state
from settlement.runs.models import Run, RunKind, RunStatus


class RunFilters(Filters):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=RunKind.choices)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=RunStatus.choices)
    today = django_filters.BooleanFilter(label=_("Today"), method="by_today")

    def by_today(self, runs: QuerySet[Run], name: str, value: bool) -> QuerySet[Run]:
        current = Q(business_date=state.business_date()) | ~Q(status=RunStatus.FINISHED)
        return runs.filter(current if value else ~current)


@register
class Runs(Listing):
    name = "runs"
    title = _("Batches")
    singular = _("Batch")
    icon = "progress"
    who = readers(*OVERSEERS)
    model = Run
    filters = RunFilters
    live = True
    empty = _("No batch has run yet. Payments, returns, top-ups and defaults appear here when they are due.")
    template = "settlement/run.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("business_date", Date(_("Business date")), sort="business_date"),
        Column("kind", Choice(_("Kind"), RunKind)),
        Column("done", Count(_("Done"))),
        Column("total", Count(_("Total"))),
        Column("exceptions", Count(_("Exceptions")), lambda row: len(row.exceptions)),
        Column("result", Text(_("Outcome")), "outcome", page=False),
        Column("started_at", Moment(_("Started")), page=False),
        Column("updated_at", Moment(_("Last step")), page=False),
        Column("status", Status(_("Status"), RunStatus), note="outcome"),
    )

    def rows(self) -> QuerySet[Run]:
        return Run.objects.all()

    def context(self, row: Run) -> dict[str, Any]:
        return {
            "is_live": row.status != RunStatus.FINISHED,
            "exceptions": [(Phrase.from_json(item["text"]), Subject(*item["subject"])) for item in row.exceptions],
        }
