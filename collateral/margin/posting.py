"""Posting, withdrawing and substituting margin (DFV-56 art. 26.1.h and 26.3)."""

from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from collateral.assets import OwnAssets, account_field
from collateral.margin import calls, cover, execution, exposures, quotes
from collateral.margin.models import Bar, Quote
from dcv import hooks, money
from dcv.access import Actor
from dcv.actions.base import register
from dcv.actions.results import Done, Effect, Fact
from dcv.fields import Amount, Code, Money
from dcv.money import ZERO
from dcv.refusals import Refusal
from depositors.accounts.lookup import require_open
from settlement.ledger import effects, posting
from settlement.ledger.models import Bucket, PostingKind
from settlement.ledger.moves import Move, Slot, net
from settlement.orders import controls
from settlement.orders.intake import Desk, holding_hints
from settlement.orders.models import OrderKind
from settlement.orders.pending import owed_from
from settlement.securities.lookup import live_security, security_named


class Movement(OwnAssets):
    """What goes `into` margin and what comes `out` of it. Each is cash, or a nominal of one issue."""

    bucket = Bucket.MARGIN

    def into(self) -> Move | None:
        return None

    def out(self) -> Move | None:
        return None

    @cached_property
    def moves(self) -> list[Move]:
        return [move for move in (self.into(), self.out()) if move]

    @cached_property
    def prices(self) -> dict[int, Quote]:
        return quotes.standing()

    def posted(self, prices: Mapping[int, Quote], *, barred_too: bool = False) -> tuple[Decimal, Decimal]:
        """Before and after."""
        held = cover.holdings([self.actor.entity_id])[self.actor.entity_id]
        changes = {slot: change for slot, change in net(self.moves).items() if slot.bucket == Bucket.MARGIN}
        after = held | {slot: held.get(slot, ZERO) + change for slot, change in changes.items()}
        old, new = (cover.counts(side.items(), prices, barred_too=barred_too) for side in (held, after))
        return old, new

    def check(self) -> None:
        desk = Desk([])
        desk.require_hours(OrderKind.TRANSFER)
        require_open(self.holder, at="account")
        hooks.run("BEFORE_NEW_ORDER", self.holder, desk, at="")
        if move := self.into():
            self.check_into(move, desk, "new_" if self.out() else "")
        if move := self.out():
            self.check_out(move)

    def check_into(self, move: Move, desk: Desk, prefix: str) -> None:
        """A disabled depositor still owes its margin."""
        if self.actor.entity_id in exposures.exempt():
            raise Refusal("invalid", "The central bank and the Treasury post no margin (art. 26).")
        if move.source.is_cash:
            self.require_available(move, desk, at=f"{prefix}amount")
            return
        security = live_security(self.values[f"{prefix}security"], at=f"{prefix}security")
        controls.require_lot(security, move.amount, at=f"{prefix}nominal")
        if bar := quotes.current()[security.pk].bar:
            about = {"security": security, "why": Bar(bar)}
            raise Refusal(
                "not_eligible", "{security} is not eligible as margin. {why}.", at=f"{prefix}security", **about
            )
        self.require_available(move, desk, at=f"{prefix}nominal")

    def check_out(self, move: Move) -> None:
        """Against the last run, and against today's trades and prices too, in case no run has seen them yet."""
        me, at = self.actor.entity_id, "amount" if move.source.is_cash else "nominal"
        if not move.source.is_cash and move.amount != posting.balances([move.source])[move.source]:
            controls.require_multiple(security_named(self.values["security"], at="security"), move.amount, at=at)
        effects.require_cover([move], at=at)
        now, retained = quotes.current(), execution.retained(me)
        lines = exposures.lines(exposures.running().filter(Q(deliverer=me) | Q(receiver=me)), now)
        needs = [line.required for line in lines if line.entity_id == me]
        for prices, required in ((self.prices, cover.of(me).required), (now, sum(filter(None, needs), ZERO))):
            before, after = self.posted(prices)
            # It may always swap for as much. An issue that no longer counts can still be executed, so it weighs too.
            worth_before, worth_after = self.posted(prices, barred_too=True)
            if self.into() and after >= before and worth_after >= worth_before:
                continue
            if retained is None or None in needs:
                raise Refusal("no_price", "A price is missing, so what the margin must cover is not known.", at=at)
            if after < required + retained:
                raise Refusal(
                    "insufficient_collateral",
                    "The margin must cover $ {needed} at the latest prices, and would count for $ {left}.",
                    at=at,
                    needed=required + retained,
                    left=after,
                )

    def effects(self, reader: Actor) -> list[Effect]:
        return effects.of(self.moves, reader)

    def figures(self) -> list[Fact]:
        if move := self.out():
            self.check_out(move)
        required, (before, after) = cover.of(self.actor.entity_id).required, self.posted(self.prices)
        return [
            Fact(gettext("Required"), money.pesos(required)),
            Fact(
                gettext("Posted, after this"),
                money.pesos(after),
                gettext("Now %(amount)s") % {"amount": money.pesos(before)},
            ),
            Fact(gettext("Missing, after this"), money.pesos(max(ZERO, required - after))),
        ]

    def warnings(self) -> list[str]:
        move = self.into()
        if move is None:
            return []
        standing, free = cover.of(self.actor.entity_id), move.source
        is_spare = bool(standing.required) and not standing.missing and not self.out()
        found = [gettext("What is posted already covers what is required.")] * is_spare
        if free.is_cash:
            return found
        if 0 <= posting.balances([free])[free] - move.amount < owed_from([self.holder.pk])[free]:
            found.append(gettext("What is left will not cover the deliveries that were already accepted."))
        if (quote := self.prices.get(free.security_id or 0)) and quote.bar:
            found.append(gettext("It is not eligible. %(why)s.") % {"why": quote.get_bar_display()})
        elif quote and quote.security.suspended_on:
            found.append(gettext("It is suspended from trading, so it stops counting on the next business day."))
        return found

    def run(self) -> Done:
        me = self.actor.entity_id
        before, (old, new) = cover.of(me).posted, self.posted(self.prices)
        posting.post([posting.Draft(kind=PostingKind.MARGIN, moves=self.moves, request_id=self.request_id)])
        standing = calls.after_movement(me, added=max(ZERO, new - old))
        return Done(
            standing.as_subject, (me,), {"posted": money.plain(before)}, {"posted": money.plain(standing.posted)}
        )


class Simple(Movement):
    in_securities: StrOrPromise
    amount = Money(_("Cash")).optional()
    security = Code(_("Issue"), lookup="securities").optional().under(_("Or securities"))
    nominal = Amount(_("Nominal")).optional()
    account = account_field()

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        return cls.in_securities if stored.get("security") else cls.sentence


@register
class Post(Simple):
    name = "margin.post"
    title = _("Post margin")
    sentence = _("Post {amount} in cash as margin")
    in_securities = _("Post {nominal} of {security} as margin")
    help = _("Art. 26.3. Cash counts in full, and eligible securities at their market value less their haircut.")

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        cash = {"amount": effects.available(Slot(actor.entity_id))} if actor.sees_cash else {}
        return cash | holding_hints(actor, {"account": actor.entity_code, **values}, account="account")

    def into(self) -> Move:
        return self.asset()


@register
class Withdraw(Simple):
    name = "margin.withdraw"
    title = _("Withdraw margin")
    sentence = _("Withdraw {amount} in cash from margin")
    in_securities = _("Withdraw {nominal} of {security} from margin")
    help = _("Art. 26.1.h. Only what exceeds the requirement, and what any default has left owing.")

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        if not actor.sees_cash:
            return {}
        held, text = cover.holdings([actor.entity_id])[actor.entity_id], gettext("Posted: %(what)s")
        names = effects.names([slot for slot in held if not slot.is_cash])
        securities = "; ".join(f"{name}: {Amount('').show(held[slot])}" for slot, name in names.items())
        cash = money.pesos(held.get(cover.cash_slot(actor.entity_id), ZERO))
        return {"amount": text % {"what": cash}, "security": securities}

    def out(self) -> Move:
        source, target, amount = self.asset()
        return Move(target, source, amount)


@register
class Substitute(Movement):
    name = "margin.substitute"
    title = _("Substitute margin")
    sentence = _("Take {nominal} of {security} out of margin, and post {new_nominal} of {new_security}")
    help = _("In one posting. What is then posted must cover the requirement, or count for no less than before.")
    amount = Money(_("Cash that comes out")).optional().under(_("What comes out: cash, or securities"))
    security = Code(_("Issue that comes out"), lookup="securities").optional()
    nominal = Amount(_("Nominal that comes out")).optional()
    new_amount = Money(_("Cash that goes in")).optional().under(_("What goes in: cash, or securities"))
    new_security = Code(_("Issue that goes in"), lookup="securities").optional()
    new_nominal = Amount(_("Nominal that goes in")).optional()
    account = account_field()

    @classmethod
    def wording(cls, stored: Mapping[str, Any]) -> StrOrPromise:
        if stored.get("amount"):
            return _("Take {amount} in cash out of margin, and post {new_nominal} of {new_security}")
        if stored.get("new_amount"):
            return _("Take {nominal} of {security} out of margin, and post {new_amount} in cash")
        return cls.sentence

    def into(self) -> Move:
        return self.asset("new_")

    def out(self) -> Move:
        source, target, amount = self.asset()
        return Move(target, source, amount)

    def check(self) -> None:
        if self.into().target == self.out().source:
            raise Refusal("invalid", "What goes in must differ from what comes out.", at="new_security")
        super().check()
