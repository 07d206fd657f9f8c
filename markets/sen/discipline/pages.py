"""Inquiries, and the warnings, suspensions and exclusions that come of them."""

from collections.abc import Sequence
from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv.fields import Choice, Code, Count, Date, Number, Status, Text
from dcv.phrases import show_date
from dcv.portal.filters import Filters, by_code, by_number
from dcv.portal.listing import Column, Offer, register
from dcv.subjects import Subject
from markets.counting import AHEAD, Standing
from markets.portal import Excerpt, Note, Story
from markets.sen.discipline import imposing, inquiries
from markets.sen.discipline.models import (
    UNDER_WAY,
    Consequence,
    ConsequenceKind,
    Ground,
    Inquiry,
    InquiryStatus,
)
from markets.sen.sight import READERS, of_entity
from settlement.day import state

FIRST = (
    Column("number", Number(_("No.")), "id", sort="id"),
    Column("entity", Code(_("Agent")), "agent.entity.code"),
    Column("ground", Choice(_("Ground"), Ground), wrap=True),
)


class InquiryFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=InquiryStatus.choices)
    under_way = django_filters.BooleanFilter(label=_("Under way"), method="by_progress")
    entity = by_code("agent__entity__code", _("Agent"))

    def by_progress(self, rows: QuerySet[Inquiry], name: str, value: bool) -> QuerySet[Inquiry]:
        return rows.filter(Q(status__in=UNDER_WAY, _negated=not value))


@register
class Inquiries(Story):
    name = "inquiries"
    title = _("Inquiries")
    singular = _("Inquiry")
    icon = "message-question"
    who = READERS
    model = Inquiry
    filters = InquiryFilters
    empty = _("There is none. SEN opens one before any warning or suspension.")
    actions = ("inquiry.open",)
    basis = _("DFV-135 num. 13, paragraph 1. The agent has three business days to explain, before any consequence.")
    columns = (
        *FIRST,
        Column("occurred_on", Date(_("Occurred on")), sort="occurred_on"),
        Column("answer_by", Date(_("Answer by")), "deadline"),
        Column("facts", Text(_("Facts")), "what_happened", page=False),
        Column("answer", Text(_("Explanation")), page=False),
        Column("conclusion", Text(_("Grounds")), page=False),
        Column("status", Status(_("Status"), InquiryStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Inquiry]:
        return inquiries.visible(self.actor)

    def prepare(self, rows: Sequence[Any]) -> None:
        calendar = state.calendar()
        for row in rows:
            row.deadline = row.answer_by(calendar)

    def caption(self, row: Inquiry) -> str:
        return f"{row.agent} · {row.get_ground_display()}"

    def subjects(self, row: Inquiry) -> dict[str, Subject]:
        return {"entity": row.agent.as_subject}

    def notes(self, row: Any) -> list[Note]:
        if row.status == InquiryStatus.ASKED:
            text = gettext("The agent answers by the close of %(date)s.")
            return [Note(text % {"date": show_date(row.deadline)}, "waiting")]
        return [Note(gettext("The administrator now decides."), "waiting")] * (row.status in UNDER_WAY)

    def excerpts(self, row: Inquiry) -> list[Excerpt]:
        return [Excerpt("consequences", _("Warnings and suspensions"), inquiry=row.pk)]

    def offers(self, row: Inquiry) -> list[Offer]:
        verbs = (
            ["answer"] * (row.agent.entity_id == self.actor.entity_id)
            if row.status == InquiryStatus.ASKED
            else ["uphold"]
        )
        return [Offer(f"inquiry.{verb}", {"inquiry": row.pk}) for verb in (*verbs, "dismiss")] * (
            row.status in UNDER_WAY
        )


class ConsequenceFilters(Filters):
    by_link = ("inquiry",)
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=ConsequenceKind.choices)
    entity = by_code("agent__entity__code", _("Agent"))
    inquiry = by_number("inquiry_id", _("Inquiry"))


@register
class Consequences(Story):
    name = "consequences"
    title = _("Warnings and suspensions")
    singular = _("Consequence")
    icon = "ban"
    who = READERS
    model = Consequence
    filters = ConsequenceFilters
    empty = _("No agent has been warned, suspended or excluded.")
    basis = _("DFV-135 num. 13 and 14. Suspensions in a running year last 1, 3 and 5 business days. A fourth excludes.")
    untold = ("kind",)
    columns = (
        *FIRST,
        Column("kind", Choice(_("Kind"), ConsequenceKind)),
        Column("inquiry", Number(_("Inquiry")), "inquiry_id", page=False),
        Column("decision", Text(_("The authority's decision")), page=False),
        Column("starts_on", Date(_("From")), sort="starts_on"),
        Column("last_day", Date(_("Last day")), "ends_on"),
        Column("days", Count(_("Business days")), page=False),
        Column("lifted_on", Date(_("Lifted on")), page=False),
        Column("status", Status(_("Status"), Standing)),
    )

    def rows(self) -> QuerySet[Consequence]:
        rows = Consequence.objects.filter(of_entity(self.actor, "agent__entity"))
        return rows.select_related("agent__entity", "deal__operation")

    def prepare(self, rows: Sequence[Any]) -> None:
        today = state.current()
        for row in rows:
            row.ends_on, row.status = row.last_day(today.calendar), row.status_on(today.date, today.calendar)

    def caption(self, row: Consequence) -> str:
        return f"{row.agent} · {row.get_kind_display()}"

    def heading(self, row: Consequence) -> str:
        return f"{row.get_kind_display()} · {row.agent}"

    def subjects(self, row: Consequence) -> dict[str, Subject]:
        return {"entity": row.agent.as_subject} | ({"inquiry": row.inquiry.as_subject} if row.inquiry else {})

    def notes(self, row: Any) -> list[Note]:
        return [Note(imposing.in_words(row), "bad" if row.status == Standing.IN_FORCE else "info")]

    def offers(self, row: Any) -> list[Offer]:
        is_live = row.status in AHEAD
        return [Offer("sen.lift", {"consequence": row.pk})] * (is_live and row.kind == ConsequenceKind.SUSPENSION)
