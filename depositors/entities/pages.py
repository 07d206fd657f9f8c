"""The lists of entities and of paying agents."""

import django_filters
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from dcv.access import EVERYONE, OVERSEERS, Kind, readers
from dcv.fields import Choice, Code, Date, Flag, Number, Status, Text
from dcv.portal.filters import Filters
from dcv.portal.listing import Column, Listing, Offer, register
from depositors.entities.admission import may_be_treasury
from depositors.entities.models import Agency, Entity, EntityStatus


class EntityFilters(Filters):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=Kind.choices)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=EntityStatus.choices)
    has_cash_account = django_filters.BooleanFilter(label=_("Has a cash account"))


@register
class Entities(Listing):
    name = "entities"
    title = _("Entities")
    singular = _("Entity")
    icon = "building-bank"
    who = EVERYONE
    model = Entity
    filters = EntityFilters
    search = ("code", "name", "nit")
    order = ("code",)
    empty = _("Admit the first depositor to begin.")
    actions = ("depositor.admit", "entity.register")
    template = "depositors/entity.html"
    columns = (
        Column("code", Code(_("Code")), sort="code"),
        Column("name", Text(_("Name")), sort="name", wrap=True),
        Column("kind", Choice(_("Kind"), Kind), sort="kind"),
        Column("nit", Text(_("NIT"))),
        Column("email", Text(_("E-mail for notices")), page=False),
        Column("has_cash_account", Flag(_("Has a cash account")), page=False),
        Column("paying_agent", Code(_("Paying agent")), "paying_agent.code"),
        Column("serves_clients", Flag(_("May act for clients")), page=False),
        Column("is_custodian", Flag(_("Is a custodian")), page=False),
        Column("certification", Text(_("Certification of its system")), page=False),
        Column("joined_on", Date(_("Joined on")), sort="joined_on"),
        Column("status", Status(_("Status"), EntityStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Entity]:
        entities = Entity.objects.select_related("paying_agent")
        return entities if self.actor.oversees else entities.filter(pk=self.actor.entity_id)

    def entrance(self) -> str:
        return super().entrance() if self.actor.oversees else reverse("entities-detail", args=[self.actor.entity_code])

    def caption(self, row: Entity) -> str:
        return row.name

    def offers(self, row: Entity) -> list[Offer]:
        if row.withdrawn_on:
            return []
        names = ["entity.update"]
        if row.kind != Kind.OPERATOR:
            names.append("entity.add_administrator")
        if may_be_treasury(row.kind):
            names.append("entity.name_treasury")
        if row.kind == Kind.DEPOSITOR:
            names += ["depositor.set_services", "agent.authorise", "depositor.set_cash_account"]
            names += [] if row.has_cash_account else ["depositor.open_cash_account"]
            names += ["depositor.decertify" if row.certification else "depositor.certify", "depositor.withdraw"]
            is_excluded = row.status == EntityStatus.EXCLUDED
            names += ["depositor.readmit"] if is_excluded else ["breach.open", "depositor.disable", "depositor.exclude"]
        return [Offer(name, {"entity": row.code}) for name in names]


class AgencyFilters(Filters):
    entity = django_filters.CharFilter(label=_("Entity"), method="by_party")

    def by_party(self, agencies: QuerySet[Agency], name: str, code: str) -> QuerySet[Agency]:
        return agencies.filter(Q(depositor__code=code.upper()) | Q(agent__code=code.upper()))


@register
class Agencies(Listing):
    name = "agencies"
    title = _("Paying agents")
    singular = _("Paying agent's authorisation")
    icon = "heart-handshake"
    who = readers(Kind.DEPOSITOR, *OVERSEERS)
    model = Agency
    filters = AgencyFilters
    empty = _("No paying agent is authorised. The operator records each agreement.")
    actions = ("agent.authorise",)
    template = "depositors/agency.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("depositor", Code(_("Depositor")), "depositor.code", sort="depositor__code"),
        Column("agent", Code(_("Paying agent")), "agent.code", sort="agent__code"),
        Column("agreement", Text(_("Agreement")), wrap=True),
        Column(
            "usual", Flag(_("Usual")), lambda row: not row.ended_on and row.depositor.paying_agent_id == row.agent_id
        ),
        Column("since", Date(_("Since")), sort="since"),
        Column("ended_on", Date(_("Ended on"))),
    )

    def rows(self) -> QuerySet[Agency]:
        agencies, me = Agency.objects.select_related("depositor", "agent"), self.actor.entity_id
        return agencies if self.actor.oversees else agencies.filter(Q(depositor_id=me) | Q(agent_id=me))

    def offers(self, row: Agency) -> list[Offer]:
        given = {"entity": row.depositor.code, "agent": row.agent.code}
        if row.ended_on or row.depositor.paying_agent_id == row.agent_id:
            return []
        return [Offer("depositor.set_cash_account", given), Offer("agent.revoke", given)]
