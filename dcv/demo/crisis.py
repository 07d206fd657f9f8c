"""The demo's continuity: a contingency, a crisis that took one day away, their minutes, and a drill ahead."""

from datetime import date, time, timedelta
from typing import Any

from dcv import clock
from dcv.actions.base import ACTIONS
from dcv.demo.market import BILLION
from dcv.demo.story import Story
from dcv.portal.listing import LISTINGS
from dcv.simulator.stage import OPERATOR

ESSENTIAL = ["BANREP", "BVC", "CCDC", "CRCC"]
PRESENT = [*ESSENTIAL, "DECEVAL", "PRECIA", "PIP"]
SIGNED = {"chair": "Presidente ficticio", "secretary": "Secretaria ficticia", "place": "Sala virtual ficticia"}
# The days of the history, by their number. The crisis begins on the evening before the day that it takes.
CONTINGENCY, LOST = 4, 8


class Continuity:
    def __init__(self, story: Story, days: list[date]) -> None:
        self.story, self.stage, self.must, self.days = story, story.stage, story.must, days

    def do(self, action: str, **values: object) -> str:
        self.story.wait(4)
        return self.must(OPERATOR, action, **values).subject.key

    def found(self) -> None:
        for place, member in enumerate(ESSENTIAL):
            for body in ("committee", "coordination"):
                seat = {"member": member, "body": body, "post": "Cargo ficticio", "phone": f"+57 601 555 010{place}"}
                email = f"{body}@{member.lower()}.example"
                self.must(OPERATOR, "contact.set", name=f"Contacto ficticio de {member}", email=email, **seat)

    def evening(self, number: int) -> None:
        if episode := {CONTINGENCY: self.contingency, LOST - 1: self.outbreak, LOST: self.recovery}.get(number):
            clock.stop_at(max(clock.now(), clock.at(self.days[number], time(16))))
            episode()

    def contingency(self) -> None:
        stuck = self.story.trade(buyer="KAPA", nominal=5 * BILLION, amount="4100000000")
        self.do(
            "contingency.activate",
            authorised_by="Director ficticio de valores",
            fault="La capa de mensajería rechaza algunas órdenes (simulado).",
            strategy="Las órdenes afectadas se cancelan y se retransmiten, o se crean por sus remitentes.",
        )
        self.do("contingency.cancel_order", order=stuck, reason="Quedó detenida en la mensajería")
        self.do("contingency.ask_retransmission", order=stuck)
        self.story.fund("KAPA", 4100 * 10**6)
        self.do("contingency.carry_out", order=stuck, function="free_transfer", reason="MEC no pudo retransmitirla")
        self.do(
            "contingency.end", treatment="Una compraventa se cumplió con una transferencia de fondos y otra de valores."
        )

    def message(self, audience: str, stage: str) -> None:
        which = {"audience": audience, "stage": stage}
        self.do("bulletin.send", **which, **ACTIONS["bulletin.send"].initial(self.stage.actor("DCV.maker"), which))

    def outbreak(self) -> None:
        facts = "Un proveedor ficticio de telecomunicaciones perdió sus dos enlaces en Bogotá (simulado)."
        alert = self.do("alert.raise", cause="telecom_failure", scope="regional", facts=facts)
        note = {"impact": "Seis depositantes sin conexión.", "actions": "Se prueba el enlace de respaldo."}
        self.must(
            "DCV.maker", "log.write", facts="El proveedor no da hora de solución.", scenario="telecom_failure", **note
        )
        self.do("alert.escalate", alert=alert, reason="El enlace de respaldo también falló.")
        meeting = self.do("meeting.convene", place=SIGNED["place"], means="Teléfono", agenda="Suspensión del servicio")
        self.do("meeting.attend", meeting=meeting, present=PRESENT)
        self.do("meeting.note", meeting=meeting, text="Detalle ficticio de la red de respaldo.", secrecy="reserved")
        vote: dict[str, Any] = {"for": PRESENT[:-1], "blank": PRESENT[-1:], "meeting": meeting}
        self.crisis = self.do("crisis.declare", cause="telecom_failure", sfc_reference="Oficio ficticio 1", **vote)
        self.do("meeting.close", meeting=meeting, **SIGNED)
        for audience in ("participants", "public"):
            self.message(audience, "start")

    def recovery(self) -> None:
        """The system has lost the last of its trades, and has one that never arrived."""
        orders = LISTINGS["orders"](self.stage.actor("MEC.auditor")).rows().filter(leg__in=["", "first"])
        at_stake = orders.filter(date__gte=self.days[LOST - 1]).exclude(status="cancelled").order_by("id")
        lost = at_stake.filter(status="accepted", kind="outright").last()
        lines = ["reference,state,seller,buyer,security,nominal,amount,date"] + [
            f"{o.reference},sent,{o.from_account},{o.to_account},{o.security or ''},{o.nominal},{o.amount},{o.date}"
            for o in at_stake
            if o != lost
        ]
        lines.append(
            f"MEC-SIN-ENVIAR,registered,ALFA,BETA,{self.story.issues[0].code},{BILLION},930000000,{self.days[LOST]}"
        )
        found = self.must("MEC", "reconciliation.submit", system="MEC", trades="\n".join(lines)).subject.key
        if lost:
            self.do("reconciliation.annul", reconciliation=found, count=1)
        for code in ("ALFA", "BETA", "MEC"):
            self.must(code, "crisis.report_readiness", is_connected=True, agrees=True)
        self.do("crisis.end", crisis=self.crisis, return_date=self.days[LOST + 1], **{"for": PRESENT})
        sitting = LISTINGS["meetings"](self.stage.actor("DCV.auditor")).rows().latest("id")
        self.do("meeting.close", meeting=sitting.pk, **SIGNED)
        for audience in ("participants", "public"):
            self.message(audience, "end")

    def work_waiting(self) -> None:
        self.must(
            OPERATOR,
            "drill.plan",
            date=self.days[-1] + timedelta(days=42),
            hours=4,
            process="Liquidación de un día de retorno",
            objective="Comprobar que los depositantes pueden conciliar y retornar en un día.",
            scope="Ambiente de contingencia, con datos ficticios.",
            participants="El administrador, MEC y todos los depositantes.",
            instructions="Conéctese al ambiente de contingencia de 08:00 a 12:00. El servicio no se interrumpe.",
        )
