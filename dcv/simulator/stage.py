"""A market of fictitious participants, and a way to act as any of them. Everything goes through the door."""

import zlib
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth import get_user_model
from django.core.exceptions import ObjectDoesNotExist
from stdnum.co import nit

from dcv import celery, clock, hooks
from dcv.access import CRCC, SEN, SYSTEMS, Actor, Kind, Role, roles_of
from dcv.actions import door
from dcv.actions.base import ACTIONS
from dcv.actions.door import Answer
from dcv.actions.models import Request, RequestStatus
from dcv.refusals import Refusal

OPERATOR = "DCV"
LONGEST_ADVANCE = timedelta(days=1100)
ALWAYS_THERE = {
    "MHCP": (Kind.ISSUER, "Tesoro Nacional (simulado)"),
    "MEC": (Kind.TRADING_SYSTEM, "Sistema de negociación externo (simulado)"),
    "SEN": (Kind.TRADING_SYSTEM, "Sistema Electrónico de Negociación (simulado)"),
    "CRCC": (Kind.CLEARING_HOUSE, "Cámara de riesgo (simulada)"),
    "SFC": (Kind.SUPERVISOR, "Supervisor financiero (simulado)"),
    "AMV": (Kind.SUPERVISOR, "Autorregulador (simulado)"),
}


class StageError(Exception):
    """The market could not be set up as described."""


def made_up_number(name: str) -> str:
    """Nine digits that are always the same for one name."""
    return f"99{zlib.crc32(name.encode()) % 10**7:07}"


def made_up_nit(code: str) -> str:
    return f"{made_up_number(code)}-{nit.calc_check_digit(made_up_number(code))}"


def person(code: str, login: str) -> dict[str, str]:
    return {
        "login": login,
        "name": f"Usuario ficticio {login} de {code}",
        "email": f"{login}@{_host(code)}",
        "document_number": made_up_number(f"{code}.{login}"),
    }


def _host(code: str) -> str:
    return f"{''.join(letter for letter in code.lower() if letter.isalnum())}.example"


def _identity(code: str, name: str) -> dict[str, str]:
    return {"name": name, "nit": made_up_nit(code), "email": f"operaciones@{_host(code)}"}


class Stage:
    def __init__(self, cast: Collection[str] | None = None) -> None:
        """Giving an entity its users takes a while, so `cast` may name the only ones that need them."""
        self.cast = cast
        # The bearer token of each system, by its code.
        self.tokens: dict[str, str] = {}

    # Acting

    def actor(self, username: str) -> Actor:
        """As if that user had signed in."""
        try:
            user = get_user_model().objects.get(username=username)
        except ObjectDoesNotExist:
            raise StageError(f"There is no user {username}.") from None
        if not user.is_active:
            raise Refusal("forbidden", "The user or password is wrong, or the user is locked.")
        return user.as_actor()

    def machine(self, code: str) -> Actor:
        actor: Actor = hooks.provide("credential_actor", self.tokens[code])
        return actor

    def do(self, by: str, action: str, values: Mapping[str, object]) -> Answer:
        """`by` is a user alone (ALFA.maker), or an entity (ALFA), whose people both enter and confirm."""
        try:
            enters, confirms = self._cast(by, action, values)
            answer = door.submit(actor=enters, action=action, values=values)
            if confirms and answer.status == RequestStatus.PENDING:
                number = answer.request_id
                answer = door.submit(actor=self.actor(confirms), action="request.confirm", values={"request": number})
                answer = replace(answer, request_id=number)
        except Refusal as refusal:
            answer = Answer("refused", refusal=refusal)
        self.do_called_work()
        return answer

    def must(self, by: str, action: str, /, **values: object) -> Answer:
        answer = self.do(by, action, values)
        if answer.refusal:
            shown = ", ".join(f"{key}: {value}" for key, value in values.items())
            raise StageError(f"{action} by {by} was refused. {answer.refusal} ({shown})")
        return answer

    def do_called_work(self) -> None:
        """Here and now, as the workers would between sweeps."""
        while name := next((name for name in settings.DUE_WORK if name in celery.called), ""):
            celery.called.remove(name)
            celery.work.run(name)

    def catch_up(self) -> None:
        """As the sweeps would, which also find what only the clock has made due."""
        celery.do_due_work()
        celery.called.clear()

    def wait_until(self, moment: datetime) -> None:
        """Move the clock, stopping at each deadline on the way."""
        while (deadline := min(filter(None, hooks.run("NEXT_DEADLINES")), default=moment)) < moment:
            clock.stop_at(deadline)
            self.catch_up()
        clock.stop_at(moment)
        self.catch_up()

    def _cast(self, by: str, action: str, values: Mapping[str, object]) -> tuple[Actor, str]:
        if "." in by:
            return self.actor(by), ""
        kind = ACTIONS[action]
        if action.startswith("request."):
            number = str(values.get("request"))
            about_users = number.isdecimal() and Request.objects.filter(pk=number, checker_role=Role.ADMIN).exists()
            logins = ("admin", "admin2") if about_users else ("maker", "checker")
            return self._member(by, logins[action != "request.withdraw"]), ""
        if all(role == Role.ADMIN for _, role in kind.who.pairs):
            return self.actor(f"{by}.admin"), f"{by}.admin2"
        if by in self.tokens and (machine := self.machine(by)).kind in SYSTEMS:
            return machine, ""
        return self._member(by, "maker"), f"{by}.checker"

    def _member(self, code: str, login: str) -> Actor:
        """A supervisor has no makers or checkers, so its auditor tries."""
        exists = get_user_model().objects.filter(username=f"{code}.{login}").exists()
        return self.actor(f"{code}.{login if exists else 'auditor'}")

    # Setting up

    def found(self) -> None:
        """The operator and the participants that are always there. The first day is still to be opened."""
        administrators = [person(OPERATOR, "admin"), person(OPERATOR, "admin2")]
        hooks.provide(
            "found", operator=_identity(OPERATOR, "Administrador del DCV (simulado)"), administrators=administrators
        )
        self.staff(OPERATOR)
        for code, (kind, name) in ALWAYS_THERE.items():
            self.register(code, kind, name)
        self.admit("BANREP", "Banco central (simulado)", is_central_bank=True)

    def register(self, code: str, kind: Kind, name: str) -> None:
        terms = {"kind": kind, "authorisation": "Ficticia", "is_treasury": code == "MHCP"}
        self.must(OPERATOR, "entity.register", code=code, **terms, **_identity(code, name))
        self.staff(code)

    def admit(self, code: str, name: str, **terms: Any) -> None:
        papers = {
            "representative": f"Representante ficticio de {code}",
            "certificate_date": clock.today(),
            "authorisation": "Ficticia",
            "contract": f"CV-{code}",
            "agreement": "Convenio ficticio" if terms.get("paying_agent") else None,
            **dict.fromkeys(("on_sebra", "technically_ready", "cash_account", "serves_clients"), True),
        }
        self.must(OPERATOR, "depositor.admit", code=code, **_identity(code, name), **papers | terms)
        self.staff(code)

    def staff(self, code: str) -> None:
        """Give an entity a user for each role of its kind, and a system its credential."""
        if code != OPERATOR:
            if self.cast is not None and code not in self.cast:
                return
            for login in ("admin", "admin2"):
                self.must(OPERATOR, "entity.add_administrator", entity=code, **person(code, login))
        kind = self.actor(f"{code}.admin").kind
        for role in roles_of(kind):
            if role != Role.ADMIN:
                self.must(code, "user.invite", role=role, all_accounts=True, **person(code, role.value))
        if kind in SYSTEMS:
            self.connect(code)

    def connect(self, code: str) -> str:
        key = self.must(code, "credential.issue", name="Conexión ficticia").subject.key
        self.tokens[code] = self.must(f"{code}.admin", "credential.collect", credential=key).secret
        return self.tokens[code]

    def open_client(self, depositor: str, code: str, **terms: Any) -> None:
        """One client code is one person, at whichever depositor."""
        papers = {
            "holder": f"Cliente ficticio {code}",
            "document_type": "cc",
            "document_number": made_up_number(f"client {code}"),
            "identified": True,
            "mandate": "contract",
            "mandate_reference": f"M-{code}",
            "tax_status": "taxpayer",
        }
        self.must(depositor, "account.open", code=code, **papers | terms)

    def join_sen(self, code: str, *, makes_market: bool = False) -> None:
        category = "market_maker" if makes_market else "second_tier"
        self.must(SEN, "sen.admit", entity=code, category=category, contract=f"SEN-{code}", meets_requirements=True)

    def join_crcc(self, code: str, *, makes_market: bool = False) -> None:
        self.must(CRCC, "ccp.admit", entity=code, segments="fixed_income,equities", is_market_maker=makes_market)

    def register_issue(self, code: str, **terms: Any) -> None:
        self.must(
            OPERATOR, "security.register", **{"code": code, "name": code, "issuer": "MHCP", "deed": "Ficticia"} | terms
        )

    def advance(self, to: date, hour: time = time(9)) -> Refusal | None:
        """Close today, run each business day between, and open `to`."""
        today = hooks.provide("day")
        if not today.date < to <= today.date + LONGEST_ADVANCE:
            return Refusal("invalid", "Advance to a later date, at most {days} days on.", days=LONGEST_ADVANCE.days)
        if not today.calendar.is_business_day(to):
            return Refusal("not_business_day", "{date} is not a business day.", date=to)
        while today.date < to:
            if today.is_under_way and (refusal := self.do(OPERATOR, "day.close", {"date": today.date}).refusal):
                return refusal
            clock.stop_at(clock.at(today.next.date, hour))
            if refusal := self.do(OPERATOR, "day.open", {"date": today.next.date}).refusal:
                return refusal
            today = hooks.provide("day")
        self.catch_up()
        return None
