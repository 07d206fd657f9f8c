"""A defaulter's third parties go to another member, or their positions are closed (art. 4.6.2.2)."""

from decimal import Decimal
from functools import cached_property

from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv.actions.base import register
from dcv.actions.results import Done, Edit, Fact
from dcv.fields import Code, Flag
from dcv.money import ZERO
from dcv.phrases import Phrase
from dcv.refusals import Refusal
from markets.crcc.delays import charges
from markets.crcc.delays.models import Reason
from markets.crcc.equities.models import Obligation, ObligationStatus
from markets.crcc.members.lookup import OnMember, active_member
from markets.crcc.members.models import Member, MemberStatus, Segment
from markets.crcc.sight import privately, tell
from settlement.day import state

SIDES = ("deliverer", "receiver")


class OnClient(OnMember):
    leading = ("entity", "client")
    client = Code(_("Third party"))

    @cached_property
    def positions(self) -> list[tuple[Obligation, str]]:
        """Its obligations that are not yet late, each with its side. A delay stays with the defaulter."""
        pending = Obligation.objects.filter(status=ObligationStatus.PENDING).select_related("share").order_by("id")
        pending = pending.exclude(trade__in=Obligation.objects.filter(status=ObligationStatus.LATE).values("trade"))
        own = {side: Q(**{side: self.member.entity, f"{side}_client": self.client}) for side in SIDES}
        return [(row, side) for side in SIDES for row in pending.filter(own[side])]

    def check(self) -> None:
        state.require_open()
        if self.member.status != MemberStatus.DEFAULTED:
            raise Refusal("invalid", "{code} is not in default.", at="entity", code=self.member)
        if not self.positions:
            raise Refusal("invalid", "That third party has no open position.", at="client")

    def figures(self) -> list[Fact]:
        return [Fact(gettext("Open positions"), ", ".join(dict.fromkeys(row.trade for row, _ in self.positions)))]


@register
class Transfer(OnClient):
    name = "client.transfer"
    title = _("Transfer a third party")
    sentence = _("Transfer the positions of {client} from {entity} to {to}")
    to = Code(_("New member"), lookup="entities")
    agrees = Flag(_("The third party and the new member agree"))
    is_covered = Flag(_("Its collateral covers it at the new member"))

    @cached_property
    def taker(self) -> Member:
        return active_member(self.to, Segment.EQUITIES, at="to")

    def check(self) -> None:
        super().check()
        self.taker  # noqa: B018
        for key in ("agrees", "is_covered"):
            if not self.values[key]:
                raise Refusal("invalid", "Without this, its positions are closed instead.", at=key)

    def run(self) -> Done:
        for row, side in self.positions:
            Edit(row, **{side: self.taker.entity}).save()
            tell(row, Phrase("One side of the trade {trade} has passed to another member.", trade=row.trade))
        about = {"client": self.client, "code": self.member, "to": self.taker, "count": len(self.positions)}
        text = Phrase("The third party {client} passes from {code} to {to}. Obligations: {count}.", **about)
        for member in (self.member, self.taker):
            tell(member, text)
        return privately(self.actor, self.member)


def _gain(row: Obligation, side: str) -> Decimal:
    """To that side, if what is left of it is closed at today's price."""
    shares, cash = (row.undelivered, row.amount_undelivered) if row.is_paid else (row.quantity, row.amount)
    to_receiver = row.value_on(state.business_date(), shares) - cash
    return to_receiver if side == "receiver" else -to_receiver


@register
class CloseOut(OnClient):
    name = "client.close_out"
    title = _("Close a third party's positions")
    sentence = _("Close the positions of {client}, a third party of {entity}, at today's prices")
    help = _("A loss is added to the defaulter's debts. A gain is paid to it, and is set off against nothing.")

    @property
    def result(self) -> Decimal:
        return sum((_gain(row, side) for row, side in self.positions), ZERO)

    def figures(self) -> list[Fact]:
        return [*super().figures(), Fact.pesos(gettext("Its gain, or loss"), self.result)]

    def run(self) -> Done:
        house, term, result = charges.house(), charges.next_daily_settlement(at_once=True), self.result
        for row, side in self.positions:
            other = row.deliverer if side == "receiver" else row.receiver
            why = Phrase("The trade {trade} was closed at the market price.", trade=row.trade)
            charges.charge(None, Reason.DIFFERENCE, other, house, _gain(row, side), why, term)
            Edit(row, status=ObligationStatus.CLOSED_OUT).save()
            tell(row, why)
        why = Phrase("The positions of the third party {client} were closed.", client=self.client)
        charges.charge(
            None, Reason.REFUND if result > 0 else Reason.DIFFERENCE, house, self.member.entity, result, why, term
        )
        return privately(self.actor, self.member)
