from dcv.apps import RegisteringConfig


class MarketsConfig(RegisteringConfig):
    default = True
    name = "markets"
    registers = (
        "sen.agents.actions",
        "sen.agents.algorithms",
        "sen.agents.lines",
        "sen.agents.pages",
        "sen.boards.actions",
        "sen.boards.pages",
        "sen.compensation.actions",
        "sen.compensation.pages",
        "sen.deals.annulment",
        "sen.deals.bulletin_pages",
        "sen.deals.pages",
        "sen.deals.postponement",
        "sen.deals.uncovered",
        "sen.discipline.actions",
        "sen.discipline.inquiries",
        "sen.discipline.pages",
        "sen.trading.offers",
        "sen.trading.pages",
        "sen.trading.registrations",
        "sen.trading.tenders",
    )
