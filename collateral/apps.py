from dcv.apps import RegisteringConfig


class CollateralConfig(RegisteringConfig):
    default = True
    name = "collateral"
    registers = (
        "insolvency.actions",
        "insolvency.pages",
        "measures.actions",
        "measures.holders",
        "measures.orders",
        "measures.pages",
        "measures.reply",
        "pledges.actions",
        "pledges.agreements",
        "pledges.pages",
        "proceeds",
    )
