from dcv.apps import RegisteringConfig


class CrisisConfig(RegisteringConfig):
    default = True
    name = "crisis"
    registers = (
        "contingency.actions",
        "contingency.on_behalf",
        "contingency.orders",
        "contingency.pages",
        "drills.actions",
        "drills.pages",
        "governance.alerts",
        "governance.contacts",
        "governance.meetings",
        "governance.pages",
        "log.actions",
        "log.pages",
        "messages.actions",
        "messages.pages",
        "reconciliation.actions",
        "reconciliation.pages",
        "suspension.actions",
        "suspension.annulment",
        "suspension.pages",
    )
