"""The table of DFV-56 art. 32A.c: which functions may stand in for which operation. Pure."""

from settlement.money_market.models import OperationKind
from settlement.orders.models import Function, OrderKind

_F, _K = Function, OperationKind
LIENS = (_F.PLEDGE, _F.MEASURE)
CENTRAL = (_F.GUARANTEE, *LIENS)
LOANS = (_F.FREE_TRANSFER, *LIENS, _F.OUTRIGHT, _F.SIMULTANEOUS)

OF_OPERATIONS: dict[str, tuple[Function, ...]] = {
    _K.ISSUER_LOAN: (_F.ISSUE, *CENTRAL),
    _K.EXPANSION_REPO: (*CENTRAL, _F.OUTRIGHT),
    _K.INTRADAY_REPO: (*CENTRAL, _F.OUTRIGHT),
    _K.OVERNIGHT_REPO: (*CENTRAL, _F.OUTRIGHT),
    _K.CHEQUE_REPO: CENTRAL,
    _K.DEPOSIT: (_F.FUNDS,),
    _K.INTERBANK: (_F.FUNDS,),
    _K.SIMULTANEOUS: (_F.FREE_TRANSFER, _F.OUTRIGHT),
    _K.LOAN: LOANS,
    _K.POOL_LOAN: LOANS,
    _K.REPO: (*LIENS, _F.OUTRIGHT),
}
OUTRIGHT_ONLY_TO_RETURN = (_K.ISSUER_LOAN, _K.CHEQUE_REPO)
OF_ORDERS: dict[str, tuple[Function, ...]] = {
    OrderKind.OUTRIGHT: (_F.FREE_TRANSFER,),
    OrderKind.CENTRAL_BANK: (_F.FREE_TRANSFER,),
    OrderKind.TRANSFER: (_F.OUTRIGHT,),
}


def for_order(kind: str, *, operation: str | None, is_return: bool) -> tuple[Function, ...]:
    if operation is None:
        return OF_ORDERS.get(kind, ())
    return OF_OPERATIONS[operation] + (_F.OUTRIGHT,) * (is_return and operation in OUTRIGHT_ONLY_TO_RETURN)


def for_pledge(*, is_guarantee: bool) -> tuple[Function, ...]:
    return LIENS if is_guarantee else (_F.MEASURE,)
