"""The terms of a repo, a simultánea or a securities loan, as a system sends them (DFV-56 art. 22 to 24.iii)."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from dcv.money import ZERO
from dcv.refusals import Refusal
from settlement.money_market import rules
from settlement.orders.intake import Desk


def terms_of(values: Mapping[str, Any], desk: Desk, *, is_loan: bool, start: date) -> dict[str, Any]:
    """The operation's amounts, from the fields of trade.submit."""
    if not values["final_date"]:
        raise Refusal("invalid", "This is required.", at="final_date")
    days = (values["final_date"] - start).days
    if is_loan and (values["collateral"] or values["collateral_nominal"]):
        return _against_securities(values, desk, days)
    if not values["amount"]:
        raise Refusal("invalid", "This is required.", at="amount")
    final_amount = _net_of_fee(values, days) if is_loan else values["final_amount"]
    if not final_amount or final_amount <= 0:
        raise Refusal("invalid", "Give the final amount (art. 22.8).", at="final_amount")
    return {
        "amount": values["amount"],
        "final_amount": final_amount,
        "rate": values["rate"],
        "fee_rate": values["fee_rate"],
    }


def _net_of_fee(values: Mapping[str, Any], days: int) -> Decimal:
    """Against cash, the lender gives back the cash and its remuneration, less the fee (DFV-135 num. 25.f)."""
    amount, fee = values["amount"], values["fee"] or ZERO
    if values["rate"] is None and values["fee_rate"] is None:
        return (values["final_amount"] or amount) - fee
    if values["final_amount"] or fee:
        raise Refusal("invalid", "Give either the amounts or the rates.", at="rate")
    return amount + rules.loan_yield(amount, (values["rate"] or ZERO) - (values["fee_rate"] or ZERO), days)


def _against_securities(values: Mapping[str, Any], desk: Desk, days: int) -> dict[str, Any]:
    """Only the fee is paid, at the end (DFV-135 num. 25.g). As a rate, it runs on the market value of what is lent."""
    for key in ("collateral", "collateral_nominal"):
        if not values[key]:
            raise Refusal("invalid", "This is required.", at=key)
    for key in ("amount", "final_amount", "rate"):
        if values[key] is not None:
            raise Refusal("invalid", "A loan is backed by cash or by securities, not both.", at=key)
    if values["collateral"] == values["security"]:
        raise Refusal("invalid", "The backing must be another issue.", at="collateral")
    fee = values["fee"] or ZERO
    if values["fee_rate"] is not None:
        if fee:
            raise Refusal("invalid", "Give either the amounts or the rates.", at="fee_rate")
        value = desk.valuer.value(desk.security(values["security"], at="security"), values["nominal"], at="fee_rate")
        fee = rules.loan_yield(value, values["fee_rate"], days)
    backing = {
        "collateral": desk.security(values["collateral"], at="collateral"),
        "collateral_nominal": values["collateral_nominal"],
    }
    return {**backing, "fee": fee, "fee_rate": values["fee_rate"]}
