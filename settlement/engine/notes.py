"""Reading and writing the engine's notes. The caller is the engine, or holds the gate alone."""

from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal

from dcv import db
from settlement.engine.queue import Place, Sleeper
from settlement.ledger.moves import Slot

# In two parts, so that each is read in the order of its index. Few orders are due from an earlier day.
AWAKE = """
    (SELECT priority, turn, order_id FROM settlement_queueplace WHERE lacks = '' AND date = %(day)s
        ORDER BY priority, turn LIMIT %(most)s)
    UNION ALL
    (SELECT priority, turn, order_id FROM settlement_queueplace WHERE lacks = '' AND date < %(day)s)
    ORDER BY priority, turn LIMIT %(most)s
"""
FLOOR = "SELECT need FROM settlement_queueplace WHERE lacks = slot AND need IS NOT NULL ORDER BY need LIMIT 1"
FLOORS = f"SELECT slot, need FROM unnest(%s::text[]) AS slot, LATERAL ({FLOOR}) AS least"
GROW = f"""
    INSERT INTO settlement_grownbalance (slot)
    SELECT slot FROM unnest(%s::text[], %s::numeric[]) AS grown (slot, amount), LATERAL ({FLOOR}) AS least
    WHERE need <= amount
"""
SLEEPERS = "SELECT priority, turn, order_id, need FROM settlement_queueplace WHERE lacks = %s AND need IS NOT NULL"
SLEEP = """
    UPDATE settlement_queueplace AS place SET lacks = sleeper.lacks, need = sleeper.need
    FROM unnest(%s::bigint[], %s::text[], %s::numeric[]) AS sleeper (order_id, lacks, need)
    WHERE place.order_id = sleeper.order_id AND place.order_id = ANY(%s::bigint[]) AND place.lacks <> sleeper.lacks
"""


def _name(slot: Slot) -> str:
    return f"{slot.entity_id} {slot.account_id or 0} {slot.security_id or 0} {slot.bucket}"


def _slot(name: str) -> Slot:
    entity, account, security, bucket = name.split()
    return Slot(int(entity), int(account) or None, int(security) or None, bucket)


def awake(day: date, most: int) -> list[Place]:
    """The first due orders that have not been tried since they came or changed."""
    return db.rows(AWAKE, {"day": day, "most": most})


def floors(slots: Collection[Slot]) -> dict[Slot, Decimal]:
    return {_slot(name): need for name, need in db.rows(FLOORS, [db.array(map(_name, slots))])}


def sleepers(slot: Slot) -> list[Sleeper]:
    return [(row[:3], row[3]) for row in db.rows(SLEEPERS, [_name(slot)])]


def put_to_sleep(orders: Mapping[Place, tuple[Slot, Decimal]]) -> None:
    if orders:
        numbers, lacks = db.array(place[2] for place in orders), orders.values()
        db.run(SLEEP, [numbers, db.array(_name(slot) for slot, _ in lacks), db.array(n for _, n in lacks), numbers])


def note_growth(balances: Mapping[Slot, Decimal]) -> None:
    """Of those of these balances that now cover a sleeper."""
    if balances:
        db.run(GROW, [db.array(map(_name, balances)), db.array(balances.values())])


def take_grown() -> set[Slot]:
    return {_slot(name) for (name,) in db.rows("DELETE FROM settlement_grownbalance RETURNING slot")}
