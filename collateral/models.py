from collateral.insolvency.models import Insolvency
from collateral.margin.models import (
    Adhesion,
    Call,
    Cover,
    Execution,
    Haircut,
    Line,
    MarginRun,
    Policy,
    Quote,
    Uncovered,
)
from collateral.measures.models import Hold, Measure, MeasureProceeds
from collateral.pledges.models import Lot, Pledge, PledgeProceeds

__all__ = [
    "Adhesion",
    "Call",
    "Cover",
    "Execution",
    "Haircut",
    "Hold",
    "Insolvency",
    "Line",
    "Lot",
    "MarginRun",
    "Measure",
    "MeasureProceeds",
    "Pledge",
    "PledgeProceeds",
    "Policy",
    "Quote",
    "Uncovered",
]
