"""Django finds an app's models here. Each subject keeps its own."""

from markets.sen.agents.models import Agent, Algorithm, CreditLine
from markets.sen.boards.models import Board, IssueTerms, SenPolicy
from markets.sen.compensation.models import Compensation
from markets.sen.deals.models import Deal, Petition, Summary
from markets.sen.discipline.models import Consequence, Inquiry
from markets.sen.trading.models import Offer, Registration, Tender

__all__ = [
    "Agent",
    "Algorithm",
    "Board",
    "Compensation",
    "Consequence",
    "CreditLine",
    "Deal",
    "Inquiry",
    "IssueTerms",
    "Offer",
    "Petition",
    "Registration",
    "SenPolicy",
    "Summary",
    "Tender",
]
