"""The agents, their algorithms and their credit lines."""

from collections.abc import Sequence
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv.access import HOLDERS, SEN, Role, who
from dcv.fields import Choice, Code, Date, Flag, Money, Number, Status, Text
from dcv.phrases import show_date
from dcv.portal.filters import Filters, by_code
from dcv.portal.listing import Column, Offer, register
from dcv.subjects import Subject
from markets.portal import Excerpt, Note, Story
from markets.sen.agents import algorithms, lines
from markets.sen.agents.models import Agent, AgentStatus, Algorithm, AlgorithmStatus, Category, CreditLine
from markets.sen.discipline import standing
from markets.sen.sight import READERS, observes, of_entity
from settlement.day import state


class AgentFilters(Filters):
    category = django_filters.ChoiceFilter(label=_("Category"), choices=Category.choices)


@register
class Agents(Story):
    name = "sen-agents"
    title = _("Agents")
    singular = _("Agent")
    icon = "building-bank"
    who = READERS
    model = Agent
    filters = AgentFilters
    search = ("entity__code", "entity__name")
    order = ("entity__code",)
    empty = _("SEN has no agents yet. Its administrator admits them.")
    actions = ("sen.admit",)
    basis = _("DFV-135 num. 4.1 and 6 to 8. Market makers trade in both tiers, and every other agent in the second.")
    untold = ("name",)
    columns = (
        Column("entity", Code(_("Agent")), "entity.code", sort="entity__code"),
        Column("number", Number(_("No.")), "id", page=False),
        Column("name", Text(_("Name")), "entity.name", wrap=True),
        Column("category", Choice(_("Category"), Category), sort="category"),
        Column("may_register", Flag(_("May register trades"))),
        Column("contract", Text(_("Contract")), page=False),
        Column("joined_on", Date(_("Joined on")), sort="joined_on"),
        Column("status", Status(_("Status"), AgentStatus), "standing"),
    )

    def rows(self) -> QuerySet[Agent]:
        return Agent.objects.select_related("entity")

    def prepare(self, rows: Sequence[Any]) -> None:
        for row, status in standing.statuses(rows).items():
            vars(row)["standing"] = status

    def is_open(self, row: Agent) -> bool:
        return row.entity_id == self.actor.entity_id or observes(self.actor)

    def get_contract(self, row: Agent) -> str:
        return row.contract if self.is_open(row) else ""

    def heading(self, row: Agent) -> str:
        return row.entity.name

    def subjects(self, row: Agent) -> dict[str, Subject]:
        return {"entity": row.entity.as_subject}

    def notes(self, row: Agent) -> list[Note]:
        if row.leaves_on is None or not self.is_open(row):
            return []
        return [Note(f"{gettext('No longer an agent from')}: {show_date(row.leaves_on)}", "bad")]

    def excerpts(self, row: Agent) -> list[Excerpt]:
        lists = {
            "consequences": _("Warnings and suspensions"),
            "inquiries": _("Inquiries"),
            "algorithms": _("Algorithms"),
        }
        return [Excerpt(name, title, entity=row.entity.code) for name, title in lists.items()] * self.is_open(row)

    def offers(self, row: Agent) -> list[Offer]:
        given = {"entity": row.entity.code}
        if row.has_left(state.business_date()):
            return [Offer("sen.admit", given)]
        names = ["sen.set_category", "inquiry.open", "sen.suspend", *["sen.exclude"] * (not row.is_excluded)]
        return [Offer(name, given) for name in names + ["sen.withdraw"] * (not row.leaves_on)]


class AlgorithmFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=AlgorithmStatus.choices)
    entity = by_code("entity__code", _("Agent"))


@register
class Algorithms(Story):
    name = "algorithms"
    title = _("Algorithms")
    singular = _("Algorithm")
    icon = "robot"
    who = READERS | who((*HOLDERS, SEN), [Role.ADMIN])
    model = Algorithm
    filters = AlgorithmFilters
    empty = _("No algorithm is declared. A local administrator declares one for a machine credential.")
    actions = ("algorithm.declare",)
    basis = _("DFV-135 num. 9.z and 15. The agent and the responsible person answer for every offer that it enters.")
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("entity", Code(_("Agent")), "entity.code"),
        Column("name", Text(_("Name")), "credential.name", wrap=True),
        Column("credential", Text(_("Machine credential")), "credential.key", page=False),
        Column("version", Text(_("Version"))),
        Column("tests", Text(_("Certificate of its tests")), page=False),
        Column("responsible", Text(_("Responsible person")), "responsible.name", wrap=True),
        Column("document", Text(_("Document number")), "responsible.document_number", page=False),
        Column("status", Status(_("Status"), AlgorithmStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Algorithm]:
        return algorithms.visible(self.actor)

    def caption(self, row: Algorithm) -> str:
        return f"{row.entity} · {row}"

    def notes(self, row: Algorithm) -> list[Note]:
        if not algorithms.can_answer(row.responsible):
            return [Note(gettext("Its responsible person is no longer a trader. Name another."), "bad")]
        texts = {
            AlgorithmStatus.PROPOSED: Note(gettext("It may trade once SEN's administrator authorises it."), "waiting"),
            AlgorithmStatus.ACTIVE: Note(gettext("It trades through the API. Any trader can stop it at once.")),
            AlgorithmStatus.STOPPED: Note(gettext("Two local administrators can let it trade again."), "waiting"),
        }
        return [texts[AlgorithmStatus(row.status)]]

    def excerpts(self, row: Algorithm) -> list[Excerpt]:
        return [Excerpt("offers", _("Offers"), algorithm=row.pk)]

    def offers(self, row: Algorithm) -> list[Offer]:
        if self.actor.capacity != SEN and row.entity_id != self.actor.entity_id:
            return []
        given = {"algorithm": row.pk}
        step = {
            AlgorithmStatus.PROPOSED: Offer("algorithm.authorise", given | {"version": row.version}),
            AlgorithmStatus.ACTIVE: Offer("algorithm.stop", given),
            AlgorithmStatus.STOPPED: Offer("algorithm.resume", given),
        }
        change = Offer("algorithm.declare", {"credential": row.credential.key}, gettext("Declare a change"))
        return [step[AlgorithmStatus(row.status)], change]


@register
class CreditLines(Story):
    name = "credit-lines"
    title = _("Credit lines")
    singular = _("Credit line")
    icon = "gauge"
    who = READERS
    model = CreditLine
    search = ("counterparty__code", "counterparty__name")
    order = ("entity__code", "counterparty__code", "id")
    empty = _("No credit line is set, so deals in the second tier have no limit.")
    actions = ("credit_line.set",)
    basis = _("DFV-135 num. 17. A deal in the second tier uses both parties' lines until it has wholly settled.")
    tiles = ("ceiling", "used", "left")
    columns = (
        Column("number", Number(_("No.")), "id"),
        Column("entity", Code(_("Agent")), "entity.code"),
        Column("counterparty", Text(_("Counterparty")), lambda row: str(row.counterparty or _("Each other agent"))),
        Column("ceiling", Money(_("Ceiling")), sort="ceiling"),
        Column("used", Money(_("In use"))),
        Column("left", Money(_("Headroom"))),
    )

    def rows(self) -> QuerySet[CreditLine]:
        rows = CreditLine.objects.filter(of_entity(self.actor, "entity")).select_related("entity", "counterparty")
        return rows if self.actor.sees_cash else rows.none()

    def prepare(self, rows: Sequence[Any]) -> None:
        used = lines.used({row.entity_id for row in rows})
        for row in rows:
            row.used = used[frozenset((row.entity_id, row.counterparty_id))] if row.counterparty_id else None
            row.left = None if None in (row.ceiling, row.used) else row.ceiling - row.used

    def notes(self, row: CreditLine) -> list[Note]:
        return [Note(gettext("This line is lifted."))] * (row.ceiling is None)

    def offers(self, row: CreditLine) -> list[Offer]:
        given = {"counterparty": row.counterparty or "", "ceiling": row.ceiling or ""}
        return [Offer("credit_line.set", given)] * (row.entity_id == self.actor.entity_id)
