from dcv.apps import RegisteringConfig


class MarketsConfig(RegisteringConfig):
    default = True
    name = "markets"
    registers = (
        "crcc.clearing.loans",
        "crcc.clearing.pages",
        "crcc.clearing.simultaneous",
        "crcc.delays.actions",
        "crcc.delays.pages",
        "crcc.equities.clients",
        "crcc.equities.obligations",
        "crcc.equities.pages",
        "crcc.equities.preventive",
        "crcc.equities.shares",
        "crcc.members.actions",
        "crcc.members.collateral",
        "crcc.members.pages",
        "crcc.timetable.extensions",
        "crcc.timetable.pages",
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
