"""Whether an agent may trade today."""

from collections.abc import Collection, Sequence

from dcv.refusals import Refusal
from markets.counting import Standing
from markets.sen.agents.models import Agent, AgentStatus
from markets.sen.boards.models import Board, Tier
from markets.sen.discipline.models import Consequence, ConsequenceKind, Ground
from settlement.day import state


def suspensions(agents: Collection[Agent]) -> list[Consequence]:
    """Those in force."""
    today = state.current()
    begun = Consequence.objects.filter(
        agent__in=agents, kind=ConsequenceKind.SUSPENSION, lifted_on=None, starts_on__lte=today.date
    )
    rows = begun.select_related("deal__operation").order_by("id")
    return [row for row in rows if row.status_on(today.date, today.calendar) == Standing.IN_FORCE]


def statuses(agents: Sequence[Agent]) -> dict[Agent, AgentStatus]:
    today, suspended = state.business_date(), {row.agent_id for row in suspensions(agents)}

    def status(agent: Agent) -> AgentStatus:
        if agent.has_left(today):
            return AgentStatus.EXCLUDED if agent.is_excluded else AgentStatus.WITHDRAWN
        return AgentStatus.SUSPENDED if agent.pk in suspended else AgentStatus.ACTIVE

    return {agent: status(agent) for agent in agents}


def reaches(suspension: Consequence, board: Board) -> bool:
    return suspension.ground != Ground.TREASURY or board.tier == Tier.FIRST


def require_free(agent: Agent, board: Board) -> None:
    if found := next((row for row in suspensions([agent]) if reaches(row, board)), None):
        raise Refusal("agent_suspended", "Your entity is suspended from SEN. {ground}.", ground=Ground(found.ground))
