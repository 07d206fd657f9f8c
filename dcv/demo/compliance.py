"""The demo's tariffs, certificates, complaints, requests about personal data, and reviews."""

from datetime import date, time, timedelta

from dcv import celery, clock
from dcv.demo.story import Story
from dcv.portal.listing import LISTINGS
from dcv.simulator.stage import OPERATOR, person

TARIFFS: dict[str, dict[str, object]] = {
    "custody": {"percent": "0.0042"},
    "order": {"amount": 2850},
    "amendment": {"amount": 96_000},
    "annulment": {"amount": 145_000},
}


class Compliance:
    def __init__(self, story: Story, days: list[date]) -> None:
        self.story, self.stage, self.must, self.days = story, story.stage, story.must, days

    def found(self) -> None:
        for service, rate in TARIFFS.items():
            terms = {"service": service, "since": self.days[0] + timedelta(days=1), **rate}
            self.must(OPERATOR, "tariff.publish", circular="Circular ficticia 1", **terms)
        self.must("ALFA", "user.invite", role="auditor", **person("ALFA", "auditor2"))

    def morning(self) -> None:
        celery.work.run("verify")

    def evening(self, number: int) -> None:
        if episode := {10: self.complaint, 12: self.review, 13: self.papers, 14: self.at_night}.get(number):
            clock.stop_at(max(clock.now(), clock.at(self.days[number], time(16))))
            episode()

    def complaint(self) -> None:
        orders = LISTINGS["orders"](self.stage.actor("ALFA.auditor")).rows()
        order = orders.filter(status="settled", kind="transfer", deliverer__code="GAMA").earliest("id")
        text = "La cliente dice que su traslado desde GAMA tardó más de lo que le ofrecieron (caso ficticio)."
        filed = self.must("ALFA", "complaint.file", order=order.pk, complainant="Cliente ficticia Ana", text=text)
        self.story.wait(30)
        answer = "Nuestra parte se incluyó 40 minutos antes que la de ALFA, y se liquidó al coincidir."
        self.must("GAMA", "complaint.answer", complaint=filed.subject.key, text=answer)

    def review(self) -> None:
        period = {"start": self.days[0], "end": self.days[11]}
        key = self.must("ALFA.auditor", "review.open", subject="Altas y bajas de usuarios", **period).subject.key
        event = LISTINGS["audit"](self.stage.actor("ALFA.auditor")).rows().filter(name="user.lock").latest("id")
        finding = {
            "finding": "Un usuario se invitó y se bloqueó el mismo día (hallazgo ficticio).",
            "recommendation": "Confirmar la vinculación con talento humano antes de invitar.",
        }
        self.story.wait(20)
        self.must("ALFA.auditor", "review.add_finding", review=key, severity="low", event=event.pk, **finding)
        self.must("ALFA.auditor", "review.conclude", review=key, conclusion="Sin accesos indebidos en el periodo.")
        self.story.wait(20)
        self.must("ALFA.auditor2", "review.sign_off", review=key)

    def papers(self) -> None:
        self.must("ALFA", "certificate.issue", account="ALFA/ANA", addressee="Embajada ficticia", purpose="Visa")
        pledge = LISTINGS["pledges"](self.stage.actor("DCV.auditor")).rows().filter(status="active").latest("until")
        self.must(pledge.secured.code, "certificate.issue_for_pledge", pledge=pledge.pk)
        client = LISTINGS["accounts"](self.stage.actor("DCV.auditor")).find("ALFA/LUIS")
        who = {
            "person": client.holder,
            "document_type": client.document_type,
            "document_number": client.document_number,
        }
        self.must(OPERATOR, "privacy.register", right="access", received_on=clock.today(), identified=True, **who)

    def at_night(self) -> None:
        clock.stop_at(clock.at(self.days[-2], time(20)))
        self.must(OPERATOR, "day.close", date=self.days[-2])
        celery.work.run("verify")
        self.story.wait(190)
        self.stage.do("ALFA.clientes", "user.set_scope", {"user": "ALFA.clientes", "all_accounts": True})

    def work_waiting(self) -> None:
        period = {"start": self.days[-6], "end": self.days[-1]}
        self.must("ALFA.auditor", "review.open", subject="Transferencias libres de pago de la semana", **period)
        celery.work.run("statistics")
