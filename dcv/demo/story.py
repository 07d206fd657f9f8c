"""The demo's participants, its trades and transfers, and the work that waits for each role."""

import random
import secrets
from datetime import date, datetime, time, timedelta
from typing import Any

from django.contrib.auth import get_user_model
from django.contrib.auth.hashers import make_password

from dcv import clock
from dcv.access import Kind
from dcv.calendar import Calendar
from dcv.demo import market
from dcv.demo.market import BANKS, BILLION, MILLION
from dcv.simulator.stage import OPERATOR, Stage, made_up_nit, person

TRADES_A_DAY = 12


class Story:
    def __init__(self, today: date) -> None:
        self.stage, self.dice, self.today = Stage(), random.Random(56), today
        self.issues = market.alive(today)
        self.must = self.stage.must

    def wait(self, minutes: int) -> None:
        clock.stop_at(clock.now() + timedelta(minutes=minutes, seconds=self.dice.randrange(60)))

    def trade(self, **terms: object) -> str:
        """Returns the order's number."""
        values = market.trade(self.today, self.dice, **{"date": clock.today()} | terms)
        return self.must("MEC", "trade.submit", **values).subject.key

    def transfer(self, by: str, source: str, target: str, millions: int, reason: str, **more: Any) -> Any:
        action = "transfer.deliver" if source.startswith(by.partition(".")[0]) else "transfer.receive"
        terms = {"from": source, "to": target, "security": self.issues[0].code, "nominal": millions * MILLION}
        return self.must(by, action, reason=reason, **terms | more)

    def found(self, start: date) -> None:
        stage = self.stage
        stage.found()
        self.must(OPERATOR, "day.open", date=start)
        stage.register("REG", Kind.REGISTRATION_SYSTEM, "Sistema de registro ficticio")
        for code, name in (*BANKS.items(), market.SHORT_OF_CASH):
            stage.admit(code, name)
        stage.admit(*market.CUSTODIAN, is_custodian=True)
        stage.admit(*market.WITH_AGENT, cash_account=False, paying_agent="BETA")
        stage.open_client(
            "OMEGA",
            "GLOBAL",
            holder="Fondo Extranjero Ficticio",
            mandate="custody",
            tax_status="non_resident",
            document_type="foreign",
            withholding=5,
        )
        self.must("ALFA", "account.open_portfolio", code="VENCIMIENTO", portfolio="Inversiones hasta el vencimiento")
        for tes in self.issues:
            terms = {"coupon": tes.coupon, "issued": tes.issued, "matures": tes.matures, "isin": tes.isin}
            terms["transferable"] = True
            stage.register_issue(tes.code, name=f"TES {tes.coupon.replace('.', ',')} % {tes.matures.year}", **terms)
        for code in (*BANKS, "OMEGA"):
            self.fund(code, self.dice.randint(420, 520) * BILLION)
        self.fund("KAPA", 750 * MILLION)
        for code in BANKS:
            self.stock(code)
        self.accept_invitations()

    def accept_invitations(self) -> None:
        """As if each had followed their link. Nobody knows the password: the demo signs in at one click."""
        get_user_model().objects.update(password=make_password(secrets.token_urlsafe()), invitation_due=False)

    def fund(self, code: str, amount: int, by: str = OPERATOR) -> Any:
        return self.must(by, "cash.deposit", entity=code, amount=amount, note=f"CUD-{self.dice.randrange(10**6):06}")

    def stock(self, code: str) -> None:
        for tes in self.issues:
            nominal = self.dice.randint(25, 50) * BILLION
            terms = {"security": tes.code, "nominal": nominal, "amount": market.cash_for(tes, nominal, self.dice)}
            self.must(OPERATOR, "security.place", account=code, award="Subasta ficticia 1", **terms)
        for client, details in list(market.CLIENTS.items())[: 4 if code in ("ALFA", "BETA") else 2]:
            nit = {"document_number": made_up_nit(client)} if details.get("document_type") == "nit" else {}
            self.stage.open_client(code, client, **details, **nit)
            for tes in (self.issues[0], self.dice.choice(self.issues)):
                holding = {"account": f"{code}/{client}", "security": tes.code, "basis": "Saldo migrado (ficticio)"}
                self.must(OPERATOR, "security.deposit", nominal=self.dice.randint(20, 90) * 10 * MILLION, **holding)

    def trading_day(self, number: int, day: date) -> None:
        clock.stop_at(clock.at(day, time(8)))
        for place in range(TRADES_A_DAY):
            self.wait(self.dice.randint(5, 35))
            self.trade(date=Calendar().after(day) if place % 6 == 5 else day)
        if number % 5 == 2:
            self.trade(buyer="KAPA", nominal=5 * BILLION, amount="4125000000.50")
        if number % 4 == 1:
            self.transfer("ALFA", "ALFA", "ALFA/VENCIMIENTO", 500, "between_portfolios")
            self.trade(seller="GAMA", buyer="TAU")
        if episode := {3: self.correction, 6: self.change_of_depositor, 9: self.amendments, 11: self.people}.get(
            number
        ):
            self.wait(10)
            episode()

    def correction(self) -> None:
        wrong = self.fund("ZETA", 9 * BILLION)
        self.wait(25)
        self.must(OPERATOR, "posting.reverse", posting=wrong.subject.key, reason="El abono era para DELTA")
        self.fund("DELTA", 9 * BILLION)
        self.must(OPERATOR, "cash.withdraw", entity="MHCP", amount=1500 * BILLION, note="Traslado a tesorería")

    def change_of_depositor(self) -> None:
        self.transfer("GAMA", "GAMA/ANA", "ALFA/ANA", 100, "change_of_depositor")
        self.wait(40)
        self.transfer("ALFA", "GAMA/ANA", "ALFA/ANA", 100, "change_of_depositor")
        other = {"counter_security": self.issues[1].code, "counter_nominal": 2 * BILLION, "amount": None}
        self.trade(
            kind="exchange", seller="ALFA", buyer="BETA", security=self.issues[0].code, nominal=2 * BILLION, **other
        )

    def amendments(self) -> None:
        tomorrow = Calendar().after(clock.today())
        mistaken, for_custody = self.trade(seller="BETA", buyer="ALFA", date=tomorrow), self.trade(date=tomorrow)
        self.wait(15)
        self.must("MEC", "order.annul", order=mistaken, reason="Error de digitación, acordado por las partes")
        self.must(
            "MEC", "order.amend", order=for_custody, side="buyer", account="OMEGA/GLOBAL", reason="Cliente en custodia"
        )

    def people(self) -> None:
        self.must("ALFA", "user.invite", role="maker", **person("ALFA", "clientes"))
        for client in ("ANA", "LUIS"):
            self.must("ALFA", "user.grant", user="ALFA.clientes", account=f"ALFA/{client}", access="operate")
        self.must("ALFA", "user.invite", role="checker", **person("ALFA", "saliente"))
        self.must("ALFA", "user.lock", user="ALFA.saliente", reason="Dejó el banco")
        self.accept_invitations()
        self.stage.connect("BETA")
        self.must(OPERATOR, "depositor.certify", entity="BETA", certification="Acta ficticia 12")
        self.must(OPERATOR, "agent.authorise", entity="TAU", agent="GAMA", agreement="Convenio ficticio de respaldo")

    def this_morning(self) -> None:
        clock.stop_at(clock.at(self.today, time(8)))
        for login in ("maker", "checker", "trader", "auditor", "admin", "admin2", "clientes"):
            self.must(f"ALFA.{login}", "notice.read", through=10**9)
        for _ in range(8):
            self.wait(8)
            self.trade()
        later = Calendar().after(self.today)
        self.trade(seller="ALFA", buyer="SIGMA", date=later)
        self.trade(seller="DELTA", buyer="ALFA", date=Calendar().after(later))
        closed = Calendar().after(self.today + timedelta(days=40))
        self.must(OPERATOR, "calendar.declare_closure", date=closed, reason="Simulacro ficticio de continuidad")

    def work_waiting(self, moment: datetime) -> None:
        clock.stop_at(moment - timedelta(minutes=25))
        first = self.issues[0].code
        self.trade(seller="BETA", buyer="KAPA", security=first, nominal=2 * BILLION, amount="1872500000.75")
        self.trade(seller="ALFA/CAFE", buyer="GAMA", security=first, nominal=2500 * MILLION, amount="2338150000")
        self.wait(3)
        self.fund("KAPA", 1200 * MILLION, by="DCV.maker")
        self.transfer("BETA", "BETA/LUIS", "ALFA/LUIS", 50, "change_of_depositor")
        self.wait(2)
        self.transfer("ALFA.maker", "ALFA", "ALFA/VENCIMIENTO", 1500, "between_portfolios")
        mistyped = self.transfer("ALFA.maker", "ALFA/ANA", "ALFA/LUIS", 150, "donation")
        self.must("ALFA.checker", "request.reject", request=mistyped.request_id, reason="La escritura dice 15 millones")
        self.wait(2)
        entered = self.transfer("ALFA.maker", "ALFA/ANA", "ALFA/LUIS", 15, "donation")
        self.stage.do("ALFA.maker", "request.confirm", {"request": entered.request_id})
        self.transfer("BETA.maker", "BETA/ANA", "BETA/LUIS", 20, "donation")
        self.wait(2)
        self.must("ALFA.admin", "user.invite", role="checker", all_accounts=True, **person("ALFA", "nuevo"))
        self.must("ALFA.admin2", "user.grant", user="ALFA.clientes", account="ALFA/CAFE", access="view")
        self.must("DCV.admin2", "user.invite", role="auditor", **person("DCV", "nuevo"))
        self.must("ALFA", "credential.issue", name="Tesorería (ficticia)")
        placement = {"security": first, "nominal": 10 * BILLION, "amount": "9340000000", "award": "Subasta ficticia 2"}
        self.must("MHCP", "security.place", account="SIGMA", **placement)
        self.must("MHCP.maker", "security.place", account="LAMBDA", **placement)
        self.must("ALFA", "user.invite", role="trader", **person("ALFA", "invitado"))
