from dcv.apps import RegisteringConfig


class SettlementConfig(RegisteringConfig):
    default = True
    name = "settlement"
    registers = (
        "cash.actions",
        "cash.pages",
        "day.actions",
        "day.planning",
        "day.pages",
        "ledger.corrections",
        "ledger.pages",
        "ledger.positions",
        "orders.amendment",
        "orders.changes",
        "orders.pages",
        "orders.placement",
        "orders.trades",
        "orders.transfers",
        "securities.actions",
        "securities.pages",
    )
