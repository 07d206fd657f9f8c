from dcv.apps import RegisteringConfig


class DepositorsConfig(RegisteringConfig):
    default = True
    name = "depositors"
    registers = (
        "accounts.actions",
        "accounts.pages",
        "credentials.actions",
        "credentials.pages",
        "credentials.tokens",
        "entities.actions",
        "entities.admission",
        "entities.agencies",
        "entities.founding",
        "entities.pages",
        "notices.actions",
        "notices.pages",
        "sanctions.actions",
        "sanctions.breaches",
        "sanctions.certification",
        "sanctions.pages",
        "signin.events",
        "users.actions",
        "users.grants",
        "users.pages",
    )
