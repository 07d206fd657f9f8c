"""Changes that need both parties to a pledge: substitution, and a new expiry (DFV-56 art. 25).

Each enters the same action with the same terms. The first is a proposal, and the second carries it out.
"""

from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from collateral.pledges import life
from collateral.pledges.actions import OnPledge, require_future, require_pledgeable
from collateral.pledges.models import Lot
from dcv.access import Actor
from dcv.actions.base import register, sentence_of
from dcv.actions.results import Done, Edit, Effect, Fact
from dcv.fields import Amount, Code, Date
from dcv.phrases import Phrase, show_date
from dcv.refusals import Refusal
from settlement.day import state
from settlement.ledger import effects
from settlement.ledger.models import Bucket, PostingKind
from settlement.ledger.moves import Move
from settlement.money_market.review import market_value
from settlement.orders import controls
from settlement.orders.intake import Desk, holding_hints
from settlement.prices.valuation import Valuer
from settlement.securities.lookup import live_security
from settlement.securities.models import Security


class Agreement(OnPledge):
    def carry_out(self) -> None:
        raise NotImplementedError

    @cached_property
    def is_agreed(self) -> bool:
        """A depositor that acts for both parties has nobody to wait for."""
        pledge = self.pledge
        is_proposed = (pledge.proposed_action, pledge.proposed_terms) == (self.name, self.stored())
        return pledge.grantor_id == pledge.secured_id or (is_proposed and pledge.proposer_id != self.actor.entity_id)

    def is_party(self, entity_id: int) -> bool:
        """Whether that side has asked for these terms. Only then may a refusal tell of its affairs."""
        return self.is_agreed or entity_id == self.actor.entity_id

    def check(self) -> None:
        self.require_active()
        for account in (self.pledge.from_account, self.pledge.to_account):
            if self.is_party(account.entity_id):
                controls.may_start(account, Desk([]), at="pledge")

    def figures(self) -> list[Fact]:
        if self.is_agreed:
            return [Fact(gettext("Consent"), gettext("Both parties agree, so it takes effect at once."))]
        text = gettext("It is only a proposal. Nothing changes unless the other party accepts it.")
        return [Fact(gettext("Consent"), text)]

    def warnings(self) -> list[str]:
        pledge = self.pledge
        if self.is_agreed or not pledge.proposer_id:
            return []
        proposal = sentence_of(pledge.proposed_action, pledge.proposed_terms)
        return [gettext("It replaces the proposal that now stands: %(proposal)s") % {"proposal": proposal}]

    def run(self) -> Done:
        pledge = self.pledge
        if self.is_agreed:
            Edit(pledge, **life.NO_PROPOSAL).save()
            self.carry_out()
        else:
            pledge.proposer_id, pledge.proposed_action = self.actor.entity_id, self.name
            pledge.proposed_terms = self.stored()
            pledge.save()
            about = {"code": self.actor.entity_code, "number": pledge}
            life.tell(pledge, Phrase("{code} proposed a change of pledge {number}, which awaits agreement.", **about))
        return Done(pledge.as_subject, pledge.owners)


@register
class Substitute(Agreement):
    name = "pledge.substitute"
    title = _("Substitute securities")
    sentence = _(
        "Agree, for our part, that pledge {pledge} get {new_nominal} of {new_security} "
        "in place of {nominal} of {security}"
    )
    help = _("Art. 25. Both parties enter the same. The new securities go in as the old come out.")
    security = Code(_("Issue that comes out"), lookup="securities")
    nominal = Amount(_("Nominal that comes out"))
    new_security = Code(_("Issue that goes in"), lookup="securities")
    new_nominal = Amount(_("Nominal that goes in"))

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        pledge = life.visible(actor).filter(pk=values.get("pledge", 0)).first()
        terms = {"from": pledge and pledge.from_account.code, "security": values.get("new_security")}
        return {f"new_{key}": hint for key, hint in holding_hints(actor, terms, account="from").items()}

    @cached_property
    def lot(self) -> Lot:
        return self.parts(self.security, self.nominal)[0][0]

    @cached_property
    def incoming(self) -> Security:
        return live_security(self.new_security, at="new_security")

    @property
    def moves(self) -> list[Move]:
        slot, old, new = self.pledge.slot, self.lot.security_id, self.incoming.pk
        return [
            Move(slot(new, Bucket.AVAILABLE), slot(new), self.new_nominal),
            Move(slot(old), slot(old, Bucket.AVAILABLE), self.nominal),
        ]

    def check(self) -> None:
        super().check()
        live_security(self.security, at="security")
        if self.incoming == self.lot.security:
            raise Refusal("invalid", "The two issues of an exchange must differ.", at="new_security")
        controls.require_lot(self.incoming, self.new_nominal, at="new_nominal")
        Desk([]).require_nominal(self.incoming, self.new_nominal, at="new_nominal")
        if self.nominal > (free := self.lot.nominal - life.embargoed(self.lot)):
            raise Refusal("under_measure", "A measure holds all but {nominal} of it.", at="nominal", nominal=free)
        if self.is_party(self.pledge.grantor_id):
            try:
                require_pledgeable(self.moves[0], self.incoming, Desk([]), at="new_nominal")
            except Refusal as refusal:
                if self.actor.entity_id == self.pledge.grantor_id:
                    raise
                raise Refusal(refusal.code, "The other party may not do this now.") from None

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(self.moves, reader) if self.is_agreed else []

    def sides(self) -> list[tuple[Security, Decimal]]:
        return [(self.lot.security, self.nominal), (self.incoming, self.new_nominal)]

    def figures(self) -> list[Fact]:
        labels, valuer = (gettext("Securities that come out"), gettext("Securities that go in")), self.valuer
        return super().figures() + [
            market_value(x, *side, valuer) for x, side in zip(labels, self.sides(), strict=True)
        ]

    @cached_property
    def valuer(self) -> Valuer:
        return Valuer(state.business_date())

    def warnings(self) -> list[str]:
        try:
            out, into = (self.valuer.value(*side) for side in self.sides())
        except Refusal:
            return super().warnings()
        return super().warnings() + [gettext("What goes in is worth less than what comes out.")] * (into < out)

    def carry_out(self) -> None:
        pledge = self.pledge
        pledge.book(PostingKind.PLEDGE, self.moves, request_id=self.request_id)
        life.take_out(self.lot, self.nominal)
        life.put_in(pledge, self.incoming, self.new_nominal)
        life.tell(pledge, Phrase("Securities of pledge {number} were substituted.", number=pledge))


@register
class ChangeExpiry(Agreement):
    name = "pledge.change_expiry"
    title = _("Change the expiry")
    sentence = _("Agree, for our part, that pledge {pledge} expire on {until}")
    help = _("Art. 25. Both parties enter the same.")
    until = Date(_("Expires on"))

    def check(self) -> None:
        super().check()
        require_future(self.until)
        if self.until == self.pledge.until:
            raise Refusal("invalid", "This would change nothing.")

    def figures(self) -> list[Fact]:
        return [*super().figures(), Fact(gettext("Expiry until now"), show_date(self.pledge.until))]

    def carry_out(self) -> None:
        pledge, done = self.pledge, Edit(self.pledge, until=self.until).save()
        Edit(pledge, flagged=False).save()
        text = Phrase("Pledge {number} now expires on {date}.", number=pledge, date=self.until)
        life.tell(pledge, text, before=done.before, after=done.after)


@register
class DropProposal(OnPledge):
    name = "pledge.drop_proposal"
    title = _("Drop the proposal")
    sentence = _("Drop what is proposed on pledge {pledge}")
    help = _("It withdraws your own proposal, or declines the other party's.")

    def check(self) -> None:
        if not self.pledge.proposer_id:
            raise Refusal("not_pending", "Nothing is proposed on this pledge.", at="pledge")

    def figures(self) -> list[Fact]:
        pledge = self.pledge
        proposal = sentence_of(pledge.proposed_action, pledge.proposed_terms) if pledge.proposer_id else "—"
        return [Fact(gettext("Proposal"), proposal)]

    def run(self) -> Done:
        pledge = self.pledge
        Edit(pledge, **life.NO_PROPOSAL).save()
        life.tell(
            pledge,
            Phrase("{code} dropped the proposal on pledge {number}.", code=self.actor.entity_code, number=pledge),
        )
        return Done(pledge.as_subject, pledge.owners)
