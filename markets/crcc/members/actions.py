"""What the clearing house sets: its members, their status and limits, and its figures."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar

from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from dcv.access import HOLDERS, Actor
from dcv.actions.base import Action, register
from dcv.actions.results import Done, Edit, created
from dcv.fields import Choice, Code, Flag, Percent, Several, Text, Time
from dcv.portal.figures import SetFigures, labels_of
from dcv.refusals import Refusal
from depositors.entities.lookup import entity_named, require_enabled
from depositors.entities.models import Entity
from markets.crcc.delays import charges, rules
from markets.crcc.delays.models import UNDER_WAY, Charge, Delay
from markets.crcc.equities.models import UNSETTLED, Obligation
from markets.crcc.members import cover
from markets.crcc.members.lookup import OnMember, present
from markets.crcc.members.models import ClearingPolicy, Fluctuation, Member, MemberStatus, Segment
from markets.crcc.sight import HOUSE
from settlement.day import state
from settlement.orders.trades import Fee
from settlement.securities.lookup import live_security

label = labels_of(ClearingPolicy)
TERMS = ("segments", "is_market_maker", "limit")


class WithTerms(Action):
    who = HOUSE
    leading: ClassVar[tuple[str, ...]] = ("entity",)
    segments = Several(_("Segments"), Segment)
    is_market_maker = Flag(_("Market maker"), help=_("Only these borrow from the Treasury.")).demanded()
    limit = Fee(_("Limit"), help=_("On the value of its open loans and simultáneas. None, if left empty.")).optional()

    @property
    def terms(self) -> dict[str, Any]:
        return {key: self.values[key] for key in TERMS}


@register
class Admit(WithTerms):
    name = "ccp.admit"
    title = _("Admit a member")
    sentence = _("Admit {entity} to the clearing house: {segments}")
    code = Code(_("Entity"), key="entity", lookup="entities")

    @cached_property
    def entity(self) -> Entity:
        return entity_named(self.code, at="entity")

    def check(self) -> None:
        if self.entity.kind not in HOLDERS or self.entity.pk == self.actor.entity_id:
            raise Refusal("invalid", "A member has its own accounts at the depository.", at="entity")
        require_enabled(self.entity, at="entity")
        if present().filter(entity=self.entity).exists():
            raise Refusal("duplicate", "It is a member already.", at="entity")

    def run(self) -> Done:
        terms = self.terms | {"status": MemberStatus.ACTIVE.value, "joined_on": state.booking_date()}
        return created(Member.objects.update_or_create(entity=self.entity, defaults=terms)[0], *TERMS)


@register
class SetTerms(WithTerms, OnMember):
    name = "ccp.set_member"
    title = _("Change its segments or limit")
    sentence = _("Change the segments or the limit of {entity}")
    help = _("What was accepted stands.")

    @classmethod
    def initial(cls, actor: Actor, given: Mapping[str, str]) -> dict[str, Any]:
        return dict(present().filter(entity__code=given.get("entity")).values(*TERMS).first() or {})

    def check(self) -> None:
        if not self.edit().foresee().after:
            raise Refusal("invalid", "This would change nothing.")

    def edit(self) -> Edit:
        return Edit(self.member, **self.terms)


@register
class SetStatus(OnMember):
    name = "ccp.set_status"
    title = _("Change its status")
    sentence = _("Give the member {entity} the status {status}: {reason}")
    help = _("Only an active member takes on more. A default executes its collateral for whatever it owes.")
    status = Choice(_("Status"), MemberStatus)
    reason = Text(_("Reason"), help=_("The member and the supervisors will read it."))

    def check(self) -> None:
        member = self.member
        if member.status == self.status:
            raise Refusal("invalid", "This would change nothing.")
        if self.status == MemberStatus.DEFAULTED:
            state.require_service()
        must_be_clear = self.status == MemberStatus.WITHDRAWN or member.status == MemberStatus.DEFAULTED
        if must_be_clear and (debt := Charge.objects.filter(debtor=member.entity, collected__lt=F("amount")).first()):
            raise Refusal("in_use", "It still owes the charge {number}.", number=debt)
        if self.status == MemberStatus.WITHDRAWN:
            _require_nothing_open(member.entity)

    def edit(self) -> Edit:
        return Edit(self.member, status=self.status)

    def run(self) -> Done:
        done = self.edit().foresee()
        charges.set_status(self.member, MemberStatus(self.status), self.reason)
        return done


def _require_nothing_open(entity: Entity) -> None:
    held = cover.of([entity.pk], cover.Prices())[entity.pk]
    obligations = Obligation.objects.filter(Q(deliverer=entity) | Q(receiver=entity), status__in=UNSETTLED)
    delays = Delay.objects.filter(Q(late=entity) | Q(affected=entity), status__in=UNDER_WAY)
    if held.holdings or held.exposure or obligations.exists() or delays.exists():
        raise Refusal("in_use", "It still has collateral or open positions.")


def entity_is_no_member(entity: Entity) -> None:
    """Before it leaves the depository."""
    if present().filter(entity=entity).exists():
        raise Refusal("in_use", "It is still a member of the clearing house.")


@register
class SetFluctuation(Action):
    name = "ccp.set_fluctuation"
    title = _("Set a fluctuation")
    sentence = _("Set the total fluctuation of {security} at {fluctuation}")
    help = _("Leave it empty to clear that issue no more. What was accepted keeps the collateral that it needed.")
    who = HOUSE
    batched = True
    code = Code(_("Issue"), key="security", lookup="securities")
    fluctuation = Percent(_("Total fluctuation")).optional()

    @cached_property
    def row(self) -> Fluctuation:
        security = live_security(self.code, at="security")
        return Fluctuation.objects.filter(security=security).first() or Fluctuation(security=security)

    def check(self) -> None:
        if self.row.percent == self.fluctuation:
            raise Refusal("invalid", "This would change nothing.")

    def edit(self) -> Edit:
        return Edit(self.row, percent=self.fluctuation)

    def run(self) -> Done:
        self.row.save()
        return self.edit().save()


@register
class SetPolicy(SetFigures):
    name = "ccp.set_policy"
    title = _("Change the clearing house's figures")
    sentence = _("Change the clearing house's figures")
    help = _("One that is left out stays as it is.")
    who = HOUSE
    model = ClearingPolicy
    daily_settlement_at = Time(label("daily_settlement_at"), help=_("Penalties are due by then.")).optional()
    loan_differences_at = Time(label("loan_differences_at"), help=_("On its second day.")).optional()
    loan_fee_rate = Percent(label("loan_fee_rate"), help=_("Simple, on a year of 365 days.")).optional()
    penalty_rate = Percent(label("penalty_rate"), help=_("The usury rate applies whenever it is lower.")).optional()

    def check(self) -> None:
        super().check()
        if self.loan_differences_at and self.loan_differences_at >= rules.FIXED_INCOME_PAID_BY:
            raise Refusal(
                "invalid", "The difference is due by {hour}.", at="loan_differences_at", hour=rules.FIXED_INCOME_PAID_BY
            )
