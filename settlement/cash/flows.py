"""What each cash account has, and what it is due to pay and receive by the close."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal

from dcv import db

# Accepted orders, returns that are still to be entered, and payments whose entitlements are fixed. One statement,
# so that an order that settles meanwhile is not counted twice.
FLOWS = """
    WITH due AS MATERIALIZED (
        SELECT payer_id, payee_id, amount FROM settlement_order
        WHERE status = 'accepted' AND date <= %(day)s AND payer_id <> payee_id
    ), unentered AS MATERIALIZED (
        SELECT seller_cash_id, buyer_cash_id, final_amount, fee FROM settlement_operation
        WHERE status IN ('pending', 'open') AND return_order_id IS NULL AND NOT manual AND return_date <= %(day)s
            AND seller_cash_id <> buyer_cash_id
    )
    SELECT name, entity, sum(amount) FROM (
        SELECT 'available', entity_id, amount FROM settlement_balance WHERE account_id IS NULL AND bucket = 'available'
        UNION ALL SELECT 'orders_in', payee_id, amount FROM due
        UNION ALL SELECT 'orders_out', payer_id, amount FROM due
        UNION ALL SELECT 'others_in', buyer_cash_id, final_amount FROM unentered
        UNION ALL SELECT 'others_in', seller_cash_id, fee FROM unentered
        UNION ALL SELECT 'others_out', seller_cash_id, final_amount FROM unentered
        UNION ALL SELECT 'others_out', buyer_cash_id, fee FROM unentered
        UNION ALL SELECT 'others_in', cash_holder_id, net FROM settlement_entitlement
            WHERE payment_id = ANY(ARRAY(SELECT id FROM settlement_payment WHERE status = 'due'))
        UNION ALL SELECT 'others_out', issuer_id, total FROM settlement_payment
            JOIN settlement_security ON settlement_security.id = security_id WHERE settlement_payment.status = 'due'
    ) AS flow (name, entity, amount)
    WHERE amount IS NOT NULL AND (%(all)s OR entity = ANY(%(entities)s::bigint[])) GROUP BY name, entity
"""


def of(day: date, entities: Collection[int] | None) -> dict[int, dict[str, Decimal]]:
    """By entity: of these, or of all."""
    found: dict[int, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for name, entity, amount in db.rows(
        FLOWS, {"day": day, "all": entities is None, "entities": db.array(entities or ())}
    ):
        found[entity][name] = amount
    for flows in found.values():
        flows["to_receive"] = flows["orders_in"] + flows["others_in"]
        flows["to_pay"] = flows["orders_out"] + flows["others_out"]
        flows["projected"] = flows["available"] + flows["to_receive"] - flows["to_pay"]
    return found
