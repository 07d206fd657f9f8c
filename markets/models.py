"""Django finds an app's models here. Each subject keeps its own."""

from markets.crcc.clearing.models import Clearing
from markets.crcc.delays.models import Charge, Delay
from markets.crcc.equities.models import Obligation, PreventiveMeasure, Session, Share
from markets.crcc.members.models import ClearingPolicy, Fluctuation, Member
from markets.crcc.timetable.models import Extension, Window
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
    "Charge",
    "Clearing",
    "ClearingPolicy",
    "Compensation",
    "Consequence",
    "CreditLine",
    "Deal",
    "Delay",
    "Extension",
    "Fluctuation",
    "Inquiry",
    "IssueTerms",
    "Member",
    "Obligation",
    "Offer",
    "Petition",
    "PreventiveMeasure",
    "Registration",
    "SenPolicy",
    "Session",
    "Share",
    "Summary",
    "Tender",
    "Window",
]
