"""The controls of DFV-56 art. 4.7 and 4.11. settings.BEFORE_ACCEPTANCE gives their order."""

from decimal import Decimal

from dcv import hooks
from dcv.refusals import Refusal
from depositors.accounts.lookup import require_open
from depositors.accounts.models import Account
from depositors.entities.lookup import require_enabled, require_present
from settlement.orders import legs
from settlement.orders.intake import Desk
from settlement.orders.models import Order, OrderKind
from settlement.securities.models import Security

Sides = tuple[str, str]


def parties(order: Order, desk: Desk, sides: Sides) -> None:
    """Art. 4.7.i.a, ii and iii.a."""
    for account, at in zip((order.from_account, order.to_account), sides, strict=True):
        may_trade(account, desk, at=at, cleared=desk.is_cleared(order))
    if order.from_account_id == order.to_account_id:
        raise Refusal("invalid", "The two accounts must differ.", at=sides[1])


def may_trade(account: Account, desk: Desk, *, at: str, cleared: bool = False) -> None:
    require_present(account.entity, at=at)
    require_open(account, at=at)
    if cleared:
        return
    may_start(account, desk, at=at)
    if account.mandate_until and account.mandate_until < desk.today.date:
        raise Refusal("mandate_expired", "The mandate for {code} has expired (art. 7).", at=at, code=account.code)


def may_start(account: Account, desk: Desk, *, at: str) -> None:
    require_enabled(account.entity, at=at)
    hooks.run("BEFORE_NEW_ORDER", account, desk, at=at)


def payer(order: Order, desk: Desk, sides: Sides) -> None:
    if not desk.is_cleared(order):
        hooks.run("BEFORE_PAYING", order.payer_id, desk)


def measures(order: Order, desk: Desk, sides: Sides) -> None:
    """Art. 12 and 13."""
    if not desk.is_cleared(order):
        for move in legs.moves(order):
            if move.source.account_id not in desk.not_asking:
                hooks.run("BEFORE_DELIVERY", move, desk, at=sides[move.source.account_id == order.to_account_id])


def terms(order: Order, desk: Desk, sides: Sides) -> None:
    """Art. 4.7.iii.h and 4.11."""
    lots = [
        (order.security, order.nominal, "nominal"),
        (order.counter_security, order.counter_nominal, "counter_nominal"),
    ]
    for security, nominal, at in lots:
        if security:
            at = at if at == "nominal" or not order.leg else "collateral_nominal"
            if order.kind != OrderKind.TRANSFER and (order.interposed or not desk.is_cleared(order)):
                require_trading(security, at="security")
            require_lot(security, nominal, at=at)
            desk.require_nominal(security, nominal, at=at)
    desk.require_size(order.amount, at="amount")


def require_trading(security: Security, *, at: str) -> None:
    if security.suspended_on:
        raise Refusal("security_suspended", "{code} is suspended from trading.", at=at, code=security)


def require_multiple(security: Security, nominal: Decimal, *, at: str) -> None:
    if nominal % security.multiple:
        raise Refusal("bad_multiple", "The nominal must be a multiple of {lot}.", at=at, lot=security.multiple)


def require_lot(security: Security, nominal: Decimal, *, at: str) -> None:
    require_multiple(security, nominal, at=at)
    if nominal < security.minimum:
        raise Refusal("below_minimum", "The nominal must be at least {least}.", at=at, least=security.minimum)


def settlement_date(order: Order, desk: Desk, sides: Sides) -> None:
    """Art. 4.7.iii.k."""
    if order.date < desk.today.date:
        raise Refusal("invalid", "The date is before the business date, {date}.", at="date", date=desk.today.date)
    if not desk.today.calendar.is_business_day(order.date):
        raise Refusal("not_business_day", "{date} is not a business day.", at="date", date=order.date)
    for security in filter(None, (order.security, order.counter_security)):
        if not security.issued <= order.date < security.ends:
            raise Refusal(
                "invalid",
                "{code} settles from {issued} until the day before it matures on {matures}.",
                at="date",
                code=security.code,
                issued=security.issued,
                matures=security.ends,
            )
