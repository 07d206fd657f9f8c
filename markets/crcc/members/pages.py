"""Each member's collateral and headroom, the fluctuations, and the house's figures."""

from collections.abc import Sequence
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import money
from dcv.fields import Code, Date, Figure, Flag, Money, Number, Percent, Several, Status, Text
from dcv.portal.figures import Figures
from dcv.portal.filters import Filters
from dcv.portal.listing import Column, Offer, register
from dcv.subjects import Subject
from markets.crcc.members import cover
from markets.crcc.members.actions import SetPolicy
from markets.crcc.members.models import Member, MemberStatus, Segment
from markets.crcc.sight import READERS, of_member, sees_all
from markets.portal import Excerpt, Note, Story
from settlement.securities.models import Security


class StatusFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=MemberStatus.choices)


@register
class Members(Story):
    name = "ccp-members"
    title = _("Collateral and headroom")
    singular = _("Member")
    icon = "shield-half"
    who = READERS
    model = Member
    filters = StatusFilters
    search = ("entity__code", "entity__name")
    order = ("entity__code",)
    live = True
    empty = _("There is no member that you may see. The clearing house admits them.")
    actions = ("ccp.admit",)
    template = "markets/member.html"
    basis = _("CRCC art. 3.2.1.2. Cash counts in full, and securities at the last close less their fluctuation.")
    tiles = ("posted", "required", "headroom")
    untold = ("name",)
    columns = (
        Column("entity", Code(_("Member")), "entity.code", sort="entity__code"),
        Column("number", Number(_("No.")), "id", page=False),
        Column("name", Text(_("Name")), "entity.name", page=False),
        Column("segments", Several(_("Segments"), Segment), wrap=True),
        Column("is_market_maker", Flag(_("Market maker")), page=False),
        Column("joined_on", Date(_("Joined on")), page=False),
        Column("posted", Money(_("Collateral (GPTIT)")), "cover.posted"),
        Column("required", Money(_("Required (GE)")), "cover.required"),
        Column("headroom", Money(_("Headroom")), "cover.headroom"),
        Column("owed", Money(_("Unpaid charges")), "cover.owed", page=False),
        Column("exposure", Money(_("Open positions")), "cover.exposure"),
        Column("limit", Money(_("Limit")), page=False),
        Column("status", Status(_("Status"), MemberStatus), sort="status"),
    )

    def rows(self) -> QuerySet[Member]:
        return Member.objects.filter(of_member(self.actor, "entity")).select_related("entity")

    def prepare(self, rows: Sequence[Any]) -> None:
        prices = cover.Prices()
        prices.valuer.read(Security.objects.filter(fluctuation__isnull=False, ended_on=None))
        covers = cover.of([row.entity_id for row in rows], prices)
        for row in rows:
            row.cover = covers[row.entity_id]

    def entrance(self) -> str:
        own = None if sees_all(self.actor) else self.rows().values_list("pk", flat=True).first()
        return reverse("ccp-members-detail", args=[own]) if own else super().entrance()

    def heading(self, row: Member) -> str:
        return row.entity.name

    def subjects(self, row: Member) -> dict[str, Subject]:
        return {"entity": row.entity.as_subject}

    def notes(self, row: Any) -> list[Note]:
        text = gettext("Its collateral is %(amount)s short. Nothing more is accepted until it is made up.")
        return [Note(text % {"amount": money.pesos(-row.cover.headroom)}, "bad")] * (row.cover.headroom < 0)

    def excerpts(self, row: Member) -> list[Excerpt]:
        code = row.entity.code
        obligations = Excerpt("obligations", _("Today's obligations in equities"), entity=code, due="true")
        if row.status == MemberStatus.DEFAULTED:
            # The house must transfer or close its third parties' later ones too.
            obligations = Excerpt("obligations", _("Pending obligations in equities"), entity=code, status="pending")
        return [
            Excerpt("delays", _("Open delays"), entity=code, under_way="true"),
            Excerpt("charges", _("Charges to settle"), entity=code, pending="true"),
            Excerpt("cleared", _("Open positions"), entity=code, is_open="true"),
            obligations,
            Excerpt("preventive-measures", _("Preventive measures"), entity=code),
        ]

    def offers(self, row: Member) -> list[Offer]:
        if row.entity_id == self.actor.entity_id:
            more = ["ccp.withdraw", *["ccp.borrow"] * row.is_market_maker] * (row.status != MemberStatus.DEFAULTED)
            return [Offer(name) for name in ("ccp.deposit", *more)]
        clients = ["client.transfer", "client.close_out"] * (row.status == MemberStatus.DEFAULTED)
        names = (
            ["ccp.admit"] if row.status == MemberStatus.WITHDRAWN else ["ccp.set_member", "ccp.set_status", *clients]
        )
        return [Offer(name, {"entity": row.entity.code}) for name in names]


@register
class Fluctuations(Story):
    name = "fluctuations"
    title = _("Fluctuations")
    singular = _("Issue")
    icon = "wave-sine"
    who = READERS
    model = Security
    search = ("code", "name")
    order = ("matures", "id")
    empty = _("No issue is on deposit yet.")
    actions = ("ccp.set_fluctuation",)
    basis = _("CRCC art. 3.2.1.2. A loan needs its value at the last close, and that times the total fluctuation.")
    tiles = ("fluctuation", "price")
    untold = ("security",)
    change_labels = {"percent": _("Total fluctuation")}
    columns = (
        Column("security", Code(_("Issue")), "code", sort="code"),
        Column("name", Text(_("Name")), wrap=True),
        Column("matures", Date(_("Matures on")), sort="matures"),
        Column("price", Figure(_("Dirty price at the last close"), shown=3)),
        Column("fluctuation", Percent(_("Total fluctuation")), "percent"),
    )

    def rows(self) -> QuerySet[Security]:
        return Security.objects.filter(ended_on=None)

    def prepare(self, rows: Sequence[Any]) -> None:
        prices = cover.Prices()
        prices.valuer.read(rows)
        for row in rows:
            row.price, row.percent = prices.valuer.price(row), prices.fluctuations.get(row.pk)

    def history(self, row: Security) -> list[Subject]:
        return [Subject(self.name, row.code)]

    def subjects(self, row: Security) -> dict[str, Subject]:
        return {"name": row.as_subject}

    def notes(self, row: Any) -> list[Note]:
        return [Note(gettext("It has no fluctuation, so it is neither cleared nor taken as collateral."))] * (
            row.percent is None
        )

    def offers(self, row: Any) -> list[Offer]:
        offers = [Offer("ccp.set_fluctuation", {"security": row.code})]
        return offers + [Offer("ccp.borrow", {"security": row.code})] * (row.percent is not None)


@register
class Policy(Figures):
    name = "ccp-policy"
    title = _("The clearing house's figures")
    who = READERS
    action = SetPolicy
    lede = _("These stand in for articles of the CRCC's circular that are not among our sources.")
