"""How the apps are joined together. These are settings: dcv.settings imports them all."""

# What the apps do at each moment, in order. This is how an app has its say in one that it may not be imported by.

AT_OPEN = [
    "depositors.sanctions.standing.bring_up_to_date",
    "depositors.sanctions.certification.call_due",
    "collateral.pledges.life.flag_expired",
    "settlement.payments.fixing.fix_due",
    "settlement.payments.batch.wake",
    "settlement.money_market.returns.announce",
    "settlement.lending.top_ups.wake",
    "settlement.engine.runner.wake",
    "collateral.margin.enforcement.wake",
    "markets.crcc.delays.charges.wake",
    "markets.crcc.equities.shares.test_if_due",
    "crisis.drills.actions.remind",
    "compliance.fees.billing.wake",
    "compliance.statistics.figures.wake",
]
# Before the rest of a day of return's open.
AT_RETURN = [
    "crisis.suspension.resuming.catch_up",
    "settlement.lending.matching.expire",
    "collateral.margin.enforcement.restart",
    "compliance.fees.billing.move_due",
    "collateral.measures.taking.apply_due",
]
AT_CLOSE = [
    "markets.sen.trading.timers.close_boards",
    "markets.sen.compensation.collection.debit_before_close",
    "crisis.contingency.replacing.create_outstanding",
    "settlement.lending.matching.expire",
    "settlement.money_market.returns.release_intraday",
    "dcv.celery.do_due_work",
    "settlement.liquidity.saving.run_before_close",
    "settlement.central_bank.parts.settle_parts",
    "settlement.central_bank.facilities.convert_intraday",
    "settlement.orders.closing.cancel_unmatched",
    "settlement.orders.closing.fail_due",
    "settlement.money_market.defaults.declare",
    "markets.crcc.delays.work.end_day",
    "markets.crcc.timetable.extensions.lapse",
    "settlement.money_market.agreements.lapse",
    "settlement.money_market.returns.report_overdue",
    "settlement.money_market.manual.report_overdue",
    "settlement.money_market.defaults.report_overdue",
    "collateral.margin.execution.begin_after_failures",
    "collateral.margin.execution.execute_again",
    "collateral.margin.runs.run_for_new_trades",
    "collateral.margin.enforcement.lapse_unfinished",
    "collateral.measures.taking.apply_due",
    "depositors.sanctions.breaches.mark_unanswered",
    "markets.sen.compensation.charging.end_day",
    "markets.sen.discipline.inquiries.mark_unanswered",
    "compliance.fees.billing.collect",
]
# Also for a day lost to a crisis.
AFTER_CLOSE = [
    "settlement.day.totals.keep",
    "markets.sen.deals.bulletin.publish",
    "compliance.integrity.chain.seal_day",
    "compliance.integrity.checking.after_close",
]
AT_CLOSURE_DECLARED = [
    "settlement.orders.closing.move_due",
    "settlement.money_market.life.move_due",
    "settlement.money_market.defaults.move_due",
    "settlement.payments.schedule.move_due",
    "collateral.margin.enforcement.move_due",
    "compliance.fees.billing.move_due",
]
AT_CLOSURE_CANCELLED = ["settlement.money_market.life.move_back", "settlement.payments.schedule.move_back"]
BEFORE_ACCEPTANCE = [
    "crisis.contingency.replacing.is_no_repeat",
    "settlement.orders.controls.parties",
    "settlement.orders.controls.payer",
    "settlement.orders.controls.terms",
    "settlement.orders.controls.settlement_date",
    "settlement.money_market.controls.term",
    "settlement.orders.controls.measures",
    "settlement.money_market.controls.backing",
    "settlement.money_market.controls.limits",
]
# These three are also called for what is not an order, such as a pledge. They get an account, an entity, and a move.
BEFORE_NEW_ORDER = ["collateral.insolvency.controls.is_solvent"]
BEFORE_PAYING = ["collateral.insolvency.controls.payer_is_solvent"]
BEFORE_DELIVERY = ["collateral.measures.controls.stays_covered"]
# Given the accounts that returns or top-ups are about to deliver from.
BEFORE_OWN_DELIVERIES = ["collateral.measures.taking.take_first"]
# Given the accepted order as it is, and then as an amendment would leave it.
BEFORE_ORDER_CHANGES = ["collateral.measures.controls.no_party_under_measure"]
BEFORE_AMENDMENT = ["settlement.orders.controls.payer", "settlement.orders.controls.measures"]
AFTER_FAILURES = [
    "settlement.orders.breaches.open_cases",
    "markets.sen.compensation.charging.after_failures",
    "markets.crcc.delays.fixed_income.open_for",
]
# Given the new orders that stand in for others.
AFTER_REPLACEMENT = ["markets.sen.deals.closing.follow", "markets.crcc.delays.fixed_income.follow"]
# Given what was just reported as left without margin; and an order that defaulted for it, with its defaulters.
AFTER_UNCOVERED = ["markets.sen.deals.uncovered.pass_on"]
AFTER_MARGIN_DEFAULT = ["markets.sen.compensation.charging.after_margin_default"]
# Given an operation whose manual return the operator has declared in default.
AFTER_DECLARED_DEFAULT = ["collateral.margin.execution.begin_after_declaration"]
# These four are given the orders that belong to an operation.
AFTER_SETTLEMENT = ["settlement.money_market.life.settled", "collateral.margin.execution.claims_paid"]
AFTER_ORDERS_END = ["settlement.money_market.life.ended"]
BEFORE_CHANGE_OF_PARTY = ["settlement.money_market.controls.incoming_party"]
AFTER_AMENDMENT = ["settlement.money_market.life.amended"]
BEFORE_REVERSAL = ["settlement.money_market.life.is_no_leg", "settlement.links.guards.has_not_come_back"]
BEFORE_REDEMPTION = [
    "markets.crcc.delays.fixed_income.before_redemption",
    "settlement.money_market.defaults.close_out_redeemed",
]
AFTER_ENTITLEMENT = ["settlement.money_market.coupons.record"]
# Each returns the cash accounts and amounts that are paid instead of the holders.
BEFORE_PAYMENT = ["settlement.money_market.coupons.divert", "collateral.proceeds.divert"]
AFTER_PAYMENT = [
    "settlement.money_market.coupons.value",
    "settlement.money_market.coupons.correct_set_offs",
    "collateral.proceeds.conclude",
]
AFTER_PRICE = [
    "settlement.payments.batch.wake",
    "settlement.money_market.defaults.wake",
    "settlement.lending.top_ups.wake",
    "markets.sen.compensation.collection.wake",
]
BEFORE_ACCOUNT_CLOSES = [
    "settlement.ledger.guards.account_is_empty",
    "settlement.orders.guards.account_has_no_orders",
    "settlement.money_market.life.account_has_no_operations",
    "settlement.payments.schedule.account_is_owed_nothing",
    "collateral.pledges.life.account_secures_nothing",
    "collateral.measures.controls.account_is_not_wanted",
]
BEFORE_WITHDRAWAL = [
    "settlement.ledger.guards.cash_is_empty",
    "settlement.orders.guards.entity_pays_no_orders",
    "collateral.margin.execution.entity_is_in_none",
    "compliance.fees.billing.entity_owes_nothing",
    "markets.sen.agents.actions.entity_is_no_agent",
    "markets.crcc.members.actions.entity_is_no_member",
]
BEFORE_AGENCY_ENDS = [
    "settlement.orders.guards.agency_has_no_orders",
    "settlement.money_market.life.agency_has_no_operations",
]
AFTER_REVOCATION = ["markets.sen.agents.algorithms.halt_revoked"]
AT_FOUNDING = [
    "settlement.day.state.found",
    "collateral.margin.quotes.found",
    "crisis.messages.drafts.found",
    "markets.sen.boards.catalogue.found",
    "markets.crcc.timetable.catalogue.found",
]
AFTER_POSTING = ["settlement.payments.batch.wake", "settlement.engine.runner.wake"]
# Given any row and its reader. Each returns more buttons for its page.
MORE_OFFERS = [
    "crisis.contingency.pages.order_offers",
    "compliance.complaints.pages.offers",
    "compliance.certificates.pages.offers",
    "compliance.reviews.pages.offers",
    "interchange.iso.pages.offers",
    "markets.sen.deals.pages.offers",
]

# Work that is found in the database, by name: what does it, and the seconds between sweeps.
BACKGROUND_WORK = {
    "settle": ("settlement.engine.runner.settle_all", 5),
    "savings": ("settlement.liquidity.saving.run_asked", 10),
    "saving_timer": ("settlement.liquidity.saving.keep_timer", 15),
    "payments": ("settlement.payments.batch.pay_due", 5),
    "returns": ("settlement.money_market.returns.enter_due", 5),
    "claims": ("settlement.money_market.defaults.value_claims", 60),
    "demands": ("settlement.lending.matching.fill_waiting", 30),
    "top_ups": ("settlement.lending.top_ups.call_due", 60),
    "margin": ("collateral.margin.enforcement.do_due", 10),
    "basic_margin": ("collateral.margin.runs.run_for_new_trades", 60),
    "trading": ("markets.sen.trading.timers.do_due", 1),
    "barred_offers": ("markets.sen.trading.timers.cancel_barred", 15),
    "compensations": ("markets.sen.compensation.collection.do_due", 30),
    "clearing": ("markets.crcc.delays.work.do_due", 10),
    "chain": ("compliance.integrity.chain.extend", 5),
    "verify": ("compliance.integrity.checking.run_due", 60),
    "invoices": ("compliance.fees.billing.issue_due", 300),
    "statistics": ("compliance.statistics.figures.publish_due", 300),
    "interim_statistics": ("compliance.statistics.figures.keep_interim", 300),
    "messages": ("interchange.iso.dispatch.send_due", 2),
    "imports": ("interchange.sheets.work.do_due", 10),
    "timetable": ("settlement.day.timetable.keep", 10),
    "invitations": ("depositors.users.invitations.send_due", 30),
    "notices": ("depositors.notices.mail.send_due", 30),
    "sessions": ("depositors.signin.sessions.clear_expired", 3600),
}
# What has workers of its own, so that no report or solver keeps it waiting.
BOOKS_WORK = [
    "clearing",
    "settle",
    "payments",
    "returns",
    "claims",
    "demands",
    "top_ups",
    "margin",
    "basic_margin",
    "timetable",
    "trading",
    "compensations",
]
# The close does this work itself before anything fails. So does the simulator, which has no workers, after each step.
DUE_WORK = [
    "barred_offers",
    "trading",
    "compensations",
    "payments",
    "returns",
    "claims",
    "demands",
    "top_ups",
    "settle",
    "savings",
    "clearing",
    "margin",
    "invoices",
]
WAKE_WORKERS = True
# Each gives the next moment at which the clock alone makes something due. The simulator's clock stops there.
NEXT_DEADLINES = [
    "collateral.margin.enforcement.next_deadline",
    "markets.sen.trading.timers.next_deadline",
    "markets.sen.compensation.collection.next_deadline",
    "markets.crcc.delays.work.next_deadline",
]
SIMULATED_STATE = [
    "depositors.snapshot.read",
    "settlement.snapshot.read",
    "collateral.snapshot.read",
    "crisis.snapshot.read",
    "compliance.snapshot.read",
    "markets.sen.snapshot.read",
    "markets.crcc.snapshot.read",
]
# Each returns gauges: a name, what it means, and its value.
GAUGES = ["settlement.gauges.read", "compliance.integrity.gauges.read", "interchange.iso.dispatch.gauges"]

# What the shared code asks of the apps.
PROVIDERS = {
    "business_date": "settlement.day.state.business_date",
    "booking_date": "settlement.day.state.booking_date",
    "day": "settlement.day.state.current",
    "require_service": "settlement.day.state.require_service",
    "banner": "crisis.messages.status.banner",
    "found": "depositors.entities.founding.found",
    "credential_actor": "depositors.credentials.tokens.authenticate",
    "founders_links": "depositors.entities.founding.links",
    "verify": "compliance.integrity.command.run",
    "witnessed": "compliance.integrity.witness.lines",
    "signing_keys": "compliance.integrity.witness.keys",
    "witness": "compliance.integrity.witness.adopt",
    "check_import": "interchange.sheets.command.check",
    "simulated_messages": "interchange.iso.dispatch.follow_simulation",
}
# The lists whose rows have documents filed with them.
CASES = [
    "pledges",
    "measures",
    "insolvencies",
    "breaches",
    "sanctions",
    "certifications",
    "crises",
    "meetings",
    "drills",
    "reviews",
    "certificates",
    "invoices",
    "complaints",
    "data-requests",
    "compensations",
    "inquiries",
    "consequences",
]
APP_URLS = [
    "depositors.signin.urls",
    "settlement.urls",
    "crisis.urls",
    "compliance.urls",
    "interchange.urls",
    "markets.urls",
]
