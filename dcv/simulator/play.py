"""Playing a scenario on the current database, which must be empty."""

import re
import secrets
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal, InvalidOperation
from typing import Any

from django.contrib.auth import get_user_model
from django.db import transaction

from dcv import clock, hooks
from dcv.access import CRCC
from dcv.actions.base import ACTIONS
from dcv.actions.models import Request
from dcv.calendar import Calendar
from dcv.fields import Date, Number
from dcv.portal.listing import LISTINGS
from dcv.refusals import Refusal
from dcv.simulator.scenario import Scenario, ScenarioError, Step
from dcv.simulator.stage import ALWAYS_THERE, OPERATOR, Stage, StageError

State = dict[str, str]


@dataclass(frozen=True)
class Outcome:
    step: Step
    refusal: Refusal | None
    state: State

    @property
    def code(self) -> str | None:
        return self.refusal.code if self.refusal else None

    def faults(self) -> list[str]:
        """Where it differs from what the step expects."""
        step, found = self.step, []
        if step.refused != self.code:
            found.append(f"the refusal should be {step.refused or 'none'}, and is {self.code or 'none'}")
        for key, wanted in step.expect.items():
            if not same(wanted, self.state.get(key)):
                found.append(f"{key} should be {wanted}, and is {self.state.get(key, 'absent')}")
        return found


@dataclass(frozen=True)
class Result:
    start: State
    outcomes: list[Outcome]


def same(wanted: str, found: str | None) -> bool:
    try:
        return Decimal(wanted) == Decimal(found or 0)
    except InvalidOperation:
        return wanted == found


def play(scenario: Scenario, *, with_messages: bool = False) -> Result:
    if not Calendar().is_business_day(scenario.start):
        raise ScenarioError(f"start: {scenario.start} is not a business day.")
    player = Player(scenario.cast, with_messages=with_messages)
    with clock.stopped(clock.at(scenario.start, time(9))):
        try:
            with transaction.atomic():
                player.set_up(scenario)
            return Result(player.state(), [player.take(step) for step in scenario.steps])
        except StageError as error:
            raise ScenarioError(str(error)) from None


class Player:
    def __init__(self, cast: set[str], *, with_messages: bool) -> None:
        self.stage, self.with_messages = Stage(cast), with_messages
        # The request that each id names.
        self.requests: dict[str, int] = {}

    def set_up(self, scenario: Scenario) -> None:
        stage = self.stage
        stage.found()
        # Paying agents are admitted before those who need them.
        for code, terms in sorted(scenario.depositors.items(), key=lambda pair: bool(pair[1].paying_agent)):
            if code not in (*ALWAYS_THERE, "BANREP"):
                has_account = bool(terms.cash or not terms.paying_agent)
                stage.admit(code, f"Banco ficticio {code}", paying_agent=terms.paying_agent, cash_account=has_account)
            for client, details in terms.clients.items():
                stage.open_client(code, client, **details)
            if not same("0", terms.cash):
                stage.must(OPERATOR, "cash.deposit", entity=code, amount=terms.cash)
        for code, issue in scenario.securities.items():
            stage.register_issue(
                code, **{key: value for key, value in issue.items() if key not in ("price", "haircut", "fluctuation")}
            )
            # As of the previous close, which is still the business date.
            if date.fromisoformat(issue["matures"]) >= scenario.start:
                stage.must(OPERATOR, "price.publish", security=code, price=issue.get("price") or 100)
                stage.must(OPERATOR, "haircut.publish", security=code, haircut=issue.get("haircut") or 0)
                stage.must(CRCC, "ccp.set_fluctuation", security=code, fluctuation=issue.get("fluctuation") or 0)
        # Every issue is eligible as margin, unless a step says otherwise.
        stage.must(OPERATOR, "margin.set_policy", priced_days=0, move_limit=0)
        for system in scenario.margined:
            stage.must(OPERATOR, "margin.adhere", system=system, agreement="Ficticio", authorised=True)
        depositors = (code for code in scenario.depositors if code not in ALWAYS_THERE)
        for code in dict.fromkeys([*depositors, "BANREP", *scenario.market_makers]):
            stage.join_sen(code, makes_market=code in scenario.market_makers)
        for code in dict.fromkeys(["MHCP", *scenario.market_makers]):
            stage.join_crcc(code, makes_market=code in scenario.market_makers)
        for account, held in scenario.holdings.items():
            for security, nominal in held.items():
                if not same("0", nominal):
                    holding = {"account": account, "security": security, "nominal": nominal}
                    stage.must(OPERATOR, "security.deposit", basis="Opening position", **holding)
        # Last, so that a payment due on the first day finds its holders.
        stage.must(OPERATOR, "day.open", date=scenario.start)

    def take(self, step: Step) -> Outcome:
        try:
            refusal = self._perform(step)
        except Refusal as raised:
            refusal = raised
        self.stage.catch_up()
        if self.with_messages:
            hooks.provide("simulated_messages")
        return Outcome(step, refusal, self.state())

    def _perform(self, step: Step) -> Refusal | None:
        if step.do == "clock.set":
            self.stage.wait_until(_moment(str(step.arguments.get("time"))))
            return None
        if step.do == "day.advance":
            return self.stage.advance(Date("").parse(str(step.arguments.get("to"))))
        if step.do not in ACTIONS:
            return Refusal("unknown_action", "There is no action {name}.", name=step.do)
        answer = self.stage.do(step.by or OPERATOR, step.do, self._values(step))
        if step.id and answer.request_id and ACTIONS[step.do].keeps_request():
            self.requests[step.id] = answer.request_id
        code = answer.subject.key
        if answer.subject.resource == "entities" and not get_user_model().objects.filter(entity__code=code).exists():
            self.stage.staff(code)
        return answer.refusal

    def _values(self, step: Step) -> dict[str, Any]:
        action = ACTIONS[step.do]
        values = {**step.arguments, "reference": step.id or f"step-{secrets.token_hex(6)}"}
        for key, field in action.fields.items():
            name = values.get(key)
            if isinstance(name, str) and name in self.requests:
                if field.lookup == "requests":
                    values[key] = self.requests[name]
                elif field.lookup == "credentials" or (field.lookup and isinstance(field, Number)):
                    listing = LISTINGS[field.lookup.partition("?")[0]]
                    values[key] = listing.key_for(Request.objects.get(pk=self.requests[name]).subject) or name
        if missing := [key for key, field in action.fields.items() if field.required and key not in values]:
            # What the portal's form would start with, such as the date of the day to close.
            given = {key: value for key, value in values.items() if isinstance(value, str) and value.isprintable()}
            with suppress(StageError):
                initial = action.initial(self.stage.actor(f"{(step.by or OPERATOR).partition('.')[0]}.auditor"), given)
                values |= {key: initial[key] for key in missing if key in initial}
        return values

    def state(self) -> State:
        requests = Request.objects.in_bulk(self.requests.values())
        named = {name: requests[number] for name, number in self.requests.items()}
        found = {f"status.{name}": request.status for name, request in named.items()}
        for part in hooks.run("SIMULATED_STATE", {name: request.subject for name, request in named.items()}):
            found |= part
        return found


def _moment(text: str) -> datetime:
    parts = re.fullmatch(r"(?:(\S+)[ T])?([0-9]{2}:[0-9]{2}(?::[0-9]{2})?)", text.strip())
    with suppress(ValueError):
        if parts:
            return clock.at(Date("").parse(parts[1]) if parts[1] else clock.today(), time.fromisoformat(parts[2]))
    raise Refusal("invalid", "Give a time of day, as in 07:00.")
