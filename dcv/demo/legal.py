"""The demo's pledges, measures and cases. Every authority and paper in it is made up."""

import base64
from datetime import date, timedelta
from typing import Any

from dcv import clock
from dcv.attachments import pdf
from dcv.demo.market import BILLION, MILLION
from dcv.demo.story import Story
from dcv.simulator.stage import OPERATOR, made_up_number

COURT = "Juzgado Ficticio 7 Civil del Circuito"


class Legal:
    def __init__(self, story: Story, days: list[date]) -> None:
        self.stage, self.must, self.days = story.stage, story.must, days
        self.first, self.last = story.issues[0].code, story.issues[-1].code
        self.numbers: dict[str, str] = {}

    def paper(self, by: str, title: str) -> str:
        content = pdf.build(
            title, [pdf.paragraph(title, pdf.TITLE), pdf.paragraph("Documento ficticio, solo para la demostración.")]
        )
        values = {"name": f"{title.lower().replace(' ', '-')}.pdf", "content": base64.b64encode(content).decode()}
        return self.must(f"{by.partition('.')[0]}.maker", "attachment.upload", **values).subject.key

    def pledge(self, source: str, target: str, security: str, nominal: int, until: date) -> str:
        by = source.partition("/")[0]
        terms = {"from": source, "to": target, "security": security, "nominal": nominal, "until": until}
        papers = {"contract": f"PR-{clock.today():%m%d}-{by}", "attachment": self.paper(by, "Contrato de prenda")}
        return self.must(by, "pledge.create", **terms, **papers).subject.key

    def measure(self, by: str, case: int, **terms: Any) -> str:
        order = {"kind": "embargo", "authority": COURT, "case": f"{clock.today().year}-{case:05}"}
        return self.must(by, "measure.register", attachment=self.paper(by, "Oficio"), **order | terms).subject.key

    def breach(self, code: str, obligation: str, facts: str) -> str:
        terms = {"entity": code, "obligation": obligation, "date": clock.today(), "facts": facts}
        number = self.must(OPERATOR, "breach.open", **terms).subject.key
        self.must(OPERATOR, "breach.request_explanation", breach=number)
        return number

    def morning(self, number: int) -> None:
        episodes = {
            2: self.first_cases,
            5: self.reply,
            6: self.warning,
            9: self.takeover,
            10: self.dispute,
            14: self.yesterday,
        }
        if episode := episodes.get(number):
            episode()

    def first_cases(self) -> None:
        ahead = self.days[-1] + timedelta(days=180)
        self.pledge("ALFA/LUIS", "GAMA", self.first, 50 * MILLION, self.days[12])
        self.pledge("ALFA", "CRCC", self.last, 3 * BILLION, ahead)
        self.numbers["pledge"] = self.pledge("BETA", "ALFA", self.first, 2 * BILLION, ahead)
        # It takes an issue that pays its coupon before the reply is written.
        named = {"account": "ALFA/ANA", "security": "FICT-PESOS", "nominal": 40 * MILLION}
        self.numbers["measure"] = self.measure(OPERATOR, 118, **named)
        self.numbers["breach"] = self.breach(
            "ZETA", "9.7", "Giró los cupones a dos clientes con cuatro días de retraso."
        )

    def reply(self) -> None:
        self.must(OPERATOR, "measure.reply", measure=self.numbers["measure"])

    def warning(self) -> None:
        grounds = {"conclusion": "No hubo explicación.", "adjustments": "Automatizar el giro de los cupones."}
        self.must(OPERATOR, "breach.warn", breach=self.numbers["breach"], **grounds)
        self.must("ALFA", "pledge.release", pledge=self.numbers["pledge"], nominal=500 * MILLION)
        signed = {"signed_by": "Representante ficticio de BETA", "attachment": self.paper("BETA", "Certificación")}
        self.must("BETA", "certification.file", year=clock.today().year, complies=True, **signed)

    def takeover(self) -> None:
        self.stage.admit("RHO", "Comisionista Ficticia Rho")
        self.must(OPERATOR, "security.deposit", account="RHO", security=self.first, nominal=BILLION, basis="Ficticio")
        terms = {"from": "RHO", "to": "IOTA", "security": self.first, "nominal": 400 * MILLION, "reason": "assignment"}
        self.must("RHO", "transfer.deliver", **terms)
        order = {"authority": "Supervisor financiero (simulado)", "attachment": self.paper(OPERATOR, "Resolución")}
        self.must(OPERATOR, "insolvency.register", kind="takeover", entity="RHO", case="R-0412", served=True, **order)
        self.must(OPERATOR, "depositor.disable", entity="RHO", decision="Resolución ficticia 413", **order)

    def dispute(self) -> None:
        disputed = {"account": "BETA/CAFE", "security": self.first, "nominal": 100 * MILLION}
        dispute = self.measure(OPERATOR, 31, kind="dispute", authority="Tribunal Arbitral Ficticio", **disputed)
        self.must(OPERATOR, "measure.reply", measure=dispute)

    def yesterday(self) -> None:
        self.breach("ALFA", "9.18", "No asistió a la capacitación ficticia sobre el nuevo portal.")
        self.measure(
            OPERATOR, 342, document_type="cc", document_number=made_up_number("client LUIS"), amount=25 * MILLION
        )

    def work_waiting(self) -> None:
        later = self.days[-1] + timedelta(days=360)
        self.must("BETA", "pledge.change_expiry", pledge=self.numbers["pledge"], until=later)
        person = {"document_type": "cc", "document_number": made_up_number("client ANA")}
        self.measure("DCV.maker", 377, authority="Autoridad Tributaria Ficticia", amount=180 * MILLION, **person)
