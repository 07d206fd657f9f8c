"""What every trader's action shares: who may trade, and the fields that describe an offer."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar, Self

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dcv import clock, money
from dcv.access import Actor, Role
from dcv.actions.base import Action
from dcv.actions.results import Done, Fact
from dcv.fields import AccountCode, Amount, Choice, Code, Date, Figure, Percent
from dcv.phrases import Phrase, show_date
from dcv.refusals import Refusal, invalid
from depositors.accounts.lookup import own_account
from depositors.accounts.models import Account
from markets.sen.agents.algorithms import algorithm_of
from markets.sen.agents.lookup import agent_of
from markets.sen.agents.models import Agent, Algorithm
from markets.sen.boards.models import Board, DealKind, SenPolicy
from markets.sen.deals.models import Deal
from markets.sen.discipline import standing
from markets.sen.sight import TRADERS
from markets.sen.trading import book, controls, pricing, timers
from markets.sen.trading.models import Offer, Side
from settlement.day import state
from settlement.ledger import effects
from settlement.ledger.moves import Slot
from settlement.securities.lookup import require_live, security_named
from settlement.securities.models import Security

# In minimums. An offer of more draws a warning.
LARGE = 40


class ByTraders(Action):
    """A trader acts alone. Offers are matched beside the engine, one at a time."""

    who = TRADERS
    checker_role = None
    concurrent = True
    batched = True

    @classmethod
    def run_batch(cls, calls: Sequence[Self]) -> list[Done | Refusal]:
        book.lock()
        # However late the workers are, no offer gets into an exposure that has ended.
        timers.do_due()
        return cls.run_each(calls)

    @cached_property
    def agent(self) -> Agent:
        return agent_of(self.actor)

    @cached_property
    def algorithm(self) -> Algorithm | None:
        return algorithm_of(self.actor) if self.actor.role == Role.MACHINE else None

    def require_access(self, board: Board) -> None:
        if not self.agent.reaches(board):
            raise Refusal("forbidden", "Your entity may not trade on {board}.", at="board", board=board)
        self.algorithm  # noqa: B018

    def require_trading(self, board: Board, kind: str) -> None:
        if self.actor.is_restricted:
            raise Refusal("access_restricted", "The operator has restricted your entity's access, in a contingency.")
        controls.require_session(board, kind)
        standing.require_free(self.agent, board)


class Priced(ByTraders):
    price = Figure(_("Clean price")).optional()
    yield_ = Percent(_("Yield to maturity"), key="yield", help=_("Or give this, in place of the price.")).optional()
    rate = Percent(
        _("Rate of the deal"),
        help=_("Effective in a repo or a simultánea; nominal on 360 days between banks; a loan's fee."),
    ).optional()

    def quote(self, offer: Offer, *, needed: bool = True) -> dict[str, Decimal | None]:
        """Its price and its rate."""
        if offer.kind != DealKind.OUTRIGHT or offer.security is None:
            self.refuse_any("price", "yield")
            if self.rate is None:
                raise Refusal("invalid", "This is required.", at="rate")
            return {"rate": self.rate}
        self.refuse_any("rate")
        if self.price is None and self.yield_ is None and not needed:
            return {}
        return self.price_and_yield(offer.security, offer.date)

    def price_and_yield(self, security: Security, day: date) -> dict[str, Decimal | None]:
        if (self.price is None) == (self.yield_ is None):
            raise Refusal("invalid", "Give either the clean price or the yield.", at="price")
        require_live(security, day, at="security")
        found = security.bond.quote(day, clean=self.price, rate=self.yield_)
        if not 0 < found.clean < 1000:
            raise Refusal("invalid", "That yield gives no sensible price.", at="yield")
        return {"price": self.price or found.clean, "rate": found.rate}

    def refuse_any(self, *keys: str) -> None:
        if stray := [key for key in keys if self.values.get(key) is not None]:
            raise invalid(dict.fromkeys(stray, Phrase("This kind of trade does not take it.")))


class Placing(ByTraders):
    """It makes a new offer."""

    is_order = True
    account_code = AccountCode(
        _("Account"), key="account", lookup="accounts?status=open", help=_("Your entity's own, if left empty.")
    ).optional()

    @cached_property
    def account(self) -> Account:
        return own_account(self.account_code or self.actor.entity_code, self.actor, at="account")

    @cached_property
    def offer(self) -> Offer:
        """Not yet saved."""
        return self.draft()

    def draft(self) -> Offer:
        raise NotImplementedError

    def new_offer(self, *, nominal: Decimal, **terms: Any) -> Offer:
        return Offer(
            day=state.business_date(),
            placed_at=clock.now(),
            entity=self.account.entity,
            account=self.account,
            trader=self.actor.name,
            algorithm=self.algorithm,
            reference=self.sender_reference,
            nominal=nominal,
            left=nominal,
            turn=0,
            **terms,
        )

    def accounts(self) -> list[int]:
        return [self.account.pk]

    def require_sound(self, offer: Offer) -> None:
        if offer.kind == DealKind.INTERBANK and offer.account.code != self.actor.entity_code:
            raise Refusal("invalid", "An interbank loan is for the agent's own account.", at="account")
        controls.require_lot(offer, offer.nominal)
        controls.require_fair_price(offer)
        controls.require_acceptable(offer, offer.nominal)

    def figures(self) -> list[Fact]:
        return figures_of(self.offer)

    def warnings(self) -> list[str]:
        return warnings_of(self.offer)

    def placed(self, item: Any) -> Done:
        return Done(item.as_subject, item.owners)


class Describing(Priced, Placing):
    """It names the instrument itself. A subclass gives the field `board`, with the boards that it serves."""

    leading: ClassVar[tuple[str, ...]] = ("board", "kind", "side", "security", "nominal", "price", "yield", "rate")
    kind = Choice(_("Kind"), DealKind, help=_("The board's first, if left empty.")).optional()
    side = Choice(_("Side"), Side, help=_("The seller gives the securities. Between banks, it takes the cash."))
    security_code = Code(_("Issue"), key="security", lookup="securities").optional()
    nominal = Amount(_("Nominal"), help=_("Between banks, the amount."))
    date = Date(_("Settlement date"), help=_("The board's earliest, if left empty.")).optional()
    final_date = Date(_("Agreed end")).optional().under(_("For a repo, a simultánea or a loan"))
    collateral = Code(
        _("Backing's issue"), lookup="securities", help=_("Leave it empty to back it with cash.")
    ).optional()
    cash_rate = Percent(_("Remuneration of cash")).optional()

    @cached_property
    def board(self) -> Board:
        return Board.objects.get(code=self.values["board"])

    @property
    def deal_kind(self) -> str:
        return self.kind or self.board.kinds[0]

    @classmethod
    def hints(cls, actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
        return holding_hint(actor, values)

    def authorize(self) -> None:
        self.require_access(self.board)

    def instrument(self) -> dict[str, Any]:
        board, kind, today = self.board, self.deal_kind, state.current()
        if kind not in board.kinds:
            kinds = [DealKind(each) for each in board.kinds]
            raise Refusal("invalid", "{board} takes only: {kinds}.", at="kind", board=board, kinds=kinds)
        wanted = {"security": kind != DealKind.INTERBANK, "final_date": kind != DealKind.OUTRIGHT}
        self.refuse_any(*(key for key, is_wanted in wanted.items() if not is_wanted))
        self.refuse_any(*["collateral"] * (kind != DealKind.LOAN))
        self.refuse_any(*["cash_rate"] * (kind != DealKind.LOAN or bool(self.collateral)))
        if missing := [key for key, is_wanted in wanted.items() if is_wanted and self.values[key] is None]:
            raise invalid(dict.fromkeys(missing, Phrase("This is required.")))
        return {
            "board": board,
            "kind": kind,
            "security": security_named(self.security_code, at="security") if self.security_code else None,
            "date": self.date or today.calendar.days_after(today.date, board.least_days),
            "final_date": self.final_date,
            "collateral": security_named(self.collateral, at="collateral") if self.collateral else None,
            "cash_rate": self.cash_rate or money.ZERO if kind == DealKind.LOAN and not self.collateral else None,
        }

    def described(self, *, needs_price: bool = True, **terms: Any) -> Offer:
        offer = self.new_offer(side=self.side, nominal=self.nominal, **self.instrument(), **terms)
        controls.require_dates(offer)
        vars(offer).update(self.quote(offer, needed=needs_price))
        return offer

    def check(self) -> None:
        self.require_trading(self.board, self.deal_kind)
        offer = self.offer
        if offer.security:
            controls.require_tradable(offer.security, offer.kind, at="security")
        self.require_sound(offer)


def holding_hint(actor: Actor, values: Mapping[str, Any]) -> dict[str, str]:
    """What the account has to sell, or the cash to buy with."""
    code = values.get("account") or actor.entity_code
    account = Account.objects.filter(entity=actor.entity_id, code=code).select_related("entity").first()
    security = Security.objects.filter(code=values.get("security")).first()
    if account is None or not actor.sees(entity_id=account.entity_id, account_id=account.pk):
        return {}
    if values.get("side") == Side.SELL:
        return {"nominal": effects.available(Slot.of(account, security.pk))} if security else {}
    pays_itself = actor.sees_cash and not account.entity.paying_agent_id
    return {"nominal": effects.available(Slot(actor.entity_id))} if pays_itself else {}


def figures_of(offer: Offer) -> list[Fact]:
    """If all of it closed at its own price."""
    found = [Fact(gettext("Settlement date"), show_date(offer.date))]
    if offer.account.code != offer.entity.code:
        found.insert(0, Fact(gettext("Account"), offer.account.code))
    if offer.figure is None:
        return found
    order, _ = controls.trial(offer, offer.left)
    if offer.kind == DealKind.OUTRIGHT and offer.price:
        yields = f"{gettext('Yield')} {money.figure(offer.rate, places=3)} %" if offer.rate is not None else ""
        found.append(Fact(gettext("Clean price"), money.figure(offer.price), yields))
    if order.amount:
        found.append(Fact.pesos(gettext("Amount"), order.amount))
    if order.counter_security:
        found.append(Fact(gettext("Backing"), f"{money.figure(order.counter_nominal)} · {order.counter_security}"))
    if operation := order.operation:
        label = gettext("Fee") if operation.collateral else gettext("Final amount")
        found.append(Fact.pesos(label, operation.final_amount or operation.fee))
    return found


def warnings_of(offer: Offer) -> list[str]:
    """What looks like a slip of the finger."""
    tolerance, found = SenPolicy.objects.get().tolerance, []
    if offer.security and (gap := controls.distance(offer)) > tolerance:
        price = pricing.market_price(offer.security)
        about = {"gap": money.figure(gap, places=1), "price": money.figure(price, places=3)}
        found.append(gettext("The price is %(gap)s %% away from the last published, %(price)s.") % about)
    if offer.kind != DealKind.OUTRIGHT and offer.rate is not None:
        last = Deal.objects.filter(kind=offer.kind).order_by("id").values_list("rate", flat=True).last()
        if last is not None and abs(offer.rate - last) > tolerance:
            found.append(gettext("The last deal of this kind closed at %(rate)s %%.") % {"rate": money.figure(last)})
    if offer.left > LARGE * offer.lot.minimum:
        found.append(gettext("It is a large offer: %(words)s.") % {"words": Amount("").in_words(offer.left)})
    return found
