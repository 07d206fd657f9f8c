from dcv.apps import RegisteringConfig


class CollateralConfig(RegisteringConfig):
    default = True
    name = "collateral"
    registers = (
        "insolvency.actions",
        "insolvency.pages",
        "margin.actions",
        "margin.default_pages",
        "margin.method_pages",
        "margin.pages",
        "margin.posting",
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
