"""Applying a consequence: its dates, its letter, who is told, and what it leads to."""

from datetime import date
from typing import Any

from django.utils.translation import gettext

from dcv.access import SEN
from dcv.actions.results import Edit
from dcv.attachments.letters import Page, write
from dcv.phrases import Phrase
from depositors.entities.models import Entity
from depositors.notices.sending import supervisors
from depositors.sanctions.letters import addressee
from markets import counting
from markets.sen.agents.models import Agent
from markets.sen.boards.models import Tier
from markets.sen.discipline.models import LADDERED, WARNED, Consequence, ConsequenceKind, Ground, Inquiry
from markets.sen.sight import tell
from markets.sen.trading import book
from markets.sen.trading.models import Offer
from settlement.day import state

MOST_SUSPENSIONS = 3


def letter(agent: Agent, about: str, body: list[str]) -> Page:
    return Page(addressee(agent.entity), about, body, signed=[Entity.objects.get(code=SEN).name])


def in_running_year(agent: Agent, kind: ConsequenceKind, *grounds: Ground) -> int:
    """With one more today. One that was lifted before it began does not count."""
    earlier = agent.consequences.filter(kind=kind, ground__in=grounds or Ground.values)
    days = [row.imposed_on for row in earlier if not row.lifted_on or row.lifted_on >= row.starts_on]
    return counting.in_running_year([*days, state.business_date()])


def following(inquiry: Inquiry) -> Consequence:
    """What upholding it would impose. Not saved."""
    today, agent = state.current(), inquiry.agent
    new = Consequence(agent=agent, ground=inquiry.ground, inquiry=inquiry, imposed_on=today.date, starts_on=today.date)
    new.kind = ConsequenceKind.WARNING if inquiry.ground in WARNED else ConsequenceKind.SUSPENSION
    if inquiry.ground in LADDERED:
        new.days = counting.days_for(in_running_year(agent, ConsequenceKind.SUSPENSION, *LADDERED))
        # The hearing may have outlasted the usual day, and two suspensions never share one.
        served = [row.last_day(today.calendar) for row in agent.consequences.filter(days__gt=0, lifted_on=None)]
        new.starts_on = counting.first_free_day(
            inquiry.occurred_on, [today.date, *filter(None, served)], today.calendar
        )
    new.deal = inquiry.deal
    return new


def in_words(row: Consequence) -> Phrase:
    about: dict[str, Any] = {"code": row.agent, "ground": Ground(row.ground), "date": row.starts_on}
    if row.kind == ConsequenceKind.WARNING:
        return Phrase("SEN warns {code}. {ground}.", **about)
    if row.kind == ConsequenceKind.EXCLUSION:
        return Phrase("SEN excludes {code} from {date}. {ground}.", **about)
    if last := row.last_day(state.calendar()):
        return Phrase("SEN suspends {code} from {date} through {last}. {ground}.", last=last, **about)
    if row.deal:
        return Phrase("SEN suspends {code} from {date} until it repays. {ground}.", **about)
    return Phrase("SEN suspends {code} from {date} until further notice. {ground}.", **about)


def is_one_too_many(row: Consequence) -> bool:
    """Before it is saved."""
    is_suspension = row.kind == ConsequenceKind.SUSPENSION and not row.agent.is_excluded
    return is_suspension and in_running_year(row.agent, ConsequenceKind.SUSPENSION) > MOST_SUSPENSIONS


def impose(row: Consequence, *, grounds: str = "") -> None:
    excludes, today = is_one_too_many(row), state.current()
    row.save()
    text = in_words(row)

    def compose() -> Page:
        duty = [gettext("It must still settle every deal that it has closed (num. 14).")] * (
            row.kind != ConsequenceKind.WARNING
        )
        facts = [row.inquiry.what_happened] if row.inquiry else []
        return letter(row.agent, "DFV-135, 13", [*facts, *filter(None, [grounds or row.decision]), str(text), *duty])

    write(row, Phrase.of(ConsequenceKind(row.kind).label), compose)
    tell(row, text, also=[] if row.kind == ConsequenceKind.WARNING else supervisors())
    if row.kind == ConsequenceKind.EXCLUSION:
        Edit(row.agent, is_excluded=True, leaves_on=min(row.starts_on, row.agent.leaves_on or row.starts_on)).save()
    if row.kind != ConsequenceKind.WARNING and row.starts_on <= today.date:
        offers = Offer.objects.filter(entity=row.agent.entity)
        reached = offers.filter(board__tier=Tier.FIRST) if row.ground == Ground.TREASURY else offers
        book.cancel(reached, Phrase("The agent may no longer trade there."))
    if excludes:
        impose(exclusion(row.agent, Ground.SUSPENSIONS, today.next.date))


def exclusion(agent: Agent, ground: str, starts_on: date, decision: str = "") -> Consequence:
    dates = {"imposed_on": state.business_date(), "starts_on": starts_on}
    return Consequence(agent=agent, kind=ConsequenceKind.EXCLUSION, ground=ground, decision=decision, **dates)
