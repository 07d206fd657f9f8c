"""The list of pledges, as each party sees them."""

from collections.abc import Sequence
from typing import Any

import django_filters
from django.db import models
from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from collateral.pledges import life
from collateral.pledges.models import Pledge, PledgeKind, PledgeStatus
from dcv.access import HOLDERS, OVERSEERS, Actor, Role, readers, who
from dcv.actions.base import sentence_of
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Flag, Number, Status, Text
from dcv.portal.filters import Filters, by_code
from dcv.portal.home import Panel
from dcv.portal.listing import Column, Listing, Offer, register
from settlement.day import state
from settlement.money_market.review import market_value
from settlement.prices.valuation import Valuer


class Side(models.TextChoices):
    GRANTOR = "grantor", _("Granted by us")
    SECURED = "secured", _("In our favour")


def needing_attention(actor: Actor) -> Q:
    theirs = Q(proposer__isnull=False) & ~Q(proposer_id=actor.entity_id)
    return Q(status=PledgeStatus.ACTIVE) & (Q(flagged=True) | theirs)


class PledgeFilters(Filters):
    side = django_filters.ChoiceFilter(label=_("Our part"), choices=Side.choices, method="by_side")
    status = django_filters.ChoiceFilter(label=_("Status"), choices=PledgeStatus.choices)
    attention = django_filters.BooleanFilter(label=_("Expired, or awaits our agreement"), method="by_attention")
    account = django_filters.CharFilter(label=_("Account"), method="by_account")
    security = by_code("lots__security__code", _("Issue"))

    def by_side(self, pledges: QuerySet[Pledge], name: str, side: str) -> QuerySet[Pledge]:
        return pledges.filter(**{side: self.actor.entity_id})

    def by_attention(self, pledges: QuerySet[Pledge], name: str, value: bool) -> QuerySet[Pledge]:
        return (pledges.filter if value else pledges.exclude)(needing_attention(self.actor))

    def by_account(self, pledges: QuerySet[Pledge], name: str, code: str) -> QuerySet[Pledge]:
        return pledges.filter(Q(from_account__code=code.upper()) | Q(to_account__code=code.upper()))


@register
class Pledges(Listing):
    name = "pledges"
    title = _("Pledges")
    singular = _("Pledge")
    icon = "lock-dollar"
    who = readers(*HOLDERS, *OVERSEERS)
    model = Pledge
    filters = PledgeFilters
    search = ("from_account__code", "from_account__holder", "to_account__code", "contract")
    search_hint = _("Number, account or contract")
    live = True
    empty = _("There is no pledge yet. Those that you grant and those in your favour appear here.")
    actions = ("pledge.create",)
    template = "collateral/pledge.html"
    columns = (
        Column("number", Number(_("No.")), "id", sort="id"),
        Column("kind", Choice(_("Kind"), PledgeKind), wrap=True),
        Column("from", AccountCode(_("Grantor")), "from_account.code", sort="from_account__code"),
        Column("to", AccountCode(_("Secured party")), "to_account.code", sort="to_account__code"),
        Column("security", Code(_("Issue")), lambda row: ", ".join(lot.security.code for lot in row.shown), wrap=True),
        Column("nominal", Amount(_("Nominal")), lambda row: row.nominal),
        Column(
            "lots",
            Text(_("Nominal by issue")),
            lambda row: "; ".join(f"{x.security} {x.nominal}" for x in row.shown),
            page=False,
        ),
        Column("contract", Text(_("Contract")), page=False),
        Column("created_on", Date(_("Created on")), page=False),
        Column("until", Date(_("Expires on")), sort="until"),
        Column("expired", Flag(_("Expired")), "is_expired", page=False),
        Column("proposal", Text(_("Proposal")), page=False),
        Column("ended_on", Date(_("Ended on")), page=False),
        Column("status", Status(_("Status"), PledgeStatus), sort="status", note="remark"),
    )

    def rows(self) -> QuerySet[Pledge]:
        related = life.visible(self.actor).select_related(
            "from_account", "to_account", "grantor", "secured", "proposer"
        )
        return related.prefetch_related("lots__security")

    def prepare(self, rows: Sequence[Any]) -> None:
        for row in rows:
            lots = list(row.lots.all())
            row.shown = [lot for lot in lots if lot.nominal] or lots
            # Nominals in pesos and in UVR do not add up.
            is_one_unit = len({lot.security.unit for lot in row.shown}) == 1
            row.nominal = sum(lot.nominal for lot in lots) if row.is_active and is_one_unit else None
            row.is_expired = row.is_active and row.flagged
            row.proposal = sentence_of(row.proposed_action, row.proposed_terms) if row.proposer_id else ""
            remarks = [gettext("Expired, and not yet released.")] * row.is_expired
            row.remark = " ".join(remarks + [gettext("A change is proposed.")] * bool(row.proposal))

    def caption(self, row: Any) -> str:
        return f"{row.from_account} → {row.to_account} · {', '.join(lot.security.code for lot in row.shown)}"

    def context(self, row: Pledge) -> dict[str, Any]:
        valuer, me = Valuer(state.business_date()), self.actor.entity_id
        lots = [
            (lot, life.embargoed(lot), market_value("", lot.security, lot.nominal, valuer)) for lot in row.lots.all()
        ]
        return {
            "is_live": row.is_active,
            "lots": lots,
            "is_embargoed": any(held for _lot, held, _value in lots),
            "is_grantor": row.grantor_id == me,
            "is_secured": row.secured_id == me,
            "knows_secured": self.actor.sees(entity_id=row.secured_id, account_id=row.to_account_id),
            "proceeds": row.proceeds.select_related("payment__security").order_by("id"),
            "postings": row.postings_for(self.actor),
        }

    def offers(self, row: Any) -> list[Offer]:
        me, this = self.actor.entity_id, {"pledge": row.pk}
        offers = []
        if row.is_active and row.secured_id == me and self.actor.operates([row.to_account_id]):
            offers += [Offer("pledge.release", this), Offer("pledge.execute", this)]
        if not self.actor.operates([a.pk for a in (row.from_account, row.to_account) if a.entity_id == me]):
            return offers
        if row.proposer_id:
            agree = Offer(row.proposed_action, row.proposed_terms, label=gettext("Agree to the proposal"))
            offers = [agree] * (row.proposer_id != me) + [Offer("pledge.drop_proposal", this), *offers]
        if row.is_active:
            out = {"security": row.shown[0].security.code, "nominal": row.shown[0].nominal}
            offers += [Offer("pledge.substitute", this | out), Offer("pledge.change_expiry", this)]
        return [*offers, Offer("pledge.attach", this)]


TO_ATTEND = Panel(who(HOLDERS, [Role.MAKER]), _("Pledges that need attention"), "pledges", "attention=true")
