"""Obligations in shares, the shares themselves, and preventive measures."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import django_filters
from django.db import models
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from compliance import months
from dcv.fields import Choice, Code, Count, Date, Flag, Moment, Money, Number, Status, Text
from dcv.phrases import show_minute
from dcv.portal.filters import by_code, on_date
from dcv.portal.listing import Column, Offer, register
from dcv.subjects import Subject
from markets import counting
from markets.crcc.delays.equities import DUE_BY
from markets.crcc.equities import obligations, preventive
from markets.crcc.equities.models import (
    UNSETTLED,
    Obligation,
    ObligationKind,
    ObligationStatus,
    PreventiveMeasure,
    Session,
    Share,
)
from markets.crcc.sight import READERS, MemberFilters, name_of, of_member, sees_all
from markets.crcc.timetable.hours import Timetable
from markets.portal import Excerpt, Note, Story
from settlement.day import state


class ObligationFilters(MemberFilters):
    parties = ("deliverer", "receiver")
    due = django_filters.BooleanFilter(label=_("Due by today"), method="by_due")
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=ObligationKind.choices)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=ObligationStatus.choices)
    share = by_code("share__code", _("Share"))
    date = on_date("date", "exact", _("Settlement date"))

    def by_due(self, rows: QuerySet[Obligation], name: str, value: bool) -> QuerySet[Obligation]:
        return rows.filter(Q(status__in=UNSETTLED, date__lte=state.business_date(), _negated=not value))


@register
class Obligations(Story):
    name = "obligations"
    title = _("Obligations in shares")
    singular = _("Obligation")
    icon = "file-certificate"
    who = READERS
    model = Obligation
    filters = ObligationFilters
    search = ("=trade",)
    search_hint = _("Number, or the exchange's")
    live = True
    empty = _("There is none. They arrive from the exchange, by API or spreadsheet.")
    actions = ("obligation.submit", "obligation.record")
    basis = _("CRCC art. 4.7.1.1. Shares settle at another depository, which reports each delivery and payment.")
    tiles = ("quantity", "undelivered", "amount")
    untold = ("kind",)
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("trade", Text(_("Trade")), page=False),
        Column("kind", Choice(_("Kind"), ObligationKind), wrap=True, note="trade"),
        Column("date", Date(_("Settlement date")), sort="date"),
        Column("deliverer", Text(_("Delivers"))),
        Column("receiver", Text(_("Receives"))),
        Column("share", Code(_("Share")), "share.code"),
        Column("quantity", Count(_("Quantity")), sort="quantity"),
        Column("undelivered", Count(_("Not delivered"))),
        Column("amount", Money(_("Amount")), lambda row: row.amount or None, sort="amount"),
        Column("is_paid", Flag(_("The cash is paid")), lambda row: row.is_paid if row.amount else None, page=False),
        Column("accepted_at", Moment(_("Accepted")), page=False),
        Column("status", Status(_("Status"), ObligationStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Obligation]:
        return obligations.visible(self.actor)

    def _side(self, row: Obligation, side: str) -> str:
        member, client = getattr(row, side), getattr(row, f"{side}_client")
        is_known = sees_all(self.actor) or member.pk == self.actor.entity_id
        return f"{member} · {client}" if client and is_known else name_of(member, self.actor)

    def get_deliverer(self, row: Obligation) -> str:
        return self._side(row, "deliverer")

    def get_receiver(self, row: Obligation) -> str:
        return self._side(row, "receiver")

    def caption(self, row: Obligation) -> str:
        return f"{row.trade} · {row.share}"

    def heading(self, row: Obligation) -> str:
        return f"{row.get_kind_display()} · {row.trade}"

    def subjects(self, row: Obligation) -> dict[str, Subject]:
        return {"share": row.share.as_subject}

    def notes(self, row: Obligation) -> list[Note]:
        hours = Timetable()
        if row.status != ObligationStatus.PENDING:
            return []
        if row.date < hours.today.date and not hours.today.lost_since:
            return [Note(gettext("Its deliverer awaits the same shares from a late loan, so it is not late itself."))]
        texts = {True: gettext("The cash is due by %(when)s."), False: gettext("The shares are due by %(when)s.")}
        owed = {True: not row.is_paid, False: bool(row.undelivered)}
        day = max(hours.today.calendar.on_or_after(row.date), hours.today.date)
        due = (
            (texts[cash], hours.closes(window, day))
            for (kind, cash), window in DUE_BY.items()
            if kind == row.kind and owed[cash]
        )
        return [Note(" ".join(text % {"when": show_minute(when)} for text, when in due), "waiting")]

    def excerpts(self, row: Obligation) -> list[Excerpt]:
        return [Excerpt("delays", _("Delays"), obligation=row.pk)]

    def offers(self, row: Obligation) -> list[Offer]:
        is_due, is_pending = row.date <= state.business_date(), row.status == ObligationStatus.PENDING
        given = {"trade": row.trade, "quantity": row.undelivered or "", "paid": not row.is_paid}
        verbs = ["correct"] * ([row.deliverer_id, row.receiver_id].count(self.actor.entity_id) == 1)
        verbs += ["advance"] * (not is_due and row.kind in (ObligationKind.SPOT, ObligationKind.SHARE_LOAN)) + ["annul"]
        recording = [Offer("obligation.record", given)] * (is_due and row.status in UNSETTLED)
        return recording + [Offer(f"obligation.{verb}", {"obligation": row.pk}) for verb in verbs] * is_pending


class Eligibility(models.TextChoices):
    ELIGIBLE = "eligible", _("Eligible for repos")
    VETOED = "vetoed", _("The house keeps it out")
    FAILS = "ineligible", _("Not eligible for repos")


@register
class Shares(Story):
    name = "shares"
    title = _("Shares")
    singular = _("Share")
    icon = "chart-dots"
    who = READERS
    model = Share
    search = ("code",)
    order = ("code",)
    empty = _("No share's session is recorded yet.")
    actions = ("share.record_session", "share.test")
    template = "markets/share.html"
    basis = _(
        "CRCC art. 4.8.1.1. In each of the last three months it traded 500 million a day on average, and 300 million "
        "in 60% of its sessions."
    )
    tiles = ("price",)
    untold = ("share",)
    columns = (
        Column("share", Code(_("Share")), "code", sort="code"),
        Column("price", Money(_("Closing price"))),
        Column("priced_on", Date(_("Date"))),
        Column("tested_for", months.Month(_("Tested for"))),
        Column("status", Status(_("Status"), Eligibility)),
    )

    def rows(self) -> QuerySet[Any]:
        last = Session.objects.filter(share=OuterRef("pk")).order_by("-date", "-id")[:1]
        return Share.objects.annotate(price=Subquery(last.values("price")), priced_on=Subquery(last.values("date")))

    def get_status(self, row: Share) -> Eligibility:
        return Eligibility.VETOED if row.is_vetoed else Eligibility.ELIGIBLE if row.passes else Eligibility.FAILS

    def caption(self, row: Share) -> str:
        return str(self.get_status(row).label)

    def context(self, row: Share) -> dict[str, Any]:
        tests = [
            test | {"name": months.name(date.fromisoformat(test["month"])), "average": Decimal(test["average"])}
            for test in row.months
        ]
        return super().context(row) | {
            "tests": tests,
            "sessions": row.sessions.order_by("-date", "-id").distinct("date")[:10],
        }

    def excerpts(self, row: Share) -> list[Excerpt]:
        return [Excerpt("obligations", _("Obligations in shares"), share=row.code)]

    def offers(self, row: Share) -> list[Offer]:
        given = {"share": row.code}
        return [Offer("share.record_session", given), Offer("share.veto", given | {"is_vetoed": not row.is_vetoed})]


class MeasureFilters(MemberFilters):
    parties = ("entity",)


@register
class PreventiveMeasures(Story):
    name = "preventive-measures"
    title = _("Preventive measures")
    singular = _("Preventive measure")
    icon = "barrier-block"
    who = READERS
    model = PreventiveMeasure
    filters = MeasureFilters
    empty = _("There is none. A member's third late repo of a running year brings one.")
    basis = _(
        "CRCC art. 4.6.3.1. They last 1, 3 and 5 business days, and a fourth until the house has evaluated the member."
    )
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("entity", Code(_("Member")), "entity.code"),
        Column("imposed_on", Date(_("Occurred on")), sort="imposed_on"),
        Column("starts_on", Date(_("From")), sort="starts_on"),
        Column("last_day", Date(_("Last day")), "ends_on"),
        Column("days", Count(_("Business days"))),
        Column("lifted_on", Date(_("Lifted on")), page=False),
        Column("status", Status(_("Status"), counting.Standing)),
    )

    def rows(self) -> QuerySet[PreventiveMeasure]:
        return PreventiveMeasure.objects.filter(of_member(self.actor, "entity")).select_related("entity")

    def prepare(self, rows: Sequence[Any]) -> None:
        today = state.current()
        for row in rows:
            row.ends_on, row.status = row.last_day(today.calendar), row.status_on(today.date, today.calendar)

    def caption(self, row: PreventiveMeasure) -> str:
        return row.entity.name

    def notes(self, row: Any) -> list[Note]:
        return [Note(preventive.in_words(row), "bad" if row.status == counting.Standing.IN_FORCE else "info")]

    def offers(self, row: Any) -> list[Offer]:
        return [Offer("preventive.lift", {"measure": row.pk})] * (row.status in counting.AHEAD)
