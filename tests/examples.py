"""One valid call of every action. The tests that walk the registry fail for an action that has none."""

import base64
from datetime import time

from dcv import celery, clock
from dcv.actions import door
from dcv.simulator.stage import made_up_nit, person
from depositors.entities.models import Entity
from settlement.payments.models import Payment
from tests import crcc, emergency, legal, margin, messages, records, sen, sheets
from tests import money_market as mm
from tests.calls import after, on
from tests.market import FRIDAY, TODAY, TOMORROW, M, trade_terms, transfer_terms

CLIENT = {"holder": "Cliente ficticio", "mandate": "contract", "mandate_reference": "M-1", "tax_status": "exempt"}
CLIENT |= {"withholding": "0"}
NEWCOMER = {"code": "NUEVO", "name": "Entidad ficticia", "nit": made_up_nit("NUEVO"), "email": "a@nuevo.example"}
ADMISSION = {
    **NEWCOMER,
    **{
        "representative": "Representante ficticio",
        "certificate_date": TODAY,
        "authorisation": "R-1",
        "contract": "C-1",
    },
    **dict.fromkeys(("on_sebra", "technically_ready", "cash_account"), True),
}
ISSUE = {"code": "T40", "name": "TES", "issuer": "MHCP", "deed": "A-1", "coupon": "9.125"}
ISSUE |= {"issued": "2025-01-15", "matures": "2040-01-15"}
PLACEMENT = {"security": "T30", "account": "BETA", "nominal": M, "amount": M, "award": "S-1"}


def limit(market):
    market.must("ALFA", "user.set_scope", user="ALFA.trader", all_accounts=False)


def grant(market):
    limit(market)
    market.must("ALFA", "user.grant", user="ALFA.trader", account="ALFA/ANA", access="view")


def second_agent(market):
    market.must("DCV", "agent.authorise", entity="FIDU", agent="GAMA", agreement="A-2")


def next_morning(market):
    market.close()
    clock.stop_at(clock.at(TOMORROW, time(7)))


def pending(market):
    return market.must("ALFA.maker", "transfer.deliver", **transfer_terms()).request_id


def credential(market):
    return market.must("ALFA", "credential.issue", name="Sistema").subject.key


def closure(market):
    market.must("DCV", "calendar.declare_closure", date="2026-03-18", reason="Simulacro")


EXAMPLES = {
    "account.close": ("ALFA.maker", {"account": "ALFA/LUIS", "reason": "Se fue"}),
    "account.open": (
        "ALFA.maker",
        {"code": "NUEVO", "document_type": "cc", "document_number": "1234567", "identified": True, **CLIENT},
    ),
    "account.open_portfolio": ("ALFA.maker", {"code": "TES", "portfolio": "Negociable"}),
    "account.update": ("ALFA.maker", {"account": "ALFA/ANA", **CLIENT}),
    "agent.authorise": ("DCV.maker", {"entity": "FIDU", "agent": "GAMA", "agreement": "A-2"}),
    "agent.revoke": after(second_agent, "DCV.maker", entity="FIDU", agent="GAMA"),
    "calendar.cancel_closure": after(closure, "DCV.maker", date="2026-03-18", reason="Aplazado"),
    "calendar.declare_closure": ("DCV.maker", {"date": "2026-03-18", "reason": "Simulacro"}),
    "cash.deposit": ("DCV.maker", {"entity": "ALFA", "amount": "1500.25"}),
    "cash.remit_tax": after(mm.withheld, "DCV.maker", amount=40_000, note="R-1"),
    "cash.withdraw": ("DCV.maker", {"entity": "BETA", "amount": "1500.25"}),
    "credential.collect": lambda market: ("ALFA.admin", {"credential": credential(market)}),
    "credential.issue": ("ALFA.admin", {"name": "Sistema"}),
    "credential.revoke": lambda market: ("ALFA.admin", {"credential": credential(market), "reason": "Filtrada"}),
    "day.close": ("DCV.maker", {"date": TODAY}),
    "day.open": after(next_morning, "DCV.maker", date=TOMORROW),
    "depositor.admit": ("DCV.maker", ADMISSION),
    "depositor.certify": ("DCV.maker", {"entity": "ALFA", "certification": "Acta 1"}),
    "depositor.decertify": after(
        lambda market: market.must("DCV", "depositor.certify", entity="ALFA", certification="Acta 1"),
        "DCV.maker",
        entity="ALFA",
        reason="Cambió de sistema",
    ),
    "depositor.open_cash_account": ("DCV.maker", {"entity": "FIDU", "contract": "CUD-1"}),
    "depositor.set_cash_account": after(second_agent, "DCV.maker", entity="FIDU", agent="GAMA"),
    "depositor.set_services": ("DCV.maker", {"entity": "GAMA", "serves_clients": True, "is_custodian": True}),
    "depositor.withdraw": ("DCV.maker", {"entity": "FIDU", "notice": "Carta 1", "owes_nothing": True}),
    "entity.add_administrator": ("DCV.admin", {"entity": "ALFA", **person("ALFA", "tercero")}),
    "entity.name_treasury": after(lambda _: Entity.objects.update(is_treasury=False), "DCV.maker", entity="MHCP"),
    "entity.register": ("DCV.maker", {**NEWCOMER, "kind": "registration_system", "authorisation": "R-1"}),
    "entity.update": ("DCV.maker", {"entity": "ALFA", "name": "Otro nombre", "email": "otro@alfa.example"}),
    "hours.set": ("DCV.maker", {"date": "2026-03-18", "opens": "08:00", "closes": "18:00", "reason": "Simulacro"}),
    "notice.read": after(closure, "ALFA.maker", through=10**9),
    "order.amend": lambda market: (
        "MEC.maker",
        {"order": market.waiting_trade().pk, "side": "buyer", "account": "BETA/ANA", "reason": "Era de un cliente"},
    ),
    "order.annul": lambda market: ("MEC.maker", {"order": market.waiting_trade().pk}),
    "order.set_priority": lambda market: ("BETA.maker", {"order": market.waiting_trade().pk, "priority": "high"}),
    "parameters.set": (
        "DCV.maker",
        {"largest_order": 5000 * M, "automatic": True, "intraday_cut_off": "18:00", "loan_margin": "2.5"}
        | {"saving_minutes": 5, "saving_seconds": 10},
    ),
    "posting.reverse": lambda market: ("DCV.maker", {"posting": market.fund("ALFA", M).subject.key, "reason": "Error"}),
    "request.confirm": lambda market: ("ALFA.checker", {"request": pending(market)}),
    "request.reject": lambda market: ("ALFA.checker", {"request": pending(market), "reason": "No"}),
    "request.withdraw": lambda market: ("ALFA.maker", {"request": pending(market)}),
    "security.deposit": ("DCV.maker", {"account": "GAMA", "security": "T30", "nominal": M, "basis": "Acta"}),
    "security.place": ("MHCP.maker", PLACEMENT),
    "security.register": ("DCV.maker", ISSUE),
    "security.subscribe": lambda market: (
        "BETA.maker",
        {"order": market.must("MHCP", "security.place", **PLACEMENT).subject.key, "nominal": M, "amount": M},
    ),
    "trade.submit": ("MEC.maker", trade_terms(reference=None)),
    "transfer.deliver": ("ALFA.maker", transfer_terms()),
    "transfer.receive": ("ALFA.maker", transfer_terms("BETA/ANA", "ALFA/ANA")),
    "user.grant": after(limit, "ALFA.admin", user="ALFA.trader", account="ALFA/ANA", access="operate"),
    "user.invite": ("ALFA.admin", {"role": "maker", **person("ALFA", "nuevo")}),
    "user.lock": ("ALFA.admin", {"user": "ALFA.trader", "reason": "Se fue"}),
    "user.reset_access": ("ALFA.admin", {"user": "ALFA.trader"}),
    "user.revoke": after(grant, "ALFA.admin", user="ALFA.trader", account="ALFA/ANA"),
    "user.set_role": ("ALFA.admin", {"user": "ALFA.trader", "role": "auditor"}),
    "user.set_scope": ("ALFA.admin", {"user": "ALFA.trader", "all_accounts": False}),
    "user.unlock": after(
        lambda market: market.must("ALFA", "user.lock", user="ALFA.trader", reason="Vacaciones"),
        "ALFA.admin",
        user="ALFA.trader",
    ),
    "user.update": ("ALFA.admin", {"user": "ALFA.trader", "name": "Otro nombre", "email": "otro@alfa.example"}),
}


CROSSING = {"account": "ALFA", "security": "X31", "nominal": M, "depository": "OTRO"}


def sent_away(market):
    mm.link(market)
    market.must("ALFA", "depository.send", **CROSSING, beneficiary="77")


def substitution(market):
    market.hold("ALFA", "T34", 100 * M)
    return "ALFA.maker", {"operation": mm.expansion_repo(market).pk, "security": "T34", "nominal": 100 * M}


def standing_offer(market):
    mm.enrol(market, "ALFA")
    return "ALFA.maker", {"offer": market.must("ALFA", "lending.offer", **mm.OFFER).subject.key}


def waiting_demand(market):
    mm.enrol(market, "ALFA")
    return "ALFA.maker", {"demand": mm.borrow(market, account="ALFA").pk}


EXAMPLES |= {
    "central_bank.deposit": (
        "BANREP.maker",
        {"account": "GAMA", "amount": M, "rate": "9", "final_date": FRIDAY, "award": "S"},
    ),
    "central_bank.repo": ("BANREP.maker", mm.EXPANSION),
    "central_bank.trade": ("BANREP.maker", PLACEMENT | {"side": "buy", "account": "ALFA"}),
    "claim.pay": lambda market: ("ALFA.maker", {"claim": mm.defaulted(market).pk, "amount": 400_000}),
    "claim.pay_in_securities": lambda market: (
        "ALFA.maker",
        {"operation": mm.defaulted(market).pk, "security": "T30", "nominal": 500_000},
    ),
    "coupon.mark_received": lambda market: ("ALFA.maker", {"coupon": mm.owed_coupon(market).pk}),
    "coupon.pass_on": lambda market: ("GAMA.maker", {"coupon": mm.owed_coupon(market).pk, "amount": 10 * M}),
    "depository.receive": after(sent_away, "DCV.maker", **CROSSING, advice="A-1"),
    "depository.register": ("DCV.maker", {"code": "OTRO", "name": "Depósito ficticio", "contract": "C-1"}),
    "depository.send": after(mm.link, "ALFA.maker", **CROSSING, beneficiary="77"),
    "facility.cheque_repo": after(mm.open_facilities, "ALFA.maker", **mm.BORROWING, clearing="Canje 1"),
    "facility.intraday_repo": after(mm.open_facilities, "ALFA.maker", **mm.BORROWING),
    "facility.set": ("BANREP.maker", {"kind": "intraday_repo", "rate": "0.125", "haircut": "2", "is_offered": True}),
    "index.publish": ("DCV.maker", {"date": TODAY, "value": "402.123"}),
    "interbank.submit": (
        "MEC.maker",
        {"lender": "GAMA", "borrower": "ALFA", "amount": M, "rate": "9", "final_date": FRIDAY},
    ),
    "lending.authorise": ("ALFA.maker", {"counterparty": "GAMA", "authorised": True}),
    "lending.demand": after(lambda market: mm.enrol(market, "ALFA"), "ALFA.maker", **mm.DEMAND | {"account": "ALFA"}),
    "lending.enrol": ("ALFA.maker", {"contract": "C-1", "lends": True, "borrows": False}),
    "lending.offer": after(lambda market: mm.enrol(market, "ALFA"), "ALFA.maker", **mm.OFFER),
    "lending.withdraw_demand": waiting_demand,
    "lending.withdraw_offer": standing_offer,
    "limit.set": ("DCV.maker", {"entity": "ALFA", "ceiling": 500 * M}),
    "operation.call_return": lambda market: ("ALFA.maker", {"operation": market.two_legs(final_date=TODAY).pk}),
    "operation.change_term": lambda market: (
        "ALFA.maker",
        {"operation": market.two_legs().pk, "final_date": "2026-03-10", "final_amount": 101 * M},
    ),
    "operation.substitute": substitution,
    "operation.drop_proposal": lambda market: ("GAMA.maker", {"operation": mm.proposed(market).pk}),
    "operation.terminate": lambda market: ("ALFA.maker", {"operation": market.two_legs().pk, "date": TOMORROW}),
    "order.settle_part": lambda market: (
        "BANREP.maker",
        {"order": mm.expansion_repo(market, nominal=2000 * M).orders.get().pk},
    ),
    "price.publish": ("DCV.maker", {"security": "T30", "clean": "98.125"}),
    "security.redeem_early": after(mm.link, "DCV.maker", security="X31", date=FRIDAY, price="101", order="O-1"),
    "security.reopen": ("DCV.maker", {"security": "T30", "nominal": 500 * M, "deed": "A-2"}),
    "security.resume": after(
        lambda market: market.must("DCV", "security.suspend", security="T30", reason="X"),
        "DCV.maker",
        security="T30",
        reason="Y",
    ),
    "security.suspend": ("DCV.maker", {"security": "T30", "reason": "Orden del supervisor"}),
    "security.withdraw": after(mm.link, "DCV.maker", security="X31", account="ALFA", nominal=M, order="O-1"),
}


def filed(key, make, by):
    return lambda market: (by, {key: make(market).pk, "description": "Oficio", "attachment": legal.upload(market, by)})


def proposed_pledge(market):
    pledge = legal.pledge(market)
    market.must("ALFA", "pledge.change_expiry", pledge=pledge.pk, until=TOMORROW)
    return pledge


def pledge_to_swap(market):
    market.hold("ALFA", "T34", 100 * M)
    return legal.pledge(market)


SWAP = {"security": "T30", "nominal": 40 * M, "new_security": "T34", "new_nominal": 50 * M}
ORDERED = transfer_terms("ALFA", "BETA") | {"decision": "O-1"}

EXAMPLES |= {
    "attachment.upload": ("ALFA.maker", {"name": "a.pdf", "content": base64.b64encode(legal.PDF).decode()}),
    "breach.answer": on("breach", lambda m: legal.breach(m, "asked"), "ALFA.maker", explanation="Uno.\n\nDos."),
    "breach.attach": filed("breach", legal.breach, "ALFA.maker"),
    "breach.close": on("breach", legal.breach, "DCV.maker", conclusion="Sin mérito"),
    "breach.open": ("DCV.maker", legal.BREACH),
    "breach.request_explanation": on("breach", legal.breach, "DCV.maker"),
    "breach.warn": on("breach", lambda m: legal.breach(m, "answered"), "DCV.maker", conclusion="No basta"),
    "certification.file": ("ALFA.maker", {"year": 2026, "signed_by": "Representante ficticio", "complies": True}),
    "depositor.disable": ("DCV.maker", {"entity": "ALFA", "authority": "SFC", "until": FRIDAY}),
    "depositor.exclude": ("DCV.maker", {"entity": "ALFA", "authority": "SFC"}),
    "depositor.readmit": after(
        lambda market: legal.sanction(market, "depositor.exclude", at_once=True), "DCV.maker", **legal.READMISSION
    ),
    "insolvency.attach": filed("insolvency", legal.insolvency, "DCV.maker"),
    "insolvency.lift": on("insolvency", legal.insolvency, "DCV.maker", decision="R-2"),
    "insolvency.register": ("DCV.maker", legal.TAKEOVER | {"kind": "liquidation"}),
    "insolvency.report": on("insolvency", legal.insolvency, "DCV.maker"),
    "measure.attach": filed("measure", legal.embargo, "DCV.maker"),
    "measure.change": on("measure", legal.embargo, "DCV.maker", amount=150 * M, decision="O-2"),
    "measure.lift": on("measure", legal.embargo, "DCV.maker"),
    "measure.register": lambda market: (
        "DCV.maker",
        legal.EMBARGO | {"notified_at": "2026-03-02 08:15", "attachment": legal.upload(market)},
    ),
    "measure.remit": on("measure", legal.paying_embargo, "DCV.maker", amount=5 * M, note="CUD-1"),
    "measure.reply": on("measure", legal.embargo, "DCV.maker"),
    "measure.transfer": on("measure", legal.embargo, "DCV.maker", **ORDERED | {"reason": None}),
    "operation.resolve": on("operation", legal.manual_repo, "DCV.maker", outcome="default", basis="Carta 1"),
    "operation.return_manually": on("operation", legal.manual_repo, "ALFA.maker"),
    "pledge.attach": filed("pledge", legal.pledge, "GAMA.maker"),
    "pledge.change_expiry": on("pledge", legal.pledge, "ALFA.maker", until=TOMORROW),
    "pledge.create": ("ALFA.maker", legal.PLEDGE),
    "pledge.drop_proposal": on("pledge", proposed_pledge, "GAMA.maker"),
    "pledge.execute": on("pledge", lambda m: legal.pledge(m, to="CRCC"), "CRCC.maker", reason="Incumplió"),
    "pledge.release": on("pledge", legal.pledge, "GAMA.maker", nominal=40 * M),
    "pledge.substitute": on("pledge", pledge_to_swap, "ALFA.maker", **SWAP),
    "sanction.attach": filed("sanction", legal.sanction, "DCV.maker"),
    "sanction.lift": on("sanction", legal.sanction, "DCV.maker", decision="R-2"),
    "transfer.by_authority": after(legal.sanction, "DCV.maker", **ORDERED, authority="SFC"),
}


def owing(market):
    execution = margin.owing(market)
    return "ALFA.maker", {"execution": execution.pk, "amount": execution.owed}


EXAMPLES |= {
    "execution.pay": owing,
    "haircut.publish": ("DCV.maker", {"security": "T30", "haircut": "2.125"}),
    "margin.adhere": ("DCV.maker", {"system": "MEC", "agreement": "A-1", "authorised": True}),
    "margin.decide": lambda market: ("MEC.maker", {"order": margin.reported(market).order_id, "choice": "default"}),
    "margin.end_adhesion": after(margin.adhere, "DCV.maker", system="MEC", reason="Se retira"),
    "margin.post": after(margin.called, "ALFA.maker", account="ALFA", security="T30", nominal=5 * M),
    "margin.run": ("DCV.maker", {}),
    "margin.set_policy": (
        "DCV.maker",
        {"calls_at": "07:30", "warning_at": "11:00", "report_at": "13:00", "decision_at": "15:00", "least_notice": 30}
        | {"stale_after": 2, "priced_days": 3, "move_limit": 150, "decay": "0.97", "confidence": "99.5"},
    ),
    "margin.substitute": after(
        margin.posted, "ALFA.maker", account="ALFA", amount=5 * M, new_security="T30", new_nominal=3 * M
    ),
    "margin.withdraw": after(margin.posted, "ALFA.maker", account="ALFA", amount=M),
}


def within(step, make):
    """An example of something that a contingency or a crisis allows."""

    def prepare(market):
        found = make(market) if callable(make) else make
        step(market)
        return found

    return prepare


def unpaid(market):
    """Funded, with no worker to pay it."""
    market.issue("C31", pays=TOMORROW, holders={"ALFA": 100 * M})
    market.advance(TOMORROW)
    emergency.contingency(market)
    number = market.must("DCV.maker", "cash.deposit", entity="MHCP", amount=10 * M).request_id
    door.submit(actor=market.actor("DCV.checker"), action="request.confirm", values={"request": number})
    celery.called.clear()
    return "DCV.maker", {"payment": Payment.objects.get(status="due").pk, "reason": "Sin lote"}


def coverable(market):
    order = emergency.cancelled(market)
    market.fund("BETA", 100 * M)
    return order


def restricted(market):
    emergency.contingency(market)
    market.must("DCV", "contingency.restrict", entity="GAMA", reason="X")


IN_CONTINGENCY = {
    "contingency.create_trade": (
        "DCV.maker",
        trade_terms(reference=None, system="MEC", their_reference="M-1", report="X"),
    ),
    "contingency.create_transfer": ("DCV.maker", transfer_terms(their_reference="A-1", report="X")),
    "contingency.end": ("DCV.maker", {"treatment": "Sin novedad"}),
    "contingency.lift_anonymity": on("order", lambda m: mm.pool_loan(m).orders.get(), "DCV.maker", reason="X"),
    "contingency.pledge": ("DCV.maker", legal.PLEDGE | {"report": "X"}),
    "contingency.release": on("pledge", legal.pledge, "DCV.maker", report="X"),
    "contingency.restrict": ("DCV.maker", {"entity": "GAMA", "reason": "X"}),
}
IN_CRISIS = {
    "crisis.annul": on("order", lambda m: m.waiting_trade(), "DCV.maker", ground="mutual_agreement", basis="Acta"),
    "crisis.report_readiness": ("ALFA.maker", {"is_connected": True, "agrees": True}),
    "reconciliation.submit": ("MEC.maker", {"system": "MEC", "trades": emergency.HEADER}),
}
WORDING = {"audience": "issuers", "stage": "start", "spanish": "Calma", "english": "Calm", "channels": "portal,sms"}
SEAT = {
    "member": "PIP",
    "body": "legal",
    "name": "Persona ficticia",
    "post": "Cargo",
    "phone": "1",
    "email": "a@pip.example",
}
EXAMPLES |= {name: within(emergency.contingency, make) for name, make in IN_CONTINGENCY.items()}
EXAMPLES |= {name: within(emergency.declare, make) for name, make in IN_CRISIS.items()}
EXAMPLES |= {
    "alert.escalate": on("alert", emergency.alert, "DCV.maker", reason="Empeora"),
    "alert.raise": ("DCV.maker", emergency.ALERT),
    "alert.stand_down": on("alert", emergency.alert, "DCV.maker", reason="Pasó"),
    "bulletin.send": ("DCV.maker", WORDING),
    "contact.set": ("DCV.maker", SEAT),
    "contingency.activate": ("DCV.maker", emergency.CONTINGENCY | {"kinds": "outright,repo"}),
    "contingency.ask_retransmission": on("order", emergency.cancelled, "DCV.maker"),
    "contingency.cancel_order": on("order", emergency.stuck, "DCV.maker", reason="X"),
    "contingency.carry_out": on("order", coverable, "DCV.maker", function="free_transfer", reason="X"),
    "contingency.create_again": on("order", emergency.cancelled, "DCV.maker"),
    "contingency.pay": unpaid,
    "contingency.restore": after(restricted, "DCV.maker", entity="GAMA"),
    "crisis.attach": filed("crisis", emergency.declare, "DCV.maker"),
    "crisis.declare": ("DCV.maker", emergency.DECLARATION),
    "crisis.decree": ("DCV.maker", emergency.DECREE),
    "crisis.end": on("crisis", emergency.declare, "DCV.maker", return_date=FRIDAY, **emergency.CARRIED),
    "crisis.end_by_decree": on("crisis", emergency.decree, "DCV.maker", return_date=FRIDAY, decree="D-2"),
    "drill.attach": filed("drill", emergency.drill, "DCV.maker"),
    "drill.attach_simulation": on("drill", emergency.held_drill, "DCV.maker", result=emergency.PRINTOUT),
    "drill.call_off": on("drill", emergency.drill, "DCV.maker", reason="Aplazado"),
    "drill.plan": ("DCV.maker", emergency.DRILL),
    "drill.report": on("drill", emergency.held_drill, "DCV.maker", results="Bien"),
    "hours.extend": ("DCV.maker", {"until": "2026-03-03 02:00", "reason": "Mensajería"}),
    "log.write": ("DCV.maker", {"facts": "Sin enlace", "scope": "local"}),
    "meeting.attach": filed("meeting", emergency.convened, "DCV.maker"),
    "meeting.attend": on("meeting", emergency.convened, "DCV.maker", present=emergency.FOUR),
    "meeting.call_off": on("meeting", emergency.convened, "DCV.maker", reason="Sin quórum"),
    "meeting.close": on("meeting", emergency.sitting, "DCV.maker", **emergency.SIGNED),
    "meeting.convene": ("DCV.maker", emergency.MEETING),
    "meeting.note": on("meeting", emergency.sitting, "DCV.maker", text="Asunto", secrecy="reserved"),
    "meeting.vote": on("meeting", emergency.sitting, "DCV.maker", motion="Moción", **emergency.CARRIED),
    "order.retransmit": on("order", emergency.cancelled, "MEC.maker"),
    "reconciliation.annul": on("reconciliation", emergency.unreconciled, "DCV.maker", count=1),
    "template.set": ("DCV.maker", WORDING),
}

EXAMPLES |= {
    "books.verify": ("DCV.auditor", {}),
    "certificate.issue": ("ALFA.maker", {"account": "ALFA/ANA"}),
    "certificate.issue_for_pledge": on("pledge", legal.pledge, "GAMA.maker"),
    "certificate.revoke": on("certificate", records.certificate, "ALFA.maker", reason="Se perdió"),
    "complaint.answer": on("complaint", records.complaint, "BETA.maker", text="Sí lo ordenó"),
    "complaint.close": on("complaint", records.complaint, "DCV.maker", outcome="Aclarada"),
    "complaint.file": on("order", lambda m: m.trade(), "ALFA.maker", **records.COMPLAINT),
    "invoice.cancel": on("invoice", records.invoice, "DCV.maker", reason="Error"),
    "invoice.issue_last": after(records.leaving, "DCV.maker", entity="FIDU"),
    "privacy.conclude": on("data_request", records.data_request, "DCV.maker", status="dismissed", answer="No"),
    "privacy.correct": on("data_request", lambda m: records.data_request(m, right="correction"), "DCV.maker", name="A"),
    "privacy.export": on("data_request", records.data_request, "DCV.maker"),
    "privacy.register": lambda market: ("DCV.maker", records.asking()),
    "review.add_finding": on("review", records.review, "ALFA.auditor", severity="low", finding="Algo"),
    "review.conclude": on("review", records.review, "ALFA.auditor", conclusion="Nada"),
    "review.open": ("ALFA.auditor", records.REVIEW),
    "review.send_back": on("review", records.concluded, "ALFA.auditor", reason="Falta algo"),
    "review.sign_off": on("review", records.concluded, "ALFA.auditor"),
    "tariff.publish": ("DCV.maker", records.TARIFF),
}

EXAMPLES |= {
    "queue.optimise": ("DCV.maker", {}),
    "flow.certify": ("DCV.maker", {"entity": "ALFA", "flows": "settlement", "record": "Acta"}),
    "flow.decertify": after(
        lambda m: messages.certify(m, "ALFA"), "DCV.maker", entity="ALFA", flows="margin", reason="X"
    ),
    "import.submit": on("spreadsheet", sheets.upload, "ALFA.maker", rows=1),
    "import.upload": ("ALFA.maker", {"kind": "transfers", "name": "a.csv", "content": sheets.encoded()}),
    "statement.request": after(lambda m: messages.certify(m, "ALFA"), "ALFA.maker", kind="holdings", account="ALFA"),
}


EXAMPLES |= sen.EXAMPLES | crcc.EXAMPLES


def example(name, market):
    """Who enters it, and with what."""
    found = EXAMPLES[name]
    by, values = found(market) if callable(found) else found
    return by, {key: value for key, value in values.items() if value is not None}
