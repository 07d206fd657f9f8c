"""The lists of cases, sanctions and certifications."""

from collections.abc import Sequence
from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from dcv import hooks
from dcv.access import OVERSEERS, SYSTEMS, Kind, Role, readers, who
from dcv.fields import Choice, Code, Date, Flag, Number, Status, Text
from dcv.portal.filters import Filters, by_code
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, Offer, register
from dcv.subjects import Subject
from depositors.sanctions import breaches
from depositors.sanctions.models import (
    STANDING,
    UNDER_WAY,
    Breach,
    BreachStatus,
    Certification,
    CertificationStatus,
    Obligation,
    Sanction,
    SanctionKind,
    SanctionStatus,
)

ORDERS_SHOWN = 30


class BreachFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=BreachStatus.choices)
    ours = django_filters.BooleanFilter(label=_("The next step is ours"), method="by_turn")
    obligation = django_filters.ChoiceFilter(label=_("Obligation"), choices=Obligation.choices)
    entity = by_code("entity__code", _("Entity"))

    def by_turn(self, cases: QuerySet[Breach], name: str, value: bool) -> QuerySet[Breach]:
        return (cases.filter if value else cases.exclude)(status__in=awaiting(self.actor.kind))


def awaiting(kind: str) -> set[BreachStatus]:
    """The states in which a case waits for an entity of this kind."""
    if kind == Kind.OPERATOR:
        return set(UNDER_WAY) - {BreachStatus.ASKED}
    return {BreachStatus.ASKED} if kind == Kind.DEPOSITOR else set()


@register
class Breaches(Listing):
    name = "breaches"
    title = _("Breach cases")
    singular = _("Case")
    icon = "file-alert"
    who = readers(Kind.DEPOSITOR, *SYSTEMS, *OVERSEERS)
    model = Breach
    filters = BreachFilters
    search = ("entity__code", "entity__name")
    search_hint = _("Number or depositor")
    live = True
    empty = _("There is no case. A failed order opens one, and the operator opens the rest.")
    actions = ("breach.open",)
    template = "depositors/breach.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("entity", Code(_("Depositor")), "entity.code", sort="entity__code"),
        Column("obligation", Choice(_("Obligation"), Obligation), wrap=True),
        Column("occurred_on", Date(_("Occurred on")), sort="occurred_on"),
        Column("facts", Text(_("Facts")), "what_happened", page=False),
        Column("system", Code(_("Reported to")), "system.code"),
        Column("asked_on", Date(_("Explanation requested on")), page=False),
        Column("answer_by", Date(_("Answer by")), "deadline", sort="asked_on"),
        Column("answer", Text(_("The depositor's answer")), page=False),
        Column("answered_on", Date(_("Answered on")), page=False),
        Column("conclusion", Text(_("Grounds")), page=False),
        Column("adjustments", Text(_("Adjustments asked for")), page=False),
        Column("ended_on", Date(_("Ended on")), page=False),
        Column("status", Status(_("Status"), BreachStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Breach]:
        return breaches.visible(self.actor).select_related("entity", "system")

    def prepare(self, rows: Sequence[Any]) -> None:
        calendar = hooks.provide("day").calendar
        for row in rows:
            row.deadline = row.answer_by(calendar)

    def badge(self) -> int:
        return self.rows().filter(status__in=awaiting(self.actor.kind)).count()

    def caption(self, row: Breach) -> str:
        return f"{row.entity} · {row.get_obligation_display()}"

    def context(self, row: Breach) -> dict[str, Any]:
        orders = [Subject("orders", str(number)) for number in row.orders[:ORDERS_SHOWN]]
        return {"orders": orders, "is_live": row.status in UNDER_WAY}

    def offers(self, row: Breach) -> list[Offer]:
        steps = (breaches.AskForExplanation, breaches.Answer, breaches.Warn, breaches.CloseCase)
        names = [step.name for step in steps if row.status in step.needs]
        return [Offer(name, {"breach": row.pk}) for name in (*names, "breach.attach")]


class SanctionFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=SanctionStatus.choices)
    standing = django_filters.BooleanFilter(label=_("In force or to come"), method="by_standing")
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=SanctionKind.choices)
    entity = by_code("entity__code", _("Entity"))

    def by_standing(self, sanctions: QuerySet[Sanction], name: str, value: bool) -> QuerySet[Sanction]:
        return (sanctions.filter if value else sanctions.exclude)(status__in=STANDING)


class OfDepositors(Listing):
    who = readers(Kind.DEPOSITOR, *OVERSEERS)
    search = ("entity__code", "entity__name")
    search_hint = _("Number or depositor")

    def rows(self) -> QuerySet[Any]:
        mine = Q() if self.actor.oversees else Q(entity_id=self.actor.entity_id)
        return self.model._default_manager.filter(mine).select_related("entity")


@register
class Sanctions(OfDepositors):
    name = "sanctions"
    title = _("Disablements and exclusions")
    singular = _("Sanction")
    icon = "ban"
    model = Sanction
    filters = SanctionFilters
    empty = _("No disablement or exclusion is recorded. The operator records each on an authority's notice.")
    actions = ("depositor.disable", "depositor.exclude", "depositor.readmit")
    template = "depositors/sanction.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("entity", Code(_("Depositor")), "entity.code", sort="entity__code"),
        Column("kind", Choice(_("Kind"), SanctionKind)),
        Column("authority", Text(_("Authority")), wrap=True, note="decision"),
        Column("decision", Text(_("The authority's decision")), page=False),
        Column("from", Date(_("First day")), "starts_on", sort="starts_on"),
        Column("until", Date(_("Last day")), "last_day", sort="last_day"),
        Column("status", Status(_("Status"), SanctionStatus), sort="status"),
    )

    def caption(self, row: Sanction) -> str:
        return f"{row.get_kind_display()} · {row.entity}"

    def offers(self, row: Sanction) -> list[Offer]:
        this, offers = {"sanction": row.pk}, []
        if (row.kind, row.status) == (SanctionKind.EXCLUSION, SanctionStatus.IN_FORCE):
            offers += [] if row.last_day else [Offer("depositor.readmit", {"entity": row.entity.code})]
        elif row.status in STANDING:
            offers.append(Offer("sanction.lift", this))
        offers += [Offer("transfer.by_authority")] * (row.status == SanctionStatus.IN_FORCE)
        return [*offers, Offer("sanction.attach", this)]


class CertificationFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=CertificationStatus.choices)
    entity = by_code("entity__code", _("Entity"))


@register
class Certifications(OfDepositors):
    name = "certifications"
    title = _("Yearly certifications")
    singular = _("Certification")
    icon = "certificate"
    model = Certification
    filters = CertificationFilters
    order = ("-year", "entity__code")
    empty = _("None is due yet. A depositor files one in each calendar year after the one in which it joined.")
    actions = ("certification.file",)
    template = "depositors/certification.html"
    columns = (
        Column("year", Number(_("Year")), sort="year"),
        Column("number", Number(_("No.")), "id", page=False),
        Column("entity", Code(_("Depositor")), "entity.code", sort="entity__code", note="entity.name"),
        Column("due_on", Date(_("Due by"))),
        Column("filed_on", Date(_("Filed on")), sort="filed_on"),
        Column("signed_by", Text(_("Signed by")), wrap=True),
        Column("complies", Flag(_("Every obligation met")), lambda row: row.filed_on and not row.exceptions),
        Column("exceptions", Text(_("Obligations not met")), page=False),
        Column("status", Status(_("Status"), CertificationStatus), sort="status"),
    )

    def offers(self, row: Certification) -> list[Offer]:
        return [] if row.filed_on else [Offer("certification.file", {"year": row.year})]


CASES = Panel(
    who([Kind.OPERATOR, Kind.DEPOSITOR], [Role.MAKER, Role.CHECKER]), _("Cases that await us"), "breaches", "ours=true"
)
SANCTIONED = Panel(readers(Kind.DEPOSITOR, *OVERSEERS), Sanctions.title, "sanctions", "standing=true")
TO_CERTIFY = Panel(who([Kind.DEPOSITOR], [Role.MAKER]), _("Certification to file"), "certifications", "status=due")
